//! From a minimal automaton to a deterministic content model, if its language has one.
//!
//! This is the algorithm of Brüggemann-Klein and Wood ("One-unambiguous regular languages", 1998).
//! An orbit is a set of states that all lead to each other, and its gates are the states at which
//! it can be left.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::automaton::{State, StateId};
use super::repair::Classes;
use super::{EMPTY, Occurs, Particle, ParticleId, Particles};

/// Writes the language from each state of one automaton.
pub(super) struct Orbits<'a, 't> {
    particles: &'a mut Particles<'t>,
    classes: &'a Classes,
    states: Vec<State>,
    /// For each state, those that one or more steps lead to.
    reached: Vec<BTreeSet<StateId>>,
    done: FxHashMap<StateId, ParticleId>,
}

impl<'a, 't> Orbits<'a, 't> {
    pub(super) fn new(
        particles: &'a mut Particles<'t>,
        classes: &'a Classes,
        states: Vec<State>,
    ) -> Self {
        let targets: Vec<BTreeSet<StateId>> = states
            .iter()
            .map(|state| state.next.values().copied().collect())
            .collect();

        let mut reached = vec![BTreeSet::new(); states.len()];
        for (start, found) in reached.iter_mut().enumerate() {
            let mut todo = vec![start];
            while let Some(state) = todo.pop() {
                todo.extend(targets[state].iter().filter(|&&to| found.insert(to)));
                particles.steps += targets[state].len();
            }
        }

        Self {
            particles,
            classes,
            states,
            reached,
            done: FxHashMap::default(),
        }
    }

    /// All that may follow at `start`: a walk within its orbit, and then a way out.
    pub(super) fn language(&mut self, start: StateId) -> Option<ParticleId> {
        if let Some(&known) = self.done.get(&start) {
            return Some(known);
        }

        let mut orbit = Vec::from_iter(self.reached[start].iter().copied());
        orbit.retain(|&state| self.reached[state].contains(&start));

        let language = if orbit.is_empty() {
            self.ways_out(self.states[start].clone())?
        } else {
            self.through_orbit(&orbit, start)?
        };
        self.done.insert(start, language);
        Some(language)
    }

    /// `orbit` is sorted.
    fn through_orbit(&mut self, orbit: &[StateId], start: StateId) -> Option<ParticleId> {
        let place = |state: StateId| orbit.binary_search(&state).ok();

        // The orbit as an automaton of its own, whose final states are the gates.
        let mut inside = Vec::new();
        let mut exits: Option<State> = None;
        for &state in orbit {
            let mut outward = self.states[state].clone();
            let inward = outward.next.iter();
            let next = inward
                .filter_map(|(&term, &to)| Some((term, place(to)?)))
                .collect();
            outward.next.retain(|_, to| place(*to).is_none());

            // The orbit property: all gates are alike.
            let is_gate = outward.is_final || !outward.next.is_empty();
            if is_gate && *exits.get_or_insert_with(|| outward.clone()) != outward {
                return None;
            }
            inside.push(State {
                is_final: is_gate,
                next,
            });
        }

        let walk = self.repetition(inside, place(start)?)?;
        let way_out = self.ways_out(exits?)?;
        Some(self.particles.sequence(&[walk, way_out]))
    }

    /// The language of an automaton that is one orbit. Each round starts with a step that all final
    /// states have in common, and without those steps the orbit falls apart.
    fn repetition(&mut self, mut states: Vec<State>, start: StateId) -> Option<ParticleId> {
        let mut finals = states.iter().filter(|state| state.is_final);
        let mut common = finals.next()?.next.clone();
        for state in finals {
            common.retain(|term, to| state.next.get(term) == Some(to));
        }
        if common.is_empty() {
            return None;
        }

        for state in states.iter_mut().filter(|state| state.is_final) {
            state.next.retain(|term, _| !common.contains_key(term));
        }

        let mut cut = Orbits::new(self.particles, self.classes, states);
        let opening = cut.language(start)?;
        let round = cut.ways_out(State {
            is_final: false,
            next: common,
        })?;

        let rounds = self.particles.repeat(round, Occurs::ZERO_OR_MORE);
        Some(self.particles.sequence(&[opening, rounds]))
    }

    /// The choice of these steps, each with all that follows it.
    fn ways_out(&mut self, mut from: State) -> Option<ParticleId> {
        let mut alternatives = Vec::new();

        // If all that some next state allows is allowed here too, the step to it is optional. This
        // keeps `a?, b?, c?` from becoming a tree of all its cases.
        let mut skipped_to = None;
        if let Some(state) = self.largest_included(&from) {
            let included = &self.states[state];
            from.next
                .retain(|term, _| !included.next.contains_key(term));
            from.is_final &= !included.is_final;
            skipped_to = Some(self.language(state)?);
        }

        let mut terms_by_target: BTreeMap<StateId, Vec<ParticleId>> = BTreeMap::new();
        for (&term, &to) in &from.next {
            terms_by_target.entry(to).or_default().push(term);
        }
        for (to, terms) in terms_by_target {
            let step = self.particles.choice_of_terms(&terms, self.classes);
            let rest = self.language(to)?;
            alternatives.push([&[step], &self.parts(rest)[..]].concat());
        }
        alternatives.extend(skipped_to.map(|rest| self.parts(rest)));

        let choice = self.factored(alternatives);
        if from.is_final {
            return Some(self.particles.repeat(choice, Occurs::OPTIONAL));
        }
        Some(choice)
    }

    /// The next state with the most steps, among those that allow nothing that `from` does not.
    fn largest_included(&self, from: &State) -> Option<StateId> {
        let is_included = |state: &State| {
            let mut steps = state.next.iter();
            !state.next.is_empty()
                && (from.is_final || !state.is_final)
                && steps.all(|(term, to)| from.next.get(term) == Some(to))
        };

        let targets = BTreeSet::from_iter(from.next.values().copied());
        let included = targets
            .into_iter()
            .filter(|&to| is_included(&self.states[to]));
        included.max_by_key(|&to| self.states[to].next.len())
    }

    /// A particle as the members of a sequence.
    fn parts(&self, id: ParticleId) -> Vec<ParticleId> {
        match self.particles.get(id) {
            Particle::Sequence(members) => members.to_vec(),
            Particle::Empty => Vec::new(),
            _ => vec![id],
        }
    }

    /// A choice of sequences, in which those that end alike share their end.
    fn factored(&mut self, sequences: Vec<Vec<ParticleId>>) -> ParticleId {
        let mut by_last: IndexMap<ParticleId, Vec<Vec<ParticleId>>> = IndexMap::new();
        for sequence in sequences {
            let last = sequence.last().copied().unwrap_or(EMPTY);
            by_last.entry(last).or_default().push(sequence);
        }

        let mut alternatives = Vec::new();
        for (last, mut alike) in by_last {
            if last == EMPTY || alike.len() == 1 {
                alternatives.push(self.particles.sequence(&alike[0]));
                continue;
            }

            for sequence in &mut alike {
                sequence.pop();
            }
            let beginning = self.factored(alike);
            alternatives.push(self.particles.sequence(&[beginning, last]));
        }
        self.particles.choice(&alternatives)
    }
}
