//! The values that the planner has marked to be computed only once, and the indexes of keys.

use std::iter;
use std::sync::Arc;

use smallvec::SmallVec;

use super::index::{Index, Memo, Selection, SlotInTree, unless_limit};
use super::machine::Frame;
use super::pool::Indexed;
use super::search::is_large;
use super::{Focus, Machine};
use crate::ast::{Expr, Memoized, Uses};
use crate::error::{Error, Result};
use crate::program::Key;
use crate::tree::{Node, Tree};
use crate::value::{Item, Seq};

/// How many earlier results of one path are kept. Each may hold most of the document.
const KEPT_ANCESTORS: usize = 8;

impl<'a> Machine<'a> {
    /// The value of an expression that is the same for all the nodes of a tree.
    pub(super) fn cached(
        &mut self,
        slot: usize,
        expr: &'a Expr,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let tree = match focus.item {
            // A value that depends on no tree is filed under the first.
            _ if !expr.uses.any_of(Uses::ROOT) => 0,
            Some(Item::Node(node)) => node.tree.number,
            _ => return self.eval(expr, focus),
        };

        let key = SlotInTree { slot, tree };
        if let Some(value) = self.cache.get(&key) {
            return value.clone();
        }

        let tree_count = self.trees.len();
        let value = self.eval(expr, focus);
        if !matches!(&value, Ok(items) if self.has_new_nodes(items, tree_count)) {
            self.cache.insert(key, value.clone());
        }
        value
    }

    /// The value of a path that depends on the context node alone.
    pub(super) fn cached_per_ancestor(
        &mut self,
        slot: usize,
        path: &'a Expr,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let from = focus.node()?;
        if !is_large(from) {
            return self.eval(path, focus);
        }

        let kept = self.indexes.per_ancestor.entry(slot).or_default();
        if let Some(selection) = kept.iter().rfind(|selection| selection.from == from) {
            return Ok(selection.nodes.clone());
        }

        // Rules fire in document order, so they do not return to an ancestor that they have left.
        match self.frame.current {
            Some(current) => kept.retain(|selection| selection.from.contains(current)),
            None => kept.clear(),
        }
        kept.truncate(KEPT_ANCESTORS);

        let nodes = self.eval(path, focus)?;
        let kept = self.indexes.per_ancestor.entry(slot).or_default();
        kept.push(Selection {
            from,
            nodes: nodes.clone(),
        });
        Ok(nodes)
    }

    /// Whether a test holds that looks only at the name of the context node.
    pub(super) fn cached_per_name(
        &mut self,
        slot: usize,
        test: &'a Expr,
        focus: Focus<'_, 'a>,
    ) -> Result<bool> {
        let key = match focus.item {
            Some(Item::Node(node)) if node.dom().is_element() => {
                (SlotInTree::new(slot, *node), node.dom().name_id())
            }
            _ => return self.truth(test, focus),
        };
        if let Some(&holds) = self.indexes.names.get(&key) {
            return Ok(holds);
        }

        let holds = self.truth(test, focus)?;
        self.indexes.names.insert(key, holds);
        Ok(holds)
    }

    /// The value of an expression that depends on the context node only through its anchors.
    pub(super) fn memoized(
        &mut self,
        memoized: &'a Memoized,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let mut anchors = SmallVec::<[Seq<'a>; 2]>::new();
        for anchor in &memoized.anchors {
            match unless_limit(self.eval(anchor, focus))? {
                Some(value) => anchors.push(value),
                None => return self.eval(&memoized.body, focus),
            }
        }

        let mut nodes = anchors.iter().flat_map(|anchor| anchor.iter());
        if !nodes.any(|item| item.as_node().is_some_and(is_large)) {
            return self.eval(&memoized.body, focus);
        }

        if let Some(memo) = self.indexes.memos.get(&memoized.slot)
            && iter::zip(&memo.anchors, &anchors).all(|(old, new)| are_same(old, new))
        {
            return Ok(memo.value.clone());
        }

        let tree_count = self.trees.len();
        let value = self.eval(&memoized.body, focus)?;

        if !self.has_new_nodes(&value, tree_count) {
            let memo = Memo {
                anchors,
                value: value.clone(),
            };
            self.indexes.memos.insert(memoized.slot, memo);
        }
        Ok(value)
    }

    /// The nodes that the keys of this name give for each string, in the tree of `node`.
    pub fn key(&mut self, name: &str, node: Node<'a>) -> Result<Arc<Index<'a>>> {
        // The keys of one name share an index, which is filed under the first of them.
        let Some(first) = self.program.keys.iter().position(|key| *key.name == *name) else {
            return Err(Error::new("XTDE1260", format!("there is no key `{name}`")));
        };
        let place = SlotInTree::new(first, node);
        if let Some(index) = self.indexes.keys.get(&place) {
            return Ok(index.clone());
        }

        let all_keys = self.program.keys.iter();
        let keys: Vec<_> = all_keys.filter(|key| *key.name == *name).collect();
        let expressions: Vec<_> = keys
            .iter()
            .flat_map(|key| [&key.nodes.expression.expr, &key.value.expr])
            .collect();

        let index = self.pooled_index(Indexed::Key(first), node.tree, &expressions, |machine| {
            machine.index_key(&keys, node.tree)
        })?;
        Ok(self.indexes.keys.entry(place).or_insert(index).clone())
    }

    fn index_key(&mut self, keys: &[&'a Key], tree: &'a Tree) -> Result<Index<'a>> {
        let mut index = Index::default();
        for node in tree.nodes() {
            for &key in keys {
                let frame = Frame::new(&key.nodes.expression, node);
                if self.within(frame, |machine| machine.matches_here(&key.nodes, node))? {
                    let values = self.evaluate_within(&key.value, node)?;
                    for value in self.atomize(values)?.iter() {
                        index.insert(value.text(), node.id);
                    }
                }
            }
        }
        Ok(index)
    }
}

/// Whether two values of an anchor, which are nodes or names, are the same.
fn are_same<'a>(old: &[Item<'a>], new: &[Item<'a>]) -> bool {
    let is_same = |pair: (&Item<'a>, &Item<'a>)| match pair {
        (Item::Node(old), Item::Node(new)) => old == new,
        (Item::Text(old, _), Item::Text(new, _)) => old == new,
        _ => false,
    };
    old.len() == new.len() && iter::zip(old, new).all(is_same)
}
