//! Part of a grammar as text, for reference pages.

use std::ops::Range;

use crate::grammar::{Define, Pattern, Str};

/// What a [`Snippet`] shows.
#[derive(Clone, Copy)]
pub(crate) enum Part<'g> {
    Define(&'g Define),
    Pattern(&'g Pattern),
}

/// A definition or a pattern, without its annotations.
pub(crate) struct Snippet {
    pub(crate) text: String,
    /// Where the text names a definition that it refers to, and that name; in order.
    pub(crate) references: Vec<(Range<usize>, Str)>,
}
