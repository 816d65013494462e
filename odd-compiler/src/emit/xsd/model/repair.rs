//! Makes a content model deterministic, and changes as small a part of it as it can.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::orbits::Orbits;
use super::{Occurs, Particle, ParticleId, Particles, UNBOUNDED};
use crate::emit::xsd::wildcards::Wildcard;

/// How many terms an exact model may add to twice the original's, as it is written and as
/// validators expand it. An interleave of five optional elements just fits.
const MAX_ADDED_WRITTEN: usize = 350;
const MAX_ADDED_EXPANDED: usize = 3_000;

/// A longer sequence or choice is loosened as a whole, since finding its faults takes square time.
const MAX_SEARCHED_MEMBERS: usize = 300;

/// A loosened model keeps its counts if they expand to no more terms than this.
const MAX_COUNTED_TERMS: usize = 100;

/// A deterministic particle that allows all that another does.
#[derive(Clone, Copy)]
pub(in crate::emit::xsd) struct Repaired {
    pub(in crate::emit::xsd) particle: ParticleId,
    /// Whether it is known to allow nothing else.
    pub(in crate::emit::xsd) is_exact: bool,
}

/// The groups that are a plain choice of terms, as model classes are. The largest come first.
pub(super) struct Classes(Vec<Class>);

struct Class {
    group: ParticleId,
    terms: Vec<ParticleId>,
}

impl Particles<'_> {
    pub(in crate::emit::xsd) fn repair(&mut self, id: ParticleId) -> Repaired {
        if self.is_deterministic(id) {
            return Repaired {
                particle: id,
                is_exact: true,
            };
        }
        if let Some(&known) = self.repaired.get(&id) {
            return known;
        }

        let repaired = self.repair_from_members(id);
        self.repaired.insert(id, repaired);
        repaired
    }

    fn repair_from_members(&mut self, id: ParticleId) -> Repaired {
        let mut is_exact = true;
        let mut members = self.members(id).to_vec();
        for member in &mut members {
            let repaired = self.repair(*member);
            is_exact &= repaired.is_exact;
            *member = repaired.particle;
        }

        let joined = match self.get(id) {
            Particle::Named(name, _) => {
                let particle = self.named(name, members[0]);
                return Repaired { particle, is_exact };
            }
            Particle::Sequence(_) => self.sequence(&members),
            Particle::Choice(_) => self.choice(&members),
            Particle::Interleave(_) => self.interleave(&members),
            _ => self.repeat(members[0], self.counted(id).1),
        };

        let mut repaired = self.resolve(joined);
        repaired.is_exact &= is_exact;

        // The whole may have an exact form though a part has none.
        if !repaired.is_exact
            && let Some(particle) = self.rewrite(id)
        {
            return Repaired {
                particle,
                is_exact: true,
            };
        }
        repaired
    }

    /// Repairs a particle whose members are deterministic.
    fn resolve(&mut self, id: ParticleId) -> Repaired {
        let is_searched = self.members(id).len() <= MAX_SEARCHED_MEMBERS;

        if is_searched && !self.is_deterministic(id) {
            match self.get(id) {
                Particle::Sequence(members) => return self.resolve_sequence(&members),
                Particle::Choice(members) => return self.resolve_choice(&members),
                Particle::Repeat(inner, Occurs::OPTIONAL) => {
                    let mut repaired = self.resolve(inner);
                    repaired.particle = self.repeat(repaired.particle, Occurs::OPTIONAL);
                    return repaired;
                }
                _ => {}
            }
        }
        self.rewrite_or_loosen(id)
    }

    /// Replaces each shortest run of members that is ambiguous.
    fn resolve_sequence(&mut self, members: &[ParticleId]) -> Repaired {
        let mut is_exact = true;
        let mut done = Vec::new();

        for &member in members {
            // Equal neighbours have become one repetition, which may be ambiguous by itself.
            let repaired = self.rewrite_or_loosen(member);
            is_exact &= repaired.is_exact;
            done.push(repaired.particle);

            while let Some(start) = self.last_ambiguous_run(&done) {
                let run = self.sequence(&done[start..]);
                let repaired = self.rewrite_or_loosen(run);
                is_exact &= repaired.is_exact;
                done.truncate(start);
                done.push(repaired.particle);
            }
        }

        let particle = self.sequence(&done);
        Repaired { particle, is_exact }
    }

    /// Where the shortest ambiguous end of a sequence starts. It has two members or more.
    fn last_ambiguous_run(&mut self, members: &[ParticleId]) -> Option<usize> {
        let mut is_ambiguous = |start: usize| {
            let run = self.sequence(&members[start..]);
            !self.is_deterministic(run)
        };

        if !is_ambiguous(0) {
            return None;
        }
        (0..members.len() - 1).rfind(|&start| is_ambiguous(start))
    }

    /// Replaces the alternatives that begin as another does, or else all of them.
    fn resolve_choice(&mut self, members: &[ParticleId]) -> Repaired {
        let ends: Vec<_> = members.iter().map(|&member| self.ends(member)).collect();
        let mut kept = Vec::new();
        let mut rivals = Vec::new();

        for (index, &member) in members.iter().enumerate() {
            let is_rival = |other: usize| match (&ends[index], &ends[other]) {
                (Some(own), Some(ends)) => other != index && self.overlap(&own.first, &ends.first),
                _ => true,
            };
            if (0..members.len()).any(is_rival) {
                rivals.push(member);
            } else {
                kept.push(member);
            }
        }

        let rivals = self.choice(&rivals);
        let mut repaired = self.rewrite_or_loosen(rivals);
        kept.push(repaired.particle);
        repaired.particle = self.choice(&kept);
        if self.is_deterministic(repaired.particle) {
            return repaired;
        }

        let whole = self.choice(members);
        self.rewrite_or_loosen(whole)
    }

    fn rewrite_or_loosen(&mut self, id: ParticleId) -> Repaired {
        let exact = self.rewrite(id);
        Repaired {
            is_exact: exact.is_some(),
            particle: exact.unwrap_or_else(|| self.loosen(id)),
        }
    }

    /// A deterministic particle for the same language, if there is one of a fair size.
    fn rewrite(&mut self, id: ParticleId) -> Option<ParticleId> {
        if self.is_deterministic(id) {
            return Some(id);
        }

        let states = self.automaton(id)?;
        let classes = self.classes_in(id);
        let rewritten = Orbits::new(self, &classes, states).language(0)?;

        let old = self.measures[id];
        let new = self.measures[rewritten];
        let is_fair = new.written.saturating_sub(MAX_ADDED_WRITTEN) / 2 <= old.written
            && new.expanded.saturating_sub(MAX_ADDED_EXPANDED) / 2 <= old.expanded;

        // The automaton does not know that wildcards overlap other terms.
        (is_fair && self.is_deterministic(rewritten)).then_some(rewritten)
    }

    /// The same terms in any order, and about as many of them.
    pub(in crate::emit::xsd) fn loosen(&mut self, id: ParticleId) -> ParticleId {
        let mut terms = self.terms(id);
        if terms.iter().filter(|&&term| self.is_other(term)).count() > 1 {
            terms.push(self.add(Particle::Any(Wildcard::All)));
        }

        let mut wildcards = terms.clone();
        wildcards.retain(|&term| matches!(self.particles[term], Particle::Any(_)));
        terms.retain(|&term| {
            !wildcards
                .iter()
                .any(|&wide| wide != term && self.covers(wide, term))
        });
        terms.sort_unstable();
        terms.dedup();

        let mut occurs = self.measures[id].length;
        let most = (MAX_COUNTED_TERMS / terms.len().max(1)).max(1);
        occurs.min = occurs.min.min(most);
        if occurs.max > most {
            occurs.max = UNBOUNDED;
        }

        let classes = self.classes_in(id);
        let choice = self.choice_of_terms(&terms, &classes);
        self.repeat(choice, occurs)
    }

    fn classes_in(&mut self, id: ParticleId) -> Classes {
        let mut classes = Vec::new();
        for group in self.descendants(id) {
            if self.is_class(group) && self.is_deterministic(group) {
                let terms = self.terms(group);
                classes.push(Class { group, terms });
            }
        }

        classes.sort_by_key(|class| Reverse(class.terms.len()));
        Classes(classes)
    }

    /// A choice of exactly these terms, which names a class wherever it has all its members.
    pub(super) fn choice_of_terms(
        &mut self,
        terms: &[ParticleId],
        classes: &Classes,
    ) -> ParticleId {
        let mut left: FxHashSet<_> = terms.iter().copied().collect();
        let mut alternatives = Vec::new();

        for class in &classes.0 {
            if class.terms.iter().all(|term| left.contains(term)) {
                alternatives.push(class.group);
                for term in &class.terms {
                    left.remove(term);
                }
            }
        }

        alternatives.extend(terms.iter().filter(|term| left.contains(term)));
        self.choice(&alternatives)
    }
}
