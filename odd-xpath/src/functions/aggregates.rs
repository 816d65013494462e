//! `min`, `max`, `sum` and `avg` (Functions and Operators 2.0, 15.4).

use std::cmp::Ordering;

use super::{Arguments, Function, optional};
use crate::ast::Yields::Anything;
use crate::error::Result;
use crate::eval::Machine;
use crate::value::{Item, Operator, Seq, Type, calculate};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("min", 1, 2, Anything, |_, args| {
        extreme(args, Ordering::Less)
    }),
    Function::new("max", 1, 2, Anything, |_, args| {
        extreme(args, Ordering::Greater)
    }),
    Function::new("sum", 1, 2, Anything, sum),
    Function::new("avg", 1, 1, Anything, average),
];

/// Gives all the numbers their least common type.
pub(super) fn promote(values: &mut [&mut Item<'_>]) -> Result<()> {
    let is_present = |kind: &Type| values.iter().any(|value| value.atomic_type() == *kind);
    let Some(kind) = [Type::Double, Type::Float].into_iter().find(is_present) else {
        return Ok(());
    };

    for value in values {
        if let Item::Number(_) = value {
            **value = value.cast(kind)?;
        }
    }
    Ok(())
}

/// The values that an aggregate works on: an untyped one is a double.
fn typed_values<'a>(args: Arguments<'_, 'a>) -> Result<Vec<Item<'a>>> {
    let typed = |item: &Item<'a>| match item.atomic_type() {
        Type::Untyped if args.is_legacy => Ok(Item::double(item.to_double())),
        _ => item.untyped_as(Type::Double),
    };
    args.all(0).iter().map(typed).collect()
}

/// The least or the greatest value, as `better` says, or NaN if that is among them.
fn extreme<'a>(args: Arguments<'_, 'a>, better: Ordering) -> Result<Seq<'a>> {
    let collation = args.collation(1)?;
    let mut values = typed_values(args)?;
    promote(&mut values.iter_mut().collect::<Vec<_>>())?;

    let Some(mut best) = values.first() else {
        return Ok(Seq::Empty);
    };
    // The first value is compared with itself too, which fails if its type has no order.
    for value in &values {
        let order = collation
            .keyed(value)?
            .order(&collation.keyed(best)?, true)?;
        if order == Some(better) || value.is_nan() {
            best = value;
        }
    }

    // A URI among strings is promoted to a string.
    let is_string = |value: &Item<'_>| value.atomic_type().is(Type::String);
    if best.atomic_type() == Type::AnyUri && values.iter().any(is_string) {
        return Ok(Item::string(best.text()).into());
    }
    Ok(best.clone().into())
}

fn sum<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    match total(args)? {
        Some(total) => Ok(total.into()),
        // The second argument is the sum of no values.
        None if args.has(1) => optional(args.item(1)?.map(Item::atomized)),
        None => Ok(Item::integer(0).into()),
    }
}

fn average<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let Some(total) = total(args)? else {
        return Ok(Seq::Empty);
    };
    let count = Item::count(args.all(0).len());
    calculate(&total, Operator::Divide, &count).map(Seq::from)
}

/// The sum of the first argument; `None` if it is an empty sequence.
fn total<'a>(args: Arguments<'_, 'a>) -> Result<Option<Item<'a>>> {
    let mut total = None;

    for value in typed_values(args)? {
        let kind = value.atomic_type();
        let can_be_added = kind.is(Type::Numeric)
            || matches!(kind, Type::YearMonthDuration | Type::DayTimeDuration);
        if !can_be_added {
            return Err(args.wrong_type(0, &"numbers or durations", &value));
        }

        total = Some(match total {
            Some(total) => calculate(&total, Operator::Add, &value)?,
            None => value,
        });
    }
    Ok(total)
}
