//! Steps, paths, predicates and the set operators (XPath 2.0, 3.2 and 3.3.3).

use std::iter;

use odd_runtime::dom::{self, Kind as NodeKind};

use super::{Focus, ITEM_COST, Machine};
use crate::xpath::ast::{Axis, Expr, Kind, Predicates, Step, Uses};
use crate::xpath::error::{Error, Result};
use crate::xpath::tree::Node;
use crate::xpath::value::{Item, Number, Seq};

/// Is given nodes until it returns `true`.
pub(super) type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Machine<'a>, Node<'a>) -> Result<bool>;

impl<'a> Machine<'a> {
    pub(super) fn step(&mut self, step: &'a Step, focus: Focus<'_, 'a>) -> Result<Seq<'a>> {
        // Most steps find one node, which needs no allocation.
        let (mut first, mut all) = (None, Vec::new());
        self.select(step, focus.node()?, &mut |machine, node| {
            match first {
                None => first = Some(node),
                Some(first) if all.is_empty() => all = vec![Item::Node(first), Item::Node(node)],
                Some(_) => all.push(Item::Node(node)),
            }
            machine.spend(ITEM_COST / 4).map(|()| false)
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
        let (needed, mut found) = (
            first_positional.last_position().unwrap_or(usize::MAX),
            Vec::new(),
        );
        self.walk(step, from, &mut |machine, node| {
            if passes(machine, node)? {
                found.push(Item::Node(node));
            }
            Ok(found.len() >= needed)
        })?;
        let kept = self.keep(found.into(), positional)?;
        self.any(kept.iter().filter_map(Item::as_node), visit)
    }

    /// Visits the nodes on the axis that pass the node test, leaving out some that an index shows cannot be selected.
    fn walk(&mut self, step: &'a Step, from: Node<'a>, visit: Visit<'_, 'a>) -> Result<bool> {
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
                self.any((node.end()..at(0).end()).map(at).filter(is_content), visit)
            }
            Axis::Preceding => self.any(
                (0..from.id)
                    .rev()
                    .map(at)
                    .filter(|other| is_content(other) && other.end() <= from.id),
                visit,
            ),
        }
    }

    pub(super) fn filter(
        &mut self,
        base: &'a Expr,
        predicates: &'a Predicates,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let items = self.eval(base, focus)?;
        let items = self.narrow_filter(predicates, items)?;
        self.keep(items, &predicates.list)
    }

    /// Applies predicates, one after the other.
    fn keep(&mut self, mut items: Seq<'a>, predicates: &'a [Expr]) -> Result<Seq<'a>> {
        for predicate in predicates {
            let Some(last) = Focus::each(&items).next().map(|focus| Focus {
                position: focus.size,
                ..focus
            }) else {
                break;
            };
            items = if matches!(predicate.kind, Kind::Last) || !predicate.uses.any_of(Uses::FOCUS) {
                let verdict = self.eval(predicate, last)?;
                match *verdict {
                    [Item::Number(number)] => number
                        .as_position()
                        .and_then(|at| items.get(at - 1))
                        .cloned()
                        .into(),
                    _ if verdict.truth()? => items,
                    _ => Seq::Empty,
                }
            } else {
                self.gather(Focus::each(&items), |machine, focus| {
                    Ok(if machine.accepts(predicate, focus)? {
                        focus.item.cloned().into()
                    } else {
                        Seq::Empty
                    })
                })?
            };
        }
        Ok(items)
    }

    fn accepts(&mut self, predicate: &'a Expr, focus: Focus<'_, 'a>) -> Result<bool> {
        if !predicate.is_positional() {
            return self.truth(predicate, focus);
        }
        let verdict = self.eval(predicate, focus)?;
        match *verdict {
            [Item::Number(number)] => Ok(Number::as_position(number) == Some(focus.position)),
            _ => verdict.truth(),
        }
    }

    pub(super) fn path(
        &mut self,
        [left, right]: &'a [Expr; 2],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let starts = self.eval(left, focus)?;
        if let Kind::Step(step) = &right.kind {
            return match &*starts {
                [start] => start_of_path(start).and_then(|_| self.step(step, Focus::on(start))),
                _ => self.step_from_each(step, &starts),
            };
        }
        if let (Kind::Kept(..), [start]) = (&right.kind, &*starts) {
            return self.eval(right, Focus::on(start));
        }
        let found = self.gather(Focus::each(&starts), |machine, focus| {
            start_of_path(focus.item()?)?;
            machine.eval(right, focus)
        })?;
        match found.iter().filter_map(Item::as_node).count() {
            0 => Ok(found),
            1 if found.len() == 1 => Ok(found),
            all if all == found.len() => Ok(Seq::of_nodes(
                found.iter().filter_map(Item::as_node).collect(),
            )),
            _ => Err(Error::new(
                "XPTY0018",
                "the last step of a path gives both nodes and other values",
            )),
        }
    }

    fn step_from_each(&mut self, step: &'a Step, starts: &[Item<'a>]) -> Result<Seq<'a>> {
        let (mut found, mut tidy_at, mut previous) = (Vec::new(), 1 << 16, None::<Node<'a>>);
        let descends = matches!(step.axis, Axis::Descendant | Axis::DescendantOrSelf)
            && !step.predicates.are_positional();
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
                machine.spend(1).map(|()| false)
            })?;
            // Repeats would otherwise take memory in proportion to the square of the document.
            if found.len() > tidy_at {
                found.sort();
                found.dedup();
                tidy_at = tidy_at.max(found.len() * 2);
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
    pub(super) fn sift(
        &mut self,
        [left, right]: &'a [Expr; 2],
        shared: bool,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let operator = if shared { "intersect" } else { "except" };
        let (mut left, mut right) = (
            self.nodes(left, operator, focus)?,
            self.nodes(right, operator, focus)?,
        );
        right.sort();
        left.retain(|node| right.binary_search(node).is_ok() == shared);
        Ok(Seq::of_nodes(left))
    }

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

pub(super) fn start_of_path<'a>(item: &Item<'a>) -> Result<Node<'a>> {
    item.as_node().ok_or_else(|| {
        Error::new(
            "XPTY0019",
            format!("a path cannot go on from {}", item.describe()),
        )
    })
}
