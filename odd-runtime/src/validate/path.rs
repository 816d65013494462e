//! The open elements, each with its position among its namesakes, for paths in messages.

use std::fmt::Write;

use super::names::{Name, Names};

/// How many steps at either end of a path are shown, however deep the element is.
const SHOWN_STEPS: usize = 50;

#[derive(Clone, Copy)]
struct Step {
    name: Name,
    position: u64,
    /// Tells this element from every other.
    serial: u64,
}

/// How many elements of one name the parent of the last such element has.
#[derive(Clone, Copy, Default)]
struct Tally {
    parent: u64,
    depth: usize,
    count: u64,
}

#[derive(Default)]
pub(super) struct Path {
    steps: Vec<Step>,
    /// By name. One table serves all depths, which keeps a step to a few instructions.
    tallies: Vec<Tally>,
    /// The tallies of open elements that a deeper namesake displaced, with the depth that did it.
    displaced: Vec<(usize, Name, Tally)>,
    document: u64,
    serials: u64,
}

impl Path {
    pub(super) fn begin(&mut self) {
        self.steps.clear();
        self.displaced.clear();
        self.serials += 1;
        self.document = self.serials;
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, name: Name) {
        let (depth, index) = (self.steps.len(), name.index as usize);
        if index >= self.tallies.len() {
            self.tallies.resize(index + 1, Tally::default());
        }
        let parent = self.steps.last().map_or(self.document, |step| step.serial);
        let tally = &mut self.tallies[index];
        if tally.parent != parent {
            if self
                .steps
                .get(tally.depth.wrapping_sub(1))
                .is_some_and(|step| step.serial == tally.parent)
            {
                self.displaced.push((depth, name, *tally));
            }
            *tally = Tally {
                parent,
                depth,
                count: 0,
            };
        }
        tally.count += 1;
        self.serials += 1;
        self.steps.push(Step {
            name,
            position: tally.count,
            serial: self.serials,
        });
    }

    #[inline]
    pub(super) fn leave(&mut self) {
        let depth = self.steps.len();
        while let Some((_, name, tally)) = self.displaced.pop_if(|displaced| displaced.0 == depth) {
            self.tallies[name.index as usize] = tally;
        }
        self.steps.pop();
    }

    /// The name of the innermost element, or of the one that many levels above it.
    pub(super) fn name(&self, levels_up: usize) -> Option<Name> {
        self.steps.iter().nth_back(levels_up).map(|step| step.name)
    }

    /// The XPath of the innermost element or of its attribute.
    pub(super) fn to_text(&self, names: &Names<'_>, attribute: Option<Name>) -> String {
        let (outer, inner) = self.steps.split_at(self.steps.len().min(SHOWN_STEPS));
        let skipped = inner.len().saturating_sub(SHOWN_STEPS);
        let mut text = String::new();
        for (index, step) in outer.iter().chain(&inner[skipped..]).enumerate() {
            let gap = if index == outer.len() && skipped > 0 {
                "/"
            } else {
                ""
            };
            _ = write!(text, "{gap}/{}[{}]", names[step.name], step.position);
        }
        if let Some(attribute) = attribute {
            _ = write!(text, "/@{}", names[attribute]);
        }
        text
    }
}
