//! Writes files and folders whole or not at all.
//!
//! Emitters do no I/O: they return text, a [`FileSet`] or a [`Folder`], and this module puts that
//! on disk. A file that is up to date is not touched, so that build tools see no change.

mod file_set;
mod manifest;
mod offered;
pub(crate) mod seal;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::{fs, iter};

use odd_runtime::internal::draft::{Draft, is_special_file};
use odd_runtime::{Diagnostic, Span};

pub use file_set::FileSet;
use manifest::{Detail, Manifest};

/// An output that is one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// RELAX NG, compact syntax.
    Rnc,
    /// RELAX NG, XML syntax.
    Rng,
    /// ISO Schematron.
    Sch,
    /// A compiled ODD, which can be the source of another.
    Odd,
    /// The resolved specs.
    Json,
}

/// The files of an output that is a folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Folder {
    files: BTreeMap<String, String>,
    /// The files that are not text.
    binary_files: BTreeMap<String, Vec<u8>>,
    /// Those of the files that give way to the user's own.
    offered: BTreeSet<String>,
}

/// A file on disk that is out of date.
struct Change<'a> {
    relative: &'a str,
    path: PathBuf,
    /// What it must hold, or `None` if it is stale and must be removed.
    content: Option<&'a [u8]>,
}

/// A file of the user's that stands where one of a [`Folder`] belongs.
pub(crate) struct Conflict {
    pub(crate) path: PathBuf,
    /// Why it is the user's, as a clause about "it".
    pub(crate) why: &'static str,
}

impl Folder {
    /// Adds or replaces a file. `path` is relative, with `/` between its parts.
    pub fn insert(&mut self, path: impl Into<String>, text: impl Into<String>) {
        let path = path.into();
        self.binary_files.remove(&path);
        self.files.insert(path, text.into());
    }

    /// Adds a copy of a file, which may or may not be text.
    pub(crate) fn insert_copy(&mut self, path: String, content: Vec<u8>) {
        match String::from_utf8(content) {
            Ok(text) => self.insert(path, text),
            Err(error) => _ = self.binary_files.insert(path, error.into_bytes()),
        }
    }

    /// Adds a README or a licence file at the top. It is not written where the user has their own.
    pub(crate) fn offer(&mut self, name: &str, text: impl Into<String>) {
        self.insert(name, text);
        self.offered.insert(name.to_owned());
    }

    /// The text of one file.
    pub fn get(&self, path: &str) -> Option<&str> {
        self.files.get(path).map(String::as_str)
    }

    /// Each text file's relative path and text, in order of path.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files
            .iter()
            .map(|(path, text)| (path.as_str(), text.as_str()))
    }

    /// The relative path and bytes of every file: those of [`Self::files`], and then those that
    /// are not text, such as the images of a site.
    pub fn contents(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let binary = self.binary_files.iter();
        self.files()
            .map(|(path, text)| (path, text.as_bytes()))
            .chain(binary.map(|(path, bytes)| (path.as_str(), bytes.as_slice())))
    }

    /// The files in `folder` that [`Self::write`] would create, change or remove.
    pub fn outdated(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Diagnostic> {
        let folder = folder.as_ref();
        let earlier = Manifest::read(folder);
        let wanted = self.wanted_in(folder, &earlier, Detail::Names);
        let manifest = Manifest::text(wanted.contents(), Detail::Names);

        let changes = wanted.changes(folder, &earlier, &manifest, Detail::Names)?;
        Ok(changes.into_iter().map(|change| change.path).collect())
    }

    /// Brings `folder` up to date, and returns the files that it created, changed or removed.
    ///
    /// Unchanged files are not touched. Of the other files there, only those that an earlier call
    /// wrote are removed. No file is replaced until all the new ones are on disk.
    ///
    /// This is for a folder that holds generated files alone: a file that has the name of a new one
    /// is replaced, whoever wrote it, unless it is a crate's README or licence. For a folder that a
    /// user names, take [`SafeWriter`](crate::SafeWriter).
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Diagnostic> {
        let folder = folder.as_ref();
        let earlier = Manifest::read(folder);
        let wanted = self.wanted_in(folder, &earlier, Detail::Names);
        let manifest = Manifest::text(wanted.contents(), Detail::Names);

        let changes = wanted.changes(folder, &earlier, &manifest, Detail::Names)?;
        apply(changes, folder)
    }

    /// As [`Self::write`], but only if `approve` accepts the loss of the user's files. It records
    /// checksums, by which the next call knows what was edited.
    pub(crate) fn write_approved(
        &self,
        folder: &Path,
        approve: impl FnOnce(&[Conflict]) -> Result<(), Diagnostic>,
    ) -> Result<Vec<PathBuf>, Diagnostic> {
        let earlier = Manifest::read(folder);
        let wanted = self.wanted_in(folder, &earlier, Detail::Checksums);
        let manifest = Manifest::text(wanted.contents(), Detail::Checksums);
        let changes = wanted.changes(folder, &earlier, &manifest, Detail::Checksums)?;

        approve(&conflicts(&changes, folder, &earlier))?;
        apply(changes, folder)
    }

    /// These files, without the offered ones that the user has their own of in `folder`.
    fn wanted_in(&self, folder: &Path, earlier: &Manifest, detail: Detail) -> Cow<'_, Self> {
        let is_own = |name: &str| {
            if earlier.lists(name) {
                return may_remove(folder, name, earlier, detail);
            }

            // The list may be lost. But a licence bears no mark, and the user's may read the same.
            let text = self.get(name);
            let is_same = text.is_some_and(|text| holds(&folder.join(name), text));
            let is_marked = text.is_some_and(|text| text.contains("@generated"));
            is_same && (is_marked || matches!(detail, Detail::Names))
        };

        let mut wanted = Cow::Borrowed(self);
        for name in &self.offered {
            if offered::is_declined(folder, name, is_own) {
                wanted.to_mut().files.remove(name);
            }
        }
        wanted
    }

    /// What must change in `folder`, in the order to do it.
    ///
    /// Removals come first, since on some file systems `a` and `A` are one file. The manifest is
    /// last.
    fn changes<'a>(
        &'a self,
        folder: &Path,
        earlier: &'a Manifest,
        manifest: &'a str,
        detail: Detail,
    ) -> Result<Vec<Change<'a>>, Diagnostic> {
        let mut changes = Vec::new();

        for relative in earlier.paths() {
            let is_wanted =
                self.files.contains_key(relative) || self.binary_files.contains_key(relative);
            if !is_wanted && may_remove(folder, relative, earlier, detail) {
                changes.push(Change {
                    relative,
                    path: folder.join(relative),
                    content: None,
                });
            }
        }
        let removals = changes.len();

        for (relative, content) in self
            .contents()
            .chain([(manifest::NAME, manifest.as_bytes())])
        {
            if !stays_inside(relative) {
                let error = io::Error::other("it is outside the output folder");
                return Err(unwritable(Path::new(relative), &error));
            }

            // Otherwise this would come to light only after other files were replaced.
            let path = folder.join(relative);
            if path.is_dir() && !path.is_symlink() {
                return Err(unwritable(&path, &io::Error::other("it is a folder")));
            }

            if !holds(&path, content) || goes_with(&changes[..removals], relative, &path) {
                changes.push(Change {
                    relative,
                    path,
                    content: Some(content),
                });
            }
        }

        Ok(changes)
    }
}

/// Whether a file that `earlier` lists is oddc's to remove. The list may have come with a
/// stranger's repository, so nothing outside the folder is.
fn may_remove(folder: &Path, relative: &str, earlier: &Manifest, detail: Detail) -> bool {
    // As `src//lib.rs`, a file that is still wanted would pass for a stale one.
    let is_alias = relative.split('/').any(|part| matches!(part, "" | "."));
    if is_alias || !stays_inside(relative) || is_behind_link(folder, relative) {
        return false;
    }

    match detail {
        Detail::Names if !earlier.has_checksum(relative) => folder.join(relative).is_file(),
        _ => earlier.vouches_for(folder, relative),
    }
}

/// The files that `changes` would replace, and that are not as oddc left them.
fn conflicts(changes: &[Change<'_>], folder: &Path, earlier: &Manifest) -> Vec<Conflict> {
    let removals = changes.partition_point(|change| change.content.is_none());
    let (removals, writes) = changes.split_at(removals);
    let mut conflicts = Vec::new();

    for change in writes {
        let relative = change.relative;
        let path = &change.path;

        let is_own = if relative == manifest::NAME {
            earlier.exists
        } else {
            earlier.vouches_for(folder, relative) || goes_with(removals, relative, path)
        };

        let why = if is_own {
            continue;
        } else if path.is_symlink() {
            "it is a symbolic link"
        } else if path.exists() && earlier.lists(relative) {
            "it has changed since oddc wrote it"
        } else if path.exists() {
            "oddc did not write it"
        } else if is_behind_link(folder, relative) {
            "its folder is a symbolic link"
        } else {
            continue;
        };

        let path = path.clone();
        conflicts.push(Conflict { path, why });
    }
    conflicts
}

/// Whether the file at `path` is one of `removals` under another name, as it is where the file
/// system ignores case.
fn goes_with(removals: &[Change<'_>], relative: &str, path: &Path) -> bool {
    let is_namesake = |removal: &Change<'_>| removal.relative.eq_ignore_ascii_case(relative);
    if !path.exists() || !removals.iter().any(is_namesake) {
        return false;
    }

    let Some(Ok(entries)) = path.parent().map(fs::read_dir) else {
        return false;
    };
    let mut names = entries.flatten().map(|entry| entry.file_name());
    !names.any(|name| Some(&*name) == path.file_name())
}

/// Whether one of the folders between `folder` and the file is a symbolic link.
fn is_behind_link(folder: &Path, relative: &str) -> bool {
    let mut between = Path::new(relative).ancestors().skip(1);
    between.any(|part| !part.as_os_str().is_empty() && folder.join(part).is_symlink())
}

/// Makes the changes, and returns their paths.
fn apply(changes: Vec<Change<'_>>, folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let drafts = stage_all(&changes, folder)?;

    for (Change { path, .. }, draft) in iter::zip(&changes, drafts) {
        match draft {
            Some(draft) => draft.commit().map_err(|error| unwritable(path, &error))?,
            None => {
                fs::remove_file(path).map_err(|error| unwritable(path, &error))?;
                remove_empty_folders(path, folder);
            }
        }
    }

    Ok(changes.into_iter().map(|change| change.path).collect())
}

/// Writes a file whole or not at all, unless it holds `text` already. Returns whether it changed.
///
/// It replaces any file. For a path that a user names, take [`SafeWriter`](crate::SafeWriter).
pub fn write_file(path: impl AsRef<Path>, text: &str) -> Result<bool, Diagnostic> {
    let path = path.as_ref();

    // A device or a pipe is written to, not replaced.
    if is_special_file(path) {
        fs::write(path, text).map_err(|error| unwritable(path, &error))?;
        return Ok(true);
    }
    if holds(path, text) {
        return Ok(false);
    }

    // A symbolic link stays one: the file at its end is replaced, and errors name that file.
    let target = if path.is_symlink() {
        path.canonicalize().unwrap_or_else(|_| path.into())
    } else {
        path.into()
    };
    stage(&target, text)
        .and_then(Draft::commit)
        .map_err(|error| unwritable(&target, &error))?;

    Ok(true)
}

/// Whether `path` is relative, and cannot lead out of a folder with `..`.
fn stays_inside(path: &str) -> bool {
    let mut parts = Path::new(path).components();
    !path.is_empty() && parts.all(|part| matches!(part, Component::Normal(_)))
}

/// Whether the file at `path` has exactly this content.
fn holds(path: &Path, content: impl AsRef<[u8]>) -> bool {
    let content = content.as_ref();
    let has_same_length = fs::metadata(path).is_ok_and(|file| file.len() == content.len() as u64);
    has_same_length && fs::read(path).is_ok_and(|old| old == content)
}

/// A draft for each change, or `None` for a removal. A failure leaves no draft and no new folder.
fn stage_all(changes: &[Change<'_>], folder: &Path) -> Result<Vec<Option<Draft>>, Diagnostic> {
    let folder_is_new = !folder.exists();
    let mut drafts = Vec::new();

    for Change { path, content, .. } in changes {
        match content.map(|content| stage(path, content)).transpose() {
            Ok(draft) => drafts.push(draft),
            Err(error) => {
                // The folders are not empty until the drafts are gone.
                drop(drafts);
                for change in changes {
                    remove_empty_folders(&change.path, folder);
                }
                if folder_is_new {
                    let _ = fs::remove_dir(folder);
                }

                return Err(unwritable(path, &error));
            }
        }
    }

    Ok(drafts)
}

/// Writes `content` to a draft for `path`, and makes the folders that it needs.
///
/// A symbolic link at `path` is not followed, since in an output folder it could lead outside.
fn stage(path: &Path, content: impl AsRef<[u8]>) -> io::Result<Draft> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }

    let (draft, mut file) = Draft::create_no_follow(path)?;
    file.write_all(content.as_ref())?;
    Ok(draft)
}

/// Removes the folders between `file` and `top`, innermost first, as long as they are empty.
fn remove_empty_folders(file: &Path, top: &Path) {
    for folder in file.ancestors().skip(1) {
        if folder == top || fs::remove_dir(folder).is_err() {
            break;
        }
    }
}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    let message = format!("cannot write `{}`: {error}", path.display());
    Diagnostic::error("unwritable-file", Span::default(), message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_file_is_replaced_unless_all_can_be() {
        let target = tempfile::tempdir().unwrap();
        fs::write(target.path().join("a"), "old").unwrap();
        fs::write(target.path().join("c"), "a file where a folder must be").unwrap();

        let mut folder = Folder::default();
        for path in ["a", "b/new", "c/new"] {
            folder.insert(path, "new");
        }

        assert!(folder.write(&target).is_err());
        assert!(holds(&target.path().join("a"), "old"));
        assert_eq!(fs::read_dir(&target).unwrap().count(), 2);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_followed_for_a_file_but_not_out_of_a_folder() {
        let scratch = tempfile::tempdir().unwrap();
        let outside = scratch.path().join("outside");
        let target = scratch.path().join("output");
        let link = target.join("link");
        fs::write(&outside, "old").unwrap();
        fs::create_dir(&target).unwrap();
        std::os::unix::fs::symlink(&outside, &link).unwrap();

        assert!(write_file(&link, "file").unwrap());
        assert!(link.is_symlink());
        assert!(holds(&outside, "file"));

        let mut folder = Folder::default();
        folder.insert("link", "folder");
        folder.write(&target).unwrap();
        assert!(holds(&link, "folder"));
        assert!(holds(&outside, "file"));
    }
}
