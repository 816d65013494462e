//! A compiled schema, and what can be made from it.

use std::path::Path;
use std::sync::Arc;

use odd_runtime::{Diagnostic, Diagnostics, Schema, Severity};
use odd_schematron::Rules;

use super::conversion;
use crate::context::{Context, gave_up};
use crate::emit;
use crate::emit::relaxng::Role;
#[cfg(feature = "rust")]
use crate::emit::rust::RustOptions;
use crate::forms::grammar::Grammar;
#[cfg(feature = "rust")]
use crate::output::Folder;
use crate::output::{FileSet, Format};
use crate::passes::compilation::Compilation;
use crate::passes::rules;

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
    pub fn files(&self) -> impl Iterator<Item = &Path> {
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

    /// Writes it in a one-file format. The files that RELAX NG refers to are inlined.
    pub fn text(&self, format: Format) -> Result<String, Diagnostics> {
        Ok(match format {
            Format::Rnc => emit::rnc::generate_as(self.grammar()?, self.role()),
            Format::Rng => emit::rng::generate_as(self.grammar()?, self.role()),
            Format::Sch => emit::sch::generate(&self.compilation),
            Format::Odd => emit::odd::generate(self.compilation.specs()?),
            Format::Json => emit::json::generate(self.compilation.specs()?),
        }?)
    }

    /// Like [`Self::text`], but from RNG to RNC and from RNC to RNG it converts file for file, and
    /// keeps each `include` and `externalRef`. `path` is where the main file is to be.
    ///
    /// ```
    /// use odd_compiler::{Compiler, Format};
    ///
    /// let compiler = Compiler::new()
    ///     .file("box.rnc", "include 'toys.rnc' start = element box { toy* }")
    ///     .file("toys.rnc", "toy = element ball { empty }");
    /// let files = compiler.compile(["box.rnc"])?.convert(Format::Rng, "box.rng")?;
    ///
    /// assert!(files.main().contains(r#"<include href="toys.rng"/>"#));
    /// assert!(files.side_files().get("toys.rng").is_some());
    /// # Ok::<(), odd_compiler::Diagnostics>(())
    /// ```
    pub fn convert(&self, format: Format, path: impl AsRef<Path>) -> Result<FileSet, Diagnostics> {
        let path = path.as_ref();

        // With Schematron among the inputs, the first of them need not be the grammar.
        if self.grammar().is_ok_and(|grammar| grammar.is_assembled)
            && self.compilation.schematron.is_empty()
            && let Some(files) = conversion::file_for_file(self, format, path)?
        {
            return Ok(files);
        }
        Ok(FileSet::new(path, Some(format), self.text(format)?))
    }

    /// Writes it as XML Schema 1.0, with one file for each namespace. `path` is where the main file
    /// is to be, and the others are named after it.
    ///
    /// Where XML Schema cannot say what the grammar does, it allows more.
    /// [`FileSet::warnings`] has each such place.
    ///
    /// ```
    /// use odd_compiler::Compiler;
    ///
    /// let schema = "element note { attribute xml:lang { xsd:language }, text }";
    /// let compiled = Compiler::new().file("note.rnc", schema).compile(["note.rnc"])?;
    /// let files = compiled.xsd("note.xsd")?;
    ///
    /// assert!(files.main().contains(r#"<xs:element name="note">"#));
    /// assert!(files.side_files().get("note-xml.xsd").is_some());
    /// assert!(files.warnings().is_empty());
    /// # Ok::<(), odd_compiler::Diagnostics>(())
    /// ```
    pub fn xsd(&self, path: impl AsRef<Path>) -> Result<FileSet, Diagnostics> {
        Ok(emit::xsd::generate(
            self.compilation.model()?,
            path.as_ref(),
        )?)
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

    pub(super) fn role(&self) -> Role {
        match self.module {
            Some(_) => Role::Module,
            None => Role::Schema,
        }
    }

    fn grammar(&self) -> Result<&Grammar, Diagnostic> {
        match &self.module {
            Some(module) => Ok(module),
            None => Ok(&self.compilation.model()?.grammar),
        }
    }
}
