//! Notices changes to the files that findings depend on.
//!
//! Many clients watch no files, and the others only those of the workspace.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// What tells one state of a file from another.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
}

/// The state of some files when they were last looked at.
pub(crate) struct Watch {
    /// `None` for a file that did not exist.
    stamps: HashMap<PathBuf, Option<Stamp>>,
    last_look: SystemTime,
}

impl Watch {
    pub(crate) fn new() -> Self {
        Self {
            stamps: HashMap::new(),
            last_look: SystemTime::now(),
        }
    }

    /// Those of `files` that have changed since the last look.
    pub(crate) fn changed(&mut self, files: Vec<PathBuf>) -> Vec<PathBuf> {
        let last_look = std::mem::replace(&mut self.last_look, SystemTime::now());
        let old_stamps = std::mem::take(&mut self.stamps);
        let mut changed = Vec::new();

        for file in files {
            let stamp = stamp_of(&file);
            let has_changed = match old_stamps.get(&file) {
                Some(old) => *old != stamp,
                // It was read after the last look, and may have changed after that.
                None => stamp.is_some_and(|stamp| stamp.modified >= last_look),
            };

            if has_changed {
                changed.push(file.clone());
            }
            self.stamps.insert(file, stamp);
        }
        changed
    }
}

fn stamp_of(file: &Path) -> Option<Stamp> {
    let metadata = file.metadata().ok()?;

    Some(Stamp {
        modified: metadata.modified().ok()?,
        length: metadata.len(),
    })
}
