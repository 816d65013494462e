//! ISO Schematron and XPath 2.0 for oddc and the crates that it generates.
#![allow(unused)]

use odd_runtime::{Diagnostics, Resolver, dom};

/// Compiled rules.
pub struct Rules;

impl Rules {
    /// Whether there is nothing to check, so that no tree need be built.
    pub fn is_empty(&self) -> bool {
        true
    }
    /// The findings, in document order. `doc()` opens files through `resolver` only.
    pub fn check(&self, document: &dom::Document, resolver: Option<&dyn Resolver>) -> Diagnostics {
        Diagnostics::default()
    }
}
