//! The rules that could not be run on a document.

use odd_runtime::dom::Node;
use odd_runtime::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use odd_xpath::internal::{Error, normalize_space, quoted};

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
}

impl Failures {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            limit: limit.max(1),
            counts: FxHashMap::default(),
            messages: FxHashSet::default(),
        }
    }

    /// Counts a failure of the expression written at `source`, and says whether it gets a finding.
    pub(super) fn admit(&mut self, source: Node<'_>, error: &Error) -> bool {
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

/// The finding for a failure. [`Findings::push`](super::Findings::push) gives it its place.
pub(super) fn describe(source: Node<'_>, error: &Error) -> Diagnostic {
    let code = if error.is_limit() {
        "limit"
    } else {
        "rule-failed"
    };
    let message = format!("not fully checked, since a rule cannot be run here: {error}");

    let label = if source.is_element() {
        format!("in <{}>", source.qualified())
    } else {
        let expression = quoted(&normalize_space(source.value()));
        format!("in {}={expression}", source.local())
    };

    Diagnostic::error(code, Span::default(), message)
        .with_related(source.span(), label)
        .with_file_fault(error.is_about_file().then(|| error.code()))
        .with_optional_help(error.help().map(str::to_owned))
}
