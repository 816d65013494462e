//! The parts of a diagnostic that the formats for GitHub and Oxygen both need.

use std::path::PathBuf;

use odd_runtime::internal::uri;
use odd_runtime::{Diagnostic, Span};

use crate::setup::STDIN;

/// The file of a span, without `.` and `..` steps. `None` unless it is a file of this machine.
pub(super) fn absolute_path(span: &Span) -> Option<PathBuf> {
    let file = span.file.as_deref().filter(|file| *file != STDIN)?;

    uri::file_url_to_path(&uri::absolute(file)).map(PathBuf::from)
}

/// The message as one printable line, after its place if it has one.
pub(super) fn placed_message(diagnostic: &Diagnostic) -> String {
    let span = diagnostic.span();
    let message = Diagnostic::one_line(diagnostic.message());

    if span.file.is_none() {
        return message;
    }
    let place = Diagnostic::printable(&span.to_string(), &[]);
    format!("{place}: {message}")
}

/// All that a diagnostic says besides its message, as printable lines such as `help: …`.
pub(super) fn details(diagnostic: &Diagnostic) -> Vec<String> {
    let mut lines = Vec::new();

    if let Some(help) = diagnostic.help() {
        lines.push(format!("help: {help}"));
    }
    for (span, label) in diagnostic.related() {
        lines.push(format!("note: {span}: {label}"));
    }
    if let Some(path) = diagnostic.path() {
        lines.push(format!("at: {path}"));
    }
    if let Some(assertion) = diagnostic.assertion() {
        for (name, value) in assertion.labels() {
            lines.push(format!("{name}: {value}"));
        }
    }

    lines
        .iter()
        .map(|line| Diagnostic::one_line(line))
        .collect()
}
