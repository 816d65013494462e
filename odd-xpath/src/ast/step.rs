//! The parts of a step (XPath 2.0, 3.2.1): an axis, a node test and predicates.

use odd_runtime::dom::Kind as NodeKind;

use super::{Expr, Operands};
use crate::program::NameSlot;

#[derive(Debug, Clone)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    pub predicates: Predicates,
}

/// The predicates of a step or a filter, with the planner's notes on how an index can help.
#[derive(Debug, Clone)]
pub struct Predicates {
    pub list: Vec<Expr>,
    pub lookup: Option<Lookup>,
    /// The cache slot for the nodes that pass the first predicate, if that predicate is cheap and
    /// depends on the node alone.
    pub prefilter: Option<usize>,
}

impl Predicates {
    pub(super) fn new(list: Vec<Expr>) -> Self {
        Self {
            list,
            lookup: None,
            prefilter: None,
        }
    }

    /// The [conditions](Self::conditions), and the predicates that follow them.
    pub fn split(&self) -> (&[Expr], &[Expr]) {
        let first_positional = self.list.iter().position(Expr::is_positional);
        self.list
            .split_at(first_positional.unwrap_or(self.list.len()))
    }

    /// The leading predicates that do not depend on an item's position.
    pub fn conditions(&self) -> &[Expr] {
        let (conditions, _) = self.split();
        conditions
    }

    pub fn are_positional(&self) -> bool {
        self.list.iter().any(Expr::is_positional)
    }
}

/// Points at a test `key = probe` among some conditions, where the key depends on the tested item
/// alone and the probe does not depend on it. An index of the keys then finds the few items that
/// can pass.
#[derive(Debug, Clone, Copy)]
pub struct Lookup {
    /// The cache slot of the index.
    pub slot: usize,
    /// Which of the conditions holds the test.
    pub condition: usize,
    /// Which of that condition's [conjuncts](Expr::conjuncts) is the test.
    pub conjunct: usize,
    pub key_is_left: bool,
}

impl Lookup {
    /// The key and the probe.
    pub fn operands(self, conditions: &[Expr]) -> Option<(&Expr, &Expr)> {
        let condition = conditions.get(self.condition)?;
        let Operands { left, right } = condition.conjuncts().get(self.conjunct)?.equality()?;
        Some(if self.key_is_left {
            (left, right)
        } else {
            (right, left)
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Attribute,
    /// `self`, which is a keyword in Rust.
    Itself,
    FollowingSibling,
    Following,
    Parent,
    Ancestor,
    AncestorOrSelf,
    PrecedingSibling,
    Preceding,
}

impl Axis {
    pub const NAMES: [(&str, Self); 12] = [
        ("child", Self::Child),
        ("descendant", Self::Descendant),
        ("descendant-or-self", Self::DescendantOrSelf),
        ("attribute", Self::Attribute),
        ("self", Self::Itself),
        ("following-sibling", Self::FollowingSibling),
        ("following", Self::Following),
        ("parent", Self::Parent),
        ("ancestor", Self::Ancestor),
        ("ancestor-or-self", Self::AncestorOrSelf),
        ("preceding-sibling", Self::PrecedingSibling),
        ("preceding", Self::Preceding),
    ];

    /// Whether its nodes are visited and counted against document order.
    pub fn is_reverse(self) -> bool {
        matches!(
            self,
            Self::Ancestor | Self::AncestorOrSelf | Self::PrecedingSibling | Self::Preceding
        )
    }

    /// Whether the axis can grow with the size of the document, so that an index pays.
    pub fn is_long(self) -> bool {
        !matches!(
            self,
            Self::Attribute | Self::Itself | Self::Parent | Self::Ancestor | Self::AncestorOrSelf
        )
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NodeTest {
    /// `node()`
    Any,
    /// A test that no node of an untyped document passes, such as `element(*, xs:date)`.
    Nothing,
    /// `*`, `text()` and the like.
    Kind(NodeKind),
    Named(NodeKind, NameSlot),
    /// `prefix:*`
    InNamespace(NodeKind, Box<str>),
    /// `*:local`, or a processing instruction's target.
    Local(NodeKind, Box<str>),
    /// `document-node(element(…))`
    DocumentWith(Box<NodeTest>),
}
