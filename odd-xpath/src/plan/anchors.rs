//! Finds the expressions that many nodes have in common, since they only search an ancestor or test
//! the node's name.

use super::rewrite::goes_up;
use crate::ast::{Binary, Expr, Kind, Role, Uses, Yields};

/// The parts through which alone an expression depends on the context node: paths to ancestors, and
/// the node's name. `None` if it depends on more, or is not worth keeping.
///
/// It changes nothing, and takes `&mut` only because [`Kind::for_each_operand`] does.
pub(super) fn find(expr: &mut Expr) -> Option<Vec<Expr>> {
    // A path is cached per ancestor, and its first node may be all that is needed.
    let is_path = match &expr.kind {
        Kind::Not(operand) | Kind::Exists(operand) => operand.yields == Yields::Nodes,
        _ => expr.yields == Yields::Nodes,
    };
    // Each operand is kept by itself, so that a quick one can spare the others.
    let is_logical = matches!(expr.kind, Kind::And(_) | Kind::Or(_));
    if is_path || is_logical || expr.is_constant() || !expr.uses.only(Uses::FOCUS) {
        return None;
    }

    let mut anchors = Vec::new();
    let applies = collect(expr, &mut anchors) && anchors.iter().any(goes_up) && reaches_far(expr);
    applies.then_some(anchors)
}

/// Whether it is a test such as `ends-with(name(), 'Amount')`. An equality is left to the indexes.
pub(super) fn is_test_of_name(expr: &mut Expr) -> bool {
    let is_test = matches!(expr.kind, Kind::Call(..) | Kind::Not(_) | Kind::Or(_))
        && expr.yields == Yields::Boolean;

    let mut anchors = Vec::new();
    is_test
        && expr.uses == Uses::ITEM
        && collect(expr, &mut anchors)
        && !anchors.iter().any(goes_up)
}

/// Adds the anchors, and says whether the expression uses the focus only in them.
fn collect(expr: &mut Expr, anchors: &mut Vec<Expr>) -> bool {
    // The root is that of the ancestors.
    if !expr.uses.any_of(Uses::ITEM | Uses::POSITION) {
        return true;
    }
    if is_anchor(expr) {
        anchors.push(expr.clone());
        return true;
    }

    let mut is_enough = !expr.kind.own_uses().any_of(Uses::ITEM | Uses::POSITION);
    expr.kind.for_each_operand(|operand, role| {
        is_enough = is_enough && (role == Role::Focused || collect(operand, anchors));
    });
    is_enough
}

fn is_anchor(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Step(_) => goes_up(expr) && expr.uses.only(Uses::FOCUS),
        Kind::Binary(Binary::Path, path) => {
            goes_up(expr) && is_anchor(&path.left) && is_anchor(&path.right)
        }
        Kind::Call(function, arguments) => {
            matches!(function.name, "name" | "local-name")
                && matches!(&arguments[..], [node] if matches!(node.kind, Kind::ContextItem))
        }
        _ => false,
    }
}

/// Whether, outside its anchors, it has a step that may reach many nodes.
fn reaches_far(expr: &mut Expr) -> bool {
    if is_anchor(expr) || expr.is_constant() {
        return false;
    }

    let mut is_far = matches!(&expr.kind, Kind::Step(step) if step.axis.is_long());
    expr.kind
        .for_each_operand(|operand, _| is_far = is_far || reaches_far(operand));
    is_far
}
