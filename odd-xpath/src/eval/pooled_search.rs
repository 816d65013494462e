//! Answers a filter such as `$persons[@xml:id = $ref]` from an index that the pool keeps.
//!
//! The sequence is made anew for each checked document, and may differ. So the index is not of its
//! positions, but of all the nodes in the file that have the names of its nodes.

use std::rc::Rc;
use std::sync::Arc;

use super::index::{Index, PooledList};
use super::pool::{Indexed, NodeName};
use super::search::Search;
use super::{Focus, Machine};
use crate::ast::Predicates;
use crate::error::Result;
use crate::tree::Node;
use crate::value::{Item, Seq};

/// A sequence with nodes of more names than this is most of its file, and gets no shared index.
const MAX_NAMES: usize = 64;

impl<'a> Machine<'a> {
    /// `items` without some that cannot pass the predicates; `None` if the pool is of no use.
    pub(super) fn narrow_by_pool(
        &mut self,
        predicates: &'a Predicates,
        items: &Seq<'a>,
    ) -> Result<Option<Seq<'a>>> {
        let Seq::Many(list) = items else {
            return Ok(None);
        };
        let is_pooled = |node: &Node<'_>| self.pooled.contains_key(&node.tree.number);
        let Some(first) = items.first().and_then(Item::as_node).filter(is_pooled) else {
            return Ok(None);
        };
        if items.len() < Seq::WORTH_INDEXING {
            return Ok(None);
        }
        let Some(search) = self.search(predicates.lookup, &predicates.list, Focus::ABSENT)? else {
            return Ok(None);
        };

        let index = match self.indexes.pooled_lists.get(&search.slot) {
            Some(last) if Rc::ptr_eq(&last.list, list) => last.index.clone(),
            _ => {
                let index = self.index_for_list(&search, first, items)?;
                let searched = PooledList {
                    list: list.clone(),
                    index: index.clone(),
                };
                self.indexes.pooled_lists.insert(search.slot, searched);
                index
            }
        };
        let Some(index) = index else {
            return Ok(None);
        };

        let mut found = Vec::new();
        for &id in index.candidates(&search.probes).iter() {
            let node = first.tree.node(id);
            if items
                .binary_search_by_key(&Some(node), Item::as_node)
                .is_ok()
            {
                found.push(Item::Node(node));
            }
        }
        Ok(Some(found.into()))
    }

    fn index_for_list(
        &mut self,
        search: &Search<'a>,
        first: Node<'a>,
        items: &[Item<'a>],
    ) -> Result<Option<Arc<Index<'a>>>> {
        let Some(names) = names_in(first, items).filter(|_| search.key.is_self_contained()) else {
            return Ok(None);
        };

        let indexed = Indexed::Filter(search.slot, names.clone());
        let index = self.pooled_index(indexed, first.tree, &[search.key], |machine| {
            let has_name = |node: &Node<'_>| names.contains(&NodeName::of(node.dom()));

            let mut index = Index::default();
            for node in first.tree.nodes().filter(has_name) {
                let keys = machine.eval(search.key, Focus::on(&Item::Node(node)));
                index.add(keys, node.id)?;
            }
            Ok(index)
        })?;
        Ok(Some(index))
    }
}

/// The names of `items`, each once; `None` unless they are nodes of the tree of `first`, in document
/// order.
fn names_in(first: Node<'_>, items: &[Item<'_>]) -> Option<Vec<NodeName>> {
    let mut names = Vec::new();
    let mut previous_id = None;

    for item in items {
        let node = item.as_node()?;
        if node.tree.number != first.tree.number || previous_id >= Some(node.id) {
            return None;
        }
        previous_id = Some(node.id);

        let name = NodeName::of(node.dom());
        if !names.contains(&name) {
            names.push(name);
        }
        if names.len() > MAX_NAMES {
            return None;
        }
    }
    Some(names)
}
