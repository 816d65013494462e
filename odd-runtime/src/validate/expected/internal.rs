//! What only the editor of oddc uses: a quick way to a place in a document, and trials of what
//! might stand there. It may change with any release.

use super::{DefinitionId, ExpectedElement};
use crate::validate::automaton::{DEAD, LAX, StateId, Step, StepDetails, Thread};
use crate::validate::derive::Operation;
use crate::validate::patterns::{EMPTY, Id, Patterns};
use crate::validate::values::ValueMatcher;
use crate::validate::{Declaration, Root, Validator};

/// A place among the children of an element, real or imagined. It has no meaning once its validator
/// has taken another start tag.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point(StateId);

/// The way to a place.
#[doc(hidden)]
impl Validator<'_> {
    /// As [`Self::begin`], but from here on the validator words no error and keeps no ID.
    pub fn begin_quietly(&mut self, root: Root<'_>) {
        self.findings.only_counts = true;
        self.checks_ids = false;
        self.reset(root);
    }

    /// Moves past a whole element by its name. If what follows may depend on more than that, it
    /// does nothing and returns false.
    pub fn pass_element(&mut self, namespace: &str, local: &str) -> bool {
        if self.automaton[self.state].has_data || self.automaton.is_full() {
            return false;
        }

        let (step, details) = self.step_from(self.state, namespace, local);
        if details.definitions.len() > 1 && details.misplacement.is_none() {
            return false;
        }

        if details.misplacement.is_none() {
            self.stray_text_depth = None;
        }
        self.state = step.after;
        true
    }

    /// Moves past content that is not known, and may have been all that was required.
    pub fn pass_unknown(&mut self) {
        if self.state != LAX {
            self.state = self.automaton.map(self.state, |patterns, pattern| {
                patterns.apply(pattern, Operation::MakeAllOptional)
            });
        }
    }

    /// Whether all that may come next would leave the validator where it is, as in most prose.
    pub fn is_indifferent(&mut self) -> bool {
        let threads = self.automaton[self.state].threads.clone();
        let patterns = &mut self.automaton.patterns;

        threads.len() <= 1
            && threads.iter().all(|&Thread { pattern, .. }| {
                let mut first = patterns.first(pattern);
                first.retain(|&leaf| leaf != EMPTY);
                let stays = |leaf| patterns.apply(pattern, Operation::After(leaf)) == pattern;
                first.into_iter().all(stays)
            })
    }

    /// Starts anew with one root: an element of this name as it would be checked if it came next,
    /// whether or not it is allowed there.
    pub fn isolate(&mut self, namespace: &str, local: &str) {
        let (_, details) = self.step_from(self.state, namespace, local);
        self.reset(Root::Elements(&details.definitions));
    }

    /// The definitions that the innermost open element may still be.
    pub fn open_definitions(&self) -> Vec<DefinitionId> {
        let threads = self.automaton[self.state].threads.iter();
        threads
            .map(|thread| DefinitionId::new(Declaration::Element(thread.element)))
            .collect()
    }

    fn step_from(&mut self, state: StateId, namespace: &str, local: &str) -> (Step, StepDetails) {
        let name = self.names.intern(namespace, local);
        self.automaton.step(state, self.names[name].symbol)
    }
}

/// Trials. None of them moves the validator.
#[doc(hidden)]
impl<'s> Validator<'s> {
    /// Where the validator is.
    pub fn point(&self) -> Point {
        Point(self.state)
    }

    /// Where any element that the schema names may start.
    pub fn anywhere(&mut self) -> Point {
        Point(self.automaton.root(Root::Any))
    }

    /// After the start tag of an element, whatever its attributes.
    pub fn inside(&mut self, definition: DefinitionId) -> Option<Point> {
        let Declaration::Element(element) = definition.declaration else {
            return None;
        };
        let pattern = self.automaton.whole_content(element);
        Point::if_alive(self.automaton.state(vec![Thread { element, pattern }]))
    }

    /// After an element of this name, if one may start.
    pub fn after_element(&mut self, point: Point, namespace: &str, local: &str) -> Option<Point> {
        let (step, details) = self.step_from(point.0, namespace, local);
        details.misplacement.is_none().then_some(Point(step.after))
    }

    /// After text that is no data, if that may come.
    pub fn after_text(&mut self, point: Point) -> Option<Point> {
        Point::if_alive(self.automaton.after_text(point.0))
    }

    /// Whether the element may end.
    pub fn may_end_at(&self, point: Point) -> bool {
        self.automaton[point.0].may_end
    }

    /// Whether `text` will do as all that is left of the element, be it as data.
    pub fn may_end_after(&mut self, point: Point, text: &str) -> bool {
        let schema = self.automaton.schema;
        let after = self.automaton.map(point.0, |patterns, pattern| {
            ValueMatcher::new(schema, patterns, &()).after_data(pattern, text)
        });
        after != DEAD && self.automaton[after].may_end
    }

    /// The elements that may start.
    pub fn elements_at(&mut self, point: Point) -> Vec<ExpectedElement<'s>> {
        let first = self.automaton.gather(point.0, Patterns::first);
        self.satisfiable_among(&first)
    }

    /// Those of them that are missing if nothing comes.
    pub fn needed_at(&mut self, point: Point) -> Vec<ExpectedElement<'s>> {
        if self.may_end_at(point) {
            return Vec::new();
        }
        let needed = self.automaton.gather(point.0, Patterns::needed);
        self.satisfiable_among(&needed)
    }

    fn satisfiable_among(&self, leaves: &[Id]) -> Vec<ExpectedElement<'s>> {
        let mut elements = self.automaton.elements_among(leaves);
        self.automaton.drop_unsatisfiable(&mut elements);
        elements
    }
}

impl Point {
    fn if_alive(state: StateId) -> Option<Self> {
        (state != DEAD).then_some(Self(state))
    }
}
