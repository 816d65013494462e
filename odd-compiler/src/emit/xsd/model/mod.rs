//! Content models as XML Schema has them: regular expressions over elements, which must be
//! deterministic (Unique Particle Attribution, XSD 3.8.6).
//!
//! This file builds them. `ambiguity` tells whether one is deterministic, and `repair` makes it so:
//! exactly, by way of `automaton` and `orbits`, or else by allowing more.

mod ambiguity;
mod automaton;
mod orbits;
mod repair;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::declarations::DeclarationId;
use super::wildcards::Wildcard;
use ambiguity::Ends;
use automaton::Derivative;
use repair::Repaired;

/// An index into [`Particles`]. Equal particles have equal ids.
pub(super) type ParticleId = usize;

/// The particle that matches no element.
pub(super) const EMPTY: ParticleId = 0;

/// A `maxOccurs` without a bound. Arithmetic on counts saturates, so it stays one.
pub(super) const UNBOUNDED: usize = usize::MAX;

/// A fixed count up to this is written as copies. Validators take those apart from what follows
/// more surely than they do a counter.
pub(super) const MAX_COPIES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Particle<'t> {
    Empty,
    /// In one content model, two declarations never have the same name.
    Element {
        declaration: DeclarationId,
        namespace: &'t str,
    },
    Any(Wildcard<'t>),
    Sequence(Rc<[ParticleId]>),
    Choice(Rc<[ParticleId]>),
    Interleave(Rc<[ParticleId]>),
    Repeat(ParticleId, Occurs),
    /// A definition of the grammar, which becomes an `xs:group`.
    Named(&'t str, ParticleId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Occurs {
    pub(super) min: usize,
    pub(super) max: usize,
}

impl Occurs {
    pub(super) const ONCE: Self = Self { min: 1, max: 1 };
    pub(super) const OPTIONAL: Self = Self { min: 0, max: 1 };
    pub(super) const ONE_OR_MORE: Self = Self {
        min: 1,
        max: UNBOUNDED,
    };
    const ZERO_OR_MORE: Self = Self {
        min: 0,
        max: UNBOUNDED,
    };

    fn plus(self, other: Self) -> Self {
        Self {
            min: self.min.saturating_add(other.min),
            max: self.max.saturating_add(other.max),
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            min: self.min.saturating_mul(other.min),
            max: self.max.saturating_mul(other.max),
        }
    }
}

/// The sizes of a particle.
#[derive(Clone, Copy)]
struct Measures {
    /// How many elements it matches.
    length: Occurs,
    /// How many terms it has once a validator has expanded its groups and counts.
    expanded: usize,
    /// How many terms and references to groups it is written with.
    written: usize,
}

/// All the particles of one schema. A term is a particle that is an element or a wildcard.
#[derive(Default)]
pub(super) struct Particles<'t> {
    particles: IndexSet<Particle<'t>, FxBuildHasher>,
    measures: Vec<Measures>,
    ends: FxHashMap<ParticleId, Option<Rc<Ends>>>,
    derivatives: FxHashMap<ParticleId, Rc<[Derivative]>>,
    repaired: FxHashMap<ParticleId, Repaired>,
    /// How much work has gone into automata.
    steps: usize,
}

impl<'t> Particles<'t> {
    pub(super) fn new() -> Self {
        let mut particles = Self::default();
        particles.add(Particle::Empty);
        particles
    }

    pub(super) fn get(&self, id: ParticleId) -> Particle<'t> {
        self.particles[id].clone()
    }

    pub(super) fn is_nullable(&self, id: ParticleId) -> bool {
        self.measures[id].length.min == 0
    }

    /// Whether it never matches more than one element.
    pub(super) fn is_single(&self, id: ParticleId) -> bool {
        self.measures[id].length.max <= 1
    }

    /// Whether it is a definition that is a plain choice of terms, as a model class is.
    pub(super) fn is_class(&self, id: ParticleId) -> bool {
        matches!(self.particles[id], Particle::Named(..))
            && self.measures[id].length == Occurs::ONCE
    }

    pub(super) fn expanded_size(&self, id: ParticleId) -> usize {
        self.measures[id].expanded
    }

    /// The particles directly inside one.
    fn members(&self, id: ParticleId) -> &[ParticleId] {
        match &self.particles[id] {
            Particle::Empty | Particle::Element { .. } | Particle::Any(_) => &[],
            Particle::Sequence(members)
            | Particle::Choice(members)
            | Particle::Interleave(members) => members,
            Particle::Repeat(inner, _) | Particle::Named(_, inner) => std::slice::from_ref(inner),
        }
    }

    /// A particle and all inside it, each once, in the order in which they are written.
    fn descendants(&self, top: ParticleId) -> Vec<ParticleId> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut todo = vec![top];

        while let Some(id) = todo.pop() {
            if seen.insert(id) {
                found.push(id);
                todo.extend(self.members(id).iter().rev());
            }
        }
        found
    }

    pub(super) fn terms(&self, top: ParticleId) -> Vec<ParticleId> {
        let mut terms = self.descendants(top);
        terms.retain(|&id| id != EMPTY && self.members(id).is_empty());
        terms
    }

    /// Adds a particle as it is.
    pub(super) fn add(&mut self, particle: Particle<'t>) -> ParticleId {
        let (id, is_new) = self.particles.insert_full(particle);
        if is_new {
            self.measures.push(self.measure(id));
        }
        id
    }

    fn measure(&self, id: ParticleId) -> Measures {
        let members = self.members(id).iter().map(|&id| self.measures[id]);
        let mut sum = Measures {
            length: Occurs { min: 0, max: 0 },
            expanded: 0,
            written: 0,
        };
        for member in members.clone() {
            sum.length = sum.length.plus(member.length);
            sum.expanded = sum.expanded.saturating_add(member.expanded);
            sum.written = sum.written.saturating_add(member.written);
        }

        match self.particles[id] {
            Particle::Element { .. } | Particle::Any(_) => {
                sum.length = Occurs::ONCE;
                sum.expanded = 1;
                sum.written = 1;
            }
            Particle::Choice(_) => {
                let lengths = members.map(|member| member.length);
                sum.length.min = lengths.clone().map(|length| length.min).min().unwrap_or(0);
                sum.length.max = lengths.map(|length| length.max).max().unwrap_or(0);
            }
            Particle::Repeat(_, occurs) => {
                let copies = match occurs.max {
                    UNBOUNDED => occurs.min.max(1),
                    max => max,
                };
                sum.length = sum.length.times(occurs);
                sum.expanded = sum.expanded.saturating_mul(copies);
            }
            Particle::Named(..) => sum.written = 1,
            Particle::Empty | Particle::Sequence(_) | Particle::Interleave(_) => {}
        }
        sum
    }

    pub(super) fn named(&mut self, name: &'t str, inner: ParticleId) -> ParticleId {
        if inner == EMPTY {
            return EMPTY;
        }
        self.add(Particle::Named(name, inner))
    }

    /// What a particle repeats, and how often.
    pub(super) fn counted(&self, id: ParticleId) -> (ParticleId, Occurs) {
        match self.particles[id] {
            Particle::Repeat(inner, occurs) => (inner, occurs),
            _ => (id, Occurs::ONCE),
        }
    }

    pub(super) fn repeat(&mut self, inner: ParticleId, mut occurs: Occurs) -> ParticleId {
        if inner == EMPTY || occurs.max == 0 {
            return EMPTY;
        }
        if occurs == Occurs::ONCE || (occurs.max == 1 && self.is_nullable(inner)) {
            return inner;
        }
        if self.is_nullable(inner) {
            occurs.min = 0;
        }

        // Counts multiply unless that would fill a gap, as in `(a{2,2})+`.
        match self.particles[inner] {
            Particle::Repeat(item, own) if own.min <= 1 => self.repeat(item, own.times(occurs)),
            _ => self.add(Particle::Repeat(inner, occurs)),
        }
    }

    /// Neighbours that repeat the same particle become one, since RELAX NG spells counts so.
    pub(super) fn sequence(&mut self, members: &[ParticleId]) -> ParticleId {
        let mut joined: Vec<ParticleId> = Vec::new();

        for member in self.spliced(members, |inner| matches!(inner, Particle::Sequence(_))) {
            let (item, mut occurs) = self.counted(member);
            loop {
                if let Some(last) = joined.pop_if(|last| self.counted(*last).0 == item) {
                    occurs = occurs.plus(self.counted(last).1);
                } else if let Particle::Sequence(copy) = &self.particles[item]
                    && joined.ends_with(copy)
                {
                    joined.truncate(joined.len() - copy.len());
                    occurs = occurs.plus(Occurs::ONCE);
                } else {
                    break;
                }
            }
            joined.push(self.repeat(item, occurs));
        }
        self.join(joined, Particle::Sequence)
    }

    /// An optional alternative makes the whole choice optional.
    pub(super) fn choice(&mut self, members: &[ParticleId]) -> ParticleId {
        let mut occurs = Occurs::ONCE;
        let mut required = Vec::new();
        for &member in members {
            match self.counted(member) {
                (EMPTY, _) => occurs = Occurs::OPTIONAL,
                (inner, Occurs::OPTIONAL) => {
                    occurs = Occurs::OPTIONAL;
                    required.push(inner);
                }
                _ => required.push(member),
            }
        }

        let mut alternatives =
            self.spliced(&required, |inner| matches!(inner, Particle::Choice(_)));
        let mut seen = FxHashSet::default();
        alternatives.retain(|&id| seen.insert(id));

        let choice = self.join(alternatives, Particle::Choice);
        self.repeat(choice, occurs)
    }

    pub(super) fn interleave(&mut self, members: &[ParticleId]) -> ParticleId {
        let members = self.spliced(members, |inner| matches!(inner, Particle::Interleave(_)));
        self.join(members, Particle::Interleave)
    }

    /// The members that are not empty, with the content of each that `is_spliced` in its place.
    fn spliced(
        &self,
        members: &[ParticleId],
        is_spliced: fn(&Particle<'_>) -> bool,
    ) -> Vec<ParticleId> {
        let mut flat = Vec::new();
        for &member in members {
            if is_spliced(&self.particles[member]) {
                flat.extend(self.members(member));
            } else if member != EMPTY {
                flat.push(member);
            }
        }
        flat
    }

    fn join(
        &mut self,
        members: Vec<ParticleId>,
        many: fn(Rc<[ParticleId]>) -> Particle<'t>,
    ) -> ParticleId {
        match members[..] {
            [] => EMPTY,
            [only] => only,
            _ => self.add(many(members.into())),
        }
    }

    /// The content of an `xs:all`, if that can say the same: elements in any order, each at most
    /// once. It can only be the whole of a content model.
    pub(super) fn as_all(&mut self, id: ParticleId) -> Option<(Vec<ParticleId>, Occurs)> {
        let (top, occurs) = self.without_names(id);
        if occurs.max > 1 || !matches!(self.particles[top], Particle::Interleave(_)) {
            return None;
        }

        let mut elements = Vec::new();
        let mut todo = vec![top];
        while let Some(member) = todo.pop() {
            let (item, own) = self.without_names(member);
            match &self.particles[item] {
                Particle::Interleave(inner) if own == Occurs::ONCE => {
                    todo.extend(inner.iter().rev())
                }
                Particle::Element { .. } if own.max == 1 => elements.push(self.repeat(item, own)),
                _ => return None,
            }
        }
        Some((elements, occurs))
    }

    /// What is inside any names and repetitions, with the least and the greatest count.
    fn without_names(&self, mut id: ParticleId) -> (ParticleId, Occurs) {
        let mut occurs = Occurs::ONCE;
        while let Particle::Named(_, inner) | Particle::Repeat(inner, _) = self.particles[id] {
            occurs = occurs.times(self.counted(id).1);
            id = inner;
        }
        (id, occurs)
    }
}
