//! Expressions as trees. Each node knows how deep it is and what its value depends on.

use std::ops::BitOr;

use odd_runtime::dom::{Document, Kind as NodeKind};

use super::functions::Function;
use super::program::NameSlot;
use super::value::{Comparison, Number, Operator, Type};

#[derive(Debug, Clone)]
pub(crate) struct Expr {
    pub(crate) kind: Kind,
    pub(crate) uses: Uses,
    pub(crate) yields: Yields,
    pub(crate) depth: u32,
}

#[derive(Debug, Clone)]
pub(crate) enum Kind {
    String(Box<str>),
    Number(Number),
    /// The root of a tree that the schema spells out.
    Tree(Document),
    Sequence(Vec<Expr>),
    ContextItem,
    Position,
    Last,
    /// The root of the context node's tree.
    Root,
    /// XSLT's `current()`.
    Current,
    /// A variable that the expression itself binds, by its slot in the frame.
    Local(usize),
    /// A variable of the schema, by its place in the program.
    Variable(usize, Uses),
    Bind(Box<Binding>),
    If(Box<[Expr; 3]>),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    Not(Box<Expr>),
    Exists(Box<Expr>),
    Union(Vec<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Step(Box<Step>),
    Filter(Box<Expr>, Predicates),
    Call(&'static Function, Vec<Expr>),
    /// A call of an `xsl:function`, by its place in the program.
    UserCall(usize, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    /// A value that is computed once for each tree, with its slot in the cache.
    Cached(usize, Box<Expr>),
    /// The nodes that a path finds from an ancestor, which are kept while rules fire inside that ancestor.
    Kept(usize, Box<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binary {
    /// `=`, `<` and so on.
    General(Comparison),
    /// `eq`, `lt` and so on.
    Value(Comparison),
    /// `is`, `<<` and `>>`.
    Order(Comparison),
    Arithmetic(Operator),
    Range,
    Intersect,
    Except,
    /// `/`
    Path,
    /// `!`
    Map,
}

#[derive(Debug, Clone)]
pub(crate) enum Unary {
    Plus,
    Minus,
    Cast(SingleType),
    Castable(SingleType),
    InstanceOf(SequenceType),
    Treat(SequenceType),
    /// The function conversion rules, as an `as` attribute asks for them.
    Convert(SequenceType),
}

#[derive(Debug, Clone)]
pub(crate) struct Binding {
    pub(crate) binder: Binder,
    pub(crate) slot: usize,
    pub(crate) value: Expr,
    pub(crate) body: Expr,
    pub(crate) lookup: Option<Lookup>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binder {
    Let,
    For,
    Some,
    Every,
}

#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub(crate) axis: Axis,
    pub(crate) test: NodeTest,
    pub(crate) predicates: Predicates,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Predicates {
    pub(crate) list: Vec<Expr>,
    pub(crate) lookup: Option<Lookup>,
    /// Names the list of the nodes that pass the first predicate, if that is cheap and depends on the node alone.
    pub(crate) sieve: Option<usize>,
}

impl Predicates {
    /// The leading predicates that judge an item whatever its position, and the rest.
    pub(crate) fn split(&self) -> (&[Expr], &[Expr]) {
        self.list.split_at(
            self.list
                .iter()
                .position(Expr::is_positional)
                .unwrap_or(self.list.len()),
        )
    }

    pub(crate) fn are_positional(&self) -> bool {
        self.list.iter().any(Expr::is_positional)
    }
}

/// Points at a test `key = probe` among some conditions, where the key depends on the tested item alone and the
/// probe does not depend on it. An index of the keys then finds the few items that can pass.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lookup {
    /// Names the index in the cache.
    pub(crate) slot: usize,
    pub(crate) condition: usize,
    pub(crate) conjunct: usize,
    /// Which operand is the key.
    pub(crate) side: usize,
}

impl Lookup {
    /// The key and the probe.
    pub(crate) fn operands(self, conditions: &[Expr]) -> Option<(&Expr, &Expr)> {
        let operands = conditions
            .get(self.condition)?
            .conjuncts()
            .get(self.conjunct)?
            .equality()?;
        Some((&operands[self.side], &operands[1 - self.side]))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Attribute,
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
    pub(crate) const NAMES: [(&str, Self); 12] = [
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

    pub(crate) fn is_reverse(self) -> bool {
        matches!(
            self,
            Self::Ancestor | Self::AncestorOrSelf | Self::PrecedingSibling | Self::Preceding
        )
    }

    /// Whether the axis can grow with the size of the document, so that an index pays.
    pub(crate) fn is_long(self) -> bool {
        !matches!(
            self,
            Self::Attribute | Self::Itself | Self::Parent | Self::Ancestor | Self::AncestorOrSelf
        )
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum NodeTest {
    /// `node()`
    Any,
    /// A test that no node of an untyped document passes, such as `element(*, xs:date)`.
    Nothing,
    Kind(NodeKind),
    Named(NodeKind, NameSlot),
    InNamespace(NodeKind, Box<str>),
    /// `*:local`, or a processing instruction's target.
    Local(NodeKind, Box<str>),
    /// `document-node(element(…))`
    DocumentWith(Box<NodeTest>),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SingleType {
    pub(crate) target: Type,
    pub(crate) optional: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct SequenceType {
    pub(crate) item: ItemType,
    pub(crate) min: usize,
    pub(crate) max: usize,
    /// The type as written, for messages.
    pub(crate) source: Box<str>,
}

#[derive(Debug, Clone)]
pub(crate) enum ItemType {
    Any,
    Node(NodeTest),
    Atomic(Type),
}

/// What is known of a value before it is computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Yields {
    Nodes,
    Boolean,
    /// Anything but a number.
    NoNumber,
    Anything,
}

/// What a value depends on, besides global variables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Uses(u64);

impl Uses {
    pub(crate) const NOTHING: Self = Self(0);
    pub(crate) const ITEM: Self = Self(1);
    /// `position()` or `last()`.
    pub(crate) const POSITION: Self = Self(2);
    /// The tree of the context node, but not the node itself.
    pub(crate) const ROOT: Self = Self(4);
    /// The node that the rule fired on.
    pub(crate) const CURRENT: Self = Self(8);
    pub(crate) const FOCUS: Self = Self(Self::ITEM.0 | Self::POSITION.0 | Self::ROOT.0);
    /// Stands for every local variable that has no bit of its own. Binding one never clears it.
    const MANY_LOCALS: Self = Self(16);
    const FIRST_LOCAL: usize = 5;

    pub(crate) fn local(slot: usize) -> Self {
        Self::own_bit(slot).unwrap_or(Self::MANY_LOCALS)
    }

    /// The bit that only this local variable has.
    pub(crate) fn own_bit(slot: usize) -> Option<Self> {
        (slot < 64 - Self::FIRST_LOCAL).then(|| Self(1 << (Self::FIRST_LOCAL + slot)))
    }

    pub(crate) fn any_of(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn only(self, other: Self) -> bool {
        self.without(other) == Self::NOTHING
    }

    fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Uses {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// How an expression evaluates one of its operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// At most once, with the same focus.
    Once,
    /// For each item of another operand, with that item as the focus.
    Focused,
    /// With the local variable in this slot bound.
    Bound(usize),
}

impl Kind {
    pub(crate) fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Expr, Role)) {
        let (once, focused): (&mut [Expr], &mut [Expr]) = match self {
            Self::String(_)
            | Self::Number(_)
            | Self::Tree(_)
            | Self::Local(_)
            | Self::Variable(..) => return,
            Self::ContextItem | Self::Position | Self::Last | Self::Root | Self::Current => return,
            Self::Bind(binding) => {
                visit(&mut binding.value, Role::Once);
                return visit(&mut binding.body, Role::Bound(binding.slot));
            }
            Self::Sequence(all) | Self::Or(all) | Self::And(all) | Self::Union(all) => {
                (all, &mut [])
            }
            Self::Call(_, all) | Self::UserCall(_, all) => (all, &mut []),
            Self::If(all) => (&mut **all, &mut []),
            Self::Binary(Binary::Path | Binary::Map, both) => both.split_at_mut(1),
            Self::Binary(_, both) => (&mut **both, &mut []),
            Self::Not(one)
            | Self::Exists(one)
            | Self::Unary(_, one)
            | Self::Cached(_, one)
            | Self::Kept(_, one) => (std::slice::from_mut(&mut **one), &mut []),
            Self::Step(step) => (&mut [], &mut step.predicates.list),
            Self::Filter(base, predicates) => {
                (std::slice::from_mut(&mut **base), &mut predicates.list)
            }
        };
        once.iter_mut()
            .for_each(|operand| visit(operand, Role::Once));
        focused
            .iter_mut()
            .for_each(|operand| visit(operand, Role::Focused));
    }

    fn own_uses(&self) -> Uses {
        match self {
            Self::ContextItem | Self::Step(_) => Uses::ITEM,
            Self::Position | Self::Last => Uses::POSITION,
            Self::Root => Uses::ROOT,
            Self::Current => Uses::CURRENT,
            Self::Local(slot) => Uses::local(*slot),
            Self::Variable(_, uses) => *uses,
            _ => Uses::NOTHING,
        }
    }

    fn yields(&self) -> Yields {
        match self {
            Self::Root | Self::Current | Self::Tree(_) | Self::Step(_) | Self::Union(_) => {
                Yields::Nodes
            }
            Self::Binary(Binary::Intersect | Binary::Except, _) => Yields::Nodes,
            Self::Or(_) | Self::And(_) | Self::Not(_) | Self::Exists(_) => Yields::Boolean,
            Self::Binary(Binary::General(_), _) => Yields::Boolean,
            Self::Unary(Unary::Castable(_) | Unary::InstanceOf(_), _) => Yields::Boolean,
            Self::String(_) | Self::Binary(Binary::Value(_) | Binary::Order(_), _) => {
                Yields::NoNumber
            }
            Self::Bind(binding) => match binding.binder {
                Binder::Some | Binder::Every => Yields::Boolean,
                Binder::Let => binding.body.yields,
                Binder::For => binding.body.yields.repeated(),
            },
            Self::Binary(Binary::Path | Binary::Map, both) => both[1].yields.repeated(),
            Self::Filter(base, _) => base.yields.repeated(),
            Self::Cached(_, inner) | Self::Kept(_, inner) => inner.yields,
            Self::If(parts) => match (parts[1].yields, parts[2].yields) {
                (then, otherwise) if then == otherwise => then,
                (Yields::Anything, _) | (_, Yields::Anything) => Yields::Anything,
                _ => Yields::NoNumber,
            },
            Self::Call(function, _) => function.yields,
            _ => Yields::Anything,
        }
    }
}

impl Yields {
    /// What any number of such values make together.
    fn repeated(self) -> Self {
        if self == Self::Boolean {
            Self::NoNumber
        } else {
            self
        }
    }
}

impl Expr {
    pub(crate) fn new(mut kind: Kind) -> Self {
        let (mut uses, mut depth) = (kind.own_uses(), 0);
        kind.for_each_operand(|operand, role| {
            depth = depth.max(operand.depth);
            let supplied = match role {
                Role::Once => Uses::NOTHING,
                Role::Focused => Uses::FOCUS,
                Role::Bound(slot) => Uses::own_bit(slot).unwrap_or(Uses::NOTHING),
            };
            uses = uses | operand.uses.without(supplied);
        });
        Self {
            yields: kind.yields(),
            kind,
            uses,
            depth: depth + 1,
        }
    }

    pub(crate) fn empty() -> Self {
        Self::new(Kind::Sequence(Vec::new()))
    }

    pub(crate) fn string(text: impl Into<Box<str>>) -> Self {
        Self::new(Kind::String(text.into()))
    }

    pub(crate) fn binary(operator: Binary, left: Self, right: Self) -> Self {
        Self::new(Kind::Binary(operator, Box::new([left, right])))
    }

    pub(crate) fn path(left: Self, right: Self) -> Self {
        Self::binary(Binary::Path, left, right)
    }

    pub(crate) fn step(axis: Axis, test: NodeTest, list: Vec<Self>) -> Self {
        Self::new(Kind::Step(Box::new(Step {
            axis,
            test,
            predicates: Predicates {
                list,
                ..Predicates::default()
            },
        })))
    }

    pub(crate) fn filter(base: Self, list: Vec<Self>) -> Self {
        Self::new(Kind::Filter(
            Box::new(base),
            Predicates {
                list,
                ..Predicates::default()
            },
        ))
    }

    pub(crate) fn bind(binder: Binder, slot: usize, value: Self, body: Self) -> Self {
        Self::new(Kind::Bind(Box::new(Binding {
            binder,
            slot,
            value,
            body,
            lookup: None,
        })))
    }

    /// `left//right`. `//x` is `/descendant::x` unless a predicate counts siblings.
    pub(crate) fn descend(left: Self, mut right: Self) -> Self {
        if let Kind::Step(step) = &mut right.kind
            && step.axis == Axis::Child
            && !step.predicates.are_positional()
        {
            step.axis = Axis::Descendant;
            return Self::path(left, right);
        }
        let between = match &right.kind {
            Kind::Step(step) if step.axis == Axis::Attribute => NodeTest::Kind(NodeKind::Element),
            _ => NodeTest::Any,
        };
        Self::path(
            Self::path(
                left,
                Self::step(Axis::DescendantOrSelf, between, Vec::new()),
            ),
            right,
        )
    }

    /// Whether, as a predicate, it may depend on an item's position.
    pub(crate) fn is_positional(&self) -> bool {
        self.yields == Yields::Anything || self.uses.any_of(Uses::POSITION)
    }

    /// As a predicate, the last position that it can accept, if that is plain to see.
    pub(crate) fn last_position(&self) -> Option<usize> {
        use Comparison::{Equal, Less, LessOrEqual};
        match &self.kind {
            Kind::Number(number) => number.as_position(),
            Kind::Binary(
                Binary::General(Equal | Less | LessOrEqual)
                | Binary::Value(Equal | Less | LessOrEqual),
                both,
            ) if matches!(
                (&both[0].kind, &both[1].kind),
                (Kind::Position, Kind::Number(_))
            ) =>
            {
                both[1].last_position()
            }
            _ => None,
        }
    }

    pub(crate) fn uses_current(&self) -> bool {
        self.uses.any_of(Uses::CURRENT)
    }

    /// Whether the value is the same for every context node of one tree.
    pub(crate) fn is_constant(&self) -> bool {
        self.uses.only(Uses::ROOT)
    }

    /// The conditions that must all hold for this one to hold.
    pub(crate) fn conjuncts(&self) -> &[Self] {
        match &self.kind {
            Kind::And(all) => all,
            _ => std::slice::from_ref(self),
        }
    }

    /// The operands of `=` or `eq`.
    pub(crate) fn equality(&self) -> Option<&[Self; 2]> {
        match &self.kind {
            Kind::Binary(
                Binary::General(Comparison::Equal) | Binary::Value(Comparison::Equal),
                both,
            ) => Some(both),
            _ => None,
        }
    }
}
