//! What is known of an expression before it runs: what its value depends on, and what it may be.
//!
//! The planner decides from this what can be cached or indexed.

use std::ops::BitOr;

use super::{Binary, Binder, Expr, Kind, Operands, Unary};
use crate::value::Comparison;

/// What is known of a value before it is computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Yields {
    Nodes,
    /// Exactly one boolean.
    Boolean,
    /// Anything but a number. As a predicate, it therefore cannot select by position.
    NoNumber,
    Anything,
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

/// What a value depends on, besides global variables, as a set of bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Uses(u64);

impl Uses {
    pub const NOTHING: Self = Self(0);
    /// The context item.
    pub const ITEM: Self = Self(1 << 0);
    /// `position()` or `last()`.
    pub const POSITION: Self = Self(1 << 1);
    /// The tree of the context node, but not the node itself.
    pub const ROOT: Self = Self(1 << 2);
    /// The node that the rule fired on.
    pub const CURRENT: Self = Self(1 << 3);
    /// All that a step or a predicate sets anew for each item.
    pub const FOCUS: Self = Self(Self::ITEM.0 | Self::POSITION.0 | Self::ROOT.0);
    /// Stands for every local variable that has no bit of its own. Binding one never clears it.
    const MANY_LOCALS: Self = Self(1 << 4);
    /// From this bit on, each stands for one local variable.
    const FIRST_LOCAL: usize = 5;

    pub fn local(slot: usize) -> Self {
        Self::own_bit(slot).unwrap_or(Self::MANY_LOCALS)
    }

    /// The bit that only this local variable has.
    pub fn own_bit(slot: usize) -> Option<Self> {
        let bit = Self::FIRST_LOCAL + slot;
        (bit < u64::BITS as usize).then(|| Self(1 << bit))
    }

    pub fn any_of(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether it has nothing beyond `other`.
    pub fn only(self, other: Self) -> bool {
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
pub enum Role {
    /// At most once, with the same focus.
    Once,
    /// For each item of another operand, with that item as the focus.
    Focused,
    /// With the local variable in this slot bound.
    Bound(usize),
    /// As the body of a function: without a focus, and with its parameters bound.
    Body { first_slot: usize, arity: usize },
}

impl Kind {
    /// Visits the direct subexpressions, from left to right.
    pub fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Expr, Role)) {
        match self {
            Self::String(_)
            | Self::Number(_)
            | Self::Local(_)
            | Self::Variable(..)
            | Self::ContextItem
            | Self::Position
            | Self::Last
            | Self::Root
            | Self::NamedFunction(_)
            | Self::Current => {}
            Self::Not(operand)
            | Self::Exists(operand)
            | Self::Unary(_, operand)
            | Self::Cached(_, operand)
            | Self::CachedPerName(_, operand)
            | Self::CachedPerAncestor(_, operand) => visit(operand, Role::Once),
            Self::Sequence(operands)
            | Self::Or(operands)
            | Self::And(operands)
            | Self::Union(operands)
            | Self::Array(operands)
            | Self::Call(_, operands)
            | Self::UserCall(_, operands) => {
                for operand in operands {
                    visit(operand, Role::Once);
                }
            }
            Self::Memoized(memoized) => visit(&mut memoized.body, Role::Once),
            Self::Instruction(instruction) => instruction.for_each_operand(&mut visit),
            Self::Map(entries) => {
                for entry in entries {
                    visit(&mut entry.left, Role::Once);
                    visit(&mut entry.right, Role::Once);
                }
            }
            Self::InlineFunction(function) => {
                let role = Role::Body {
                    first_slot: function.slots.start,
                    arity: function.slots.len(),
                };
                visit(&mut function.body, role);
            }
            Self::DynamicCall(call) => {
                visit(&mut call.function, Role::Once);
                for argument in call.arguments.iter_mut().flatten() {
                    visit(argument, Role::Once);
                }
            }
            Self::Bind(binding) => {
                visit(&mut binding.value, Role::Once);
                visit(&mut binding.body, Role::Bound(binding.slot));
            }
            Self::If(conditional) => {
                visit(&mut conditional.test, Role::Once);
                visit(&mut conditional.then, Role::Once);
                visit(&mut conditional.otherwise, Role::Once);
            }
            Self::Binary(Binary::Path | Binary::Map, operands) => {
                visit(&mut operands.left, Role::Once);
                visit(&mut operands.right, Role::Focused);
            }
            Self::Binary(_, operands) => {
                visit(&mut operands.left, Role::Once);
                visit(&mut operands.right, Role::Once);
            }
            Self::Step(step) => {
                for predicate in &mut step.predicates.list {
                    visit(predicate, Role::Focused);
                }
            }
            Self::Filter(base, predicates) => {
                visit(base, Role::Once);
                for predicate in &mut predicates.list {
                    visit(predicate, Role::Focused);
                }
            }
        }
    }

    /// What it depends on apart from its operands.
    pub(crate) fn own_uses(&self) -> Uses {
        match self {
            Self::ContextItem | Self::Step(_) => Uses::ITEM,
            Self::Position | Self::Last => Uses::POSITION,
            Self::Root => Uses::ROOT,
            Self::Current => Uses::CURRENT,
            Self::NamedFunction(function) if function.uses_focus() => Uses::FOCUS,
            Self::Binary(Binary::FunctionLookup, _) => Uses::FOCUS,
            Self::Local(slot) => Uses::local(*slot),
            Self::Variable(_, uses) => *uses,
            Self::Instruction(instruction) => instruction.own_uses(),
            _ => Uses::NOTHING,
        }
    }

    fn yields(&self) -> Yields {
        match self {
            Self::Root
            | Self::Current
            | Self::Step(_)
            | Self::Union(_)
            | Self::Binary(Binary::Intersect | Binary::Except, _) => Yields::Nodes,

            Self::Or(_)
            | Self::And(_)
            | Self::Not(_)
            | Self::Exists(_)
            | Self::Binary(Binary::General(_), _)
            | Self::Unary(Unary::Castable(_) | Unary::InstanceOf(_), _) => Yields::Boolean,

            // These comparisons give an empty sequence for an empty operand.
            Self::Binary(Binary::Value(_) | Binary::Order(_), _) => Yields::NoNumber,
            Self::String(_) => Yields::NoNumber,

            Self::Bind(binding) => match binding.binder {
                Binder::Some | Binder::Every => Yields::Boolean,
                Binder::Let => binding.body.yields,
                Binder::For => binding.body.yields.repeated(),
            },
            Self::Binary(Binary::Path | Binary::Map, operands) => operands.right.yields.repeated(),
            Self::Filter(base, _) => base.yields.repeated(),
            Self::Cached(_, inner) | Self::CachedPerAncestor(_, inner) => inner.yields,
            Self::CachedPerName(..) => Yields::Boolean,
            Self::Memoized(memoized) => memoized.body.yields,
            Self::If(conditional) => {
                match (conditional.then.yields, conditional.otherwise.yields) {
                    (then, otherwise) if then == otherwise => then,
                    (Yields::Anything, _) | (_, Yields::Anything) => Yields::Anything,
                    _ => Yields::NoNumber,
                }
            }
            Self::Call(function, _) => function.yields,
            Self::Instruction(instruction) => instruction.yields(),
            _ => Yields::Anything,
        }
    }
}

impl Expr {
    pub fn new(mut kind: Kind) -> Self {
        let mut uses = kind.own_uses();
        let mut deepest_operand = 0;

        kind.for_each_operand(|operand, role| {
            // What the expression supplies to an operand, it does not need from outside.
            let supplied = match role {
                Role::Once => Uses::NOTHING,
                Role::Focused => Uses::FOCUS,
                Role::Bound(slot) => Uses::own_bit(slot).unwrap_or(Uses::NOTHING),
                Role::Body { first_slot, arity } => (first_slot..first_slot + arity)
                    .filter_map(Uses::own_bit)
                    .fold(Uses::FOCUS, Uses::bitor),
            };
            uses = uses | operand.uses.without(supplied);
            deepest_operand = deepest_operand.max(operand.depth);
        });

        Self {
            yields: kind.yields(),
            kind,
            uses,
            depth: deepest_operand + 1,
        }
    }

    /// Whether the tree that it is evaluated on is all that its value depends on. A variable, a
    /// file or the clock may differ from one checked document to the next.
    pub fn is_self_contained(&self) -> bool {
        /// The functions that are usual in keys, and that look at nothing but their arguments.
        const PURE: [&str; 17] = [
            "concat",
            "contains",
            "data",
            "local-name",
            "lower-case",
            "name",
            "normalize-space",
            "replace",
            "starts-with",
            "string",
            "string-join",
            "substring",
            "substring-after",
            "substring-before",
            "tokenize",
            "translate",
            "upper-case",
        ];

        fn holds_for(kind: &mut Kind) -> bool {
            let mut holds = match kind {
                Kind::Variable(..) | Kind::UserCall(..) | Kind::Instruction(_) => false,
                Kind::DynamicCall(_) => false,
                Kind::Call(function, _) => PURE.contains(&function.name),
                _ => true,
            };

            kind.for_each_operand(|operand, _| holds = holds && holds_for(&mut operand.kind));
            holds
        }

        // The operands can be visited only through a `&mut`.
        holds_for(&mut self.kind.clone())
    }

    /// Whether, as a predicate, it may depend on an item's position.
    pub fn is_positional(&self) -> bool {
        self.yields == Yields::Anything || self.uses.any_of(Uses::POSITION)
    }

    /// As a predicate, a position after which it accepts none, as in `[3]` and `[position() <= 3]`.
    pub fn last_position(&self) -> Option<usize> {
        use Comparison::{Equal, Less, LessOrEqual};

        match &self.kind {
            Kind::Number(number) => number.as_position(),
            Kind::Binary(Binary::General(comparison) | Binary::Value(comparison), operands) => {
                match (&operands.left.kind, comparison, &operands.right.kind) {
                    (Kind::Position, Equal | Less | LessOrEqual, Kind::Number(bound)) => {
                        bound.as_position()
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub fn uses_current(&self) -> bool {
        self.uses.any_of(Uses::CURRENT)
    }

    /// Whether the value is the same for every context node of one tree.
    pub fn is_constant(&self) -> bool {
        self.uses.only(Uses::ROOT)
    }

    /// The conditions that must all hold for this one to hold.
    pub fn conjuncts(&self) -> &[Self] {
        match &self.kind {
            Kind::And(operands) => operands,
            _ => std::slice::from_ref(self),
        }
    }

    /// The operands of `=` or `eq`.
    pub fn equality(&self) -> Option<&Operands> {
        use Comparison::Equal;

        match &self.kind {
            Kind::Binary(Binary::General(Equal) | Binary::Value(Equal), operands) => Some(operands),
            _ => None,
        }
    }
}
