//! The data model: sequences of nodes, atomic values and functions (XDM, section 2).
//!
//! The operations here need no context: they work on values that the evaluator has computed.

mod arithmetic;
mod array;
mod cast;
mod collation;
mod compare;
mod digits;
mod duration;
mod function;
mod map;
mod moment;
mod number;
mod rounding;
mod sequence;
mod text;
mod types;

use std::rc::Rc;

use odd_runtime::dom::Kind;
use odd_runtime::internal::chars::is_ncname;

pub(crate) use arithmetic::{Operator, calculate};
pub(crate) use array::Array;
pub(crate) use collation::Collation;
pub(crate) use compare::Comparison;
pub(crate) use digits::Digits;
pub(crate) use duration::{DAY, Duration, DurationParts, SECOND};
pub(crate) use function::{Captured, FunctionItem, Implementation};
pub(crate) use map::{Key, Map};
pub(crate) use moment::{Moment, zone_offset};
pub(crate) use number::Number;
pub(crate) use rounding::{Rounding, round_double};
pub(crate) use sequence::List;
pub use sequence::Seq;
pub(crate) use text::Text;
pub use text::normalize_space;
pub(crate) use types::Type;

use super::error::{Error, Result, quoted};
use super::tree::Node;

/// A node, an atomic value or a function. It is cheap to clone.
///
/// What reads items as atomic values gets them from `Machine::atomize`, which leaves no function.
#[derive(Clone)]
pub enum Item<'a> {
    Node(Node<'a>),
    /// A value of `xs:untypedAtomic`, `xs:anyURI`, `xs:string` or a type derived from it.
    Text(Text<'a>, Type),
    Boolean(bool),
    Number(Number),
    /// A date or a time.
    Moment(Rc<Moment>),
    Duration(Rc<Duration>),
    QName(Rc<QName>),
    /// A value of `xs:hexBinary` or `xs:base64Binary`.
    Binary(Rc<[u8]>, Type),
    Map(Rc<Map<'a>>),
    Array(Rc<Array<'a>>),
    Function(Rc<FunctionItem<'a>>),
}

#[derive(Debug, Clone)]
pub struct QName {
    pub namespace: String,
    pub prefix: String,
    pub local: String,
}

impl QName {
    /// Splits a lexical QName into its prefix, which may be empty, and its local name.
    pub fn split(lexical: &str) -> Option<(&str, &str)> {
        match lexical.split_once(':') {
            Some((prefix, local)) => {
                (is_ncname(prefix) && is_ncname(local)).then_some((prefix, local))
            }
            None => is_ncname(lexical).then_some(("", lexical)),
        }
    }
}

impl<'a> Item<'a> {
    pub fn string(text: impl Into<Text<'a>>) -> Self {
        Self::Text(text.into(), Type::String)
    }

    pub fn uri(text: impl Into<Text<'a>>) -> Self {
        Self::Text(text.into(), Type::AnyUri)
    }

    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Number(Number::integer(value))
    }

    /// A count or a position, as an `xs:integer`.
    pub fn count(value: usize) -> Self {
        Self::integer(value as u64)
    }

    pub fn double(value: f64) -> Self {
        Self::Number(Number::Double(value))
    }

    pub fn qname(namespace: &str, prefix: &str, local: &str) -> Self {
        Self::QName(Rc::new(QName {
            namespace: namespace.into(),
            prefix: prefix.into(),
            local: local.into(),
        }))
    }

    pub fn as_node(&self) -> Option<Node<'a>> {
        match self {
            Self::Node(node) => Some(*node),
            _ => None,
        }
    }

    pub fn as_number(&self) -> Option<Number> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub fn is_nan(&self) -> bool {
        self.as_number().is_some_and(Number::is_nan)
    }

    /// The typed value. Documents are untyped, so every node has exactly one.
    pub fn atomized(&self) -> Self {
        match self {
            Self::Node(node) => Self::Text(node.text(), self.atomic_type()),
            atom => atom.clone(),
        }
    }

    /// The type of the typed value. A function has `xs:error`, which no value has.
    pub fn atomic_type(&self) -> Type {
        match self {
            Self::Node(node) if matches!(node.dom().kind(), Kind::Comment | Kind::Instruction) => {
                Type::String
            }
            Self::Node(_) => Type::Untyped,
            Self::Text(_, kind) | Self::Binary(_, kind) => *kind,
            Self::Boolean(_) => Type::Boolean,
            Self::Number(number) => number.kind(),
            Self::Moment(moment) => moment.kind,
            Self::Duration(duration) => duration.kind,
            Self::QName(_) => Type::QName,
            Self::Map(_) | Self::Array(_) | Self::Function(_) => Type::Error,
        }
    }

    /// Whether it compares as a string with other such values.
    pub fn is_text(&self) -> bool {
        matches!(self, Self::Node(_) | Self::Text(..))
    }

    pub fn as_text(&self) -> Option<Text<'a>> {
        self.is_text().then(|| self.text())
    }

    /// What `string()` gives.
    pub fn string_value(&self) -> Result<Text<'a>> {
        if self.is_function() {
            let message = format!("{} has no string value", self.describe());
            return Err(Error::new("FOTY0014", message));
        }
        Ok(self.text())
    }

    /// The string value. A function has none, and gives the words that name it in a message.
    pub fn text(&self) -> Text<'a> {
        match self {
            Self::Node(node) => node.text(),
            Self::Text(text, _) => text.clone(),
            Self::Boolean(true) => "true".into(),
            Self::Boolean(false) => "false".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Moment(moment) => moment.to_string().into(),
            Self::Duration(duration) => duration.to_string().into(),
            Self::QName(name) if name.prefix.is_empty() => name.local.clone().into(),
            Self::QName(name) => format!("{}:{}", name.prefix, name.local).into(),
            Self::Binary(bytes, kind) => cast::encode_binary(bytes, *kind).into(),
            Self::Map(map) => format!("a map of size {}", map.len()).into(),
            Self::Array(array) => format!("an array of size {}", array.len()).into(),
            Self::Function(function) => format!("a function of arity {}", function.arity).into(),
        }
    }

    /// What `number()` gives.
    pub fn to_double(&self) -> f64 {
        match self {
            Self::Boolean(value) => f64::from(*value),
            Self::Number(number) => number.to_f64(),
            _ => self
                .as_text()
                .and_then(|text| number::parse_double(text.trim_ascii()))
                .unwrap_or(f64::NAN),
        }
    }

    /// Names the item in a message.
    pub fn describe(&self) -> String {
        match self {
            Self::Node(_) => format!("a node with the value {}", quoted(&self.text())),
            _ if self.is_function() => self.text().to_string(),
            _ => format!("the {} {}", self.atomic_type(), quoted(&self.text())),
        }
    }

    /// The error for a function where an atomic value is needed.
    pub(crate) fn not_atomic(&self) -> Error {
        let message = format!("{} cannot be used as an atomic value", self.describe());
        Error::new("FOTY0013", message)
    }
}

impl From<Moment> for Item<'_> {
    fn from(moment: Moment) -> Self {
        Self::Moment(Rc::new(moment))
    }
}

impl From<Duration> for Item<'_> {
    fn from(duration: Duration) -> Self {
        Self::Duration(Rc::new(duration))
    }
}
