//! The attributes of a pattern as XML Schema can have them: each by itself, required or not.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use odd_runtime::tables::{Pattern, PatternId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::source::Source;
use crate::analyses::content::Name;

/// One attribute of a type.
#[derive(Clone, Default)]
pub(super) struct Use {
    /// The attribute patterns that may match it. Never empty.
    pub(super) patterns: IndexSet<PatternId, FxBuildHasher>,
    pub(super) is_required: bool,
}

/// All the attributes of a pattern.
#[derive(Clone, Default)]
pub(super) struct Uses<'t> {
    pub(super) named: IndexMap<Name<'t>, Use, FxBuildHasher>,
    /// The attribute patterns that have a wildcard.
    pub(super) wildcards: IndexSet<PatternId, FxBuildHasher>,
    /// An attribute of each choice that says more than which attributes are required.
    pub(super) dependent: IndexSet<PatternId, FxBuildHasher>,
    /// An attribute, if the pattern demands at least one of several things.
    pub(super) one_of_several: Option<PatternId>,
    /// The largest parts that have no attributes, to tell whether two patterns differ in those.
    rest: Vec<PatternId>,
}

impl<'t> Uses<'t> {
    fn first_attribute(&self) -> Option<PatternId> {
        let named = self.named.values().flat_map(|named| &named.patterns);
        named.chain(&self.wildcards).next().copied()
    }

    fn add(&mut self, other: &Self) {
        for (&name, added) in &other.named {
            let own = self.named.entry(name).or_default();
            own.patterns.extend(&added.patterns);
            own.is_required |= added.is_required;
        }
        self.wildcards.extend(&other.wildcards);
        self.dependent.extend(&other.dependent);
        self.dependent.extend(other.one_of_several);
    }

    /// What any of the alternatives allows. An attribute is required if all of them require it.
    pub(super) fn any_of(alternatives: &[Rc<Self>]) -> Self {
        let mut all = Self::default();
        for alternative in alternatives {
            all.add(alternative);
        }

        for (name, own) in &mut all.named {
            let is_required =
                |uses: &Rc<Self>| uses.named.get(name).is_some_and(|it| it.is_required);
            own.is_required = alternatives.iter().all(is_required);
        }
        all
    }

    /// The names, values and requirements, without the patterns that they come from.
    pub(super) fn outline(&self, source: &Source<'t>) -> FxHashSet<Trait<'t>> {
        let mut traits = FxHashSet::default();
        for (&name, own) in &self.named {
            for &pattern in &own.patterns {
                let (_, value) = source.attribute(pattern);
                traits.insert(Trait::Named(name, value, own.is_required));
            }
        }
        for &pattern in &self.wildcards {
            let (class, value) = source.attribute(pattern);
            traits.insert(Trait::Wildcard(class, value));
        }
        traits
    }
}

/// One thing that a pattern says about its attributes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Trait<'t> {
    /// The name, a value, and whether it is required.
    Named(Name<'t>, PatternId, bool),
    /// The name class and the value.
    Wildcard(u32, PatternId),
}

/// The attributes of each pattern of a grammar.
pub(super) struct Attributes<'t> {
    /// By pattern: whether it matches an element without attributes, children or text.
    nullable: Vec<bool>,
    /// By pattern: whether it has any attribute.
    has_attributes: Vec<bool>,
    known: FxHashMap<PatternId, Rc<Uses<'t>>>,
}

impl<'t> Attributes<'t> {
    pub(super) fn new(source: &Source<'t>) -> Self {
        let tables = source.tables;
        let mut nullable: Vec<bool> = Vec::new();
        let mut has_attributes: Vec<bool> = Vec::new();

        for pattern in tables.patterns.iter() {
            let operands = match pattern {
                Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                    tables.run(*run)
                }
                Pattern::OneOrMore(inner) => std::slice::from_ref(inner),
                _ => &[],
            };
            let mut operands = operands.iter().map(|&id| id as usize);

            let has_any = operands.clone().any(|id| has_attributes[id]);
            has_attributes.push(has_any || matches!(pattern, Pattern::Attribute(..)));
            nullable.push(match pattern {
                Pattern::Empty | Pattern::Text => true,
                Pattern::Group(_) | Pattern::Interleave(_) => operands.all(|id| nullable[id]),
                _ => operands.any(|id| nullable[id]),
            });
        }

        Self {
            nullable,
            has_attributes,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn is_nullable(&self, pattern: PatternId) -> bool {
        self.nullable[pattern as usize]
    }

    pub(super) fn are_in(&self, pattern: PatternId) -> bool {
        self.has_attributes[pattern as usize]
    }

    pub(super) fn of(&mut self, source: &Source<'t>, pattern: PatternId) -> Rc<Uses<'t>> {
        if let Some(known) = self.known.get(&pattern) {
            return known.clone();
        }
        let uses = Rc::new(self.find(source, pattern));
        self.known.insert(pattern, uses.clone());
        uses
    }

    fn find(&mut self, source: &Source<'t>, pattern: PatternId) -> Uses<'t> {
        let mut uses = Uses::default();

        match source.tables.pattern(pattern) {
            Pattern::Empty => {}
            _ if !self.are_in(pattern) => uses.rest.push(pattern),
            Pattern::Attribute(class, _) => {
                let names = source.models.names(class);
                let is_single = names.listed.len() == 1 && !names.has_wildcard;
                for name in names.listed {
                    let own = uses.named.entry(name).or_default();
                    own.patterns.insert(pattern);
                    own.is_required = is_single;
                }

                uses.wildcards.extend(names.has_wildcard.then_some(pattern));
                uses.dependent.extend((!is_single).then_some(pattern));
            }
            Pattern::Group(run) | Pattern::Interleave(run) => {
                let mut rests = 0;
                for operand in source.operands(run) {
                    let member = self.of(source, operand);
                    uses.add(&member);
                    uses.rest.extend(&member.rest);
                    rests += usize::from(!member.rest.is_empty());
                }

                // The parts do not show how they are joined.
                if rests > 1 && matches!(source.tables.pattern(pattern), Pattern::Interleave(_)) {
                    uses.rest = vec![pattern];
                }
            }
            Pattern::Choice(run) => uses = self.of_choice(source, pattern, source.operands(run)),
            Pattern::OneOrMore(inner) => {
                // Here attributes are plain alternatives (RELAX NG 7.1.2), so any set of them goes.
                uses = Uses::clone(&self.of(source, inner));
                let is_free = uses.dependent.is_empty() && uses.one_of_several.is_none();
                uses.dependent.clear();
                uses.one_of_several = None;

                if !is_free && !self.is_nullable(inner) {
                    uses.one_of_several = uses.first_attribute();
                }
                if !uses.rest.is_empty() {
                    uses.rest = vec![pattern];
                }
            }
            _ => {}
        }

        if uses.rest.len() > MAX_COMPARED_PARTS {
            uses.rest = vec![pattern];
        }
        uses
    }

    fn of_choice(
        &mut self,
        source: &Source<'t>,
        choice: PatternId,
        mut operands: Vec<PatternId>,
    ) -> Uses<'t> {
        let is_empty = |id: PatternId| source.tables.pattern(id) == Pattern::Empty;

        // `empty` adds nothing beside an alternative that can be empty itself.
        if operands
            .iter()
            .any(|&id| !is_empty(id) && self.is_nullable(id))
        {
            operands.retain(|&id| !is_empty(id));
        }
        let alternatives: Vec<_> = operands.iter().map(|&id| self.of(source, id)).collect();
        let mut uses = Uses::any_of(&alternatives);

        let first_rest = &alternatives[0].rest;
        let has_one_rest = alternatives.iter().all(|other| other.rest == *first_rest);
        uses.rest = if has_one_rest {
            first_rest.clone()
        } else {
            vec![choice]
        };

        // `(a | b)*` is `(a | b)+ | empty`, and demands nothing.
        if let [left, right] = operands[..]
            && (is_empty(left) || is_empty(right))
            && alternatives.iter().any(|one| one.one_of_several.is_some())
        {
            uses.dependent.clear();
            return uses;
        }

        // If alternatives differ in one respect alone, that is independent of the others.
        let mut differing = differences(source, &alternatives);
        if differing.len() + usize::from(!has_one_rest) > 1 {
            differing.sort_unstable();
            let first = differing[0].map(|name| uses.named[&name].patterns[0]);
            uses.dependent
                .extend(first.or(uses.wildcards.first().copied()));
        }
        uses
    }
}

/// Parts that are shared could multiply, so a longer list is not compared.
const MAX_COMPARED_PARTS: usize = 64;

/// The attributes in which the alternatives are not all alike. `None` stands for the wildcards.
fn differences<'t>(source: &Source<'t>, alternatives: &[Rc<Uses<'t>>]) -> Vec<Option<Name<'t>>> {
    let mut counts: FxHashMap<Trait<'t>, usize> = FxHashMap::default();
    for alternative in alternatives {
        for found in alternative.outline(source) {
            *counts.entry(found).or_default() += 1;
        }
    }

    let mut differing = FxHashSet::default();
    for (found, count) in counts {
        if count < alternatives.len() {
            differing.insert(match found {
                Trait::Named(name, ..) => Some(name),
                Trait::Wildcard(..) => None,
            });
        }
    }
    differing.into_iter().collect()
}
