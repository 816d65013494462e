//! Writes a Rust crate.
#![allow(unused)]

/// How to generate a crate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RustOptions {
    /// The name of the crate; by default the schema's.
    pub crate_name: Option<String>,
    /// Whether to leave the types out.
    pub validator_only: bool,
}
pub(crate) fn generate(
    compiled: &crate::Compiled,
    model: &crate::driver::Model,
    options: &RustOptions,
) -> Result<crate::Folder, odd_runtime::Diagnostics> {
    todo!()
}
