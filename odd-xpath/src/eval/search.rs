//! Answers searches from indexes, so that one from each node does not take quadratic time.
//!
//! An index only narrows the candidates. The node test and all the predicates still apply to each.

use std::iter;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use odd_runtime::dom::Kind as NodeKind;

use super::index::{Index, SearchedList, SlotInTree, are_strings, unless_limit};
use super::path::Visit;
use super::pool::Indexed;
use super::{Focus, Machine};
use crate::ast::{Axis, Binding, Expr, Lookup, NodeTest, Predicates, Step};
use crate::error::Result;
use crate::program::NameSlot;
use crate::tree::{Ids, Node};
use crate::value::{Item, Seq};

/// An axis over fewer nodes is simply scanned.
const WORTH_INDEXING: usize = 256;

/// With this many probes, it is better to search among them, by the index of their own sequence.
const TOO_MANY_PROBES: usize = 1000;

/// A [`Lookup`] whose probe has been evaluated.
pub(super) struct Search<'a> {
    pub(super) slot: usize,
    pub(super) key: &'a Expr,
    /// The strings to look for.
    pub(super) probes: Seq<'a>,
}

impl<'a> Machine<'a> {
    /// Like a walk along the axis of `step`; `None` if no index is of use.
    pub(super) fn walk_index(
        &mut self,
        step: &'a Step,
        from: Node<'a>,
        visit: Visit<'_, 'a>,
    ) -> Result<Option<bool>> {
        let extent = Extent::of(step.axis, from);
        // An attribute is on its own descendant-or-self axis, but the indexes hold no attributes.
        if extent.ids.len() < WORTH_INDEXING
            || (from.dom().kind() == NodeKind::Attribute && step.axis == Axis::DescendantOrSelf)
        {
            return Ok(None);
        }

        let mut visit_if_on_axis = |machine: &mut Self, &id: &u32| {
            let node = from.tree.node(id);
            let is_on_axis = match step.axis {
                Axis::Preceding => !node.contains(from),
                _ => extent.parent.is_none() || node.parent() == extent.parent,
            };
            Ok(is_on_axis && visit(machine, node)?)
        };
        let mut walk = |machine: &mut Self, candidates: &[u32]| {
            let ids = extent.clip(candidates);
            let stopped = if step.axis.is_reverse() {
                machine.any(ids.iter().rev(), &mut visit_if_on_axis)?
            } else {
                machine.any(ids, &mut visit_if_on_axis)?
            };
            Ok(Some(stopped))
        };

        // The indexes are tried from the most selective to the least.
        let predicates = &step.predicates;
        let lookup = predicates
            .lookup
            .filter(|lookup| self.is_worth_an_index(lookup.slot, from));
        if let Some(search) = self.search(lookup, &predicates.list, Focus::ABSENT)? {
            let index = self.step_index(&search, step, from)?;
            return walk(self, &index.candidates(&search.probes));
        }
        if let Some(ids) = self.prefiltered(step, from)? {
            return walk(self, &ids);
        }
        match step.test {
            NodeTest::Named(NodeKind::Element, name) => walk(self, &extent.elements(name, from)),
            _ => Ok(None),
        }
    }

    /// A step that is taken only once needs no index, unless other documents will share that.
    fn is_worth_an_index(&mut self, slot: usize, from: Node<'a>) -> bool {
        let is_first_time = self.indexes.taken_steps.insert(SlotInTree::new(slot, from));
        !is_first_time || self.pooled.contains_key(&from.tree.number)
    }

    /// The nodes of the tree that pass the node test and may pass the first predicate.
    fn prefiltered(&mut self, step: &'a Step, from: Node<'a>) -> Result<Option<Ids>> {
        let Some(slot) = step.predicates.prefilter else {
            return Ok(None);
        };

        // A step that is taken only once is not worth a pass over the whole tree.
        let place = SlotInTree::new(slot, from);
        match self.indexes.prefilters.get(&place) {
            Some(Some(ids)) => return Ok(Some(ids.clone())),
            Some(None) => {}
            None => {
                self.indexes.prefilters.insert(place, None);
                return Ok(None);
            }
        }

        let predicate = &step.predicates.list[0];
        let mut ids = Vec::new();
        for node in on_long_axes(step, from) {
            let passes = self.truth(predicate, Focus::on(&Item::Node(node)));
            if unless_limit(passes)? != Some(false) {
                ids.push(node.id);
            }
        }

        let ids = Ids::from(ids);
        self.indexes.prefilters.insert(place, Some(ids.clone()));
        Ok(Some(ids))
    }

    /// Evaluates the probe of a lookup. `None` unless it gives strings, since other values compare
    /// in ways that an index cannot.
    pub(super) fn search(
        &mut self,
        lookup: Option<Lookup>,
        conditions: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Option<Search<'a>>> {
        if let Some(lookup) = lookup
            && let Some((key, probe)) = lookup.operands(conditions)
            && let Some(probes) = unless_limit(self.eval(probe, focus))?
            && probes.len() < TOO_MANY_PROBES
            && are_strings(&probes)
        {
            let slot = lookup.slot;
            return Ok(Some(Search { slot, key, probes }));
        }
        Ok(None)
    }

    /// The nodes of the tree that pass the node test, by the value of the search's key.
    fn step_index(
        &mut self,
        search: &Search<'a>,
        step: &'a Step,
        from: Node<'a>,
    ) -> Result<Arc<Index<'a>>> {
        let place = SlotInTree::new(search.slot, from);
        if let Some(index) = self.indexes.steps.get(&place) {
            return Ok(index.clone());
        }

        let indexed = Indexed::Step(search.slot);
        let index = self.pooled_index(indexed, from.tree, &[search.key], |machine| {
            let mut index = Index::default();
            for node in on_long_axes(step, from) {
                let keys = machine.eval(search.key, Focus::on(&Item::Node(node)));
                index.add(keys, node.id)?;
            }
            Ok(index)
        })?;

        Ok(self.indexes.steps.entry(place).or_insert(index).clone())
    }

    /// `items` without some that cannot pass the predicates.
    pub(super) fn narrow_filter(
        &mut self,
        predicates: &'a Predicates,
        items: Seq<'a>,
    ) -> Result<Seq<'a>> {
        if !self.pooled.is_empty()
            && let Some(narrowed) = self.narrow_by_pool(predicates, &items)?
        {
            return Ok(narrowed);
        }

        let Predicates { lookup, list, .. } = predicates;
        self.narrow(*lookup, list, items, Focus::ABSENT, |machine, key, item| {
            machine.eval(key, Focus::on(item))
        })
    }

    /// `items` without some that cannot satisfy a `some`.
    pub(super) fn narrow_binding(
        &mut self,
        binding: &'a Binding,
        items: Seq<'a>,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let body = std::slice::from_ref(&binding.body);
        self.narrow(binding.lookup, body, items, focus, |machine, key, item| {
            machine.bind(binding.slot, item.clone().into());
            machine.eval(key, Focus::ABSENT)
        })
    }

    /// `items` without some that fail the lookup. `focus` is that of the probe, and `key_of`
    /// evaluates the key for one item.
    fn narrow(
        &mut self,
        lookup: Option<Lookup>,
        conditions: &'a [Expr],
        items: Seq<'a>,
        focus: Focus<'_, 'a>,
        mut key_of: impl FnMut(&mut Self, &'a Expr, &Item<'a>) -> Result<Seq<'a>>,
    ) -> Result<Seq<'a>> {
        let list = match &items {
            Seq::Many(list) if items.len() >= Seq::WORTH_INDEXING => list,
            _ => return Ok(items),
        };
        let Some(search) = self.search(lookup, conditions, focus)? else {
            return Ok(items);
        };
        let searched = |index| SearchedList {
            list: list.clone(),
            index,
        };

        // A sequence gets an index only when it is searched twice in a row.
        let known_index = match self.indexes.lists.get(&search.slot) {
            Some(last) if Rc::ptr_eq(&last.list, list) => last.index.clone(),
            _ => {
                self.indexes.lists.insert(search.slot, searched(None));
                return Ok(items);
            }
        };
        let index = match known_index {
            Some(index) => index,
            None => {
                let mut index = Index::default();
                for (position, item) in (0..).zip(items.iter()) {
                    index.add(key_of(self, search.key, item), position)?;
                }

                let index = Rc::new(index);
                self.indexes
                    .lists
                    .insert(search.slot, searched(Some(index.clone())));
                index
            }
        };

        let positions = index.candidates(&search.probes);
        Ok(positions
            .iter()
            .map(|&position| items[position as usize].clone())
            .collect())
    }
}

/// Whether a node holds so many others that searches in it are worth caching.
pub(super) fn is_large(node: Node<'_>) -> bool {
    (node.id..node.dom().end()).len() >= WORTH_INDEXING
}

/// How many nodes a step selects, if an index says so at once.
pub(super) fn count(step: &Step, from: Node<'_>) -> Option<usize> {
    let extent = Extent::of(step.axis, from);
    let NodeTest::Named(NodeKind::Element, name) = step.test else {
        return None;
    };
    if extent.ids.len() < WORTH_INDEXING || !step.predicates.list.is_empty() {
        return None;
    }

    let mut count = extent.clip(&extent.elements(name, from)).len();
    if step.axis == Axis::Preceding {
        // Ancestors come before the node too, but are not on this axis.
        let ancestors = iter::successors(from.parent(), |node| node.parent());
        count -= ancestors.filter(|node| node.passes(&step.test)).count();
    }
    Some(count)
}

/// The nodes of a tree that the step could reach from anywhere.
fn on_long_axes<'a>(step: &Step, from: Node<'a>) -> Vec<Node<'a>> {
    if let NodeTest::Named(NodeKind::Element, name) = step.test {
        let ids = from.tree.elements_named(name);
        return ids.iter().map(|&id| from.tree.node(id)).collect();
    }

    from.tree
        .nodes()
        .filter(|node| node.passes(&step.test) && node.dom().kind() != NodeKind::Attribute)
        .collect()
}

/// The part of a tree that a long axis lies within. That of a short axis is empty.
struct Extent<'a> {
    ids: Range<u32>,
    /// The parent of all the nodes on the axis, if they have the same.
    parent: Option<Node<'a>>,
}

impl<'a> Extent<'a> {
    fn of(axis: Axis, from: Node<'a>) -> Self {
        let node = from.dom();
        let parent = match axis {
            Axis::Child => Some(from),
            // An attribute has a parent, but no siblings.
            Axis::FollowingSibling | Axis::PrecedingSibling
                if node.kind() != NodeKind::Attribute =>
            {
                from.parent()
            }
            _ => None,
        };

        let ids = match axis {
            Axis::Child | Axis::Descendant => node.content_start()..node.end(),
            Axis::DescendantOrSelf => from.id..node.end(),
            Axis::Following => node.end()..from.root().dom().end(),
            Axis::Preceding => 0..from.id,
            Axis::FollowingSibling => parent.map_or(0..0, |parent| node.end()..parent.dom().end()),
            Axis::PrecedingSibling => parent.map_or(0..0, |parent| parent.id + 1..from.id),
            Axis::Attribute
            | Axis::Itself
            | Axis::Parent
            | Axis::Ancestor
            | Axis::AncestorOrSelf => 0..0,
        };
        Self { ids, parent }
    }

    /// The elements of a name among the children of the parent, or else in all the tree of `from`.
    fn elements(&self, name: NameSlot, from: Node<'_>) -> Ids {
        match self.parent {
            Some(parent) => from.tree.children_named(parent.id, name),
            None => from.tree.elements_named(name),
        }
    }

    /// Those of the ascending `ids` that lie within the extent.
    fn clip<'i>(&self, ids: &'i [u32]) -> &'i [u32] {
        let start = ids.partition_point(|&id| id < self.ids.start);
        let end = ids.partition_point(|&id| id < self.ids.end);
        &ids[start..end]
    }
}
