//! Attributes as elements and classes have them, and the table in which inheritance keeps them.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{AttDef, AttRef, Spec, Usage};

/// An attribute as an element or class has it.
#[derive(Clone, Debug)]
pub(crate) struct Attribute<'a> {
    /// Complete: changes are merged in.
    pub(crate) def: Cow<'a, AttDef>,
    /// The element or class whose `attDef` has the last word.
    pub(crate) owner: &'a Spec,
    /// The spec that first declares it: `owner`, unless that changes or replaces an inherited
    /// attribute.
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

/// The number of an attribute's name. A spec has at most one slot for each key.
pub(super) type Key = usize;

/// All the slots of a schema, and which of them the spec that is being worked on has so far.
#[derive(Default)]
pub(super) struct SlotTable<'a> {
    slots: Vec<Slot<'a>>,
    key_of_slot: Vec<Key>,
    /// By namespace and local name.
    keys: FxHashMap<(&'a str, &'a str), Key>,
    /// A choice may offer one name several times. Each further use has a key of its own, listed
    /// here under the key of the name.
    further_keys: FxHashMap<Key, Vec<Key>>,
    /// The slots of the current spec in order, with gaps for the deleted ones.
    current: Vec<Option<SlotId>>,
    /// For each key, where its slot is in `current`.
    place_of_key: Vec<Option<usize>>,
}

impl<'a> SlotTable<'a> {
    pub(super) fn slot(&self, slot: SlotId) -> &Slot<'a> {
        &self.slots[slot.index()]
    }

    pub(super) fn attribute(&self, slot: SlotId) -> Option<&Attribute<'a>> {
        self.slot(slot).attribute()
    }

    pub(super) fn key_of(&self, slot: SlotId) -> Key {
        self.key_of_slot[slot.index()]
    }

    /// The key for a namespace and a local name, which is made on first use.
    pub(super) fn key(&mut self, name: (&'a str, &'a str)) -> Key {
        let next = self.place_of_key.len();
        let key = *self.keys.entry(name).or_insert(next);
        if key == next {
            self.place_of_key.push(None);
        }
        key
    }

    /// A key for one more alternative that has the name of `key`.
    pub(super) fn further_key(&mut self, key: Key) -> Key {
        let mut known = self.further_keys(key).iter();
        if let Some(&free) = known.find(|&&further| self.held(further).is_none()) {
            return free;
        }

        let new = self.place_of_key.len();
        self.place_of_key.push(None);
        self.further_keys.entry(key).or_default().push(new);
        new
    }

    /// The keys that [`SlotTable::further_key`] has made for `key`.
    pub(super) fn further_keys(&self, key: Key) -> &[Key] {
        self.further_keys.get(&key).map_or(&[], Vec::as_slice)
    }

    /// Numbers a new slot, which no spec has yet.
    pub(super) fn add(&mut self, slot: Slot<'a>, key: Key) -> SlotId {
        self.slots.push(slot);
        self.key_of_slot.push(key);
        SlotId(self.slots.len() as u32 - 1)
    }

    /// Gives `slot` to the current spec, in the place of any that has the same key.
    pub(super) fn put(&mut self, slot: SlotId) {
        let key = self.key_of(slot);
        let place = *self.place_of_key[key].get_or_insert(self.current.len());
        self.current.resize(self.current.len().max(place + 1), None);
        self.current[place] = Some(slot);
    }

    /// Takes from the current spec what it has under the key of `slot`.
    pub(super) fn remove(&mut self, slot: SlotId) {
        let key = self.key_of(slot);
        if let Some(place) = self.place_of_key[key].take() {
            self.current[place] = None;
        }
    }

    /// The slot that the current spec has under `key`.
    pub(super) fn held(&self, key: Key) -> Option<SlotId> {
        self.current[self.place_of_key[key]?]
    }

    /// All the slots of the current spec, in order.
    pub(super) fn all_held(&self) -> impl Iterator<Item = SlotId> {
        self.current.iter().flatten().copied()
    }

    /// Returns the slots of the current spec, and makes the table ready for the next spec.
    pub(super) fn finish_spec(&mut self) -> Vec<SlotId> {
        let slots: Vec<_> = self.current.drain(..).flatten().collect();
        for &slot in &slots {
            let key = self.key_of(slot);
            self.place_of_key[key] = None;
        }
        slots
    }

    /// Whether `slot` is `base`, or a later version of it.
    pub(super) fn derives_from(&self, slot: SlotId, base: SlotId) -> bool {
        std::iter::successors(Some(slot), |&slot| self.attribute(slot)?.overrides)
            .any(|slot| slot == base)
    }
}
