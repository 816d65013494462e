//! The findings of a whole run: what to show as they come, what they add up to, and the formats
//! for programs.

mod abridge;
mod causes;
mod json;
mod sarif;
mod svrl;
mod writer;

use std::collections::HashSet;

use odd_runtime::{Diagnostic, Severity};

use crate::checked::Checked;
use crate::outcome::Outcome;
use crate::settings::Settings;
pub(crate) use abridge::abridged;
use causes::Causes;
pub use svrl::SvrlWriter;
pub use writer::{ReportWriter, printable_json};

/// Gathers the findings of one run.
pub struct Report {
    settings: Settings,
    outcome: Outcome,
    /// `None` if the run is about a schema.
    documents: Option<DocumentCounts>,
    errors: usize,
    warnings: usize,
    /// The findings that were shown; `None` if they are not kept.
    kept: Option<Vec<Diagnostic>>,
    causes: Causes,
    /// What has been said about the schemas that documents name.
    said_about_schemas: HashSet<Diagnostic>,
}

/// How many documents were checked, and what came of it. Those not counted otherwise are invalid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DocumentCounts {
    /// All of them.
    pub checked: usize,
    /// Those without errors.
    pub valid: usize,
    /// Those on which there is no verdict.
    pub not_fully_checked: usize,
}

/// What to show for one document. It leaves out what has been shown for an earlier one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct News {
    /// What is wrong with the schemas that it names.
    pub about_schemas: Vec<Diagnostic>,
    /// What is wrong with the document.
    pub findings: Vec<Diagnostic>,
}

impl Report {
    /// An empty report, which keeps its findings for [`Self::to_json`] and [`Self::to_sarif`].
    pub fn new(settings: &Settings) -> Self {
        Self {
            settings: settings.clone(),
            outcome: Outcome::Passed,
            documents: None,
            errors: 0,
            warnings: 0,
            kept: Some(Vec::new()),
            causes: Causes::default(),
            said_about_schemas: HashSet::new(),
        }
    }

    /// An empty report that only counts, for a front end that shows findings as they come, or gives
    /// them to a [`ReportWriter`]. Its own JSON and SARIF have no findings.
    pub fn counting(settings: &Settings) -> Self {
        Self {
            kept: None,
            ..Self::new(settings)
        }
    }

    /// Adds the findings for a schema, and returns those to show.
    pub fn add_schema(&mut self, findings: &[Diagnostic]) -> Vec<Diagnostic> {
        self.outcome = self.outcome.max(Outcome::of(findings));
        self.record(findings)
    }

    /// Says that the job could not be done, whatever the findings so far come to.
    pub fn set_incomplete(&mut self) {
        self.outcome = Outcome::Incomplete;
    }

    /// Adds what came of a document, and returns what to show.
    pub fn add_document(&mut self, checked: &Checked) -> News {
        let outcome = checked.outcome();
        self.outcome = self.outcome.max(outcome);

        let counts = self.documents.get_or_insert_default();
        if !checked.is_fragment {
            counts.checked += 1;
            counts.valid += usize::from(outcome == Outcome::Passed);
            counts.not_fully_checked += usize::from(outcome == Outcome::Incomplete);
        }

        let mut about_schemas = Vec::new();
        for diagnostic in checked.about_schemas() {
            if !self.said_about_schemas.contains(diagnostic) {
                self.said_about_schemas.insert(diagnostic.clone());
                about_schemas.push(diagnostic.clone());
            }
        }

        // A cause counts as shown only if it is within the limit on findings.
        let mut own_causes = Causes::default();
        let mut new = Vec::new();
        for finding in checked.findings() {
            let finding = self.settings.spelled(finding.clone());
            if !self.causes.repeats(&finding) && !own_causes.repeats(&finding) {
                own_causes.remember(&finding);
                new.push(finding);
            }
        }

        let findings = self.record(&new);
        for finding in &findings {
            self.causes.remember(finding);
        }

        News {
            about_schemas: self.settings.presentable(&about_schemas),
            findings,
        }
    }

    /// Counts and keeps as many findings as the limit allows, and returns them.
    fn record(&mut self, findings: &[Diagnostic]) -> Vec<Diagnostic> {
        let shown = self.settings.presentable(findings);

        let count = |severity| {
            shown
                .iter()
                .filter(|finding| finding.severity() == severity)
                .count()
        };
        self.errors += count(Severity::Error);
        self.warnings += count(Severity::Warning);

        if let Some(kept) = &mut self.kept {
            kept.extend_from_slice(&shown);
        }
        shown
    }

    /// A note for each finding that holds for further documents, to show at the end. JSON and SARIF
    /// list those documents as related places instead.
    pub fn closing_notes(&self) -> Vec<Diagnostic> {
        let notes = self.settings.grade(self.causes.notes().into());
        notes.into_iter().collect()
    }

    /// What all the findings come to.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// `None` if no document was added.
    pub fn documents(&self) -> Option<DocumentCounts> {
        self.documents
    }

    /// How many errors were shown.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// How many warnings were shown.
    pub fn warnings(&self) -> usize {
        self.warnings
    }

    /// The report as one JSON object.
    pub fn to_json(&self) -> String {
        self.written_by(ReportWriter::json(Vec::new()))
    }

    /// The report as a SARIF 2.1.0 log.
    pub fn to_sarif(&self) -> String {
        self.written_by(ReportWriter::sarif(Vec::new(), None))
    }

    fn written_by(&self, mut writer: ReportWriter<Vec<u8>>) -> String {
        let findings = self.kept.as_deref().unwrap_or_default();
        let written = writer.write(findings).and_then(|()| writer.finish(self));

        // Writing to memory cannot fail.
        String::from_utf8_lossy(&written.unwrap_or_default()).into_owned()
    }
}
