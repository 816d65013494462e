//! What one thread does: it opens documents, and counts their bytes for the progress bar.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use odd_project::{Checked, DocumentValidator, Fragments, LoadedSchema, Project};
use odd_runtime::Diagnostics;
use odd_runtime::internal::interrupt;

use crate::setup::{FrontEnd, STDIN, is_dash};

/// What the threads of one run share.
pub(crate) struct Job<'a> {
    pub(crate) project: Project,
    schemas: Vec<Arc<LoadedSchema>>,
    pub(super) documents: Vec<PathBuf>,
    /// Whether they are all that `oddc.toml` lists, with the schemas that it gives them.
    pub(super) is_whole_project: bool,
    /// Worked out when the first document looks like a fragment.
    fragments: OnceLock<Fragments>,
    pub(super) front_end: &'a dyn FrontEnd,
    bytes_read: AtomicU64,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        project: Project,
        schemas: Vec<Arc<LoadedSchema>>,
        documents: Vec<PathBuf>,
        front_end: &'a dyn FrontEnd,
    ) -> Self {
        Self {
            project,
            schemas,
            documents,
            fragments: OnceLock::new(),
            is_whole_project: false,
            front_end,
            bytes_read: AtomicU64::new(0),
        }
    }

    /// Warnings about the parameters that no rules declare. Ask once the documents are checked.
    pub(crate) fn idle_parameters(&self) -> Diagnostics {
        let mut idle = self.project.idle_parameters();
        if self.is_whole_project {
            idle.extend(self.project.idle_configured_parameters());
        }
        idle
    }

    /// How much of all the documents has been read so far.
    pub(super) fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    fn count(&self, bytes: &[u8]) {
        self.bytes_read
            .fetch_add(bytes.len() as u64, Ordering::Relaxed);
    }
}

pub(super) struct Worker<'a> {
    job: &'a Job<'a>,
    validator: DocumentValidator,
}

impl<'a> Worker<'a> {
    pub(super) fn new(job: &'a Job<'a>) -> Self {
        Self {
            job,
            validator: job.project.validator(job.schemas.clone()),
        }
    }

    pub(super) fn check(&mut self, path: &Path) -> Checked {
        let job = self.job;
        let checked = self.check_alone(path);
        if job.documents.len() == 1 || !checked.may_be_fragment() {
            return checked;
        }

        let fragments = job
            .fragments
            .get_or_init(|| job.project.fragments(&job.documents));
        fragments.revise(path, checked)
    }

    fn check_alone(&mut self, path: &Path) -> Checked {
        let job = self.job;

        // Standard input has no folder, and cannot be read again to show a faulty line.
        if is_dash(path) {
            let on_read = |bytes: &[u8]| {
                job.count(bytes);
                job.front_end.keep_stdin(bytes);
            };
            return self.validator.check_reader(
                STDIN,
                None,
                Watched {
                    input: io::stdin().lock(),
                    on_read,
                },
            );
        }

        match File::open(path) {
            Ok(input) => {
                let watched = Watched {
                    input,
                    on_read: |bytes: &[u8]| job.count(bytes),
                };
                self.validator
                    .check_reader(&path.to_string_lossy(), path.parent(), watched)
            }
            Err(error) => Checked::unreadable(path, &error),
        }
    }
}

/// Shows all that is read through it to a function.
struct Watched<R, F> {
    input: R,
    on_read: F,
}

impl<R: Read, F: FnMut(&[u8])> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        interrupt::checkpoint();

        let count = self.input.read(buffer)?;
        (self.on_read)(&buffer[..count]);
        Ok(count)
    }
}
