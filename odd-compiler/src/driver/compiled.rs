//! A compiled schema, and what can be made from it.

use std::sync::Arc;

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostic, Diagnostics, Schema, Severity, Span};
use odd_schematron::Rules;

use crate::context::{Context, Options};
use crate::grammar::Grammar;
use crate::simplify::Origins;
use crate::specs::Specs;
use crate::{Folder, RustOptions, emit, rules};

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
    /// The first input.
    pub(crate) location: String,
    pub(crate) options: Arc<Options>,
    /// `None` if the inputs were Schematron alone.
    pub(crate) model: Option<Model>,
    /// In place of a model, for [`Compiler::module`](crate::Compiler::module).
    pub(super) module: Option<Grammar>,
    /// The standalone Schematron inputs.
    pub(crate) schematron: Vec<Document>,
    pub(super) warnings: Diagnostics,
    pub(super) files: Vec<String>,
}

/// A grammar at each of its stages.
pub(crate) struct Model {
    /// `None` for RNG and RNC.
    pub(crate) specs: Option<Specs>,
    pub(crate) grammar: Grammar,
    pub(crate) origins: Origins,
    /// Holds the tables.
    pub(crate) schema: Schema,
}

impl Compiled {
    /// One that holds nothing yet.
    pub(super) fn new(location: String, cx: &Context) -> Self {
        let (options, warnings) = (cx.options.clone(), Diagnostics::default());
        Self {
            location,
            options,
            model: None,
            module: None,
            schematron: Vec::new(),
            warnings,
            files: Vec::new(),
        }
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
        self.model.as_ref().map(|model| &model.schema)
    }

    /// Compiles its Schematron rules, and returns them with the warnings about them.
    ///
    /// A rule that does not compile is an error. [`Self::rules_lenient`] bears with it.
    pub fn rules(&self) -> Result<(Rules, Diagnostics), Diagnostics> {
        let (rules, faults) = self.rules_with_faults()?;
        Ok((rules, faults.into_result()?))
    }

    /// Like [`Self::rules`], but a rule that does not compile is only a warning. The other rules
    /// run, and a document that reaches the faulty one gets the finding `rule-failed`.
    pub fn rules_lenient(&self) -> Result<(Rules, Diagnostics), Diagnostics> {
        let (rules, faults) = self.rules_with_faults()?;
        let warnings: Vec<_> = faults
            .into_iter()
            .map(|fault| fault.with_severity(Severity::Warning))
            .collect();
        Ok((rules, warnings.into()))
    }

    fn rules_with_faults(&self) -> Result<(Rules, Diagnostics), Diagnostics> {
        let mut cx = Context::new(self.options.clone());
        let compiled = rules::compile(&mut cx, self);
        let mut diagnostics = cx.take_diagnostics().into_result()?;

        let Some((rules, faults)) = compiled else {
            return Err(gave_up(diagnostics));
        };
        diagnostics.extend(faults);
        Ok((rules, diagnostics))
    }

    /// Writes it in a one-file format.
    pub fn text(&self, format: Format) -> Result<String, Diagnostics> {
        Ok(match format {
            Format::Rnc => emit::rnc::generate(self.grammar()?),
            Format::Rng => emit::rng::generate(self.grammar()?),
            Format::Sch => emit::sch::generate(self),
            Format::Odd => emit::odd::generate(self.specs()?),
            Format::Json => emit::json::generate(self.specs()?),
        }?)
    }

    /// Writes its reference pages as a static site.
    pub fn html(&self) -> Result<Folder, Diagnostics> {
        emit::html::generate(self, self.model()?)
    }

    /// Writes it as a Rust crate.
    pub fn rust(&self, options: &RustOptions) -> Result<Folder, Diagnostics> {
        emit::rust::generate(self, self.model()?, options)
    }

    /// The first input's file name without its extension, to name a schema that has no ident.
    pub(crate) fn file_stem(&self) -> &str {
        std::path::Path::new(&self.location)
            .file_stem()
            .and_then(|stem| stem.to_str())
            .unwrap_or("schema")
    }

    pub(crate) fn model(&self) -> Result<&Model, Diagnostic> {
        self.model
            .as_ref()
            .ok_or_else(|| self.unfit("this is Schematron alone, which has no grammar to write"))
    }

    fn grammar(&self) -> Result<&Grammar, Diagnostic> {
        self.module
            .as_ref()
            .map_or_else(|| Ok(&self.model()?.grammar), Ok)
    }

    fn specs(&self) -> Result<&Specs, Diagnostic> {
        let why = "ODD and JSON are written from an ODD or spec pages, and this is RELAX NG";
        self.model()?.specs.as_ref().ok_or_else(|| self.unfit(why))
    }

    fn unfit(&self, why: &str) -> Diagnostic {
        Diagnostic::error("usage", Span::file(self.location.as_str()), why)
    }
}

/// A pass that fails must say why. If one ever does not, that still must not look like success.
pub(super) fn gave_up(mut diagnostics: Diagnostics) -> Diagnostics {
    diagnostics.push(Diagnostic::error(
        "internal",
        Span::default(),
        "compilation stopped without naming a cause",
    ));
    diagnostics
}
