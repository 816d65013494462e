//! Match patterns, as rule contexts and keys have them (XSLT 3.0, 5.5).

use odd_runtime::dom::Kind as NodeKind;

use super::ast::{Axis, Binary, Expr, Kind, NodeTest, Role, Yields};
use super::error::{Error, Result};
use super::plan::Planner;
use super::program::{Expression, NameSlot};

#[derive(Debug)]
pub(crate) struct Pattern {
    /// If it does not run backwards, this selects all the matching nodes of a tree.
    pub(super) expression: Expression,
    pub(super) runs_backwards: bool,
    /// Every matching node has one of these.
    pub(crate) triggers: Vec<Trigger>,
}

/// What is seen of a node at a glance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trigger {
    /// It is an element of this name.
    Element(NameSlot),
    /// It is an element that has an attribute of this name.
    ElementWith(NameSlot),
    /// It is an attribute of this name.
    Attribute(NameSlot),
    Kind(NodeKind),
    Any,
}

impl Pattern {
    /// `expression` supplies the static context.
    pub(super) fn new(
        mut expr: Expr,
        expression: Expression,
        planner: &mut Planner<'_>,
    ) -> Result<Self> {
        if matches!(expr.yields, Yields::Boolean | Yields::NoNumber)
            || matches!(expr.kind, Kind::Number(_))
        {
            return Err(Error::new("XTSE0340", "a pattern must select nodes")
                .with_help("put the condition in `[…]`"));
        }
        admit_document(&mut expr);

        let mut triggers = Vec::new();
        find_triggers(&expr, &mut triggers);
        let runs_backwards = runs_backwards(&expr);
        if runs_backwards {
            plan_predicates(&mut expr, planner);
        } else {
            let origins = if expr.is_constant() {
                Axis::Itself
            } else {
                Axis::DescendantOrSelf
            };
            let origins = Expr::path(
                Expr::new(Kind::Root),
                Expr::step(origins, NodeTest::Any, Vec::new()),
            );
            expr = planner.plan(Expr::path(origins, expr));
        }
        Ok(Self {
            expression: Expression { expr, ..expression },
            runs_backwards,
            triggers,
        })
    }
}

/// Lets a first step such as `document-node()` match the document node, which is no one's child
/// (XSLT 2.0, 5.5.3: its axis is child-or-top).
fn admit_document(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Step(step) if step.axis == Axis::Child => {
            if matches!(
                step.test,
                NodeTest::Kind(NodeKind::Document) | NodeTest::DocumentWith(_)
            ) {
                step.axis = Axis::Itself;
            }
        }
        Kind::Union(all) | Kind::Sequence(all) => all.iter_mut().for_each(admit_document),
        Kind::Binary(Binary::Path, both) => admit_document(&mut both[0]),
        Kind::Binary(Binary::Intersect | Binary::Except, both) => {
            both.iter_mut().for_each(admit_document)
        }
        Kind::Filter(base, _) => admit_document(base),
        _ => {}
    }
}

fn runs_backwards(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Root | Kind::ContextItem => true,
        Kind::Step(step) => match step.axis {
            Axis::Child | Axis::Attribute => true,
            Axis::Itself | Axis::Descendant | Axis::DescendantOrSelf => {
                !step.predicates.are_positional()
            }
            _ => false,
        },
        Kind::Union(all) => all.iter().all(runs_backwards),
        Kind::Binary(Binary::Path, both) => {
            both.iter().all(runs_backwards) && !starts_at_root(&both[1])
        }
        Kind::Filter(base, predicates) => runs_backwards(base) && !predicates.are_positional(),
        _ => false,
    }
}

fn starts_at_root(expr: &Expr) -> bool {
    expr.uses.any_of(super::ast::Uses::ROOT)
}

fn plan_predicates(expr: &mut Expr, planner: &mut Planner<'_>) {
    let is_path = matches!(expr.kind, Kind::Binary(..));
    expr.kind.for_each_operand(|operand, role| {
        if role == Role::Focused && !is_path {
            *operand = planner.plan(std::mem::replace(operand, Expr::empty()));
        } else {
            plan_predicates(operand, planner);
        }
    });
}

fn find_triggers(expr: &Expr, triggers: &mut Vec<Trigger>) {
    match &expr.kind {
        Kind::Union(all) | Kind::Sequence(all) => {
            all.iter().for_each(|one| find_triggers(one, triggers))
        }
        Kind::Binary(Binary::Path, both) => find_triggers(&both[1], triggers),
        Kind::Binary(Binary::Intersect | Binary::Except, both) => find_triggers(&both[0], triggers),
        Kind::Filter(base, _) => find_triggers(base, triggers),
        Kind::Root => triggers.push(Trigger::Kind(NodeKind::Document)),
        Kind::Step(step) => match step.test {
            NodeTest::Named(NodeKind::Attribute, name) => triggers.push(Trigger::Attribute(name)),
            NodeTest::Named(_, name) => triggers.push(Trigger::Element(name)),
            NodeTest::Kind(kind) | NodeTest::InNamespace(kind, _) | NodeTest::Local(kind, _) => {
                match step
                    .predicates
                    .list
                    .iter()
                    .find_map(needed_attributes)
                    .filter(|_| kind == NodeKind::Element)
                {
                    Some(names) => triggers.extend(names.into_iter().map(Trigger::ElementWith)),
                    None => triggers.push(Trigger::Kind(kind)),
                }
            }
            _ => triggers.push(Trigger::Any),
        },
        _ => triggers.push(Trigger::Any),
    }
}

/// Attributes of which an element needs one for `condition` to hold.
fn needed_attributes(condition: &Expr) -> Option<Vec<NameSlot>> {
    let attribute = |expr: &Expr| match &expr.kind {
        Kind::Step(step)
            if let (Axis::Attribute, NodeTest::Named(_, name)) = (step.axis, &step.test) =>
        {
            Some(vec![*name])
        }
        _ => None,
    };
    let is_literal = |expr: &Expr| matches!(expr.kind, Kind::String(_) | Kind::Number(_));
    match &condition.kind {
        Kind::And(all) => all.iter().find_map(needed_attributes),
        Kind::Or(all) | Kind::Union(all) => all
            .iter()
            .map(needed_attributes)
            .collect::<Option<Vec<_>>>()
            .map(|all| all.concat()),
        Kind::Binary(Binary::General(_) | Binary::Value(_), both) if is_literal(&both[1]) => {
            attribute(&both[0])
        }
        Kind::Exists(operand) => attribute(operand),
        _ => attribute(condition),
    }
}
