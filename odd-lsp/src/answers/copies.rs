//! Files for the schemas that have none: those at URLs, and the built-in ones.
//!
//! A client can show only a file. The one in the cache of downloads will not do, since an edit
//! would change it for every project.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{fs, io};

use odd_project::internal::editor::Source;
use tempfile::TempDir;

use crate::uris::{file_of, uri_of};

/// A temporary folder with the copies, which is made for the first of them.
#[derive(Default)]
pub(crate) struct Copies {
    folder: OnceLock<TempDir>,
    /// Held while a copy is made, so that no thread names one that is half written.
    writing: Mutex<()>,
}

impl Copies {
    /// The path of a read-only copy.
    pub(super) fn of(&self, source: &Source) -> io::Result<PathBuf> {
        let _writing = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        let top = match self.folder.get() {
            Some(top) => top,
            None => {
                let made = TempDir::with_prefix("oddc-")?;
                self.folder.get_or_init(|| made)
            }
        };

        let mut hasher = DefaultHasher::new();
        source.file().hash(&mut hasher);
        source.text().len().hash(&mut hasher);
        let folder = top.path().join(format!("{:x}", hasher.finish()));
        let path = folder.join(file_name_for(&source.file().to_string_lossy()));

        if !path.is_file() {
            fs::create_dir_all(folder)?;
            fs::write(&path, source.text())?;

            let mut permissions = path.metadata()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions)?;
        }
        Ok(path)
    }

    /// Whether a file that the client has opened is one of the copies.
    pub(crate) fn holds(&self, file: &Path) -> bool {
        let folder = self.folder.get();
        folder.is_some_and(|folder| file.starts_with(file_of(&uri_of(folder.path()))))
    }
}

/// The last step of a URL, as a name that every system allows.
fn file_name_for(url: &str) -> String {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    let last_step = path.rsplit(['/', '\\', ':']).next().unwrap_or(path);

    let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    let name = last_step.replace(|c| !is_plain(c), "");
    match name.trim_matches('.') {
        "" => "schema.xml".to_owned(),
        name if name.contains('.') => name.to_owned(),
        name => format!("{name}.xml"),
    }
}
