//! The findings of an open file.
//!
//! `document` checks a document with all that it includes, and `schema` checks a schema. Several
//! open files may share such a result, and each takes from it what lies in its own text. An
//! ill-formed file is checked as `mend` leaves it, and `doubts` drops what is only due to its
//! faults.

mod document;
mod doubts;
mod mend;
mod schema;

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_runtime::internal::chars::is_space;
use odd_runtime::{Diagnostic, Span};
use odd_schematron::internal::DocumentPool;

use super::head::Kind;
use super::inputs::{Job, Memos, Reads};
use super::references::Role;
use super::schemas::{IfBusy, folder_of};
use super::syntax::is_name_char;
use super::wholes::Ways;
use super::{Editor, Finding, Findings, Position, Related, Source, Unit};
use document::CheckedDocument;
use schema::{CheckedSchema, SchemaInputs};

/// What is kept of checks.
pub(super) struct Checks {
    pub(super) findings: Memos<PathBuf, Findings>,
    documents: Memos<PathBuf, Arc<CheckedDocument>>,
    schemas: Memos<SchemaInputs, Arc<CheckedSchema>>,
    /// By the path of the project's `oddc.toml`.
    pools: Memos<Option<PathBuf>, Arc<Pool>>,
}

/// The files that rules have read, parsed and indexed.
struct Pool {
    documents: DocumentPool,
    reads: Arc<Reads>,
}

/// A finding whose places are those of the text as the user has it.
#[derive(Clone)]
struct Found {
    diagnostic: Diagnostic,
    related: Vec<(Span, String)>,
}

impl From<Diagnostic> for Found {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            related: diagnostic.related().to_vec(),
            diagnostic,
        }
    }
}

/// Findings about one file and its parts.
struct Batch {
    subject: Arc<Source>,
    found: Vec<Found>,
}

impl Checks {
    pub(super) fn new() -> Self {
        Self {
            findings: Memos::keeping(usize::MAX),
            documents: Memos::keeping(1),
            schemas: Memos::keeping(1),
            pools: Memos::keeping(1),
        }
    }

    pub(super) fn sweep(&self) {
        self.documents.sweep();
        self.schemas.sweep();
        self.pools.sweep();
    }

    /// They have indexes for each set of rules, which would pile up as a schema is edited.
    pub(super) fn forget_files_of_rules(&self) {
        self.pools.retain(|_| false);
    }
}

impl Editor {
    pub(super) fn work_out_findings(&self, job: &Job, file: &Path) -> Findings {
        let Some(source) = self.kept_source(job, file, file) else {
            return Findings::default();
        };

        let mut findings = Vec::new();
        for batch in self.batches(job, &source) {
            self.take_findings(job, &source, &batch, &mut findings);
        }

        // Both checks read the file, and so may say the same.
        let mut seen = HashSet::new();
        findings.retain(|finding| seen.insert((finding.range.clone(), finding.diagnostic.clone())));
        findings.sort_by_key(|finding| finding.range.start);

        Findings {
            source: Some(source),
            findings,
            needed_downloads: job.reads().needed_downloads(),
        }
    }

    fn batches(&self, job: &Job, source: &Arc<Source>) -> Vec<Batch> {
        if source.kind() == Kind::Config {
            let surroundings = self.surroundings(job, folder_of(source.file()));
            let fault = surroundings
                .fault
                .map(|fault| surroundings.project.settings().spelled(fault));

            return vec![Batch {
                subject: source.clone(),
                found: fault.into_iter().map(Found::from).collect(),
            }];
        }

        // An external entity has any name, and need not look like XML.
        let master = self.master(job, source, IfBusy::Wait);
        let is_entity = master
            .chain
            .last()
            .is_some_and(|step| step.role == Role::Entity);

        let mut batches = Vec::new();
        if source.kind().is_xml() || is_entity {
            let mut subject = master.source;
            let mut checked = self.check_document(job, subject.file());

            // The reader may have given up on the master before it came to this file.
            if !is_entity && !checked.reads.has_file(&self.identity(source.file())) {
                subject = source.clone();
                checked = self.check_document(job, subject.file());
            }

            let found = checked.found.clone();
            batches.push(Batch { subject, found });
            if !checked.is_well_formed {
                return batches;
            }
        }

        batches.extend(self.check_as_schema(job, source));
        batches
    }

    /// Adds the findings that lie in `source`, and those of its parts that no open file shows.
    fn take_findings(&self, job: &Job, source: &Source, batch: &Batch, taken: &mut Vec<Finding>) {
        let own = self.identity(source.file());
        let is_subject = batch.subject.file() == source.file();
        let mut ways: Option<Ways> = None;
        let mut identities = HashMap::new();

        for Found {
            diagnostic,
            related,
        } in &batch.found
        {
            let span = diagnostic.span();
            let identity = span.file.as_ref().map(|file| {
                let known = identities.entry(file.clone());
                known
                    .or_insert_with(|| self.identity(Path::new(&**file)))
                    .clone()
            });
            let mut related = related.clone();

            let range = match identity {
                Some(identity) if identity == own => underline(source, span),
                None if is_subject && diagnostic.is_error() => first_words(source),
                None => continue,
                Some(identity) => {
                    let ways = ways.get_or_insert_with(|| {
                        self.ways_from(job, batch.subject.file(), source.file())
                    });

                    let range = match ways.get(&identity) {
                        Some(_) if self.shows_itself(job, &identity, batch) => continue,
                        Some(reference) => {
                            source.boundary(reference.start)..source.boundary(reference.end)
                        }
                        None if is_subject || is_about_schemas(diagnostic) => first_words(source),
                        None => continue,
                    };
                    related.insert(0, (span.clone(), "it is in this file".to_owned()));
                    range
                }
            };

            let related = related.into_iter().filter_map(|(span, message)| {
                let location = self.locate(&span)?;
                Some(Related { location, message })
            });
            taken.push(Finding {
                range,
                diagnostic: diagnostic.clone(),
                related: related.collect(),
            });
        }
    }

    /// Whether a part is open, and has its findings from the same check.
    fn shows_itself(&self, job: &Job, identity: &Path, batch: &Batch) -> bool {
        let Some(part) = job.buffer_at(identity) else {
            return false;
        };

        let master = self.master(job, &part.source, IfBusy::Wait).source;
        master.file() == batch.subject.file() || batch.subject.kind() != Kind::Document
    }
}

/// Whether it says that a document is not checked as it should be, which concerns its parts too.
fn is_about_schemas(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.code(), "no-schema" | "old-copy" | "project-file")
}

/// The bytes that a span means. A span of a tag has all its bytes, but means only its name.
fn range_of(source: &Source, span: &Span) -> Range<usize> {
    let bytes = span.bytes().unwrap_or_else(|| {
        let position = Position {
            line: span.line.saturating_sub(1),
            column: span.column.saturating_sub(1),
        };
        let start = source.offset(position, Unit::Character);
        start..if span.length > 0 { usize::MAX } else { start }
    });

    let start = source.boundary(bytes.start);
    let text = &source.text()[start..source.boundary(bytes.end).max(start)];
    match text.char_indices().nth(span.length as usize) {
        Some((length, _)) if length > 0 => start..start + length,
        _ => start..start + text.len(),
    }
}

/// A point cannot be seen, so it stands for the word that follows it, or else the one before.
pub(super) fn underline(source: &Source, span: &Span) -> Range<usize> {
    if span.line == 0 {
        return first_words(source);
    }

    let range = range_of(source, span);
    if !range.is_empty() {
        return range;
    }

    let (before, after) = source.text().split_at(range.start);
    match after.chars().next().filter(|&first| !is_space(first)) {
        Some(first) if first != '<' && !is_name_char(first) => {
            range.start..range.start + first.len_utf8()
        }
        Some(first) => {
            let rest = after[first.len_utf8()..].trim_start_matches(is_name_char);
            range.start..source.text().len() - rest.len()
        }
        None => {
            let end = before.trim_end_matches(is_space).len();
            source.boundary(end.saturating_sub(1))..end
        }
    }
}

/// What stands for a file as a whole: the name of its root, or else its first line.
fn first_words(source: &Source) -> Range<usize> {
    if source.kind().is_xml()
        && let Some(root) = &source.head().root
    {
        return root.name_range.clone();
    }
    0..source
        .text()
        .find(['\n', '\r'])
        .unwrap_or(source.text().len())
}
