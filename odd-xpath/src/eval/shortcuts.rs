//! Answers the commonest tests, such as `normalize-space(a/b) = 'x'`, without making sequences.
//!
//! Each function here gives `None` for anything unusual, and the evaluator then takes over. They
//! look only at small elements and short strings, so their work need not be counted.

use odd_runtime::dom::Kind as NodeKind;

use super::search::is_large;
use crate::ast::{Axis, Binary, Expr, Kind, NodeTest, Operands, Step};
use crate::functions::Function;
use crate::tree::Node;
use crate::value::{Comparison, Text, normalize_space};

/// The longest string that is handled here, in bytes.
const SHORT: usize = 128;

/// Whether `left = right` or `left != right` holds, if each side is one string.
pub(super) fn compare(comparison: Comparison, operands: &Operands, node: Node<'_>) -> Option<bool> {
    if comparison.needs_order() {
        return None;
    }

    let right = text(&operands.right, node)?;
    let left = text(&operands.left, node)?;
    Some((left == right) == (comparison == Comparison::Equal))
}

/// The result of a function from one string to another.
pub(super) fn call<'a>(
    function: &Function,
    arguments: &'a [Expr],
    node: Node<'a>,
) -> Option<Text<'a>> {
    let [argument] = arguments else {
        return None;
    };

    match function.name {
        "string" => text(argument, node),
        "normalize-space" => Some(text(argument, node)?.map(normalize_space)),
        "upper-case" => Some(upper_case(text(argument, node)?)),
        _ => None,
    }
}

fn upper_case(text: Text<'_>) -> Text<'_> {
    let stays = |byte: u8| byte.is_ascii() && !byte.is_ascii_lowercase();
    if text.bytes().all(stays) {
        return text;
    }
    text.to_uppercase().into()
}

/// The string value of an expression that gives exactly one string or node.
fn text<'a>(expr: &'a Expr, node: Node<'a>) -> Option<Text<'a>> {
    let found = match &expr.kind {
        Kind::String(literal) => Text::Borrowed(literal),
        Kind::Call(function, arguments) => call(function, arguments, node)?,
        Kind::Binary(Binary::Path, path) => text(&path.right, only_node(&path.left, node)?)?,
        _ => only_node(expr, node)
            .filter(|node| !is_large(*node))?
            .text(),
    };
    (found.len() <= SHORT).then_some(found)
}

/// The node that a path of names selects, if it is the only one.
pub(super) fn only_node<'a>(expr: &Expr, node: Node<'a>) -> Option<Node<'a>> {
    match &expr.kind {
        Kind::ContextItem => Some(node),
        Kind::Step(step) => only_node_of_step(step, node),
        Kind::Binary(Binary::Path, path) => only_node(&path.right, only_node(&path.left, node)?),
        _ => None,
    }
}

fn only_node_of_step<'a>(step: &Step, from: Node<'a>) -> Option<Node<'a>> {
    if !step.predicates.list.is_empty() || is_large(from) {
        return None;
    }

    let dom = from.dom();
    let (mut id, end) = match (step.axis, &step.test) {
        (Axis::Child, NodeTest::Named(NodeKind::Element, _)) => (dom.content_start(), dom.end()),
        (Axis::Attribute, NodeTest::Named(NodeKind::Attribute, _)) => {
            (from.id + 1, dom.content_start())
        }
        _ => return None,
    };

    let mut found = None;
    while id < end {
        let node = from.tree.node(id);
        if node.passes(&step.test) && found.replace(node).is_some() {
            return None;
        }
        id = node.dom().end();
    }
    found
}
