//! Checks documents on several threads, hands the results over in order, and shows progress.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use odd_project::Checked;
use odd_runtime::Diagnostics;
use odd_runtime::internal::interrupt::{self, Interrupt};

use super::worker::{Job, Worker};
use crate::usage;

/// A job that ends sooner shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(500);

/// How often the progress bar is drawn while no result comes.
const REFRESH_TIME: Duration = Duration::from_millis(100);

/// How long a worker may hold results back. Waking the printer for each small file costs more than
/// the file.
const BATCH_TIME: Duration = Duration::from_millis(20);

/// The [`weight`] at which a worker hands its results over, however little time has passed.
const MAX_BATCH_WEIGHT: usize = 1_000;

/// The [`weight`] of undelivered results at which the workers wait: some tens of megabytes.
const MAX_BACKLOG: usize = 50_000;

/// Results, each with the position of its document among the paths.
type Batch = Vec<(usize, Checked)>;

/// What a result takes in memory, counted in findings.
fn weight(checked: &Checked) -> usize {
    const BYTES_PER_FINDING: usize = 500;
    1 + checked.findings().len() + checked.svrl_size() / BYTES_PER_FINDING
}

/// The results that wait for an earlier, slower document, or for whoever reads the output.
#[derive(Default)]
struct Backlog {
    state: Mutex<BacklogState>,
    has_changed: Condvar,
}

#[derive(Default)]
struct BacklogState {
    weight: usize,
    /// Whether nothing more will be delivered.
    is_closed: bool,
}

impl Backlog {
    fn state(&self) -> MutexGuard<'_, BacklogState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, weight: usize) {
        self.state().weight += weight;
    }

    fn remove(&self, weight: usize) {
        self.state().weight -= weight;
        self.has_changed.notify_all();
    }

    fn close(&self) {
        self.state().is_closed = true;
        self.has_changed.notify_all();
    }

    /// Waits while it is full, and says whether to go on.
    ///
    /// The caller must hold no document and no result. The one that all others wait for is then
    /// with a worker that does not wait.
    fn wait_for_room(&self) -> bool {
        let is_full = |state: &mut BacklogState| state.weight > MAX_BACKLOG && !state.is_closed;
        let state = self.has_changed.wait_while(self.state(), is_full);
        !state.unwrap_or_else(PoisonError::into_inner).is_closed
    }
}

/// Closes the backlog if its thread panics, or the other threads would wait for ever.
struct CloseOnPanic<'a>(&'a Backlog);

impl Drop for CloseOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.close();
        }
    }
}

/// Gives what came of each document to `deliver`, in their order.
pub(crate) fn run(
    job: &Job<'_>,
    jobs: Option<NonZeroUsize>,
    mut deliver: impl FnMut(&Path, Checked) -> Result<(), Diagnostics>,
) -> Result<(), Diagnostics> {
    let paths = &job.documents;
    let threads = thread_count(jobs, paths.len());
    let shows_progress = job.front_end.shows_progress();

    if threads == 1 && !shows_progress {
        let mut worker = Worker::new(job);
        return paths.iter().try_for_each(|path| {
            job.front_end.set_subject(Some(path));
            deliver(path, worker.check(path))
        });
    }

    let next = &AtomicUsize::new(0);
    let backlog = &Backlog::default();
    let interrupt = &Interrupt::current();
    let stack_size = job.project.settings().limits.stack_size();

    thread::scope(|scope| {
        let _guard = CloseOnPanic(backlog);
        let (sender, receiver) = mpsc::channel();

        for _ in 0..threads {
            let sender = sender.clone();
            let spawned = thread::Builder::new()
                .stack_size(stack_size)
                .spawn_scoped(scope, move || {
                    interrupt.run(|| work(job, next, backlog, &sender))
                });

            if let Err(error) = spawned {
                backlog.close();
                return Err(usage(format!("cannot start {threads} threads: {error}")).into());
            }
        }

        // The channel closes when the last worker's sender goes.
        drop(sender);
        let outcome = collect(job, receiver, backlog, shows_progress, deliver);
        backlog.close();

        // Workers that were interrupted have left documents out.
        interrupt::checkpoint();
        outcome
    })
}

fn thread_count(jobs: Option<NonZeroUsize>, documents: usize) -> usize {
    // Asking for the number of cores reads several files, which one document need not wait for.
    if documents == 1 {
        return 1;
    }

    let wanted = jobs.or_else(|| thread::available_parallelism().ok());
    wanted.map_or(1, usize::from).min(documents)
}

/// Checks the next document that no other thread has taken, until none is left.
fn work(job: &Job<'_>, next: &AtomicUsize, backlog: &Backlog, sender: &Sender<Batch>) {
    let _guard = CloseOnPanic(backlog);
    let mut worker = Worker::new(job);
    let mut batch = Batch::new();
    let mut batch_weight = 0;
    let mut batch_started = Instant::now();

    loop {
        let position = next.fetch_add(1, Ordering::Relaxed);
        let Some(path) = job.documents.get(position) else {
            break;
        };
        let checked = worker.check(path);
        batch_weight += weight(&checked);
        batch.push((position, checked));

        if batch_weight > MAX_BATCH_WEIGHT || batch_started.elapsed() > BATCH_TIME {
            backlog.add(std::mem::take(&mut batch_weight));

            // Nobody listens any more once printing has failed.
            if sender.send(std::mem::take(&mut batch)).is_err() || !backlog.wait_for_room() {
                return;
            }
            batch_started = Instant::now();
        }
    }

    backlog.add(batch_weight);
    let _ = sender.send(batch);
}

/// Puts the workers' results in order and delivers them.
fn collect(
    job: &Job<'_>,
    receiver: Receiver<Batch>,
    backlog: &Backlog,
    shows_progress: bool,
    mut deliver: impl FnMut(&Path, Checked) -> Result<(), Diagnostics>,
) -> Result<(), Diagnostics> {
    let paths = &job.documents;
    let started = Instant::now();
    let mut waiting = BTreeMap::new();
    let mut delivered = 0;
    let mut bar: Option<ProgressBar> = None;

    loop {
        match receiver.recv_timeout(REFRESH_TIME) {
            Ok(batch) => waiting.extend(batch),
            Err(RecvTimeoutError::Timeout) => {}
            // If a worker has panicked and left a gap, the scope passes its panic on.
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }

        let mut delivered_weight = 0;
        while let Some(checked) = waiting.remove(&delivered) {
            delivered_weight += weight(&checked);
            let path = &paths[delivered];
            job.front_end.set_subject(Some(path));

            let may_print = weight(&checked) > 1 || checked.about_schemas().next().is_some();
            match &bar {
                Some(bar) if may_print => bar.suspend(|| deliver(path, checked))?,
                _ => deliver(path, checked)?,
            }
            delivered += 1;
        }
        backlog.remove(delivered_weight);

        if shows_progress && started.elapsed() > QUIET_TIME {
            let bar = bar.get_or_insert_with(|| progress_bar(paths));
            bar.set_message(format!("{delivered}/{} documents", paths.len()));
            bar.set_position(job.bytes_read());
        }
    }
}

fn progress_bar(paths: &[PathBuf]) -> ProgressBar {
    let sizes = paths.iter().filter_map(|path| path.metadata().ok());
    let total: u64 = sizes.map(|metadata| metadata.len()).sum();

    // The size of a pipe is not known.
    let template = match total {
        0 => "{msg}, {bytes}",
        _ => "{msg}, {bytes}/{total_bytes} {wide_bar} {eta}",
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());

    ProgressBar::new(total)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}
