//! What the passes share: the options, access to files, and the diagnostics so far.

mod file_access;

use std::borrow::Cow;
use std::io::Read;
use std::sync::Arc;

use indexmap::IndexSet;
use odd_runtime::dom::Document;
use odd_runtime::resolve::is_url;
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostic, Diagnostics, Limits, Resolver, Severity, Span};

use crate::catalog::Catalog;
use crate::files::unreadable;
use file_access::FileAccess;

/// The settings of a [`Compiler`](crate::Compiler).
#[derive(Clone, Default)]
pub(crate) struct Options {
    /// The specs that ODDs customize: a path, a URL, `tei:VERSION` or a built-in name.
    pub(crate) source: Option<String>,
    /// The ident of the `schemaSpec` to compile.
    pub(crate) schema_spec: Option<String>,
    /// The language of the prose, and of Schematron's diagnostics.
    pub(crate) lang: Option<String>,
    /// The Schematron phase.
    pub(crate) phase: Option<String>,
    /// Names of Schematron's global variables, each with its value.
    pub(crate) parameters: Vec<(String, String)>,
    pub(crate) limits: Limits,
    pub(crate) catalog: Catalog,
    /// Local files, unless set.
    pub(crate) resolver: Option<Arc<dyn Resolver>>,
    /// A later one hides an earlier one of the same name.
    pub(crate) files: Vec<FileInMemory>,
}

/// A file that the caller has supplied.
#[derive(Clone)]
pub(crate) struct FileInMemory {
    pub(crate) name: String,
    pub(crate) content: Arc<Cow<'static, [u8]>>,
}

/// The state of one compilation.
pub(crate) struct Context {
    pub(crate) options: Arc<Options>,
    files: FileAccess,
    diagnostics: IndexSet<Diagnostic>,
    errors: usize,
}

impl Context {
    pub(crate) fn new(options: Arc<Options>) -> Self {
        Self {
            files: FileAccess::new(options.clone()),
            options,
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
            if diagnostic.is_error() && diagnostic.code() != "limit" {
                self.report(diagnostic.with_severity(Severity::Warning));
            } else {
                self.report(diagnostic);
            }
        }
        outcome
    }

    /// How many errors were reported so far. A pass compares it before and after.
    pub(crate) fn error_count(&self) -> usize {
        self.errors
    }

    pub(crate) fn take_diagnostics(&mut self) -> Diagnostics {
        let diagnostics = std::mem::take(&mut self.diagnostics).into_iter();
        let advised = diagnostics.map(|diagnostic| self.with_advice(diagnostic));
        advised.collect::<Vec<_>>().into()
    }

    /// Adds what the resolver knows about the download that an error is in, or that it quotes.
    fn with_advice(&self, diagnostic: Diagnostic) -> Diagnostic {
        if !diagnostic.is_error() {
            return diagnostic;
        }

        let quoted = diagnostic.message().split('`').skip(1).step_by(2);
        let locations = diagnostic.span().file.as_deref().into_iter().chain(quoted);
        let mut urls = locations.filter(|location| is_url(location));
        let Some(advice) = urls.find_map(|url| self.files.advice(url)) else {
            return diagnostic;
        };

        let help = match diagnostic.help() {
            Some(help) if help.contains(&advice) => return diagnostic,
            Some(help) => format!("{help}; {advice}"),
            None => advice,
        };
        diagnostic.with_help(help)
    }

    /// The resolver with catalogs and in-memory files applied, which notes what is opened.
    pub(crate) fn resolver(&self) -> &dyn Resolver {
        &self.files
    }

    /// The local files and folders read so far.
    pub(crate) fn files_read(&self) -> Vec<String> {
        self.files.opened().iter().cloned().collect()
    }

    /// Where `location` really is: `tei:VERSION` becomes a URL, catalogs map URLs to files, and
    /// redirects count once it has been opened. Spans name this, and relative references start
    /// from it.
    pub(crate) fn locate(&self, location: &str) -> String {
        self.files.locate(location)
    }

    /// Whether `name` is that of a file in memory, and so is not relative to anything.
    pub(crate) fn is_built_in(&self, name: &str) -> bool {
        !name.contains(['.', '/']) && self.files.in_memory(name).is_some()
    }

    /// The bytes at a location (see [`odd_runtime::resolve::join`]) that is named at `from`.
    pub(crate) fn read_bytes(&mut self, location: &str, from: &Span) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = self
            .files
            .open(location)
            .and_then(|mut file| file.read_to_end(&mut bytes));

        if let Err(error) = read {
            self.report(unreadable(location, from, &error));
            return None;
        }
        Some(bytes)
    }

    /// The XML at a location that is named at `from`, with its inclusions made.
    pub(crate) fn read_xml(&mut self, location: &str, from: &Span) -> Option<Document> {
        let bytes = self.read_bytes(location, from)?;
        let parsed = self.parse_xml(&bytes, &self.locate(location));
        self.ok(parsed)
    }

    /// Parses XML and makes its inclusions. Warnings are recorded, but an error is returned.
    pub(crate) fn parse_xml(
        &mut self,
        bytes: &[u8],
        location: &str,
    ) -> Result<Document, Diagnostic> {
        let mut reader = Reader::new(bytes)
            .location(location)
            .resolver(&self.files)
            .xinclude(true)
            .limits(self.options.limits);

        let document = Document::read(&mut reader)?;
        self.diagnostics.extend(reader.take_warnings());
        Ok(document)
    }
}

/// A pass that fails must say why. If one ever does not, that still must not look like success.
pub(crate) fn gave_up(mut diagnostics: Diagnostics) -> Diagnostics {
    let message = "compilation stopped without naming a cause";
    diagnostics.push(Diagnostic::error("internal", Span::default(), message));
    diagnostics
}
