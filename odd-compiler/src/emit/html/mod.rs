//! Writes the reference site.
#![allow(unused)]

pub(crate) fn generate(
    compiled: &crate::Compiled,
    model: &crate::driver::Model,
) -> Result<crate::Folder, odd_runtime::Diagnostics> {
    todo!()
}
