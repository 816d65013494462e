//! Functions on sequences (Functions and Operators 2.0, sections 3, 4, 9 and 15).

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use odd_runtime::dom::{self, Kind};

use super::Implied::Item as ContextItem;
use super::{Arguments, Function, optional};
use crate::ast::Yields::{Anything, Boolean};
use crate::error::{Error, Result};
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Collation, Item, Seq};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("count", 1, 1, Anything, |_, args| {
        Ok(Item::count(args.all(0).len()).into())
    })
    .shallow(),
    Function::new("true", 0, 0, Boolean, |_, _| Ok(true.into())),
    Function::new("false", 0, 0, Boolean, |_, _| Ok(false.into())),
    Function::new("boolean", 1, 1, Boolean, |_, args| {
        args.values[0].truth().map(Seq::from)
    })
    .shallow(),
    Function::new("data", 0, 1, Anything, |_, args| {
        Ok(args.all(0).iter().map(Item::atomized).collect())
    })
    .implying(ContextItem),
    Function::new("distinct-values", 1, 2, Anything, distinct_values),
    Function::new("index-of", 2, 3, Anything, index_of).shallow(),
    Function::new("head", 1, 1, Anything, |_, args| {
        optional(args.all(0).first().cloned())
    })
    .shallow(),
    Function::new("tail", 1, 1, Anything, |machine, args| {
        copy(machine, &[args.all(0).get(1..).unwrap_or_default()])
    })
    .shallow(),
    Function::new("subsequence", 2, 3, Anything, |machine, args| {
        let items = args.all(0);
        let range = args.range(items.len())?;
        copy(machine, &[&items[range]])
    })
    .shallow(),
    Function::new("insert-before", 3, 3, Anything, insert_before).shallow(),
    Function::new("remove", 2, 2, Anything, remove).shallow(),
    Function::new("reverse", 1, 1, Anything, reverse).shallow(),
    Function::new("unordered", 1, 1, Anything, |_, args| {
        Ok(args.values[0].clone())
    })
    .shallow(),
    Function::new(
        "trace",
        1,
        2,
        Anything,
        |_, args| Ok(args.values[0].clone()),
    )
    .shallow(),
    Function::new("zero-or-one", 1, 1, Anything, |_, args| {
        counted(args, 0..=1, "FORG0003")
    })
    .shallow(),
    Function::new("one-or-more", 1, 1, Anything, |_, args| {
        counted(args, 1..=usize::MAX, "FORG0004")
    })
    .shallow(),
    Function::new("exactly-one", 1, 1, Anything, |_, args| {
        counted(args, 1..=1, "FORG0005")
    })
    .shallow(),
    Function::new("deep-equal", 2, 3, Boolean, deep_equal),
    Function::new("error", 0, 3, Anything, error),
];

/// A new sequence of these parts, end to end.
fn copy<'a>(machine: &mut Machine<'a>, parts: &[&[Item<'a>]]) -> Result<Seq<'a>> {
    machine.spend(parts.iter().map(|part| part.len() * ITEM_COST).sum())?;
    Ok(parts.concat().into())
}

fn distinct_values<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = args.collation(1)?;
    let mut seen = HashSet::new();

    let values = args.all(0).iter().map(Item::atomized);
    Ok(values
        .filter(|value| seen.insert(value.identity(collation)))
        .collect())
}

fn insert_before<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let items = args.all(0);
    let position = args.integer(1)?.clamp(1, items.len() as i128 + 1) as usize;

    let (before, after) = items.split_at(position - 1);
    copy(machine, &[before, args.all(2), after])
}

fn remove<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let items = args.all(0);
    match usize::try_from(args.integer(1)?) {
        Ok(position) if (1..=items.len()).contains(&position) => {
            copy(machine, &[&items[..position - 1], &items[position..]])
        }
        _ => Ok(args.values[0].clone()),
    }
}

fn reverse<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let items = args.all(0);
    machine.spend(items.len() * ITEM_COST)?;
    Ok(items.iter().rev().cloned().collect())
}

/// The first argument if its number of items is allowed, or else an error with `code`.
fn counted<'a>(
    args: Arguments<'_, 'a>,
    allowed: RangeInclusive<usize>,
    code: &'static str,
) -> Result<Seq<'a>> {
    let count = args.all(0).len();
    if !allowed.contains(&count) {
        let message = format!("`{}` was given {count} items", args.function.name);
        return Err(Error::new(code, message));
    }
    Ok(args.values[0].clone())
}

/// Fails with the code and the description that the call gives.
fn error<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let items = args.all(0).iter().chain(args.all(1));
    let words: Vec<_> = items.map(|item| item.text().to_string()).collect();

    let message = format!("`error({})` was called", words.join(", "));
    Err(Error::new("FOER0000", message))
}

fn index_of<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = args.collation(2)?;
    let wanted = collation.keyed(args.required(1, args.item(1)?)?);

    // A long sequence of strings that is searched repeatedly has an index.
    if let (Collation::Codepoint, Item::Text(text, _)) = (collation, &wanted)
        && let Some(index) = args.values[0].index()
    {
        let Some(offsets) = index.get(&**text) else {
            return Ok(Seq::Empty);
        };
        machine.spend(offsets.len())?;
        return Ok(offsets
            .iter()
            .map(|&offset| Item::integer(offset + 1))
            .collect());
    }

    machine.spend(args.all(0).len())?;
    Ok((1..)
        .zip(args.all(0))
        .filter(|&(_, item)| are_equal(&collation.keyed(item), &wanted))
        .map(|(position, _)| Item::count(position))
        .collect())
}

/// Like `eq`, but values that cannot be compared are simply unequal.
fn are_equal(left: &Item<'_>, right: &Item<'_>) -> bool {
    matches!(left.order(right, false), Ok(Some(Ordering::Equal)))
}

fn deep_equal<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let left = args.all(0);
    let right = args.all(1);
    let collation = args.collation(2)?;

    let mut pairs = left.iter().zip(right);
    let is_equal = left.len() == right.len()
        && pairs.all(|(left, right)| are_deep_equal(left, right, collation));
    Ok(is_equal.into())
}

fn are_deep_equal<'a>(left: &Item<'a>, right: &Item<'a>, collation: Collation) -> bool {
    match (left.as_node(), right.as_node()) {
        (Some(left), Some(right)) => are_same_tree(left.dom(), right.dom(), collation),
        (None, None) if left.is_nan() => right.is_nan(),
        (None, None) => are_equal(&collation.keyed(left), &collation.keyed(right)),
        _ => false,
    }
}

/// Comments and processing instructions inside the nodes do not count.
fn are_same_tree<'a>(left: dom::Node<'a>, right: dom::Node<'a>, collation: Collation) -> bool {
    let content = |node: dom::Node<'a>| {
        node.children()
            .filter(|child| matches!(child.kind(), Kind::Element | Kind::Text))
    };

    // A list in place of recursion, since documents may be deep.
    let mut pairs = vec![(left, right)];
    while let Some((left, right)) = pairs.pop() {
        let is_match = are_alike(left, right, collation)
            && content(left).count() == content(right).count()
            && have_same_attributes(left, right, collation);
        if !is_match {
            return false;
        }
        pairs.extend(content(left).zip(content(right)));
    }
    true
}

fn have_same_attributes(left: dom::Node<'_>, right: dom::Node<'_>, collation: Collation) -> bool {
    let is_on_right = |attribute: dom::Node<'_>| {
        let other = right.attribute_node(attribute.namespace(), attribute.local());
        other.is_some_and(|other| are_alike(attribute, other, collation))
    };
    left.attributes().len() == right.attributes().len() && left.attributes().all(is_on_right)
}

/// Whether two nodes have the same kind, name and value, whatever they contain.
fn are_alike(left: dom::Node<'_>, right: dom::Node<'_>, collation: Collation) -> bool {
    left.kind() == right.kind()
        && left.is(right.namespace(), right.local())
        && collation.key(left.value().into()) == collation.key(right.value().into())
}
