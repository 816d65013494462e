//! Writes a file whole or not at all.
//!
//! The `tempfile` crate does this too, but would add five crates to every generated one.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// A new file beside its target, which takes the target's place when it is committed.
///
/// If it is dropped instead, it is removed.
#[derive(Debug)]
pub struct Draft {
    target: PathBuf,
    path: PathBuf,
    is_committed: bool,
}

impl Draft {
    /// Starts a draft for `target`, whose folder must exist. Fill the file, close it, and then commit.
    ///
    /// If the target is a symbolic link, the file at its end is meant. That keeps its permissions.
    pub fn create(target: &Path) -> io::Result<(Self, File)> {
        static COUNT: AtomicU64 = AtomicU64::new(0);

        let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
        let (path, file) = loop {
            let number = COUNT.fetch_add(1, Ordering::Relaxed);
            let path = target.with_file_name(format!(".oddc-{}-{number}.tmp", std::process::id()));

            match File::create_new(&path) {
                Ok(file) => break (path, file),
                // A process that had the same number may have left this one behind.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        };

        let draft = Self {
            target,
            path,
            is_committed: false,
        };
        if let Ok(old) = fs::metadata(&draft.target) {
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
