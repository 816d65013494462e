//! Works out which attributes each element and attribute class ends up with.
//!
//! A spec first inherits the attributes of its classes and of its `attRef`s. Then its own `attDef`s
//! add to those, or change, replace or delete them.

use std::borrow::Cow;

use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::slots::{Key, SlotTable};
use super::{
    AttDef, AttItem, AttList, AttRef, Attribute, Mode, Org, Slot, SlotId, Spec, SpecKind, Specs,
    local_part, merge,
};

/// Stands for the namespace in the key of an `attRef` to a define. No attribute has it.
const PATTERN_NAMESPACE: &str = "#pattern";

/// The outcome of inheritance for a whole schema.
pub(super) struct Inheritance<'a> {
    specs: &'a Specs,
    pub(super) table: SlotTable<'a>,
    /// The slots that each spec ends up with, by its position in `specs`.
    pub(super) effective: Vec<Vec<SlotId>>,
    pub(super) warnings: Vec<Diagnostic>,
    /// The slots that each `attDef` or `attRef` provides, by its address.
    contributions: FxHashMap<*const AttItem, Vec<SlotId>>,
    /// The last `attDef` so far for each name in the spec being worked on.
    declared: FxHashMap<(&'a str, &'a str), Declared<'a>>,
}

/// An `attDef` that has been applied.
#[derive(Clone, Copy)]
struct Declared<'a> {
    def: &'a AttDef,
    overrides: Option<SlotId>,
}

impl<'a> Inheritance<'a> {
    pub(super) fn new(specs: &'a Specs) -> Self {
        let mut this = Self {
            specs,
            table: SlotTable::default(),
            effective: vec![Vec::new(); specs.specs.len()],
            warnings: Vec::new(),
            contributions: FxHashMap::default(),
            declared: FxHashMap::default(),
        };

        for at in specs.class_order().nodes {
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

    /// The slots of `spec`, whose classes have been worked out already.
    fn work_out(&mut self, spec: &'a Spec) -> Vec<SlotId> {
        for membership in &spec.classes {
            if let Some((at, _, class)) = self.specs.specs.get_full(&membership.class)
                && class.kind == SpecKind::AttClass
            {
                for i in 0..self.effective[at].len() {
                    self.inherit(spec, self.effective[at][i], &membership.span);
                }
            }
        }

        // References come first, because an `attDef` may change what they bring.
        for item in spec.attributes.leaves() {
            if let AttItem::Ref(reference) = item {
                let slots = self.referenced(reference);
                for &slot in &slots {
                    self.inherit(spec, slot, &reference.span);
                }
                self.contributions.insert(item, slots);
            }
        }

        self.declared.clear();
        self.apply_list(spec, &spec.attributes, false);
        self.table.finish_spec()
    }

    /// The slots that an `attRef` names.
    fn referenced(&mut self, reference: &'a AttRef) -> Vec<SlotId> {
        let (class, name) = reference.class_and_name(self.specs);
        let Some(class) = class else {
            let key = self
                .table
                .key((PATTERN_NAMESPACE, name.unwrap_or_default()));
            return vec![self.table.add(Slot::Pattern(reference), key)];
        };
        let Some(at) = self.specs.specs.get_index_of(class) else {
            return Vec::new();
        };
        let Some(name) = name else {
            return self.effective[at].clone();
        };

        // In the name of a define, `xml:id` is `xmlid`.
        let offered = self.effective[at].iter().copied();
        let ident = |slot: SlotId| Some(self.table.attribute(slot)?.def.ident.as_str());
        let is_meant = |ident: &str| ident == name || ident.replace(':', "") == name;
        let slots: Vec<_> = offered
            .clone()
            .filter(|&slot| ident(slot).is_some_and(is_meant))
            .collect();

        if slots.is_empty() && !self.specs.is_inherited(&reference.span) {
            let message = format!("the class `{class}` has no attribute `{name}`");
            let help = did_you_mean(name, offered.filter_map(ident));
            let warning = Diagnostic::warning("unknown-name", reference.span.clone(), message);
            self.warnings.push(warning.with_optional_help(help));
        }
        slots
    }

    /// Gives `slot` to `spec` by the membership or `attRef` at `through`. Of two versions of one
    /// attribute the later is kept; of two unrelated attributes with one name, the first.
    fn inherit(&mut self, spec: &Spec, slot: SlotId, through: &Span) {
        match self.table.held(self.table.key_of(slot)) {
            None => self.table.put(slot),
            Some(held) if self.table.derives_from(held, slot) => {}
            Some(held) if self.table.derives_from(slot, held) => self.table.put(slot),
            Some(held) => self.warn_of_clash(spec, held, slot, through),
        }
    }

    /// Warns that `spec` inherits two unrelated attributes with one name.
    fn warn_of_clash(&mut self, spec: &Spec, first: SlotId, second: SlotId, through: &Span) {
        let (Some(first), Some(second)) =
            (self.table.attribute(first), self.table.attribute(second))
        else {
            return;
        };

        // An `attDef` of its own that does not build on either one ends the doubt.
        let mut own = spec.attributes.defs();
        if own.any(|def| def.key() == first.def.key() && def.mode != Mode::Change) {
            return;
        }

        // The warning must point at something that the user can edit.
        let places = [through, &first.def.span, &second.def.span, &spec.span];
        let Some(span) = places
            .into_iter()
            .find(|span| !self.specs.is_inherited(span))
        else {
            return;
        };

        let ident = &spec.ident;
        let name = &first.def.ident;
        let message = format!(
            "`{ident}` inherits the attribute `{name}` twice, from `{}` and from `{}`; \
             the first is used",
            first.owner.ident, second.owner.ident
        );
        let help = format!(
            "drop one membership, or give `{ident}` its own `{name}` with `mode=\"replace\"`"
        );
        let warning = Diagnostic::warning("inherited-twice", span.clone(), message);
        self.warnings.push(warning.with_help(help));
    }

    /// Applies the `attDef`s of one list of `spec`, and of the lists inside it.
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
                    let mut slots = self.contributed_by(item).to_vec();
                    for slot in &mut slots {
                        *slot = self.as_alternative(spec, *slot);
                    }
                    self.contributions.insert(item, slots);
                }
                AttItem::Ref(_) => {}
            }
        }
    }

    /// Replaces an inherited slot by a copy that stands in a choice of `spec`.
    fn as_alternative(&mut self, spec: &'a Spec, slot: SlotId) -> SlotId {
        let key = self.table.key_of(slot);
        if self.table.held(key) != Some(slot) {
            return slot;
        }
        let Some(base) = self.table.attribute(slot) else {
            return slot;
        };

        let copy = Attribute {
            owner: spec,
            in_choice: true,
            overrides: Some(slot),
            ..base.clone()
        };
        let copy = self.table.add(Slot::Attribute(Box::new(copy)), key);
        self.table.put(copy);
        copy
    }

    /// The attribute that `def` overrides, given the key of its name.
    fn overridden_by(&self, def: &AttDef, key: Key) -> Option<SlotId> {
        let same_name = self.table.held(key);
        if same_name.is_some() || def.mode == Mode::Add {
            return same_name;
        }

        // Old ODDs often leave out or change `@ns`, so the ident alone will do.
        let has_ident = |attribute: &Attribute| attribute.def.ident == def.ident;
        self.table
            .all_held()
            .find(|&slot| self.table.attribute(slot).is_some_and(has_ident))
    }

    /// The slots that `def` makes: one, unless it deletes an attribute or changes several
    /// alternatives.
    fn apply(&mut self, spec: &'a Spec, def: &'a AttDef, in_choice: bool) -> Vec<SlotId> {
        let name_key = self.table.key(def.key());

        // An alternative to an earlier definition stands beside that one, and starts from the same
        // inherited attribute.
        if let Some(&Declared {
            def: earlier,
            overrides,
        }) = self.declared.get(&def.key())
            && earlier.mode != Mode::Delete
            && def.mode != Mode::Delete
            && spec.attributes.are_alternatives(earlier, def)
        {
            self.declared.insert(def.key(), Declared { def, overrides });
            let key = self.table.further_key(name_key);
            let slot = self.apply_to(spec, def, in_choice, overrides, key);
            return slot.into_iter().collect();
        }

        let overrides = self.overridden_by(def, name_key);
        self.declared.insert(def.key(), Declared { def, overrides });
        let key = overrides.map_or(name_key, |slot| self.table.key_of(slot));
        let mut slots = Vec::new();
        slots.extend(self.apply_to(spec, def, in_choice, overrides, key));

        // Where the name is inherited in several alternatives, `def` applies to each.
        for further in self.table.further_keys(key).to_vec() {
            if let Some(alternative) = self.table.held(further) {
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
        key: Key,
    ) -> Option<SlotId> {
        let base = overrides.and_then(|slot| self.table.attribute(slot));
        if let Some(warning) = self.mode_warning(spec, def, base) {
            self.warnings.push(warning);
        }

        let merged = match (def.mode, base) {
            (Mode::Add | Mode::Replace, _) => Cow::Borrowed(def),
            (Mode::Change, Some(base)) => {
                let mut merged = AttDef {
                    mode: Mode::Add,
                    ..base.def.as_ref().clone()
                };
                let mut warnings = Vec::new();
                merge::change_attribute(&mut merged, def.clone(), &mut warnings);
                warnings.retain(|warning| !self.specs.is_inherited(warning.span()));
                self.warnings.append(&mut warnings);
                Cow::Owned(merged)
            }
            (Mode::Delete, _) | (Mode::Change, None) => {
                if let Some(slot) = overrides {
                    self.table.remove(slot);
                }
                return None;
            }
        };

        // A change keeps the inherited namespace and name, unless it states its own.
        let changed = base.filter(|_| def.mode == Mode::Change);
        let ns = def.ns.as_deref().or(changed.map(|base| base.ns));
        let name = self
            .specs
            .renamed(&def.docs)
            .or(changed.map(|base| base.name));
        let attribute = Attribute {
            def: merged,
            owner: spec,
            origin: base.map_or(spec, |base| base.origin),
            ns: ns.unwrap_or_default(),
            name: local_part(name.unwrap_or(&def.ident)),
            in_choice: in_choice || base.is_some_and(|base| base.in_choice),
            overrides,
        };

        let slot = self.table.add(Slot::Attribute(Box::new(attribute)), key);
        self.table.put(slot);
        Some(slot)
    }

    /// The warning, if the mode of `def` does not fit what `spec` inherits.
    fn mode_warning(
        &self,
        spec: &Spec,
        def: &AttDef,
        base: Option<&Attribute>,
    ) -> Option<Diagnostic> {
        if self.specs.is_inherited(&def.span) {
            return None;
        }

        match base {
            Some(base) if def.mode == Mode::Add => {
                let what = format!("the attribute `{}` of `{}`", def.ident, spec.ident);
                Some(merge::declared_twice(&what, &def.span, &base.def.span))
            }
            None if def.mode != Mode::Add => {
                let what = format!("attribute `{}` on `{}`", def.ident, spec.ident);
                let help = self.suggestion(def);
                Some(merge::aimed_at_nothing(def.mode, &what, &def.span, help))
            }
            _ => None,
        }
    }

    /// "did you mean …?" for an `attDef` that finds no attribute to override.
    fn suggestion(&self, def: &AttDef) -> Option<String> {
        let held = self
            .table
            .all_held()
            .filter_map(|slot| self.table.attribute(slot));
        let idents = held.map(|attribute| attribute.def.ident.as_str());
        let help = merge::suggestion(def.mode, &def.ident, idents)?;

        // To delete an attribute that other elements have is no misspelling.
        let specs = self.specs.specs.values();
        let mut all_defs = specs.flat_map(|spec| spec.attributes.defs());
        let declares_it = |other: &AttDef| other.mode == Mode::Add && other.ident == def.ident;
        if def.mode == Mode::Delete && all_defs.any(declares_it) {
            return None;
        }
        Some(help)
    }
}
