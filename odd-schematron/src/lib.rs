//! ISO Schematron and XPath 2.0 for oddc and the crates that it generates.
#![allow(unused)]

#[doc(hidden)]
pub mod outline;

use odd_runtime::{Diagnostics, Resolver, dom};

/// Compiled rules.
pub struct Rules;

impl Rules {
    /// Compiles a Schematron schema from its text, opening no other file.
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        Ok(Self)
    }
    /// The context of each rule.
    #[doc(hidden)]
    pub fn outlines(&self) -> Vec<outline::Context> {
        Vec::new()
    }
    /// Whether there is nothing to check, so that no tree need be built.
    pub fn is_empty(&self) -> bool {
        true
    }
    /// The findings, in document order. `doc()` opens files through `resolver` only.
    pub fn check(&self, document: &dom::Document, resolver: Option<&dyn Resolver>) -> Diagnostics {
        Diagnostics::default()
    }
}
