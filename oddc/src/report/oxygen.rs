//! Findings as the "linked output messages" that Oxygen XML Editor reads from a custom validation
//! engine. A click on one leads to its place.

use std::path::{self, Path};

use odd_runtime::internal::uri;
use odd_runtime::{Diagnostic, Severity};

use super::parts::{absolute_path, details, placed_message};

/// A message must have a file and a line, so one that has no file is put in `subject`.
pub(super) fn render(diagnostics: &[Diagnostic], subject: Option<&Path>) -> String {
    diagnostics
        .iter()
        .map(|diagnostic| message(diagnostic, subject))
        .collect()
}

fn message(diagnostic: &Diagnostic, subject: Option<&Path>) -> String {
    let span = diagnostic.span();

    // Oxygen has no type for a note.
    let kind = match diagnostic.severity() {
        Severity::Error => "E",
        _ => "W",
    };
    let mut lines = vec![format!("Type: {kind}")];

    let mut description = Vec::new();
    if let Some(file) = absolute_path(span) {
        let line = span.line.max(1);
        let column = span.column.max(1);
        let end = column.saturating_add(span.length.max(1));

        lines.push(system_id(&file));
        lines.push(format!("Line: {line}"));
        lines.push(format!("Column: {column}"));
        lines.push(format!("EndLine: {line}"));
        lines.push(format!("EndColumn: {end}"));
        description.push(Diagnostic::one_line(diagnostic.message()));
    } else {
        if let Some(file) = subject.and_then(|subject| path::absolute(subject).ok()) {
            lines.push(system_id(&file));
            lines.push("Line: 1".to_owned());
        }
        description.push(placed_message(diagnostic));
    }

    description.extend(details(diagnostic));
    lines.push(format!("Description: {}\n", description.join("; ")));
    lines.join("\n")
}

fn system_id(file: &Path) -> String {
    format!("SystemID: {}", uri::reference(&file.to_string_lossy()))
}
