//! The findings for one document, up to the limit on their number.

use std::collections::BTreeMap;
use std::fmt::Write;

use odd_runtime::Setting;
use odd_runtime::dom::{self, Kind};
use odd_runtime::{Diagnostic, Diagnostics, Severity, Span};
use rustc_hash::FxHashMap;

use odd_xpath::internal::Node;

/// How many steps at either end of a path are shown, however deep the node is.
const SHOWN_STEPS: usize = 50;

pub(super) struct Findings<'a> {
    kept: Vec<Diagnostic>,
    /// How many of each severity are wanted.
    max_errors: usize,
    /// The codes of those to leave out.
    ignored: &'a [String],
    /// Each severity is counted apart, so that the lesser cannot crowd out the greater.
    counts: BTreeMap<Severity, usize>,
    /// How many came after the limit was reached.
    dropped: usize,
    /// By parent, the positions of all its children, which are counted when the first is needed.
    positions: BTreeMap<Node<'a>, Vec<ChildPosition>>,
}

struct ChildPosition {
    id: u32,
    /// Counted from 1 among the siblings of the same kind and name.
    position: u32,
}

impl<'a> Findings<'a> {
    pub(super) fn new(max_errors: usize, ignored: &'a [String]) -> Self {
        Self {
            kept: Vec::new(),
            max_errors,
            ignored,
            counts: BTreeMap::new(),
            dropped: 0,
            positions: Default::default(),
        }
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
    pub(super) fn push(&mut self, node: Node<'a>, diagnostic: Diagnostic) {
        let path = self.path(node);

        // The document node has no place of its own.
        let place = if node.id == 0 {
            node.dom().document().root_element()
        } else {
            node.dom()
        };

        self.kept
            .push(diagnostic.with_span(place.span()).with_path(path));
    }

    /// The findings, followed by a note if some were past the limit.
    pub(super) fn finish(mut self, document: &dom::Document) -> Diagnostics {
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

    /// An XPath that leads to `node`. In a very long one, `//` stands for the steps in the middle.
    fn path(&mut self, node: Node<'a>) -> String {
        let mut lineage: Vec<_> = std::iter::successors(Some(node), |node| node.parent()).collect();
        lineage.reverse();

        let step_count = lineage.len() - 1;
        let left_out = SHOWN_STEPS..step_count.saturating_sub(SHOWN_STEPS);

        let mut path = String::new();
        for (depth, &[parent, child]) in lineage.array_windows().enumerate() {
            if !left_out.contains(&depth) {
                self.write_step(&mut path, parent, child.dom());
            } else if depth == left_out.start {
                path.push('/');
            }
        }
        if path.is_empty() { "/".into() } else { path }
    }

    fn write_step(&mut self, path: &mut String, parent: Node<'a>, child: dom::Node<'_>) {
        let mut position = || self.position(parent, child);

        // Writing to a string cannot fail.
        _ = match child.kind() {
            Kind::Attribute => write!(path, "/@{}", child.qualified()),
            Kind::Text => write!(path, "/text()[{}]", position()),
            Kind::Comment => write!(path, "/comment()[{}]", position()),
            Kind::Instruction => {
                let target = child.local();
                write!(path, "/processing-instruction({target})[{}]", position())
            }
            _ => write!(path, "/{}[{}]", child.qualified(), position()),
        };
    }

    fn position(&mut self, parent: Node<'a>, child: dom::Node<'_>) -> u32 {
        let children = self
            .positions
            .entry(parent)
            .or_insert_with(|| child_positions(parent.dom()));
        let index = children.partition_point(|sibling| sibling.id < child.id());
        children[index].position
    }
}

fn child_positions(parent: dom::Node<'_>) -> Vec<ChildPosition> {
    let mut counts = FxHashMap::default();
    let mut positions = Vec::new();

    for child in parent.children() {
        let count = counts.entry((child.kind(), child.name_id())).or_insert(0);
        *count += 1;
        positions.push(ChildPosition {
            id: child.id(),
            position: *count,
        });
    }
    positions
}
