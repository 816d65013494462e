//! The rules that could not be run on a document.

use std::ops::ControlFlow::{self, Break, Continue};

use odd_runtime::dom::{self, Fragment};
use odd_runtime::{Diagnostic, Severity, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use odd_xpath::internal::{Error, Node, normalize_space, quoted};

/// An expression that could not be run.
pub(super) struct Failure<'a> {
    /// The attribute or element in which it is written.
    source: &'a Fragment,
    pub(super) error: Error,
}

impl<'a> Failure<'a> {
    pub(super) fn new(source: &'a Fragment, error: Error) -> Self {
        Self { source, error }
    }
}

/// Decides which failures get a finding. They are counted apart from the other findings, which
/// must neither hide them nor be crowded out by them.
pub(super) struct Failures {
    /// How many findings one expression may get for failing on the document's values.
    limit: usize,
    /// How often each expression has failed, by its place and the code of the error.
    counts: FxHashMap<(Span, &'static str), usize>,
    /// The messages given so far about files and about what does not compile. Several expressions
    /// may fail with the same one.
    messages: FxHashSet<String>,
    /// The warnings about files given so far, so that each is given once.
    warned: FxHashSet<String>,
    /// The places of the contexts that have got a warning, which is one for each.
    contexts: FxHashSet<Span>,
}

impl Failures {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            limit: limit.max(1),
            counts: FxHashMap::default(),
            messages: FxHashSet::default(),
            warned: FxHashSet::default(),
            contexts: FxHashSet::default(),
        }
    }

    /// Counts a failure of the expression written at `source`, and says whether it gets a finding.
    fn admit(&mut self, source: dom::Node<'_>, error: &Error) -> bool {
        let count = self
            .counts
            .entry((source.span(), error.code()))
            .or_default();
        *count += 1;

        // If the cause lies outside the document, one finding is enough for all nodes that meet it.
        if error.is_about_file() || error.is_uncompiled() {
            *count == 1 && self.messages.insert(error.to_string())
        } else {
            *count <= self.limit
        }
    }
}

impl<'a> Run<'a, '_, '_> {
    /// The value, or `None` once the failure is reported.
    pub(super) fn ok_or_report<T>(
        &mut self,
        result: Result<T, Failure<'a>>,
        node: Node<'a>,
    ) -> ControlFlow<(), Option<T>> {
        self.report_warnings(node);
        match result {
            Ok(value) => Continue(Some(value)),
            Err(failure) => self.fail(failure, node).map_continue(|()| None),
        }
    }

    /// Reports the warnings that the last evaluation has left.
    #[inline]
    pub(super) fn report_warnings(&mut self, node: Node<'a>) {
        if !self.machine.warnings.is_empty() {
            self.warn(node);
        }
    }

    #[cold]
    fn warn(&mut self, node: Node<'a>) {
        for message in std::mem::take(&mut self.machine.warnings) {
            let is_new = self.failures.warned.insert(message.clone());
            let warning = Diagnostic::warning("rule-file-refused", Span::default(), message);

            if is_new && self.findings.admit(warning.code(), Severity::Warning) {
                self.findings.push(node.dom(), warning);
            }
        }
    }

    /// Reports a failure. A limit ends the run, since every other node might take as long.
    #[cold]
    pub(super) fn fail(&mut self, failure: Failure<'a>, node: Node<'a>) -> ControlFlow<()> {
        let Failure { source, error } = failure;

        if self.failures.admit(source.node(), &error) {
            let code = if error.is_limit() {
                "limit"
            } else {
                "rule-failed"
            };
            let message = format!("not fully checked, since a rule cannot be run here: {error}");
            let finding = Diagnostic::error(code, Span::default(), message);
            let finding = explained(finding, source.node(), &error);
            self.findings.push(node.dom(), finding);
        }

        if error.is_limit() {
            Break(())
        } else {
            Continue(())
        }
    }

    /// Reports a failure in a context, which then does not match (XSLT 3.0, 5.5.4).
    #[cold]
    pub(super) fn fail_to_match(
        &mut self,
        failure: Failure<'a>,
        node: Node<'a>,
    ) -> ControlFlow<()> {
        // These say nothing of the node: another processor might well match it.
        let error = &failure.error;
        if error.is_limit() || error.is_uncompiled() || error.is_refusal() {
            return self.fail(failure, node);
        }

        let code = "context-failed";
        let source = failure.source.node();
        let is_new = self.failures.contexts.insert(source.span());

        if is_new && self.findings.admit(code, Severity::Warning) {
            let message = format!("a rule is left out here, since its context fails: {error}");
            let warning = Diagnostic::warning(code, Span::default(), message);
            let warning = explained(warning, source, error);
            self.findings.push(node.dom(), warning);
        }
        Continue(())
    }
}

/// `finding` with the place of the expression that failed, and with what `error` knows of a cure.
fn explained(finding: Diagnostic, source: dom::Node<'_>, error: &Error) -> Diagnostic {
    let label = if source.is_element() {
        format!("in <{}>", source.qualified())
    } else {
        let expression = quoted(&normalize_space(source.value()));
        format!("in {}={expression}", source.local())
    };

    // The fault may lie in a variable or a function that the expression uses.
    let mut finding = finding.with_related(source.span(), label);
    if let Some(fault) = error.uncompiled_at()
        && *fault != source.span()
    {
        finding = finding.with_related(fault.clone(), "the cause is here");
    }

    finding
        .with_file_fault(error.is_about_file().then(|| error.code()))
        .with_optional_help(error.help().map(str::to_owned))
}
