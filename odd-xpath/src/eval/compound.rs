//! Builds maps and arrays, looks into them, and atomizes them (XPath 3.1, 3.11).

use odd_runtime::Setting;

use super::{Focus, ITEM_COST, Machine, cost_of_reading};
use crate::ast::{Expr, Operands};
use crate::error::{Error, Result};
use crate::value::{Array, Item, Map, Number, Seq, Type};

/// The steps that it costs to put an entry in a map or a member in an array.
const ENTRY_COST: usize = 4 * ITEM_COST;
/// The steps that it costs to make a map, an array or a function, or a changed copy of one.
const COMPOUND_COST: usize = 8 * ITEM_COST;

/// How deep values may nest for each level of `max_xpath_depth`.
const NESTING_PER_LEVEL: usize = 10;
/// How deep they may nest however high that limit is.
const MAX_NESTING: usize = 100_000;

impl<'a> Machine<'a> {
    /// A new map, array or function as a value. Every one passes here, so that none nests too deep
    /// for the recursion that reads or drops it.
    pub(crate) fn compound(&mut self, item: impl Into<Item<'a>>) -> Result<Seq<'a>> {
        let item = item.into();
        self.spend(COMPOUND_COST)?;
        self.allow_nesting(item.depth())?;
        Ok(item.into())
    }

    /// Refuses values that nest deeper than the limit.
    pub(crate) fn allow_nesting(&self, depth: usize) -> Result<()> {
        let levels = self.program.limits.max_xpath_depth;
        let limit = levels.saturating_mul(NESTING_PER_LEVEL).min(MAX_NESTING);
        if depth > limit {
            let message =
                format!("maps, arrays or functions are nested more than {limit} levels deep");
            return Err(Error::limit(message, Setting::MaxXpathDepth));
        }
        Ok(())
    }

    pub(crate) fn array(&mut self, members: impl IntoIterator<Item = Seq<'a>>) -> Result<Seq<'a>> {
        let mut array = Array::default();
        for member in members {
            self.push(&mut array, member)?;
        }
        self.compound(array)
    }

    /// Adds a member to an array that is being built, and counts the work.
    pub(crate) fn push(&mut self, array: &mut Array<'a>, member: Seq<'a>) -> Result<()> {
        self.spend(ENTRY_COST)?;
        array.push(member);
        Ok(())
    }

    /// Puts an entry in a map that is being built, and counts the work.
    pub(crate) fn put(&mut self, map: &mut Map<'a>, key: &Item<'a>, value: Seq<'a>) -> Result<()> {
        self.spend(ENTRY_COST + cost_of_reading(std::slice::from_ref(key)))?;
        map.insert(key, value);
        Ok(())
    }

    /// `[a, b]`
    #[inline(never)]
    pub(super) fn square_array(
        &mut self,
        members: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let members = self.eval_each(members, focus)?;
        self.array(members)
    }

    /// `map { a: b }`
    #[inline(never)]
    pub(super) fn map_constructor(
        &mut self,
        entries: &'a [Operands],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let mut map = Map::default();

        for Operands { left, right } in entries {
            let key = self.eval(left, focus)?;
            let key = self.only_key(key)?;
            if map.get(&key).is_some() {
                let message = format!("the map has {} as a key twice", key.describe());
                return Err(Error::new("XQDY0137", message));
            }

            let value = self.eval(right, focus)?;
            self.put(&mut map, &key, value)?;
        }
        self.compound(map)
    }

    /// The one atomic value that a key must be.
    pub(super) fn only_key(&mut self, key: Seq<'a>) -> Result<Item<'a>> {
        match self.atomize(key)?.at_most_one(|| "a key".to_owned())? {
            Some(key) => Ok(key.atomized()),
            None => Err(Error::wrong_type("a key must not be an empty sequence")),
        }
    }

    /// `left?(right)`
    #[inline(never)]
    pub(super) fn lookup(
        &mut self,
        operands: &'a Operands,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let containers = self.eval(&operands.left, focus)?;
        if containers.is_empty() {
            return Ok(Seq::Empty);
        }
        let keys = self.eval(&operands.right, focus)?;
        let keys = self.atomize(keys)?;

        self.flat_map(containers.iter(), |machine, container| {
            if !matches!(container, Item::Map(_) | Item::Array(_)) {
                return Err(not_a_container(container));
            }
            machine.spend(1)?;
            machine.flat_map(keys.iter(), |machine, key| machine.get(container, key))
        })
    }

    /// What a map or an array has for one key.
    pub(super) fn get(&mut self, container: &Item<'a>, key: &Item<'a>) -> Result<Seq<'a>> {
        self.spend(cost_of_reading(std::slice::from_ref(key)))?;

        match container {
            Item::Map(map) => Ok(map.get(key).cloned().unwrap_or_default()),
            Item::Array(array) => match key.converted(Type::Integer)? {
                Some(Item::Number(Number::Integer(position, _))) => array.get(position).cloned(),
                _ => Err(Error::wrong_type(format!(
                    "a position in an array must be an integer, not {}",
                    key.describe()
                ))),
            },
            other => Err(not_a_container(other)),
        }
    }

    /// `containers?*`
    #[inline(never)]
    pub(super) fn lookup_all(&mut self, containers: &[Item<'a>]) -> Result<Seq<'a>> {
        self.flat_map(containers, |machine, container| match container {
            Item::Map(map) => {
                machine.spend(map.len() * ITEM_COST)?;
                machine.flat_map(map.entries(), |_, entry| Ok(entry.value.clone()))
            }
            Item::Array(array) => {
                machine.spend(array.len())?;
                machine.flat_map(array.members(), |_, member| Ok(member.clone()))
            }
            other => Err(not_a_container(other)),
        })
    }

    /// Replaces arrays by the typed values of their members, and refuses maps and other functions
    /// (XPath 3.1, 2.4.2). Nodes may remain, since a node reads as its typed value.
    #[inline]
    pub fn atomize(&mut self, value: Seq<'a>) -> Result<Seq<'a>> {
        if value.has_functions() {
            self.atomize_functions(value)
        } else {
            Ok(value)
        }
    }

    #[cold]
    fn atomize_functions(&mut self, value: Seq<'a>) -> Result<Seq<'a>> {
        let items = self.flatten(value)?;
        if let Some(function) = items.iter().find(|item| item.is_function()) {
            return Err(function.not_atomic());
        }

        self.spend(cost_of_reading(&items))?;
        Ok(items.iter().map(Item::atomized).collect())
    }

    /// Replaces each array by its members, at any depth.
    pub fn flatten(&mut self, value: Seq<'a>) -> Result<Seq<'a>> {
        if !value.has_functions() {
            return Ok(value);
        }

        let mut flat = Vec::new();
        self.flatten_into(&value, &mut flat)?;
        Ok(flat.into())
    }

    fn flatten_into(&mut self, items: &[Item<'a>], flat: &mut Vec<Item<'a>>) -> Result<()> {
        self.spend(1 + items.len() * ITEM_COST)?;

        for item in items {
            if let Item::Array(array) = item {
                for member in array.members() {
                    self.flatten_into(member, flat)?;
                }
            } else {
                flat.push(item.clone());
            }
        }
        Ok(())
    }
}

fn not_a_container(item: &Item<'_>) -> Error {
    let found = item.describe();
    Error::wrong_type(format!("`?` looks into a map or an array, not {found}"))
}
