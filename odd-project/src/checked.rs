//! What came of checking one document.

use std::io;
use std::path::Path;
use std::sync::Arc;

use odd_runtime::{Diagnostic, Diagnostics, Span};
use odd_schematron::internal::svrl::Record;

use crate::outcome::Outcome;

/// What came of one document.
#[derive(Clone, Debug, Default)]
pub struct Checked {
    pub(crate) findings: Diagnostics,
    /// What there is to say about each schema that it names. Other documents share these.
    pub(crate) schema_diagnostics: Vec<Arc<Diagnostics>>,
    /// Whether it is checked as a part of another file, and so does not count as a document.
    pub(crate) is_fragment: bool,
    /// What the rules did, if that is recorded.
    pub(crate) svrl: Option<Box<Record>>,
}

impl Checked {
    /// For a document that could not even be opened.
    pub fn unreadable(path: &Path, error: &io::Error) -> Self {
        let file = Span::file(path.to_string_lossy());
        let error = Diagnostic::error("unreadable-file", file, format!("cannot read it: {error}"));
        Self {
            findings: error.into(),
            ..Self::default()
        }
    }

    pub(crate) fn fragment(note: Option<Diagnostic>) -> Self {
        Self {
            findings: note.map(Diagnostics::from).unwrap_or_default(),
            is_fragment: true,
            ..Self::default()
        }
    }

    /// What is wrong with the document.
    pub fn findings(&self) -> &Diagnostics {
        &self.findings
    }

    /// How many bytes of SVRL it holds. See [`Settings::records_svrl`](crate::Settings).
    pub fn svrl_size(&self) -> usize {
        let record = self.svrl.as_ref();
        record.map_or(0, |record| record.patterns.as_str().len())
    }

    /// What is wrong with the schemas that it names.
    pub fn about_schemas(&self) -> impl Iterator<Item = &Diagnostic> {
        self.schema_diagnostics
            .iter()
            .flat_map(|diagnostics| diagnostics.iter())
    }

    /// Whether it is valid, invalid, or not fully checked.
    pub fn outcome(&self) -> Outcome {
        Outcome::of(&self.findings)
    }

    /// Whether it fails as a part of another file would: it has the wrong root, names no schema, or
    /// is not well-formed alone. [`Project::fragments`](crate::Project::fragments) can then tell.
    pub fn may_be_fragment(&self) -> bool {
        self.findings.iter().any(|finding| match finding.code() {
            "unexpected-element" => finding.path().is_some_and(is_path_of_root),
            "no-schema" => finding.span().line == 0,
            "ill-formed" | "entity" => true,
            _ => false,
        })
    }
}

/// Whether the path of a node has one step, as `/div[1]` has.
fn is_path_of_root(path: &str) -> bool {
    path.matches('/').count() == 1
}
