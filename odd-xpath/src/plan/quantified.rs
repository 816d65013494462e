//! Lets an index find the items that may satisfy a `some` over a long path.

use super::Planner;
use super::rewrite::{MAX_COPIED_DEPTH, into_operands, is_long_path, is_short_step};
use crate::ast::{Binary, Binder, Binding, Expr, Kind, Operands, Uses};
use crate::value::Comparison;

const EQUALS: Binary = Binary::General(Comparison::Equal);

/// A `some` with more alternatives than this is left as it is, since its path is copied for each.
const MAX_ALTERNATIVES: usize = 4;

/// The test `$x/key = probe` with which an alternative begins.
struct Equality {
    /// From the context item, rather than from `$x`.
    key: Expr,
    probe: Expr,
}

impl Planner<'_> {
    /// `some $x in long::a/b satisfies $x/c = V and T` keeps its condition, but has it tried only on
    /// `long::a[b/c = V]/b`. With an `or` in the condition, each alternative gets its own `some`.
    pub(super) fn search_for_witness(&mut self, expr: Expr) -> Expr {
        let Kind::Bind(binding) = &expr.kind else {
            return expr;
        };
        if self.legacy || binding.binder != Binder::Some || !may_be_narrowed(&binding.value) {
            return expr;
        }

        let alternatives = match &binding.body.kind {
            Kind::Or(alternatives) => alternatives,
            _ => std::slice::from_ref(&binding.body),
        };
        let equalities: Option<Vec<_>> = alternatives
            .iter()
            .map(|alternative| first_equality(alternative, binding.slot))
            .collect();
        let Some(equalities) = equalities.filter(|all| all.len() <= MAX_ALTERNATIVES) else {
            return expr;
        };

        let searches = std::iter::zip(equalities, alternatives)
            .map(|(equality, alternative)| self.narrowed(binding, equality, alternative))
            .collect();
        Expr::new(Kind::Or(searches))
    }

    fn narrowed(&mut self, binding: &Binding, equality: Equality, condition: &Expr) -> Expr {
        // In the predicate the context item is another, so the probe gets its own by a variable.
        let context = self.new_local();
        let probe = Expr::binary(Binary::Map, Expr::new(Kind::Local(context)), equality.probe);

        let path = binding.value.clone();
        let items = with_predicate(path, equality.key, probe);

        let some = Expr::bind(Binder::Some, binding.slot, items, condition.clone());
        Expr::bind(Binder::Let, context, Expr::new(Kind::ContextItem), some)
    }
}

/// Gives the far step of a long path the predicate that the steps after it, and then `key`, lead to
/// the value of `probe`.
fn with_predicate(path: Expr, key: Expr, probe: Expr) -> Expr {
    if let Kind::Step(mut step) = path.kind {
        step.predicates.list.push(Expr::binary(EQUALS, key, probe));
        return Expr::new(Kind::Step(step));
    }

    let Operands { left, right } = into_operands(path);
    if is_short_step(&right) {
        let key = Expr::path(right.clone(), key);
        Expr::path(with_predicate(left, key, probe), right)
    } else {
        Expr::path(left, with_predicate(right, key, probe))
    }
}

/// Whether it is a long path from the context node, which has no such predicate as this adds.
fn may_be_narrowed(path: &Expr) -> bool {
    is_long_path(path)
        && path.depth <= MAX_COPIED_DEPTH
        && path.uses.any_of(Uses::ITEM)
        && path.uses.only(Uses::FOCUS)
}

/// Only the first test will do, since a later one may rely on those before it to avoid an error.
fn first_equality(alternative: &Expr, slot: usize) -> Option<Equality> {
    let variable = Uses::own_bit(slot)?;
    let Kind::Binary(EQUALS, operands) = &alternative.conjuncts().first()?.kind else {
        return None;
    };

    let Operands { left, right } = &**operands;
    let (key, probe) = if left.uses.any_of(variable) {
        (left, right)
    } else {
        (right, left)
    };
    if probe.uses.any_of(variable | Uses::POSITION) || probe.depth > MAX_COPIED_DEPTH {
        return None;
    }

    Some(Equality {
        key: from_context_item(key, slot)?,
        probe: probe.clone(),
    })
}

/// `$x/a/@b` as `./a/@b`; `None` if it is not such a path.
fn from_context_item(key: &Expr, slot: usize) -> Option<Expr> {
    match &key.kind {
        Kind::Local(local) if *local == slot => Some(Expr::new(Kind::ContextItem)),
        Kind::Binary(Binary::Path, path) if is_short_step(&path.right) => {
            let start = from_context_item(&path.left, slot)?;
            Some(Expr::path(start, path.right.clone()))
        }
        _ => None,
    }
}
