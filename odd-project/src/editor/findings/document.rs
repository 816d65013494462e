//! Checks a document with all that it includes, and goes on past its syntax errors.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex};

use odd_runtime::dom::Document;
use odd_runtime::resolve::{ExternalId, OpenedEntity};
use odd_runtime::xml::{EndTag, Reader, Sink, StartTag, Text};
use odd_runtime::{Diagnostic, Diagnostics, Resolver, Span};

use super::doubts::may_be_about_lost_id;
use super::mend::{Mended, seems_broken};
use super::{Found, Pool};
use crate::access::DocumentAccess;
use crate::applicable::Applicable;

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
    source: Arc<Source>,
    /// The files that had to be mended.
    mended: Vec<Arc<str>>,
}

/// The files of a document, as they are given to the reader.
struct Reading<'a> {
    main: Arc<Source>,
    access: DocumentAccess<'a>,
    /// The files that are ill-formed, by the names that spans give them.
    mended: HashMap<Arc<str>, Mended>,
    /// Those of them that the document has turned out to include.
    included: Mutex<HashSet<String>>,
}

/// How an error was mended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Remedy {
    /// With all the others that the tree shows.
    WholeFile,
    /// By itself. Where there is one such, there are often more.
    OnePlace,
}

impl Editor {
    pub(super) fn check_document(&self, job: &Job, file: &Path) -> Arc<CheckedDocument> {
        let key = file.to_owned();
        let earlier = self.checks.documents.latest(&key);
        let earlier = earlier.map(|earlier| earlier.value);

        self.checks.documents.get(&key, job, |job| {
            // So that its own findings are known to be among these.
            job.reads().add_file(&self.identity(file));

            let source = self.kept_source(job, file, file);
            let source = source.unwrap_or_else(|| Arc::new(Source::new(file, "")));

            let suspects = earlier.map(|earlier| earlier.suspects(&source));
            Arc::new(self.check_anew(job, source, &suspects.unwrap_or_default()))
        })
    }

    fn check_anew(&self, job: &Job, source: Arc<Source>, suspects: &[Arc<str>]) -> CheckedDocument {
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
            included: Mutex::default(),
        };
        for location in suspects {
            reading.mend_suspect(location);
        }

        let mut checked = Checked::default();
        let outcome = reading.run(&mut validator, schemas, &mut checked.findings);
        *lock(&base.validator) = Some(validator);
        reading.forget_unread();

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
            mended: reading.mended.keys().cloned().collect(),
            source: source.clone(),
        }
    }
}

impl CheckedDocument {
    /// The files that are likely to be ill-formed, now that the document is `source`. To mend these
    /// at once saves a reading that would fail.
    fn suspects(&self, source: &Source) -> Vec<Arc<str>> {
        let mut suspects = self.mended.clone();

        if suspects.is_empty() && seems_broken(self.source.text(), source.text()) {
            suspects.push(source.file().to_string_lossy().into());
        }
        suspects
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

        findings: &mut Diagnostics,
    ) -> Result<Option<Document>, Diagnostic> {
        let ignored = &self.access.project.settings().ignored;
        let affordable = MAX_BYTES_READ / self.main.text().len().max(1);
        let mut readings_left = affordable.clamp(MIN_READINGS, MAX_READINGS);
        let mut expects_error = false;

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

        let mut mended = self.survey(location)?;
        let remedy = if mended.faults().is_empty() {
            mended.mend_at(error).then_some(Remedy::OnePlace)?
        } else {
            Remedy::WholeFile
        };

        self.mended.insert(location.clone(), mended);
        Some(remedy)
    }

    fn mend_suspect(&mut self, location: &Arc<str>) {
        if let Some(mended) = self
            .survey(location)
            .filter(|mended| !mended.faults().is_empty())
        {
            self.mended.insert(location.clone(), mended);
        }
    }

    /// A suspect may no longer be a part of the document.
    fn forget_unread(&mut self) {
        let included = lock(&self.included);
        let main = self.main.file();

        self.mended
            .retain(|location, _| Path::new(&**location) == main || included.contains(&**location));
    }

    fn open_mended(&self, location: &str) -> Option<Box<dyn Read + Send>> {
        let mended = self.mended.get(location)?;
        lock(&self.included).insert(location.to_owned());
        Some(served(mended.source().clone()))
    }

    fn survey(&self, location: &str) -> Option<Mended> {
        let file = Path::new(location);
        if file == self.main.file() {
            return Mended::new(self.main.clone());
        }

        let source = read_source(file, self.access.open(location).ok()?)?;
        Mended::new(source.kind().is_xml().then_some(source)?)
    }

    /// The syntax errors of all the files.
    fn faults(&self) -> Vec<Found> {
        let mut faults: Vec<_> = self.mended.values().flat_map(Mended::faults).collect();
        faults.sort_by(|a, b| a.span().cmp(b.span()));
        faults.into_iter().cloned().map(Found::from).collect()
    }

    /// A finding in the mended text as one in the user's; `None` if it may be due to a syntax
    /// error.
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
        match self.open_mended(location) {
            Some(input) => Ok(input),
            None => self.access.open(location),
        }
    }

    fn open_entity(&self, id: &ExternalId) -> io::Result<OpenedEntity> {
        let mut entity = self.access.open_entity(id)?;

        if let Some(input) = self.open_mended(&entity.location) {
            entity.input = input;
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
