//! Derivatives, memoized into tables by state and name.
//!
//! A state says what may follow inside one element, for each definition that the element may still
//! be. It says nothing of the elements around, so a deep document needs no more states than a flat one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attributes::Definition;
use super::derive::Operation;
use super::names::Symbol;
use super::patterns::{Id, NOT_ALLOWED, Node, Patterns, TEXT};
use super::recover::Misfit;
use super::{Root, Schema};
use crate::tables::{ElementId, NameClass, NameClassId, PatternId};

pub(super) type StateId = u32;

/// Inside an element that has no definition: its children are checked by their names alone.
pub(super) const LAX: StateId = 0;
/// No state: the step is not allowed.
pub(super) const DEAD: StateId = u32::MAX;
/// No state: it is not worked out yet.
const UNKNOWN: StateId = u32::MAX - 1;
/// In the place of a definition, outside the root element.
pub(super) const NO_ELEMENT: ElementId = u32::MAX;

/// How many bytes the tables may take before they are emptied. Real schemas stay far below it.
const MAX_WEIGHT: usize = 12 << 20;

/// A definition, and what is left of its content.
pub(super) type Thread = (ElementId, Id);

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
    /// The only definition that it can be, or [`NO_ELEMENT`] if the way is through the opening.
    pub(super) element: ElementId,
    /// The state inside, if all its attributes are plain.
    pub(super) inside: StateId,
    /// The parent's state afterwards.
    pub(super) after: StateId,
    opening: u32,
}

const UNKNOWN_STEP: Step = Step {
    element: NO_ELEMENT,
    inside: DEAD,
    after: UNKNOWN,
    opening: 0,
};

/// The rest of a [`Step`], off the fast path.
#[derive(Clone)]
pub(super) struct Opening {
    pub(super) candidates: Arc<[ElementId]>,
    pub(super) misfit: Option<Misfit>,
}

/// The attribute patterns that a name matches, each with its value.
type Namesakes = Arc<[(Id, PatternId)]>;

pub(super) struct Automaton<'s> {
    pub(super) schema: &'s Schema,
    pub(super) patterns: Patterns<'s>,
    pub(super) definitions: Vec<Option<Box<Definition<'s>>>>,
    states: Vec<State>,
    ids: FxHashMap<Arc<[Thread]>, StateId>,
    openings: Vec<Opening>,
    after_child: FxHashMap<(StateId, StateId), StateId>,
    namesakes: FxHashMap<(Id, u32), Namesakes>,
    max_weight: usize,
}

impl<'s> Automaton<'s> {
    pub(super) fn new(schema: &'s Schema) -> Self {
        Self::with(schema, Patterns::new(schema.tables()))
    }

    fn with(schema: &'s Schema, patterns: Patterns<'s>) -> Self {
        let threads = Arc::default();
        let lax = State {
            steps: vec![],
            after_text: LAX,
            has_data: false,
            may_end: true,
            element: NO_ELEMENT,
            threads,
        };
        Self {
            schema,
            max_weight: MAX_WEIGHT + 2 * patterns.weight,
            patterns,
            definitions: schema.tables().elements.iter().map(|_| None).collect(),
            states: vec![lax],
            ids: FxHashMap::default(),
            openings: Vec::new(),
            after_child: FxHashMap::default(),
            namesakes: FxHashMap::default(),
        }
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.patterns.weight > self.max_weight
    }

    /// Forgets everything but these states, which get new ids.
    #[cold]
    pub(super) fn keep_only(&mut self, live: Vec<&mut StateId>) {
        let roots = live
            .iter()
            .flat_map(|id| self[**id].threads.iter().map(|thread| thread.1));
        let (patterns, moved) = self.patterns.keeping(roots);
        let old = std::mem::replace(self, Self::with(self.schema, patterns));
        for id in live.into_iter().filter(|id| **id != LAX) {
            let threads = old[*id]
                .threads
                .iter()
                .map(|&(element, pattern)| (element, moved[pattern as usize]));
            *id = self.state(threads.collect());
        }
        self.max_weight = MAX_WEIGHT + 2 * self.patterns.weight;
    }

    /// The state with those of these threads that are alive; [`DEAD`] if none is.
    pub(super) fn state(&mut self, mut threads: Vec<Thread>) -> StateId {
        threads.retain(|thread| thread.1 != NOT_ALLOWED);
        let Some(first) = threads.first() else {
            return DEAD;
        };
        if let Some(&id) = self.ids.get(&threads[..]) {
            return id;
        }
        let ending = threads
            .iter()
            .find(|thread| self.patterns.is_nullable(thread.1));
        let state = State {
            steps: Vec::new(),
            after_text: UNKNOWN,
            has_data: threads
                .iter()
                .any(|thread| self.patterns.facts(thread.1).has_data),
            may_end: ending.is_some(),
            element: ending.unwrap_or(first).0,
            threads: threads[..].into(),
        };
        let id = self.states.len() as StateId;
        self.patterns.weight += 160 + 8 * threads.len();
        self.ids.insert(state.threads.clone(), id);
        self.states.push(state);
        id
    }

    /// The state in which each thread of `from` has been changed by `change`.
    pub(super) fn map(
        &mut self,
        from: StateId,
        mut change: impl FnMut(&mut Patterns<'s>, Id) -> Id,
    ) -> StateId {
        let threads = self.states[from as usize].threads.iter();
        let threads = threads
            .map(|&(element, pattern)| (element, change(&mut self.patterns, pattern)))
            .collect();
        self.state(threads)
    }

    pub(super) fn root(&mut self, root: Root<'_>) -> StateId {
        let tables = self.schema.tables();
        let is_named = |element: &ElementId| {
            tables
                .alternatives(self.class(*element))
                .iter()
                .all(|class| matches!(class, NameClass::Name(..)))
        };
        let mut alternatives = match root {
            Root::Start => Vec::new(),
            Root::Any => self.leaves_of(
                &(0..tables.elements.len() as ElementId)
                    .filter(is_named)
                    .collect::<Vec<_>>(),
            ),
            Root::Elements(elements) => self.leaves_of(elements),
        };
        if !matches!(root, Root::Elements(_)) {
            alternatives.push(self.patterns.import(tables.start));
        }
        // `notAllowed` would give no state at all. `empty` allows no root either.
        let pattern = self
            .patterns
            .choice(alternatives)
            .max(super::patterns::EMPTY);
        self.state(vec![(NO_ELEMENT, pattern)])
    }

    pub(super) fn class(&self, element: ElementId) -> NameClassId {
        self.schema.tables().elements[element as usize].0
    }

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
            .flat_map(|thread| walk(&mut self.patterns, thread.1))
            .collect()
    }

    /// The definitions among `leaves` that allow this name.
    pub(super) fn matching(&self, leaves: &[Id], symbol: Symbol) -> Vec<ElementId> {
        let as_match = |&leaf: &Id| match *self.patterns.node(leaf) {
            Node::Element(element) if symbol.is_in(self.schema.tables(), self.class(element)) => {
                Some(element)
            }
            _ => None,
        };
        let mut elements: Vec<_> = leaves.iter().filter_map(as_match).collect();
        elements.sort_unstable();
        elements.dedup();
        elements
    }

    /// The definitions that spell this name out, wherever they may stand.
    pub(super) fn named(&self, symbol: Symbol) -> Vec<ElementId> {
        let tables = self.schema.tables();
        (0..tables.elements.len() as ElementId)
            .filter(|&id| symbol.is_named_in(tables, self.class(id)))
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

    pub(super) fn step(&mut self, from: StateId, symbol: Symbol) -> (Step, Opening) {
        let column = symbol.index as usize;
        if self[from]
            .steps
            .get(column)
            .is_none_or(|step| step.after == UNKNOWN)
        {
            let step = self.work_out(from, symbol);
            let steps = &mut self.states[from as usize].steps;
            let growth = (column + 1).saturating_sub(steps.len());
            steps.resize(steps.len() + growth, UNKNOWN_STEP);
            steps[column] = step;
            self.patterns.weight += 64 + growth * size_of::<Step>();
        }
        let step = self[from].steps[column];
        (step, self.openings[step.opening as usize].clone())
    }

    fn work_out(&mut self, from: StateId, symbol: Symbol) -> Step {
        let first = self.gather(from, Patterns::first);
        let (candidates, after, misfit) = match self.matching(&first, symbol) {
            _ if from == LAX => (self.named(symbol), LAX, None),
            none if none.is_empty() => self.recover_from_element(from, symbol),
            candidates => {
                let after = self.after_elements(from, &candidates);
                (candidates, after, None)
            }
        };
        let mut step = Step {
            after,
            opening: self.openings.len() as u32,
            ..UNKNOWN_STEP
        };
        if let (&[element], None) = (&candidates[..], misfit) {
            let rest = self.definition(element).rest;
            let content = self.patterns.apply(rest, Operation::Close);
            step.inside = self.state(vec![(element, content)]);
            step.element = if step.inside == DEAD {
                NO_ELEMENT
            } else {
                element
            };
        }
        self.openings.push(Opening {
            candidates: candidates.into(),
            misfit,
        });
        step
    }

    fn after_elements(&mut self, from: StateId, elements: &[ElementId]) -> StateId {
        let leaves = self.leaves_of(elements);
        self.map(from, |patterns, pattern| {
            patterns.apply_each(pattern, &leaves, Operation::After)
        })
    }

    /// The parent's state after a child that had several definitions to choose from, and ended in `child`.
    pub(super) fn after_child(&mut self, parent: StateId, child: StateId) -> StateId {
        if let Some(&known) = self.after_child.get(&(parent, child)) {
            return known;
        }
        let fits = |thread: &&Thread| !self[child].may_end || self.patterns.is_nullable(thread.1);
        let elements: Vec<_> = self[child]
            .threads
            .iter()
            .filter(fits)
            .map(|thread| thread.0)
            .collect();
        let after = self.after_elements(parent, &elements);
        self.patterns.weight += 32;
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

    pub(super) fn attributes_named(&mut self, pattern: Id, symbol: Symbol) -> Namesakes {
        let patterns = &mut self.patterns;
        let find = || {
            let all = patterns.attributes(pattern).into_iter();
            patterns.weight += 96;
            all.filter(|it| symbol.is_in(patterns.tables, it.1))
                .map(|(leaf, _, value)| (leaf, value))
                .collect()
        };
        self.namesakes
            .entry((pattern, symbol.index))
            .or_insert_with(find)
            .clone()
    }
}

impl std::ops::Index<StateId> for Automaton<'_> {
    type Output = State;

    #[inline]
    fn index(&self, id: StateId) -> &State {
        &self.states[id as usize]
    }
}
