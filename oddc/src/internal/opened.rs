//! Notices when a file that a project has read changes.
//!
//! A project keeps `oddc.toml`, and the files that rules and pointers read. That is right for one
//! run of the command, but a program may live on while its user edits them.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use odd_project::Environment;
use odd_runtime::Resolver;
use odd_runtime::internal::interrupt;

use crate::downloads::Machine;

/// Up to this many files are looked at whenever it is asked whether one has changed.
const FEW_FILES: usize = 32;

/// For more files, the pause between two looks is this many times what a look takes.
const PAUSE_PER_LOOK: u32 = 20;

/// Two changes to a file within this time may give it the same time stamp.
const CLOCK_TICK: Duration = Duration::from_millis(20);

/// The files and folders that have been read, with their state at that time.
#[derive(Default)]
pub(super) struct OpenedFiles(Mutex<Stamps>);

#[derive(Default)]
struct Stamps {
    by_path: HashMap<PathBuf, Stamp>,
    next_look: Option<Instant>,
}

#[derive(PartialEq)]
enum Stamp {
    Missing,
    /// It has just been changed, so the next change might not show.
    TooRecent,
    Known {
        modified: SystemTime,
        size: u64,
    },
}

impl Stamp {
    fn of(path: &Path) -> Self {
        let Ok(metadata) = path.metadata() else {
            return Self::Missing;
        };

        let modified = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
        if modified.elapsed().is_ok_and(|age| age < CLOCK_TICK) {
            return Self::TooRecent;
        }
        Self::Known {
            modified,
            size: metadata.len(),
        }
    }
}

impl OpenedFiles {
    fn lock(&self) -> MutexGuard<'_, Stamps> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, location: &str) {
        let stamp = Stamp::of(Path::new(location));
        self.lock().by_path.entry(location.into()).or_insert(stamp);
    }

    pub(super) fn clear(&self) {
        *self.lock() = Stamps::default();
    }

    pub(super) fn have_changed(&self) -> bool {
        let mut stamps = self.lock();
        let started = Instant::now();
        if stamps.next_look.is_some_and(|next| started < next) {
            return false;
        }

        let mut files = stamps.by_path.iter();
        if files.any(|(path, old)| *old == Stamp::TooRecent || *old != Stamp::of(path)) {
            return true;
        }

        if stamps.by_path.len() > FEW_FILES {
            stamps.next_look = Some(started + started.elapsed() * PAUSE_PER_LOOK);
        }
        false
    }
}

/// A [`Machine`] that notes what it reads, and whose reading can be interrupted.
pub(super) struct Observed {
    pub(super) machine: Machine,
    pub(super) opened: Arc<OpenedFiles>,
}

impl Resolver for Observed {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        self.opened.add(location);
        Ok(Box::new(Interruptible(self.machine.open(location)?)))
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        self.opened.add(location);
        self.machine.list(location)
    }
}

impl Environment for Observed {
    fn now(&self) -> SystemTime {
        self.machine.now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        self.machine.real_path(path)
    }

    fn is_special_file(&self, path: &Path) -> bool {
        self.machine.is_special_file(path)
    }

    fn fetch(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        interrupt::checkpoint();
        self.machine.fetch(url, may_download)
    }

    fn fetch_data(&self, url: &str, may_download: bool) -> io::Result<Box<dyn Read + Send>> {
        interrupt::checkpoint();
        self.machine.fetch_data(url, may_download)
    }

    fn final_url(&self, url: &str) -> Option<String> {
        self.machine.final_url(url)
    }

    fn advice_on_copy(&self, url: &str) -> Option<String> {
        self.machine.advice_on_copy(url)
    }
}

/// Passes a checkpoint before each read.
pub(super) struct Interruptible<R>(pub(super) R);

impl<R: Read> Read for Interruptible<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        interrupt::checkpoint();
        self.0.read(buffer)
    }
}
