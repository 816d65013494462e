//! What a document may make oddc read.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use odd_compiler::Catalog;
use odd_runtime::Resolver;
use odd_runtime::resolve::{Files, is_url};

use crate::arguments::Validate;

/// What the command line allows to every document.
pub(super) struct Access {
    /// The folders named as PATH or with `--allow-read`.
    folders: Vec<PathBuf>,
    pub(super) catalog: Catalog,
}

impl Access {
    pub(super) fn new(arguments: &Validate, catalog: Catalog) -> Self {
        let named = arguments.paths.iter().filter(|path| path.is_dir());
        Self {
            folders: named.chain(&arguments.allow_read).cloned().collect(),
            catalog,
        }
    }

    /// The allowed folders, and those in which these files lie.
    pub(super) fn beside<'a>(&'a self, files: impl IntoIterator<Item = &'a Path>) -> Files {
        let own = files.into_iter().filter_map(Path::parent);
        own.chain(self.folders.iter().map(PathBuf::as_path))
            .fold(Files::nowhere(), Files::and)
    }

    /// For the document at `path`; standard input has no folder of its own.
    pub(super) fn for_document<'a>(&'a self, path: Option<&'a Path>) -> impl Resolver + 'a {
        ForDocument { access: self, path }
    }
}

struct ForDocument<'a> {
    access: &'a Access,
    path: Option<&'a Path>,
}

impl Resolver for ForDocument<'_> {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        match self.access.catalog.map(location) {
            Some(mapped) => Files::anywhere().open(&mapped),
            None => self.access.beside(self.path).open(location),
        }
    }
}

/// For a schema that a document names, which may read no more than the document may.
pub(super) struct ForModel {
    pub(super) files: Files,
    pub(super) allow_network: bool,
}

impl Resolver for ForModel {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        if !is_url(location) {
            return self.files.open(location);
        }

        let opened = crate::sources::resolver(!self.allow_network).open(location);
        if self.allow_network {
            return opened;
        }

        let cure = if location.ends_with("/p5subset.xml") {
            "or run `oddc check` on the ODD once, which fetches TEI, or pass a copy as --source p5subset.xml"
        } else {
            "or map the URL to a file with --catalog, or name the schema with --schema"
        };
        let refusal =
            format!("nothing is downloaded for a document unless you pass --allow-network; {cure}");
        opened.map_err(|_| io::Error::other(refusal))
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        self.files.list(location)
    }
}
