//! Reduces a match pattern to its [`Outline`], leaving out all that a grammar cannot decide.

use odd_runtime::dom::Kind as NodeKind;

use crate::ast::{self, Binary, Expr, Kind, NodeTest, Operands, Yields};
use crate::outline::{Axis, Outline, Step, Test};
use crate::pattern::Pattern;
use crate::program::Program;

impl Program {
    pub fn outline(&self, pattern: &Pattern) -> Outline {
        self.selection(&pattern.expression.expr)
    }

    /// What `expr` may select.
    fn selection(&self, expr: &Expr) -> Outline {
        match &expr.kind {
            Kind::Root => Outline::Root,
            Kind::ContextItem => Outline::Step(Step {
                axis: Axis::Itself,
                test: Test::Any,
                value: None,
            }),
            Kind::Cached(_, inner) | Kind::CachedPerAncestor(_, inner) => self.selection(inner),
            Kind::Union(operands) => {
                Outline::Union(operands.iter().map(|one| self.selection(one)).collect())
            }
            Kind::Binary(Binary::Path, operands) => Outline::Path(vec![
                self.selection(&operands.left),
                self.selection(&operands.right),
            ]),
            Kind::Binary(Binary::Intersect | Binary::Except, operands) => {
                self.selection(&operands.left)
            }
            Kind::Filter(base, predicates) => self.filtered(self.selection(base), &predicates.list),
            Kind::Step(step) => self.filtered(self.step(step, None), &step.predicates.list),
            _ => Outline::Unknown,
        }
    }

    fn filtered(&self, base: Outline, predicates: &[Expr]) -> Outline {
        if predicates.is_empty() {
            return base;
        }

        let mut parts = vec![base];
        parts.extend(predicates.iter().map(|predicate| self.having(predicate)));
        Outline::Path(parts)
    }

    fn having(&self, predicate: &Expr) -> Outline {
        Outline::Having(Box::new(self.condition(predicate)))
    }

    /// Selects something wherever the predicate may hold.
    fn condition(&self, expr: &Expr) -> Outline {
        // A step that is compared with a string must have that value.
        if let Some(Operands { left, right }) = expr.equality() {
            match (&left.kind, &right.kind) {
                (Kind::Step(step), Kind::String(value))
                | (Kind::String(value), Kind::Step(step)) => return self.step(step, Some(value)),
                _ => {}
            }
        }

        match &expr.kind {
            Kind::Or(operands) => {
                Outline::Union(operands.iter().map(|one| self.condition(one)).collect())
            }
            Kind::And(operands) => {
                Outline::Path(operands.iter().map(|one| self.having(one)).collect())
            }
            Kind::Exists(operand) => self.selection(operand),
            _ if expr.yields == Yields::Nodes => self.selection(expr),
            _ => Outline::Unknown,
        }
    }

    fn step(&self, step: &ast::Step, value: Option<&str>) -> Outline {
        use ast::Axis::*;

        let along = |axis| {
            Outline::Step(Step {
                axis,
                test: self.test(&step.test),
                value: value.map(str::to_owned),
            })
        };

        match step.axis {
            Child | Attribute => along(Axis::Down),
            Itself => along(Axis::Itself),
            Parent => along(Axis::Up),
            Descendant => along(Axis::Descendants),
            Ancestor => along(Axis::Ancestors),
            DescendantOrSelf => Outline::Union(vec![along(Axis::Itself), along(Axis::Descendants)]),
            AncestorOrSelf => Outline::Union(vec![along(Axis::Itself), along(Axis::Ancestors)]),
            FollowingSibling | PrecedingSibling => along(Axis::Siblings),
            Following | Preceding => along(Axis::Anywhere),
        }
    }

    fn test(&self, test: &NodeTest) -> Test {
        let (kind, namespace, local) = match test {
            NodeTest::Any | NodeTest::Nothing => return Test::Any,
            NodeTest::DocumentWith(_) => return Test::Document,
            NodeTest::Kind(kind) => (kind, None, None),
            NodeTest::Named(kind, slot) => {
                let name = self.name(*slot);
                (kind, Some(&*name.namespace), Some(&*name.local))
            }
            NodeTest::InNamespace(kind, namespace) => (kind, Some(&**namespace), None),
            NodeTest::Local(kind, local) => (kind, None, Some(&**local)),
        };

        let namespace = namespace.map(str::to_owned);
        let local = local.map(str::to_owned);
        match kind {
            NodeKind::Document => Test::Document,
            NodeKind::Element => Test::Element(namespace, local),
            NodeKind::Attribute => Test::Attribute(namespace, local),
            NodeKind::Text | NodeKind::Comment | NodeKind::Instruction => Test::Other,
        }
    }
}
