//! What the passes share: the options, the door to files, and the diagnostics so far.

use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexSet;
use odd_runtime::dom::Document;
use odd_runtime::resolve::is_url;
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostic, Diagnostics, Limits, Resolver, Severity, Span};

use crate::catalog::Catalog;
use crate::files::unreadable;

/// The settings of a [`Compiler`](crate::Compiler).
#[derive(Clone, Default)]
pub(crate) struct Options {
    /// `--source`: a path, a URL, `tei:VERSION` or a built-in name.
    pub(crate) source: Option<String>,
    /// `--schema-spec`.
    pub(crate) schema_spec: Option<String>,
    /// `--lang`.
    pub(crate) lang: Option<String>,
    /// `--phase`.
    pub(crate) phase: Option<String>,
    pub(crate) limits: Limits,
    pub(crate) catalog: Catalog,
    /// Local files, unless set.
    pub(crate) resolver: Option<Arc<dyn Resolver>>,
    /// Files held in memory, by location.
    pub(crate) files: Vec<(String, Arc<Cow<'static, [u8]>>)>,
}

/// The state of one compilation.
pub(crate) struct Context {
    pub(crate) options: Arc<Options>,
    door: Door,
    diagnostics: IndexSet<Diagnostic>,
    errors: usize,
}

impl Context {
    pub(crate) fn new(options: Arc<Options>) -> Self {
        let door = Door {
            options: options.clone(),
            opened: Mutex::default(),
        };
        Self {
            options,
            door,
            diagnostics: IndexSet::new(),
            errors: 0,
        }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.options.limits
    }

    /// Records a diagnostic; one that is recorded already is not repeated.
    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        self.diagnostics.insert(diagnostic);
    }

    /// The value, or `None` once the error is recorded.
    pub(crate) fn ok<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Runs a job whose failure need not stop the compilation. A limit still does.
    pub(crate) fn with_errors_as_warnings<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> T {
        let earlier = std::mem::take(&mut self.diagnostics);
        let earlier_errors = self.errors;
        let outcome = job(self);

        self.errors = earlier_errors;
        for diagnostic in std::mem::replace(&mut self.diagnostics, earlier) {
            let is_lowered = diagnostic.is_error() && diagnostic.code() != "limit";
            self.report(if is_lowered {
                diagnostic.with_severity(Severity::Warning)
            } else {
                diagnostic
            });
        }
        outcome
    }

    /// How many errors were reported so far. A pass compares it before and after.
    pub(crate) fn error_count(&self) -> usize {
        self.errors
    }

    pub(crate) fn take_diagnostics(&mut self) -> Diagnostics {
        self.diagnostics.drain(..).collect::<Vec<_>>().into()
    }

    /// The resolver with catalogs and in-memory files applied, which notes what is opened.
    pub(crate) fn resolver(&self) -> &dyn Resolver {
        &self.door
    }

    /// The local files and folders read so far.
    pub(crate) fn files_read(&self) -> Vec<String> {
        self.door
            .opened
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .cloned()
            .collect()
    }

    /// Where `location` really is: `tei:VERSION` becomes a URL, and catalogs map URLs to files.
    /// Spans name this, and relative references start from it.
    pub(crate) fn locate(&self, location: &str) -> String {
        self.door.locate(location)
    }

    /// Whether `name` is that of a file in memory, and so is not relative to anything.
    pub(crate) fn is_built_in(&self, name: &str) -> bool {
        !name.contains(['.', '/']) && self.door.in_memory(name).is_some()
    }

    /// The bytes at a location (see [`odd_runtime::resolve::join`]) that is named at `from`.
    pub(crate) fn read_bytes(&mut self, location: &str, from: &Span) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = self
            .door
            .open(location)
            .and_then(|mut file| file.read_to_end(&mut bytes));
        self.ok(read
            .map(|_| bytes)
            .map_err(|error| unreadable(location, from, &error)))
    }

    /// The XML at a location that is named at `from`, with its inclusions made.
    pub(crate) fn read_xml(&mut self, location: &str, from: &Span) -> Option<Document> {
        let bytes = self.read_bytes(location, from)?;
        let parsed = self.parse_xml(&bytes, &self.locate(location));
        self.ok(parsed)
    }

    pub(crate) fn parse_xml(
        &mut self,
        bytes: &[u8],
        location: &str,
    ) -> Result<Document, Diagnostic> {
        let mut reader = Reader::new(bytes)
            .location(location)
            .resolver(&self.door)
            .xinclude(true)
            .limits(self.options.limits);
        let document = Document::read(&mut reader)?;
        self.diagnostics.extend(reader.take_warnings());
        Ok(document)
    }
}

/// A pass that fails must say why. If one ever does not, that still must not look like success.
pub(crate) fn gave_up(mut diagnostics: Diagnostics) -> Diagnostics {
    diagnostics.push(Diagnostic::error(
        "internal",
        Span::default(),
        "compilation stopped without naming a cause",
    ));
    diagnostics
}

struct Door {
    options: Arc<Options>,
    opened: Mutex<IndexSet<String>>,
}

impl Door {
    fn locate(&self, location: &str) -> String {
        let catalog = &self.options.catalog;
        catalog
            .map(location)
            .unwrap_or_else(|| match location.strip_prefix("tei:") {
                Some(version) => {
                    let url = format!(
                        "https://www.tei-c.org/Vault/P5/{version}/xml/tei/odd/p5subset.xml"
                    );
                    catalog.map(&url).unwrap_or(url)
                }
                None => location.to_owned(),
            })
    }

    fn in_memory(&self, location: &str) -> Option<Arc<Cow<'static, [u8]>>> {
        self.options
            .files
            .iter()
            .rfind(|(name, _)| name == location)
            .map(|(_, bytes)| bytes.clone())
    }

    fn outside<T>(&self, job: impl FnOnce(&dyn Resolver) -> T) -> T {
        job(self
            .options
            .resolver
            .as_deref()
            .unwrap_or(&odd_runtime::resolve::Files::anywhere()))
    }

    fn note(&self, location: String) {
        if !is_url(&location) {
            self.opened
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(location);
        }
    }
}

impl Resolver for Door {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        let location = self.locate(location);
        if let Some(bytes) = self.in_memory(&location) {
            return Ok(Box::new(io::Cursor::new(bytes.to_vec())));
        }
        let file = self.outside(|resolver| resolver.open(&location))?;
        self.note(location);
        Ok(file)
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        let location = self.locate(location);
        if self.in_memory(&location).is_some() {
            return None;
        }
        let folder = format!("{}/", location.trim_end_matches('/'));
        let held: IndexSet<_> = self
            .options
            .files
            .iter()
            .map(|(name, _)| name)
            .filter(|name| name.starts_with(&folder))
            .collect();
        if !held.is_empty() {
            return Some(Ok(held.sorted_by(Ord::cmp).cloned().collect()));
        }
        let files = self.outside(|resolver| resolver.list(&location))?;
        self.note(location);
        Some(files)
    }
}
