//! Lowers the attributes of an element or class: to one reference for each class that it has whole,
//! and the rest one by one.

use rustc_hash::FxHashSet;

use super::{Item, Lowering};
use crate::forms::grammar::{Pattern, PatternKind};
use crate::forms::specs::{
    AttItem, AttList, Expand, Filter, Org, Slot, SlotId, Spec, SpecKind, Target, Usage,
};

/// How many levels of classes are taken apart. Attributes that lie deeper are still listed, without
/// their choices.
const MAX_DEPTH: usize = 100;

/// The state of one walk through a spec's attribute lists and classes.
struct Wanted<'a> {
    /// The attributes that have no pattern yet.
    slots: FxHashSet<SlotId>,
    /// The idents of the classes that the walk has met.
    visited: FxHashSet<&'a str>,
}

impl<'a> Lowering<'a> {
    /// The patterns for all the attributes of `spec`.
    pub(super) fn attributes(&mut self, spec: &'a Spec) -> Vec<Pattern> {
        self.patterns_for(spec, self.index.slots(spec))
    }

    /// The patterns for the attributes that `classRef/@include` or `@except` leaves of `class`.
    pub(super) fn chosen_attributes(&mut self, class: &'a Spec, filter: &Filter) -> Vec<Pattern> {
        let is_chosen = |slot: &SlotId| {
            let attribute = self.index.slot(*slot).attribute();
            attribute.is_some_and(|attribute| filter.admits(&attribute.def.ident))
        };

        let offered = self.index.slots(class);
        let chosen: Vec<_> = offered.iter().copied().filter(is_chosen).collect();
        self.patterns_for(class, &chosen)
    }

    /// The patterns for `slots`, arranged as the lists and classes of `spec` arrange them.
    fn patterns_for(&mut self, spec: &'a Spec, slots: &[SlotId]) -> Vec<Pattern> {
        let mut wanted = Wanted {
            slots: slots.iter().copied().collect(),
            visited: FxHashSet::default(),
        };
        let mut patterns = self.parts(spec, &mut wanted, 0);

        // What the walk did not reach comes last.
        for &slot in slots {
            if wanted.slots.contains(&slot) {
                patterns.extend(self.slot(slot));
            }
        }
        patterns
    }

    /// The wanted attributes of `spec`: those of its classes, then its own, then its nested lists.
    fn parts(&mut self, spec: &'a Spec, wanted: &mut Wanted<'a>, depth: usize) -> Vec<Pattern> {
        // A choice claims its attributes before a class can bring them in as plain ones.
        let mut lists = Vec::new();
        let mut leaves = Vec::new();
        if spec.attributes.org == Org::Choice {
            lists.extend(self.list(&spec.attributes, true, wanted, depth));
        } else {
            for item in &spec.attributes.items {
                match item {
                    AttItem::List(list) => lists.extend(self.list(list, false, wanted, depth)),
                    AttItem::Def(_) | AttItem::Ref(_) => leaves.push(item),
                }
            }
        }

        let mut patterns = Vec::new();
        for class in self.index.classes(spec) {
            if class.kind == SpecKind::AttClass {
                patterns.extend(self.class(class, wanted, depth));
            }
        }
        for item in leaves {
            patterns.extend(self.item(item, false, wanted, depth));
        }

        patterns.append(&mut lists);
        patterns
    }

    /// One reference to `class` if all its attributes are wanted, and else the wanted parts of it.
    fn class(&mut self, class: &'a Spec, wanted: &mut Wanted<'a>, depth: usize) -> Vec<Pattern> {
        if !wanted.visited.insert(&class.ident) || depth > MAX_DEPTH {
            return Vec::new();
        }

        let slots = self.index.slots(class);
        if !slots.iter().all(|slot| wanted.slots.contains(slot)) {
            return self.parts(class, wanted, depth + 1);
        }
        for slot in slots {
            wanted.slots.remove(slot);
        }

        // An empty class needs no reference, unless an imported grammar may add to it.
        if slots.is_empty() && self.specs.imports.is_empty() {
            return Vec::new();
        }
        vec![self.refer(Item::Spec(class, Expand::Alternation), &class.span)]
    }

    /// The group or choice for an `attList`; `None` if none of its attributes is wanted.
    fn list(
        &mut self,
        list: &'a AttList,
        in_choice: bool,
        wanted: &mut Wanted<'a>,
        depth: usize,
    ) -> Option<Pattern> {
        let in_choice = in_choice || list.org == Org::Choice;

        let mut parts = Vec::new();
        for item in &list.items {
            let patterns = self.item(item, in_choice, wanted, depth);
            if let Some(first) = patterns.first() {
                let span = first.span.clone();
                parts.push(Pattern::group(patterns, span));
            }
        }

        let span = parts.first()?.span.clone();
        Some(match list.org {
            Org::Choice => Pattern::choice(parts, span),
            Org::Group => Pattern::group(parts, span),
        })
    }

    /// The patterns for the wanted attributes that one child of an `attList` provides.
    fn item(
        &mut self,
        item: &'a AttItem,
        in_choice: bool,
        wanted: &mut Wanted<'a>,
        depth: usize,
    ) -> Vec<Pattern> {
        if let AttItem::List(list) = item {
            let pattern = self.list(list, in_choice, wanted, depth);
            return pattern.into_iter().collect();
        }

        // An `attRef` to a whole class is like a membership.
        if let AttItem::Ref(reference) = item
            && !in_choice
            && let (Some(class), None) = reference.class_and_name(self.specs)
        {
            return match self.specs.get(class) {
                Some(class) => self.class(class, wanted, depth),
                None => Vec::new(),
            };
        }

        let mut patterns = Vec::new();
        for &slot in self.index.slots_of(item) {
            // What overrides an alternative takes its place in the choice.
            let found = if in_choice {
                let mut candidates = wanted.slots.iter().copied();
                candidates.find(|&later| self.index.derives_from(later, slot))
            } else {
                Some(slot)
            };

            if let Some(found) = found
                && wanted.slots.remove(&found)
            {
                patterns.extend(self.slot(found));
            }
        }
        patterns
    }

    /// A reference, for an attribute of a class; the pattern itself, for one of an element.
    pub(super) fn slot(&mut self, slot: SlotId) -> Option<Pattern> {
        match self.index.slot(slot) {
            Slot::Attribute(attribute) if attribute.owner.kind == SpecKind::AttClass => {
                Some(self.refer(Item::Attribute(attribute.owner, slot), &attribute.def.span))
            }
            Slot::Attribute(_) => Some(self.attribute(slot)),
            Slot::Pattern(reference) => {
                let name = reference.name.as_deref()?;
                if !self.index.is_imported(name) {
                    return None;
                }
                Some(self.target(Target::Imported(name), &reference.span))
            }
        }
    }

    /// The `attribute` pattern of a slot, which is optional unless the attribute is required.
    pub(super) fn attribute(&mut self, slot: SlotId) -> Pattern {
        let Some(attribute) = self.index.slot(slot).attribute() else {
            return Pattern::new(PatternKind::Empty, Default::default());
        };

        let def = &attribute.def;
        let name = self.name(attribute.ns, attribute.name, &def.ident, &def.span);
        let value = self.value(def);
        let pattern = Pattern::attribute(name, value, def.span.clone());
        let mut pattern = self.documented(pattern, &def.docs);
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
