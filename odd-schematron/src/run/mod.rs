//! Checks a document: one walk, in which each node meets only the rules that may match it.
//!
//! An expression that fails becomes a finding, and the run goes on. Only a limit ends it early,
//! which the methods here signal with [`Break`].

mod dispatch;
mod failures;
mod findings;

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::SystemTime;

use odd_runtime::dom::{Document, Fragment};
use odd_runtime::resolve::join;
use odd_runtime::{Diagnostic, Diagnostics, Resolver, Severity, Span};
use rustc_hash::FxHashSet;

pub(crate) use dispatch::Dispatch;
use failures::Failures;
use findings::Findings;

use crate::Rules;
use crate::model::{Check, Group, Message, Piece, Query, Rule};
use odd_xpath::internal::{DocumentPool, Error, Machine, Node, Seq, TreeArena, normalize_space};

/// An expression that could not be run.
struct Failure<'a> {
    /// The attribute or element in which it is written.
    source: &'a Fragment,
    error: Error,
}

impl<'a> Failure<'a> {
    fn new(source: &'a Fragment, error: Error) -> Self {
        Self { source, error }
    }
}

/// The state of checking one document.
struct Run<'a> {
    machine: Machine<'a>,
    findings: Findings<'a>,
    failures: Failures,
    /// The warnings given so far, so that each is given once.
    warned: FxHashSet<String>,
}

/// What a run needs beside the document and its files.
#[derive(Clone, Copy)]
pub struct RunOptions<'a> {
    /// The time that the rules take for the present.
    pub now: SystemTime,
    /// How many findings of each severity are wanted.
    pub max_errors: usize,
    /// The codes of the failed assertions and warnings to leave out. Those do not count.
    pub ignored: &'a [String],
    /// Where the files that rules open are kept for the next document.
    pub pool: Option<&'a DocumentPool>,
}

pub(crate) fn check(
    rules: &Rules,
    document: &Document,
    resolver: Option<&dyn Resolver>,
    options: RunOptions<'_>,
) -> Diagnostics {
    let arena = TreeArena::default();
    let mut run = Run {
        machine: Machine::new(&rules.program, &arena, document, resolver, options.now),
        findings: Findings::new(options.max_errors, options.ignored),
        failures: Failures::new(options.max_errors),
        warned: FxHashSet::default(),
    };
    run.machine.pool = options.pool;

    for group in &rules.groups {
        if run.group(group).is_break() {
            break;
        }
    }
    run.findings.finish(document)
}

impl<'a> Run<'a> {
    /// Runs a group on the document being checked, or on each of the documents that it names.
    fn group(&mut self, group: &'a Group) -> ControlFlow<()> {
        let main = self.machine.main();
        let Some(documents) = &group.documents else {
            return self.walk(group, main);
        };

        let hrefs = self.value(documents, main);
        let hrefs = self.ok_or_report(hrefs, main)?.unwrap_or_default();
        for href in hrefs.iter() {
            let location = join(&main.dom().base(), href.text().trim_ascii());
            let opened = self
                .machine
                .open(&location)
                .map_err(|error| Failure::new(&documents.source, error));

            if let Some(root) = self.ok_or_report(opened, main)? {
                self.machine.forget_all();
                self.walk(group, root)?;
            }
        }
        Continue(())
    }

    /// Fires, for each node of a tree, the first matching rule of each pattern.
    fn walk(&mut self, group: &'a Group, root: Node<'a>) -> ControlFlow<()> {
        let mut candidates = Vec::new();

        for node in root.tree.nodes() {
            group.dispatch.candidates(node, &mut candidates);

            // The rules of a pattern are adjacent, so only the last pattern that fired matters.
            let mut fired_pattern = None;
            for &position in &candidates {
                let rule = &group.rules[position as usize];
                if fired_pattern == Some(rule.pattern) {
                    continue;
                }

                let matches = self
                    .machine
                    .matches(&rule.context, node)
                    .map_err(|error| Failure::new(&rule.source, error));
                if self.ok_or_report(matches, node)? != Some(true) {
                    continue;
                }

                if let Some(fault) = &rule.fault {
                    self.fail(Failure::new(&rule.source, fault.clone()), node)?;
                } else {
                    fired_pattern = Some(rule.pattern);
                    self.fire(rule, node)?;
                }
            }
        }
        Continue(())
    }

    /// Runs the checks of a rule whose context matches `node`.
    fn fire(&mut self, rule: &'a Rule, node: Node<'a>) -> ControlFlow<()> {
        for &variable in &rule.variables {
            self.machine.forget(variable);
        }

        for check in &rule.checks {
            let holds = match &check.test.expression {
                Ok(test) => self.machine.holds(test, node),
                Err(fault) => Err(fault.clone()),
            };
            let holds = holds.map_err(|error| Failure::new(&check.test.source, error));

            let is_finding = self.ok_or_report(holds, node)? == Some(check.is_report);
            if is_finding {
                self.report(check, node)?;
            }
        }
        Continue(())
    }

    /// Adds the finding of a failed `assert` or a successful `report`.
    fn report(&mut self, check: &'a Check, node: Node<'a>) -> ControlFlow<()> {
        let code = if check.is_report {
            "rule-report"
        } else {
            "rule-assert"
        };
        if !self.findings.admit(code, check.severity) {
            return self.try_message(check, node);
        }

        let mut message = self.text(&check.message, node)?;
        if message.is_empty() {
            let test = normalize_space(check.test.source.node().value());
            let verb = if check.is_report { "holds" } else { "fails" };
            message = format!("the test `{test}` {verb}");
        }

        let mut diagnostics = Vec::new();
        for diagnostic in &check.diagnostics {
            diagnostics.push(self.text(diagnostic, node)?);
        }
        let help = (!diagnostics.is_empty()).then(|| diagnostics.join(" "));

        let subject = match &check.subject {
            Some(subject) => self.value(subject, node),
            None => Ok(Seq::Empty),
        };
        let subject = self
            .ok_or_report(subject, node)?
            .and_then(|items| items.first()?.as_node());

        let finding = Diagnostic::new(check.severity, code, Span::default(), message)
            .with_optional_help(help);
        self.findings.push(subject.unwrap_or(node), finding);
        Continue(())
    }

    /// Runs the expressions of a finding that is not kept. One that fails bears on the verdict,
    /// which must not depend on how many findings are kept.
    fn try_message(&mut self, check: &'a Check, node: Node<'a>) -> ControlFlow<()> {
        let pieces = check.diagnostics.iter().flatten();
        let values = check
            .message
            .iter()
            .chain(pieces)
            .filter_map(|piece| match piece {
                Piece::Value(query) => Some(query),
                _ => None,
            });

        for query in values.chain(&check.subject) {
            let value = self.value(query, node);
            self.ok_or_report(value, node)?;
        }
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
                    let items = self.ok_or_report(value, node)?.unwrap_or_default();
                    for item in items.iter() {
                        text += &item.text();
                    }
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
        value.map_err(|error| Failure::new(&query.source, error))
    }

    /// The value, or `None` once the failure is reported.
    #[inline]
    fn ok_or_report<T>(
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

    /// Reports the warnings that the last evaluation has left.
    #[cold]
    fn warn(&mut self, node: Node<'a>) {
        for message in std::mem::take(&mut self.machine.warnings) {
            let is_new = self.warned.insert(message.clone());
            let warning = Diagnostic::warning("rule-file-refused", Span::default(), message);

            if is_new && self.findings.admit(warning.code(), Severity::Warning) {
                self.findings.push(node, warning);
            }
        }
    }

    /// Reports a failure. A limit ends the run, since every other node might take as long.
    #[cold]
    fn fail(&mut self, failure: Failure<'a>, node: Node<'a>) -> ControlFlow<()> {
        let Failure { source, error } = failure;
        if self.failures.admit(source.node(), &error) {
            let finding = failures::describe(source.node(), &error);
            self.findings.push(node, finding);
        }

        if error.is_limit() {
            Break(())
        } else {
            Continue(())
        }
    }
}
