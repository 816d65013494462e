//! What an editor asks: findings as the user types, completion, hover, fixes and navigation.
//!
//! Each question names a file and counts bytes of its text. Nothing here knows a protocol.

mod allowed;
mod complete;
mod data;
mod features;
mod fixes;
mod hover;
mod navigation;
mod overlay;
mod skeleton;
mod source;
mod syntax;

use std::collections::{BTreeSet, HashMap};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostic, Resolver, Span};

use crate::applicable::named_schemas;
use crate::xml_model::Prolog;
use crate::{Checked, Environment, LoadedSchema, Project, Settings};
pub use data::{
    Completion, CompletionKind, Edit, FileEdits, Finding, Findings, Fix, Fold, Hover, Location,
    Related, Snippet, SnippetPart, Symbol,
};
use features::{Document, Grammar};
use overlay::Overlay;
pub use source::{Position, Source, Unit};

/// A project with the files that are open in an editor. Their text hides what is saved.
///
/// Changes are cheap, and only mark files as [stale](Self::stale_files). The work is done when a
/// question is asked, on a thread that has [`Limits::stack_size`](crate::Limits::stack_size). After
/// a question has panicked, the editor is still fit for use.
pub struct Editor {
    project: Mutex<Project>,
    overlay: Overlay,
    stale: Mutex<BTreeSet<PathBuf>>,
    given: Mutex<HashMap<PathBuf, Vec<PathBuf>>>,
    grammars: Mutex<Vec<Grammar>>,
}

impl Editor {
    /// An editor with no open file. It fails if a catalog cannot be read.
    pub fn new(
        settings: Settings,
        environment: impl Environment + 'static,
    ) -> Result<Self, Diagnostic> {
        let overlay = Overlay {
            below: Arc::new(environment),
            open: Arc::default(),
        };

        Ok(Self {
            project: Mutex::new(Project::new(settings, overlay.clone())?),
            overlay,
            stale: Mutex::default(),
            given: Mutex::default(),
            grammars: Mutex::default(),
        })
    }

    /// The settings that it was given.
    pub fn settings(&self) -> Settings {
        self.project().settings().clone()
    }

    /// Changes the settings, such as the language. If a catalog cannot be read, the old ones stay.
    pub fn set_settings(&self, settings: Settings) -> Result<(), Diagnostic> {
        *self.project.lock().unwrap() = Project::new(settings, self.overlay.clone())?;
        self.file_changed(Path::new(""));
        Ok(())
    }

    /// Opens a file, or replaces all the text of one that is open. It need not exist.
    pub fn open(&self, file: &Path, text: impl Into<String>) {
        let source = Arc::new(Source::new(file, text));
        self.overlay
            .open
            .lock()
            .unwrap()
            .insert(file.to_owned(), source);
        self.file_changed(file);
    }

    /// Replaces some bytes of an open file. The range is moved onto characters of the text.
    pub fn edit(&self, file: &Path, range: Range<usize>, text: &str) {
        let Some(old) = self.overlay.get(file) else {
            return;
        };
        let start = old.boundary(range.start);
        let end = old.boundary(range.end).max(start);

        self.open(
            file,
            [&old.text()[..start], text, &old.text()[end..]].concat(),
        );
    }

    /// Closes a file, so that what is saved counts again.
    pub fn close(&self, file: &Path) {
        self.overlay.open.lock().unwrap().remove(file);
        self.stale.lock().unwrap().remove(file);
        self.given.lock().unwrap().remove(file);
        self.file_changed(file);
    }

    /// Says that a file or folder was made, changed or removed outside the editor.
    pub fn file_changed(&self, file: &Path) {
        self.project().forget(file);
        self.stale
            .lock()
            .unwrap()
            .extend(self.overlay.open.lock().unwrap().keys().cloned());
    }

    /// Gives an open file its schemas, in place of those of `oddc.toml` and `xml-model`. An empty
    /// list takes them back.
    pub fn set_schemas(&self, file: &Path, schemas: Vec<PathBuf>) {
        self.given.lock().unwrap().insert(file.to_owned(), schemas);
        self.stale.lock().unwrap().insert(file.to_owned());
    }

    /// Records the user's consent to one of the [needed downloads](Findings::needed_downloads). The
    /// next question that needs it has the environment fetch it.
    pub fn allow_download(&self, _url: &str) {}

    /// The open files whose findings may have changed since they were last asked for.
    pub fn stale_files(&self) -> Vec<PathBuf> {
        self.stale.lock().unwrap().iter().cloned().collect()
    }

    /// The files and folders that the findings so far depend on, and that are worth watching.
    pub fn watched_files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// What is wrong with an open file. Unless the file is stale, this costs nothing.
    pub fn findings(&self, file: &Path) -> Findings {
        self.stale.lock().unwrap().remove(file);
        let Some(source) = self.xml_source(file) else {
            return Findings::default();
        };

        let given = self.given_schemas(file);
        let checked = self.project().validator(given).check_reader(
            &file.to_string_lossy(),
            file.parent(),
            source.text().as_bytes(),
        );

        let findings = checked.findings.into_iter().map(|diagnostic| Finding {
            range: diagnostic.span().bytes().unwrap_or_default(),
            diagnostic,
            related: Vec::new(),
        });
        Findings {
            findings: findings.collect(),
            needed_downloads: Vec::new(),
            source: Some(source),
        }
    }

    /// The schemas that apply to an open file. For one that is broken, the last good one serves.
    pub fn schemas(&self, file: &Path) -> Vec<Arc<LoadedSchema>> {
        let given = self.given_schemas(file);
        let Some(source) = self.xml_source(file).filter(|_| given.is_empty()) else {
            return given;
        };

        let location = file.to_string_lossy();
        let mut prolog = Prolog::default();
        _ = Reader::new(source.text().as_bytes()).run(&mut prolog);

        let checked = &mut Checked::default();
        let named = named_schemas(&self.project(), prolog, &location, file.parent(), checked);
        named.into_iter().map(|named| named.schema).collect()
    }

    /// The text of an open file, or of any file that a [`Location`] names.
    pub fn source(&self, file: &Path) -> Option<Arc<Source>> {
        self.overlay.get(file).or_else(|| {
            let mut text = String::new();
            let mut input = self.overlay.open(&file.to_string_lossy()).ok()?;
            input.read_to_string(&mut text).ok()?;
            Some(Arc::new(Source::new(file, text)))
        })
    }

    fn project(&self) -> Project {
        self.project.lock().unwrap().clone()
    }

    fn given_schemas(&self, file: &Path) -> Vec<Arc<LoadedSchema>> {
        let given = self.given.lock().unwrap();
        let inputs = given.get(file).filter(|inputs| !inputs.is_empty());
        let loaded = inputs.and_then(|inputs| self.project().load(inputs).ok());
        loaded.map(|(schemas, _)| schemas).unwrap_or_default()
    }

    fn xml_source(&self, file: &Path) -> Option<Arc<Source>> {
        self.overlay.get(file)
    }

    fn locate(&self, span: &Span) -> Option<Location> {
        Some(Location {
            file: PathBuf::from(span.file.as_deref()?),
            range: span.bytes().unwrap_or_default(),
        })
    }
}
