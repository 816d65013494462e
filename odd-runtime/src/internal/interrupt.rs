//! Stops long work whose result nobody waits for any more.
//!
//! Such work calls [`checkpoint`] now and then. It is stopped by unwinding and not by an error,
//! since caches that outlive it would keep an error as the result.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

thread_local! {
    static CURRENT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

/// The condition on which a job is to stop. The default never stops it.
#[derive(Clone, Default)]
pub struct Interrupt(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

/// What a job that is stopped unwinds with.
struct Stopped;

impl Interrupt {
    /// Once `is_due` has returned true, it must go on doing so.
    pub fn when(is_due: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(is_due)))
    }

    /// That of the job on this thread, for the threads that the job starts.
    pub fn current() -> Self {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// The result of `job`, or `None` if it was stopped. What it has borrowed mutably may then be
    /// half changed.
    pub fn run<T>(&self, job: impl FnOnce() -> T) -> Option<T> {
        let outer = CURRENT.replace(Some(self.clone()));
        let outcome = panic::catch_unwind(AssertUnwindSafe(job));
        CURRENT.set(outer);

        match outcome {
            Ok(result) => Some(result),
            Err(payload) if payload.is::<Stopped>() => None,
            Err(payload) => panic::resume_unwind(payload),
        }
    }
}

/// Leaves the job on this thread, if its [`Interrupt`] is due.
pub fn checkpoint() {
    if let Interrupt(Some(is_due)) = Interrupt::current()
        && is_due()
    {
        panic::resume_unwind(Box::new(Stopped));
    }
}
