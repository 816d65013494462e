//! Turns paths and comparisons into equivalent ones, of which more can be cached or indexed.
//!
//! Each rewrite returns its argument as it is if it does not apply.

use super::Planner;
use super::lookup::find_lookup;
use crate::ast::{Axis, Binary, Binder, Expr, Kind, NodeTest, Operands, Step, Uses, Yields};
use crate::value::Comparison;

/// Predicates deeper than this are not copied, so that nested copies cannot multiply.
pub(super) const MAX_COPIED_DEPTH: u32 = 8;

impl Planner<'_> {
    /// `ancestor::a/b/c` becomes `ancestor::a/(b/c)`, with the part in brackets cached.
    pub(super) fn cache_per_ancestor(&mut self, expr: Expr) -> Expr {
        // Count the steps at the end that depend only on the node that they start from.
        let mut head = &expr;
        let mut tail_length = 0;
        let mut tail_is_long = false;
        while let Some(Operands { left, right }) = as_path(head)
            && let Kind::Step(step) = &right.kind
            && !goes_up(right)
            && right.uses.only(Uses::ITEM)
        {
            head = left;
            tail_length += 1;
            tail_is_long |= step.axis.is_long();
        }
        if !tail_is_long || !goes_up(head) {
            return expr;
        }

        // Take those steps off, last first, and join them into a path of their own.
        let mut head = expr;
        let mut steps = Vec::new();
        for _ in 0..tail_length {
            let Operands { left, right } = into_operands(head);
            head = left;
            steps.push(right);
        }
        let tail = steps
            .into_iter()
            .rev()
            .reduce(Expr::path)
            .expect("a long step is among them");

        let cached = Kind::CachedPerAncestor(self.new_slot(), Box::new(tail));
        Expr::path(head, Expr::new(cached))
    }

    /// `V = P/long::x/@a` becomes `let $v := V return exists(P/long::x[@a = $v])`.
    pub(super) fn search_instead_of_comparing(&mut self, expr: Expr) -> Expr {
        const EQUALS: Binary = Binary::General(Comparison::Equal);

        let Kind::Binary(EQUALS, operands) = &expr.kind else {
            return expr;
        };
        let is_search = |path: &Expr, value: &Expr| !value.is_constant() && is_long_path(path);
        let path_is_left = is_search(&operands.left, &operands.right);
        if self.legacy || !(path_is_left || is_search(&operands.right, &operands.left)) {
            return expr;
        }

        let Operands { left, right } = into_operands(expr);
        let (path, value) = if path_is_left {
            (left, right)
        } else {
            (right, left)
        };

        let slot = self.new_local();
        let equals_value = |key| Expr::binary(EQUALS, key, Expr::new(Kind::Local(slot)));
        let search = search_path(path, Expr::new(Kind::ContextItem), equals_value);
        let is_found = Expr::new(Kind::Exists(Box::new(search)));
        Expr::bind(Binder::Let, slot, value, is_found)
    }
}

/// `//(x | y)` becomes `/(descendant::x | descendant::y)`, which does not visit every node.
pub(super) fn descend_to_union(expr: Expr) -> Expr {
    let Some(Operands { left, right }) = as_path(&expr) else {
        return expr;
    };
    let (Some(start), Kind::Union(alternatives)) = (as_path(left), &right.kind) else {
        return expr;
    };
    let is_double_slash = matches!(&start.right.kind, Kind::Step(step)
        if step.axis == Axis::DescendantOrSelf
            && step.test == NodeTest::Any
            && step.predicates.list.is_empty());
    if !is_double_slash || !matches!(start.left.kind, Kind::Root) {
        return expr;
    }

    let mut descendants = Vec::new();
    for alternative in alternatives {
        match &alternative.kind {
            Kind::Step(step) if step.axis == Axis::Child && !step.predicates.are_positional() => {
                let predicates = step.predicates.list.clone();
                descendants.push(Expr::step(Axis::Descendant, step.test.clone(), predicates));
            }
            _ => return expr,
        }
    }
    Expr::path(start.left.clone(), Expr::new(Kind::Union(descendants)))
}

/// `C/(x | y)[@a = $v]`, where `C` is constant, becomes `(C/(x | y))[@a = $v]`.
pub(super) fn lift_filter(expr: Expr) -> Expr {
    let Some(Operands { left, right }) = as_path(&expr) else {
        return expr;
    };
    let Kind::Filter(base, predicates) = &right.kind else {
        return expr;
    };
    let applies = left.is_constant()
        && base.yields == Yields::Nodes
        && base.uses.only(Uses::ITEM)
        && !predicates.are_positional();
    if !applies {
        return expr;
    }

    let Operands { left, right } = into_operands(expr);
    let Kind::Filter(base, predicates) = right.kind else {
        unreachable!("matched above")
    };
    Expr::filter(Expr::path(left, *base), predicates.list)
}

/// `C/x[@a = $v]`, where `C` is constant, becomes `(C/x)[@a = $v]`, whose base is computed and
/// indexed once.
pub(super) fn filter_constant_path(expr: Expr) -> Expr {
    let Some(Operands { left, right }) = as_path(&expr) else {
        return expr;
    };
    let Kind::Step(step) = &right.kind else {
        return expr;
    };
    if !left.is_constant() || expr.is_constant() || !can_become_filter(step) {
        return expr;
    }

    let Operands { left, right } = into_operands(expr);
    let Kind::Step(step) = right.kind else {
        unreachable!("matched above")
    };
    let base = Expr::path(left, Expr::step(step.axis, step.test.clone(), Vec::new()));
    if !step.predicates.are_positional() {
        return Expr::filter(base, step.predicates.list);
    }

    // Positions count among siblings, so the whole step is taken again from the few parents that
    // have a match.
    let matches = Expr::filter(base, step.predicates.conditions().to_vec());
    let parents = Expr::path(matches, Expr::step(Axis::Parent, NodeTest::Any, Vec::new()));
    Expr::path(parents, Expr::new(Kind::Step(step)))
}

/// Whether the conditions of a step can move to a filter that an index answers.
fn can_become_filter(step: &Step) -> bool {
    let (conditions, positional) = step.predicates.split();
    let can_take_again = step.axis == Axis::Child
        && conditions
            .iter()
            .all(|condition| condition.depth <= MAX_COPIED_DEPTH)
        && conditions
            .iter()
            .any(|condition| !condition.uses.only(Uses::FOCUS));

    (positional.is_empty() || can_take_again) && find_lookup(conditions, Uses::FOCUS).is_some()
}

/// The operands of `/`.
fn as_path(expr: &Expr) -> Option<&Operands> {
    match &expr.kind {
        Kind::Binary(Binary::Path, operands) => Some(operands),
        _ => None,
    }
}

/// Takes apart an expression that is known to be binary.
pub(super) fn into_operands(expr: Expr) -> Operands {
    match expr.kind {
        Kind::Binary(_, operands) => *operands,
        _ => unreachable!("the caller has matched a binary expression"),
    }
}

/// Whether its last step leads to an ancestor.
pub(super) fn goes_up(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Step(step) => matches!(
            step.axis,
            Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf
        ),
        Kind::Binary(Binary::Path, operands) => goes_up(&operands.right),
        _ => false,
    }
}

/// Whether a path varies with the context, and has a step that may reach far with only short steps
/// after it.
pub(super) fn is_long_path(expr: &Expr) -> bool {
    if expr.is_constant() {
        return false;
    }

    match as_path(expr) {
        Some(Operands { left, right }) => {
            is_far_step(right) || (is_short_step(right) && is_long_path(left))
        }
        None => is_far_step(expr),
    }
}

fn is_far_step(expr: &Expr) -> bool {
    let Kind::Step(step) = &expr.kind else {
        return false;
    };
    step.axis.is_long() && step.axis != Axis::Child && !step.predicates.are_positional()
}

pub(super) fn is_short_step(expr: &Expr) -> bool {
    let Kind::Step(step) = &expr.kind else {
        return false;
    };
    matches!(step.axis, Axis::Child | Axis::Attribute) && expr.uses.only(Uses::FOCUS)
}

/// Moves the short steps at the end of a long path, followed by `tail`, into a predicate of its far
/// step. `condition` makes the predicate from those steps.
fn search_path(path: Expr, tail: Expr, condition: impl FnOnce(Expr) -> Expr) -> Expr {
    if let Kind::Step(mut step) = path.kind {
        step.predicates.list.push(condition(tail));
        return Expr::new(Kind::Step(step));
    }

    // `is_long_path` accepts only steps and paths.
    let Operands { left, right } = into_operands(path);
    if !is_short_step(&right) {
        Expr::path(left, search_path(right, tail, condition))
    } else if matches!(tail.kind, Kind::ContextItem) {
        search_path(left, right, condition)
    } else {
        search_path(left, Expr::path(right, tail), condition)
    }
}
