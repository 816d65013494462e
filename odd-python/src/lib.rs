//! The native part of the Python package `oddc`, which is in `python/oddc`.
//!
//! That package checks the arguments, and has the classes of the results. This crate runs the jobs
//! of `oddc::internal` without the GIL, on a stack that is large enough, and until Ctrl-C.

mod results;
mod schema;
mod stack;
mod worker;

use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::Arc;

use odd_compiler::CheckOptions;
use odd_runtime::Setting;
use oddc::internal::{self, MemoryFile};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// Enough to parse options, whatever the limits.
const STACK_FOR_OPTIONS: usize = 1 << 20;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{Call, main, schema::Schema};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}

/// Runs the command, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = internal::main(arguments);

        // Rust does this at the end of a program of its own, and ignores a failure too.
        let _ = io::stdout().flush();
        status
    })
}

/// The options of a call, as the arguments of `oddc validate`.
#[pyclass(frozen, module = "oddc._native")]
struct Call(Arc<internal::Call>);

#[pymethods]
impl Call {
    #[new]
    fn new(
        py: Python<'_>,
        flags: Vec<OsString>,
        files: Vec<(String, PyBackedBytes)>,
    ) -> PyResult<Self> {
        let files = files.into_iter().map(|(name, content)| MemoryFile {
            name,
            content: content.to_vec(),
        });
        let files = files.collect();

        let parse = || internal::Call::new(flags, files, keyword_of);
        match stack::run(STACK_FOR_OPTIONS, parse)? {
            Ok(call) => Ok(Self(Arc::new(call))),
            Err(error) => Err(results::error(py, &[error])),
        }
    }

    fn validate<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let call = self.0.clone();
        let found = worker::run(py, &self.0, move || call.validate())?;
        results::report(py, found)
    }

    fn check<'py>(&self, py: Python<'py>, inherited_examples: bool) -> PyResult<Bound<'py, PyAny>> {
        let mut options = CheckOptions::default();
        options.inherited_examples = inherited_examples;

        let call = self.0.clone();
        let found = worker::run(py, &self.0, move || call.check(&options))?;
        results::report(py, found)
    }
}

/// The keyword argument for a setting.
fn keyword_of(setting: Setting) -> String {
    let name = setting.name();
    if let Some(name) = name.strip_prefix("no_") {
        return format!("{name}=False");
    }

    match setting {
        Setting::AllowNetwork
        | Setting::AllowProjectUrls
        | Setting::Force
        | Setting::Offline
        | Setting::Refresh => format!("{name}=True"),
        // Only the command converts modules.
        Setting::Module => "--module to `oddc compile`".to_owned(),
        _ => format!("`{name}=`"),
    }
}
