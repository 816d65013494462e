//! Sequence types (XPath 3.1, 2.5.4), and which are subtypes of which (2.5.6).

use std::ops::RangeInclusive;

use odd_runtime::dom::Kind as NodeKind;

use super::NodeTest;
use crate::value::Type;

/// The target of a cast.
#[derive(Debug, Clone, Copy)]
pub struct SingleType {
    pub target: Type,
    /// Whether it is followed by `?`, which allows an empty sequence.
    pub optional: bool,
}

#[derive(Debug, Clone)]
pub struct SequenceType {
    pub item: ItemType,
    /// How many items it allows.
    pub length: RangeInclusive<usize>,
    /// The type as written, for messages.
    pub source: Box<str>,
}

#[derive(Debug, Clone)]
pub enum ItemType {
    Any,
    Node(NodeTest),
    Atomic(Type),
    /// With the type of its keys and that of its values.
    Map(Type, Box<SequenceType>),
    /// With the type of its members.
    Array(Box<SequenceType>),
    /// `None` is for `function(*)`.
    Function(Option<Box<Signature>>),
}

/// The types of a function's parameters and of its result.
#[derive(Debug, Clone)]
pub struct Signature {
    pub parameters: Vec<SequenceType>,
    pub result: SequenceType,
}

impl SequenceType {
    /// `item()*`
    pub fn anything() -> Self {
        Self {
            item: ItemType::Any,
            length: 0..=usize::MAX,
            source: "item()*".into(),
        }
    }

    /// One value of an atomic type, or at most one if it is `optional`.
    pub(crate) fn atomic(kind: Type, optional: bool) -> Self {
        Self {
            item: ItemType::Atomic(kind),
            length: usize::from(!optional)..=1,
            source: format!("{kind}{}", if optional { "?" } else { "" }).into(),
        }
    }

    /// Whether `item()*` is a subtype of it.
    pub(crate) fn is_anything(&self) -> bool {
        matches!(self.item, ItemType::Any) && self.length == (0..=usize::MAX)
    }

    pub(crate) fn is_subtype_of(&self, other: &Self) -> bool {
        let allows_items =
            *self.length.end() > 0 && !matches!(self.item, ItemType::Atomic(Type::Error));
        let items_fit =
            || other.length.end() >= self.length.end() && self.item.is_subtype_of(&other.item);

        (!self.length.contains(&0) || other.length.contains(&0)) && (!allows_items || items_fit())
    }
}

impl ItemType {
    fn is_subtype_of(&self, other: &Self) -> bool {
        match (self, other) {
            (_, Self::Any) => true,
            (Self::Atomic(kind), Self::Atomic(other)) => kind.is(*other),
            (Self::Node(test), Self::Node(other)) => implies(test, other),
            (Self::Map(key, value), Self::Map(other_key, other_value)) => {
                key.is(*other_key) && value.is_subtype_of(other_value)
            }
            (Self::Array(member), Self::Array(other)) => member.is_subtype_of(other),
            (Self::Map(..) | Self::Array(_) | Self::Function(_), Self::Function(None)) => true,
            (Self::Map(_, value), Self::Function(Some(other))) => {
                // A key that the map lacks gives an empty sequence.
                other.takes_one(Type::AnyAtomic)
                    && other.result.length.contains(&0)
                    && value.is_subtype_of(&other.result)
            }
            (Self::Array(member), Self::Function(Some(other))) => {
                other.takes_one(Type::Integer) && member.is_subtype_of(&other.result)
            }
            (Self::Function(Some(signature)), Self::Function(Some(other))) => {
                signature.is_subtype_of(other)
            }
            _ => false,
        }
    }
}

impl Signature {
    /// That of a function which declares no types.
    pub fn untyped(arity: usize) -> Self {
        Self {
            parameters: vec![SequenceType::anything(); arity],
            result: SequenceType::anything(),
        }
    }

    /// Whether such a function takes all that `other` takes, and gives only what `other` gives.
    pub(crate) fn is_subtype_of(&self, other: &Self) -> bool {
        let mut pairs = self.parameters.iter().zip(&other.parameters);

        self.parameters.len() == other.parameters.len()
            && self.result.is_subtype_of(&other.result)
            && pairs.all(|(own, other)| other.is_subtype_of(own))
    }

    /// Whether its only argument is always one value of this type.
    pub(crate) fn takes_one(&self, kind: Type) -> bool {
        let one = SequenceType::atomic(kind, false);
        matches!(&self.parameters[..], [parameter] if parameter.is_subtype_of(&one))
    }
}

/// Whether every node that passes `test` passes `other`.
fn implies(test: &NodeTest, other: &NodeTest) -> bool {
    match (test, other) {
        (NodeTest::Nothing, _) | (_, NodeTest::Any) => true,
        (NodeTest::Named(kind, _) | NodeTest::Local(kind, _), NodeTest::Kind(other)) => {
            kind == other
        }
        (NodeTest::DocumentWith(_), NodeTest::Kind(other)) => *other == NodeKind::Document,
        (NodeTest::DocumentWith(test), NodeTest::DocumentWith(other)) => implies(test, other),
        _ => test == other,
    }
}
