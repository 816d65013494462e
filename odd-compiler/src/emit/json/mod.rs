//! Writes JSON.
#![allow(unused)]

pub(crate) fn generate(specs: &crate::specs::Specs) -> Result<String, odd_runtime::Diagnostic> {
    todo!()
}
