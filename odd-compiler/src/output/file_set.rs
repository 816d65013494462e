//! An output that is one file with others beside it.

use std::io;
use std::path::{Path, PathBuf};

use odd_runtime::internal::draft::is_special_file;
use odd_runtime::{Diagnostic, Diagnostics};

use super::{Change, Folder, Format, apply, holds, is_behind_link, stays_inside, unwritable};

/// A schema in several files: the main one, and the side files that it refers to.
///
/// [`SafeWriter::write_files`](crate::SafeWriter::write_files) puts it on disk.
#[derive(Clone, Debug)]
pub struct FileSet {
    pub(crate) path: PathBuf,
    pub(crate) main: String,
    /// That of the main file; `None` for XSD.
    pub(crate) format: Option<Format>,
    pub(crate) side_files: Folder,
    pub(crate) warnings: Diagnostics,
}

impl FileSet {
    /// A set without side files or warnings.
    pub(crate) fn new(path: &Path, format: Option<Format>, main: String) -> Self {
        Self {
            path: path.to_owned(),
            main,
            format,
            side_files: Folder::default(),
            warnings: Diagnostics::default(),
        }
    }

    /// The text of the main file.
    pub fn main(&self) -> &str {
        &self.main
    }

    /// The other files, with paths that start from the folder of the main one.
    pub fn side_files(&self) -> &Folder {
        &self.side_files
    }

    /// The warnings and notes about what the files say less exactly than the schema does.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Whether the side file at `relative` would be reached through a symbolic link, which could
    /// lead out of the folder.
    pub(crate) fn is_linked(&self, relative: &str) -> bool {
        self.folder().join(relative).is_symlink() || is_behind_link(self.folder(), relative)
    }

    /// Replaces no file until all the new ones are on disk, and returns those that changed.
    pub(crate) fn write(&self) -> Result<Vec<PathBuf>, Diagnostic> {
        let mut changes = Vec::new();
        for (relative, text) in self.side_files.files() {
            let path = self.folder().join(relative);
            if !stays_inside(relative) || is_behind_link(self.folder(), relative) {
                let why = "it may lie outside the folder of the output";
                return Err(unwritable(&path, &io::Error::other(why)));
            }
            changes.push(Change {
                relative,
                path,
                content: Some(text.as_bytes()),
            });
        }

        // As for a single file, a symbolic link that the user names stays one.
        let mut path = self.path.clone();
        if path.is_symlink() {
            path = path.canonicalize().unwrap_or(path);
        }
        changes.push(Change {
            relative: "",
            path,
            content: Some(self.main.as_bytes()),
        });

        for Change { path, .. } in &changes {
            if path.is_dir() || is_special_file(path) {
                return Err(unwritable(path, &io::Error::other("it is no plain file")));
            }
        }

        changes.retain(|change| !change.content.is_some_and(|text| holds(&change.path, text)));
        apply(changes, self.folder())
    }
}
