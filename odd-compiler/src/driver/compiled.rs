//! A compiled schema, and what can be made from it.

use std::sync::Arc;

use odd_runtime::{Diagnostic, Diagnostics, Schema, Severity};
use odd_schematron::Rules;

use crate::context::{Context, gave_up};
use crate::emit;
#[cfg(feature = "rust")]
use crate::emit::rust::RustOptions;
use crate::forms::grammar::Grammar;
#[cfg(any(feature = "html", feature = "rust"))]
use crate::output::Folder;
use crate::passes::compilation::Compilation;
use crate::passes::rules;

/// An output that is one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// RELAX NG, compact syntax.
    Rnc,
    /// RELAX NG, XML syntax.
    Rng,
    /// ISO Schematron.
    Sch,
    /// A compiled ODD, which can be the source of another.
    Odd,
    /// The resolved specs.
    Json,
}

/// A schema that has no errors.
pub struct Compiled {
    pub(crate) compilation: Compilation,
    /// In place of a model, for a RELAX NG file that is only part of a schema.
    pub(super) module: Option<Grammar>,
    warnings: Diagnostics,
    files: Vec<String>,
}

impl Compiled {
    /// Ends a compilation. It fails if `cx` holds an error.
    pub(super) fn new(
        mut cx: Context,
        compilation: Option<Compilation>,
    ) -> Result<Self, Diagnostics> {
        let warnings = cx.take_diagnostics().into_result()?;
        let Some(compilation) = compilation else {
            return Err(gave_up(warnings));
        };

        Ok(Self {
            compilation,
            module: None,
            warnings,
            files: cx.files_read(),
        })
    }

    /// The warnings and notes from compiling it.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The local files and folders that were read.
    pub fn files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.files.iter().map(AsRef::as_ref)
    }

    /// The grammar, to validate with; `None` if the inputs were Schematron alone.
    pub fn schema(&self) -> Option<&Schema> {
        self.shared_schema().map(|schema| &**schema)
    }

    /// The grammar as a handle that may outlive this, for an
    /// [`OwnedValidator`](odd_runtime::OwnedValidator).
    pub fn shared_schema(&self) -> Option<&Arc<Schema>> {
        self.compilation.model.as_ref().map(|model| &model.schema)
    }

    /// Compiles its Schematron rules, and returns them with the warnings about them.
    ///
    /// A rule that does not compile is an error. [`Self::rules_lenient`] bears with it.
    pub fn rules(&self) -> Result<(Rules, Diagnostics), Diagnostics> {
        let (rules, faults) = rules::compile_alone(&self.compilation)?;
        Ok((rules, faults.into_result()?))
    }

    /// Like [`Self::rules`], but a rule that does not compile is only a warning. The other rules
    /// run, and a document that reaches the faulty one gets the finding `rule-failed`.
    pub fn rules_lenient(&self) -> Result<(Rules, Diagnostics), Diagnostics> {
        let (rules, faults) = rules::compile_alone(&self.compilation)?;
        let warnings: Vec<_> = faults
            .into_iter()
            .map(|fault| fault.with_severity(Severity::Warning))
            .collect();
        Ok((rules, warnings.into()))
    }

    /// Writes it in a one-file format.
    pub fn text(&self, format: Format) -> Result<String, Diagnostics> {
        Ok(match format {
            Format::Rnc => emit::rnc::generate(self.grammar()?),
            Format::Rng => emit::rng::generate(self.grammar()?),
            Format::Sch => emit::sch::generate(&self.compilation),
            Format::Odd => emit::odd::generate(self.compilation.specs()?),
            Format::Json => emit::json::generate(self.compilation.specs()?),
        }?)
    }

    /// Writes its reference pages as a static site.
    #[cfg(feature = "html")]
    pub fn html(&self) -> Result<Folder, Diagnostics> {
        emit::html::generate(&self.compilation, self.compilation.model()?)
    }

    /// Writes it as a Rust crate.
    #[cfg(feature = "rust")]
    pub fn rust(&self, options: &RustOptions) -> Result<Folder, Diagnostics> {
        emit::rust::generate(&self.compilation, self.compilation.model()?, options)
    }

    /// Where the types of [`Self::rust`] know less than the schema does.
    #[cfg(feature = "rust")]
    pub fn rust_warnings(&self) -> Diagnostics {
        let model = self.compilation.model.as_ref();
        model.map(emit::rust::warnings).unwrap_or_default()
    }

    fn grammar(&self) -> Result<&Grammar, Diagnostic> {
        match &self.module {
            Some(module) => Ok(module),
            None => Ok(&self.compilation.model()?.grammar),
        }
    }
}
