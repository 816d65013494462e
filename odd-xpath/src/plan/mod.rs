//! Rewrites an expression so that running it on every node of a document takes linear time.
//!
//! - What does not depend on the context node is marked to be computed once.
//!   Rules that start from the same search, such as `//x[@a]`, share it.
//! - What depends only on an ancestor, such as `../x`, is marked to be computed once for each
//!   ancestor.
//! - What depends only on ancestors and on the node's name, such as `count(ancestor::a//b)`, is
//!   marked to be computed again only when those change.
//! - Searches by value, such as `//x[@id = $v]`, are marked so that an index can answer them.
//! - Comparisons with a long path, such as `@n = preceding::x/@n`, become such searches. So do
//!   those in a `some` over a long path.
//!
//! As XPath 2.0 (2.3.4) allows, an error in a part that need not be evaluated is not raised.

mod anchors;
mod lookup;
mod quantified;
mod rewrite;

use std::fmt::Debug;

use rustc_hash::FxHashMap;

use super::ast::{Binary, Expr, Kind, Memoized, Role};

pub(crate) struct Planner<'p> {
    /// The number of cache slots in the program.
    pub slots: &'p mut usize,
    pub shared_slots: &'p mut FxHashMap<String, usize>,
    /// The number of local variables in the expression.
    pub locals: &'p mut usize,
    /// XPath 1.0 compatibility, under which a comparison with a boolean is not existential.
    pub legacy: bool,
}

/// What is known of the enclosing expression, if that evaluates this one at most once.
#[derive(Clone, Copy, Default)]
struct Around {
    is_cached: bool,
    is_memoized: bool,
    /// It is the left side of a `/`, so all its nodes are needed.
    starts_path: bool,
}

impl Planner<'_> {
    pub(crate) fn plan(&mut self, expr: Expr) -> Expr {
        self.visit(expr, Around::default())
    }

    fn new_slot(&mut self) -> usize {
        *self.slots += 1;
        *self.slots - 1
    }

    /// One slot for all that have this structure. It must be
    /// [self-contained](Expr::is_self_contained).
    fn shared_slot(&mut self, structure: &impl Debug) -> usize {
        // Expressions hold functions and floats, and so have no equality but that of this text.
        let key = format!("{} {structure:?}", self.legacy);
        if let Some(&slot) = self.shared_slots.get(&key) {
            return slot;
        }

        let slot = self.new_slot();
        self.shared_slots.insert(key, slot);
        slot
    }

    fn new_local(&mut self) -> usize {
        *self.locals += 1;
        *self.locals - 1
    }

    fn visit(&mut self, expr: Expr, around: Around) -> Expr {
        let mut expr = self.search_instead_of_comparing(expr);
        expr = rewrite::descend_to_union(expr);
        expr = self.search_for_witness(expr);
        expr = rewrite::lift_filter(expr);
        expr = rewrite::filter_constant_path(expr);

        let is_constant = expr.is_constant();
        if !is_constant {
            expr = self.cache_per_ancestor(expr);
        }

        let is_shared = around.starts_path && is_constant && is_search_of_document(&expr);
        let shared_slot = is_shared.then(|| self.shared_slot(&expr));

        let anchors = if around.is_memoized {
            None
        } else {
            anchors::find(&mut expr)
        };
        let is_test_of_name = !around.is_memoized && anchors::is_test_of_name(&mut expr);
        let is_memoized = around.is_memoized || anchors.is_some() || is_test_of_name;

        let mut kind = expr.kind;
        let is_path = matches!(kind, Kind::Binary(Binary::Path, _));
        kind.for_each_operand(|operand, role| {
            let around = Around {
                is_cached: is_constant && role == Role::Once,
                is_memoized: is_memoized && role == Role::Once,
                starts_path: is_path && role == Role::Once,
            };
            let taken = std::mem::replace(operand, Expr::empty());
            *operand = self.visit(taken, around);
        });
        self.mark_lookup(&mut kind);
        self.mark_prefilter(&mut kind);

        let is_trivial = matches!(
            kind,
            Kind::String(_) | Kind::Number(_) | Kind::Root | Kind::Variable(..)
        );
        let expr = Expr::new(kind);
        if let Some(anchors) = anchors {
            let memoized = Memoized {
                slot: self.new_slot(),
                anchors,
                body: expr,
            };
            Expr::new(Kind::Memoized(Box::new(memoized)))
        } else if is_test_of_name {
            Expr::new(Kind::CachedPerName(self.new_slot(), Box::new(expr)))
        } else if let Some(slot) = shared_slot {
            Expr::new(Kind::Cached(slot, Box::new(expr)))
        } else if is_constant && !around.is_cached && !is_trivial {
            Expr::new(Kind::Cached(self.new_slot(), Box::new(expr)))
        } else {
            expr
        }
    }
}

/// Whether it is a path such as `//x[test]` that has the same nodes in whichever rule it stands.
fn is_search_of_document(expr: &Expr) -> bool {
    let Kind::Binary(Binary::Path, path) = &expr.kind else {
        return false;
    };

    matches!(path.left.kind, Kind::Root)
        && matches!(&path.right.kind, Kind::Step(step) if !step.predicates.list.is_empty())
        && expr.is_self_contained()
}
