//! Draws the [`Outline`] of a pattern.

use odd_runtime::dom::Kind as NodeKind;

use super::ast::{self, Binary, Expr, Kind, NodeTest, Yields};
use super::pattern::Pattern;
use super::program::Program;
use crate::outline::{Axis, Outline, Step, Test};

impl Program {
    pub(crate) fn outline(&self, pattern: &Pattern) -> Outline {
        self.selection(&pattern.expression.expr)
    }

    fn selection(&self, expr: &Expr) -> Outline {
        let filtered = |base: Outline, predicates: &[Expr]| {
            let conditions = predicates
                .iter()
                .map(|predicate| Outline::Having(Box::new(self.condition(predicate))));
            if predicates.is_empty() {
                base
            } else {
                Outline::Path([base].into_iter().chain(conditions).collect())
            }
        };
        match &expr.kind {
            Kind::Root => Outline::Root,
            Kind::ContextItem => Outline::Step(Step {
                axis: Axis::Itself,
                test: Test::Any,
                value: None,
            }),
            Kind::Cached(_, inner) | Kind::Kept(_, inner) => self.selection(inner),
            Kind::Union(all) => Outline::Union(all.iter().map(|one| self.selection(one)).collect()),
            Kind::Binary(Binary::Path, both) => {
                Outline::Path(both.iter().map(|part| self.selection(part)).collect())
            }
            Kind::Binary(Binary::Intersect | Binary::Except, both) => self.selection(&both[0]),
            Kind::Filter(base, predicates) => filtered(self.selection(base), &predicates.list),
            Kind::Step(step) => filtered(self.step(step, None), &step.predicates.list),
            _ => Outline::Unknown,
        }
    }

    /// Selects something wherever the predicate may hold.
    fn condition(&self, expr: &Expr) -> Outline {
        if let Some([left, right]) = expr.equality()
            && let (Kind::Step(step), Kind::String(value)) | (Kind::String(value), Kind::Step(step)) =
                (&left.kind, &right.kind)
        {
            return self.step(step, Some(value));
        }
        match &expr.kind {
            Kind::Or(all) => Outline::Union(all.iter().map(|one| self.condition(one)).collect()),
            Kind::And(all) => Outline::Path(
                all.iter()
                    .map(|one| Outline::Having(Box::new(self.condition(one))))
                    .collect(),
            ),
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
                (kind, Some(self.name(*slot).0), Some(self.name(*slot).1))
            }
            NodeTest::InNamespace(kind, namespace) => (kind, Some(&**namespace), None),
            NodeTest::Local(kind, local) => (kind, None, Some(&**local)),
        };
        let (namespace, local) = (namespace.map(str::to_owned), local.map(str::to_owned));
        match kind {
            NodeKind::Document => Test::Document,
            NodeKind::Element => Test::Element(namespace, local),
            NodeKind::Attribute => Test::Attribute(namespace, local),
            NodeKind::Text | NodeKind::Comment | NodeKind::Instruction => Test::Other,
        }
    }
}
