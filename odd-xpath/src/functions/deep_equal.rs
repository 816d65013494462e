//! `deep-equal` (Functions and Operators 3.1, 14.2.3).

use odd_runtime::dom::{self, Kind};

use super::Arguments;
use super::sequences::are_equal;
use crate::error::{Error, Result};
use crate::eval::{ITEM_COST, Machine, cost_of_reading};
use crate::value::{Collation, Item, Seq};

pub(super) fn deep_equal<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
) -> Result<Seq<'a>> {
    let collation = args.collation(2)?;

    // A list in place of recursion, since maps and arrays may be deep.
    let mut pending = vec![(args.values[0].clone(), args.values[1].clone())];
    while let Some((left, right)) = pending.pop() {
        if left.len() != right.len() {
            return Ok(false.into());
        }
        machine.spend(cost_of_reading(&left) + cost_of_reading(&right))?;

        for (left, right) in left.iter().zip(right.iter()) {
            let earlier = pending.len();
            if !may_be_equal(left, right, collation, &mut pending)? {
                return Ok(false.into());
            }
            machine.spend((pending.len() - earlier) * ITEM_COST)?;
        }
    }
    Ok(true.into())
}

/// Whether two items are equal, provided that the pairs of values which it adds to `pending` are.
fn may_be_equal<'a>(
    left: &Item<'a>,
    right: &Item<'a>,
    collation: Collation,
    pending: &mut Vec<(Seq<'a>, Seq<'a>)>,
) -> Result<bool> {
    Ok(match (left, right) {
        (Item::Function(_), _) | (_, Item::Function(_)) => {
            return Err(Error::new("FOTY0015", "functions cannot be compared"));
        }
        (Item::Node(left), Item::Node(right)) => are_same_tree(left.dom(), right.dom(), collation)?,
        (Item::Array(left), Item::Array(right)) if left.len() == right.len() => {
            pending.extend(left.members().cloned().zip(right.members().cloned()));
            true
        }
        (Item::Map(left), Item::Map(right)) if left.len() == right.len() => {
            for entry in left.entries() {
                let Some(other) = right.get(&entry.key) else {
                    return Ok(false);
                };
                pending.push((entry.value.clone(), other.clone()));
            }
            true
        }
        (Item::Node(_) | Item::Array(_) | Item::Map(_), _) | (_, Item::Node(_)) => false,
        _ if left.is_nan() => right.is_nan(),
        _ => are_equal(&collation.keyed(left)?, &collation.keyed(right)?),
    })
}

/// Comments and processing instructions inside the nodes do not count.
fn are_same_tree<'a>(
    left: dom::Node<'a>,
    right: dom::Node<'a>,
    collation: Collation,
) -> Result<bool> {
    let content = |node: dom::Node<'a>| {
        node.children()
            .filter(|child| matches!(child.kind(), Kind::Element | Kind::Text))
    };

    // A list in place of recursion, since documents may be deep.
    let mut pairs = vec![(left, right)];
    while let Some((left, right)) = pairs.pop() {
        let is_match = are_alike(left, right, collation)?
            && content(left).count() == content(right).count()
            && have_same_attributes(left, right, collation)?;
        if !is_match {
            return Ok(false);
        }
        pairs.extend(content(left).zip(content(right)));
    }
    Ok(true)
}

fn have_same_attributes(
    left: dom::Node<'_>,
    right: dom::Node<'_>,
    collation: Collation,
) -> Result<bool> {
    for attribute in left.attributes() {
        match right.attribute_node(attribute.namespace(), attribute.local()) {
            Some(other) if are_alike(attribute, other, collation)? => {}
            _ => return Ok(false),
        }
    }
    Ok(left.attributes().len() == right.attributes().len())
}

/// Whether two nodes have the same kind, name and value, whatever they contain.
fn are_alike(left: dom::Node<'_>, right: dom::Node<'_>, collation: Collation) -> Result<bool> {
    Ok(left.kind() == right.kind()
        && left.is(right.namespace(), right.local())
        && collation.key(left.value().into())? == collation.key(right.value().into())?)
}
