//! Marks the predicates and the `some` expressions that an index can speed up.
//!
//! The evaluator builds the indexes, in `eval::search`.

use super::Planner;
use crate::ast::{Axis, Binary, Binder, Expr, Kind, Lookup, Step, Uses};

impl Planner<'_> {
    /// Marks an equality that an index can answer; see [`Lookup`].
    pub(super) fn mark_lookup(&mut self, kind: &mut Kind) {
        match kind {
            Kind::Step(step) if step.axis.is_long() => {
                step.predicates.lookup = self.step_lookup(step);
            }
            Kind::Filter(_, predicates) => {
                let found = find_lookup(predicates.conditions(), Uses::FOCUS);
                predicates.lookup = self.with_slot(found);
            }
            Kind::Bind(binding) if binding.binder == Binder::Some => {
                let body = std::slice::from_ref(&binding.body);
                let found =
                    Uses::own_bit(binding.slot).and_then(|variable| find_lookup(body, variable));
                binding.lookup = self.with_slot(found);
            }
            _ => {}
        }
    }

    /// The lookup of a step. A search of the children for a constant gets none, and is scanned.
    fn step_lookup(&mut self, step: &Step) -> Option<Lookup> {
        let conditions = step.predicates.conditions();
        let lookup = find_lookup(conditions, Uses::FOCUS)?;
        let (key, probe) = lookup.operands(conditions)?;
        if step.axis == Axis::Child && probe.is_constant() {
            return None;
        }

        // `//x[@a = 1]` and `//x[@a = 2]` need only one index.
        let slot = if key.is_self_contained() {
            self.shared_slot(&(&step.test, key))
        } else {
            self.new_slot()
        };
        Some(Lookup { slot, ..lookup })
    }

    fn with_slot(&mut self, lookup: Option<Lookup>) -> Option<Lookup> {
        let mut lookup = lookup?;
        lookup.slot = self.new_slot();
        Some(lookup)
    }

    /// Marks a step such as `following::x[@a]`, whose first predicate can be applied once to all
    /// the nodes of a tree.
    pub(super) fn mark_prefilter(&mut self, kind: &mut Kind) {
        if let Kind::Step(step) = kind
            && step.axis.is_long()
            && step.axis != Axis::Child
            && step.predicates.lookup.is_none()
            && let Some(first) = step.predicates.list.first_mut()
            && !first.is_positional()
            && is_cheap(first)
        {
            step.predicates.prefilter = Some(self.new_slot());
        }
    }
}

/// Whether it looks no further than the attributes and the children of the context node.
///
/// It changes nothing, and takes `&mut` only because [`Kind::for_each_operand`] does.
fn is_cheap(expr: &mut Expr) -> bool {
    let mut cheap = match &expr.kind {
        Kind::Step(step) => matches!(step.axis, Axis::Attribute | Axis::Itself | Axis::Child),
        Kind::Binary(Binary::General(_) | Binary::Value(_) | Binary::Path, _)
        | Kind::String(_)
        | Kind::Number(_)
        | Kind::Or(_)
        | Kind::And(_)
        | Kind::Not(_)
        | Kind::Exists(_)
        | Kind::Union(_) => true,
        _ => false,
    };

    expr.kind
        .for_each_operand(|operand, _| cheap = cheap && is_cheap(operand));
    cheap
}

/// Finds a test `key = probe` among `conditions`; `item` is how they refer to the tested item.
/// The lookup has no cache slot yet.
pub(super) fn find_lookup(conditions: &[Expr], item: Uses) -> Option<Lookup> {
    let mut with_constant_probe = None;

    for lookup in possible_lookups(conditions) {
        let Some((key, probe)) = lookup.operands(conditions) else {
            continue;
        };
        if !key.uses.only(item) || key.is_constant() || probe.uses.any_of(item) {
            continue;
        }

        // A probe that varies is likely to be an identifier, and so to select fewer items than a
        // constant does.
        if !probe.is_constant() {
            return Some(lookup);
        }
        with_constant_probe.get_or_insert(lookup);
    }
    with_constant_probe
}

/// Each conjunct of each condition, with either operand as the key.
fn possible_lookups(conditions: &[Expr]) -> Vec<Lookup> {
    let mut lookups = Vec::new();
    for (condition, expr) in conditions.iter().enumerate() {
        for conjunct in 0..expr.conjuncts().len() {
            for key_is_left in [true, false] {
                lookups.push(Lookup {
                    slot: 0,
                    condition,
                    conjunct,
                    key_is_left,
                });
            }
        }
    }
    lookups
}
