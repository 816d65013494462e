//! Findings as SARIF 2.1.0, which code-scanning services read.
//!
//! GitHub asks more than the standard, and refuses the whole log for one fault. Each result must
//! stand in a file and on a line, no location may be a URL, and each rule must be described.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use odd_runtime::internal::uri;
use odd_runtime::{Diagnostic, Span};
use serde_json::{Value, json};

use super::json::labels;
use super::writer::Frame;
use crate::codes::CodeEntry;
use crate::outcome::Outcome;

/// How many locations GitHub takes for one result.
const MAX_LOCATIONS: usize = 1_000;

/// The usual name for the folder that relative URIs start from (SARIF 3.4.4).
const ROOT: &str = "%SRCROOT%";

/// What a log needs to remember until its end.
pub(super) struct Sarif {
    root: Option<PathBuf>,
    /// The file for findings that stand in none.
    subject: Option<Span>,
    /// The descriptions of the codes and assertions so far.
    rules: Vec<Value>,
    /// The position of each among `rules`, by its id.
    positions: HashMap<String, usize>,
    /// The findings that could not be put into any file.
    notifications: Vec<Value>,
}

impl Sarif {
    pub(super) const FRAME: Frame = Frame {
        opening: r#"{
  "version": "2.1.0",
  "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
  "runs": [
    {
      "results": ["#,
        indent: "      ",
        closing: "\n    }\n  ]\n}\n",
    };

    pub(super) fn new(root: Option<PathBuf>) -> Self {
        Self {
            root,
            subject: None,
            rules: Vec::new(),
            positions: HashMap::new(),
            notifications: Vec::new(),
        }
    }

    pub(super) fn set_subject(&mut self, file: Option<&str>) {
        self.subject = file.map(Span::file);
    }

    /// `None` for a finding that cannot be put into any file. It becomes a notification.
    pub(super) fn result(&mut self, finding: &Diagnostic) -> Option<Value> {
        let own_place = self.location(finding.span());

        // The places that cannot be locations go into the text.
        let mut text = finding.message().to_owned();
        if own_place.is_none() && finding.span().file.is_some() {
            text = format!("{}: {text}", finding.span());
        }
        let related = self.related_locations(finding, &mut text);
        if let Some(help) = finding.help() {
            text = format!("{text}; {help}");
        }

        let level = finding.severity().to_string();
        let place = own_place.or_else(|| self.location(self.subject.as_ref()?));
        let Some(mut place) = place else {
            self.notifications.push(json!({
                "descriptor": { "id": finding.code() },
                "level": level,
                "message": message(&text),
            }));
            return None;
        };
        if let Some(path) = finding.path() {
            place["logicalLocations"] = json!([{ "fullyQualifiedName": path }]);
        }

        // `json!` would copy the values that are put into it.
        let mut result = json!({
            "ruleId": rule_id(finding),
            "ruleIndex": self.rule_index(finding),
            "level": level,
        });
        result["message"] = message(&text);
        result["locations"] = vec![place].into();
        result["relatedLocations"] = related.into();
        if let Some(assertion) = finding.assertion() {
            result["properties"] = labels(assertion);
            result["properties"]["code"] = finding.code().into();
        }
        Some(result)
    }

    /// The locations of the related places. What is said of the others is added to `text`.
    fn related_locations(&self, finding: &Diagnostic, text: &mut String) -> Vec<Value> {
        let all = finding.related();
        let (listed, counted) = all.split_at(all.len().min(MAX_LOCATIONS - 1));

        let mut locations = Vec::new();
        for (span, label) in listed {
            let Some(mut location) = self.location(span) else {
                *text += &format!("; {span}: {label}");
                continue;
            };
            location["id"] = locations.len().into();
            location["message"] = message(label);
            locations.push(location);
        }

        if !counted.is_empty() {
            *text += &format!("; {} more related places are not listed", counted.len());
        }
        locations
    }

    fn rule_index(&mut self, finding: &Diagnostic) -> usize {
        let id = rule_id(finding);
        if let Some(&position) = self.positions.get(id) {
            return position;
        }

        self.positions.insert(id.to_owned(), self.rules.len());
        self.rules.push(if id == finding.code() {
            rule_of_code(id)
        } else {
            rule_of_assertion(id, finding)
        });
        self.rules.len() - 1
    }

    /// `None` unless the span is in a file of this machine.
    fn location(&self, span: &Span) -> Option<Value> {
        // A span that is a whole file is shown on its first line.
        let mut region = json!({ "startLine": span.line.max(1) });
        if span.line > 0 {
            let column = span.column.max(1);
            region["startColumn"] = column.into();
            region["endColumn"] = column.saturating_add(span.length).into();
        }

        let mut location = Value::Null;
        location["physicalLocation"]["artifactLocation"] = self.artifact(span.file.as_ref()?)?;
        location["physicalLocation"]["region"] = region;
        Some(location)
    }

    fn artifact(&self, file: &str) -> Option<Value> {
        let path = match uri::file_url_to_path(file) {
            Some(path) => without_dots(Path::new(&path)),
            None if uri::is_url(file) && file.contains("://") => return None,
            None => without_dots(Path::new(file)),
        };

        let below_root = self
            .root
            .as_ref()
            .and_then(|root| path.strip_prefix(root).ok());
        let path = below_root.unwrap_or(&path);
        if path.is_absolute() {
            return Some(json!({ "uri": uri::reference(&path.to_string_lossy()) }));
        }

        // A colon is escaped too, or what stands before it would be taken for a scheme.
        let steps = path
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        let uri = uri::percent_encode(&steps, |byte| uri::is_unreserved(byte) || byte == b'/');
        (!uri.is_empty()).then(|| json!({ "uri": uri, "uriBaseId": ROOT }))
    }

    /// The members of the run that follow its results.
    pub(super) fn summary(self, outcome: Outcome) -> Value {
        let driver =
            json!({ "name": "oddc", "version": env!("CARGO_PKG_VERSION"), "rules": self.rules });

        let mut invocation = json!({ "executionSuccessful": outcome != Outcome::Incomplete });
        if !self.notifications.is_empty() {
            invocation["toolExecutionNotifications"] = self.notifications.into();
        }

        json!({
            "columnKind": "unicodeCodePoints",
            "invocations": [invocation],
            "tool": { "driver": driver },
        })
    }
}

/// The id of the assertion that has made a finding, or else its code.
fn rule_id(finding: &Diagnostic) -> &str {
    let id = finding
        .assertion()
        .and_then(|assertion| assertion.id.as_deref());
    id.unwrap_or(finding.code())
}

/// An assertion has no description but its messages, which may differ from node to node.
fn rule_of_assertion(id: &str, finding: &Diagnostic) -> Value {
    let see = finding
        .assertion()
        .and_then(|assertion| assertion.see.as_deref());
    let description = format!("The Schematron assertion {id}");
    let help = match see {
        Some(see) => format!("See {see}"),
        None => "The message of each finding says what is wrong.".to_owned(),
    };

    let mut rule = json!({
        "id": id,
        "shortDescription": message(&description),
        "fullDescription": message(&format!("{description} is not met.")),
        "help": message(&help),
    });

    // SARIF wants an absolute URI here.
    if let Some(see) = see.filter(|see| uri::is_url(see)) {
        let is_allowed = |byte| uri::is_unreserved(byte) || b":/?#@!$&'()*+,;=%".contains(&byte);
        rule["helpUri"] = uri::percent_encode(see, is_allowed).into();
    }
    rule
}

fn rule_of_code(code: &str) -> Value {
    let entries = CodeEntry::all();

    // A front end may have codes of its own.
    let Some(entry) = entries.iter().find(|entry| entry.code() == code) else {
        return json!({ "id": code });
    };

    json!({
        "id": code,
        "shortDescription": message(entry.summary()),
        "fullDescription": message(&entry.description()),
        "help": message(&format!("{} `oddc explain {code}` gives an example.", entry.cure())),
    })
}

/// A message that says just `text`. Braces would mark a placeholder (SARIF 3.11.5), and
/// `[words](target)` a link (3.11.6).
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text
            .replace('\\', r"\\")
            .replace('[', r"\[")
            .replace(']', r"\]");
    }
    json!({ "text": text })
}

/// The path without `.` steps, and without the `..` steps that undo another. Services match files
/// by the text of their paths.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();

    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => {
                plain.pop();
            }
            _ => plain.push(step),
        }
    }
    plain
}
