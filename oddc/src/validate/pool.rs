//! Checks documents on several threads, hands the results over in order, and shows progress.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use odd_project::Checked;
use odd_runtime::Diagnostics;

use super::worker::{Job, Worker};
use crate::usage;

/// A job that ends sooner shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(500);

/// How often the progress bar is drawn while no result comes.
const REFRESH_TIME: Duration = Duration::from_millis(100);

/// How long a worker may hold results back. Waking the printer for each small file costs more than
/// the file.
const BATCH_TIME: Duration = Duration::from_millis(20);

/// Results, each with the position of its document among the paths.
type Batch = Vec<(usize, Checked)>;

/// Gives what came of each of `paths` to `deliver`, in their order.
pub(super) fn run(
    job: &Job<'_>,
    paths: &[PathBuf],
    jobs: Option<NonZeroUsize>,
    mut deliver: impl FnMut(Checked) -> Result<(), Diagnostics>,
) -> Result<(), Diagnostics> {
    let threads = thread_count(jobs, paths.len());
    let shows_progress = io::stderr().is_terminal();

    if threads == 1 && !shows_progress {
        let mut worker = Worker::new(job);
        return paths
            .iter()
            .try_for_each(|path| deliver(worker.check(path)));
    }

    let next = &AtomicUsize::new(0);
    let stack_size = job.project.settings().limits.stack_size();

    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..threads {
            let sender = sender.clone();
            let spawned = thread::Builder::new()
                .stack_size(stack_size)
                .spawn_scoped(scope, move || work(job, paths, next, &sender));
            spawned.map_err(|error| usage(format!("cannot start {threads} threads: {error}")))?;
        }

        // The channel closes when the last worker's sender goes.
        drop(sender);
        collect(job, paths, receiver, shows_progress, deliver)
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
fn work(job: &Job<'_>, paths: &[PathBuf], next: &AtomicUsize, sender: &Sender<Batch>) {
    let mut worker = Worker::new(job);
    let mut batch = Batch::new();
    let mut batch_started = Instant::now();

    loop {
        let position = next.fetch_add(1, Ordering::Relaxed);
        let Some(path) = paths.get(position) else {
            break;
        };
        batch.push((position, worker.check(path)));

        if batch_started.elapsed() > BATCH_TIME {
            // Nobody listens any more once printing has failed.
            if sender.send(std::mem::take(&mut batch)).is_err() {
                return;
            }
            batch_started = Instant::now();
        }
    }

    let _ = sender.send(batch);
}

/// Puts the workers' results in order and delivers them.
fn collect(
    job: &Job<'_>,
    paths: &[PathBuf],
    receiver: Receiver<Batch>,
    shows_progress: bool,
    mut deliver: impl FnMut(Checked) -> Result<(), Diagnostics>,
) -> Result<(), Diagnostics> {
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

        while let Some(checked) = waiting.remove(&delivered) {
            let may_print =
                !checked.findings().is_empty() || checked.about_schemas().next().is_some();
            match &bar {
                Some(bar) if may_print => bar.suspend(|| deliver(checked))?,
                _ => deliver(checked)?,
            }
            delivered += 1;
        }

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
