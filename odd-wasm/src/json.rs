//! Diagnostics as the JSON that npm/src/types.ts describes.

use odd_project::{Outcome, Settings};
use odd_runtime::{Diagnostic, Diagnostics, Span};
use serde_json::{Value, json};

/// A `Report`. The findings are those to show.
pub(crate) fn report(outcome: Outcome, shown: &[Diagnostic]) -> String {
    let report = json!({
        "valid": outcome == Outcome::Passed,
        "complete": outcome != Outcome::Incomplete,
        "findings": findings(shown),
    });
    report.to_string()
}

/// What a job throws when it fails.
pub(crate) fn failure(settings: &Settings, diagnostics: impl Into<Diagnostics>) -> String {
    findings(&settings.presentable(&diagnostics.into())).to_string()
}

pub(crate) fn findings(diagnostics: &[Diagnostic]) -> Value {
    diagnostics.iter().map(finding).collect()
}

fn finding(diagnostic: &Diagnostic) -> Value {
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
        finding["assertion"] = assertion.labels().collect();
    }
    finding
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
