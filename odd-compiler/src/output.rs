//! Writes files and folders whole or not at all.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::{fs, iter};

use odd_runtime::{Diagnostic, Span};
use tempfile::TempPath;

/// Lists what was written to a folder, so that the next run removes its own stale files and no others.
const MANIFEST: &str = ".oddc-files";

/// The files of an output that is a folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Folder {
    files: BTreeMap<String, String>,
}

impl Folder {
    /// Adds or replaces a file. `path` is relative, with `/` between its parts.
    pub fn insert(&mut self, path: impl Into<String>, text: impl Into<String>) {
        self.files.insert(path.into(), text.into());
    }

    /// The text of one file.
    pub fn get(&self, path: &str) -> Option<&str> {
        self.files.get(path).map(String::as_str)
    }

    /// Each file's relative path and text, in order of path.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files
            .iter()
            .map(|(path, text)| (path.as_str(), text.as_str()))
    }

    /// The files in `folder` that [`Self::write`] would create, change or remove.
    pub fn outdated(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Diagnostic> {
        Ok(self
            .changes(folder.as_ref(), &self.manifest())?
            .into_iter()
            .map(|(path, _)| path)
            .collect())
    }

    /// Brings `folder` up to date, and returns the files that it created, changed or removed.
    ///
    /// Unchanged files are not touched. Of the other files there, only those that an earlier call
    /// wrote are removed. No file is replaced until all the new ones are on disk.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Diagnostic> {
        let (folder, manifest) = (folder.as_ref(), self.manifest());
        let (changes, is_new) = (self.changes(folder, &manifest)?, !folder.exists());
        let staged = changes
            .iter()
            .map(|(path, text)| text.map(|text| stage(path, text.as_bytes())).transpose());
        let staged = staged.collect::<Result<Vec<_>, _>>().inspect_err(|_| {
            changes
                .iter()
                .for_each(|(path, _)| remove_empty_folders(path, folder));
            _ = is_new.then(|| fs::remove_dir(folder));
        })?;
        for ((path, _), staged) in iter::zip(&changes, staged) {
            match staged {
                Some(staged) => commit(staged, path)?,
                None => {
                    fs::remove_file(path).map_err(|error| unwritable(path, &error))?;
                    remove_empty_folders(path, folder);
                }
            }
        }
        Ok(changes.into_iter().map(|(path, _)| path).collect())
    }

    fn manifest(&self) -> String {
        let header =
            "# oddc files 1: written by oddc, which removes those that it no longer writes.";
        iter::once(header)
            .chain(self.files.keys().map(String::as_str))
            .flat_map(|line| [line, "\n"])
            .collect()
    }

    /// Each path with its new text, or with `None` if it is stale. Removals come first, since on
    /// some file systems `a` and `A` are one file; the manifest is last.
    fn changes<'a>(
        &'a self,
        folder: &Path,
        manifest: &'a str,
    ) -> Result<Vec<(PathBuf, Option<&'a str>)>, Diagnostic> {
        let earlier = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
        let stale = earlier
            .lines()
            .skip(1)
            .filter(|path| stays_inside(path) && !self.files.contains_key(*path));
        let mut changes: Vec<_> = stale
            .map(|path| (folder.join(path), None))
            .filter(|(path, _)| path.is_file())
            .collect();
        for (path, text) in self.files().chain([(MANIFEST, manifest)]) {
            if !stays_inside(path) {
                return Err(unwritable(
                    Path::new(path),
                    &io::Error::other("it is outside the output folder"),
                ));
            }
            let path = folder.join(path);
            if !holds(&path, text.as_bytes()) {
                changes.push((path, Some(text)));
            }
        }
        Ok(changes)
    }
}

/// Writes a file whole or not at all, unless it holds `text` already. Returns whether it changed.
pub fn write_file(path: impl AsRef<Path>, text: &str) -> Result<bool, Diagnostic> {
    let path = path.as_ref();
    // A device or a pipe is written to, not replaced.
    if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, text)
            .map(|()| true)
            .map_err(|error| unwritable(path, &error));
    }
    if holds(path, text.as_bytes()) {
        return Ok(false);
    }
    // A symbolic link stays one.
    let path = if path.is_symlink() {
        path.canonicalize().unwrap_or_else(|_| path.into())
    } else {
        path.into()
    };
    commit(stage(&path, text.as_bytes())?, &path).map(|()| true)
}

fn stays_inside(path: &str) -> bool {
    !path.is_empty()
        && Path::new(path)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|old| old == bytes)
}

/// Writes a temporary file beside `path`, which is removed when it is dropped.
fn stage(path: &Path, bytes: &[u8]) -> Result<TempPath, Diagnostic> {
    let staged = || {
        let folder = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        // Made by hand, because a temporary file would be readable by its owner alone.
        let mut file = tempfile::Builder::new()
            .prefix(".oddc-")
            .make_in(folder, |path| fs::File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        if let Ok(old) = fs::metadata(path) {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(file.into_temp_path())
    };
    staged().map_err(|error| unwritable(path, &error))
}

fn commit(staged: TempPath, path: &Path) -> Result<(), Diagnostic> {
    staged
        .persist(path)
        .map_err(|error| unwritable(path, &error.error))
}

fn remove_empty_folders(file: &Path, top: &Path) {
    for folder in file.ancestors().skip(1).take_while(|folder| *folder != top) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(
        "unwritable-file",
        Span::default(),
        format!("cannot write `{}`: {error}", path.display()),
    )
}
