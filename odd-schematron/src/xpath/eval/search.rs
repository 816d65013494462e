//! Indexes that keep a search from each node of a document from taking quadratic time.
//!
//! An index only narrows the candidates. The node test and all the predicates still judge each of them.

use std::ops::Range;
use std::rc::Rc;

use odd_runtime::dom::Kind as NodeKind;
use rustc_hash::FxHashMap;

use super::path::Visit;
use super::{Focus, Machine};
use crate::xpath::ast::{Axis, Binding, Expr, Lookup, NodeTest, Predicates, Step};
use crate::xpath::error::Result;
use crate::xpath::tree::{Ids, Node};
use crate::xpath::value::{Item, List, Seq, StringIndex, Text};

/// An axis over fewer nodes is simply scanned.
const WORTH_INDEXING: usize = 256;

/// Each may hold most of the document, so there is a bound.
const KEPT_ANCESTORS: usize = 8;

#[derive(Default)]
pub(super) struct Indexes<'a> {
    /// Node ids, by slot and tree.
    steps: FxHashMap<(usize, usize), Rc<Index<'a>>>,
    /// By slot: the sequence that was last searched, and its positions once it is searched again.
    lists: FxHashMap<usize, (Rc<List<'a>>, Option<Rc<Index<'a>>>)>,
    /// Node ids, by slot and tree; `None` until the step is taken a second time.
    sieves: FxHashMap<(usize, usize), Option<Ids>>,
    /// By slot: what was found from the nodes around the one that a rule fires on.
    kept: FxHashMap<usize, Vec<(Node<'a>, Seq<'a>)>>,
    /// Node ids, by `xsl:key` and tree.
    pub(super) keys: FxHashMap<(usize, usize), Rc<Index<'a>>>,
    /// By the address of a step in a pattern: the node that it was last taken from, and what it found.
    pub(super) siblings: FxHashMap<usize, (Node<'a>, Seq<'a>)>,
}

/// Node ids or positions, by the strings that their keys are.
#[derive(Default)]
pub(in crate::xpath) struct Index<'a> {
    by_string: StringIndex<'a>,
    /// Those whose key is an error or no string, which are candidates for every probe.
    others: Vec<u32>,
}

impl<'a> Index<'a> {
    /// Numbers must come in ascending order.
    pub(super) fn insert(&mut self, key: Text<'a>, number: u32) {
        let numbers = self.by_string.entry(key).or_default();
        if numbers.last() != Some(&number) {
            numbers.push(number);
        }
    }

    pub(in crate::xpath) fn get(&self, key: &str) -> &[u32] {
        self.by_string.get(key).map_or(&[], |numbers| numbers)
    }

    fn add(&mut self, keys: Result<Seq<'a>>, number: u32) -> Result<()> {
        match unless_limit(keys)?.filter(|keys| are_strings(keys)) {
            Some(keys) => keys.iter().for_each(|key| self.insert(key.text(), number)),
            None => self.others.push(number),
        }
        Ok(())
    }

    /// The ascending numbers that may match one of `probes`.
    fn candidates(&self, probes: &[Item<'a>]) -> std::borrow::Cow<'_, [u32]> {
        if let ([probe], []) = (probes, &*self.others) {
            return self.get(&probe.text()).into();
        }
        let mut all = self.others.clone();
        probes
            .iter()
            .for_each(|probe| all.extend(self.get(&probe.text())));
        all.sort_unstable();
        all.dedup();
        all.into()
    }
}

impl<'a> Machine<'a> {
    /// Like a walk along the axis of `step`; `None` if no index is of use.
    pub(super) fn walk_index(
        &mut self,
        step: &'a Step,
        from: Node<'a>,
        visit: Visit<'_, 'a>,
    ) -> Result<Option<bool>> {
        let (range, parent) = reach(step.axis, from);
        if range.len() < WORTH_INDEXING
            || from.dom().kind() == NodeKind::Attribute && step.axis == Axis::DescendantOrSelf
        {
            return Ok(None);
        }
        let mut walk = |machine: &mut Self, ids: &[u32]| {
            let ids = within(ids, &range);
            let visit = |machine: &mut Self, &id: &u32| {
                let node = from.tree.node(id);
                let is_on_axis = match step.axis {
                    Axis::Preceding => !node.contains(from),
                    _ => parent.is_none() || node.parent() == parent,
                };
                Ok(is_on_axis && visit(machine, node)?)
            };
            if step.axis.is_reverse() {
                machine.any(ids.iter().rev(), visit)
            } else {
                machine.any(ids, visit)
            }
            .map(Some)
        };
        if let Some((slot, key, probes)) =
            self.probe(step.predicates.lookup, &step.predicates.list, Focus::ABSENT)?
        {
            let index = self.step_index(slot, step, key, from)?;
            return walk(self, &index.candidates(&probes));
        }
        if let Some(ids) = self.sieve(step, from)? {
            return walk(self, &ids);
        }
        match (&step.test, parent) {
            (NodeTest::Named(NodeKind::Element, name), Some(parent)) => {
                walk(self, &from.tree.children_named(parent.id, *name))
            }
            (NodeTest::Named(NodeKind::Element, name), None) => {
                walk(self, &from.tree.elements_named(*name))
            }
            _ => Ok(None),
        }
    }

    /// The nodes of the tree that pass the node test and may pass the first predicate.
    fn sieve(&mut self, step: &'a Step, from: Node<'a>) -> Result<Option<Ids>> {
        let Some(key) = step.predicates.sieve.map(|slot| (slot, from.tree.number)) else {
            return Ok(None);
        };
        match self.indexes.sieves.get(&key) {
            Some(Some(ids)) => return Ok(Some(ids.clone())),
            Some(None) => {}
            None => return Ok(self.indexes.sieves.insert(key, None).flatten()),
        }
        let mut ids = Vec::new();
        for node in on_long_axes(step, from) {
            if unless_limit(self.truth(&step.predicates.list[0], Focus::on(&Item::Node(node))))?
                != Some(false)
            {
                ids.push(node.id);
            }
        }
        Ok(self
            .indexes
            .sieves
            .entry(key)
            .insert_entry(Some(ids.into()))
            .get()
            .clone())
    }

    /// The value of a path that depends on the context node alone.
    pub(super) fn kept(
        &mut self,
        slot: usize,
        path: &'a Expr,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let from = focus.node()?;
        if !is_large(from) {
            return self.eval(path, focus);
        }
        let (kept, current) = (
            self.indexes.kept.entry(slot).or_default(),
            self.frame.current,
        );
        if let Some((_, found)) = kept.iter().rfind(|(node, _)| *node == from) {
            return Ok(found.clone());
        }
        kept.retain(|(node, _)| current.is_some_and(|current| node.contains(current)));
        kept.truncate(KEPT_ANCESTORS);
        let found = self.eval(path, focus)?;
        self.indexes
            .kept
            .entry(slot)
            .or_default()
            .push((from, found.clone()));
        Ok(found)
    }

    /// The slot and key of a lookup, and the strings to look for. Other values compare in ways that an index cannot.
    fn probe(
        &mut self,
        lookup: Option<Lookup>,
        conditions: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Option<(usize, &'a Expr, Seq<'a>)>> {
        let Some((slot, (key, probe))) =
            lookup.and_then(|lookup| Some((lookup.slot, lookup.operands(conditions)?)))
        else {
            return Ok(None);
        };
        let probes = unless_limit(self.eval(probe, focus))?;
        // Many probes are better searched themselves, by the index of their sequence.
        let is_fit = |probes: &Seq<'a>| probes.len() < 1000 && are_strings(probes);
        Ok(probes.filter(is_fit).map(|probes| (slot, key, probes)))
    }

    fn step_index(
        &mut self,
        slot: usize,
        step: &'a Step,
        key: &'a Expr,
        from: Node<'a>,
    ) -> Result<Rc<Index<'a>>> {
        if let Some(index) = self.indexes.steps.get(&(slot, from.tree.number)) {
            return Ok(index.clone());
        }
        let mut index = Index::default();
        for node in on_long_axes(step, from) {
            index.add(self.eval(key, Focus::on(&Item::Node(node))), node.id)?;
        }
        Ok(self
            .indexes
            .steps
            .entry((slot, from.tree.number))
            .or_insert(Rc::new(index))
            .clone())
    }

    /// `items` without some that cannot pass the predicates.
    pub(super) fn narrow_filter(
        &mut self,
        predicates: &'a Predicates,
        items: Seq<'a>,
    ) -> Result<Seq<'a>> {
        self.narrow(
            predicates.lookup,
            &predicates.list,
            items,
            Focus::ABSENT,
            |machine, key, item| machine.eval(key, Focus::on(item)),
        )
    }

    /// `items` without some that cannot satisfy a `some`.
    pub(super) fn narrow_binding(
        &mut self,
        binding: &'a Binding,
        items: Seq<'a>,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        self.narrow(
            binding.lookup,
            std::slice::from_ref(&binding.body),
            items,
            focus,
            |machine, key, item| {
                machine.bind(binding.slot, item.clone().into());
                machine.eval(key, Focus::ABSENT)
            },
        )
    }

    fn narrow(
        &mut self,
        lookup: Option<Lookup>,
        conditions: &'a [Expr],
        items: Seq<'a>,
        focus: Focus<'_, 'a>,
        mut key_of: impl FnMut(&mut Self, &'a Expr, &Item<'a>) -> Result<Seq<'a>>,
    ) -> Result<Seq<'a>> {
        let Seq::Many(list) = &items else {
            return Ok(items);
        };
        let lookup = lookup.filter(|_| items.len() >= Seq::WORTH_INDEXING);
        let Some((slot, key, probes)) = self.probe(lookup, conditions, focus)? else {
            return Ok(items);
        };
        let index = match self
            .indexes
            .lists
            .get(&slot)
            .filter(|(last, _)| Rc::ptr_eq(last, list))
        {
            Some((_, Some(index))) => index.clone(),
            Some((_, None)) => {
                let mut index = Index::default();
                for (position, item) in (0..).zip(items.iter()) {
                    index.add(key_of(self, key, item), position)?;
                }
                let index = Rc::new(index);
                self.indexes
                    .lists
                    .insert(slot, (list.clone(), Some(index.clone())));
                index
            }
            None => {
                self.indexes.lists.insert(slot, (list.clone(), None));
                return Ok(items);
            }
        };
        Ok(index
            .candidates(&probes)
            .iter()
            .map(|&position| items[position as usize].clone())
            .collect())
    }
}

pub(super) fn is_large(node: Node<'_>) -> bool {
    (node.id..node.dom().end()).len() >= WORTH_INDEXING
}

/// How many nodes a step selects, if an index says so at once.
pub(super) fn count(step: &Step, from: Node<'_>) -> Option<usize> {
    let (range, parent) = reach(step.axis, from);
    let NodeTest::Named(NodeKind::Element, name) = step.test else {
        return None;
    };
    if range.len() < WORTH_INDEXING || !step.predicates.list.is_empty() {
        return None;
    }
    let ids = parent.map_or_else(
        || from.tree.elements_named(name),
        |parent| from.tree.children_named(parent.id, name),
    );
    let ancestors = std::iter::successors(
        from.parent().filter(|_| step.axis == Axis::Preceding),
        |node| node.parent(),
    );
    Some(within(&ids, &range).len() - ancestors.filter(|node| node.passes(&step.test)).count())
}

fn within<'i>(ids: &'i [u32], range: &Range<u32>) -> &'i [u32] {
    &ids[ids.partition_point(|&id| id < range.start)..ids.partition_point(|&id| id < range.end)]
}

/// The nodes of a tree that the step could reach from anywhere.
fn on_long_axes<'a>(step: &'a Step, from: Node<'a>) -> impl Iterator<Item = Node<'a>> {
    from.tree
        .nodes()
        .filter(|node| node.passes(&step.test) && node.dom().kind() != NodeKind::Attribute)
}

/// The ids that a long axis lies within, and the parent of all its nodes if they have the same.
fn reach(axis: Axis, from: Node<'_>) -> (Range<u32>, Option<Node<'_>>) {
    let node = from.dom();
    let parent = || from.parent().filter(|_| node.kind() != NodeKind::Attribute);
    match axis {
        Axis::Child => (node.content_start()..node.end(), Some(from)),
        Axis::Descendant => (node.content_start()..node.end(), None),
        Axis::DescendantOrSelf => (from.id..node.end(), None),
        Axis::Following => (node.end()..from.root().dom().end(), None),
        Axis::Preceding => (0..from.id, None),
        Axis::FollowingSibling => (
            parent().map_or(0..0, |parent| node.end()..parent.dom().end()),
            parent(),
        ),
        Axis::PrecedingSibling => (
            parent().map_or(0..0, |parent| parent.id + 1..from.id),
            parent(),
        ),
        Axis::Attribute | Axis::Itself | Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf => {
            (0..0, None)
        }
    }
}

fn are_strings(items: &[Item<'_>]) -> bool {
    items.iter().all(Item::is_text)
}

/// Drops an error that plain evaluation will meet again if it matters.
fn unless_limit<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_limit() => Err(error),
        other => Ok(other.ok()),
    }
}
