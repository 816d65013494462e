//! Rewrites an expression so that running it on every node of a document takes linear time.
//!
//! - What does not depend on the context node is marked to be computed once.
//! - What depends only on an ancestor, such as `../x`, is marked to be computed once for each
//!   ancestor.
//! - Searches by value, such as `//x[@id = $v]`, are marked so that an index can answer them.
//! - Comparisons with a long path, such as `@n = preceding::x/@n`, become such searches.
//!
//! As XPath 2.0 (2.3.4) allows, an error in a part that need not be evaluated is not raised.

mod lookup;
mod rewrite;

use super::ast::{Expr, Kind, Role};

pub(crate) struct Planner<'p> {
    /// The number of cache slots in the program.
    pub slots: &'p mut usize,
    /// The number of local variables in the expression.
    pub locals: &'p mut usize,
    /// XPath 1.0 compatibility, under which a comparison with a boolean is not existential.
    pub legacy: bool,
}

impl Planner<'_> {
    pub(crate) fn plan(&mut self, expr: Expr) -> Expr {
        self.visit(expr, false)
    }

    fn new_slot(&mut self) -> usize {
        *self.slots += 1;
        *self.slots - 1
    }

    fn new_local(&mut self) -> usize {
        *self.locals += 1;
        *self.locals - 1
    }

    /// `runs_once` says that an enclosing expression is cached, and evaluates `expr` only once.
    fn visit(&mut self, expr: Expr, runs_once: bool) -> Expr {
        let mut expr = self.search_instead_of_comparing(expr);
        expr = rewrite::lift_filter(expr);
        expr = rewrite::filter_constant_path(expr);

        let is_constant = expr.is_constant();
        if !is_constant {
            expr = self.cache_per_ancestor(expr);
        }

        let mut kind = expr.kind;
        kind.for_each_operand(|operand, role| {
            let taken = std::mem::replace(operand, Expr::empty());
            *operand = self.visit(taken, is_constant && role == Role::Once);
        });
        self.mark_lookup(&mut kind);
        self.mark_prefilter(&mut kind);

        let is_trivial = matches!(
            kind,
            Kind::String(_) | Kind::Number(_) | Kind::Root | Kind::Variable(..)
        );
        let expr = Expr::new(kind);
        if is_constant && !runs_once && !is_trivial {
            Expr::new(Kind::Cached(self.new_slot(), Box::new(expr)))
        } else {
            expr
        }
    }
}
