//! Writes down as SVRL which rules fire, and what they find.

use std::ops::ControlFlow::{self, Continue};

use odd_runtime::dom::{self, Document};
use odd_runtime::internal::uri;

use super::Run;
use super::messages::Wording;
use crate::labels::Label;
use crate::model::{Check, Piece, Reference, Rule, RuleSet, Walk};
use crate::svrl::{Markup, Record};
use crate::syntax;
use odd_xpath::internal::{Node, normalize_space};

/// Sorts what happens in a walk by pattern, as SVRL wants it.
pub(super) struct Recorder {
    /// One for each of [`RuleSet::patterns`].
    patterns: Vec<PatternRecord>,
}

#[derive(Clone, Default)]
struct PatternRecord {
    /// The URIs of the other documents that it has named. The last is being walked.
    documents: Vec<String>,
    rules: Markup,
}

impl Recorder {
    pub(super) fn new(set: &RuleSet) -> Self {
        Self {
            patterns: vec![PatternRecord::default(); set.patterns.len()],
        }
    }

    /// Notes that `walk`, which serves one pattern, goes on in the document at `location`.
    pub(super) fn add_document(&mut self, walk: &Walk, location: &str) {
        if let Some(rule) = walk.rules.first() {
            let documents = &mut self.patterns[rule.pattern].documents;
            documents.push(uri::reference(location));
        }
    }

    pub(super) fn finish(self, set: &RuleSet, document: &Document, record: &mut Record) {
        record.heading.merge(&set.heading);

        for (pattern, recorded) in set.patterns.iter().zip(self.patterns) {
            let documents = if recorded.documents.is_empty() {
                document.location().map(uri::reference)
            } else {
                Some(recorded.documents.join(" "))
            };
            let name = if pattern.is_group {
                "active-group"
            } else {
                "active-pattern"
            };

            let tag = record.patterns.line(1).open(name);
            tag.name("id", pattern.id.as_deref())
                .optional("name", pattern.title.as_deref())
                .optional("role", pattern.role.as_deref())
                .optional("documents", documents.as_deref())
                .empty();
            record.patterns.append(&recorded.rules);
        }
    }
}

impl<'a> Run<'a, '_, '_> {
    #[cold]
    pub(super) fn record_rule(&mut self, rule: &'a Rule, node: Node<'a>) {
        // A label may be one of the rule's variables.
        for &variable in &rule.variables {
            self.machine.forget(variable);
        }
        if let Some(visit) = &rule.visit {
            self.machine.forget(visit.variable);
        }

        let mut out = Markup::default();
        out.line(1).open("fired-rule");
        out.attribute("context", &rule.context_text);
        self.write_labels(&mut out, &rule.labels, node);

        if let Some(recorder) = &mut self.recorder {
            let pattern = &mut recorder.patterns[rule.pattern];
            let document = pattern.documents.last().map(String::as_str);
            out.optional("document", document).empty();
            pattern.rules.append(&out);
        }
    }

    /// Records the finding of `check` on `node`, which points at `subject`.
    #[cold]
    pub(super) fn record_finding(
        &mut self,
        rule: &'a Rule,
        check: &'a Check,
        node: Node<'a>,
        subject: Node<'a>,
        wording: &Wording,
    ) -> ControlFlow<()> {
        let details = &check.details;
        let name = if check.is_report {
            "successful-report"
        } else {
            "failed-assert"
        };

        let mut out = Markup::default();
        out.line(1).open(name).attribute("test", &details.test_text);
        self.write_labels(&mut out, &details.labels, node);
        let location = self.findings.paths.exact(subject.dom());
        out.attribute("location", &location).content();

        for (diagnostic, text) in details.diagnostics.iter().zip(&wording.diagnostics) {
            let element = diagnostic.element.node();
            let tag = out.line(2).open("diagnostic-reference");
            tag.name("diagnostic", element.attribute("id")).content();

            open_text(&mut out, 3, element).text(text).close("text");
            out.line(2).close("diagnostic-reference");
        }
        for property in &details.properties {
            self.write_property(&mut out, property, node)?;
        }

        let see = details.grade.assertion.see.as_deref();
        let tag = out.line(2).open("text").optional("see", see);
        tag.content().text(&wording.message).close("text");
        out.line(1).close(name);

        if let Some(recorder) = &mut self.recorder {
            recorder.patterns[rule.pattern].rules.append(&out);
        }
        Continue(())
    }

    /// Adds the element's own labels to its start tag. One whose variable fails is left out, since
    /// that is reported where a finding needs it.
    fn write_labels(&mut self, out: &mut Markup, labels: &'a [Label], node: Node<'a>) {
        for label in labels.iter().filter(|label| label.is_own) {
            match (label.name, &label.variable) {
                ("see", _) => {}
                ("id", _) => _ = out.name("id", Some(&label.text)),
                (name, None) => _ = out.attribute(name, &label.text),
                (name, Some(variable)) => {
                    let value = self.value(variable, node).unwrap_or_default();
                    let text = value.first().map(|item| item.text());
                    out.optional(name, text.as_deref());
                }
            }
        }
    }

    fn write_property(
        &mut self,
        out: &mut Markup,
        property: &'a Reference,
        node: Node<'a>,
    ) -> ControlFlow<()> {
        let element = property.element.node();
        out.line(2)
            .open("property-reference")
            .name("property", element.attribute("id"))
            .optional("role", element.attribute("role"))
            .optional("scheme", element.attribute("scheme"))
            .content();
        open_text(out, 3, element);

        // The text since the last element that was copied.
        let mut text = String::new();
        for piece in &property.message {
            let Piece::Copy(query) = piece else {
                self.add_piece(&mut text, piece, node)?;
                continue;
            };

            let items = self.value(query, node);
            for item in self.ok_or_report(items, node)?.unwrap_or_default().iter() {
                match item.as_node().and_then(|node| element_of(node.dom())) {
                    Some(copied) => {
                        out.text(&normalize_space(&text)).copy(copied);
                        text.clear();
                    }
                    None => text.extend([&item.text(), " "]),
                }
            }
        }

        out.text(&normalize_space(&text)).close("text");
        out.line(2).close("property-reference");
        Continue(())
    }
}

/// Writes the start tag of the `text` of a diagnostic or a property.
fn open_text<'m>(out: &'m mut Markup, depth: usize, source: dom::Node<'_>) -> &'m mut Markup {
    out.line(depth).open("text");
    out.optional("xml:lang", syntax::language(source));
    for name in ["see", "icon", "fpi"] {
        out.optional(name, source.attribute(name));
    }
    out.content()
}

/// An element itself, or the root element of a document.
fn element_of(node: dom::Node<'_>) -> Option<dom::Node<'_>> {
    match node.kind() {
        dom::Kind::Element => Some(node),
        dom::Kind::Document => node.elements().next(),
        _ => None,
    }
}
