//! Steps, paths, predicates and the set operators (XPath 2.0, 3.2 and 3.3.3).

use std::iter;

use odd_runtime::dom::{self, Kind as NodeKind};

use super::search::is_large;
use super::{Focus, ITEM_COST, Machine, shortcuts};
use crate::ast::{Axis, Binary, Expr, Kind, NodeTest, Operands, Predicates, Step, Uses};
use crate::error::{Error, Result};
use crate::program::NameSlot;
use crate::tree::Node;
use crate::value::{Item, Seq};

/// The steps that it costs to add a node to the result of a step.
const NODE_COST: usize = ITEM_COST / 4;

/// How many nodes a step from many starts may collect before duplicates are first removed.
const FIRST_DEDUP_AT: usize = 1 << 16;

/// A callback that is given one node after another, until it returns `true` to stop.
pub(super) type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Machine<'a>, Node<'a>) -> Result<bool>;

impl<'a> Machine<'a> {
    pub(super) fn step(&mut self, step: &'a Step, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        // Most steps find one node, which needs no allocation.
        let mut first = None;
        let mut all = Vec::new();
        self.select(step, focus.node()?, &mut |machine, node| {
            match first {
                None => first = Some(node),
                Some(first) if all.is_empty() => all = vec![Item::Node(first), Item::Node(node)],
                Some(_) => all.push(Item::Node(node)),
            }
            machine.spend(NODE_COST)?;
            Ok(false)
        })?;

        if step.axis.is_reverse() {
            all.reverse();
        }
        Ok(if all.is_empty() {
            first.map(Item::Node).into()
        } else {
            all.into()
        })
    }

    /// Visits the nodes of a step in the order of its axis, and says whether `visit` stopped it.
    pub(super) fn select(
        &mut self,
        step: &'a Step,
        from: Node<'a>,
        visit: Visit<'_, 'a>,
    ) -> Result<bool> {
        if from.tree.lacks(&step.test) {
            return Ok(false);
        }
        if step.predicates.list.is_empty() {
            return self.walk(step, from, visit);
        }

        let (conditions, positional) = step.predicates.split();
        let passes =
            |machine: &mut Self, node| machine.all_hold(conditions, Focus::on(&Item::Node(node)));
        let Some(first_positional) = positional.first() else {
            return self.walk(step, from, &mut |machine, node| {
                Ok(passes(machine, node)? && visit(machine, node)?)
            });
        };

        // Positions need a list of the nodes, but `[3]` needs only the first three.
        let needed = first_positional.last_position().unwrap_or(usize::MAX);
        let mut found = Vec::new();
        self.walk(step, from, &mut |machine, node| {
            if passes(machine, node)? {
                found.push(Item::Node(node));
            }
            Ok(found.len() >= needed)
        })?;

        let kept = self.apply_predicates(found.into(), positional)?;
        self.any(kept.iter().filter_map(Item::as_node), visit)
    }

    /// Visits the nodes on the axis that pass the node test. It may leave out some that an index
    /// shows to fail the predicates.
    fn walk(&mut self, step: &'a Step, from: Node<'a>, visit: Visit<'_, 'a>) -> Result<bool> {
        // The usual step looks for a name among a few children, and needs none of what follows.
        if step.axis == Axis::Child
            && let NodeTest::Named(NodeKind::Element, name) = step.test
            && !is_large(from)
        {
            return self.walk_children_named(name, from, visit);
        }

        if step.axis.is_long()
            && let Some(stopped) = self.walk_index(step, from, visit)?
        {
            return Ok(stopped);
        }

        let node = from.dom();
        let visit = |machine: &mut Self, found: dom::Node<'a>| {
            let found = from.tree.node(found.id());
            Ok(found.passes(&step.test) && visit(machine, found)?)
        };
        let at = |id| node.document().node(id);
        let is_content = |other: &dom::Node<'_>| other.kind() != NodeKind::Attribute;

        match step.axis {
            Axis::Attribute => self.any(node.attributes(), visit),
            Axis::Child => self.any(node.children(), visit),
            Axis::Itself => self.any([node], visit),
            Axis::Parent => self.any(node.parent(), visit),
            Axis::Ancestor => self.any(node.ancestors(), visit),
            Axis::AncestorOrSelf => self.any(iter::once(node).chain(node.ancestors()), visit),
            Axis::Descendant => self.any(node.descendants(), visit),
            Axis::DescendantOrSelf => self.any(iter::once(node).chain(node.descendants()), visit),
            Axis::FollowingSibling => self.any(node.following_siblings(), visit),
            Axis::PrecedingSibling => self.any(node.preceding_siblings(), visit),
            Axis::Following => {
                let later = (node.end()..at(0).end()).map(at);
                self.any(later.filter(is_content), visit)
            }
            Axis::Preceding => {
                let earlier = (0..from.id).rev().map(at);
                let is_ancestor = |other: &dom::Node<'_>| other.end() > from.id;
                let preceding = earlier.filter(|other| is_content(other) && !is_ancestor(other));
                self.any(preceding, visit)
            }
        }
    }

    fn walk_children_named(
        &mut self,
        name: NameSlot,
        parent: Node<'a>,
        visit: Visit<'_, 'a>,
    ) -> Result<bool> {
        let end = parent.dom().end();
        let mut id = parent.dom().content_start();
        let mut passed_over = 0;

        while id < end {
            let child = parent.tree.node(id);
            id = child.dom().end();
            passed_over += 1;

            if child.dom().is_element() && child.slot() == name && visit(self, child)? {
                return self.spend(passed_over).map(|()| true);
            }
        }
        self.spend(passed_over).map(|()| false)
    }

    pub(super) fn filter(
        &mut self,
        base: &'a Expr,
        predicates: &'a Predicates,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let items = self.eval(base, focus)?;
        let items = self.narrow_filter(predicates, items)?;
        self.apply_predicates(items, &predicates.list)
    }

    /// Applies predicates, one after the other.
    fn apply_predicates(&mut self, mut items: Seq<'a>, predicates: &'a [Expr]) -> Result<Seq<'a>> {
        for predicate in predicates {
            if items.is_empty() {
                break;
            }

            let is_same_for_all =
                matches!(predicate.kind, Kind::Last) || !predicate.uses.any_of(Uses::FOCUS);
            items = if is_same_for_all {
                self.apply_once(items, predicate)?
            } else {
                self.flat_map(Focus::each(&items), |machine, focus| {
                    if machine.accepts(predicate, focus)? {
                        Ok(focus.item.cloned().into())
                    } else {
                        Ok(Seq::Empty)
                    }
                })?
            };
        }
        Ok(items)
    }

    /// Applies a predicate that has one value for all the items, such as `[2]` or `[last()]`.
    fn apply_once(&mut self, items: Seq<'a>, predicate: &'a Expr) -> Result<Seq<'a>> {
        let focus = Focus {
            item: items.last(),
            position: items.len(),
            size: items.len(),
        };
        let value = self.eval(predicate, focus)?;

        if let [Item::Number(number)] = *value {
            let item = number.as_position().and_then(|at| items.get(at - 1));
            return Ok(item.cloned().into());
        }
        Ok(if value.truth()? { items } else { Seq::Empty })
    }

    /// The truth value of a predicate, in which a number stands for a position (XPath 2.0, 3.2.2).
    fn accepts(&mut self, predicate: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        if !predicate.is_positional() {
            return self.truth(predicate, focus);
        }
        let value = self.eval(predicate, focus)?;
        match *value {
            [Item::Number(number)] => Ok(number.as_position() == Some(focus.position)),
            _ => value.truth(),
        }
    }

    /// `left/right`
    pub(super) fn path(&mut self, operands: &'a Operands, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        if leads_nowhere(operands, focus) {
            return Ok(Seq::Empty);
        }

        let Operands { left, right } = operands;
        let context = focus.item.and_then(Item::as_node);
        let starts = match context.and_then(|node| shortcuts::only_node(left, node)) {
            Some(start) => Item::Node(start).into(),
            None => self.eval(left, focus)?,
        };

        // These give nodes in document order, so their results need not be checked or sorted here.
        match (&*starts, &right.kind) {
            ([start], Kind::Step(step)) => {
                start_of_path(start)?;
                return self.step(step, Focus::on(start));
            }
            (_, Kind::Step(step)) => return self.step_from_each(step, &starts),
            ([start], Kind::CachedPerAncestor(..)) => return self.eval(right, Focus::on(start)),
            _ => {}
        }

        let found = self.flat_map(Focus::each(&starts), |machine, focus| {
            start_of_path(focus.item()?)?;
            machine.eval(right, focus)
        })?;

        // Nodes come in document order, each once. Other values stay as they are.
        let nodes = || found.iter().filter_map(Item::as_node);
        match nodes().count() {
            0 => Ok(found),
            1 if found.len() == 1 => Ok(found),
            count if count == found.len() => Ok(Seq::of_nodes(nodes().collect())),
            _ => Err(Error::new(
                "XPTY0018",
                "the last step of a path gives both nodes and other values",
            )),
        }
    }

    /// The nodes that a step selects from any of `starts`, in document order.
    fn step_from_each(&mut self, step: &'a Step, starts: &[Item<'a>]) -> Result<Seq<'a>> {
        let descends = matches!(step.axis, Axis::Descendant | Axis::DescendantOrSelf)
            && !step.predicates.are_positional();

        let mut found = Vec::new();
        let mut dedup_at = FIRST_DEDUP_AT;
        let mut previous: Option<Node<'a>> = None;

        for start in starts {
            let start = start_of_path(start)?;
            // What lies below a node that is inside the previous one has been found already.
            if descends
                && start.dom().is_element()
                && previous.is_some_and(|previous| previous.contains(start))
            {
                continue;
            }
            previous = Some(start);

            self.select(step, start, &mut |machine, node| {
                found.push(node);
                machine.spend(1)?;
                Ok(false)
            })?;

            // Repeats would otherwise take memory in proportion to the square of the document.
            if found.len() > dedup_at {
                found.sort();
                found.dedup();
                dedup_at = dedup_at.max(found.len() * 2);
            }
        }
        Ok(Seq::of_nodes(found))
    }

    pub(super) fn union(&mut self, operands: &'a [Expr], focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        let mut all = Vec::new();
        for operand in operands {
            all.append(&mut self.nodes(operand, "|", focus)?);
        }
        Ok(Seq::of_nodes(all))
    }

    /// The nodes on the left that are on the right too (`intersect`), or that are not (`except`).
    pub(super) fn intersect_or_except(
        &mut self,
        operands: &'a Operands,
        is_intersect: bool,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let operator = if is_intersect { "intersect" } else { "except" };
        let mut left = self.nodes(&operands.left, operator, focus)?;
        let mut right = self.nodes(&operands.right, operator, focus)?;

        right.sort();
        left.retain(|node| right.binary_search(node).is_ok() == is_intersect);
        Ok(Seq::of_nodes(left))
    }

    /// Evaluates an operand of a set operator, which must give nodes.
    fn nodes(
        &mut self,
        operand: &'a Expr,
        operator: &str,
        focus: Focus<'_, 'a>,
    ) -> Result<Vec<Node<'a>>> {
        let items = self.eval(operand, focus)?;
        self.spend(items.len())?;

        let refuse = |item: &Item<'_>| {
            Error::wrong_type(format!("`{operator}` takes nodes, not {}", item.describe()))
        };
        items
            .iter()
            .map(|item| item.as_node().ok_or_else(|| refuse(item)))
            .collect()
    }
}

/// Whether a path ends in a name that its tree does not have. Rule sets forbid hundreds of those.
#[inline]
pub(super) fn leads_nowhere(path: &Operands, focus: Focus<'_, '_>) -> bool {
    let (Kind::Step(last), Some(Item::Node(from))) = (&path.right.kind, focus.item) else {
        return false;
    };
    from.tree.lacks(&last.test) && stays_in_tree(&path.left)
}

/// Whether it selects only nodes of the context node's tree.
fn stays_in_tree(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Root | Kind::ContextItem | Kind::Step(_) => true,
        Kind::Union(operands) => operands.iter().all(stays_in_tree),
        Kind::Binary(Binary::Path, path) => stays_in_tree(&path.right) && stays_in_tree(&path.left),
        Kind::Filter(inner, _) | Kind::Cached(_, inner) | Kind::CachedPerAncestor(_, inner) => {
            stays_in_tree(inner)
        }
        _ => false,
    }
}

/// The node that an item on the left of a `/` must be.
pub(super) fn start_of_path<'a>(item: &Item<'a>) -> Result<Node<'a>> {
    item.as_node().ok_or_else(|| {
        let message = format!("a path cannot go on from {}", item.describe());
        Error::new("XPTY0019", message)
    })
}
