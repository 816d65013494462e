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

use odd_runtime::{Diagnostics, Limits, Resolver, dom};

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
        Self::compile(&[syntax::Schema::standalone(document.root_element())?], None, Limits::DEFAULT)
    }

    /// Compiles schemas that a document must satisfy together. Their inclusions are made already.
    #[doc(hidden)]
    pub fn compile(schemas: &[syntax::Schema<'_>], phase: Option<&str>, limits: Limits) -> Result<Self, Diagnostics> {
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
        self.groups.iter().flat_map(|group| &group.rules).map(outline).collect()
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
