//! Sorting and grouping (XSLT 3.0, 13 and 14).

use std::cmp::Ordering;
use std::collections::HashMap;

use super::{Output, invalid_setting};
use crate::ast::{Expr, Grouping, GroupingMethod, SortKey};
use crate::error::{Error, Result};
use crate::eval::{Focus, ITEM_COST, Machine, cost_of_reading};
use crate::value::{Collation, Item, Number, Seq, Type};

/// The values of one sort key for all the items. `None` is an empty sequence.
struct Column<'a> {
    values: Vec<Option<Item<'a>>>,
    is_descending: bool,
}

struct Group<'a> {
    key: Option<Item<'a>>,
    items: Vec<Item<'a>>,
}

impl<'a> Machine<'a> {
    #[inline(never)]
    pub(super) fn perform_sort(
        &mut self,
        items: &'a Expr,
        keys: &'a [SortKey],
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let items = self.eval(items, focus)?;
        let order = self.sorted_order(&items, keys, focus, &mut |_, _| {})?;

        let sorted = order.into_iter().map(|index| items[index].clone());
        self.write_value(sorted.collect(), out)
    }

    /// The indexes of `items` in sorted order. `prepare` gets each index before a key is computed.
    fn sorted_order(
        &mut self,
        items: &[Item<'a>],
        keys: &'a [SortKey],
        focus: Focus<'_, 'a>,
        prepare: &mut dyn FnMut(&mut Self, usize),
    ) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for key in keys {
            let rounds = items.len().max(1).ilog2() as usize;
            self.spend(items.len() * (ITEM_COST + rounds))?;
            columns.push(self.column(items, key, focus, prepare)?);
        }

        let mut order: Vec<_> = (0..items.len()).collect();
        order.sort_by(|&a, &b| {
            let mut orders = columns.iter().map(|column| column.compare(a, b));
            orders
                .find(|order| order.is_ne())
                .unwrap_or(Ordering::Equal)
        });
        Ok(order)
    }

    fn column(
        &mut self,
        items: &[Item<'a>],
        key: &'a SortKey,
        focus: Focus<'_, 'a>,
        prepare: &mut dyn FnMut(&mut Self, usize),
    ) -> Result<Column<'a>> {
        let collation = Collation::named(&self.string_of(&key.collation, focus)?)?;
        let is_descending = match self.string_of(&key.order, focus)?.trim_ascii() {
            "ascending" => false,
            "descending" => true,
            other => return Err(invalid_setting("order", other)),
        };
        let data_type = match self.string_of(&key.data_type, focus)?.trim_ascii() {
            "" => None,
            "text" => Some(Type::String),
            "number" => Some(Type::Double),
            other => return Err(invalid_setting("data-type", other)),
        };

        let mut values = Vec::new();
        for (index, focus) in Focus::each(items).enumerate() {
            prepare(self, index);
            let value = self.atomized(&key.value, focus)?;
            if value.len() > 1 && !self.is_legacy() {
                let message = format!("a sort key must be one value, but is {}", value.len());
                return Err(Error::new("XTTE1020", message));
            }

            let value = value.first();
            let value = match data_type {
                None => value.cloned(),
                Some(Type::Double) => Some(Item::double(value.map_or(f64::NAN, Item::to_double))),
                Some(_) => Some(Item::string(value.map_or("".into(), Item::text))),
            };
            values.push(value.map(|value| collation.keyed(&value)).transpose()?);
        }

        make_comparable(&mut values)?;
        Ok(Column {
            values,
            is_descending,
        })
    }

    /// The value of an expression as atomic values, and as nodes that stand for theirs.
    fn atomized(&mut self, expr: &'a Expr, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        let value = self.atoms(expr, focus)?;
        self.spend(cost_of_reading(&value))?;
        self.atomize(value)
    }

    #[inline(never)]
    pub(super) fn for_each_group(
        &mut self,
        grouping: &'a Grouping,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let items = self.eval(&grouping.items, focus)?;
        let collation = Collation::named(&self.string_of(&grouping.collation, focus)?)?;
        self.spend(items.len() * ITEM_COST)?;

        let groups = match grouping.method {
            GroupingMethod::By => self.groups_by_key(&items, &grouping.key, collation)?,
            GroupingMethod::Adjacent => self.adjacent_groups(&items, &grouping.key, collation)?,
            _ => self.delimited_groups(&items, grouping)?,
        };

        let firsts: Vec<_> = groups.iter().map(|group| group.items[0].clone()).collect();
        let keys: Vec<_> = groups.iter().map(|group| group.key.clone()).collect();
        let members: Vec<Seq<'a>> = groups.into_iter().map(|group| group.items.into()).collect();
        let mut enter = |machine: &mut Self, index: usize| {
            machine.bind(grouping.group_slot, members[index].clone());
            machine.bind(grouping.key_slot, keys[index].clone().into());
        };

        let order = self.sorted_order(&firsts, &grouping.sort_keys, focus, &mut enter)?;
        for (position, index) in (1..).zip(order) {
            enter(self, index);
            let focus = Focus {
                item: Some(&firsts[index]),
                position,
                size: firsts.len(),
            };
            self.write(&grouping.body, focus, out)?;
        }
        Ok(())
    }

    fn groups_by_key(
        &mut self,
        items: &[Item<'a>],
        key: &'a Expr,
        collation: Collation,
    ) -> Result<Vec<Group<'a>>> {
        let mut groups = Vec::new();
        let mut indexes = HashMap::new();

        for (item, focus) in items.iter().zip(Focus::each(items)) {
            let mut own_groups = Vec::new();
            for key in self.atomized(key, focus)?.iter() {
                self.spend(ITEM_COST)?;
                let index = *indexes
                    .entry(collation.keyed(key)?.identity())
                    .or_insert(groups.len());
                if index == groups.len() {
                    groups.push(Group::new(Some(key)));
                }
                own_groups.push(index);
            }

            // An item is in a group once, however many of its keys are equal.
            own_groups.sort_unstable();
            own_groups.dedup();
            for index in own_groups {
                groups[index].items.push(item.clone());
            }
        }
        Ok(groups)
    }

    fn adjacent_groups(
        &mut self,
        items: &[Item<'a>],
        key: &'a Expr,
        collation: Collation,
    ) -> Result<Vec<Group<'a>>> {
        let mut groups = Vec::new();
        let mut previous = None;

        for (item, focus) in items.iter().zip(Focus::each(items)) {
            let keys = self.atomized(key, focus)?;
            let [key] = &*keys else {
                let message = format!("`group-adjacent` must give one value, not {}", keys.len());
                return Err(Error::new("XTTE1100", message));
            };

            let identity = Some(collation.keyed(key)?.identity());
            if identity != previous {
                groups.push(Group::new(Some(key)));
                previous = identity;
            }
            add_to_last(&mut groups, item);
        }
        Ok(groups)
    }

    /// The groups that start or end with the items that match a pattern.
    fn delimited_groups(
        &mut self,
        items: &[Item<'a>],
        grouping: &'a Grouping,
    ) -> Result<Vec<Group<'a>>> {
        let matches_start = grouping.method == GroupingMethod::StartingWith;
        let mut groups = Vec::new();
        let mut has_ended = true;

        for item in items {
            let matches = self.truth(&grouping.key, Focus::on(item))?;
            if has_ended || (matches && matches_start) {
                groups.push(Group::new(None));
            }
            add_to_last(&mut groups, item);
            has_ended = matches && !matches_start;
        }
        Ok(groups)
    }
}

impl<'a> Group<'a> {
    fn new(key: Option<&Item<'a>>) -> Self {
        Self {
            key: key.map(Item::atomized),
            items: Vec::new(),
        }
    }
}

fn add_to_last<'a>(groups: &mut [Group<'a>], item: &Item<'a>) {
    if let Some(group) = groups.last_mut() {
        group.items.push(item.clone());
    }
}

impl Column<'_> {
    /// An empty sequence comes first, and then NaN.
    fn compare(&self, a: usize, b: usize) -> Ordering {
        let order = match (&self.values[a], &self.values[b]) {
            (Some(a), Some(b)) => match a.order(b, true) {
                Ok(Some(order)) => order,
                _ => b.is_nan().cmp(&a.is_nan()),
            },
            (a, b) => a.is_some().cmp(&b.is_some()),
        };

        if self.is_descending {
            order.reverse()
        } else {
            order
        }
    }
}

/// Makes sure that the values have one order, which sorting relies on.
fn make_comparable(values: &mut [Option<Item<'_>>]) -> Result<()> {
    let mut present = values.iter().flatten();
    if let Some(first) = present.next() {
        for other in present {
            first.order(other, true)?;
        }
    }

    // Two decimals may differ, and yet both be equal to one double.
    let is_floating =
        |item: &Item<'_>| matches!(item.as_number(), Some(Number::Double(_) | Number::Float(_)));
    if values.iter().flatten().any(is_floating) {
        for value in values.iter_mut().flatten() {
            *value = Item::double(value.to_double());
        }
    }
    Ok(())
}
