//! Tests a node against a pattern, from its last step back to its first (XSLT 2.0, 5.5.3).

use std::iter;

use odd_runtime::dom::Kind as NodeKind;

use super::index::{Selection, SlotInTree};
use super::path::Visit;
use super::search::is_large;
use super::{Focus, Machine};
use crate::ast::{Axis, Binary, Expr, Kind, Step, Uses};
use crate::error::{Error, Result};
use crate::pattern::Pattern;
use crate::tree::Node;
use crate::value::{Item, Seq};

impl<'a> Machine<'a> {
    pub fn matches(&mut self, pattern: &'a Pattern, node: Node<'a>) -> Result<bool> {
        self.start(&pattern.expression, node);
        self.matches_here(pattern, node)
            .or_else(|error| self.matches_despite(error, pattern, node))
    }

    /// An error in one alternative of a union does not keep another from matching (XSLT 3.0, 6.4).
    #[cold]
    fn matches_despite(
        &mut self,
        error: Error,
        pattern: &'a Pattern,
        node: Node<'a>,
    ) -> Result<bool> {
        if let Kind::Union(alternatives) = &pattern.expression.expr.kind
            && pattern.runs_backwards
            && !error.is_limit()
        {
            for alternative in alternatives {
                if let Ok(true) = self.origins(alternative, node, &mut |_, _| Ok(true)) {
                    return Ok(true);
                }
            }
        }
        Err(error)
    }

    /// [`Self::matches`], in the frame that is set up already.
    pub(super) fn matches_here(&mut self, pattern: &'a Pattern, node: Node<'a>) -> Result<bool> {
        let expr = &pattern.expression.expr;
        if pattern.runs_backwards {
            return Ok(may_select(expr, node) && self.origins(expr, node, &mut |_, _| Ok(true))?);
        }

        let selected = self.eval(expr, Focus::on(&Item::Node(node)))?;
        Ok(is_among(node, &selected))
    }

    /// Visits the nodes from which `expr` selects `node`, and says whether `visit` stopped it.
    fn origins(&mut self, expr: &'a Expr, node: Node<'a>, visit: Visit<'_, 'a>) -> Result<bool> {
        let item = Item::Node(node);

        match &expr.kind {
            Kind::Step(step) => {
                Ok(node.passes(&step.test) && self.origins_of_step(step, node, visit)?)
            }
            Kind::Union(alternatives) => self.any(alternatives, |machine, alternative| {
                machine.origins(alternative, node, visit)
            }),
            // Names are quicker to test than the predicates of the last step.
            Kind::Binary(Binary::Path, operands)
                if has_predicates(&operands.right) && !may_select(expr, node) =>
            {
                Ok(false)
            }
            Kind::Binary(Binary::Path, operands) => {
                self.origins(&operands.right, node, &mut |machine, between| {
                    machine.origins(&operands.left, between, visit)
                })
            }
            Kind::Filter(base, predicates) => self.origins(base, node, &mut |machine, origin| {
                let passes = machine.all_hold(&predicates.list, Focus::on(&item))?;
                Ok(passes && visit(machine, origin)?)
            }),
            Kind::Root => Ok(node.id == 0 && visit(self, node)?),
            Kind::ContextItem => visit(self, node),
            _ => unreachable!("no other pattern runs backwards"),
        }
    }

    /// [`Self::origins`] for a step whose node test `node` passes.
    fn origins_of_step(
        &mut self,
        step: &'a Step,
        node: Node<'a>,
        visit: Visit<'_, 'a>,
    ) -> Result<bool> {
        // The origins are a stretch of the ancestor-or-self axis: skip so many, then take so many.
        let is_attribute = node.dom().kind() == NodeKind::Attribute;
        let (skipped, taken) = match step.axis {
            Axis::Child if !is_attribute => (1, 1),
            Axis::Attribute if is_attribute => (1, 1),
            Axis::Descendant if !is_attribute => (1, usize::MAX),
            Axis::DescendantOrSelf if !is_attribute => (0, usize::MAX),
            Axis::DescendantOrSelf | Axis::Itself => (0, 1),
            _ => return Ok(false),
        };

        let (conditions, positional) = step.predicates.split();
        let holds = self.conditions_hold(step, conditions, node);
        if matches!(holds, Ok(false)) {
            return Ok(false);
        }

        let origins = iter::successors(Some(node), |node| node.parent())
            .skip(skipped)
            .take(taken);
        let found = self.any(origins, |machine, origin| {
            let is_selected = positional.is_empty() || machine.selects(step, origin, node)?;
            Ok(is_selected && visit(machine, origin)?)
        })?;

        // An error in a predicate counts only if the steps before it lead to the node.
        if found { holds } else { Ok(false) }
    }

    /// Whether the conditions of a step hold for a node.
    fn conditions_hold(
        &mut self,
        step: &'a Step,
        conditions: &'a [Expr],
        node: Node<'a>,
    ) -> Result<bool> {
        // In `a[test]//b`, one `a` is tested for each of the many nodes inside it.
        let is_worth_keeping = !conditions.is_empty()
            && is_large(node)
            && conditions.iter().all(|test| test.uses.only(Uses::FOCUS));
        if !is_worth_keeping {
            return self.all_hold(conditions, Focus::on(&Item::Node(node)));
        }

        let address = std::ptr::from_ref(step).addr();
        let key = (SlotInTree::new(address, node), node.id);
        if let Some(&holds) = self.indexes.conditions.get(&key) {
            return Ok(holds);
        }

        let holds = self.all_hold(conditions, Focus::on(&Item::Node(node)))?;
        self.indexes.conditions.insert(key, holds);
        Ok(holds)
    }

    /// Whether a step that counts positions selects `node` from `origin`.
    fn selects(&mut self, step: &'a Step, origin: Node<'a>, node: Node<'a>) -> Result<bool> {
        // Siblings are tested in a row, so the last result is kept. That for a large parent must
        // outlast the tests of the nodes inside its children.
        let address = std::ptr::from_ref(step).addr();
        let size = origin.dom().end() - origin.id;
        let key = (address, size.ilog2());
        if let Some(last) = self.indexes.siblings.get(&key)
            && last.from == origin
        {
            return Ok(is_among(node, &last.nodes));
        }

        let selected = self.step(step, Focus::on(&Item::Node(origin)))?;
        if !step.predicates.list.iter().any(Expr::uses_current) {
            let selection = Selection {
                from: origin,
                nodes: selected.clone(),
            };
            self.indexes.siblings.insert(key, selection);
        }
        Ok(is_among(node, &selected))
    }
}

fn has_predicates(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Step(step) if !step.predicates.list.is_empty())
}

/// Whether a node and its ancestors pass the node tests of the child steps at the end of a path.
fn may_select(expr: &Expr, node: Node<'_>) -> bool {
    match &expr.kind {
        Kind::Step(step) => node.passes(&step.test),
        Kind::Union(alternatives) => alternatives.iter().any(|path| may_select(path, node)),
        Kind::Binary(Binary::Path, path) => match &path.right.kind {
            Kind::Step(step) if step.axis == Axis::Child => {
                let fits = |parent| may_select(&path.left, parent);
                node.passes(&step.test) && node.parent().is_some_and(fits)
            }
            _ => true,
        },
        _ => true,
    }
}

/// `nodes` are in document order.
fn is_among<'a>(node: Node<'a>, nodes: &Seq<'a>) -> bool {
    nodes
        .binary_search_by_key(&Some(node), Item::as_node)
        .is_ok()
}
