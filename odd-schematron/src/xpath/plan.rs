//! Rewrites an expression so that running it on every node of a document takes linear time.
//!
//! What does not depend on the context node is marked to be computed once, and what depends only on an ancestor, such
//! as `../x`, once for each ancestor. Searches by value,
//! such as `//x[@id = $v]`, are marked so that an index can answer them. And comparisons with a long path, such as
//! `@n = preceding::x/@n`, become such searches. As XPath 2.0 (2.3.4) allows, an error in a part that no longer has
//! to be evaluated is not raised.

use super::ast::{Axis, Binary, Binder, Expr, Kind, Lookup, NodeTest, Role, Step, Uses, Yields};
use super::value::Comparison;

/// Predicates deeper than this are not copied, so that nested copies cannot multiply.
const COPIED_DEPTH: u32 = 8;

pub(crate) struct Planner<'p> {
    /// The number of cache slots in the program.
    pub(crate) slots: &'p mut usize,
    /// The number of local variables in the expression.
    pub(crate) locals: &'p mut usize,
    /// XPath 1.0 compatibility, under which a comparison with a boolean is not existential.
    pub(crate) legacy: bool,
}

impl Planner<'_> {
    pub(crate) fn plan(&mut self, expr: Expr) -> Expr {
        self.visit(expr, false)
    }

    pub(crate) fn new_slot(&mut self) -> usize {
        *self.slots += 1;
        *self.slots - 1
    }

    /// `once` says that a cached ancestor already keeps `expr` from being evaluated again.
    fn visit(&mut self, expr: Expr, once: bool) -> Expr {
        let expr = filter_constant_path(self.search_instead_of_comparing(expr));
        let is_constant = expr.is_constant();
        let expr = if is_constant {
            expr
        } else {
            self.keep_for_ancestor(expr)
        };
        let mut kind = expr.kind;
        kind.for_each_operand(|operand, role| {
            let taken = std::mem::replace(operand, Expr::empty());
            *operand = self.visit(taken, is_constant && role == Role::Once);
        });
        self.mark_lookup(&mut kind);
        self.mark_sieve(&mut kind);
        let is_trivial = matches!(
            kind,
            Kind::String(_) | Kind::Number(_) | Kind::Root | Kind::Variable(..)
        );
        let expr = Expr::new(kind);
        if is_constant && !once && !is_trivial {
            Expr::new(Kind::Cached(self.new_slot(), Box::new(expr)))
        } else {
            expr
        }
    }

    fn mark_lookup(&mut self, kind: &mut Kind) {
        let (found, mark) = match kind {
            Kind::Step(step) if step.axis.is_long() => {
                (step_lookup(step), &mut step.predicates.lookup)
            }
            Kind::Filter(_, predicates) => (
                find_lookup(predicates.split().0, Uses::FOCUS),
                &mut predicates.lookup,
            ),
            Kind::Bind(binding) if binding.binder == Binder::Some => {
                let body = std::slice::from_ref(&binding.body);
                (
                    Uses::own_bit(binding.slot).and_then(|variable| find_lookup(body, variable)),
                    &mut binding.lookup,
                )
            }
            _ => return,
        };
        *mark = found.map(|lookup| Lookup {
            slot: self.new_slot(),
            ..lookup
        });
    }

    fn mark_sieve(&mut self, kind: &mut Kind) {
        if let Kind::Step(step) = kind
            && step.axis.is_long()
            && step.axis != Axis::Child
            && step.predicates.lookup.is_none()
            && step
                .predicates
                .list
                .first_mut()
                .is_some_and(|first| !first.is_positional() && is_cheap(first))
        {
            step.predicates.sieve = Some(self.new_slot());
        }
    }

    /// `ancestor::a/b/c` becomes `ancestor::a/(b/c)`, with the part in brackets kept.
    fn keep_for_ancestor(&mut self, expr: Expr) -> Expr {
        let (mut start, mut steps, mut is_long) = (&expr, 0, false);
        while let Kind::Binary(Binary::Path, both) = &start.kind
            && let Kind::Step(step) = &both[1].kind
            && !goes_up(&both[1])
            && both[1].uses.only(Uses::ITEM)
        {
            (start, steps, is_long) = (&both[0], steps + 1, is_long || step.axis.is_long());
        }
        if !is_long || !goes_up(start) {
            return expr;
        }
        let (mut start, mut rest) = (expr, Vec::new());
        for _ in 0..steps {
            let Kind::Binary(_, both) = start.kind else {
                unreachable!("matched above")
            };
            let [left, right] = *both;
            start = left;
            rest.push(right);
        }
        let rest = rest
            .into_iter()
            .rev()
            .reduce(Expr::path)
            .expect("a long step is among them");
        Expr::path(
            start,
            Expr::new(Kind::Kept(self.new_slot(), Box::new(rest))),
        )
    }

    /// `V = P/long::x/@a` becomes `let $v := V return exists(P/long::x[@a = $v])`.
    fn search_instead_of_comparing(&mut self, expr: Expr) -> Expr {
        let Kind::Binary(Binary::General(Comparison::Equal), operands) = &expr.kind else {
            return expr;
        };
        let is_search =
            |side: &usize| !operands[1 - side].is_constant() && is_long_path(&operands[*side]);
        let Some(side) = (0..2).find(is_search).filter(|_| !self.legacy) else {
            return expr;
        };
        let Kind::Binary(equal, mut operands) = expr.kind else {
            unreachable!("matched above")
        };
        operands.swap(0, side);
        let [path, value] = *operands;
        let slot = *self.locals;
        *self.locals += 1;
        let search = search_path(path, Expr::new(Kind::ContextItem), |key| {
            Expr::binary(equal, key, Expr::new(Kind::Local(slot)))
        });
        Expr::bind(
            Binder::Let,
            slot,
            value,
            Expr::new(Kind::Exists(Box::new(search))),
        )
    }
}

/// Whether its last step leads to an ancestor.
fn goes_up(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Step(step) => matches!(
            step.axis,
            Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf
        ),
        Kind::Binary(Binary::Path, both) => goes_up(&both[1]),
        _ => false,
    }
}

/// Whether it looks no further than the attributes and the children of the context node.
fn is_cheap(expr: &mut Expr) -> bool {
    let mut cheap = match &expr.kind {
        Kind::Step(step) => matches!(step.axis, Axis::Attribute | Axis::Itself | Axis::Child),
        Kind::Binary(operator, _) => matches!(
            operator,
            Binary::General(_) | Binary::Value(_) | Binary::Path
        ),
        Kind::String(_)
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
fn find_lookup(conditions: &[Expr], item: Uses) -> Option<Lookup> {
    let mut candidates = conditions.iter().enumerate().flat_map(|(condition, expr)| {
        let sides = (0..expr.conjuncts().len()).flat_map(|conjunct| [(conjunct, 0), (conjunct, 1)]);
        sides.map(move |(conjunct, side)| Lookup {
            slot: 0,
            condition,
            conjunct,
            side,
        })
    });
    let mut constant = None;
    // A probe that varies is likely to be an identifier, and so to select fewer items than a constant does.
    let varying = candidates.find(|lookup| {
        let Some((key, probe)) = lookup.operands(conditions) else {
            return false;
        };
        let fits = key.uses.only(item) && !key.is_constant() && !probe.uses.any_of(item);
        if fits && probe.is_constant() {
            constant.get_or_insert(*lookup);
        }
        fits && !probe.is_constant()
    });
    varying.or(constant)
}

fn step_lookup(step: &Step) -> Option<Lookup> {
    let conditions = step.predicates.split().0;
    let lookup = find_lookup(conditions, Uses::FOCUS)?;
    let (_, probe) = lookup.operands(conditions)?;
    (step.axis != Axis::Child || !probe.is_constant()).then_some(lookup)
}

/// Whether a path that varies with the context takes a step that may reach far, and only short ones after it.
fn is_long_path(expr: &Expr) -> bool {
    let is_far = |step: &Step| {
        step.axis.is_long() && step.axis != Axis::Child && !step.predicates.are_positional()
    };
    match &expr.kind {
        _ if expr.is_constant() => false,
        Kind::Step(step) => is_far(step),
        Kind::Binary(Binary::Path, both) => match &both[1].kind {
            Kind::Step(step) if is_far(step) => true,
            _ => is_short_step(&both[1]) && is_long_path(&both[0]),
        },
        _ => false,
    }
}

fn is_short_step(expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Step(step) if matches!(step.axis, Axis::Child | Axis::Attribute))
        && expr.uses.only(Uses::FOCUS)
}

/// Moves the short steps at the end of a long path, followed by `tail`, into a predicate of its far step.
fn search_path(path: Expr, tail: Expr, condition: impl FnOnce(Expr) -> Expr) -> Expr {
    match path.kind {
        Kind::Step(mut step) => {
            step.predicates.list.push(condition(tail));
            Expr::new(Kind::Step(step))
        }
        Kind::Binary(Binary::Path, both) => match *both {
            [left, right] if !is_short_step(&right) => {
                Expr::path(left, search_path(right, tail, condition))
            }
            [left, right] if matches!(tail.kind, Kind::ContextItem) => {
                search_path(left, right, condition)
            }
            [left, right] => search_path(left, Expr::path(right, tail), condition),
        },
        _ => unreachable!("`is_long_path` accepts only steps and paths"),
    }
}

/// `C/x[@a = $v]`, where `C` is constant, becomes `(C/x)[@a = $v]`, whose base is computed and indexed once.
fn filter_constant_path(expr: Expr) -> Expr {
    let expr = lift_filter(expr);
    let applies = matches!(&expr.kind, Kind::Binary(Binary::Path, both)
        if both[0].is_constant() && !expr.is_constant()
            && matches!(&both[1].kind, Kind::Step(step) if can_filter(step)));
    if !applies {
        return expr;
    }
    let Kind::Binary(_, both) = expr.kind else {
        unreachable!("matched above")
    };
    let [
        left,
        Expr {
            kind: Kind::Step(step),
            ..
        },
    ] = *both
    else {
        unreachable!("matched above")
    };
    let base = Expr::path(left, Expr::step(step.axis, step.test.clone(), Vec::new()));
    if !step.predicates.are_positional() {
        return Expr::filter(base, step.predicates.list);
    }
    // Positions count among siblings, so the whole step is taken again from the few parents that have a match.
    let matches = Expr::filter(base, step.predicates.split().0.to_vec());
    let parents = Expr::path(matches, Expr::step(Axis::Parent, NodeTest::Any, Vec::new()));
    Expr::path(parents, Expr::new(Kind::Step(step)))
}

fn can_filter(step: &Step) -> bool {
    let (conditions, rest) = step.predicates.split();
    let can_repeat = step.axis == Axis::Child
        && conditions
            .iter()
            .all(|condition| condition.depth <= COPIED_DEPTH)
        && conditions
            .iter()
            .any(|condition| !condition.uses.only(Uses::FOCUS));
    (rest.is_empty() || can_repeat) && find_lookup(conditions, Uses::FOCUS).is_some()
}

/// `C/(x | y)[@a = $v]`, where `C` is constant, becomes `(C/(x | y))[@a = $v]`.
fn lift_filter(expr: Expr) -> Expr {
    let applies = matches!(&expr.kind, Kind::Binary(Binary::Path, both)
        if both[0].is_constant() && matches!(&both[1].kind, Kind::Filter(base, predicates)
            if base.yields == Yields::Nodes && base.uses.only(Uses::ITEM) && !predicates.are_positional()));
    if !applies {
        return expr;
    }
    let Kind::Binary(_, both) = expr.kind else {
        unreachable!("matched above")
    };
    let [
        left,
        Expr {
            kind: Kind::Filter(base, predicates),
            ..
        },
    ] = *both
    else {
        unreachable!("matched above")
    };
    Expr::filter(Expr::path(left, *base), predicates.list)
}
