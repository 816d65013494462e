//! The regular expressions of XSD (appendix F), matched in linear time.
//!
//! A pattern is parsed into an [`Expr`], which becomes an [`Nfa`] on first use, and then a [`Dfa`]
//! if that is small enough.
//!
//! The automata read characters, not bytes. A schema may put `[^\p{C}\p{Z}]+` on most of its
//! attributes. Spelling the 700 ranges of that class out in UTF-8, as general-purpose engines do,
//! costs many times more on first use, and again for each copy in a counted repeat.

mod blocks;
mod class;
mod dfa;
mod nfa;
mod parse;
#[cfg(test)]
mod tests;
mod xpath;

use std::sync::OnceLock;

use class::Class;
pub use class::digit_value;
use dfa::Dfa;
pub(super) use nfa::Mismatch;
pub use nfa::{Nfa, Threads};
pub use xpath::xpath_regex;

/// A parsed expression. The variants after `Repeat` come only from XPath's dialect.
#[derive(Debug)]
enum Expr {
    Class(Class),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat {
        body: Box<Expr>,
        min: u32,
        /// `None` if there is no upper bound.
        max: Option<u32>,
        greedy: bool,
    },
    Capture {
        /// From 1, in the order of the opening brackets.
        index: u32,
        body: Box<Expr>,
    },
    BackReference {
        group: u32,
        /// How many bytes of the pattern follow it, which tells it from other references.
        position: usize,
    },
    /// `^`.
    Start,
    /// `$`.
    End,
}

/// Why a pattern is refused.
#[derive(Debug, PartialEq, Eq)]
pub enum RegexError {
    /// It is not in the dialect.
    Syntax(String),
    /// Compiled, it would take more bytes than allowed.
    TooLarge,
}

/// A pattern that must match the whole text. It is compiled on first use.
#[derive(Debug)]
pub struct Regex {
    source: Box<str>,
    expr: Expr,
    nfa: OnceLock<Nfa>,
    /// `None` once it is known that the table would be too large.
    dfa: OnceLock<Option<Dfa>>,
}

impl Regex {
    /// Checks the syntax of `source`, and that compiling it will take at most `max_size` bytes.
    pub fn new(source: &str, max_size: usize) -> Result<Self, RegexError> {
        let expr = parse::parse(source, parse::Dialect::Xsd).map_err(RegexError::Syntax)?;

        // States are numbered in 32 bits, whatever the limit is.
        if Nfa::size_of(&expr) > max_size.min(u32::MAX as usize) {
            return Err(RegexError::TooLarge);
        }

        Ok(Self {
            source: source.into(),
            expr,
            nfa: OnceLock::new(),
            dfa: OnceLock::new(),
        })
    }

    /// The pattern as written.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The pattern as an automaton that can be run a character at a time.
    pub fn nfa(&self) -> &Nfa {
        self.nfa.get_or_init(|| Nfa::new(&self.expr))
    }

    /// Whether the whole of `text` matches.
    #[inline]
    pub fn matches(&self, text: &str) -> bool {
        match self.dfa.get_or_init(|| Dfa::new(self.nfa())) {
            Some(dfa) => dfa.matches(text),
            None => self.nfa().matches(text),
        }
    }

    /// The first character of `text` that no match has at that place.
    pub(super) fn first_mismatch(&self, text: &str) -> Option<Mismatch> {
        self.nfa().run(text).err()
    }
}
