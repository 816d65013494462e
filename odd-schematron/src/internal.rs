//! What only the other crates of oddc use. It may change with any release, and generated crates
//! never use it.

use std::collections::BTreeSet;
use std::sync::Arc;

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostic, Diagnostics, Limits, Resolver, Severity};

pub use odd_xpath::internal::{DocumentPool, evaluate, evaluate_legacy, outline};

pub use crate::run::RunOptions;
use crate::{Rules, compile, run};

/// The vocabulary of Schematron, and a schema as the elements that make it up.
pub mod syntax {
    pub use crate::syntax::*;
}

#[doc(hidden)]
impl Rules {
    /// Compiles schemas that a document must satisfy together. The caller has already replaced each
    /// `include` by what it includes.
    pub fn compile(
        schemas: &[syntax::Schema<'_>],
        phase: Option<&str>,
        limits: Limits,
    ) -> Result<Self, Diagnostics> {
        let (rules, faults) = Self::compile_with_faults(schemas, phase, limits)?;

        // This function cannot return a warning. An ignored element may be a check that never runs,
        // so the warning about it becomes an error.
        let raise = |fault: Diagnostic| match fault.code() {
            "invalid-schematron" => fault.with_severity(Severity::Error),
            _ => fault,
        };
        let faults: Vec<_> = faults.into_iter().map(raise).collect();

        Diagnostics::from(faults).into_result()?;
        Ok(rules)
    }

    /// Like [`Self::compile`], but what does not compile is returned as errors beside the rules,
    /// with the warnings.
    pub fn compile_with_faults(
        schemas: &[syntax::Schema<'_>],
        phase: Option<&str>,
        limits: Limits,
    ) -> Result<(Self, Diagnostics), Diagnostics> {
        compile::compile(schemas, phase, limits)
    }

    /// Like [`Self::check_at`], with all that a run over many documents sets.
    pub fn check_with(
        &self,
        document: &Document,
        resolver: &dyn Resolver,
        options: RunOptions<'_>,
    ) -> Diagnostics {
        run::check(self, document, Some(resolver), options)
    }

    /// The files that the rules are written in.
    pub fn files(&self) -> BTreeSet<Arc<str>> {
        let rules = self.groups.iter().flat_map(|group| &group.rules);
        rules
            .filter_map(|rule| rule.source.node().span().file)
            .collect()
    }

    /// The context of each rule.
    pub fn outlines(&self) -> Vec<outline::Context> {
        self.groups
            .iter()
            .flat_map(|group| &group.rules)
            .filter(|rule| rule.fault.is_none())
            .map(|rule| outline::Context {
                text: rule.source.node().value().to_owned(),
                span: rule.source.node().span(),
                outline: self.program.outline(&rule.context),
            })
            .collect()
    }
}
