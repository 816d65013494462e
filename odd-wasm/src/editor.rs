//! What the playground asks about a schema and a document while they are edited.
//!
//! Places are counted as in JavaScript: in units of UTF-16, from the start of the text.

use std::ops::Range;
use std::path::{Path, PathBuf};

use odd_project::internal::editor::{self, Completion, CompletionKind, Finding, SnippetPart};
use odd_project::{Project, Settings};
use odd_runtime::Setting;
use serde_json::{Value, json};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::files::Files;
use crate::options::Options;
use crate::schema::{compile_to, failure_to_start, project};

/// Files, of which one is open as the schema and one as the document.
#[wasm_bindgen]
pub struct Editor {
    files: Files,
    editor: editor::Editor,
    schema: PathBuf,
    document: PathBuf,
}

#[wasm_bindgen]
impl Editor {
    /// Opens two of the files. `source` names the specs that an ODD customizes.
    #[wasm_bindgen(constructor)]
    pub fn new(
        files: &Files,
        schema: &str,
        document: &str,
        source: Option<String>,
    ) -> Result<Self, String> {
        let editor =
            editor::Editor::new(settings(source), files.clone()).map_err(failure_to_start)?;

        for name in [schema, document] {
            let content = files.get(name).unwrap_or_default();
            editor.open(&path(name), String::from_utf8_lossy(&content));
        }
        editor.set_schemas(&path(document), vec![path(schema)]);

        Ok(Self {
            files: files.clone(),
            editor,
            schema: path(schema),
            document: path(document),
        })
    }

    /// Adds or replaces a file.
    pub fn set(&self, name: &str, content: &[u8]) {
        let file = path(name);
        self.files.set(name, content);

        if file == self.schema || file == self.document {
            self.editor.open(&file, String::from_utf8_lossy(content));
        } else {
            self.editor.file_changed(&file);
        }
    }

    /// What is wrong with an open file.
    pub fn findings(&self, name: &str) -> String {
        let file = path(name);
        let findings = if file == self.schema {
            self.findings_in_schema()
        } else {
            self.editor.findings(&file).findings
        };
        let units = self.units(name);

        let findings = findings.iter().map(|found| self.finding(found, &units));
        Value::from_iter(findings).to_string()
    }

    /// What may be written at a place, the most likely first.
    pub fn completions(&self, name: &str, place: usize) -> String {
        let units = self.units(name);
        let completions = self.editor.completions(&path(name), units.byte(place));

        let completions = completions.iter().map(|it| completion(it, &units));
        Value::from_iter(completions).to_string()
    }

    /// The documentation of what is at a place, or `null`.
    pub fn hover(&self, name: &str, place: usize) -> String {
        let units = self.units(name);
        let Some(hover) = self.editor.hover(&path(name), units.byte(place)) else {
            return Value::Null.to_string();
        };

        let mut answer = units.range(&hover.range);
        answer["title"] = hover.title.into();
        answer["paragraphs"] = hover.paragraphs.into();
        answer.to_string()
    }

    /// The schema in a format, as `Schema::to` gives it.
    pub fn output(&self, format: &str) -> Result<String, String> {
        let project = project(&self.files, self.editor.settings())?;
        compile_to(&project, &[&self.schema], format)
    }
}

impl Editor {
    fn findings_in_schema(&self) -> Vec<Finding> {
        let mut findings = self.editor.findings(&self.schema).findings;

        // Most ODDs name TEI's grammar by its URL. They can be judged without it.
        findings.retain(|found| found.diagnostic.code() != "no-schema");

        // The editor passes over a file that it takes for a part of a schema, or for none at all.
        let has_error = findings.iter().any(|found| found.diagnostic.is_error());
        if !has_error && self.editor.schemas(&self.document).is_empty() {
            findings.extend(self.errors_of_compiling());
        }
        findings
    }

    fn errors_of_compiling(&self) -> Vec<Finding> {
        let settings = self.editor.settings();
        let project = Project::new(settings.clone(), self.files.clone());
        let loaded = project.map(|project| project.load([&self.schema]));
        let Ok(Err(errors)) = loaded else {
            return Vec::new();
        };

        let mut findings = Vec::new();
        for diagnostic in settings.presentable(&errors) {
            let span = diagnostic.span();
            let is_here = span.file.as_deref() == self.schema.to_str();

            findings.push(Finding {
                range: span.bytes().filter(|_| is_here).unwrap_or_default(),
                diagnostic,
                related: Vec::new(),
            });
        }
        findings
    }

    fn units(&self, name: &str) -> Units {
        let source = self.editor.source(&path(name));
        Units::of(source.as_ref().map_or("", |source| source.text()))
    }

    fn finding(&self, finding: &Finding, units: &Units) -> Value {
        let diagnostic = &finding.diagnostic;

        let mut related = Vec::new();
        for other in &finding.related {
            let file = &other.location.file;
            let source = self.editor.source(file);
            let start = other.location.range.start;

            related.push(json!({
                "file": file.strip_prefix("/").unwrap_or(file).to_string_lossy(),
                "line": source.map(|text| text.position(start, editor::Unit::Utf16).line + 1),
                "message": other.message,
            }));
        }

        let mut answer = units.range(&finding.range);
        answer["severity"] = diagnostic.severity().to_string().into();
        answer["code"] = diagnostic.code().into();
        answer["message"] = diagnostic.message().into();
        answer["help"] = diagnostic.help().into();
        answer["related"] = related.into();
        answer
    }
}

/// An editor takes a file with no folder for one that is not saved yet, and may read nothing.
fn path(name: &str) -> PathBuf {
    Path::new("/").join(name)
}

fn settings(source: Option<String>) -> Settings {
    let mut settings = Options::default().settings;
    settings.source = source.map(PathBuf::from);

    settings.spell_setting = |setting| match setting {
        Setting::Source => "the menu “Source”".to_owned(),
        Setting::Schema => "the menu “Schema”".to_owned(),
        _ => format!("{setting}, which the playground does not have"),
    };
    settings
}

fn completion(completion: &Completion, units: &Units) -> Value {
    let kind = match completion.kind {
        CompletionKind::Element | CompletionKind::EndTag => "element",
        CompletionKind::Attribute => "attribute",
        _ => "value",
    };

    let part = |part: &SnippetPart| match part {
        SnippetPart::Text(text) => json!({ "kind": "text", "text": text }),
        SnippetPart::Placeholder(text) => json!({ "kind": "field", "text": text }),
        SnippetPart::Choice(choices) => {
            json!({ "kind": "field", "text": choices.first().map_or("", String::as_str) })
        }
        SnippetPart::Cursor => json!({ "kind": "cursor", "text": "" }),
    };

    let mut answer = units.range(&completion.range);
    answer["label"] = completion.label.as_str().into();
    answer["kind"] = kind.into();
    answer["detail"] = completion.detail.as_deref().into();
    answer["documentation"] = completion.documentation.as_deref().into();
    answer["filter"] = completion.filter.as_deref().into();
    answer["snippet"] = completion.snippet.0.iter().map(part).collect();
    answer
}

/// Turns the bytes of a text into its units of UTF-16, and back.
struct Units {
    /// The start of the text, and the end of each character that is not ASCII.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    byte: usize,
    unit: usize,
}

impl Units {
    fn of(text: &str) -> Self {
        let mut marks = vec![Mark::default()];
        let mut end = Mark::default();

        for character in text.chars() {
            end.byte += character.len_utf8();
            end.unit += character.len_utf16();
            if !character.is_ascii() {
                marks.push(end);
            }
        }
        Self { marks }
    }

    fn byte(&self, unit: usize) -> usize {
        let mark = self.marks[self.marks.partition_point(|mark| mark.unit <= unit) - 1];
        mark.byte.saturating_add(unit - mark.unit)
    }

    fn unit(&self, byte: usize) -> usize {
        let mark = self.marks[self.marks.partition_point(|mark| mark.byte <= byte) - 1];
        mark.unit + (byte - mark.byte)
    }

    /// An object with `from` and `to`.
    fn range(&self, bytes: &Range<usize>) -> Value {
        json!({ "from": self.unit(bytes.start), "to": self.unit(bytes.end) })
    }
}
