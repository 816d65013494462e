//! Functions on arrays (Functions and Operators 3.1, 17.3).

use super::higher_order::{fold_left, fold_right, holds_for};
use super::sorting::sorted;
use super::{Arguments, Function, Run};
use crate::ast::Yields::{Anything, NoNumber};
use crate::error::{Error, Result};
use crate::eval::Machine;
use crate::value::{Array, Item, Seq, Type};

/// A function that makes an array, and counts the cost of that itself.
const fn making(name: &'static str, fewest: usize, most: usize, run: Run) -> Function {
    Function::new(name, fewest, most, NoNumber, run).shallow()
}

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("array:size", 1, 1, Anything, |_, args| {
        Ok(Item::count(args.array(0)?.len()).into())
    })
    .keeping(&[0]),
    Function::new("array:get", 2, 2, Anything, |_, args| {
        args.array(0)?.get(args.integer(1)?).cloned()
    })
    .keeping(&[0]),
    Function::new("array:head", 1, 1, Anything, |_, args| {
        args.array(0)?.get(1).cloned()
    })
    .keeping(&[0]),
    Function::new("array:flatten", 1, 1, Anything, |machine, args| {
        machine.flatten(args.values[0].clone())
    })
    .keeping(&[0])
    .shallow(),
    Function::new("array:fold-left", 3, 3, Anything, |machine, args| {
        fold_left(machine, args, args.array(0)?.members().cloned())
    })
    .keeping(&[0, 1, 2])
    .shallow(),
    Function::new("array:fold-right", 3, 3, Anything, |machine, args| {
        fold_right(machine, args, args.array(0)?.members().cloned())
    })
    .keeping(&[0, 1, 2])
    .shallow(),
    making("array:tail", 1, 1, |machine, args| {
        let array = args.array(0)?;
        machine.compound(array.slice(array.index(1)? + 1..array.len()))
    })
    .keeping(&[0]),
    making("array:put", 3, 3, |machine, args| {
        let mut array = args.array(0)?.clone();
        array.set(array.index(args.integer(1)?)?, args.values[2].clone());
        machine.compound(array)
    })
    .keeping(&[0, 2]),
    making("array:append", 2, 2, |machine, args| {
        let mut array = args.array(0)?.clone();
        array.push(args.values[1].clone());
        machine.compound(array)
    })
    .keeping(&[0, 1]),
    making("array:reverse", 1, 1, |machine, args| {
        machine.array(args.array(0)?.members().rev().cloned())
    })
    .keeping(&[0]),
    making("array:sort", 1, 3, |machine, args| {
        let members = sorted(machine, args, args.array(0)?.members().cloned())?;
        machine.array(members)
    })
    .keeping(&[0, 2]),
    making("array:subarray", 2, 3, subarray).keeping(&[0]),
    making("array:remove", 2, 2, remove).keeping(&[0]),
    making("array:insert-before", 3, 3, insert_before).keeping(&[0, 2]),
    making("array:join", 1, 1, join).keeping(&[0]),
    making("array:for-each", 2, 2, for_each).keeping(&[0, 1]),
    making("array:filter", 2, 2, filter).keeping(&[0, 1]),
    making("array:for-each-pair", 3, 3, for_each_pair).keeping(&[0, 1, 2]),
];

/// How many members come before a position from 1, which may be just past the last.
fn members_before(array: &Array<'_>, position: i128) -> Result<usize> {
    if position == array.len() as i128 + 1 {
        Ok(array.len())
    } else {
        array.index(position)
    }
}

fn subarray<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let array = args.array(0)?;
    let position = args.integer(1)?;
    let start = members_before(array, position)?;
    if !args.has(2) {
        return machine.compound(array.slice(start..array.len()));
    }

    let length = args.integer(2)?;
    if length < 0 {
        let message = format!("a part of an array cannot have the length {length}");
        return Err(Error::new("FOAY0002", message));
    }
    let end = members_before(array, position.saturating_add(length))?;
    machine.compound(array.slice(start..end))
}

fn remove<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let array = args.array(0)?;
    machine.spend(array.len() + args.all(1).len())?;

    let mut members: Vec<_> = array.members().map(Some).collect();
    for item in args.all(1) {
        if let Item::Number(position) = args.convert(1, item, Type::Integer)? {
            members[array.index(position.truncated()?)?] = None;
        }
    }
    machine.array(members.into_iter().flatten().cloned())
}

fn insert_before<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let array = args.array(0)?;
    let index = members_before(array, args.integer(1)?)?;

    let mut members: Vec<_> = array.members().cloned().collect();
    members.insert(index, args.values[2].clone());
    machine.array(members)
}

fn join<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    // The first array is not copied member by member, so adding to it again and again stays cheap.
    let mut arrays = args.all(0).iter();
    let mut joined = match arrays.next() {
        Some(first) => args.array_of(0, first)?.clone(),
        None => Array::default(),
    };

    for array in arrays {
        machine.spend(1)?;
        for member in args.array_of(0, array)?.members() {
            machine.push(&mut joined, member.clone())?;
        }
    }
    machine.compound(joined)
}

fn for_each<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let action = args.function(1, 1)?;

    let mut results = Vec::new();
    for member in args.array(0)?.members() {
        results.push(machine.call_item(action, vec![member.clone()])?);
    }
    machine.array(results)
}

fn filter<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let test = args.function(1, 1)?;

    let mut kept = Vec::new();
    for member in args.array(0)?.members() {
        if holds_for(machine, test, member.clone())? {
            kept.push(member.clone());
        }
    }
    machine.array(kept)
}

fn for_each_pair<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let action = args.function(2, 2)?;

    let mut results = Vec::new();
    for (left, right) in args.array(0)?.members().zip(args.array(1)?.members()) {
        results.push(machine.call_item(action, vec![left.clone(), right.clone()])?);
    }
    machine.array(results)
}
