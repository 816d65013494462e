//! The minimal deterministic automaton of a content model, by partial derivatives (Antimirov).

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{EMPTY, Occurs, Particle, ParticleId, Particles, UNBOUNDED};

/// An automaton with more states would not give a content model that anyone could read.
const MAX_STATES: usize = 160;

/// How many steps the automata of one schema may take together, and how many one of them may.
const MAX_STEPS: usize = 50_000_000;
const MAX_STEPS_OF_ONE: usize = 2_000_000;

/// A way for a particle to begin: with one of `terms`, after which `rest` remains.
pub(super) struct Derivative {
    terms: Rc<[ParticleId]>,
    rest: ParticleId,
}

pub(super) type StateId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) is_final: bool,
    /// The next state, by term.
    pub(super) next: BTreeMap<ParticleId, StateId>,
}

impl Particles<'_> {
    /// The states, of which the first is the start; `None` if there are too many.
    pub(super) fn automaton(&mut self, top: ParticleId) -> Option<Vec<State>> {
        let limit = MAX_STEPS.min(self.steps + MAX_STEPS_OF_ONE);

        // A state is the set of the particles that may remain.
        let mut sets: IndexSet<BTreeSet<ParticleId>, FxBuildHasher> = IndexSet::default();
        sets.insert(BTreeSet::from([top]));
        let mut states = Vec::new();

        while let Some(set) = sets.get_index(states.len()).cloned() {
            let mut rests: BTreeMap<ParticleId, BTreeSet<ParticleId>> = BTreeMap::new();
            for &particle in &set {
                for derivative in self.derivatives(particle, limit)?.iter() {
                    self.steps += derivative.terms.len();
                    for &term in derivative.terms.iter() {
                        rests.entry(term).or_default().insert(derivative.rest);
                    }
                }
            }

            let mut next = BTreeMap::new();
            for (term, rest) in rests {
                next.insert(term, sets.insert_full(rest).0);
            }
            if sets.len() > MAX_STATES {
                return None;
            }

            let is_final = set.iter().any(|&particle| self.is_nullable(particle));
            states.push(State { is_final, next });
        }
        Some(self.minimized(states))
    }

    /// `None` once the steps have passed `limit`.
    fn derivatives(&mut self, id: ParticleId, limit: usize) -> Option<Rc<[Derivative]>> {
        if self.steps > limit {
            return None;
        }
        if let Some(known) = self.derivatives.get(&id) {
            return Some(known.clone());
        }

        // The terms that lead to each rest.
        let mut found: BTreeMap<ParticleId, Vec<ParticleId>> = BTreeMap::new();
        if let Particle::Element { .. } | Particle::Any(_) = self.particles[id] {
            found.insert(EMPTY, vec![id]);
        }

        let members = self.members(id).to_vec();
        for (index, &member) in members.iter().enumerate() {
            for derivative in self.derivatives(member, limit)?.iter() {
                let rest = self.rest_of(id, index, derivative.rest);
                found.entry(rest).or_default().extend(&*derivative.terms);
                self.steps += derivative.terms.len() + self.members(rest).len();
            }

            if matches!(self.particles[id], Particle::Sequence(_)) && !self.is_nullable(member) {
                break;
            }
        }

        let mut derivatives = Vec::new();
        for (rest, mut terms) in found {
            terms.sort_unstable();
            terms.dedup();
            let terms = terms.into();
            derivatives.push(Derivative { terms, rest });
        }

        let derivatives: Rc<[Derivative]> = derivatives.into();
        self.derivatives.insert(id, derivatives.clone());
        Some(derivatives)
    }

    /// What remains of `parent` when `rest` remains of its member at `index`.
    fn rest_of(&mut self, parent: ParticleId, index: usize, rest: ParticleId) -> ParticleId {
        match self.get(parent) {
            Particle::Sequence(members) => {
                self.sequence(&[&[rest], &members[index + 1..]].concat())
            }
            Particle::Interleave(members) => {
                let mut members = members.to_vec();
                members[index] = rest;
                self.interleave(&members)
            }
            Particle::Repeat(inner, Occurs { min, max }) => {
                let fewer = Occurs {
                    min: min.saturating_sub(1),
                    max: if max == UNBOUNDED { max } else { max - 1 },
                };
                let others = self.repeat(inner, fewer);
                self.sequence(&[rest, others])
            }
            _ => rest,
        }
    }

    /// Joins the states that allow the same (Moore's algorithm). The start stays the first.
    fn minimized(&mut self, states: Vec<State>) -> Vec<State> {
        let mut classes = vec![0; states.len()];

        loop {
            let mut distinct: IndexSet<State, FxBuildHasher> = IndexSet::default();
            let mut refined = Vec::new();
            for state in &states {
                let next = state.next.iter().map(|(&term, &to)| (term, classes[to]));
                let state = State {
                    is_final: state.is_final,
                    next: next.collect(),
                };
                self.steps += state.next.len();
                refined.push(distinct.insert_full(state).0);
            }

            if refined == classes {
                return distinct.into_iter().collect();
            }
            classes = refined;
        }
    }
}
