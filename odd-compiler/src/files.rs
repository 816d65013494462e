//! What all who read files share.

use std::io;
use std::sync::Arc;

use odd_runtime::{Diagnostic, Span};

/// A decoded file that is not XML.
#[derive(Clone, Debug)]
pub(crate) struct TextFile {
    pub(crate) location: Arc<str>,
    /// Every line ends in `\n`.
    pub(crate) text: String,
}

/// The error for a file that is named at `from` and cannot be read.
pub(crate) fn unreadable(location: &str, from: &Span, error: &io::Error) -> Diagnostic {
    let message = format!("cannot read `{location}`: {error}");
    Diagnostic::error("unreadable-file", from.clone(), message)
}
