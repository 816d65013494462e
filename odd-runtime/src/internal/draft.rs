//! Writes a file whole or not at all: fills a new file beside it, and then renames that.
//!
//! The `tempfile` crate does this too, but would add eight crates, itself included, to every
//! generated one on Linux, and six on Windows.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// A new file beside its target, which takes the target's place when it is committed.
///
/// If it is dropped instead, it is removed. Fill the file, close it, and then commit. The draft
/// does not hold the file open, so any number of drafts can wait to be committed together.
#[derive(Debug)]
pub struct Draft {
    target: PathBuf,
    path: PathBuf,
    is_committed: bool,
}

impl Draft {
    /// Starts a draft for `target`, whose folder must exist. A file there keeps its permissions.
    ///
    /// If the target is a symbolic link, the file at its end is meant.
    pub fn create(target: &Path) -> io::Result<(Self, File)> {
        match target.canonicalize() {
            Ok(resolved) => Self::create_no_follow(&resolved),
            Err(_) => Self::create_no_follow(target),
        }
    }

    /// As [`Self::create`], but a symbolic link at `target` is itself replaced, and the file at
    /// its end is left alone.
    pub fn create_no_follow(target: &Path) -> io::Result<(Self, File)> {
        let (path, file) = create_beside(target)?;
        let draft = Self {
            target: target.to_owned(),
            path,
            is_committed: false,
        };

        // This comes before the content, so that a private file's text is never open to others.
        if let Ok(old) = fs::metadata(target) {
            file.set_permissions(old.permissions())?;
        }

        Ok((draft, file))
    }

    /// Puts the draft in the place of its target, in one step.
    pub fn commit(mut self) -> io::Result<()> {
        fs::rename(&self.path, &self.target)?;
        self.is_committed = true;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_committed {
            // The error that ended the writing is the one to report.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Whether `path` is a device, a pipe or anything else that exists and is no regular file.
///
/// Such a target must be written in place, since a draft would replace it with a file.
pub fn is_special_file(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|existing| !existing.is_file())
}

/// Creates a file under an unused name in the folder of `target`. A rename within one folder
/// never crosses file systems.
fn create_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    static COUNT: AtomicU64 = AtomicU64::new(0);

    loop {
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = target.with_file_name(format!(".oddc-{}-{number}.tmp", std::process::id()));

        match File::create_new(&path) {
            Ok(file) => return Ok((path, file)),
            // An earlier process with the same ID may have left this one behind.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) => return Err(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// An empty folder for one test, which is removed when it is dropped.
    struct Scratch(PathBuf);

    impl Scratch {
        fn new(test: &str) -> Self {
            let name = format!("oddc-draft-{}-{test}", std::process::id());
            let path = std::env::temp_dir().join(name);
            fs::create_dir(&path).unwrap();
            Self(path)
        }

        fn path(&self, name: &str) -> PathBuf {
            self.0.join(name)
        }

        fn file(&self, name: &str, text: &str) -> PathBuf {
            let path = self.path(name);
            fs::write(&path, text).unwrap();
            path
        }

        fn count(&self) -> usize {
            fs::read_dir(&self.0).unwrap().count()
        }
    }

    impl Drop for Scratch {
        fn drop(&mut self) {
            let _ = fs::remove_dir_all(&self.0);
        }
    }

    fn fill(created: io::Result<(Draft, File)>, text: &str) -> Draft {
        let (draft, mut file) = created.unwrap();
        file.write_all(text.as_bytes()).unwrap();
        draft
    }

    fn read(path: &Path) -> String {
        fs::read_to_string(path).unwrap()
    }

    #[test]
    fn the_target_changes_only_at_the_commit() {
        let folder = Scratch::new("commit");
        let target = folder.file("a", "old");

        let draft = fill(Draft::create(&target), "new");
        assert_eq!(read(&target), "old");

        draft.commit().unwrap();
        assert_eq!(read(&target), "new");
        assert_eq!(folder.count(), 1);
    }

    #[test]
    fn a_dropped_draft_leaves_nothing_behind() {
        let folder = Scratch::new("drop");
        let target = folder.file("a", "old");

        drop(fill(Draft::create(&target), "new"));

        assert_eq!(read(&target), "old");
        assert_eq!(folder.count(), 1);
    }

    #[test]
    fn a_failed_commit_leaves_nothing_behind() {
        let folder = Scratch::new("failure");
        let target = folder.path("a");
        let draft = fill(Draft::create(&target), "new");

        // A file cannot take the place of a folder.
        fs::create_dir(&target).unwrap();

        assert!(draft.commit().is_err());
        assert_eq!(folder.count(), 1);
    }

    #[test]
    fn drafts_for_one_new_target_do_not_clash() {
        let folder = Scratch::new("two");
        let target = folder.path("a");
        let first = fill(Draft::create(&target), "first");
        let second = fill(Draft::create(&target), "second");

        second.commit().unwrap();
        first.commit().unwrap();

        assert_eq!(read(&target), "first");
        assert_eq!(folder.count(), 1);
    }

    #[test]
    fn the_folder_must_exist() {
        let folder = Scratch::new("missing");
        let error = Draft::create(&folder.path("missing/a")).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::NotFound);
    }

    #[test]
    fn neither_a_regular_file_nor_a_missing_one_is_special() {
        let folder = Scratch::new("special");
        assert!(!is_special_file(&folder.file("a", "")));
        assert!(!is_special_file(&folder.path("missing")));
        assert!(is_special_file(&folder.path("")));
    }

    #[cfg(unix)]
    #[test]
    fn permissions_are_kept() {
        use std::os::unix::fs::PermissionsExt;

        let folder = Scratch::new("permissions");
        let target = folder.file("a", "old");
        fs::set_permissions(&target, fs::Permissions::from_mode(0o440)).unwrap();

        fill(Draft::create(&target), "new").commit().unwrap();

        let mode = fs::metadata(&target).unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o440);
        assert_eq!(read(&target), "new");
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_followed_or_replaced_as_asked() {
        let folder = Scratch::new("link");
        let file = folder.file("file", "old");
        let link = folder.path("link");
        std::os::unix::fs::symlink("file", &link).unwrap();

        fill(Draft::create(&link), "followed").commit().unwrap();
        assert!(link.is_symlink());
        assert_eq!(read(&file), "followed");

        let draft = fill(Draft::create_no_follow(&link), "replaced");
        draft.commit().unwrap();
        assert!(!link.is_symlink());
        assert_eq!(read(&link), "replaced");
        assert_eq!(read(&file), "followed");
    }
}
