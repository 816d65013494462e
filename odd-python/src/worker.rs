//! Runs a job on a thread of its own, while the caller's thread attends to Python.
//!
//! Python handles Ctrl-C only when its main thread asks it to. So the caller's thread waits in
//! short turns, and can return at once even if the job is stuck in a read. The job is then told to
//! stop, and does so at its next checkpoint.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use odd_runtime::internal::interrupt::Interrupt;
use odd_runtime::{Diagnostic, Diagnostics, Span};
use oddc::internal::Call;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::results;

/// How often Python gets to handle signals.
const TURN: Duration = Duration::from_millis(50);

/// Asks the caller's thread for the next bytes of its file, and says where to send them.
type Request = Sender<PyBackedBytes>;

/// The result of a job of `call`.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    call: &Call,
    job: impl FnOnce() -> Result<T, Diagnostics> + Send + 'static,
) -> PyResult<T> {
    run_with_file(py, call, None, |_| job())
}

/// Like [`run`], for a job that reads a file of Python's. `next_chunk` returns more of its bytes,
/// and none at its end.
pub(crate) fn run_with_file<T: Send + 'static>(
    py: Python<'_>,
    call: &Call,
    next_chunk: Option<&Bound<'_, PyAny>>,
    job: impl FnOnce(&mut PythonFile) -> Result<T, Diagnostics> + Send + 'static,
) -> PyResult<T> {
    let is_abandoned = Arc::new(AtomicBool::new(false));
    let flag = is_abandoned.clone();
    let interrupt = Interrupt::when(move || flag.load(Ordering::Relaxed));

    // The channel closes when the job ends, however it does.
    let (sender, mut requests) = mpsc::channel();
    let work = move || interrupt.run(|| job(&mut PythonFile::new(sender)));
    let thread = thread::Builder::new()
        .stack_size(call.stack_size())
        .spawn(work)?;

    if let Err(error) = attend(py, &mut requests, next_chunk) {
        is_abandoned.store(true, Ordering::Relaxed);
        return Err(error);
    }

    let outcome = py.detach(|| thread.join().ok().flatten());
    let outcome = outcome.unwrap_or_else(|| {
        let message = "oddc stopped on a fault of its own, so nothing is known about the input";
        Err(Diagnostic::error("internal", Span::default(), message).into())
    });
    results::conclude(py, call, outcome)
}

/// Reads for the job until it ends. It fails with an exception from the file or a signal handler.
fn attend(
    py: Python<'_>,
    requests: &mut Receiver<Request>,
    next_chunk: Option<&Bound<'_, PyAny>>,
) -> PyResult<()> {
    loop {
        // Only a receiver that is not shared may leave the GIL.
        let requests = &mut *requests;

        match py.detach(move || requests.recv_timeout(TURN)) {
            Ok(reply) => {
                if let Some(next_chunk) = next_chunk {
                    let _ = reply.send(next_chunk.call0()?.extract()?);
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        py.check_signals()?;
    }
}

/// A file object of Python's, as the job's thread sees it.
pub(crate) struct PythonFile {
    requests: Sender<Request>,
    chunk: Option<Cursor<PyBackedBytes>>,
}

impl PythonFile {
    fn new(requests: Sender<Request>) -> Self {
        Self {
            requests,
            chunk: None,
        }
    }
}

impl Read for PythonFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(chunk) = &mut self.chunk {
            let count = chunk.read(buffer)?;
            if count > 0 || chunk.get_ref().is_empty() {
                return Ok(count);
            }
        }

        // Without an answer the caller has gone, and nobody will see the error.
        let (reply, answer) = mpsc::channel();
        let _ = self.requests.send(reply);
        let chunk = answer.recv().map_err(io::Error::other)?;

        self.chunk.insert(Cursor::new(chunk)).read(buffer)
    }
}
