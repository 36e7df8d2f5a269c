//! Relam: a text-processing language whose string types are regular expressions.
//!
//! Each module imports only from those declared above it; `docs/architecture.md` says what each is for.

mod diagnostic;

mod regular;

mod syntax;

mod pattern;

mod matcher;

mod parse_tree;

mod formats;

mod check;

mod reference;

mod runtime;

mod cli;

#[doc(hidden)]
pub use cli::main;

#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
