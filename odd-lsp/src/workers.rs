//! Threads that do the work, so that the main loop is always free to read.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender, bounded};
use odd_runtime::internal::interrupt::Interrupt;

type Job = Box<dyn FnOnce() + Send>;

/// A thread that has had no job for this long ends.
const IDLE_TIME: Duration = Duration::from_secs(60);

/// A job is not stopped sooner, since it would lose its validators, which are slow when new.
const GRACE: Duration = Duration::from_millis(200);

/// Starts each job at once, on an idle thread or else on a new one.
pub(crate) struct Workers {
    stack_size: usize,
    jobs: Sender<Job>,
    waiting: Receiver<Job>,
}

impl Workers {
    pub(crate) fn new(stack_size: usize) -> Self {
        // Without room, a job can be sent only to a thread that is waiting for one.
        let (jobs, waiting) = bounded(0);

        Self {
            stack_size,
            jobs,
            waiting,
        }
    }

    pub(crate) fn start(&self, job: impl FnOnce() + Send + 'static) -> io::Result<()> {
        let Err(unsent) = self.jobs.try_send(Box::new(job)) else {
            return Ok(());
        };
        let first = unsent.into_inner();
        let waiting = self.waiting.clone();

        let builder = thread::Builder::new().stack_size(self.stack_size);
        builder.spawn(move || {
            first();
            while let Ok(job) = waiting.recv_timeout(IDLE_TIME) {
                job();
            }
        })?;
        Ok(())
    }
}

/// Says that nobody waits for a job any more. A clone is the same flag.
#[derive(Clone, Default)]
pub(crate) struct Obsolete(Arc<AtomicBool>);

impl Obsolete {
    pub(crate) fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Like [`guarded`], for work that may be stopped once the flag is set.
    pub(crate) fn guard<T>(self, work: impl FnOnce() -> T) -> Result<T, String> {
        let started = Instant::now();
        let interrupt = Interrupt::when(move || self.is_set() && started.elapsed() > GRACE);

        guarded(|| interrupt.run(work))?.ok_or_else(|| "the work was stopped".to_owned())
    }
}

/// Runs `work`, and turns a panic into a sentence for the user.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied());

        format!(
            "oddc met a fault of its own: {}",
            cause.unwrap_or("a panic")
        )
    })
}
