//! Functions on sequences (Functions and Operators 2.0, sections 3, 4, 9 and 15).

use std::cmp::Ordering;
use std::collections::HashSet;

use odd_runtime::dom::{self, Kind};

use super::Implied::Item as ContextItem;
use super::{Arguments, Function, optional};
use crate::xpath::ast::Yields::{Anything, Boolean};
use crate::xpath::error::{Error, Result};
use crate::xpath::eval::{ITEM_COST, Machine};
use crate::xpath::value::{Collation, Item, Operator, Seq, Type, calculate};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("count", 1, 1, Anything, |_, a| {
        Ok(Item::count(a.all(0).len()).into())
    })
    .shallow(),
    Function::new("true", 0, 0, Boolean, |_, _| Ok(true.into())),
    Function::new("false", 0, 0, Boolean, |_, _| Ok(false.into())),
    Function::new("boolean", 1, 1, Boolean, |_, a| {
        a.values[0].truth().map(Seq::from)
    })
    .shallow(),
    Function::new("data", 0, 1, Anything, |_, a| {
        Ok(a.all(0).iter().map(Item::atomized).collect())
    })
    .implying(ContextItem),
    Function::new("distinct-values", 1, 2, Anything, |_, a| {
        let (collation, mut seen) = (a.collation(1)?, HashSet::new());
        Ok(a.all(0)
            .iter()
            .map(Item::atomized)
            .filter(|value| seen.insert(value.identity(collation)))
            .collect())
    }),
    Function::new("index-of", 2, 3, Anything, index_of).shallow(),
    Function::new("head", 1, 1, Anything, |_, a| {
        optional(a.all(0).first().cloned())
    })
    .shallow(),
    Function::new("tail", 1, 1, Anything, |machine, a| {
        copy(machine, &[a.all(0).get(1..).unwrap_or_default()])
    })
    .shallow(),
    Function::new("subsequence", 2, 3, Anything, |machine, a| {
        copy(machine, &[&a.all(0)[a.range(a.all(0).len())?]])
    })
    .shallow(),
    Function::new("insert-before", 3, 3, Anything, |machine, a| {
        let (before, after) = a
            .all(0)
            .split_at(a.integer(1)?.clamp(1, a.all(0).len() as i128 + 1) as usize - 1);
        copy(machine, &[before, a.all(2), after])
    })
    .shallow(),
    Function::new(
        "remove",
        2,
        2,
        Anything,
        |machine, a| match usize::try_from(a.integer(1)?) {
            Ok(at) if (1..=a.all(0).len()).contains(&at) => {
                copy(machine, &[&a.all(0)[..at - 1], &a.all(0)[at..]])
            }
            _ => Ok(a.values[0].clone()),
        },
    )
    .shallow(),
    Function::new("reverse", 1, 1, Anything, |machine, a| {
        machine
            .spend(a.all(0).len() * ITEM_COST)
            .map(|()| a.all(0).iter().rev().cloned().collect())
    })
    .shallow(),
    Function::new("unordered", 1, 1, Anything, |_, a| Ok(a.values[0].clone())).shallow(),
    Function::new("trace", 1, 2, Anything, |_, a| Ok(a.values[0].clone())).shallow(),
    Function::new("zero-or-one", 1, 1, Anything, |_, a| {
        counted(a, 0..=1, "FORG0003")
    })
    .shallow(),
    Function::new("one-or-more", 1, 1, Anything, |_, a| {
        counted(a, 1..=usize::MAX, "FORG0004")
    })
    .shallow(),
    Function::new("exactly-one", 1, 1, Anything, |_, a| {
        counted(a, 1..=1, "FORG0005")
    })
    .shallow(),
    Function::new("deep-equal", 2, 3, Boolean, |_, a| {
        let (left, right, collation) = (a.all(0), a.all(1), a.collation(2)?);
        Ok((left.len() == right.len()
            && left
                .iter()
                .zip(right)
                .all(|(a, b)| are_deep_equal(a, b, collation)))
        .into())
    }),
    Function::new("sort", 1, 2, Anything, sort),
    Function::new("min", 1, 2, Anything, |_, a| extreme(a, Ordering::Less)),
    Function::new("max", 1, 2, Anything, |_, a| extreme(a, Ordering::Greater)),
    Function::new("sum", 1, 2, Anything, |_, a| match total(a)? {
        None if a.has(1) => optional(a.item(1)?.map(Item::atomized)),
        total => Ok(total.unwrap_or(Item::integer(0)).into()),
    }),
    Function::new("avg", 1, 1, Anything, |_, a| {
        optional(
            total(a)?
                .map(|total| calculate(&total, Operator::Divide, &Item::count(a.all(0).len())))
                .transpose()?,
        )
    }),
    Function::new("error", 0, 3, Anything, |_, a| {
        let words: Vec<_> = a
            .all(0)
            .iter()
            .chain(a.all(1))
            .map(|item| item.text().to_string())
            .collect();
        Err(Error::new(
            "FOER0000",
            format!("`error({})` was called", words.join(", ")),
        ))
    }),
];

fn copy<'a>(machine: &mut Machine<'a>, parts: &[&[Item<'a>]]) -> Result<Seq<'a>> {
    machine.spend(parts.iter().map(|part| part.len() * ITEM_COST).sum())?;
    Ok(parts.concat().into())
}

fn counted<'a>(
    a: Arguments<'_, 'a>,
    allowed: std::ops::RangeInclusive<usize>,
    code: &'static str,
) -> Result<Seq<'a>> {
    let count = a.all(0).len();
    if !allowed.contains(&count) {
        return Err(Error::new(
            code,
            format!("`{}` was given {count} items", a.function.name),
        ));
    }
    Ok(a.values[0].clone())
}

fn index_of<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = a.collation(2)?;
    let wanted = collation.keyed(a.required(1, a.item(1)?)?);
    if let (Collation::Codepoint, Item::Text(text, _)) = (collation, &wanted)
        && let Some(index) = a.values[0].index()
    {
        let positions = index.get(&**text).map_or(&[][..], |positions| positions);
        machine.spend(positions.len())?;
        return Ok(positions
            .iter()
            .map(|&position| Item::integer(position + 1))
            .collect());
    }
    machine.spend(a.all(0).len())?;
    let is_wanted = |item| {
        matches!(
            collation.keyed(item).order(&wanted, false),
            Ok(Some(Ordering::Equal))
        )
    };
    Ok((1..)
        .zip(a.all(0))
        .filter(|&(_, item)| is_wanted(item))
        .map(|(position, _)| Item::count(position))
        .collect())
}

fn is_nan(item: &Item<'_>) -> bool {
    item.as_number().is_some_and(|number| number.is_nan())
}

fn are_deep_equal<'a>(left: &Item<'a>, right: &Item<'a>, collation: Collation) -> bool {
    match (left.as_node(), right.as_node()) {
        (Some(left), Some(right)) => are_same_tree(left.dom(), right.dom(), collation),
        (None, None) if is_nan(left) => is_nan(right),
        (None, None) => {
            matches!(
                collation.keyed(left).order(&collation.keyed(right), false),
                Ok(Some(Ordering::Equal))
            )
        }
        _ => false,
    }
}

fn are_same_tree<'a>(left: dom::Node<'a>, right: dom::Node<'a>, collation: Collation) -> bool {
    let are_alike = |a: dom::Node<'a>, b: dom::Node<'a>| {
        a.kind() == b.kind()
            && a.is(b.namespace(), b.local())
            && collation.key(a.value().into()) == collation.key(b.value().into())
    };
    let content = |node: dom::Node<'a>| {
        node.children()
            .filter(|child| matches!(child.kind(), Kind::Element | Kind::Text))
    };
    let mut pairs = vec![(left, right)];
    while let Some((a, b)) = pairs.pop() {
        let has_match = |one: dom::Node<'a>| {
            b.attribute_node(one.namespace(), one.local())
                .is_some_and(|other| are_alike(one, other))
        };
        let counts = |node: dom::Node<'a>| (node.attributes().len(), content(node).count());
        if !are_alike(a, b) || counts(a) != counts(b) || !a.attributes().all(has_match) {
            return false;
        }
        pairs.extend(content(a).zip(content(b)));
    }
    true
}

fn sort<'a>(_: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = a.collation(1)?;
    let mut keys: Vec<_> = a.all(0).iter().map(|item| collation.keyed(item)).collect();
    // Keys of one ordered type are in a total order, as sorting needs.
    keys.iter()
        .try_for_each(|key| key.order(&keys[0], true).map(drop))?;
    promote(&mut keys)?;
    let mut order: Vec<_> = keys.iter().zip(a.all(0)).collect();
    order.sort_by(|(a, _), (b, _)| {
        a.order(b, true)
            .ok()
            .flatten()
            .unwrap_or_else(|| is_nan(b).cmp(&is_nan(a)))
    });
    Ok(order.into_iter().map(|(_, item)| item.clone()).collect())
}

/// Gives all the numbers their least common type.
fn promote(values: &mut [Item<'_>]) -> Result<()> {
    let is_present = |kind: &Type| values.iter().any(|value| value.atomic_type() == *kind);
    let Some(kind) = [Type::Double, Type::Float].into_iter().find(is_present) else {
        return Ok(());
    };
    values
        .iter_mut()
        .filter(|value| value.as_number().is_some())
        .try_for_each(|value| value.cast(kind).map(|cast| *value = cast))
}

/// The values that an aggregate works on: an untyped one is a double.
fn aggregated<'a>(a: Arguments<'_, 'a>) -> Result<Vec<Item<'a>>> {
    let value = |item: &Item<'a>| match item.atomic_type() {
        Type::Untyped if a.is_legacy => Ok(Item::double(item.to_double())),
        _ => item.untyped_as(Type::Double),
    };
    a.all(0).iter().map(value).collect()
}

fn extreme<'a>(a: Arguments<'_, 'a>, better: Ordering) -> Result<Seq<'a>> {
    let (collation, mut values) = (a.collation(1)?, aggregated(a)?);
    promote(&mut values)?;
    let mut best = values.first();
    for value in &values {
        let order = collation
            .keyed(value)
            .order(&collation.keyed(best.unwrap_or(value)), true)?;
        if order == Some(better) || is_nan(value) {
            best = Some(value);
        }
    }
    optional(best.cloned())
}

fn total<'a>(a: Arguments<'_, 'a>) -> Result<Option<Item<'a>>> {
    aggregated(a)?
        .into_iter()
        .try_fold(None, |total, value| match (total, value.atomic_type()) {
            (_, kind)
                if !kind.is(Type::Numeric)
                    && !matches!(kind, Type::YearMonthDuration | Type::DayTimeDuration) =>
            {
                Err(a.misfit(0, &"numbers or durations", &value))
            }
            (None, _) => Ok(Some(value)),
            (Some(total), _) => calculate(&total, Operator::Add, &value).map(Some),
        })
}
