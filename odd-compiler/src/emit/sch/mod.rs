//! Writes Schematron.
#![allow(unused)]

pub(crate) fn generate(compiled: &crate::Compiled) -> Result<String, odd_runtime::Diagnostic> {
    todo!()
}
