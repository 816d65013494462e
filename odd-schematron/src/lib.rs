//! ISO Schematron and XPath 3.1 for oddc and the crates that it generates.
//!
//! ```
//! use odd_runtime::dom::Document;
//! use odd_schematron::Rules;
//!
//! let rules = Rules::parse(
//!     r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
//!          <pattern>
//!            <rule context="entry"><assert test="sense">An entry needs a sense.</assert></rule>
//!          </pattern>
//!        </schema>"#,
//! )?;
//! let findings = rules.check(&Document::parse("<body><entry/></body>")?, None);
//! assert_eq!(
//!     findings.to_string(),
//!     "1:7: error: An entry needs a sense. (at /body[1]/entry[1])"
//! );
//! # Ok::<(), odd_runtime::Diagnostics>(())
//! ```
//!
//! # What the caller provides
//!
//! - **The stack.** Compiling and running rules recurses, so a thread that does either needs
//!   [`Limits::stack_size()`] bytes of stack. Pass that to [`std::thread::Builder::stack_size`].
//! - **The clock.** `current-date()`, `current-time()` and `current-dateTime()` give the time that
//!   is passed to [`Rules::check_at`], in UTC. [`Rules::check`] passes the system's time.
//! - **The files.** `doc()`, `document()`, `unparsed-text()` and a pattern's `documents` read only
//!   through the [`Resolver`] that is passed in. Without one, no file is opened.

mod compile;
#[doc(hidden)]
pub mod internal;
mod labels;
mod model;
mod run;
mod svrl;
mod syntax;

use std::time::SystemTime;

use odd_runtime::{Diagnostic, Diagnostics, Limits, Resolver, Severity, dom};

use compile::{CompileOptions, CompiledRules};
use model::RuleSet;

/// Compiled rules. Threads may share them.
#[derive(Debug)]
pub struct Rules {
    /// Of each list, the first set whose phase applies to the document runs.
    choices: Vec<Vec<RuleSet>>,
}

impl Rules {
    /// Compiles a Schematron schema from its text, in its default phase, opening no other file.
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        let CompiledRules { rules, faults, .. } = Self::compile_text(text)?;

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

    /// Like [`Self::parse`], but a rule that does not compile stops no other. A document that
    /// reaches it gets the finding `rule-failed`.
    pub fn parse_lenient(text: &str) -> Result<Self, Diagnostics> {
        Ok(Self::compile_text(text)?.rules)
    }

    fn compile_text(text: &str) -> Result<CompiledRules, Diagnostics> {
        let document = dom::Document::parse(text)?;
        let schema = syntax::Schema::standalone(document.root_element())?;
        compile::compile(&[schema], CompileOptions::default())
    }

    fn sets(&self) -> impl Iterator<Item = &RuleSet> {
        self.choices.iter().flatten()
    }

    /// Whether there is nothing to check, so that no tree need be built.
    pub fn is_empty(&self) -> bool {
        self.sets().all(|set| set.walks.is_empty())
    }

    /// The findings, in document order. `doc()` opens files through `resolver` only.
    ///
    /// It reads the system's clock, for `current-date()` and the like. [`Self::check_at`] does not.
    /// The target `wasm32-unknown-unknown` has no clock, and there this panics.
    pub fn check(&self, document: &dom::Document, resolver: Option<&dyn Resolver>) -> Diagnostics {
        self.check_at(document, resolver, SystemTime::now())
    }

    /// Like [`Self::check`], with the time that the rules take for the present. They see it in
    /// whole milliseconds, and a time before 1970 as the start of 1970.
    pub fn check_at(
        &self,
        document: &dom::Document,
        resolver: Option<&dyn Resolver>,
        now: SystemTime,
    ) -> Diagnostics {
        let limits = self.sets().next().map(|set| set.program.limits);
        let options = run::RunOptions {
            now,
            max_errors: limits.unwrap_or(Limits::DEFAULT).max_errors,
            ignored: &[],
            pool: None,
            has_large_stack: false,
        };
        run::check(self, document, resolver, options, None)
    }
}
