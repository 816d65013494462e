//! Writes RNG.
#![allow(unused)]

pub(crate) fn generate(grammar: &crate::grammar::Grammar) -> Result<String, odd_runtime::Diagnostic> {
    todo!()
}
