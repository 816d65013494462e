//! The findings for one document, up to the limit on their number.

use std::collections::BTreeMap;

use odd_runtime::dom::{Document, Node};
use odd_runtime::{Assertion, Diagnostic, Diagnostics, Setting, Severity, Span};

use super::paths::Paths;

pub(super) struct Findings<'a> {
    kept: Vec<Diagnostic>,
    /// How many of each severity are wanted.
    max_errors: usize,
    /// The codes and the names of those to leave out.
    ignored: &'a [String],
    /// Each severity is counted apart, so that the lesser cannot crowd out the greater.
    counts: BTreeMap<Severity, usize>,
    /// How many came after the limit was reached.
    dropped: usize,
    pub(super) paths: Paths,
}

impl<'a> Findings<'a> {
    pub(super) fn new(max_errors: usize, ignored: &'a [String]) -> Self {
        Self {
            kept: Vec::new(),
            max_errors,
            ignored,
            counts: BTreeMap::new(),
            dropped: 0,
            paths: Paths::default(),
        }
    }

    /// Whether the caller has named this assertion, its constraint or its pattern as unwanted.
    pub(super) fn ignores(&self, assertion: &Assertion) -> bool {
        let names = [&assertion.id, &assertion.constraint, &assertion.pattern];
        let mut names = names.into_iter().flatten();
        names.any(|name| self.ignored.contains(name))
    }

    /// Counts a finding, and says whether it is wanted. Only then does the caller build its message
    /// and [`Self::push`] it.
    pub(super) fn admit(&mut self, code: &str, severity: Severity) -> bool {
        if self.ignored.iter().any(|ignored| ignored == code) {
            return false;
        }

        let count = self.counts.entry(severity).or_default();
        *count += 1;

        let has_room = *count <= self.max_errors.max(1);
        self.dropped += usize::from(!has_room);
        has_room
    }

    /// Adds a finding, with the place and the path of `node`.
    pub(super) fn push(&mut self, node: Node<'_>, diagnostic: Diagnostic) {
        let path = self.paths.readable(node);

        // The document node has no place of its own.
        let place = match node.parent() {
            Some(_) => node,
            None => node.elements().next().unwrap_or(node),
        };

        self.kept
            .push(diagnostic.with_span(place.span()).with_path(path));
    }

    /// The findings, followed by a note if some were past the limit.
    pub(super) fn finish(mut self, document: &Document) -> Diagnostics {
        let dropped = self.dropped;
        if dropped > 0 {
            let message = match dropped {
                1 => "1 more finding of the rules is not shown".to_owned(),
                _ => format!("{dropped} more findings of the rules are not shown"),
            };
            let whole_file = Span::new(document.root().span().file, 0, 0, 0);
            let note = Diagnostic::note("too-many-errors", whole_file, message)
                .with_help(format!("raise {} to see more", Setting::MaxErrors));
            self.kept.push(note);
        }
        self.kept.into()
    }
}
