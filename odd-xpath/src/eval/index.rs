//! The indexes that a run builds as it goes. `search`, `cache` and `matching` fill and use them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::error::Result;
use crate::tree::{Ids, Node};
use crate::value::{Item, List, Seq, Text};

#[derive(Default)]
pub(super) struct Indexes<'a> {
    /// For a step with a lookup: node ids by the value of its key.
    pub(super) steps: FxHashMap<SlotInTree, Arc<Index<'a>>>,
    /// For a filter or a `some` with a lookup, by slot: the sequence that was last searched.
    pub(super) lists: FxHashMap<usize, SearchedList<'a>>,
    /// For a filter with a lookup, by slot: the sequence of nodes of a pooled file that was last searched.
    pub(super) pooled_lists: FxHashMap<usize, PooledList<'a>>,
    /// For a step with a prefilter: the nodes that pass it. `None` until the step is taken twice.
    pub(super) prefilters: FxHashMap<SlotInTree, Option<Ids>>,
    /// By slot: what a path found from the ancestors of the node that a rule fires on.
    pub(super) per_ancestor: FxHashMap<usize, Vec<Selection<'a>>>,
    /// By slot: the last value of an expression that depends only on its anchors.
    pub(super) memos: FxHashMap<usize, Memo<'a>>,
    /// For a test of names, and the number of a name in the tree: whether it holds.
    pub(super) names: FxHashMap<(SlotInTree, u32), bool>,
    /// For a step with a lookup: whether it has been taken before.
    pub(super) taken_steps: FxHashSet<SlotInTree>,
    /// For a step in a pattern, whose address serves as the slot, and the id of a large node: whether
    /// the step's conditions hold for it.
    pub(super) conditions: FxHashMap<(SlotInTree, u32), bool>,
    /// For an `xsl:key`, whose place in the program serves as the slot: node ids by value.
    pub(super) keys: FxHashMap<SlotInTree, Arc<Index<'a>>>,
    /// By the address of a step in a pattern, and the magnitude of a parent's size: what the step
    /// found when it was last taken.
    pub(super) siblings: FxHashMap<(usize, u32), Selection<'a>>,
}

/// The key of something that is computed once for each tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SlotInTree {
    pub(super) slot: usize,
    /// The number of the tree.
    pub(super) tree: usize,
}

impl SlotInTree {
    /// The slot in the tree of `node`.
    pub(super) fn new(slot: usize, node: Node<'_>) -> Self {
        Self {
            slot,
            tree: node.tree.number,
        }
    }
}

/// What a step or a path selected from one node.
pub(super) struct Selection<'a> {
    pub(super) from: Node<'a>,
    pub(super) nodes: Seq<'a>,
}

pub(super) struct Memo<'a> {
    /// The values that the anchors had.
    pub(super) anchors: SmallVec<[Seq<'a>; 2]>,
    pub(super) value: Seq<'a>,
}

pub(super) struct SearchedList<'a> {
    pub(super) list: Rc<List<'a>>,
    /// The positions in it. `None` until it is searched a second time.
    pub(super) index: Option<Rc<Index<'a>>>,
}

pub(super) struct PooledList<'a> {
    pub(super) list: Rc<List<'a>>,
    /// Node ids, of which the list has only some. `None` if the pool cannot index this list.
    pub(super) index: Option<Arc<Index<'a>>>,
}

/// Numbers, which are node ids or positions in a sequence, by the string values of their keys.
#[derive(Default)]
pub struct Index<'a> {
    by_string: HashMap<Cow<'a, str>, SmallVec<[u32; 4]>>,
    /// Those whose key is an error or not a string, which are candidates for every probe.
    others: Vec<u32>,
}

impl<'a> Index<'a> {
    /// Numbers must come in ascending order.
    pub(super) fn insert(&mut self, key: Text<'a>, number: u32) {
        let key = match key {
            Text::Borrowed(text) => Cow::Borrowed(text),
            Text::Shared(text) => Cow::Owned(String::from(&*text)),
        };

        let numbers = self.by_string.entry(key).or_default();
        if numbers.last() != Some(&number) {
            numbers.push(number);
        }
    }

    /// The same index, with its own copies of the keys.
    pub(super) fn into_owned(self) -> Index<'static> {
        let entries = self.by_string.into_iter();
        let owned = entries.map(|(key, numbers)| (Cow::Owned(key.into_owned()), numbers));

        Index {
            by_string: owned.collect(),
            others: self.others,
        }
    }

    pub fn get(&self, key: &str) -> &[u32] {
        self.by_string.get(key).map_or(&[], |numbers| numbers)
    }

    /// Files a number under the outcome of evaluating its key.
    pub(super) fn add(&mut self, keys: Result<Seq<'a>>, number: u32) -> Result<()> {
        match unless_limit(keys)? {
            Some(keys) if are_strings(&keys) => {
                for key in keys.iter() {
                    self.insert(key.text(), number);
                }
            }
            _ => self.others.push(number),
        }
        Ok(())
    }

    /// The ascending numbers that may match one of `probes`.
    pub(super) fn candidates(&self, probes: &[Item<'a>]) -> Cow<'_, [u32]> {
        if let [probe] = probes
            && self.others.is_empty()
        {
            return self.get(&probe.text()).into();
        }

        let mut all = self.others.clone();
        for probe in probes {
            all.extend(self.get(&probe.text()));
        }
        all.sort_unstable();
        all.dedup();
        all.into()
    }
}

pub(super) fn are_strings(items: &[Item<'_>]) -> bool {
    items.iter().all(Item::is_text)
}

/// Drops any error but a limit. Evaluation without the index will meet it again if it matters.
pub(super) fn unless_limit<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_limit() => Err(error),
        other => Ok(other.ok()),
    }
}
