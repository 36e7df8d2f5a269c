//! Regexes as types: whole parse trees, their bit-codes, and typed transformations.
//!
//! A [`Regex`] is a type, and its values are [`Tree`]s. A [`Parser`] finds the tree of a text, in time linear in the
//! text, and keeps every iteration of every repetition.
//!
//! ```
//! use relam::regex::{Policy, Regex};
//!
//! let regex = Regex::new("(a|ab)(b|)")?;
//! let greedy = regex.parser(Policy::Greedy)?.parse("ab")?;
//! let posix = regex.parser(Policy::Posix)?.parse("ab")?;
//! assert_eq!(greedy.code().to_string(), "00");
//! assert_eq!(posix.code().to_string(), "11");
//! assert_eq!(regex.decode(&"11".parse()?)?, posix);
//! assert_eq!(posix.flatten(), "ab");
//! # Ok::<(), relam::regex::Error>(())
//! ```
//!
//! The syntax is that of the `regex` crate, except that `\d`, `\w`, `\s` and `\b` are ASCII unless `(?u)` is set. A
//! tree follows the regex as it is written. Choice and concatenation nest to the right, `E?` is `E|`, `E+` is `EE*`,
//! and `E{1,3}` is `E(E(E|)|)`. `docs/regex.md` has the whole table, and the format of a [`Code`].

mod code;
mod error;
mod transform;
mod tree;

pub use code::Code;
pub use error::{Error, ErrorKind};
pub use transform::{Rule, Transform};
pub use tree::{Iterations, Node, Tree, Value};

use crate::diagnostic::Sources;
use crate::parse_tree::{self, Explainer, Expression, Settings, TreeParser};
use std::fmt;
use std::sync::Arc;

/// A regex, with its shape as written. Cloning one is cheap, and two are equal if they are written alike.
#[derive(Clone)]
pub struct Regex {
    pattern: Arc<str>,
    expression: Arc<Expression>,
}

/// Which tree a text gets when it has several. Under both, no iteration of a star is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Policy {
    /// The first tree that a backtracking matcher would find: a choice tries its left side first, and a star another
    /// iteration unless it is lazy.
    Greedy,
    /// Each part, from the left and from the outside in, is as long as it can be. Then a choice prefers its left side.
    Posix,
}

impl Regex {
    /// Reads a regex, which has no slashes around it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Syntax`] or [`ErrorKind::TooLarge`].
    pub fn new(pattern: &str) -> Result<Regex, Error> {
        let file = Sources::default().add("", "");
        let expression =
            Expression::parse(file, pattern, Settings::default().budget).map_err(|error| Error::in_regex(*error))?;
        Ok(Regex { pattern: pattern.into(), expression: Arc::new(expression) })
    }

    /// The regex as it was written.
    pub fn as_str(&self) -> &str {
        &self.pattern
    }

    /// Builds a parser. Keep it for many texts: it gets faster as it is used.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TooLarge`].
    pub fn parser(&self, policy: Policy) -> Result<Parser, Error> {
        let settings = Settings { posix: policy == Policy::Posix, ..Settings::default() };
        let engine = TreeParser::new(&self.expression, &settings).map_err(Error::too_large)?;
        Ok(Parser { regex: self.clone(), engine, explainer: Explainer::default() })
    }

    /// The tree that has this code. It need not be one that a parser would choose.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadCode`], if the code is truncated, too long, has an index outside its class, or passes an
    /// anchor or word boundary that does not hold.
    pub fn decode(&self, code: &Code) -> Result<Tree, Error> {
        Ok(self.tree(parse_tree::Tree::decode(&self.expression, &code.0).map_err(Error::in_code)?))
    }

    fn tree(&self, flat: parse_tree::Tree) -> Tree {
        Tree { regex: self.clone(), flat }
    }
}

impl PartialEq for Regex {
    fn eq(&self, other: &Self) -> bool {
        self.pattern == other.pattern
    }
}

impl Eq for Regex {}

impl fmt::Debug for Regex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Regex").field(&self.pattern).finish()
    }
}

/// Parses texts with one regex, under one [`Policy`]. Each thread needs its own.
pub struct Parser {
    regex: Regex,
    engine: TreeParser,
    explainer: Explainer,
}

impl Parser {
    /// The tree of the whole text.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NoParse`], or [`ErrorKind::TooLarge`] for a long text with a very large regex.
    ///
    /// ```
    /// use relam::regex::{Policy, Regex};
    ///
    /// let error = Regex::new(r"\d+")?.parser(Policy::Greedy)?.parse("3x4").unwrap_err();
    /// assert_eq!(error.offset(), Some(1));
    /// # Ok::<(), relam::regex::Error>(())
    /// ```
    pub fn parse(&mut self, text: &str) -> Result<Tree, Error> {
        if let Some(parse) = self.engine.parse(text, text.len()).map_err(Error::too_large)? {
            return Ok(self.regex.tree(parse.tree));
        }
        let mismatch = self.explainer.explain(&self.regex.expression, Settings::default().budget, text, "text");
        Err(mismatch
            .map_or_else(Error::too_large, |found| Error::new(ErrorKind::NoParse, found.explanation).at(found.at)))
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Parser").field("regex", &self.regex).finish_non_exhaustive()
    }
}
