//! Findings as SARIF 2.1.0, which code-scanning services read.

use std::collections::BTreeSet;

use odd_runtime::internal::uri;
use odd_runtime::{Diagnostic, Span};
use serde_json::{Value, json};

use crate::outcome::Outcome;

pub(super) fn log(findings: impl Iterator<Item = Diagnostic>, outcome: Outcome) -> Value {
    let mut codes = BTreeSet::new();
    let mut results = Vec::new();
    for finding in findings {
        codes.insert(finding.code());
        results.push(result(&finding));
    }

    let rules: Vec<_> = codes
        .into_iter()
        .map(|code| json!({ "id": code }))
        .collect();
    let driver = json!({ "name": "oddc", "version": env!("CARGO_PKG_VERSION"), "rules": rules });

    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "invocations": [{ "executionSuccessful": outcome != Outcome::Incomplete }],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

fn result(finding: &Diagnostic) -> Value {
    let mut place = location(finding.span());
    if let Some(path) = finding.path() {
        place["logicalLocations"] = json!([{ "fullyQualifiedName": path }]);
    }

    let mut related = Vec::new();
    for (id, (span, label)) in finding.related().iter().enumerate() {
        let mut other = location(span);
        other["id"] = id.into();
        other["message"] = json!({ "text": label });
        related.push(other);
    }

    let text = match finding.help() {
        Some(help) => format!("{}; {help}", finding.message()),
        None => finding.message().to_owned(),
    };

    json!({
        "ruleId": finding.code(),
        "level": finding.severity().to_string(),
        "message": { "text": text },
        "locations": [place],
        "relatedLocations": related,
    })
}

fn location(span: &Span) -> Value {
    let Some(file) = &span.file else {
        return json!({});
    };
    let mut place = json!({ "artifactLocation": { "uri": uri::reference(file) } });

    if span.line > 0 {
        let column = span.column.max(1);
        place["region"] = json!({
            "startLine": span.line,
            "startColumn": column,
            "endColumn": column.saturating_add(span.length),
        });
    }
    json!({ "physicalLocation": place })
}
