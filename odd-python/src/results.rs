//! Makes objects of the classes of the Python package.

use std::path::Path;

use odd_project::Outcome;
use odd_runtime::{Diagnostic, Diagnostics, Span};
use oddc::internal::{Call, Results};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

/// A class of the package.
fn class<'py>(name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();

    let py = name.py();
    let module = MODULE.get_or_try_init(py, || py.import("oddc").map(Bound::unbind))?;
    module.bind(py).getattr(name)
}

/// Ends a job of `call`: its complaints become warnings, and its errors an exception.
pub(crate) fn conclude<T>(
    py: Python<'_>,
    call: &Call,
    outcome: Result<T, Diagnostics>,
) -> PyResult<T> {
    for complaint in findings(py, &call.take_complaints(), None)? {
        let warning = class(intern!(py, "SchemaWarning"))?.call1((complaint,))?;
        warning.call_method0("_issue")?;
    }
    outcome.map_err(|errors| error(py, &call.presentable(&errors)))
}

/// An `oddc.Error`.
pub(crate) fn error(py: Python<'_>, errors: &[Diagnostic]) -> PyErr {
    let exception = findings(py, errors, None)
        .and_then(|findings| class(intern!(py, "Error"))?.call1((findings,)));

    match exception {
        Ok(exception) => PyErr::from_value(exception),
        Err(error) => error,
    }
}

/// An `oddc.Report`.
pub(crate) fn report(py: Python<'_>, results: Results) -> PyResult<Bound<'_, PyAny>> {
    let mut all_findings = findings(py, &results.findings, None)?;
    let mut documents = Vec::new();

    for document in &results.documents {
        let own_findings = findings(py, &document.findings, Some(&document.path))?;
        all_findings.extend_from_slice(&own_findings);

        documents.push((
            document.path.as_os_str(),
            document.outcome == Outcome::Passed,
            document.outcome != Outcome::Incomplete,
            own_findings,
        ));
    }

    class(intern!(py, "Report"))?.call1((
        results.outcome == Outcome::Passed,
        results.outcome != Outcome::Incomplete,
        all_findings,
        documents,
    ))
}

fn findings<'py>(
    py: Python<'py>,
    diagnostics: &[Diagnostic],
    document: Option<&Path>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let convert = |diagnostic| finding(py, diagnostic, document);
    diagnostics.iter().map(convert).collect()
}

/// An `oddc.Finding`, about `document` if it is about one.
fn finding<'py>(
    py: Python<'py>,
    diagnostic: &Diagnostic,
    document: Option<&Path>,
) -> PyResult<Bound<'py, PyAny>> {
    let mut related = Vec::new();
    for (span, label) in diagnostic.related() {
        let place = Place::new(py, span, document)?;
        let fields = (place.file, place.line, place.column, place.length, label);
        related.push(class(intern!(py, "Related"))?.call1(fields)?);
    }

    let mut assertion = None;
    if let Some(own) = diagnostic.assertion() {
        let labels = own.labels().into_py_dict(py)?;
        assertion = Some(class(intern!(py, "Assertion"))?.call((), Some(&labels))?);
    }

    let place = Place::new(py, diagnostic.span(), document)?;
    class(intern!(py, "Finding"))?.call1((
        place.file,
        place.line,
        place.column,
        place.length,
        diagnostic.severity().to_string(),
        diagnostic.code(),
        diagnostic.message(),
        diagnostic.path(),
        diagnostic.help(),
        PyTuple::new(py, related)?,
        assertion,
    ))
}

/// A span as JSON has it, with `None` for what is not known.
struct Place<'py> {
    file: Bound<'py, PyAny>,
    line: Option<u32>,
    column: Option<u32>,
    length: Option<u32>,
}

impl<'py> Place<'py> {
    fn new(py: Python<'py>, span: &Span, document: Option<&Path>) -> PyResult<Self> {
        // A span has lost the bytes of a name that are not UTF-8, which Python needs to open it.
        let file = match (span.file.as_deref(), document) {
            (Some(file), Some(path)) if path.to_string_lossy() == file => {
                path.as_os_str().into_bound_py_any(py)?
            }
            (file, _) => file.into_bound_py_any(py)?,
        };

        let if_known = |number| (span.line > 0).then_some(number);
        Ok(Self {
            file,
            line: if_known(span.line),
            column: if_known(span.column),
            length: if_known(span.length),
        })
    }
}
