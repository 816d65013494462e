//! Match patterns, as rule contexts and keys have them (XSLT 3.0, 5.5).
//!
//! Most patterns run backwards: a node is tested against the last step, its parent against the one
//! before, and so on (see `eval::matching`). The others are evaluated from the root, and match the
//! nodes that they select.

use odd_runtime::dom::Kind as NodeKind;

use super::ast::{Axis, Binary, Expr, Kind, NodeTest, Operands, Role, Uses, Yields};
use super::error::{Error, Result};
use super::plan::Planner;
use super::program::{Expression, NameSlot};

#[derive(Debug)]
pub struct Pattern {
    /// If it does not run backwards, this selects all the matching nodes of a tree.
    pub(crate) expression: Expression,
    pub(crate) runs_backwards: bool,
    /// Every matching node has one of these.
    pub triggers: Vec<Trigger>,
}

/// A fact about a node that is cheap to test, and by which rules are dispatched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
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
    /// Plans `expr`, which takes its environment and its file from `static_context`.
    pub(crate) fn new(
        mut expr: Expr,
        static_context: Expression,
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
            expr = planner.plan(from_every_node(expr));
        }

        Ok(Self {
            expression: Expression {
                expr,
                ..static_context
            },
            runs_backwards,
            triggers,
        })
    }
}

/// `//(expr)`, or `/(expr)` if it selects the same from every node.
fn from_every_node(expr: Expr) -> Expr {
    let axis = if expr.is_constant() {
        Axis::Itself
    } else {
        Axis::DescendantOrSelf
    };
    let step = Expr::step(axis, NodeTest::Any, Vec::new());
    Expr::path(Expr::path(Expr::new(Kind::Root), step), expr)
}

/// Lets a first step such as `document-node()` match the document node, which is no one's child
/// (XSLT 2.0, 5.5.3: its axis is child-or-top).
fn admit_document(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Step(step) if step.axis == Axis::Child => {
            if let NodeTest::Kind(NodeKind::Document) | NodeTest::DocumentWith(_) = step.test {
                step.axis = Axis::Itself;
            }
        }
        Kind::Union(alternatives) | Kind::Sequence(alternatives) => {
            for alternative in alternatives {
                admit_document(alternative);
            }
        }
        Kind::Binary(Binary::Path, operands) => admit_document(&mut operands.left),
        Kind::Binary(Binary::Intersect | Binary::Except, operands) => {
            admit_document(&mut operands.left);
            admit_document(&mut operands.right);
        }
        Kind::Filter(base, _) => admit_document(base),
        _ => {}
    }
}

/// Whether a node can be tested against `expr` from the last step to the first.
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
        Kind::Union(alternatives) => alternatives.iter().all(runs_backwards),
        Kind::Binary(Binary::Path, operands) => {
            let Operands { left, right } = &**operands;
            runs_backwards(left) && runs_backwards(right) && !starts_at_root(right)
        }
        Kind::Filter(base, predicates) => runs_backwards(base) && !predicates.are_positional(),
        _ => false,
    }
}

fn starts_at_root(expr: &Expr) -> bool {
    expr.uses.any_of(Uses::ROOT)
}

/// Plans only the predicates, since running backwards needs the steps as they are written.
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

/// Adds triggers of which every node that `expr` selects has one.
fn find_triggers(expr: &Expr, triggers: &mut Vec<Trigger>) {
    match &expr.kind {
        Kind::Union(alternatives) | Kind::Sequence(alternatives) => {
            for alternative in alternatives {
                find_triggers(alternative, triggers);
            }
        }
        Kind::Binary(Binary::Path, operands) => find_triggers(&operands.right, triggers),
        Kind::Binary(Binary::Intersect | Binary::Except, operands) => {
            find_triggers(&operands.left, triggers);
        }
        Kind::Filter(base, _) => find_triggers(base, triggers),
        Kind::Root => triggers.push(Trigger::Kind(NodeKind::Document)),
        Kind::Step(step) => find_step_triggers(&step.test, &step.predicates.list, triggers),
        _ => triggers.push(Trigger::Any),
    }
}

fn find_step_triggers(test: &NodeTest, predicates: &[Expr], triggers: &mut Vec<Trigger>) {
    match *test {
        NodeTest::Named(NodeKind::Attribute, name) => triggers.push(Trigger::Attribute(name)),
        NodeTest::Named(_, name) => triggers.push(Trigger::Element(name)),
        NodeTest::Kind(kind) | NodeTest::InNamespace(kind, _) | NodeTest::Local(kind, _) => {
            // `*[@a]` need not be tried on every element, but only on those with that attribute.
            if kind == NodeKind::Element
                && let Some(names) = predicates.iter().find_map(needed_attributes)
            {
                triggers.extend(names.into_iter().map(Trigger::ElementWith));
            } else {
                triggers.push(Trigger::Kind(kind));
            }
        }
        _ => triggers.push(Trigger::Any),
    }
}

/// Attributes of which an element needs one for `condition` to hold.
fn needed_attributes(condition: &Expr) -> Option<Vec<NameSlot>> {
    let needed = match &condition.kind {
        Kind::And(operands) => return operands.iter().find_map(needed_attributes),
        Kind::Or(operands) | Kind::Union(operands) => {
            let mut names = Vec::new();
            for operand in operands {
                names.extend(needed_attributes(operand)?);
            }
            return Some(names);
        }
        Kind::Binary(Binary::General(_) | Binary::Value(_), operands)
            if matches!(operands.right.kind, Kind::String(_) | Kind::Number(_)) =>
        {
            &operands.left
        }
        Kind::Exists(operand) => operand,
        _ => condition,
    };

    if let Kind::Step(step) = &needed.kind
        && step.axis == Axis::Attribute
        && let NodeTest::Named(_, name) = step.test
    {
        Some(vec![name])
    } else {
        None
    }
}
