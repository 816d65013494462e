//! What a project needs from the world outside: files, downloads and the time.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use odd_runtime::Resolver;
use odd_runtime::resolve::Files;

/// The files and the clock of a front end.
///
/// As a [`Resolver`] it opens any path that it is asked for. The project decides beforehand which
/// paths a document may ask for.
pub trait Environment: Resolver {
    /// The present, for rules that call `current-date()`.
    fn now(&self) -> SystemTime;

    /// Where a file or folder really is, after `..` and symbolic links; `None` if it does not
    /// exist. The empty path is the working folder.
    ///
    /// A document may read a file whose real path starts with that of an allowed folder.
    fn real_path(&self, path: &Path) -> Option<PathBuf>;

    /// Whether `path` is a pipe, a device or a folder. Reading one could block for ever, so a
    /// document may not name one.
    fn is_special_file(&self, path: &Path) -> bool {
        let _ = path;
        false
    }

    /// Opens a schema at a URL. Unless `may_download`, only a copy that is at hand will do.
    fn fetch(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        let _ = (url, may_download);
        Err(io::Error::other(
            "it is a URL, and nothing can be downloaded here",
        ))
    }

    /// Whether the user has consented to the download of this very URL, whatever the settings say.
    fn has_consent(&self, url: &str) -> bool {
        let _ = url;
        false
    }

    /// Like [`Self::fetch`], for a file of any kind that a rule reads. If the server says that there
    /// is no such file, the error is of the kind [`io::ErrorKind::NotFound`].
    fn fetch_data(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        self.fetch(url, may_download)
    }

    /// Where redirects have led, if [`Self::fetch`] has opened `url`. Relative references in the
    /// schema start from there, and `fetch` must open that URL too.
    fn final_url(&self, url: &str) -> Option<String> {
        let _ = url;
        None
    }

    /// What to tell the user along with an error in the schema that [`Self::fetch`] has opened,
    /// such as that it is a cached copy and how to renew that.
    fn advice_on_copy(&self, url: &str) -> Option<String> {
        let _ = url;
        None
    }
}

/// This machine's files and clock, with no network.
#[derive(Clone, Copy, Debug, Default)]
pub struct LocalFiles;

impl Resolver for LocalFiles {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        Files::anywhere().open(location)
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        Files::anywhere().list(location)
    }
}

impl Environment for LocalFiles {
    fn now(&self) -> SystemTime {
        SystemTime::now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        Path::new(".").join(path).canonicalize().ok()
    }

    fn is_special_file(&self, path: &Path) -> bool {
        path.metadata().is_ok_and(|metadata| !metadata.is_file())
    }
}
