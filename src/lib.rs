//! Relam: a text-processing language whose string types are regular expressions.
//!
//! A program can embed it. A [`Script`] is proved and compiled once, and then [`Run`] on any reader and writer. An
//! [`Instance`] calls its functions, and a [`Compiler`] gives it the program's own functions and types.
//!
//! ```
//! let script = relam::Script::compile(r#"for line in lines() { if line is key "=" _ { println(key) } }"#)?;
//! let mut keys = Vec::new();
//! script.run("a=1\nb=2\n".as_bytes(), &mut keys)?;
//! assert_eq!(keys, b"a\nb\n");
//! # Ok::<(), relam::Error>(())
//! ```
//!
//! `docs/embedding.md` is the guide. [`regex`] is an API of its own: parse trees, bit-codes and typed transformations.

// Each module imports only from those declared above it; docs/architecture.md says what each is for.

// Without a feature, what only it asks of the other modules goes unused.
#![cfg_attr(not(all(feature = "native", feature = "server", target_arch = "x86_64")), allow(dead_code, unused_imports))]

mod stack;

mod diagnostic;

mod regular;

mod syntax;

mod pattern;

#[cfg(all(feature = "native", target_arch = "x86_64"))]
mod machine_code;

mod matcher;

mod parse_tree;

pub mod regex;

mod formats;

mod check;

mod reference;

mod host_value;

mod runtime;

mod embed;

#[cfg(feature = "cli")]
mod fmt;

#[cfg(feature = "server")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

#[cfg(test)]
mod soundness;

pub use embed::{Compiler, Diagnostic, Error, ErrorKind, Instance, Run, Script};
pub use host_value::{HostValue, Value};

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;

#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
