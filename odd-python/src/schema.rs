//! A compiled schema, and its jobs.

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use odd_runtime::internal::interrupt::Interrupt;
use odd_runtime::{Diagnostic, Diagnostics, Span};
use oddc::internal::{self, Output, Results};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{IntoPyDict, PyString};

use crate::{Call, results, stack, worker};

/// The size in bytes up to which a document is tried on the caller's thread.
const SMALL_DOCUMENT: u64 = 256 * 1024;

/// How long that may take, since Ctrl-C has to wait meanwhile.
const SHORT_TIME: Duration = Duration::from_millis(100);

#[pyclass(frozen, module = "oddc._native")]
pub(crate) struct Schema {
    /// `None` only while it is dropped.
    inner: Option<Arc<internal::Schema>>,
    /// Whether the last document took too long for the caller's thread.
    is_slow: AtomicBool,
}

/// A document that can be read more than once.
struct Document {
    name: PathBuf,
    is_its_file: bool,
    size: u64,
    /// `None` if it is still in its file.
    bytes: Option<PyBackedBytes>,
}

impl Document {
    fn validate(&self, schema: &internal::Schema) -> Result<Results, Diagnostics> {
        if let Some(bytes) = &self.bytes {
            return schema.validate_one(&self.name, self.is_its_file, &bytes[..]);
        }

        let file = File::open(&self.name).map_err(|error| {
            let span = Span::file(self.name.to_string_lossy());
            Diagnostic::error("unreadable-file", span, format!("cannot read it: {error}"))
        })?;
        schema.validate_one(&self.name, self.is_its_file, file)
    }
}

#[pymethods]
impl Schema {
    #[new]
    fn new(py: Python<'_>, call: &Call, as_one: bool) -> PyResult<Self> {
        let own_call = call.0.clone();

        worker::run(py, &call.0, move || {
            Ok(Self {
                inner: Some(Arc::new(internal::Schema::load(own_call, as_one)?)),
                is_slow: AtomicBool::new(false),
            })
        })
    }

    /// `None` if `path` is not a regular file.
    fn validate_file<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let metadata = py.detach(|| path.metadata().ok());
        let Some(metadata) = metadata.filter(Metadata::is_file) else {
            return Ok(None);
        };

        let document = Document {
            name: path,
            is_its_file: true,
            size: metadata.len(),
            bytes: None,
        };
        self.validate(py, document).map(Some)
    }

    fn validate_bytes<'py>(
        &self,
        py: Python<'py>,
        name: PathBuf,
        is_its_file: bool,
        bytes: PyBackedBytes,
    ) -> PyResult<Bound<'py, PyAny>> {
        let document = Document {
            name,
            is_its_file,
            size: bytes.len() as u64,
            bytes: Some(bytes),
        };
        self.validate(py, document)
    }

    /// Checks the bytes that `next_chunk` returns until it returns none.
    fn validate_stream<'py>(
        &self,
        py: Python<'py>,
        name: PathBuf,
        is_its_file: bool,
        next_chunk: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let schema = self.inner().clone();
        let found =
            worker::run_with_file(py, self.inner().call(), Some(next_chunk), move |file| {
                schema.validate_one(&name, is_its_file, file)
            })?;
        results::report(py, found)
    }

    /// Checks the files and folders of `call`.
    fn validate_all<'py>(&self, py: Python<'py>, call: &Call) -> PyResult<Bound<'py, PyAny>> {
        let schema = self.inner().clone();
        let own_call = call.0.clone();

        let found = worker::run(py, &call.0, move || schema.validate_all(&own_call))?;
        results::report(py, found)
    }

    /// The differences as JSON, and as text.
    fn diff(&self, py: Python<'_>, new: &Self) -> PyResult<(String, String)> {
        let old = self.inner().clone();
        let new = new.inner().clone();

        let diff = worker::run(py, self.inner().call(), move || old.diff(&new))?;
        let text = Diagnostic::printable(diff.to_string().trim_end(), &['\n']);
        Ok((diff.to_json(), text))
    }

    /// The text of a file, or a dictionary of those in a folder. They are written to `path`.
    fn generate<'py>(
        &self,
        py: Python<'py>,
        format: String,
        rust_flags: Vec<OsString>,
        path: Option<PathBuf>,
        force: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let call = self.inner().call();
        let schema = self.inner().clone();
        let main_file = path.clone().unwrap_or_else(|| "schema.xsd".into());
        let main_name = main_file.file_name().unwrap_or_default().to_owned();

        let generate = move || schema.generate(&format, rust_flags, &main_file);
        let output = worker::run(py, call, generate)?;

        // Ctrl-C waits for this, so that it leaves neither half a folder nor temporary files.
        if let Some(path) = path {
            let write = || self.inner().write(&output, &path, force);
            let written = py.detach(|| stack::run(call.stack_size(), write))?;
            results::conclude(py, call, written.map_err(Diagnostics::from))?;
        }

        Ok(match output {
            Output::File(_, text) => PyString::new(py, &text).into_any(),
            Output::Files(files) => {
                let texts = [(main_name, files.main())].into_py_dict(py)?;
                for (name, text) in files.side_files().files() {
                    texts.set_item(name, text)?;
                }
                texts.into_any()
            }
            Output::Folder(folder) => folder.files().into_py_dict(py)?.into_any(),
        })
    }
}

impl Schema {
    fn inner(&self) -> &Arc<internal::Schema> {
        self.inner.as_ref().expect("it has not been dropped")
    }

    fn validate<'py>(&self, py: Python<'py>, document: Document) -> PyResult<Bound<'py, PyAny>> {
        let call = self.inner().call();
        if let Some(outcome) = py.detach(|| self.validate_quickly(&document)) {
            return results::report(py, results::conclude(py, call, outcome)?);
        }

        let schema = self.inner().clone();
        let started = Instant::now();
        let found = worker::run(py, call, move || document.validate(&schema))?;

        let is_slow = started.elapsed() > SHORT_TIME / 2;
        self.is_slow.store(is_slow, Ordering::Relaxed);
        results::report(py, found)
    }

    /// Tries a small document on this thread, since most take less time than starting another.
    /// After `None`, a [`worker`] has to check it from the start.
    fn validate_quickly(&self, document: &Document) -> Option<Result<Results, Diagnostics>> {
        let schema = self.inner();
        let may_be_slow = self.is_slow.load(Ordering::Relaxed) || schema.may_download();
        if may_be_slow || document.size > SMALL_DOCUMENT {
            return None;
        }

        let deadline = Instant::now() + SHORT_TIME;
        let interrupt = Interrupt::when(move || Instant::now() > deadline);
        let attempt = || {
            // The worker will meet a panic too, and report it.
            let job = || interrupt.run(|| document.validate(schema));
            panic::catch_unwind(AssertUnwindSafe(job)).ok()?
        };
        stack::run(schema.call().stack_size(), attempt).ok()?
    }
}

/// Dropping a schema recurses as deep as it nests, and any thread may be the one to do it.
impl Drop for Schema {
    fn drop(&mut self) {
        if let Some(schema) = self.inner.take() {
            let _ = stack::run(schema.call().stack_size(), move || drop(schema));
        }
    }
}
