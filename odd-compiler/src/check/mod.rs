//! Finds mistakes in a schema.
#![allow(unused)]

use crate::context::Context;
/// What to check beyond the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Whether the examples inherited from the source are validated too.
    pub inherited_examples: bool,
}
/// Runs after a compilation that had no errors, rules compiled or not.
pub(crate) fn check(cx: &mut Context, compiled: &crate::Compiled, options: &CheckOptions) {}
