//! The read policy: which files the user's own schemas, a document, and a schema that a document
//! names may each make oddc read.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_compiler::Catalog;
use odd_runtime::resolve::is_url;
use odd_runtime::{Resolver, Setting};

use crate::environment::Environment;

type Opened = io::Result<Box<dyn Read + Send>>;

/// For the schemas that the user names. They may read any file and download any URL.
pub(crate) struct TrustedAccess(pub(crate) Arc<dyn Environment>);

impl Resolver for TrustedAccess {
    fn open(&self, location: &str) -> Opened {
        if is_url(location) {
            self.0.fetch(location, true)
        } else {
            self.0.open(location)
        }
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        self.0.list(location)
    }
}

/// For a document, with its inclusions and the files that rules open for it.
pub(crate) struct DocumentAccess<'a> {
    pub(crate) environment: &'a dyn Environment,
    pub(crate) catalog: &'a Catalog,
    /// The folders that every document may read.
    pub(crate) shared_folders: &'a [PathBuf],
    /// `None` for a document that is not a file.
    pub(crate) own_folder: Option<&'a Path>,
}

impl Resolver for DocumentAccess<'_> {
    fn open(&self, location: &str) -> Opened {
        // What a catalog maps to is the user's choice, and may lie anywhere.
        if let Some(mapped) = self.catalog.map(location) {
            refuse_url(&mapped)?;
            return self.environment.open(&mapped);
        }

        let shared = self.shared_folders.iter().map(PathBuf::as_path);
        open_within(self.environment, location, shared.chain(self.own_folder))
    }
}

/// For a schema that a document names. It may have come with a stranger's document, so it is not
/// trusted.
pub(crate) struct NamedSchemaAccess {
    pub(crate) environment: Arc<dyn Environment>,
    /// `None` allows every file.
    pub(crate) folders: Option<Vec<PathBuf>>,
    pub(crate) allow_network: bool,
}

impl Resolver for NamedSchemaAccess {
    fn open(&self, location: &str) -> Opened {
        if is_url(location) {
            return match self.environment.fetch(location, self.allow_network) {
                Err(_) if !self.allow_network => Err(not_downloaded(location)),
                opened => opened,
            };
        }

        match &self.folders {
            Some(folders) => open_within(
                &*self.environment,
                location,
                folders.iter().map(PathBuf::as_path),
            ),
            None => self.environment.open(location),
        }
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        // If it is not allowed, the attempt to open it as a file says so.
        if let Some(folders) = &self.folders {
            require_within(
                &*self.environment,
                location,
                folders.iter().map(PathBuf::as_path),
            )
            .ok()?;
        }
        self.environment.list(location)
    }
}

fn open_within<'a>(
    environment: &dyn Environment,
    location: &str,
    folders: impl Iterator<Item = &'a Path>,
) -> Opened {
    require_within(environment, location, folders)?;

    if environment.is_special_file(Path::new(location)) {
        return Err(io::Error::other("it is not a regular file"));
    }
    environment.open(location)
}

/// Fails unless `location` really lies in one of the folder trees.
fn require_within<'a>(
    environment: &dyn Environment,
    location: &str,
    folders: impl Iterator<Item = &'a Path>,
) -> io::Result<()> {
    refuse_url(location)?;

    // A file that is not there is judged by the nearest folder that is, so that "not found" never
    // reveals what lies outside.
    let nearest = Path::new(location)
        .ancestors()
        .find_map(|path| environment.real_path(path));

    let mut allowed = folders.filter_map(|folder| environment.real_path(folder));
    if nearest.is_some_and(|real| allowed.any(|folder| real.starts_with(folder))) {
        return Ok(());
    }

    let why = format!(
        "it is outside the document's folder; allow its folder with {}",
        Setting::AllowRead
    );
    Err(io::Error::new(io::ErrorKind::PermissionDenied, why))
}

fn refuse_url(location: &str) -> io::Result<()> {
    if !is_url(location) {
        return Ok(());
    }

    let why = format!(
        "it is a URL, and only local files are read; map it to a file with {}",
        Setting::Catalog
    );
    Err(io::Error::new(io::ErrorKind::PermissionDenied, why))
}

fn not_downloaded(url: &str) -> io::Error {
    let other_cure = if url.ends_with("/p5subset.xml") {
        format!(
            "run `oddc check` on the ODD once, which fetches TEI, \
             or pass a copy as {} p5subset.xml",
            Setting::Source
        )
    } else {
        format!(
            "map the URL to a file with {}, or name the schema with {}",
            Setting::Catalog,
            Setting::Schema
        )
    };

    let rule = format!(
        "nothing is downloaded for a document unless you pass {}",
        Setting::AllowNetwork
    );
    io::Error::other(format!("{rule}; or {other_cure}"))
}
