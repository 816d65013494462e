//! Tells whether a content model is deterministic, from how its parts can begin and go on.
//!
//! The test is a little stricter than XML Schema's: it also refuses `(a+ | b)*`, where it is not
//! clear which repetition takes a second `a`. Validators differ on such models.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{MAX_COPIES, Particle, ParticleId, Particles};
use crate::emit::xsd::wildcards::Wildcard;

/// A set of terms.
#[derive(Clone, Default)]
pub(super) struct Terms {
    elements: FxHashSet<ParticleId>,
    wildcards: FxHashSet<ParticleId>,
}

impl Terms {
    fn extend(&mut self, other: &Self) {
        self.elements.extend(&other.elements);
        self.wildcards.extend(&other.wildcards);
    }
}

/// The two ends of a deterministic particle.
#[derive(Clone, Default)]
pub(super) struct Ends {
    /// What it can begin with.
    pub(super) first: Terms,
    /// What it can go on with at a place where it could also end.
    further: Terms,
}

impl Particles<'_> {
    pub(super) fn is_deterministic(&mut self, id: ParticleId) -> bool {
        self.ends(id).is_some()
    }

    /// `None` unless it is deterministic.
    pub(super) fn ends(&mut self, id: ParticleId) -> Option<Rc<Ends>> {
        if let Some(known) = self.ends.get(&id) {
            return known.clone();
        }
        let ends = self.find_ends(id);
        self.ends.insert(id, ends.clone());
        ends
    }

    fn find_ends(&mut self, id: ParticleId) -> Option<Rc<Ends>> {
        let mut ends = Ends::default();

        match self.get(id) {
            Particle::Empty => {}
            Particle::Element { .. } => ends.first.elements.extend([id]),
            Particle::Any(_) => ends.first.wildcards.extend([id]),
            Particle::Named(_, inner) => return self.ends(inner),
            Particle::Interleave(_) => return None,
            Particle::Sequence(members) => ends = self.ends_of_sequence(&members)?,
            Particle::Choice(members) => {
                for &member in members.iter() {
                    let own = self.ends(member)?;
                    if self.overlap(&ends.first, &own.first) {
                        return None;
                    }
                    ends.first.extend(&own.first);
                    ends.further.extend(&own.further);
                }
            }
            Particle::Repeat(inner, occurs) => {
                let own = self.ends(inner)?;
                if occurs.max == 1 {
                    return Some(own);
                }
                if self.overlap(&own.further, &own.first) {
                    return None;
                }

                ends = Ends::clone(&own);
                if occurs.min < occurs.max || occurs.max > MAX_COPIES {
                    ends.further.extend(&own.first);
                }
            }
        }
        Some(Rc::new(ends))
    }

    fn ends_of_sequence(&mut self, members: &[ParticleId]) -> Option<Ends> {
        let mut ends = Ends::default();
        let mut may_be_empty = true;

        for (index, &member) in members.iter().enumerate() {
            let own = self.ends(member)?;
            if self.overlap(&ends.further, &own.first) {
                return None;
            }

            if may_be_empty {
                if self.overlap(&ends.first, &own.first) {
                    return None;
                }
                ends.first.extend(&own.first);
            }

            if !self.is_nullable(member) {
                may_be_empty = false;
                ends.further = Terms::default();
            } else if index > 0 {
                ends.further.extend(&own.first);
            }
            ends.further.extend(&own.further);
        }
        Some(ends)
    }

    /// Whether some element matches a term of each set.
    pub(super) fn overlap(&self, left: &Terms, right: &Terms) -> bool {
        let meets_wildcard = |wildcards: &Terms, others: &Terms| {
            wildcards.wildcards.iter().any(|&wildcard| {
                let mut terms = others.elements.iter().chain(&others.wildcards);
                terms
                    .any(|&term| self.covers(wildcard, term) || self.both_are_other(wildcard, term))
            })
        };

        !left.elements.is_disjoint(&right.elements)
            || meets_wildcard(left, right)
            || meets_wildcard(right, left)
    }

    /// Whether the term `wide` is a wildcard that allows all that the term `narrow` does.
    pub(super) fn covers(&self, wide: ParticleId, narrow: ParticleId) -> bool {
        let Particle::Any(wildcard) = self.particles[wide] else {
            return false;
        };

        match self.particles[narrow] {
            Particle::Element { namespace, .. } | Particle::Any(Wildcard::In(namespace)) => {
                wildcard.covers(namespace)
            }
            _ => wildcard == Wildcard::All || wide == narrow,
        }
    }

    /// Only such terms overlap though neither covers the other.
    fn both_are_other(&self, left: ParticleId, right: ParticleId) -> bool {
        self.is_other(left) && self.is_other(right)
    }

    pub(super) fn is_other(&self, term: ParticleId) -> bool {
        matches!(self.particles[term], Particle::Any(Wildcard::Other(_)))
    }
}
