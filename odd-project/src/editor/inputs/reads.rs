//! What has changed, what a piece of work has read, and whether the one touches the other.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::lock;

/// How many changes are remembered. What was last verified before all of them is worked out anew.
const MAX_CHANGES: usize = 1000;

/// Something that has changed. Paths are [identities](super::Files::identity).
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Change {
    /// The text of a file, or of any file in a folder.
    Text(PathBuf),
    /// Whether there is a file or folder of this name.
    Entry(PathBuf),
    /// Which files the open files refer to.
    References,
}

/// The latest changes, each once.
#[derive(Clone, Default)]
pub(super) struct Log {
    /// Counts the changes.
    pub(super) revision: u64,
    /// The changes up to this revision are not known.
    forgotten: u64,
    /// Each with its revision, the oldest first.
    changes: VecDeque<(u64, Change)>,
}

impl Log {
    pub(super) fn add(&mut self, change: Change) {
        self.revision += 1;
        self.changes.retain(|(_, earlier)| *earlier != change);
        self.changes.push_back((self.revision, change));

        if self.changes.len() > MAX_CHANGES
            && let Some((revision, _)) = self.changes.pop_front()
        {
            self.forgotten = revision;
        }
    }

    pub(super) fn change_everything(&mut self) {
        self.revision += 1;
        self.forgotten = self.revision;
        self.changes.clear();
    }

    fn since(&self, revision: u64) -> impl Iterator<Item = &Change> {
        let newest_first = self.changes.iter().rev();
        let later = newest_first.take_while(move |(own, _)| *own > revision);
        later.map(|(_, change)| change)
    }
}

/// All that one result depends on. A file is noted before it is read, so no change can slip
/// between.
pub(in crate::editor) struct Reads(Mutex<Noted>);

#[derive(Default)]
struct Noted {
    /// No change up to this revision touches it.
    verified: u64,
    /// Those that could not be opened too.
    files: BTreeSet<PathBuf>,
    listed_folders: BTreeSet<PathBuf>,
    uses_references: bool,
    needed_downloads: BTreeSet<String>,
    /// The reads of the results that it has used.
    parts: Vec<Arc<Reads>>,
}

impl Reads {
    pub(super) fn starting_at(revision: u64) -> Self {
        Self(Mutex::new(Noted {
            verified: revision,
            ..Noted::default()
        }))
    }

    /// False if it was noted already.
    pub(in crate::editor) fn add_file(&self, identity: &Path) -> bool {
        lock(&self.0).files.insert(identity.to_owned())
    }

    pub(super) fn remove_file(&self, identity: &Path) {
        lock(&self.0).files.remove(identity);
    }

    pub(super) fn add_folder(&self, identity: PathBuf) {
        lock(&self.0).listed_folders.insert(identity);
    }

    pub(in crate::editor) fn add_references(&self) {
        lock(&self.0).uses_references = true;
    }

    pub(super) fn add_needed_download(&self, url: &str) {
        lock(&self.0).needed_downloads.insert(url.to_owned());
    }

    pub(super) fn add_part(&self, part: Arc<Self>) {
        lock(&self.0).parts.push(part);
    }

    /// Whether it has itself asked for a file.
    pub(in crate::editor) fn has_file(&self, identity: &Path) -> bool {
        lock(&self.0).files.contains(identity)
    }

    /// The URLs that it or any of its parts could not download.
    pub(in crate::editor) fn needed_downloads(&self) -> Vec<String> {
        let mut urls = BTreeSet::new();

        self.visit(&mut HashSet::new(), &mut |noted| {
            urls.extend(noted.needed_downloads.iter().cloned());
        });
        urls.into_iter().collect()
    }

    /// The files and folders that it or any of its parts has asked for.
    pub(in crate::editor) fn paths(&self) -> BTreeSet<PathBuf> {
        let mut paths = BTreeSet::new();

        self.visit(&mut HashSet::new(), &mut |noted| {
            paths.extend(noted.files.union(&noted.listed_folders).cloned());
        });
        paths
    }

    pub(super) fn is_current(&self, log: &Log) -> bool {
        let mut noted = lock(&self.0);
        if noted.verified >= log.revision {
            return true;
        }

        let is_current = noted.verified >= log.forgotten
            && !log
                .since(noted.verified)
                .any(|change| noted.is_touched_by(change))
            && noted.parts.iter().all(|part| part.is_current(log));
        if is_current {
            noted.verified = log.revision;
        }
        is_current
    }

    fn visit(&self, seen: &mut HashSet<*const Self>, visitor: &mut dyn FnMut(&Noted)) {
        let noted = lock(&self.0);
        visitor(&noted);

        for part in &noted.parts {
            if seen.insert(Arc::as_ptr(part)) {
                part.visit(seen, visitor);
            }
        }
    }
}

impl Noted {
    fn is_touched_by(&self, change: &Change) -> bool {
        match change {
            Change::Text(path) => has_below(&self.files, path),
            Change::Entry(path) => {
                has_below(&self.listed_folders, path)
                    || self
                        .listed_folders
                        .iter()
                        .any(|folder| is_listed_in(path, folder))
            }
            Change::References => self.uses_references,
        }
    }
}

/// Whether any of `paths` is `top` or lies below it. Those follow it directly in the order of
/// paths.
fn has_below(paths: &BTreeSet<PathBuf>, top: &Path) -> bool {
    let mut following = paths.range::<Path, _>((Bound::Included(top), Bound::Unbounded));
    following.next().is_some_and(|path| path.starts_with(top))
}

/// Listings leave out what is hidden, such as all that Git writes.
fn is_listed_in(path: &Path, folder: &Path) -> bool {
    let is_hidden = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b".");
    let inside = path.strip_prefix(folder);

    inside.is_ok_and(|inside| !inside.iter().any(is_hidden))
}
