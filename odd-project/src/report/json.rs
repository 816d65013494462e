//! Findings as JSON. The manual describes the format, and users store it.

use odd_runtime::{Assertion, Diagnostic, Span};
use serde_json::{Value, json};

use super::DocumentCounts;
use super::writer::Frame;
use crate::outcome::Outcome;

/// `formatVersion` is raised when a field is removed or changes its meaning.
pub(super) const FRAME: Frame = Frame {
    opening: r#"{
  "formatVersion": 1,
  "findings": ["#,
    indent: "  ",
    closing: "\n}\n",
};

/// The members that follow the findings.
pub(super) fn summary(outcome: Outcome, documents: Option<DocumentCounts>) -> Value {
    let mut report = json!({ "passed": outcome == Outcome::Passed });

    if let Some(counts) = documents {
        report["documents"] = json!({ "checked": counts.checked, "valid": counts.valid });
        if counts.not_fully_checked > 0 {
            report["documents"]["notFullyChecked"] = counts.not_fully_checked.into();
        }
    }
    report
}

pub(super) fn finding(diagnostic: &Diagnostic) -> Value {
    let related = diagnostic.related().iter();

    let mut finding = placed_message(diagnostic.span(), diagnostic.message());
    finding["severity"] = diagnostic.severity().to_string().into();
    finding["code"] = diagnostic.code().into();
    finding["path"] = diagnostic.path().into();
    finding["help"] = diagnostic.help().into();
    finding["related"] = related
        .map(|(span, label)| placed_message(span, label))
        .collect();
    if let Some(assertion) = diagnostic.assertion() {
        finding["assertion"] = labels(assertion);
    }
    finding
}

/// An object with the labels that an assertion has.
pub(super) fn labels(assertion: &Assertion) -> Value {
    assertion.labels().collect()
}

fn placed_message(span: &Span, message: &str) -> Value {
    // A span that is a whole file has no numbers.
    let if_known = |number: u32| (span.line > 0).then_some(number);

    json!({
        "file": span.file.as_deref(),
        "line": if_known(span.line),
        "column": if_known(span.column),
        "length": if_known(span.length),
        "message": message,
    })
}
