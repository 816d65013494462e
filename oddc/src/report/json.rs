//! The JSON and SARIF formats.

use std::collections::BTreeSet;
use std::fmt::Write;

use odd_runtime::{Diagnostic, Span};
use serde_json::{Value, json};

use super::Documents;
use crate::Outcome;

/// Raised when a field is removed or changes its meaning.
const FORMAT_VERSION: u32 = 1;

pub(super) fn report(
    findings: Vec<Value>,
    outcome: Outcome,
    documents: Option<Documents>,
) -> Value {
    let mut report = json!({ "formatVersion": FORMAT_VERSION, "passed": outcome == Outcome::Fine });
    if let Some(Documents {
        checked,
        valid,
        not_fully_checked,
    }) = documents
    {
        report["documents"] = json!({ "checked": checked, "valid": valid });
        if not_fully_checked > 0 {
            report["documents"]["notFullyChecked"] = not_fully_checked.into();
        }
    }
    report["findings"] = findings.into();
    report
}

pub(super) fn finding(diagnostic: &Diagnostic) -> Value {
    let placed = |span: &Span, message: &str| {
        let known = |number: u32| (span.line > 0).then_some(number);
        json!({
            "file": span.file.as_deref(), "line": known(span.line), "column": known(span.column),
            "length": known(span.length), "message": message,
        })
    };
    let mut value = placed(diagnostic.span(), diagnostic.message());
    value["severity"] = diagnostic.severity().to_string().into();
    value["code"] = diagnostic.code().into();
    value["path"] = diagnostic.path().into();
    value["help"] = diagnostic.help().into();
    value["related"] = diagnostic
        .related()
        .iter()
        .map(|(span, label)| placed(span, label))
        .collect();
    value
}

pub(super) fn sarif_log(results: Vec<Value>, outcome: Outcome) -> Value {
    let codes: BTreeSet<_> = results
        .iter()
        .filter_map(|result| result["ruleId"].as_str())
        .collect();
    let rules: Vec<_> = codes
        .into_iter()
        .map(|code| json!({ "id": code }))
        .collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "oddc", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{ "executionSuccessful": outcome != Outcome::Failed }],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

pub(super) fn sarif_result(diagnostic: &Diagnostic) -> Value {
    let mut place = sarif_location(diagnostic.span());
    if let Some(path) = diagnostic.path() {
        place["logicalLocations"] = json!([{ "fullyQualifiedName": path }]);
    }
    let related = diagnostic
        .related()
        .iter()
        .enumerate()
        .map(|(id, (span, label))| {
            let mut place = sarif_location(span);
            place["id"] = id.into();
            place["message"] = json!({ "text": label });
            place
        });
    let help = diagnostic
        .help()
        .map(|help| format!("; {help}"))
        .unwrap_or_default();
    json!({
        "ruleId": diagnostic.code(),
        "level": diagnostic.severity().to_string(),
        "message": { "text": format!("{}{help}", diagnostic.message()) },
        "locations": [place],
        "relatedLocations": related.collect::<Value>(),
    })
}

fn sarif_location(span: &Span) -> Value {
    let Some(file) = &span.file else {
        return json!({});
    };
    let mut place = json!({ "artifactLocation": { "uri": uri(file) } });
    if span.line > 0 {
        let column = span.column.max(1);
        place["region"] = json!({ "startLine": span.line, "startColumn": column, "endColumn": column.saturating_add(span.length) });
    }
    json!({ "physicalLocation": place })
}

/// A path as a URI reference.
fn uri(file: &str) -> String {
    if odd_runtime::resolve::is_url(file) {
        return file.to_owned();
    }
    let path = file.replace(std::path::MAIN_SEPARATOR, "/");
    let mut uri = match (
        std::path::Path::new(file).is_absolute(),
        path.starts_with('/'),
    ) {
        (false, _) => String::new(),
        (true, true) => "file://".to_owned(),
        (true, false) => "file:///".to_owned(),
    };
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric()
            || b"/-._~".contains(&byte)
            || byte == b':' && uri.starts_with("file:")
        {
            uri.push(byte.into());
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}
