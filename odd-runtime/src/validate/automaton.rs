//! Derivatives, memoized into tables by state and name.
//!
//! A state says what may follow inside one element, for each definition that the element may still
//! be. It says nothing of the elements around, so a deep document needs no more states than a flat
//! one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::definitions::Definition;
use super::derive::{AttributePattern, Operation};
use super::names::Symbol;
use super::patterns::{EMPTY, Id, NOT_ALLOWED, Node, Patterns, TEXT};
use super::recover::Misplacement;
use super::{Root, Schema};
use crate::tables::{self, ElementId, NameClass, NameClassId};

pub(super) type StateId = u32;

/// Inside an element that has no definition: its children are checked by their names alone.
pub(super) const LAX: StateId = 0;
/// No state: the step is not allowed.
pub(super) const DEAD: StateId = u32::MAX;
/// No state: it is not worked out yet.
const UNKNOWN: StateId = u32::MAX - 1;
/// In the place of a definition, outside the root element.
pub(super) const NO_ELEMENT: ElementId = u32::MAX;

/// How many bytes the tables may gain before they are emptied. Real schemas stay far below it.
const MAX_BYTES: usize = 12 << 20;

// Roughly what an entry of each table takes, for `Patterns::bytes`.
const STATE_BYTES: usize = 160;
const STEP_DETAILS_BYTES: usize = 64;
const AFTER_CHILD_BYTES: usize = 32;
const ATTRIBUTES_NAMED_BYTES: usize = 96;

/// One reading of an element. A state follows all readings at once, as an NFA simulation does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    /// The definition that the element is taken for.
    pub(super) element: ElementId,
    /// What is left of its content.
    pub(super) pattern: Id,
}

pub(super) struct State {
    /// By symbol.
    steps: Vec<Step>,
    after_text: StateId,
    /// Whether text must be kept and checked as a value.
    pub(super) has_data: bool,
    pub(super) may_end: bool,
    /// The first definition that allows the end, or failing that the first.
    pub(super) element: ElementId,
    pub(super) threads: Arc<[Thread]>,
}

/// What a start tag does.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The only definition that it can be, or [`NO_ELEMENT`] if it takes the slow path.
    pub(super) element: ElementId,
    /// The state inside, if all its attributes are plain.
    pub(super) inside: StateId,
    /// The parent's state afterwards.
    pub(super) after: StateId,
    /// An index into [`Automaton::step_details`].
    details: u32,
}

const UNKNOWN_STEP: Step = Step {
    element: NO_ELEMENT,
    inside: DEAD,
    after: UNKNOWN,
    details: 0,
};

/// The part of a [`Step`] that only the slow path needs.
#[derive(Clone)]
pub(super) struct StepDetails {
    /// The definitions to check the element by.
    pub(super) definitions: Arc<[ElementId]>,
    /// Why the element is not allowed here, if it is not.
    pub(super) misplacement: Option<Misplacement>,
}

pub(super) struct Automaton<'s> {
    pub(super) schema: &'s Schema,
    pub(super) patterns: Patterns<'s>,
    /// By [`ElementId`].
    pub(super) definitions: Vec<Option<Box<Definition<'s>>>>,
    states: Vec<State>,
    state_ids: FxHashMap<Arc<[Thread]>, StateId>,
    step_details: Vec<StepDetails>,
    /// The results of [`Self::after_child`], by the states of the parent and the child.
    after_child: FxHashMap<(StateId, StateId), StateId>,
    /// The results of [`Self::attributes_named`], by the pattern and the index of the symbol.
    attributes_named: FxHashMap<(Id, u32), Arc<[AttributePattern]>>,
    max_bytes: usize,
}

impl<'s> Automaton<'s> {
    pub(super) fn new(schema: &'s Schema) -> Self {
        Self::with_patterns(schema, Patterns::new(schema.tables()))
    }

    fn with_patterns(schema: &'s Schema, patterns: Patterns<'s>) -> Self {
        let lax = State {
            steps: Vec::new(),
            after_text: LAX,
            has_data: false,
            may_end: true,
            element: NO_ELEMENT,
            threads: Arc::default(),
        };

        Self {
            schema,
            max_bytes: MAX_BYTES + 2 * patterns.bytes,
            patterns,
            definitions: schema.tables().elements.iter().map(|_| None).collect(),
            states: vec![lax],
            state_ids: FxHashMap::default(),
            step_details: Vec::new(),
            after_child: FxHashMap::default(),
            attributes_named: FxHashMap::default(),
        }
    }

    /// Whether it is time for [`Self::keep_only`].
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.patterns.bytes > self.max_bytes
    }

    /// Forgets everything but these states, which get new ids.
    #[cold]
    pub(super) fn keep_only(&mut self, live: Vec<&mut StateId>) {
        let live_threads = live.iter().flat_map(|id| self[**id].threads.iter());
        let roots = live_threads.map(|thread| thread.pattern);
        let (patterns, new_ids) = self.patterns.keeping(roots);
        let old = std::mem::replace(self, Self::with_patterns(self.schema, patterns));

        for id in live.into_iter().filter(|id| **id != LAX) {
            let threads = old[*id].threads.iter().map(|thread| Thread {
                element: thread.element,
                pattern: new_ids[thread.pattern as usize],
            });
            *id = self.state(threads.collect());
        }

        // The limit grows with what is kept, or large live states would be copied at every tag.
        self.max_bytes = MAX_BYTES + 2 * self.patterns.bytes;
    }

    /// The state with those of these threads that are alive; [`DEAD`] if none is.
    pub(super) fn state(&mut self, mut threads: Vec<Thread>) -> StateId {
        threads.retain(|thread| thread.pattern != NOT_ALLOWED);
        let Some(first) = threads.first() else {
            return DEAD;
        };
        if let Some(&id) = self.state_ids.get(&threads[..]) {
            return id;
        }

        let facts = |thread: &Thread| self.patterns.facts(thread.pattern);
        let ending = threads.iter().find(|thread| facts(thread).is_nullable);
        let state = State {
            steps: Vec::new(),
            after_text: UNKNOWN,
            has_data: threads.iter().any(|thread| facts(thread).has_data),
            may_end: ending.is_some(),
            element: ending.unwrap_or(first).element,
            threads: threads[..].into(),
        };

        let id = self.states.len() as StateId;
        self.patterns.bytes += STATE_BYTES + size_of::<Thread>() * threads.len();
        self.state_ids.insert(state.threads.clone(), id);
        self.states.push(state);
        id
    }

    /// The state in which the pattern of each thread of `from` has been changed by `change`.
    pub(super) fn map(
        &mut self,
        from: StateId,
        mut change: impl FnMut(&mut Patterns<'s>, Id) -> Id,
    ) -> StateId {
        let threads = self.states[from as usize].threads.iter();
        let changed = threads.map(|thread| Thread {
            element: thread.element,
            pattern: change(&mut self.patterns, thread.pattern),
        });
        let changed = changed.collect();
        self.state(changed)
    }

    /// The state before the root element.
    pub(super) fn root(&mut self, root: Root<'_>) -> StateId {
        let start = self.schema.tables().start;
        let alternatives = match root {
            Root::Start => vec![self.patterns.import(start)],
            Root::Any => {
                let named = self.elements().filter(|&id| !self.has_wildcard(id));
                let mut alternatives = self.leaves_of(&named.collect::<Vec<_>>());
                alternatives.push(self.patterns.import(start));
                alternatives
            }
            Root::Elements(elements) => self.leaves_of(elements),
        };

        let pattern = match self.patterns.choice(alternatives) {
            // `notAllowed` would give no state at all. `empty` allows no root either.
            NOT_ALLOWED => EMPTY,
            pattern => pattern,
        };
        self.state(vec![Thread {
            element: NO_ELEMENT,
            pattern,
        }])
    }

    /// All the definitions of the schema.
    pub(super) fn elements(&self) -> std::ops::Range<ElementId> {
        0..self.definitions.len() as ElementId
    }

    /// The name class of a definition.
    pub(super) fn class(&self, element: ElementId) -> NameClassId {
        let tables::Element(class, _) = self.schema.tables().elements[element as usize];
        class
    }

    fn has_wildcard(&self, element: ElementId) -> bool {
        let alternatives = self.schema.tables().alternatives(self.class(element));
        let is_name = |class: &NameClass| matches!(class, NameClass::Name(..));
        !alternatives.iter().all(is_name)
    }

    /// The patterns that stand for these definitions.
    pub(super) fn leaves_of(&mut self, elements: &[ElementId]) -> Vec<Id> {
        elements
            .iter()
            .map(|&element| self.patterns.intern(Node::Element(element)))
            .collect()
    }

    /// The leaves that `walk` finds in the threads of a state.
    pub(super) fn gather(
        &mut self,
        state: StateId,
        walk: fn(&mut Patterns<'s>, Id) -> Vec<Id>,
    ) -> Vec<Id> {
        let threads = self.states[state as usize].threads.iter();
        threads
            .flat_map(|thread| walk(&mut self.patterns, thread.pattern))
            .collect()
    }

    /// The definitions among `leaves` that allow this name.
    pub(super) fn matching(&self, leaves: &[Id], symbol: Symbol) -> Vec<ElementId> {
        let mut elements: Vec<_> = leaves
            .iter()
            .filter_map(|&leaf| self.patterns.as_element(leaf))
            .filter(|&element| symbol.is_in(self.schema.tables(), self.class(element)))
            .collect();
        elements.sort_unstable();
        elements.dedup();
        elements
    }

    /// The definitions that spell this name out, wherever they may stand.
    pub(super) fn named(&self, symbol: Symbol) -> Vec<ElementId> {
        self.elements()
            .filter(|&id| symbol.is_named_in(self.schema.tables(), self.class(id)))
            .collect()
    }

    /// The step, if it is known and has one definition.
    #[inline]
    pub(super) fn plain_step(&self, from: StateId, column: u32) -> Option<Step> {
        self[from]
            .steps
            .get(column as usize)
            .copied()
            .filter(|step| step.element != NO_ELEMENT)
    }

    /// The step for a start tag, which is worked out and entered in the table if it is new.
    pub(super) fn step(&mut self, from: StateId, symbol: Symbol) -> (Step, StepDetails) {
        let column = symbol.index as usize;
        let known = self[from].steps.get(column);

        if known.is_none_or(|step| step.after == UNKNOWN) {
            let step = self.derive_step(from, symbol);
            let steps = &mut self.states[from as usize].steps;
            let growth = (column + 1).saturating_sub(steps.len());
            steps.resize(steps.len() + growth, UNKNOWN_STEP);
            steps[column] = step;
            self.patterns.bytes += STEP_DETAILS_BYTES + growth * size_of::<Step>();
        }

        let step = self[from].steps[column];
        (step, self.step_details[step.details as usize].clone())
    }

    fn derive_step(&mut self, from: StateId, symbol: Symbol) -> Step {
        let first = self.gather(from, Patterns::first);
        let mut definitions = self.matching(&first, symbol);
        let mut misplacement = None;
        let after = if from == LAX {
            definitions = self.named(symbol);
            LAX
        } else if definitions.is_empty() {
            let recovery = self.recover_from_element(from, symbol);
            definitions = recovery.definitions;
            misplacement = Some(recovery.misplacement);
            recovery.after
        } else {
            self.after_elements(from, &definitions)
        };

        let mut step = Step {
            after,
            details: self.step_details.len() as u32,
            ..UNKNOWN_STEP
        };

        // The fast path needs one definition, which requires no attribute that is not plain.
        if misplacement.is_none()
            && let [element] = definitions[..]
        {
            let rest = self.definition(element).rest;
            let pattern = self.patterns.apply(rest, Operation::CloseTag);
            step.inside = self.state(vec![Thread { element, pattern }]);
            if step.inside != DEAD {
                step.element = element;
            }
        }

        self.step_details.push(StepDetails {
            definitions: definitions.into(),
            misplacement,
        });
        step
    }

    /// The state after a child that matches these definitions.
    fn after_elements(&mut self, from: StateId, elements: &[ElementId]) -> StateId {
        let leaves = self.leaves_of(elements);
        self.map(from, |patterns, pattern| {
            patterns.apply_each(pattern, &leaves, Operation::After)
        })
    }

    /// The parent's state after a child that had several definitions, and ended in state `child`.
    pub(super) fn after_child(&mut self, parent: StateId, child: StateId) -> StateId {
        if let Some(&known) = self.after_child.get(&(parent, child)) {
            return known;
        }

        // An incomplete child has been reported, and may have been meant as any of them.
        let is_incomplete = !self[child].may_end;
        let elements: Vec<_> = self[child]
            .threads
            .iter()
            .filter(|thread| is_incomplete || self.patterns.is_nullable(thread.pattern))
            .map(|thread| thread.element)
            .collect();

        let after = self.after_elements(parent, &elements);
        self.patterns.bytes += AFTER_CHILD_BYTES;
        self.after_child.insert((parent, child), after);
        after
    }

    /// Whether text that is not data is known to change nothing.
    #[inline]
    pub(super) fn ignores_text(&self, state: StateId) -> bool {
        self[state].after_text == state
    }

    /// The state after text that matches `text`, not data.
    pub(super) fn after_text(&mut self, from: StateId) -> StateId {
        if self[from].after_text == UNKNOWN {
            let after = self.map(from, |patterns, pattern| {
                patterns.apply(pattern, Operation::After(TEXT))
            });
            self.states[from as usize].after_text = after;
        }
        self[from].after_text
    }

    /// The attribute patterns in `pattern` that allow this name.
    pub(super) fn attributes_named(
        &mut self,
        pattern: Id,
        symbol: Symbol,
    ) -> Arc<[AttributePattern]> {
        let patterns = &mut self.patterns;
        let find = || {
            let mut attributes = patterns.attributes(pattern);
            attributes.retain(|attribute| symbol.is_in(patterns.tables, attribute.class));
            patterns.bytes += ATTRIBUTES_NAMED_BYTES;
            attributes.into()
        };

        let entry = self.attributes_named.entry((pattern, symbol.index));
        entry.or_insert_with(find).clone()
    }
}

impl std::ops::Index<StateId> for Automaton<'_> {
    type Output = State;

    #[inline]
    fn index(&self, id: StateId) -> &State {
        &self.states[id as usize]
    }
}
