//! What an editor asks: findings as the user types, completion, hover, fixes and navigation.
//!
//! Each question names a file and counts bytes of its text. Nothing here knows a protocol.
//!
//! - `inputs` lays the open buffers over the saved files, and keeps results until these change.
//! - `source`, `syntax`, `head` and `references` are about one text, however ill-formed it is.
//! - `schemas` says which schemas apply to a file, and `wholes` which document it is a part of.
//! - `findings` checks it. `features` passes every other question on to the module that answers it.

mod allowed;
mod complete;
mod data;
mod features;
mod findings;
mod fixes;
mod head;
mod hover;
mod inputs;
mod navigation;
mod odd;
mod references;
mod schemas;
mod skeleton;
mod source;
mod syntax;
mod wholes;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use odd_runtime::resolve::is_url;
use odd_runtime::{Diagnostic, Resolver, Span};

use crate::{Environment, LoadedSchema, Project, Settings};
pub use data::{
    Completion, CompletionKind, Edit, FileEdits, Finding, Findings, Fix, Fold, Hover, Location,
    Related, Snippet, SnippetPart, Symbol,
};
use features::{Document, Grammar};
use findings::Checks;
use inputs::{Files, Job, Memos, lock, read_source};
use schemas::{IfBusy, Schemas};
pub use source::{Position, Source, Unit};
use wholes::Wholes;

/// A project with the files that are open in an editor. Their text hides what is saved.
///
/// Changes are cheap, and only make files [stale](Self::stale_files). The work is done when a
/// question is asked, on a thread that has [`Limits::stack_size`](crate::Limits::stack_size).
/// Threads may ask at the same time, and a change waits for none of them. After a question has
/// panicked, the editor is still fit for use.
pub struct Editor {
    files: Arc<Files>,
    schemas: Schemas,
    wholes: Wholes,
    checks: Checks,
    odd_sources: odd::Sources,
    /// The files that are not open, and that locations have led into.
    visited: Memos<PathBuf, Option<Arc<Source>>>,
    /// For each file whose findings are being worked out, or have panicked, the revision at which
    /// that began. It is not stale before the next change.
    begun: Mutex<HashMap<PathBuf, u64>>,
}

impl Editor {
    /// An editor with no open file. It fails if a catalog cannot be read.
    pub fn new(
        settings: Settings,
        environment: impl Environment + 'static,
    ) -> Result<Self, Diagnostic> {
        let files = Arc::new(Files::new(settings.clone(), Box::new(environment)));
        let project = Project::new(settings, Job::new(&files))?;

        Ok(Self {
            files,
            schemas: Schemas::new(project),
            wholes: Wholes::new(),
            checks: Checks::new(),
            odd_sources: Memos::keeping(2),
            visited: Memos::keeping(8),
            begun: Mutex::default(),
        })
    }

    /// The settings that it was given.
    pub fn settings(&self) -> Settings {
        Settings::clone(&self.files.settings())
    }

    /// Changes the settings, such as the language. If a catalog cannot be read, the old ones stay.
    pub fn set_settings(&self, settings: Settings) -> Result<(), Diagnostic> {
        Project::new(settings.clone(), self.job())?;
        self.files.set_settings(settings);
        Ok(())
    }

    /// Opens a file, or replaces all the text of one that is open. It need not exist.
    pub fn open(&self, file: &Path, text: impl Into<String>) {
        self.files.open(Source::new(file, text));
    }

    /// Replaces some bytes of an open file. The range is moved onto characters of the text.
    pub fn edit(&self, file: &Path, range: Range<usize>, text: &str) {
        let Some(buffer) = self.files.buffer(file) else {
            return;
        };

        let old = buffer.source.text();
        let start = buffer.source.boundary(range.start);
        let end = buffer.source.boundary(range.end).max(start);
        self.open(file, [&old[..start], text, &old[end..]].concat());
    }

    /// Closes a file, so that what is saved counts again.
    pub fn close(&self, file: &Path) {
        self.files.close(file);
        lock(&self.begun).remove(file);
        self.sweep();
    }

    /// Says that a file or folder was made, changed or removed outside the editor. For a URL, it
    /// means that a download which has failed is tried again.
    pub fn file_changed(&self, file: &Path) {
        self.files.note_change_on_disk(file);
    }

    /// Gives an open file its schemas, in place of those of `oddc.toml` and `xml-model`. An empty
    /// list takes them back.
    pub fn set_schemas(&self, file: &Path, schemas: Vec<PathBuf>) {
        self.files.set_schemas(file, schemas);
    }

    /// Records the user's consent to one of the [needed downloads](Findings::needed_downloads). The
    /// next question that needs it has the environment fetch it.
    pub fn allow_download(&self, url: &str) {
        self.files.add_consent(url);
    }

    /// The open files whose findings may have changed since they were last asked for.
    pub fn stale_files(&self) -> Vec<PathBuf> {
        let mut stale = self.open_files();
        let revision = self.files.revision();

        stale.retain(|file| {
            let is_begun = lock(&self.begun).get(file) == Some(&revision);
            !is_begun && self.checks.findings.current(file, &self.files).is_none()
        });
        stale
    }

    /// The real paths of the files and folders that the answers so far depend on, and that are
    /// worth watching. Some may not exist.
    pub fn watched_files(&self) -> Vec<PathBuf> {
        let mut paths = BTreeSet::from_iter(self.checks.findings.paths());
        paths.extend(self.wholes.paths());
        paths.extend(self.odd_sources.paths());
        paths.extend(self.visited.paths());

        paths.retain(|path| !is_url(&path.to_string_lossy()));
        paths.into_iter().collect()
    }

    /// What is wrong with an open file. Unless the file is stale, this costs nothing.
    pub fn findings(&self, file: &Path) -> Findings {
        if self.files.buffer(file).is_none() {
            return Findings::default();
        }
        let key = file.to_owned();
        lock(&self.begun).insert(key.clone(), self.files.revision());

        let work = |job: &Job| self.work_out_findings(job, file);
        let findings = self.checks.findings.get(&key, &self.job(), work);

        lock(&self.begun).remove(file);
        self.sweep();
        findings
    }

    /// The schemas that apply to an open file. For one that is broken, the last good one serves.
    pub fn schemas(&self, file: &Path) -> Vec<Arc<LoadedSchema>> {
        let Some(source) = self.xml_source(file) else {
            return Vec::new();
        };

        let job = &self.job();
        let master = self.master(job, &source, IfBusy::Wait).source;
        let applied = self.applied(job, &master, IfBusy::Wait).schemas;
        applied.into_iter().map(|applied| applied.schema).collect()
    }

    /// The text of an open file, or of any file that a [`Location`] names.
    pub fn source(&self, file: &Path) -> Option<Arc<Source>> {
        if let Some(buffer) = self.files.buffer(file) {
            return Some(buffer.source);
        }

        let source = self.visited.get(&file.to_owned(), &self.job(), |job| {
            let location = file.to_string_lossy();

            if let Some(built_in) = odd_compiler::built_in_schema(&location) {
                read_source(file, built_in)
            } else if is_url(&location) {
                read_source(file, job.fetch(&location, false).ok()?)
            } else if job.is_special_file(file) {
                None
            } else {
                read_source(file, job.open(&location).ok()?)
            }
        });

        self.visited.sweep();
        source
    }

    fn job(&self) -> Job {
        Job::new(&self.files)
    }

    fn identity(&self, file: &Path) -> PathBuf {
        self.files.identity(file)
    }

    fn open_files(&self) -> Vec<PathBuf> {
        let buffers = self.files.buffers().into_iter();
        buffers.map(|open| open.source.file().to_owned()).collect()
    }

    fn xml_source(&self, file: &Path) -> Option<Arc<Source>> {
        let source = self.files.buffer(file)?.source;
        source.kind().is_xml().then_some(source)
    }

    /// The place of a span. An open file has the name that the front end gave it.
    fn locate(&self, span: &Span) -> Option<Location> {
        let file = Path::new(span.file.as_deref()?);

        if let Some(buffer) = self.files.buffer_at(&self.identity(file)) {
            return Some(Location {
                file: buffer.source.file().to_owned(),
                range: findings::underline(&buffer.source, span),
            });
        }

        let range = match span.bytes() {
            Some(bytes) => bytes,
            None if span.line == 0 => 0..0,
            None => findings::underline(&*self.source(file)?, span),
        };
        let file = file.to_owned();
        Some(Location { file, range })
    }

    /// Drops what no open file needs. Those that use others go first.
    fn sweep(&self) {
        let open = self.open_files();
        self.checks.findings.retain(|file| open.contains(file));

        self.checks.sweep();
        self.wholes.sweep();
        self.schemas.sweep();
    }
}
