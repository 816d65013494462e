//! Checks documents on several threads, hands the results over in order, and shows progress.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use odd_runtime::Diagnostics;

use super::Job;
use super::document::{Checked, Worker};
use crate::usage;

/// A job that ends sooner shows no progress.
const QUIET: Duration = Duration::from_millis(500);

/// How long a worker may hold results back. Waking the printer for each small file costs more than the file.
const BATCH: Duration = Duration::from_millis(20);

pub(super) fn run(
    job: &Job<'_>,
    paths: &[PathBuf],
    mut deliver: impl FnMut(Checked) -> Result<(), Diagnostics>,
) -> Result<(), Diagnostics> {
    let (bytes_read, is_watched) = (AtomicU64::new(0), io::stderr().is_terminal());
    let cores = || thread::available_parallelism().ok();
    let threads = if paths.len() == 1 {
        1
    } else {
        job.arguments.jobs.or_else(cores).map_or(1, usize::from)
    };
    if threads == 1 && !is_watched {
        let mut worker = Worker::new(job, &bytes_read);
        return paths
            .iter()
            .try_for_each(|path| deliver(worker.check(path)));
    }
    let (next, started) = (AtomicUsize::new(0), Instant::now());
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..threads.min(paths.len()) {
            let (sender, next, mut worker) = (sender.clone(), &next, Worker::new(job, &bytes_read));
            let work = move || {
                let (mut batch, mut since) = (Vec::new(), Instant::now());
                let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for index in turns.take_while(|&index| index < paths.len()) {
                    batch.push((index, worker.check(&paths[index])));
                    if since.elapsed() > BATCH {
                        // Nobody listens any more once printing has failed.
                        sender.send(std::mem::take(&mut batch))?;
                        since = Instant::now();
                    }
                }
                sender.send(batch)
            };
            let spawned = thread::Builder::new()
                .stack_size(job.common.stack_size())
                .spawn_scoped(scope, work);
            spawned.map_err(|error| usage(format!("cannot start {threads} threads: {error}")))?;
        }
        drop(sender);
        let (mut waiting, mut done, mut bar) = (BTreeMap::new(), 0, None);
        loop {
            match receiver.recv_timeout(QUIET / 5) {
                Ok(batch) => waiting.extend(batch),
                Err(RecvTimeoutError::Timeout) => {}
                // A worker that panicked left a gap, and the scope passes its panic on.
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            while let Some(checked) = waiting.remove(&done) {
                let prints = !checked.findings.is_empty() || !checked.models.is_empty();
                match bar.as_ref().filter(|_| prints) {
                    Some(bar) => ProgressBar::suspend(bar, || deliver(checked))?,
                    None => deliver(checked)?,
                }
                done += 1;
            }
            if is_watched && started.elapsed() > QUIET {
                let bar = bar.get_or_insert_with(|| progress_bar(paths));
                bar.set_message(format!("{done}/{} documents", paths.len()));
                bar.set_position(bytes_read.load(Ordering::Relaxed));
            }
        }
    })
}

fn progress_bar(paths: &[PathBuf]) -> ProgressBar {
    let total = paths
        .iter()
        .filter_map(|path| path.metadata().ok())
        .map(|file| file.len())
        .sum();
    let template = if total == 0 {
        "{msg}, {bytes}"
    } else {
        "{msg}, {bytes}/{total_bytes} {wide_bar} {eta}"
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}
