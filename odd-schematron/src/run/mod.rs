//! Checks a document: one walk, in which each node meets only the rules that may match it.

mod dispatch;
mod failures;
mod findings;

use std::ops::ControlFlow::{self, Break, Continue};

use odd_runtime::dom::{Document, Fragment};
use odd_runtime::resolve::join;
use odd_runtime::{Diagnostic, Diagnostics, Resolver, Severity, Span};
use rustc_hash::FxHashSet;

pub(crate) use dispatch::Dispatch;
use failures::Failures;
use findings::Findings;

use crate::Rules;
use crate::model::{Check, Group, Message, Piece, Query, Rule};
use crate::xpath::{Error, Forest, Machine, Node, Seq, normalize_space};

/// An expression that could not be run, by where it is written.
type Failure<'a> = (&'a Fragment, Error);

struct Run<'a> {
    machine: Machine<'a>,
    findings: Findings<'a>,
    failures: Failures,
    warned: FxHashSet<String>,
}

pub(crate) fn check(
    rules: &Rules,
    document: &Document,
    resolver: Option<&dyn Resolver>,
    now: std::time::SystemTime,
) -> Diagnostics {
    let forest = Forest::default();
    let mut run = Run {
        machine: Machine::new(
            &rules.program,
            &forest,
            document,
            resolver.map(|resolver| resolver as _),
            now,
        ),
        findings: Findings::new(rules.program.limits.max_errors),
        failures: Failures::new(rules.program.limits.max_errors),
        warned: FxHashSet::default(),
    };
    _ = rules.groups.iter().try_for_each(|group| run.group(group));
    run.findings.finish(document)
}

impl<'a> Run<'a> {
    fn group(&mut self, group: &'a Group) -> ControlFlow<()> {
        let main = self.machine.main();
        let Some(documents) = &group.documents else {
            return self.walk(group, main);
        };
        let hrefs = self.value(documents, main);
        for href in self.ok(hrefs, main)?.unwrap_or_default().iter() {
            let opened = self
                .machine
                .open(&join(&main.dom().base(), href.text().trim_ascii()));
            if let Some(root) = self.ok(opened.map_err(|error| (&documents.source, error)), main)? {
                self.machine.forget_all();
                self.walk(group, root)?;
            }
        }
        Continue(())
    }

    fn walk(&mut self, group: &'a Group, root: Node<'a>) -> ControlFlow<()> {
        let mut candidates = Vec::new();
        for node in root.tree.nodes() {
            group.dispatch.candidates(node, &mut candidates);
            let mut fired = None;
            for rule in candidates
                .iter()
                .map(|&position| &group.rules[position as usize])
            {
                if fired == Some(rule.pattern) {
                    continue;
                }
                let matches = self
                    .machine
                    .matches(&rule.context, node)
                    .map_err(|error| (&rule.source, error));
                if self.ok(matches, node)? != Some(true) {
                    continue;
                }

                if let Some(fault) = &rule.fault {
                    self.fail((&rule.source, fault.clone()), node)?;
                } else {
                    fired = Some(rule.pattern);
                    self.fire(rule, node)?;
                }
            }
        }
        Continue(())
    }

    fn fire(&mut self, rule: &'a Rule, node: Node<'a>) -> ControlFlow<()> {
        rule.variables
            .iter()
            .for_each(|&variable| self.machine.forget(variable));
        for check in &rule.checks {
            let holds = match &check.test.expression {
                Ok(test) => self.machine.holds(test, node),
                Err(fault) => Err(fault.clone()),
            };
            let holds = holds.map_err(|error| (&check.test.source, error));
            if self.ok(holds, node)? == Some(check.is_report) && self.findings.admit(check.severity)
            {
                self.report(check, node)?;
            }
        }
        Continue(())
    }

    fn report(&mut self, check: &'a Check, node: Node<'a>) -> ControlFlow<()> {
        let (code, verb) = if check.is_report {
            ("rule-report", "holds")
        } else {
            ("rule-assert", "fails")
        };
        let mut message = self.text(&check.message, node)?;
        if message.is_empty() {
            message = format!(
                "the test `{}` {verb}",
                normalize_space(check.test.source.node().value())
            );
        }
        let mut help = Vec::new();
        for diagnostic in &check.diagnostics {
            help.push(self.text(diagnostic, node)?);
        }
        let subject = check
            .subject
            .as_ref()
            .map_or(Ok(Seq::Empty), |subject| self.value(subject, node));
        let subject = self
            .ok(subject, node)?
            .and_then(|items| items.first()?.as_node());
        let finding = Diagnostic::new(check.severity, code, Span::default(), message);
        self.findings.push(
            subject.unwrap_or(node),
            finding.with_optional_help((!help.is_empty()).then(|| help.join(" "))),
        );
        Continue(())
    }

    fn text(&mut self, message: &'a Message, node: Node<'a>) -> ControlFlow<(), String> {
        let mut text = String::new();
        for piece in message {
            match piece {
                Piece::Text(literal) => text += literal,
                Piece::Name => text += node.dom().qualified(),
                Piece::Value(query) => {
                    let value = self.value(query, node);
                    self.ok(value, node)?
                        .unwrap_or_default()
                        .iter()
                        .for_each(|item| text += &item.text());
                }
            }
        }
        Continue(normalize_space(&text).into_owned())
    }

    fn value(&mut self, query: &'a Query, node: Node<'a>) -> Result<Seq<'a>, Failure<'a>> {
        let value = match &query.expression {
            Ok(expression) => self.machine.evaluate(expression, node),
            Err(fault) => Err(fault.clone()),
        };
        value.map_err(|error| (&query.source, error))
    }

    /// The value, or `None` once the failure is reported. A limit ends the run, since every node might take as long.
    #[inline]
    fn ok<T>(
        &mut self,
        result: Result<T, Failure<'a>>,
        node: Node<'a>,
    ) -> ControlFlow<(), Option<T>> {
        if !self.machine.warnings.is_empty() {
            self.warn(node);
        }
        match result {
            Ok(value) => Continue(Some(value)),
            Err(failure) => self.fail(failure, node).map_continue(|()| None),
        }
    }

    #[cold]
    fn warn(&mut self, node: Node<'a>) {
        for warning in std::mem::take(&mut self.machine.warnings) {
            if self.warned.insert(warning.clone()) && self.findings.admit(Severity::Warning) {
                self.findings.push(
                    node,
                    Diagnostic::warning("rule-file-refused", Span::default(), warning),
                );
            }
        }
    }

    #[cold]
    fn fail(&mut self, (source, error): Failure<'a>, node: Node<'a>) -> ControlFlow<()> {
        if self.failures.admit(source.node(), &error) {
            self.findings
                .push(node, failures::describe(source.node(), &error));
        }
        if error.is_limit() {
            Break(())
        } else {
            Continue(())
        }
    }
}
