//! What the writers of RNC and RNG share.

mod prefixes;
mod writable;

pub(super) use prefixes::Prefixes;
pub(super) use writable::check;

use crate::forms::grammar::{Pattern, PatternKind};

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
