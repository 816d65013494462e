//! What the writers of RNC and RNG share.

mod prefixes;
mod writable;

pub(super) use prefixes::Prefixes;
pub(super) use writable::check;

use crate::forms::grammar::{Pattern, PatternKind};

/// What a file is written for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is the outermost file, so it inherits no namespace.
    Schema,
    /// Another file refers to it, so it must say when its names are in no namespace.
    Module,
}

/// The pattern without the groups, choices and interleaves around it that have no other member and
/// no annotations.
pub(super) fn unwrapped(mut pattern: &Pattern) -> &Pattern {
    use PatternKind::{Choice, Group, Interleave};

    while let Group(members) | Choice(members) | Interleave(members) = &pattern.kind
        && let [only] = &members[..]
        && pattern.annotations.is_empty()
    {
        pattern = only;
    }
    pattern
}
