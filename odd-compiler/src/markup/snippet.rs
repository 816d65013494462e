//! Part of a grammar as text, for reference pages.

use std::ops::Range;

use crate::forms::grammar::{Define, Pattern, Str};

/// What a [`Snippet`] shows.
#[derive(Clone, Copy)]
pub(crate) enum Part<'g> {
    Define(&'g Define),
    Pattern(&'g Pattern),
}

/// A definition or a pattern, without its annotations.
#[derive(Default)]
pub(crate) struct Snippet {
    pub(crate) text: String,
    /// Where the text names a definition that it refers to, and that name; in order.
    pub(crate) references: Vec<(Range<usize>, Str)>,
}

impl Snippet {
    /// Adds a name that refers to a definition.
    pub(crate) fn push_reference(&mut self, name: &Str) {
        let start = self.text.len();
        self.text.push_str(name);
        self.references.push((start..self.text.len(), name.clone()));
    }

    /// Puts `text` at an offset that is before all references.
    pub(crate) fn insert(&mut self, offset: usize, text: &str) {
        self.text.insert_str(offset, text);
        for (range, _) in &mut self.references {
            *range = range.start + text.len()..range.end + text.len();
        }
    }
}
