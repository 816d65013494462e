//! `oddc.toml`: the settings of a project, the schemas of its documents, and its outputs.
//!
//! The file may have come with a stranger's repository. So it names no file outside its own folder,
//! raises no limit, and has its URLs downloaded only with the user's consent.

mod keys;
mod patterns;
mod read;
mod table;

use std::path::{Path, PathBuf};

use odd_runtime::resolve::is_url;
use odd_runtime::{Diagnostic, Span};

use crate::settings::Settings;
use patterns::Pattern;
use table::Located;

pub(crate) const FILE_NAME: &str = "oddc.toml";

/// The code of what is wrong with the file.
const CODE: &str = "project-file";

/// What one `oddc.toml` says. Its paths start where the caller's do.
#[derive(Debug)]
pub struct Config {
    folder: PathBuf,
    source: Option<PathBuf>,
    pub(crate) catalogs: Vec<PathBuf>,
    schema_spec: Option<String>,
    lang: Option<String>,
    /// Each name with its value.
    pub(crate) parameters: Vec<(Located, String)>,
    ignored: Vec<String>,
    excluded: Vec<Pattern>,
    urls: Vec<String>,
    associations: Vec<Association>,
    outputs: Vec<Output>,
}

/// An entry `[[validate]]`: some documents, and their schemas.
#[derive(Debug)]
pub(crate) struct Association {
    /// Each with the way that it is written.
    files: Vec<(Pattern, Located)>,
    /// Without any, each document names its own.
    pub(crate) schemas: Vec<PathBuf>,
    pub(crate) phase: Option<String>,
    pub(crate) span: Span,
}

/// An entry `[[compile]]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The schema; later inputs overlay earlier ones.
    pub inputs: Vec<PathBuf>,
    /// The file or folder to write.
    pub path: PathBuf,
    /// `rnc`, `rng`, `xsd`, `sch`, `odd`, `json`, `html` or `rust`.
    pub format: &'static str,
    /// The name of a Rust crate, in place of the schema's.
    pub crate_name: Option<String>,
    /// Whether RELAX NG in several files is converted to one file.
    pub is_flat: bool,
    /// The style sheets to add to a site.
    pub css: Vec<PathBuf>,
}

/// What `oddc.toml` says of a file or folder, for whoever looks for documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// It is excluded, or it is the source, a catalog, a schema or an output.
    Excluded,
    /// A pattern such as `*.txt` makes it a document, whatever its extension.
    Document,
    /// It is a document if it has the extension of one.
    Candidate,
    /// The project lists its documents, and this is not among them.
    Unlisted,
}

impl Config {
    /// The folder that the file is in. The empty path is the working folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The file itself.
    pub fn path(&self) -> PathBuf {
        self.folder.join(FILE_NAME)
    }

    /// What is to be compiled.
    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The inputs of each output, once.
    pub fn compiled_schemas(&self) -> Vec<&[PathBuf]> {
        distinct(self.outputs.iter().map(|output| &output.inputs[..]))
    }

    /// The schemas of each set of documents, once.
    pub fn document_schemas(&self) -> Vec<&[PathBuf]> {
        let lists = self.associations.iter().map(|entry| &entry.schemas[..]);
        distinct(lists.filter(|schemas| !schemas.is_empty()))
    }

    /// The user's settings, and this file's where those are silent.
    pub(crate) fn beneath(&self, settings: &Settings) -> Settings {
        let mut merged = settings.clone();

        merged.source = merged.source.or_else(|| self.source.clone());
        merged.schema_spec = merged.schema_spec.or_else(|| self.schema_spec.clone());
        merged.lang = merged.lang.or_else(|| self.lang.clone());
        merged.catalogs.extend_from_slice(&self.catalogs);
        merged.ignored.extend_from_slice(&self.ignored);

        let own = self.parameters.iter();
        let own = own.map(|(name, value)| (name.text.clone(), value.clone()));
        merged.parameters.splice(..0, own);

        merged
    }

    /// An error in the file as a whole.
    pub(crate) fn fault(&self, message: String) -> Diagnostic {
        error(Span::file(self.path().to_string_lossy()), message)
    }

    /// The URL of the source, if it has one.
    pub(crate) fn source_url(&self) -> Option<String> {
        self.source.as_deref().and_then(url)
    }

    /// The URL prefixes that it lists, and the URLs that it names.
    pub(crate) fn urls(&self) -> Vec<String> {
        let named = self.inputs().filter_map(|input| url(input));
        self.urls.iter().cloned().chain(named).collect()
    }

    /// All that it names to be read.
    fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let of_documents = self.associations.iter().flat_map(|entry| &entry.schemas);
        let of_outputs = self.outputs.iter().flat_map(|output| &output.inputs);

        let general = self.source.iter().chain(&self.catalogs);
        general.chain(of_documents).chain(of_outputs)
    }

    /// `inside` is the path of a file or folder, from the folder of this file.
    pub(crate) fn listing(&self, inside: &Path) -> Listing {
        let path = self.folder.join(inside);
        let outputs = self.outputs.iter().map(|output| &output.path);
        let is_own = self
            .inputs()
            .chain(outputs)
            .any(|own| own.strip_prefix(".").unwrap_or(own) == path);

        if is_own || self.excluded.iter().any(|pattern| pattern.matches(inside)) {
            return Listing::Excluded;
        }

        let mut patterns = self.associations.iter().flat_map(|entry| &entry.files);
        if self.spells_out(inside) {
            Listing::Document
        } else if self.associations.is_empty()
            || patterns.any(|(pattern, _)| pattern.covers(inside))
        {
            Listing::Candidate
        } else {
            Listing::Unlisted
        }
    }

    /// Whether a pattern of documents names the file at `inside`, or its extension.
    pub(crate) fn spells_out(&self, inside: &Path) -> bool {
        let mut patterns = self.associations.iter().flat_map(|entry| &entry.files);
        patterns.any(|(pattern, _)| pattern.spells_out(inside))
    }

    /// The entries that give schemas to the document at `inside`.
    pub(crate) fn associations_for(&self, inside: &Path) -> impl Iterator<Item = &Association> {
        self.associations.iter().filter(move |entry| {
            let mut patterns = entry.files.iter();
            !entry.schemas.is_empty() && patterns.any(|(pattern, _)| pattern.covers(inside))
        })
    }

    /// A warning for each pattern of documents that covers none of these, which are paths that start
    /// with [`Self::folder`]. A slip in a pattern would otherwise leave documents unchecked.
    pub fn idle_patterns(&self, documents: &[PathBuf]) -> Vec<Diagnostic> {
        let inside = documents
            .iter()
            .map(|path| path.strip_prefix(&self.folder).unwrap_or(path));
        let mut warnings = Vec::new();

        for (pattern, written) in self.associations.iter().flat_map(|entry| &entry.files) {
            if !inside.clone().any(|path| pattern.covers(path)) {
                let message = format!("`{}` matches no document", written.text);
                warnings.push(Diagnostic::warning(CODE, written.span.clone(), message));
            }
        }
        warnings
    }
}

fn url(name: &Path) -> Option<String> {
    let name = name.to_string_lossy();
    (is_url(&name) && !name.starts_with("tei:")).then(|| name.into_owned())
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut distinct = Vec::new();

    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(CODE, span, message)
}
