//! The one error type of generated crates.

use std::{fmt, io};

use crate::{Diagnostic, Diagnostics, Span};

/// All that went wrong in reading, building, checking or writing.
///
/// It prints one line for each fault.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    diagnostics: Diagnostics,
    io: Option<io::ErrorKind>,
}

impl Error {
    pub(super) fn new(code: &'static str, message: impl Into<String>) -> Self {
        Diagnostic::error(code, Span::default(), message).into()
    }

    /// A failure to open or replace the file at `location`.
    pub(super) fn of_file(location: &str, error: &io::Error) -> Self {
        let diagnostic = Diagnostic::error("io", Span::file(location), error.to_string());
        Self {
            diagnostics: diagnostic.into(),
            io: Some(error.kind()),
        }
    }

    /// `Err` with all of `diagnostics` if any is an error.
    pub(super) fn check(diagnostics: Diagnostics) -> Result<(), Self> {
        diagnostics.into_result()?;
        Ok(())
    }

    pub(super) fn into_diagnostics(self) -> Diagnostics {
        self.diagnostics
    }

    /// Puts the faults that were found earlier before its own.
    pub(super) fn after(self, mut earlier: Diagnostics) -> Self {
        earlier.extend(self.diagnostics);
        Self {
            diagnostics: earlier,
            ..self
        }
    }

    /// The faults. Each has a code, a message and, if it was read from XML, a line and a column.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The kind of failure, if a file could not be opened or output could not be written.
    pub fn io_error_kind(&self) -> Option<io::ErrorKind> {
        self.io
    }
}

impl From<Diagnostics> for Error {
    fn from(diagnostics: Diagnostics) -> Self {
        Self {
            diagnostics,
            io: None,
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Diagnostics::from(diagnostic).into()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self {
            io: Some(error.kind()),
            ..Self::new("io", error.to_string())
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.diagnostics, f)
    }
}

// `main` and `unwrap` print errors with `Debug`, so that is the form people read.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
