//! The caller's environment as one piece of work sees it: with the open buffers laid over it, with
//! no download but by consent, and with a note made of all that is read.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use odd_runtime::Resolver;

use super::files::Buffer;
use super::{Files, Reads, served};
use crate::config;
use crate::environment::Environment;

type Opened = io::Result<Box<dyn Read + Send>>;

/// One piece of work. A clone notes its reads in the same place.
#[derive(Clone)]
pub(in crate::editor) struct Job {
    files: Arc<Files>,
    reads: Arc<Reads>,
    /// The reads of a cache that keeps what this job opens, and that other jobs use too.
    shared_reads: Option<Arc<Reads>>,
    sees_buffers: bool,
}

impl Job {
    pub(in crate::editor) fn new(files: &Arc<Files>) -> Self {
        Self {
            files: files.clone(),
            reads: Arc::new(Reads::starting_at(files.revision())),
            shared_reads: None,
            sees_buffers: true,
        }
    }

    /// The same job, when it fills a cache that has these reads.
    pub(in crate::editor) fn filling(&self, shared_reads: &Arc<Reads>) -> Self {
        Self {
            shared_reads: Some(shared_reads.clone()),
            ..self.clone()
        }
    }

    /// The same job, when it reads only what is saved.
    pub(in crate::editor) fn without_buffers(&self) -> Self {
        Self {
            sees_buffers: false,
            ..self.clone()
        }
    }

    pub(in crate::editor) fn files(&self) -> &Arc<Files> {
        &self.files
    }

    pub(in crate::editor) fn reads(&self) -> &Arc<Reads> {
        &self.reads
    }

    /// The open file that has this identity. The job depends on it, even if it is not open.
    pub(in crate::editor) fn buffer_at(&self, identity: &Path) -> Option<Buffer> {
        self.reads.add_file(identity);
        self.files.buffer_at(identity).filter(|_| self.sees_buffers)
    }

    fn read(&self, location: &str, open_saved: impl FnOnce() -> Opened) -> Opened {
        let identity = self.files.identity(Path::new(location));
        let shared_reads = self.shared_reads.as_ref();
        let newly_shared = shared_reads.filter(|reads| reads.add_file(&identity));

        let opened = match self.buffer_at(&identity) {
            Some(buffer) => Ok(served(buffer.source)),
            None => open_saved(),
        };

        // A cache keeps no failure, and a name that is being typed fails at each keystroke.
        if opened.is_err()
            && let Some(reads) = newly_shared
        {
            reads.remove_file(&identity);
        }
        opened
    }

    /// The project takes some downloads for granted, since the user has run a command that needs
    /// them. To open a file is no such request.
    fn download(&self, url: &str, is_wanted: bool, fetch: impl FnOnce(bool) -> Opened) -> Opened {
        let settings = self.files.settings();
        let has_consent =
            settings.allow_network || settings.allow_project_urls || self.has_consent(url);
        let may_download = is_wanted && has_consent;

        let opened = self.read(url, || fetch(may_download));
        if opened.is_ok() || may_download {
            return opened;
        }

        if url.starts_with("http://") || url.starts_with("https://") {
            self.reads.add_needed_download(url);
        }
        Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is downloaded only with your consent",
        ))
    }
}

impl Resolver for Job {
    fn open(&self, location: &str) -> Opened {
        self.read(location, || self.files.below.open(location))
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        let listing = self.files.below.list(location)?;

        let identity = self.files.identity(Path::new(location));
        let reads = self.shared_reads.as_ref().unwrap_or(&self.reads);
        reads.add_folder(identity);
        Some(listing)
    }
}

impl Environment for Job {
    fn now(&self) -> SystemTime {
        self.files.below.now()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        // This is how the project looks for its file, which may yet be made.
        if path.ends_with(config::FILE_NAME) {
            self.reads.add_file(&self.files.identity(path));
        }

        self.files.below.real_path(path).or_else(|| {
            let identity = self.files.identity(path);
            self.files.has_buffer_in(&identity).then_some(identity)
        })
    }

    fn is_special_file(&self, path: &Path) -> bool {
        self.files.below.is_special_file(path)
    }

    fn fetch(&self, url: &str, may_download: bool) -> Opened {
        self.download(url, may_download, |may| self.files.below.fetch(url, may))
    }

    fn has_consent(&self, url: &str) -> bool {
        self.files.has_consent(url)
    }

    fn fetch_data(&self, url: &str, may_download: bool) -> Opened {
        self.download(url, may_download, |may| {
            self.files.below.fetch_data(url, may)
        })
    }

    fn final_url(&self, url: &str) -> Option<String> {
        self.files.below.final_url(url)
    }

    fn advice_on_copy(&self, url: &str) -> Option<String> {
        self.files.below.advice_on_copy(url)
    }
}
