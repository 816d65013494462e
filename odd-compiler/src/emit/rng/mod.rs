//! Writes RNG.
#![allow(unused)]

pub(crate) fn generate(grammar: &crate::grammar::Grammar) -> Result<String, odd_runtime::Diagnostic> {
    todo!()
}

/// Writes part of a grammar whose [`Grammar::prefixes`](crate::grammar::Grammar::prefixes) are given.
pub(crate) fn snippet(
    part: super::snippet::Part<'_>,
    prefixes: &[(crate::grammar::Str, crate::grammar::Str)],
) -> super::snippet::Snippet {
    todo!()
}
