//! What the writers of RNC and RNG share.

mod prefixes;
mod writable;

pub(super) use prefixes::Prefixes;
pub(super) use writable::check;

use crate::forms::grammar::{Pattern, PatternKind};

/// The pattern without the lists of one around it that say nothing.
pub(super) fn unwrapped(mut pattern: &Pattern) -> &Pattern {
    use PatternKind::{Choice, Group, Interleave};
    while let (Group(members) | Choice(members) | Interleave(members), true) =
        (&pattern.kind, pattern.annotations.is_empty())
        && let [only] = &members[..]
    {
        pattern = only;
    }
    pattern
}
