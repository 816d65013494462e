//! Sequences, which allocate only for two items or more.

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::ops::Deref;
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Item, Text};
use crate::error::{Error, Result};
use crate::tree::Node;

/// Ascending positions or node ids, by string value. The keys come from documents, so this uses the
/// standard hasher, which resists flooding.
pub(super) type StringIndex<'a> = HashMap<Text<'a>, SmallVec<[u32; 4]>>;

/// A sequence that is cheap to clone.
#[derive(Clone, Default)]
pub enum Seq<'a> {
    #[default]
    Empty,
    One(Item<'a>),
    Many(Rc<List<'a>>),
}

/// Two items or more.
pub struct List<'a> {
    items: Vec<Item<'a>>,
    was_searched: Cell<bool>,
    /// That of its deepest item.
    depth: OnceCell<u32>,
    /// `None` inside if some item does not compare as a string.
    index: OnceCell<Option<StringIndex<'a>>>,
}

impl<'a> Seq<'a> {
    /// Shorter sequences are scanned faster than they are indexed.
    pub const WORTH_INDEXING: usize = 16;

    /// The nodes in document order, each once.
    pub fn of_nodes(mut nodes: Vec<Node<'a>>) -> Self {
        nodes.sort();
        nodes.dedup();
        nodes.into_iter().map(Item::Node).collect()
    }

    /// The positions of the items by value. Only a long sequence of strings has them, and only from
    /// the second time that it is asked.
    pub fn index(&self) -> Option<&StringIndex<'a>> {
        let Self::Many(list) = self else { return None };
        if list.items.len() < Self::WORTH_INDEXING || !list.was_searched.replace(true) {
            return None;
        }

        let build = || {
            let mut index = StringIndex::with_capacity(list.items.len());
            for (position, item) in (0..).zip(&list.items) {
                index.entry(item.as_text()?).or_default().push(position);
            }
            Some(index)
        };
        list.index.get_or_init(build).as_ref()
    }

    /// The [depth](Item::depth) of its deepest item.
    pub(crate) fn depth(&self) -> usize {
        let deepest = || self.iter().map(Item::depth).max().unwrap_or(0);
        match self {
            Self::Many(list) => *list.depth.get_or_init(|| deepest() as u32) as usize,
            _ => deepest(),
        }
    }

    /// Whether any item is a map, an array or another function.
    #[inline]
    pub(crate) fn has_functions(&self) -> bool {
        match self {
            Self::Empty => false,
            Self::One(item) => item.is_function(),
            Self::Many(_) => self.depth() > 0,
        }
    }

    /// The effective boolean value (XPath 2.0, 2.4.3).
    pub fn truth(&self) -> Result<bool> {
        match &**self {
            [] => Ok(false),
            [Item::Node(_), ..] => Ok(true),
            [Item::Boolean(value)] => Ok(*value),
            [Item::Text(text, _)] => Ok(!text.is_empty()),
            [Item::Number(number)] => Ok(number.truth()),
            [other] => {
                let message = format!("{} is neither true nor false", other.describe());
                Err(Error::new("FORG0006", message))
            }
            items => {
                let count = items.len();
                let message = format!("a sequence of {count} values is neither true nor false");
                Err(Error::new("FORG0006", message))
            }
        }
    }

    /// The only item, if there is one. `what` names the sequence in the error for more.
    pub fn at_most_one(&self, what: impl FnOnce() -> String) -> Result<Option<&Item<'a>>> {
        let count = self.len();
        if count > 1 {
            let message = format!("{} must be one item, but is a sequence of {count}", what());
            return Err(Error::wrong_type(message));
        }
        Ok(self.first())
    }
}

impl<'a> Deref for Seq<'a> {
    type Target = [Item<'a>];

    #[inline]
    fn deref(&self) -> &[Item<'a>] {
        match self {
            Self::Empty => &[],
            Self::One(item) => std::slice::from_ref(item),
            Self::Many(list) => &list.items,
        }
    }
}

impl<'a> From<Vec<Item<'a>>> for Seq<'a> {
    fn from(mut items: Vec<Item<'a>>) -> Self {
        if items.len() < 2 {
            return items.pop().into();
        }
        Self::Many(Rc::new(List {
            items,
            was_searched: Cell::new(false),
            depth: OnceCell::new(),
            index: OnceCell::new(),
        }))
    }
}

impl<'a> FromIterator<Item<'a>> for Seq<'a> {
    fn from_iter<I: IntoIterator<Item = Item<'a>>>(items: I) -> Self {
        let mut items = items.into_iter();
        let Some(first) = items.next() else {
            return Self::Empty;
        };
        let Some(second) = items.next() else {
            return Self::One(first);
        };

        let all: Vec<_> = [first, second].into_iter().chain(items).collect();
        all.into()
    }
}

impl<'a> From<Option<Item<'a>>> for Seq<'a> {
    fn from(item: Option<Item<'a>>) -> Self {
        item.map_or(Self::Empty, Self::One)
    }
}

impl<'a> From<Item<'a>> for Seq<'a> {
    fn from(item: Item<'a>) -> Self {
        Self::One(item)
    }
}

impl From<bool> for Seq<'_> {
    fn from(value: bool) -> Self {
        Self::One(Item::Boolean(value))
    }
}
