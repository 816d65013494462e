//! Whether a child or an attribute is required.
//!
//! Both are asked by name, as documents have it: a choice between two definitions of `a` requires
//! an `a`, though it requires neither definition.

use std::collections::BTreeSet;

use odd_runtime::tables::{ElementId, Pattern, PatternId};
use rustc_hash::FxHashMap;

use super::{ContentModels, Name};

/// A child or an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item<'t> {
    Child(Name<'t>),
    Attribute(Name<'t>),
    /// A child that a wildcard matches.
    AnyChild,
    /// An attribute that a wildcard matches.
    AnyAttribute,
}

/// What each pattern cannot match without. A pattern that requires nothing has no entry.
pub(super) type Required<'t> = FxHashMap<PatternId, BTreeSet<Item<'t>>>;

impl<'t> ContentModels<'t> {
    /// Whether no instance of `element` is valid without `item`.
    pub(crate) fn requires(&self, element: ElementId, item: Item<'t>) -> bool {
        self.required
            .get_or_init(|| self.find_required())
            .get(&self.pattern(element))
            .is_some_and(|items| items.contains(&item))
    }

    /// What an element or attribute pattern may match; nothing for any other.
    fn items_of_leaf(&self, leaf: PatternId) -> BTreeSet<Item<'t>> {
        let (class, named, any): (_, fn(Name<'t>) -> Item<'t>, _) = match self.tables.pattern(leaf)
        {
            Pattern::Element(element) => (self.name_class(element), Item::Child, Item::AnyChild),
            Pattern::Attribute(class, _) => (class, Item::Attribute, Item::AnyAttribute),
            _ => return BTreeSet::new(),
        };

        let names = self.names(class);
        let mut items: BTreeSet<_> = names.listed.into_iter().map(named).collect();
        if names.has_wildcard {
            items.insert(any);
        }
        items
    }

    /// One pass will do, since operands come before the patterns that use them.
    fn find_required(&self) -> Required<'t> {
        let mut required = Required::default();
        let nothing = BTreeSet::new();

        for (id, &pattern) in (0..).zip(self.tables.patterns.iter()) {
            let required_by = |operand: &PatternId| required.get(operand).unwrap_or(&nothing);
            let items = match pattern {
                Pattern::Element(_) | Pattern::Attribute(..) => {
                    let items = self.items_of_leaf(id);
                    // A name class with several members requires none of them.
                    if items.len() > 1 {
                        continue;
                    }
                    items
                }
                Pattern::Group(run) | Pattern::Interleave(run) => {
                    let operands = self.tables.run(run).iter();
                    operands.flat_map(required_by).copied().collect()
                }
                Pattern::Choice(run) => intersection(self.tables.run(run).iter().map(required_by)),
                Pattern::OneOrMore(inner) => required_by(&inner).clone(),
                _ => continue,
            };

            if !items.is_empty() {
                required.insert(id, items);
            }
        }

        required
    }
}

fn intersection<'a, 't: 'a>(
    mut sets: impl Iterator<Item = &'a BTreeSet<Item<'t>>>,
) -> BTreeSet<Item<'t>> {
    let mut common = sets.next().cloned().unwrap_or_default();
    for set in sets {
        common.retain(|item| set.contains(item));
    }
    common
}
