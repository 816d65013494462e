//! ISO Schematron and XPath 2.0 for oddc and the crates that it generates.
//!
//! ```
//! use odd_runtime::dom::Document;
//! use odd_schematron::Rules;
//!
//! let rules = Rules::parse(
//!     r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
//!          <pattern><rule context="entry"><assert test="sense">An entry needs a sense.</assert></rule></pattern>
//!        </schema>"#,
//! )?;
//! let findings = rules.check(&Document::parse("<body><entry/></body>")?, None);
//! assert_eq!(findings.to_string(), "1:7: error: An entry needs a sense. (at /body[1]/entry[1])");
//! # Ok::<(), odd_runtime::Diagnostics>(())
//! ```

mod compile;
mod model;
#[doc(hidden)]
pub mod outline;
mod query;
mod run;
#[doc(hidden)]
pub mod syntax;
mod xpath;

use odd_runtime::{Diagnostic, Diagnostics, Limits, Resolver, Severity, dom};

#[doc(hidden)]
pub use query::{evaluate, evaluate_legacy};

/// Compiled rules. Threads may share them.
#[derive(Debug)]
pub struct Rules {
    program: xpath::Program,
    groups: Vec<model::Group>,
}

impl Rules {
    /// Compiles a Schematron schema from its text, in its default phase, opening no other file.
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        let document = dom::Document::parse(text)?;
        Self::compile(
            &[syntax::Schema::standalone(document.root_element())?],
            None,
            Limits::DEFAULT,
        )
    }

    /// Like [`Self::parse`], but a rule that does not compile stops no other. A document that
    /// reaches it gets the finding `rule-failed`.
    pub fn parse_lenient(text: &str) -> Result<Self, Diagnostics> {
        let document = dom::Document::parse(text)?;
        let schema = syntax::Schema::standalone(document.root_element())?;
        let (rules, _) = Self::compile_with_faults(&[schema], None, Limits::DEFAULT)?;
        Ok(rules)
    }

    /// Compiles schemas that a document must satisfy together. Their inclusions are made already.
    #[doc(hidden)]
    pub fn compile(
        schemas: &[syntax::Schema<'_>],
        phase: Option<&str>,
        limits: Limits,
    ) -> Result<Self, Diagnostics> {
        let (rules, faults) = Self::compile_with_faults(schemas, phase, limits)?;

        // There is no way to return a warning, and an element that is passed over may be a check that is.
        let raise = |fault: Diagnostic| match fault.code() {
            "invalid-schematron" => fault.with_severity(Severity::Error),
            _ => fault,
        };
        Diagnostics::from(faults.into_iter().map(raise).collect::<Vec<_>>()).into_result()?;
        Ok(rules)
    }

    /// Like [`Self::compile`], but what does not compile is returned as errors beside the rules, with the warnings.
    #[doc(hidden)]
    pub fn compile_with_faults(
        schemas: &[syntax::Schema<'_>],
        phase: Option<&str>,
        limits: Limits,
    ) -> Result<(Self, Diagnostics), Diagnostics> {
        compile::compile(schemas, phase, limits)
    }

    /// The context of each rule.
    #[doc(hidden)]
    pub fn outlines(&self) -> Vec<outline::Context> {
        let outline = |rule: &model::Rule| outline::Context {
            text: rule.source.node().value().to_owned(),
            span: rule.source.node().span(),
            outline: self.program.outline(&rule.context),
        };
        self.groups
            .iter()
            .flat_map(|group| &group.rules)
            .filter(|rule| rule.fault.is_none())
            .map(outline)
            .collect()
    }

    /// Whether there is nothing to check, so that no tree need be built.
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// The findings, in document order. `doc()` opens files through `resolver` only.
    pub fn check(&self, document: &dom::Document, resolver: Option<&dyn Resolver>) -> Diagnostics {
        run::check(self, document, resolver)
    }
}
