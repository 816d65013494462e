//! The attributes of an element or class: a reference for each class that it has whole, and the rest one by one.

use rustc_hash::FxHashSet;

use super::{Item, Lowering};
use crate::forms::grammar::{Pattern, PatternKind};
use crate::forms::specs::{
    AttItem, AttList, Expand, Filter, Org, Slot, SlotId, Spec, SpecKind, Target, Usage,
};

/// How many classes deep a class is taken apart. What lies deeper is still listed, without its choices.
const MAX_DEPTH: usize = 100;

/// The attributes that are yet to be placed.
struct Wanted<'a> {
    slots: FxHashSet<SlotId>,
    visited: FxHashSet<&'a str>,
}

impl<'a> Lowering<'a> {
    pub(super) fn attributes(&mut self, spec: &'a Spec) -> Vec<Pattern> {
        self.place(spec, self.index.slots(spec))
    }

    pub(super) fn chosen_attributes(&mut self, class: &'a Spec, filter: &Filter) -> Vec<Pattern> {
        let is_chosen = |slot: &SlotId| {
            self.index
                .slot(*slot)
                .attribute()
                .is_some_and(|it| filter.admits(&it.def.ident))
        };
        let slots: Vec<_> = self
            .index
            .slots(class)
            .iter()
            .copied()
            .filter(is_chosen)
            .collect();
        self.place(class, &slots)
    }

    fn place(&mut self, spec: &'a Spec, slots: &[SlotId]) -> Vec<Pattern> {
        let mut wanted = Wanted {
            slots: slots.iter().copied().collect(),
            visited: FxHashSet::default(),
        };
        let mut patterns = self.parts(spec, &mut wanted, 0);
        patterns.extend(
            slots
                .iter()
                .filter(|slot| wanted.slots.contains(slot))
                .filter_map(|&slot| self.slot(slot)),
        );
        patterns
    }

    fn parts(&mut self, spec: &'a Spec, wanted: &mut Wanted<'a>, depth: usize) -> Vec<Pattern> {
        // A choice claims its attributes before a class can bring them in as plain ones.
        let is_choice = spec.attributes.org == Org::Choice;
        let mut choices = Vec::from_iter(
            is_choice
                .then(|| self.list(&spec.attributes, true, wanted, depth))
                .flatten(),
        );
        let items = if is_choice {
            &[][..]
        } else {
            &spec.attributes.items
        };
        let (lists, leaves): (Vec<_>, Vec<_>) = items
            .iter()
            .partition(|item| matches!(item, AttItem::List(_)));
        choices.extend(
            lists
                .into_iter()
                .flat_map(|item| self.item(item, false, wanted, depth)),
        );
        let classes = self
            .index
            .classes(spec)
            .filter(|class| class.kind == SpecKind::AttClass);
        let mut patterns: Vec<_> = classes
            .flat_map(|class| self.class(class, wanted, depth))
            .collect();
        patterns.extend(
            leaves
                .into_iter()
                .flat_map(|item| self.item(item, false, wanted, depth)),
        );
        patterns.append(&mut choices);
        patterns
    }

    fn class(&mut self, class: &'a Spec, wanted: &mut Wanted<'a>, depth: usize) -> Vec<Pattern> {
        let slots = self.index.slots(class);
        if !wanted.visited.insert(&class.ident) || depth > MAX_DEPTH {
            return Vec::new();
        }
        if !slots.iter().all(|slot| wanted.slots.contains(slot)) {
            return self.parts(class, wanted, depth + 1);
        }
        slots.iter().for_each(|slot| _ = wanted.slots.remove(slot));
        // An imported grammar may add to a class that is empty here.
        let matters = !slots.is_empty() || !self.specs.imports.is_empty();
        Vec::from_iter(
            matters.then(|| self.refer(Item::Spec(class, Expand::Alternation), &class.span)),
        )
    }

    fn list(
        &mut self,
        list: &'a AttList,
        in_choice: bool,
        wanted: &mut Wanted<'a>,
        depth: usize,
    ) -> Option<Pattern> {
        let in_choice = in_choice || list.org == Org::Choice;
        let group = |parts: Vec<Pattern>| {
            parts
                .first()
                .map(|first| first.span.clone())
                .map(|span| Pattern::group(parts, span))
        };
        let parts: Vec<_> = list
            .items
            .iter()
            .filter_map(|item| group(self.item(item, in_choice, wanted, depth)))
            .collect();
        let span = parts.first()?.span.clone();
        Some(if list.org == Org::Choice {
            Pattern::choice(parts, span)
        } else {
            Pattern::group(parts, span)
        })
    }

    fn item(
        &mut self,
        item: &'a AttItem,
        in_choice: bool,
        wanted: &mut Wanted<'a>,
        depth: usize,
    ) -> Vec<Pattern> {
        match item {
            AttItem::List(list) => {
                return Vec::from_iter(self.list(list, in_choice, wanted, depth));
            }
            AttItem::Ref(reference) if !in_choice => {
                if let (Some(class), None) = reference.class_and_name(self.specs) {
                    return self
                        .specs
                        .get(class)
                        .map(|class| self.class(class, wanted, depth))
                        .unwrap_or_default();
                }
            }
            _ => {}
        }
        let index = self.index;
        let mut take = |&slot: &SlotId| {
            // What overrides an alternative is that alternative still.
            let earlier = |later: SlotId| {
                std::iter::successors(Some(later), |&it| index.slot(it).attribute()?.overrides)
            };
            let found = if in_choice {
                *wanted
                    .slots
                    .iter()
                    .find(|&&later| earlier(later).any(|it| it == slot))?
            } else {
                slot
            };
            wanted.slots.take(&found)
        };
        index
            .slots_of(item)
            .iter()
            .filter_map(|slot| self.slot(take(slot)?))
            .collect()
    }

    /// A reference, for an attribute of a class; the pattern itself, for one of an element.
    pub(super) fn slot(&mut self, slot: SlotId) -> Option<Pattern> {
        Some(match self.index.slot(slot) {
            Slot::Attribute(it) if it.owner.kind == SpecKind::AttClass => {
                self.refer(Item::Attribute(it.owner, slot), &it.def.span)
            }
            Slot::Attribute(_) => self.attribute(slot),
            Slot::Pattern(reference) => {
                let name = reference
                    .name
                    .as_deref()
                    .filter(|name| self.index.is_imported(name))?;
                self.target(Target::Imported(name), &reference.span)
            }
        })
    }

    pub(super) fn attribute(&mut self, slot: SlotId) -> Pattern {
        let Some(attribute) = self.index.slot(slot).attribute() else {
            return Pattern::new(PatternKind::Empty, Default::default());
        };
        let def = &attribute.def;
        let (name, value) = (
            self.name(attribute.ns, attribute.name, &def.ident, &def.span),
            self.value(def),
        );
        let mut pattern =
            self.documented(Pattern::attribute(name, value, def.span.clone()), &def.docs);
        if def.usage == Some(Usage::Required) {
            return pattern;
        }
        if let Some(default) = &def.default {
            pattern
                .annotations
                .push_default_value(default.as_str(), def.span.clone());
        }
        pattern.wrap(PatternKind::Optional)
    }
}
