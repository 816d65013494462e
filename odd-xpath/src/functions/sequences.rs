//! Functions on sequences (Functions and Operators 2.0, sections 3, 4, 9 and 15).

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::Implied::Item as ContextItem;
use super::deep_equal::deep_equal;
use super::{Arguments, Function, optional};
use crate::ast::Yields::{Anything, Boolean};
use crate::error::{Error, Result};
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Collation, Item, Key, Number, Seq, Type};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("count", 1, 1, Anything, |_, args| {
        Ok(Item::count(args.all(0).len()).into())
    })
    .keeping(&[0])
    .shallow(),
    Function::new("true", 0, 0, Boolean, |_, _| Ok(true.into())),
    Function::new("false", 0, 0, Boolean, |_, _| Ok(false.into())),
    Function::new("boolean", 1, 1, Boolean, |_, args| {
        args.values[0].truth().map(Seq::from)
    })
    .keeping(&[0])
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
    .keeping(&[0])
    .shallow(),
    Function::new("tail", 1, 1, Anything, |machine, args| {
        copy(machine, &[args.all(0).get(1..).unwrap_or_default()])
    })
    .keeping(&[0])
    .shallow(),
    Function::new("subsequence", 2, 3, Anything, |machine, args| {
        let items = args.all(0);
        let range = args.range(items.len())?;
        copy(machine, &[&items[range]])
    })
    .keeping(&[0])
    .shallow(),
    Function::new("insert-before", 3, 3, Anything, insert_before)
        .keeping(&[0, 2])
        .shallow(),
    Function::new("remove", 2, 2, Anything, remove)
        .keeping(&[0])
        .shallow(),
    Function::new("reverse", 1, 1, Anything, reverse)
        .keeping(&[0])
        .shallow(),
    Function::new("unordered", 1, 1, Anything, |_, args| {
        Ok(args.values[0].clone())
    })
    .keeping(&[0])
    .shallow(),
    Function::new(
        "trace",
        1,
        2,
        Anything,
        |_, args| Ok(args.values[0].clone()),
    )
    .keeping(&[0])
    .shallow(),
    Function::new("zero-or-one", 1, 1, Anything, |_, args| {
        counted(args, 0..=1, "FORG0003")
    })
    .keeping(&[0])
    .shallow(),
    Function::new("one-or-more", 1, 1, Anything, |_, args| {
        counted(args, 1..=usize::MAX, "FORG0004")
    })
    .keeping(&[0])
    .shallow(),
    Function::new("exactly-one", 1, 1, Anything, |_, args| {
        counted(args, 1..=1, "FORG0005")
    })
    .keeping(&[0])
    .shallow(),
    Function::new("deep-equal", 2, 3, Boolean, deep_equal)
        .keeping(&[0, 1])
        .shallow(),
    Function::new("error", 0, 3, Anything, error).keeping(&[2]),
];

/// A new sequence of these parts, end to end.
fn copy<'a>(machine: &mut Machine<'a>, parts: &[&[Item<'a>]]) -> Result<Seq<'a>> {
    machine.spend(parts.iter().map(|part| part.len() * ITEM_COST).sum())?;
    Ok(parts.concat().into())
}

fn distinct_values<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = args.collation(1)?;
    let mut seen = HashSet::new();
    let mut numbers = SeenNumbers::among(args.all(0));

    let mut distinct = Vec::new();
    for item in args.all(0) {
        let value = item.atomized();
        let is_new = match value {
            Item::Number(number) => numbers.insert(number)?,
            _ => seen.insert(collation.keyed(&value)?.identity()),
        };
        if is_new {
            distinct.push(value);
        }
    }
    Ok(distinct.into())
}

/// A set of numbers under `eq`. That promotes two numbers to their common type, so each is filed
/// once for each type that it may meet.
struct SeenNumbers<'a> {
    /// One number of each type that occurs.
    samples: Vec<Number>,
    seen: HashSet<SeenNumber<'a>>,
}

#[derive(PartialEq, Eq, Hash)]
struct SeenNumber<'a> {
    own_type: Type,
    /// The type of the numbers that it is filed for.
    other_type: Type,
    promoted: Key<'a>,
}

impl SeenNumbers<'_> {
    fn among(items: &[Item<'_>]) -> Self {
        let mut samples: Vec<Number> = Vec::new();
        for number in items.iter().filter_map(Item::as_number) {
            if samples.iter().all(|sample| sample.kind() != number.kind()) {
                samples.push(number);
            }
        }

        let seen = HashSet::new();
        Self { samples, seen }
    }

    /// Adds a number unless an equal one is there, and says whether it did.
    fn insert(&mut self, number: Number) -> Result<bool> {
        let promoted = |other: Number| -> Result<_> {
            Ok(Key::of(&Item::Number(match number.common_type(other) {
                kind @ (Type::Float | Type::Double) => number.convert(kind)?,
                _ => number,
            })))
        };

        for &other in &self.samples {
            let equal = SeenNumber {
                own_type: other.kind(),
                other_type: number.kind(),
                promoted: promoted(other)?,
            };
            if self.seen.contains(&equal) {
                return Ok(false);
            }
        }

        for &other in &self.samples {
            self.seen.insert(SeenNumber {
                own_type: number.kind(),
                other_type: other.kind(),
                promoted: promoted(other)?,
            });
        }
        Ok(true)
    }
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
    let name = match args.all(0) {
        [Item::QName(name)] => Some(name.clone()),
        _ => None,
    };
    Err(Error::new("FOER0000", message).raised(name.as_deref(), &args.text(1)?))
}

fn index_of<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let collation = args.collation(2)?;
    let wanted = collation.keyed(args.required(1, args.item(1)?)?)?;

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
    let mut positions = Vec::new();
    for (position, item) in (1..).zip(args.all(0)) {
        if are_equal(&collation.keyed(item)?, &wanted) {
            positions.push(Item::count(position));
        }
    }
    Ok(positions.into())
}

/// Like `eq`, but values that cannot be compared are simply unequal.
pub(super) fn are_equal(left: &Item<'_>, right: &Item<'_>) -> bool {
    matches!(left.order(right, false), Ok(Some(Ordering::Equal)))
}
