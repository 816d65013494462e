//! Maps (XDM 3.1, 2.8.2). A changed copy shares most of its memory with the original.

use std::rc::Rc;

use rpds::HashTrieMap;

use super::compare::Identity;
use super::{Item, Number, Seq};

#[derive(Clone, Default)]
pub struct Map<'a> {
    entries: HashTrieMap<Key<'a>, Entry<'a>>,
    /// How many entries were ever put in it.
    insertions: usize,
    /// No value that it has ever held is deeper.
    deepest_value: usize,
}

pub(crate) struct Entry<'a> {
    pub(crate) key: Item<'a>,
    pub(crate) value: Seq<'a>,
    /// Orders the entries as their keys were first put in.
    rank: usize,
}

impl<'a> Map<'a> {
    pub(crate) fn len(&self) -> usize {
        self.entries.size()
    }

    pub(super) fn depth(&self) -> usize {
        self.deepest_value + 1
    }

    /// The value for the typed value of `key`.
    pub(crate) fn get(&self, key: &Item<'a>) -> Option<&Seq<'a>> {
        self.entries.get(&Key::of(key)).map(|entry| &entry.value)
    }

    /// Adds an entry for the typed value of `key`, or replaces the one that it has.
    pub(crate) fn insert(&mut self, key: &Item<'a>, value: Seq<'a>) {
        let hashed = Key::of(key);
        let replaced = self.entries.get(&hashed);
        let entry = Entry {
            key: key.atomized(),
            rank: replaced.map_or(self.insertions, |entry| entry.rank),
            value,
        };

        self.insertions += 1;
        self.deepest_value = self.deepest_value.max(entry.value.depth());
        self.entries.insert_mut(hashed, entry);
    }

    pub(crate) fn remove(&mut self, key: &Item<'a>) {
        self.entries.remove_mut(&Key::of(key));
    }

    /// The standard leaves their order open. This one is the same in every run.
    pub(crate) fn entries(&self) -> Vec<&Entry<'a>> {
        let mut entries: Vec<_> = self.entries.values().collect();
        entries.sort_unstable_by_key(|entry| entry.rank);
        entries
    }
}

impl<'a> From<Map<'a>> for Item<'a> {
    fn from(map: Map<'a>) -> Self {
        Self::Map(Rc::new(map))
    }
}

/// Equal for the values that are the same key (Functions and Operators 3.1, `op:same-key`).
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Key<'a> {
    /// A decimal that no double is exactly, as its digits and how many are after the point.
    Decimal(i128, u32),
    /// A date or a time without a time zone, which differs from all that have one.
    Unzoned(Identity<'a>),
    Other(Identity<'a>),
}

impl<'a> Key<'a> {
    pub(crate) fn of(item: &Item<'a>) -> Self {
        let identity = item.identity();

        match item {
            Item::Number(Number::Decimal(decimal)) => {
                let decimal = decimal.normalize();
                if is_whole_or_double(decimal.mantissa(), decimal.scale()) {
                    Self::Other(identity)
                } else {
                    Self::Decimal(decimal.mantissa(), decimal.scale())
                }
            }
            Item::Moment(moment) if moment.fields.zone.is_none() => Self::Unzoned(identity),
            _ => Self::Other(identity),
        }
    }
}

/// A double is a number of 53 bits over a power of two, so the fives in `10^scale` must cancel.
fn is_whole_or_double(digits: i128, scale: u32) -> bool {
    let fives = 5_i128.pow(scale);
    scale == 0 || (digits % fives == 0 && (digits / fives).abs() < 1 << f64::MANTISSA_DIGITS)
}
