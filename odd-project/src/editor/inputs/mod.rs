//! What answers are worked out from, and how it is known that an answer still holds.
//!
//! `files` has the open buffers and a log of what has changed. All work reads through a `job`,
//! which notes its `reads`. A `memo` keeps the result for as long as no change touches those.

mod encoding;
mod files;
mod job;
mod memo;
mod reads;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) use encoding::{read_source, served};
pub(super) use files::Files;
pub(super) use job::Job;
pub(super) use memo::Memos;
pub(super) use reads::Reads;

/// No lock is held across work that could panic and leave a value half changed.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
