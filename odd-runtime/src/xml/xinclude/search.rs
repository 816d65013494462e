//! Finds the elements that one part of a [`pointer`](super::pointer) names, among start tags as
//! they pass, without a tree.

use super::pointer::{ExpandedName, PointerPart, Test};
use crate::xml::XML_NAMESPACE;
use crate::xml::event::{Attribute, Name, StartTag};

/// A step that the children of some element may match.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The indexes of the path in the pointer's part, and of the step in that path.
    path: usize,
    step: usize,
    /// How many of the children so far have passed the step's tests.
    passed: usize,
}

impl Candidate {
    fn new(path: usize, step: usize) -> Self {
        Self {
            path,
            step,
            passed: 0,
        }
    }
}

pub(super) struct Search {
    part: PointerPart,
    /// The candidates for the children of the document, and for those of each open element.
    levels: Vec<Vec<Candidate>>,
}

impl Search {
    pub(super) fn new(part: PointerPart) -> Self {
        let first_steps = (0..part.paths.len()).map(|path| Candidate::new(path, 0));
        Self {
            levels: vec![first_steps.collect()],
            part,
        }
    }

    /// Whether there is at most one element to find.
    pub(super) fn is_single(&self) -> bool {
        self.part.is_single
    }

    /// Whether the pointer names this element. The root has depth 1.
    pub(super) fn is_found(&mut self, tag: &StartTag<'_>, depth: usize) -> bool {
        // End tags are not seen, so the elements that have ended are dropped here.
        self.levels.truncate(depth);
        let Some(candidates) = self.levels.last_mut() else {
            return false;
        };

        let mut is_found = false;
        let mut for_children = Vec::new();

        for candidate in candidates {
            let steps = &self.part.paths[candidate.path];
            let step = &steps[candidate.step];
            if step.is_deep {
                for_children.push(Candidate::new(candidate.path, candidate.step));
            }

            if !step.tests.iter().all(|test| passes(tag, test)) {
                continue;
            }
            candidate.passed += 1;
            if step
                .position
                .is_some_and(|position| position != candidate.passed)
            {
                continue;
            }

            let next_step = candidate.step + 1;
            if next_step == steps.len() {
                is_found = true;
            } else {
                for_children.push(Candidate::new(candidate.path, next_step));
            }
        }

        // With several `//`, one step can be reached in many ways.
        for_children.sort_unstable();
        for_children.dedup();
        self.levels.push(for_children);
        is_found
    }
}

fn passes(tag: &StartTag<'_>, test: &Test) -> bool {
    match test {
        Test::Name(name) => is_named(tag.name(), name),
        Test::Attribute { name, value } => tag
            .attributes()
            .filter(|attribute| is_named(attribute.name(), name))
            .any(|attribute| value.is_none() || value.as_deref() == Some(attribute.value())),
        Test::Id(id) => tag
            .attributes()
            .filter(is_id)
            .any(|attribute| attribute.value().trim_matches(' ') == id),
    }
}

fn is_named(name: Name<'_>, wanted: &ExpandedName) -> bool {
    name.local() == wanted.local && name.namespace() == wanted.namespace
}

fn is_id(attribute: &Attribute<'_>) -> bool {
    let name = attribute.name();
    attribute.is_declared_id() || (name.local() == "id" && name.namespace() == XML_NAMESPACE)
}
