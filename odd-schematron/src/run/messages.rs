//! Puts the finding of a failed `assert` or a successful `report` together.

use std::ops::ControlFlow::{self, Continue};

use odd_runtime::{Diagnostic, Span};

use super::{Run, place_of};
use crate::model::{Check, Grade, Message, Piece, Query, Rule};
use odd_xpath::internal::{Node, normalize_space};

/// The texts of one finding.
pub(super) struct Wording {
    pub(super) message: String,
    /// One for each of the assertion's diagnostics.
    pub(super) diagnostics: Vec<String>,
}

impl<'a> Run<'a, '_, '_> {
    /// Adds the finding of `check` on `node`.
    pub(super) fn report(
        &mut self,
        rule: &'a Rule,
        check: &'a Check,
        node: Node<'a>,
    ) -> ControlFlow<()> {
        let code = if check.is_report {
            "rule-report"
        } else {
            "rule-assert"
        };
        let grade = self.grade(check, node)?;
        if !self.findings.admit(code, grade.severity) {
            return self.try_message(check, node);
        }

        let mut wording = Wording {
            message: self.text(&check.message, node)?,
            diagnostics: Vec::new(),
        };
        for diagnostic in &check.details.diagnostics {
            let text = self.text(&diagnostic.message, node)?;
            wording.diagnostics.push(text);
        }

        let subject = self.subject(check, node)?;
        if self.recorder.is_some() {
            self.record_finding(rule, check, node, subject, &wording)?;
        }

        let mut message = wording.message;
        if message.is_empty() {
            let test = normalize_space(&check.details.test_text);
            let verb = if check.is_report { "holds" } else { "fails" };
            message = format!("the test `{test}` {verb}");
        }
        let help = (!wording.diagnostics.is_empty()).then(|| wording.diagnostics.join(" "));

        let finding = Diagnostic::new(grade.severity, code, Span::default(), message)
            .with_optional_help(help)
            .with_assertion(grade.assertion);
        self.findings.push(subject.dom(), finding);
        Continue(())
    }

    fn grade(&mut self, check: &'a Check, node: Node<'a>) -> ControlFlow<(), Grade> {
        let details = &check.details;
        if details.labels.iter().all(|label| label.variable.is_none()) {
            return Continue(details.grade.clone());
        }

        let mut texts = Vec::new();
        for label in &details.labels {
            texts.push(match &label.variable {
                Some(variable) => self.string(variable, node)?.trim().to_owned(),
                None => label.text.clone(),
            });
        }
        Continue(details.grade.with(&details.labels, &texts))
    }

    /// The node that the finding points at.
    fn subject(&mut self, check: &'a Check, node: Node<'a>) -> ControlFlow<(), Node<'a>> {
        let Some(subject) = &check.subject else {
            return Continue(node);
        };

        let items = self.items(subject, node);
        let items = self.ok_or_report(items, node)?.unwrap_or_default();
        Continue(items.first().map_or(node, |item| place_of(item, node)))
    }

    /// Runs the expressions of a finding that is not kept. One that fails bears on the verdict,
    /// which must not depend on how many findings are kept.
    fn try_message(&mut self, check: &'a Check, node: Node<'a>) -> ControlFlow<()> {
        let diagnostics = check.details.diagnostics.iter();
        let pieces = diagnostics.flat_map(|diagnostic| &diagnostic.message);

        for piece in check.message.iter().chain(pieces) {
            if let Piece::Value(query) = piece {
                let value = self.value(query, node);
                self.ok_or_report(value, node)?;
            }
        }
        self.subject(check, node).map_continue(|_| ())
    }

    fn text(&mut self, message: &'a Message, node: Node<'a>) -> ControlFlow<(), String> {
        let mut text = String::new();
        for piece in message {
            self.add_piece(&mut text, piece, node)?;
        }
        Continue(normalize_space(&text).into_owned())
    }

    pub(super) fn add_piece(
        &mut self,
        text: &mut String,
        piece: &'a Piece,
        node: Node<'a>,
    ) -> ControlFlow<()> {
        match piece {
            Piece::Text(literal) => *text += literal,
            Piece::Name => *text += node.dom().qualified(),
            Piece::Value(query) | Piece::Copy(query) => *text += &self.string(query, node)?,
        }
        Continue(())
    }

    /// The text of what `query` gives, which is empty once a failure is reported.
    fn string(&mut self, query: &'a Query, node: Node<'a>) -> ControlFlow<(), String> {
        let value = self.value(query, node);
        let items = self.ok_or_report(value, node)?.unwrap_or_default();

        let mut text = String::new();
        for item in items.iter() {
            text += &item.text();
        }
        Continue(text)
    }
}
