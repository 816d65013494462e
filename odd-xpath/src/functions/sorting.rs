//! The order of `sort` and `array:sort` (Functions and Operators 3.1, 16.2.6).

use std::cmp::Ordering;

use super::Arguments;
use super::aggregates::promote;
use crate::error::Result;
use crate::eval::{ITEM_COST, Machine, cost_of_reading};
use crate::value::{Collation, Item, Seq};

/// Sorts values under the collation in the second argument, by the keys that the function in the
/// third gives. Those with equal keys stay in their order.
pub(super) fn sorted<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
    values: impl Iterator<Item = Seq<'a>>,
) -> Result<Vec<Seq<'a>>> {
    let collation = match args.all(1) {
        [] => Collation::Codepoint,
        _ => args.collation(1)?,
    };
    let key_function = args.has(2).then(|| args.function(2, 1)).transpose()?;

    let mut rows = Vec::new();
    for value in values {
        let key = match key_function {
            Some(function) => machine.call_item(function, vec![value.clone()])?,
            None => value.clone(),
        };
        let key = machine.atomize(key)?;
        machine.spend((1 + key.len()) * ITEM_COST + cost_of_reading(&key))?;

        let key = key
            .iter()
            .map(|item| collation.keyed(item))
            .collect::<Result<_>>()?;
        rows.push(Row { key, value });
    }

    // The rows are sorted by the first item of their keys, then each run of equal ones by the
    // second, and so on. So only items that decide something need to be comparable.
    let mut runs = vec![(0..rows.len(), 0)];
    while let Some((range, column)) = runs.pop() {
        let mut start = range.start;
        let run = &mut rows[range];
        sort_by_column(run, column)?;

        for tied in run.chunk_by(|left, right| compare(left, right, column).is_eq()) {
            if tied.len() > 1 && column < tied[0].key.len() {
                runs.push((start..start + tied.len(), column + 1));
            }
            start += tied.len();
        }
    }
    Ok(rows.into_iter().map(|row| row.value).collect())
}

struct Row<'a> {
    key: Vec<Item<'a>>,
    value: Seq<'a>,
}

fn sort_by_column(rows: &mut [Row<'_>], column: usize) -> Result<()> {
    // Sorting needs a total order, which items have if they are all of one ordered type.
    let mut items: Vec<_> = rows
        .iter_mut()
        .filter_map(|row| row.key.get_mut(column))
        .collect();
    if let [first, others @ ..] = &items[..] {
        for other in others {
            // Equal values need no order.
            if first.order(other, false)? != Some(Ordering::Equal) {
                first.order(other, true)?;
            }
        }
    }
    promote(&mut items)?;

    rows.sort_by(|left, right| compare(left, right, column));
    Ok(())
}

/// A key that has ended comes first, and NaN before every other number.
fn compare<'a>(left: &Row<'a>, right: &Row<'a>, column: usize) -> Ordering {
    match (left.key.get(column), right.key.get(column)) {
        (Some(left), Some(right)) => match left.order(right, false) {
            Ok(Some(order)) => order,
            _ => right.is_nan().cmp(&left.is_nan()),
        },
        (left, right) => left.is_some().cmp(&right.is_some()),
    }
}
