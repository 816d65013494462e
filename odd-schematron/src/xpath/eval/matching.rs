//! Tests a node against a pattern, from its last step back to its first (XSLT 2.0, 5.5.3).

use std::iter;

use odd_runtime::dom::Kind as NodeKind;

use super::path::Visit;
use super::{Focus, Machine};
use crate::xpath::ast::{Axis, Binary, Expr, Kind, Step};
use crate::xpath::error::Result;
use crate::xpath::pattern::Pattern;
use crate::xpath::tree::Node;
use crate::xpath::value::{Item, Seq};

impl<'a> Machine<'a> {
    pub(crate) fn matches(&mut self, pattern: &'a Pattern, node: Node<'a>) -> Result<bool> {
        self.start(&pattern.expression, node);
        self.matches_here(pattern, node)
    }

    /// [`Self::matches`], in the frame that is set up already.
    pub(super) fn matches_here(&mut self, pattern: &'a Pattern, node: Node<'a>) -> Result<bool> {
        if pattern.runs_backwards {
            return self.origins(&pattern.expression.expr, node, &mut |_, _| Ok(true));
        }
        Ok(is_among(
            node,
            &self.eval(&pattern.expression.expr, Focus::on(&Item::Node(node)))?,
        ))
    }

    /// Visits the nodes from which `expr` selects `node`.
    fn origins(&mut self, expr: &'a Expr, node: Node<'a>, visit: Visit<'_, 'a>) -> Result<bool> {
        let item = Item::Node(node);
        match &expr.kind {
            Kind::Step(step) => {
                Ok(node.passes(&step.test) && self.origins_of_step(step, node, visit)?)
            }
            Kind::Union(all) => self.any(all, |machine, one| machine.origins(one, node, visit)),
            Kind::Binary(Binary::Path, both) => {
                self.origins(&both[1], node, &mut |machine, between| {
                    machine.origins(&both[0], between, visit)
                })
            }
            Kind::Filter(base, predicates) => {
                self.origins(base, node, &mut |machine, origin| {
                    Ok(machine.all_hold(&predicates.list, Focus::on(&item))?
                        && visit(machine, origin)?)
                })
            }
            Kind::Root => Ok(node.id == 0 && visit(self, node)?),
            Kind::ContextItem => visit(self, node),
            _ => unreachable!("no other pattern runs backwards"),
        }
    }

    fn origins_of_step(
        &mut self,
        step: &'a Step,
        node: Node<'a>,
        visit: Visit<'_, 'a>,
    ) -> Result<bool> {
        let is_attribute = node.dom().kind() == NodeKind::Attribute;
        // How many ancestors to pass over, counting the node itself, and how many to take.
        let (skipped, taken) = match step.axis {
            Axis::Child | Axis::Attribute if is_attribute == (step.axis == Axis::Attribute) => {
                (1, 1)
            }
            Axis::Descendant if !is_attribute => (1, usize::MAX),
            Axis::DescendantOrSelf if !is_attribute => (0, usize::MAX),
            Axis::DescendantOrSelf | Axis::Itself => (0, 1),
            _ => return Ok(false),
        };
        let (conditions, positional) = step.predicates.split();
        let holds = self.all_hold(conditions, Focus::on(&Item::Node(node)));
        if holds.as_ref().is_ok_and(|holds| !holds) {
            return Ok(false);
        }
        let origins = iter::successors(Some(node), |node| node.parent())
            .skip(skipped)
            .take(taken);
        let found = self.any(origins, |machine, origin| {
            Ok(
                (positional.is_empty() || machine.selects(step, origin, node)?)
                    && visit(machine, origin)?,
            )
        })?;
        // An error in a predicate counts only if the steps before it lead to the node.
        if found { holds } else { Ok(false) }
    }

    /// Whether a step that counts positions selects `node`. Siblings are tested in a row, so the last result is kept.
    fn selects(&mut self, step: &'a Step, origin: Node<'a>, node: Node<'a>) -> Result<bool> {
        let address = std::ptr::from_ref(step).addr();
        if let Some((_, selected)) = self
            .indexes
            .siblings
            .get(&address)
            .filter(|(last, _)| *last == origin)
        {
            return Ok(is_among(node, selected));
        }
        let selected = self.step(step, Focus::on(&Item::Node(origin)))?;
        if !step.predicates.list.iter().any(Expr::uses_current) {
            self.indexes
                .siblings
                .insert(address, (origin, selected.clone()));
        }
        Ok(is_among(node, &selected))
    }
}

/// `nodes` are in document order.
fn is_among<'a>(node: Node<'a>, nodes: &Seq<'a>) -> bool {
    nodes
        .binary_search_by_key(&Some(node), Item::as_node)
        .is_ok()
}
