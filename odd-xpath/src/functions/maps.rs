//! Functions on maps (Functions and Operators 3.1, 17.1).

use super::{Arguments, Function};
use crate::ast::Yields::{Anything, Boolean, NoNumber};
use crate::error::{Error, Result};
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Item, Map, Seq};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("map:size", 1, 1, Anything, |_, args| {
        Ok(Item::count(args.map(0)?.len()).into())
    })
    .keeping(&[0]),
    Function::new("map:keys", 1, 1, Anything, |machine, args| {
        let map = args.map(0)?;
        machine.spend(map.len() * ITEM_COST)?;
        Ok(map.entries().iter().map(|it| it.key.clone()).collect())
    })
    .keeping(&[0]),
    Function::new("map:contains", 2, 2, Boolean, |_, args| {
        Ok(args.map(0)?.get(args.required_item(1)?).is_some().into())
    })
    .keeping(&[0]),
    Function::new("map:get", 2, 2, Anything, |_, args| {
        Ok(args
            .map(0)?
            .get(args.required_item(1)?)
            .cloned()
            .unwrap_or_default())
    })
    .keeping(&[0]),
    Function::new("map:entry", 2, 2, NoNumber, |machine, args| {
        let mut map = Map::default();
        machine.put(&mut map, args.required_item(0)?, args.values[1].clone())?;
        machine.compound(map)
    })
    .keeping(&[1])
    .shallow(),
    Function::new("map:put", 3, 3, NoNumber, |machine, args| {
        let mut map = Map::clone(args.map(0)?);
        machine.put(&mut map, args.required_item(1)?, args.values[2].clone())?;
        machine.compound(map)
    })
    .keeping(&[0, 2])
    .shallow(),
    Function::new("map:remove", 2, 2, NoNumber, remove).keeping(&[0]),
    Function::new("map:merge", 1, 2, NoNumber, merge).keeping(&[0, 1]),
    Function::new("map:find", 2, 2, NoNumber, |machine, args| {
        let mut found = Vec::new();
        find(machine, args.all(0), args.required_item(1)?, &mut found)?;
        machine.array(found)
    })
    .keeping(&[0]),
    Function::new("map:for-each", 2, 2, Anything, for_each).keeping(&[0, 1]),
];

fn remove<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let mut map = Map::clone(args.map(0)?);
    for key in args.all(1) {
        machine.spend(ITEM_COST)?;
        map.remove(key);
    }
    machine.compound(map)
}

fn merge<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    const POLICIES: [&str; 5] = ["reject", "use-first", "use-last", "use-any", "combine"];

    let options = args.options(1)?;
    let duplicates = options.choice(machine, "duplicates", &POLICIES)?;

    // The first map is not copied entry by entry, so adding to it again and again stays cheap.
    let mut maps = args.all(0).iter();
    let mut merged = match maps.next() {
        Some(first) => Map::clone(args.map_of(0, first)?),
        None => Map::default(),
    };

    // The later values of a key are joined only at the end, so that each is copied once.
    let mut repeated = Map::default();
    let mut groups: Vec<Vec<Seq<'a>>> = Vec::new();

    for map in maps {
        let map = args.map_of(0, map)?;
        machine.spend(map.len() * ITEM_COST)?;

        for entry in map.entries() {
            let value = entry.value.clone();
            match (merged.get(&entry.key), duplicates) {
                (None, _) | (_, Some("use-last")) => machine.put(&mut merged, &entry.key, value)?,
                (_, Some("reject")) => {
                    let message = format!("two maps have {} as a key", entry.key.describe());
                    return Err(Error::new("FOJS0003", message));
                }
                (Some(first), Some("combine")) => match group_number(&repeated, &entry.key) {
                    Some(number) => groups[number - 1].push(value),
                    None => {
                        groups.push(vec![first.clone(), value]);
                        repeated.insert(&entry.key, Item::count(groups.len()).into());
                    }
                },
                _ => {}
            }
        }
    }

    for (entry, group) in repeated.entries().into_iter().zip(groups) {
        let combined = machine.flat_map(group, |_, value| Ok(value))?;
        machine.put(&mut merged, &entry.key, combined)?;
    }
    machine.compound(merged)
}

/// The number from 1 that a map has for a key.
fn group_number<'a>(numbers: &Map<'a>, key: &Item<'a>) -> Option<usize> {
    numbers.get(key)?.first()?.as_number()?.as_position()
}

/// Gathers the values for `key` in all the maps among `items` and inside them.
fn find<'a>(
    machine: &mut Machine<'a>,
    items: &[Item<'a>],
    key: &Item<'a>,
    found: &mut Vec<Seq<'a>>,
) -> Result<()> {
    machine.spend(ITEM_COST + items.len())?;

    for item in items {
        match item {
            Item::Array(array) => {
                for member in array.members() {
                    find(machine, member, key, found)?;
                }
            }
            Item::Map(map) => {
                found.extend(map.get(key).cloned());
                for entry in map.entries() {
                    find(machine, &entry.value, key, found)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn for_each<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let map = args.map(0)?;
    let action = args.function(1, 2)?;

    machine.flat_map(map.entries(), |machine, entry| {
        machine.call_item(action, vec![entry.key.clone().into(), entry.value.clone()])
    })
}
