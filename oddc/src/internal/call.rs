//! A call from a program: its options, and the jobs that load their own schemas.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Parser;
use odd_compiler::CheckOptions;
use odd_project::{Checked, LoadedSchema, Outcome, Report, Settings};
use odd_runtime::{Diagnostic, Diagnostics, Setting};

use super::collector::Collector;
use crate::arguments::{Common, Validate};
use crate::setup::FrontEnd;
use crate::{check, usage, validate};

/// The options of a call. They are given as the arguments of `oddc validate`, so they mean the same
/// and follow the same environment variables.
pub struct Call {
    pub(super) arguments: Validate,
    pub(super) common: Common,
    pub(super) collector: Collector,
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Flags {
    #[command(flatten)]
    arguments: Validate,
    #[command(flatten)]
    common: Common,
}

/// A schema that is in no file.
pub struct MemoryFile {
    /// What the arguments and the findings call it.
    pub name: String,
    /// Its bytes.
    pub content: Vec<u8>,
}

/// What came of a job.
pub struct Results {
    /// What all the findings come to.
    pub outcome: Outcome,
    /// The findings that belong to no document.
    pub findings: Vec<Diagnostic>,
    /// In the order of the files.
    pub documents: Vec<Document>,
}

/// What came of one document.
pub struct Document {
    /// Its path, or the name that it was given.
    pub path: PathBuf,
    /// What its findings come to.
    pub outcome: Outcome,
    /// All of its findings, also those whose cause an earlier document has met.
    pub findings: Vec<Diagnostic>,
}

impl Document {
    pub(super) fn new(path: &Path, checked: &Checked, settings: &Settings) -> Self {
        Self {
            path: path.to_owned(),
            outcome: checked.outcome(),
            findings: settings.presentable(checked.findings()),
        }
    }
}

impl Call {
    /// `spell_setting` gives the caller's own word for a setting.
    pub fn new(
        flags: Vec<OsString>,
        files: Vec<MemoryFile>,
        spell_setting: fn(Setting) -> String,
    ) -> Result<Self, Diagnostic> {
        let Flags { arguments, common } = parse(flags)?;

        let mut settings = common.settings();
        settings.spell_setting = spell_setting;
        Ok(Self {
            collector: Collector::new(settings, files),
            arguments,
            common,
        })
    }

    /// How many bytes of stack its jobs need.
    pub fn stack_size(&self) -> usize {
        self.common.limits().stack_size()
    }

    /// What the command would have printed on standard error since this was last asked.
    pub fn take_complaints(&self) -> Vec<Diagnostic> {
        self.collector.take_complaints()
    }

    /// The errors of one of its jobs as the user should see them.
    pub fn presentable(&self, errors: &[Diagnostic]) -> Vec<Diagnostic> {
        self.collector.settings().presentable(errors)
    }

    /// Does what `oddc check` does, for the inputs that are given as schemas.
    pub fn check(&self, options: &CheckOptions) -> Result<Results, Diagnostics> {
        let inputs = &self.arguments.schema;
        let findings = check::findings(inputs, options, &self.common, &self.collector)?;

        let mut report = Report::counting(self.collector.settings());
        Ok(Results {
            findings: report.add_schema(&findings),
            outcome: report.outcome(),
            documents: Vec::new(),
        })
    }

    /// Does what `oddc validate` does.
    pub fn validate(&self) -> Result<Results, Diagnostics> {
        self.validate_with(None)
    }

    pub(super) fn validate_with(
        &self,
        loaded: Option<&[Arc<LoadedSchema>]>,
    ) -> Result<Results, Diagnostics> {
        let job = validate::prepare(&self.arguments, &self.common, loaded, &self.collector)?;
        let settings = job.project.settings();

        let mut report = Report::counting(settings);
        let mut findings = Vec::new();
        let mut documents = Vec::new();
        validate::check_documents(&job, self.arguments.jobs, |path, checked| {
            let news = report.add_document(&checked);
            findings.extend(self.errors_among(news.about_schemas));

            // A fragment does not count as a document.
            let count = report.documents().map_or(0, |counts| counts.checked);
            if count > documents.len() {
                documents.push(Document::new(path, &checked, settings));
            } else {
                findings.extend(news.findings);
            }
            Ok(())
        })?;

        if loaded.is_none() {
            findings.extend(report.add_schema(&job.idle_parameters()));
        }
        Ok(Results {
            outcome: report.outcome(),
            findings,
            documents,
        })
    }

    /// The errors in the schemas that a document names, which say why it has no verdict. The rest
    /// become complaints.
    pub(super) fn errors_among(&self, about_schemas: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let (errors, others): (Vec<_>, Vec<_>) =
            about_schemas.into_iter().partition(Diagnostic::is_error);

        self.collector.complain(&others);
        errors
    }
}

/// The error is the first paragraph of what the command would say.
pub(super) fn parse<T: Parser>(flags: Vec<OsString>) -> Result<T, Diagnostic> {
    T::try_parse_from(flags).map_err(|error| {
        let text = error.to_string();
        let paragraph = text.split("\n\n").next().unwrap_or_default();
        usage(paragraph.trim_start_matches("error: "))
    })
}
