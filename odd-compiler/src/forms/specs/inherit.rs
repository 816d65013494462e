//! Which attributes each element and attribute class ends up with.

use std::borrow::Cow;

use odd_runtime::Diagnostic;
use odd_runtime::internal::suggest::did_you_mean;
use rustc_hash::FxHashMap;

use super::order::dependencies_first;
use super::{
    AttDef, AttItem, AttList, AttRef, Mode, Org, Spec, SpecKind, Specs, Usage, local_part, merge,
};

/// An attribute as an element or class has it.
#[derive(Clone, Debug)]
pub(crate) struct Attribute<'a> {
    /// Complete: changes are merged in.
    pub(crate) def: Cow<'a, AttDef>,
    /// The element or class whose `attDef` has the last word.
    pub(crate) owner: &'a Spec,
    /// The spec that first declares it: `owner`, unless that changes or replaces an inherited attribute.
    pub(crate) origin: &'a Spec,
    /// Its namespace in documents; empty for none.
    pub(crate) ns: &'a str,
    /// Its local name in documents.
    pub(crate) name: &'a str,
    /// Whether it stands in an `attList org="choice"`.
    pub(crate) in_choice: bool,
    /// The inherited attribute that it changes or replaces.
    pub(crate) overrides: Option<SlotId>,
}

impl Attribute<'_> {
    /// Whether every valid element has it.
    pub(crate) fn is_required(&self) -> bool {
        self.def.usage == Some(Usage::Required) && !self.in_choice
    }
}

/// One thing that an attribute list provides.
#[derive(Clone, Debug)]
pub(crate) enum Slot<'a> {
    Attribute(Box<Attribute<'a>>),
    /// An `attRef` that names a define rather than a class.
    Pattern(&'a AttRef),
}

impl<'a> Slot<'a> {
    pub(crate) fn attribute(&self) -> Option<&Attribute<'a>> {
        match self {
            Self::Attribute(attribute) => Some(attribute),
            Self::Pattern(_) => None,
        }
    }
}

/// The number of a [`Slot`]. All who inherit an attribute unchanged share its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SlotId(u32);

impl SlotId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The outcome of inheritance for a whole schema.
pub(super) struct Inheritance<'a> {
    specs: &'a Specs,
    pub(super) slots: Vec<Slot<'a>>,
    /// By position in `specs`.
    pub(super) effective: Vec<Vec<SlotId>>,
    pub(super) warnings: Vec<Diagnostic>,
    /// By the address of the `attDef` or `attRef`.
    contributions: FxHashMap<*const AttItem, Vec<SlotId>>,
    /// A number for each attribute name, and for each slot the number of its name.
    keys: FxHashMap<(&'a str, &'a str), usize>,
    /// A choice may offer one name several times. Each further use has a key of its own, listed here under the name's.
    further_keys: FxHashMap<usize, Vec<usize>>,
    /// The last `attDef` so far for each name in the spec being worked on, with what it overrides.
    declared: FxHashMap<(&'a str, &'a str), (&'a AttDef, Option<SlotId>)>,
    key_of_slot: Vec<usize>,
    /// The spec being worked on: its slots so far, with gaps for deleted ones, and where each name is among them.
    current: Vec<Option<SlotId>>,
    place_of_key: Vec<Option<usize>>,
}

impl<'a> Inheritance<'a> {
    pub(super) fn new(specs: &'a Specs) -> Self {
        let mut this = Self {
            specs,
            slots: Vec::new(),
            effective: vec![Vec::new(); specs.specs.len()],
            warnings: Vec::new(),
            contributions: FxHashMap::default(),
            keys: FxHashMap::default(),
            further_keys: FxHashMap::default(),
            declared: FxHashMap::default(),
            key_of_slot: Vec::new(),
            current: Vec::new(),
            place_of_key: Vec::new(),
        };
        for at in dependencies_first(specs.specs.len(), |at| {
            specs.classes_needed_by(&specs.specs[at])
        })
        .nodes
        {
            let spec = &specs.specs[at];
            if matches!(spec.kind, SpecKind::Element | SpecKind::AttClass) {
                this.effective[at] = this.work_out(spec);
            }
        }
        this
    }

    pub(super) fn contributed_by(&self, item: &AttItem) -> &[SlotId] {
        self.contributions
            .get(&std::ptr::from_ref(item))
            .map_or(&[], Vec::as_slice)
    }

    fn work_out(&mut self, spec: &'a Spec) -> Vec<SlotId> {
        for membership in &spec.classes {
            if let Some((
                class,
                _,
                Spec {
                    kind: SpecKind::AttClass,
                    ..
                },
            )) = self.specs.specs.get_full(&membership.class)
            {
                for i in 0..self.effective[class].len() {
                    self.inherit(spec, self.effective[class][i], &membership.span);
                }
            }
        }
        // References come first, because an `attDef` may change what they bring.
        for item in spec.attributes.leaves() {
            if let AttItem::Ref(reference) = item {
                let slots = self.referenced(reference);
                slots
                    .iter()
                    .for_each(|&slot| self.inherit(spec, slot, &reference.span));
                self.contributions.insert(item, slots);
            }
        }
        self.declared.clear();
        self.apply_list(spec, &spec.attributes, false);
        let slots: Vec<_> = self.current.drain(..).flatten().collect();
        slots
            .iter()
            .for_each(|slot| self.place_of_key[self.key_of_slot[slot.index()]] = None);
        slots
    }

    fn referenced(&mut self, reference: &'a AttRef) -> Vec<SlotId> {
        let (class, name) = reference.class_and_name(self.specs);
        let Some(class) = class else {
            // No namespace is called "#pattern", so this key is no attribute's.
            let key = self.key(("#pattern", name.unwrap_or_default()));
            return vec![self.add_slot(Slot::Pattern(reference), key)];
        };
        let Some(at) = self.specs.specs.get_index_of(class) else {
            return Vec::new();
        };
        let ident = |slot: &SlotId| {
            self.slots[slot.index()]
                .attribute()
                .map(|attribute| attribute.def.ident.as_str())
        };
        let is_meant = |slot: &&SlotId| {
            name.is_none_or(|name| {
                ident(slot).is_some_and(|ident| ident == name || ident.replace(':', "") == name)
            })
        };
        let slots: Vec<_> = self.effective[at]
            .iter()
            .filter(is_meant)
            .copied()
            .collect();
        if let (Some(name), []) = (name, &*slots)
            && !self.specs.is_inherited(&reference.span)
        {
            let message = format!("the class `{class}` has no attribute `{name}`");
            let help = did_you_mean(name, self.effective[at].iter().filter_map(ident));
            self.warnings.push(
                Diagnostic::warning("unknown-name", reference.span.clone(), message)
                    .with_optional_help(help),
            );
        }
        slots
    }

    fn key(&mut self, name: (&'a str, &'a str)) -> usize {
        let next = self.place_of_key.len();
        let key = *self.keys.entry(name).or_insert(next);
        if key == next {
            self.place_of_key.push(None);
        }
        key
    }

    /// A key for one more alternative that has the name of `key`.
    fn further_key(&mut self, key: usize) -> usize {
        let mut known = self.further_keys.get(&key).into_iter().flatten();
        if let Some(&free) = known.find(|&&further| self.held(further).is_none()) {
            return free;
        }

        let new = self.place_of_key.len();
        self.place_of_key.push(None);
        self.further_keys.entry(key).or_default().push(new);
        new
    }

    fn add_slot(&mut self, slot: Slot<'a>, key: usize) -> SlotId {
        self.slots.push(slot);
        self.key_of_slot.push(key);
        SlotId(self.slots.len() as u32 - 1)
    }

    fn put(&mut self, slot: SlotId) {
        let place =
            *self.place_of_key[self.key_of_slot[slot.index()]].get_or_insert(self.current.len());
        self.current.resize(self.current.len().max(place + 1), None);
        self.current[place] = Some(slot);
    }

    fn remove(&mut self, slot: SlotId) {
        if let Some(place) = self.place_of_key[self.key_of_slot[slot.index()]].take() {
            self.current[place] = None;
        }
    }

    fn held(&self, key: usize) -> Option<SlotId> {
        self.current[self.place_of_key[key]?]
    }

    fn attribute(&self, slot: SlotId) -> Option<&Attribute<'a>> {
        self.slots[slot.index()].attribute()
    }

    /// Whether `slot` is `base`, or a later version of it.
    fn derives_from(&self, slot: SlotId, base: SlotId) -> bool {
        std::iter::successors(Some(slot), |&slot| self.attribute(slot)?.overrides)
            .any(|slot| slot == base)
    }

    /// Of two versions of one attribute the later is kept; of two unrelated ones, the first.
    fn inherit(&mut self, spec: &Spec, slot: SlotId, through: &odd_runtime::Span) {
        let Some(held) = self.held(self.key_of_slot[slot.index()]) else {
            return self.put(slot);
        };
        if self.derives_from(held, slot) {
            return;
        }
        if self.derives_from(slot, held) {
            return self.put(slot);
        }
        let (Some(first), Some(second)) = (self.attribute(held), self.attribute(slot)) else {
            return;
        };
        let is_settled = spec
            .attributes
            .defs()
            .any(|def| def.key() == first.def.key() && def.mode != Mode::Change);
        let places = [through, &first.def.span, &second.def.span, &spec.span];
        let place = places
            .into_iter()
            .find(|span| !self.specs.is_inherited(span))
            .filter(|_| !is_settled);
        if let Some(span) = place {
            let (name, kept) = (&first.def.ident, &first.owner.ident);
            let message = format!(
                "`{}` inherits the attribute `{name}` twice, from `{kept}` and from `{}`; the first is used",
                spec.ident, second.owner.ident
            );
            let warning =
                Diagnostic::warning("inherited-twice", span.clone(), message).with_help(format!(
                    "drop one membership, or give `{}` its own `{name}` with `mode=\"replace\"`",
                    spec.ident
                ));
            self.warnings.push(warning);
        }
    }

    fn apply_list(&mut self, spec: &'a Spec, list: &'a AttList, in_choice: bool) {
        let in_choice = in_choice || list.org == Org::Choice;
        for item in &list.items {
            match item {
                AttItem::List(list) => self.apply_list(spec, list, in_choice),
                AttItem::Def(def) => {
                    let slots = self.apply(spec, def, in_choice);
                    self.contributions.insert(item, slots);
                }
                // The attribute is the class's, but here it is one of several alternatives.
                AttItem::Ref(_) if in_choice => {
                    let slots = self.contributed_by(item).to_vec();
                    let slots = slots
                        .into_iter()
                        .map(|slot| self.as_alternative(spec, slot))
                        .collect();
                    self.contributions.insert(item, slots);
                }
                AttItem::Ref(_) => {}
            }
        }
    }

    fn as_alternative(&mut self, spec: &'a Spec, slot: SlotId) -> SlotId {
        let key = self.key_of_slot[slot.index()];
        let Some(base) = self
            .attribute(slot)
            .filter(|_| self.held(key) == Some(slot))
        else {
            return slot;
        };
        let copy = Attribute {
            owner: spec,
            in_choice: true,
            overrides: Some(slot),
            ..base.clone()
        };
        let copy = self.add_slot(Slot::Attribute(Box::new(copy)), key);
        self.put(copy);
        copy
    }

    /// The attribute that `def` aims at. Old ODDs often leave out or change `@ns`, so the ident alone will do.
    fn aim(&mut self, def: &'a AttDef) -> Option<SlotId> {
        let key = self.key(def.key());
        let has_ident = |slot: &SlotId| {
            self.attribute(*slot)
                .is_some_and(|held| held.def.ident == def.ident)
        };
        self.held(key).or_else(|| {
            (def.mode != Mode::Add)
                .then(|| self.current.iter().flatten().copied().find(has_ident))?
        })
    }

    /// The slots that `def` makes: one, unless it deletes an attribute or changes several alternatives.
    fn apply(&mut self, spec: &'a Spec, def: &'a AttDef, in_choice: bool) -> Vec<SlotId> {
        let name_key = self.key(def.key());

        // It stands beside the earlier definition, and starts from the same inherited attribute.
        if let Some(&(earlier, overrides)) = self.declared.get(&def.key())
            && earlier.mode != Mode::Delete
            && def.mode != Mode::Delete
            && spec.attributes.are_alternatives(earlier, def)
        {
            self.declared.insert(def.key(), (def, overrides));
            let key = self.further_key(name_key);
            return Vec::from_iter(self.apply_to(spec, def, in_choice, overrides, key));
        }

        let overrides = self.aim(def);
        self.declared.insert(def.key(), (def, overrides));
        let key = overrides.map_or(name_key, |slot| self.key_of_slot[slot.index()]);
        let mut slots = Vec::from_iter(self.apply_to(spec, def, in_choice, overrides, key));

        for further in self.further_keys.get(&key).cloned().unwrap_or_default() {
            if let Some(alternative) = self.held(further) {
                slots.extend(self.apply_to(spec, def, in_choice, Some(alternative), further));
            }
        }
        slots
    }

    /// Lays `def` over one inherited attribute, or over none, and keeps the outcome under `key`.
    fn apply_to(
        &mut self,
        spec: &'a Spec,
        def: &'a AttDef,
        in_choice: bool,
        overrides: Option<SlotId>,
        key: usize,
    ) -> Option<SlotId> {
        let base = overrides.and_then(|slot| self.attribute(slot));
        let mut warnings = Vec::from_iter(self.misfit(spec, def, base));
        let merged = match (def.mode, base) {
            (Mode::Delete, _) | (Mode::Change, None) => None,
            (Mode::Change, Some(base)) => {
                let mut merged = AttDef {
                    mode: Mode::Add,
                    ..base.def.as_ref().clone()
                };
                merge::change_attribute(&mut merged, def.clone(), &mut warnings);
                Some(Cow::Owned(merged))
            }
            (Mode::Add | Mode::Replace, _) => Some(Cow::Borrowed(def)),
        };
        let kept = base.filter(|_| def.mode == Mode::Change);
        let attribute = merged.map(|merged| Attribute {
            def: merged,
            owner: spec,
            origin: base.map_or(spec, |base| base.origin),
            ns: def
                .ns
                .as_deref()
                .or(kept.map(|base| base.ns))
                .unwrap_or_default(),
            name: local_part(
                self.specs
                    .renamed(&def.docs)
                    .or(kept.map(|base| base.name))
                    .unwrap_or(&def.ident),
            ),
            in_choice: in_choice || base.is_some_and(|base| base.in_choice),
            overrides,
        });
        self.warnings.extend(
            warnings
                .into_iter()
                .filter(|warning| !self.specs.is_inherited(warning.span())),
        );
        let Some(attribute) = attribute else {
            overrides.into_iter().for_each(|slot| self.remove(slot));
            return None;
        };
        let slot = self.add_slot(Slot::Attribute(Box::new(attribute)), key);
        self.put(slot);
        Some(slot)
    }

    /// The warning, if `def`'s mode does not fit what `spec` inherits.
    fn misfit(&self, spec: &Spec, def: &AttDef, base: Option<&Attribute>) -> Option<Diagnostic> {
        if (def.mode == Mode::Add) == base.is_none() || self.specs.is_inherited(&def.span) {
            return None;
        }
        let Some(base) = base else {
            let held = self
                .current
                .iter()
                .flatten()
                .filter_map(|&slot| self.attribute(slot));
            let help = merge::suggestion(
                def.mode,
                &def.ident,
                held.map(|attribute| attribute.def.ident.as_str()),
            );

            // The name of an attribute that other elements have is no slip.
            let mut all = self
                .specs
                .specs
                .values()
                .flat_map(|spec| spec.attributes.defs());
            let is_declared = |other: &AttDef| other.mode == Mode::Add && other.ident == def.ident;
            let help = help.filter(|_| def.mode != Mode::Delete || !all.any(is_declared));

            let what = format!("attribute `{}` on `{}`", def.ident, spec.ident);
            return Some(merge::aimed_at_nothing(def.mode, &what, &def.span, help));
        };
        let what = format!("the attribute `{}` of `{}`", def.ident, spec.ident);
        Some(merge::declared_twice(&what, &def.span, &base.def.span))
    }
}
