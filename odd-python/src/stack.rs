//! Gives a job a large stack without starting a thread.
//!
//! A Python thread may have as little as 32 KB, and a new thread costs more than a small document.
//! Python must not be called on such a stack, since some versions take that for an overflow.

use std::io;

/// Runs `job` on a stack of at least `size` bytes, which this thread keeps for the next one.
#[cfg(not(all(windows, target_arch = "aarch64")))]
pub(crate) fn run<T: Send>(size: usize, job: impl FnOnce() -> T + Send) -> io::Result<T> {
    use std::cell::Cell;

    use corosensei::stack::DefaultStack;

    struct Kept {
        size: usize,
        stack: DefaultStack,
    }

    thread_local! {
        static KEPT: Cell<Option<Kept>> = const { Cell::new(None) };
    }

    // A thread that is ending keeps nothing.
    let mut kept = match KEPT.try_with(Cell::take) {
        Ok(Some(kept)) if kept.size >= size => kept,
        _ => Kept {
            size,
            stack: DefaultStack::new(size)?,
        },
    };

    let result = corosensei::on_stack(&mut kept.stack, job);
    let _ = KEPT.try_with(|slot| slot.set(Some(kept)));
    Ok(result)
}

/// corosensei cannot switch stacks on this platform, so here it takes a thread after all.
#[cfg(all(windows, target_arch = "aarch64"))]
pub(crate) fn run<T: Send>(size: usize, job: impl FnOnce() -> T + Send) -> io::Result<T> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(size);
        let outcome = builder.spawn_scoped(scope, job)?.join();
        Ok(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
