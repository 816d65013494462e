//! Checks a document with all that it includes, and goes on past its syntax errors.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use odd_runtime::dom::Document;
use odd_runtime::resolve::{ExternalId, OpenedEntity};
use odd_runtime::xml::{EndTag, Reader, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Diagnostics, Resolver, Span};

use super::doubts::may_be_about_lost_id;
use super::mend::{Mended, Remedy};
use super::{Found, Pool};
use crate::access::DocumentAccess;
use crate::applicable::Applicable;
use crate::editor::head::Kind;
use crate::editor::inputs::{Job, Reads, lock, read_source, served};
use crate::editor::schemas::{IfBusy, folder_of};
use crate::editor::{Editor, Source};
use crate::validator::check_rules;
use crate::{Checked, Config, DocumentValidator, Settings};

/// Each error that only the reader finds costs another reading. These are bounded by their number,
/// and by the bytes that they take together.
const MIN_READINGS: usize = 16;
const MAX_READINGS: usize = 200;
const MAX_BYTES_READ: usize = 16 << 20;

/// What came of a document and its parts.
pub(super) struct CheckedDocument {
    pub(super) found: Vec<Found>,
    pub(super) is_well_formed: bool,
    pub(super) reads: Arc<Reads>,
}

/// The files of a document, as they are given to the reader.
struct Reading<'a> {
    main: Arc<Source>,
    access: DocumentAccess<'a>,
    /// The files that are ill-formed, by the names that spans give them.
    mended: HashMap<Arc<str>, Mended>,
}

impl Editor {
    pub(super) fn check_document(&self, job: &Job, file: &Path) -> Arc<CheckedDocument> {
        let key = file.to_owned();
        let earlier = self.checks.documents.latest(&key);
        let was_ill_formed = earlier.is_some_and(|earlier| !earlier.value.is_well_formed);

        self.checks.documents.get(&key, job, |job| {
            // So that its own findings are known to be among these.
            job.reads().add_file(&self.identity(file));

            let source = self.kept_source(job, file, file);
            let source = source.unwrap_or_else(|| Arc::new(Source::new(file, "")));

            Arc::new(self.check_anew(job, source, was_ill_formed))
        })
    }

    fn check_anew(&self, job: &Job, source: Arc<Source>, was_ill_formed: bool) -> CheckedDocument {
        let applied = self.applied(job, &source, IfBusy::Wait);
        let schemas = &applied.schemas;
        let project = self.project(job, source.file());
        let folder = folder_of(source.file());

        let base = self.base(job);
        let kept = lock(&base.validator).take();
        let mut validator = kept.unwrap_or_else(|| base.project.validator(Vec::new()));

        let mut reading = Reading {
            main: source.clone(),
            access: project.access_for(folder),
            mended: HashMap::new(),
        };
        let mut checked = Checked::default();
        let outcome = reading.run(
            &mut validator,
            schemas,
            was_ill_formed,
            &mut checked.findings,
        );
        *lock(&base.validator) = Some(validator);

        if let Ok(Some(tree)) = &outcome {
            let config = project.config().map(Config::path);
            let pool = self.checks.pools.get(&config, job, |job| {
                // What may be read changes with the settings.
                self.base(job);

                Arc::new(Pool {
                    documents: Default::default(),
                    reads: job.reads().clone(),
                })
            });

            let project = project.through(Arc::new(job.filling(&pool.reads)));
            let access = project.access_for(folder);
            check_rules(tree, schemas, &access, &pool.documents, &mut checked);
        }

        let is_well_formed = outcome.is_ok() && reading.mended.is_empty();
        let mut found: Vec<_> = applied.remarks.into_iter().map(Found::from).collect();
        found.extend(reading.faults());
        found.extend(
            checked
                .findings
                .iter()
                .filter_map(|finding| reading.restore(finding, schemas)),
        );
        found.extend(outcome.err().map(|error| reading.map_back(&error)));

        CheckedDocument {
            found: presentable(found, project.settings()),
            is_well_formed,
            reads: job.reads().clone(),
        }
    }
}

/// Grades, abridges and spells findings as the command does.
fn presentable(found: Vec<Found>, settings: &Settings) -> Vec<Found> {
    let diagnostics: Vec<_> = found.iter().map(|found| found.diagnostic.clone()).collect();
    let shown = settings.presentable(&settings.grade_findings(diagnostics.into()));

    // The related places of a diagnostic are still those in the mended text.
    let mut restored = HashMap::new();
    for Found {
        diagnostic,
        related,
    } in &found
    {
        restored.insert(diagnostic.related(), related.as_slice());
    }

    let with_related = |diagnostic: Diagnostic| Found {
        related: restored
            .get(diagnostic.related())
            .copied()
            .unwrap_or_default()
            .to_vec(),
        diagnostic,
    };
    shown.into_iter().map(with_related).collect()
}

impl Reading<'_> {
    /// Reads, and mends, until the reader comes to the end. A well-formed text is read once.
    ///
    /// Where another error is likely, it reads without the grammars first, which is faster.
    fn run(
        &mut self,
        validator: &mut DocumentValidator,
        schemas: &[Applicable],
        mut expects_error: bool,
        findings: &mut Diagnostics,
    ) -> Result<Option<Document>, Diagnostic> {
        let ignored = &self.access.project.settings().ignored;
        let affordable = MAX_BYTES_READ / self.main.text().len().max(1);
        let mut readings_left = affordable.clamp(MIN_READINGS, MAX_READINGS);

        loop {
            let error = if expects_error {
                self.reader().run(&mut Nothing).err()
            } else {
                *findings = Diagnostics::default();
                match validator.check_grammars(self.reader(), schemas, ignored, findings) {
                    Ok(tree) => return Ok(tree),
                    Err(error) => Some(error),
                }
            };

            let Some(error) = error else {
                expects_error = false;
                continue;
            };
            let remedy = if readings_left > 0 {
                self.mend(&error)
            } else {
                None
            };
            if remedy.is_none() && !expects_error {
                return Err(error);
            }

            readings_left = readings_left.saturating_sub(1);
            expects_error = remedy == Some(Remedy::OnePlace);
        }
    }

    fn reader(&self) -> Reader<'_> {
        let location = self.main.file().to_string_lossy();
        let text = self
            .mended
            .get(&*location)
            .map_or(&self.main, Mended::source);
        let settings = self.access.project.settings();

        Reader::from_text(text.text())
            .location(&*location)
            .resolver(self)
            .limits(settings.limits_for_checking())
            .xinclude(settings.xinclude)
    }

    /// `None` if the error cannot be mended.
    fn mend(&mut self, error: &Diagnostic) -> Option<Remedy> {
        let location = error.span().file.as_ref()?;
        let is_local = matches!(
            error.code(),
            "ill-formed" | "entity" | "xinclude" | "unreadable-file"
        );
        if !is_local {
            return None;
        }
        if let Some(mended) = self.mended.get_mut(location) {
            return mended.mend_at(error).then_some(Remedy::OnePlace);
        }

        let file = Path::new(&**location);
        let source = if file == self.main.file() {
            self.main.clone()
        } else {
            let input = self.access.open(location).ok()?;
            read_source(file, input).filter(|source| source.kind() != Kind::Other)?
        };

        let (mended, remedy) = Mended::new(source, error)?;
        self.mended.insert(location.clone(), mended);
        Some(remedy)
    }

    /// The syntax errors of all the files.
    fn faults(&self) -> Vec<Found> {
        let mut faults: Vec<_> = self.mended.values().flat_map(Mended::faults).collect();
        faults.sort_by(|a, b| a.span().cmp(b.span()));
        faults.into_iter().cloned().map(Found::from).collect()
    }

    /// A finding in the mended text as one in the user's; `None` if it may be due to a syntax error.
    fn restore(&self, finding: &Diagnostic, schemas: &[Applicable]) -> Option<Found> {
        let has_lost_ids = self
            .mended
            .values()
            .any(|mended| mended.doubts().has_lost_ids);
        if has_lost_ids && may_be_about_lost_id(finding) {
            return None;
        }

        let file = finding.span().file.as_ref();
        let is_doubtful = file
            .and_then(|file| self.mended.get(file))
            .is_some_and(|mended| mended.casts_doubt_on(finding, schemas));
        (!is_doubtful).then(|| self.map_back(finding))
    }

    fn map_back(&self, finding: &Diagnostic) -> Found {
        let original = |span: &Span| {
            let mended = span.file.as_ref().and_then(|file| self.mended.get(file));
            mended.map_or_else(|| span.clone(), |mended| mended.original_span(span))
        };

        let related = finding.related().iter();
        Found {
            diagnostic: finding.clone().with_span(original(finding.span())),
            related: related
                .map(|(span, label)| (original(span), label.clone()))
                .collect(),
        }
    }
}

impl Resolver for Reading<'_> {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        match self.mended.get(location) {
            Some(mended) => Ok(served(mended.source().clone())),
            None => self.access.open(location),
        }
    }

    fn open_entity(&self, id: &ExternalId) -> io::Result<OpenedEntity> {
        let mut entity = self.access.open_entity(id)?;

        if let Some(mended) = self.mended.get(&*entity.location) {
            entity.input = served(mended.source().clone());
        }
        Ok(entity)
    }
}

/// Lets the reader find its errors, and nothing else.
struct Nothing;

impl Sink for Nothing {
    fn start(&mut self, _: &StartTag<'_>) {}

    fn end(&mut self, _: &EndTag<'_>) {}

    fn text(&mut self, _: &Text<'_>) {}
}
