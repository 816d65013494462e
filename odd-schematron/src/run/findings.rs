//! The findings for one document, up to the limit on their number.

use std::fmt::Write;

use odd_runtime::Setting;
use odd_runtime::dom::{self, Kind};
use odd_runtime::{Diagnostic, Diagnostics, Severity, Span};
use rustc_hash::FxHashMap;

use crate::xpath::Node;

/// How many steps at either end of a path are shown, however deep the node is.
const SHOWN_STEPS: usize = 50;

pub(super) struct Findings<'a> {
    kept: Vec<Diagnostic>,
    limit: usize,
    /// Errors are counted apart from the rest, so that warnings cannot crowd them out.
    errors: usize,
    others: usize,
    /// The position of each node among its namesakes, filled for all the children of a parent at once.
    positions: std::collections::BTreeMap<Node<'a>, Vec<(u32, u32)>>,
}

impl<'a> Findings<'a> {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            kept: Vec::new(),
            limit: limit.max(1),
            errors: 0,
            others: 0,
            positions: Default::default(),
        }
    }

    /// Counts a finding, and says whether to word it and [`Self::push`] it.
    pub(super) fn admit(&mut self, severity: Severity) -> bool {
        let count = if severity == Severity::Error {
            &mut self.errors
        } else {
            &mut self.others
        };
        *count += 1;
        *count <= self.limit
    }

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

    pub(super) fn finish(mut self, document: &dom::Document) -> Diagnostics {
        if let dropped @ 1.. =
            self.errors.saturating_sub(self.limit) + self.others.saturating_sub(self.limit)
        {
            let message = match dropped {
                1 => "1 more finding of the rules is not shown".to_owned(),
                _ => format!("{dropped} more findings of the rules are not shown"),
            };
            let note = Diagnostic::note(
                "too-many-errors",
                Span::new(document.root().span().file, 0, 0, 0),
                message,
            );
            self.kept
                .push(note.with_help(format!("raise {} to see more", Setting::MaxErrors)));
        }
        self.kept.into()
    }

    fn path(&mut self, node: Node<'a>) -> String {
        let mut steps: Vec<_> = std::iter::successors(Some(node), |node| node.parent()).collect();
        steps.reverse();
        let mut path = String::new();
        for (depth, pair) in steps.windows(2).enumerate() {
            if (SHOWN_STEPS..(steps.len() - 1).saturating_sub(SHOWN_STEPS)).contains(&depth) {
                path.extend((depth == SHOWN_STEPS).then_some('/'));
                continue;
            }
            let (parent, step) = (pair[0], pair[1].dom());
            _ = match step.kind() {
                Kind::Attribute => write!(path, "/@{}", step.qualified()),
                Kind::Text => write!(path, "/text()[{}]", self.position(parent, step)),
                Kind::Comment => write!(path, "/comment()[{}]", self.position(parent, step)),
                Kind::Instruction => {
                    write!(
                        path,
                        "/processing-instruction({})[{}]",
                        step.local(),
                        self.position(parent, step)
                    )
                }
                _ => write!(
                    path,
                    "/{}[{}]",
                    step.qualified(),
                    self.position(parent, step)
                ),
            };
        }
        if path.is_empty() { "/".into() } else { path }
    }

    fn position(&mut self, parent: Node<'a>, child: dom::Node<'_>) -> u32 {
        let positions = self.positions.entry(parent).or_insert_with(|| {
            let mut counts = FxHashMap::default();
            let number = |child: dom::Node<'_>| {
                let count = counts.entry((child.kind(), child.name_id())).or_insert(0);
                *count += 1;
                (child.id(), *count)
            };
            parent.dom().children().map(number).collect()
        });
        positions[positions.partition_point(|&(id, _)| id < child.id())].1
    }
}
