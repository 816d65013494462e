//! The values that texts stand for: their equality, order and length.

use std::cmp::Ordering;

use super::Context;
use super::kind::{Kind, NameKind};
use super::lexical::{self, Decimal, Duration, Moment};

/// A value, borrowed from its text.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value<'a> {
    Text(&'a str),
    /// The text of a list, and its number of items.
    List(&'a str, usize),
    /// A namespace and a local name.
    QName(&'a str, &'a str),
    Boolean(bool),
    Decimal(Decimal<'a>),
    Float(f64),
    Duration(Duration),
    Moment(Moment),
    /// The digits, and the number of octets.
    Hex(&'a str, usize),
    /// The digits, and the number of octets.
    Base64(&'a str, usize),
}

/// The context of a facet, and of a value that is stored: no prefixes, and any entity.
pub(super) struct Detached;

impl Context for Detached {
    fn namespace(&self, _: &str) -> Option<&str> {
        None
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}

impl NameKind {
    pub(super) fn allows(self, name: &str, context: &dyn Context) -> bool {
        match self {
            Self::Token => lexical::is_nmtoken(name),
            Self::Name => lexical::is_name(name),
            Self::NcName | Self::Id | Self::IdRef => lexical::is_ncname(name),
            Self::Entity => lexical::is_ncname(name) && context.is_unparsed_entity(name),
        }
    }
}

impl<'a> Value<'a> {
    /// Reads a text whose white space has been normalized.
    #[inline]
    pub(super) fn parse(kind: Kind, text: &'a str, context: &'a dyn Context) -> Option<Self> {
        match kind {
            Kind::String(_) => Some(Self::Text(text)),
            Kind::Language => lexical::is_language(text).then_some(Self::Text(text)),
            Kind::AnyUri => lexical::is_any_uri(text).then_some(Self::Text(text)),
            Kind::Name(name) => name.allows(text, context).then_some(Self::Text(text)),
            Kind::Names(name) => {
                let count = text.split(' ').try_fold(0, |count, item| {
                    name.allows(item, context).then_some(count + 1)
                });
                Some(Self::List(text, count?))
            }
            Kind::QName => Self::qname(text, context),
            Kind::Boolean => lexical::parse_boolean(text).map(Self::Boolean),
            Kind::Decimal => Decimal::parse(text).map(Self::Decimal),
            Kind::Integer(min, max) => {
                let number = Decimal::parse_integer(text)?;
                let range = min.unwrap_or(i128::MIN)..=max.unwrap_or(i128::MAX);
                range
                    .contains(&number.saturating_whole())
                    .then_some(Self::Decimal(number))
            }
            Kind::Float => lexical::parse_float(text).map(|number| Self::Float(number.into())),
            Kind::Double => lexical::parse_double(text).map(Self::Float),
            Kind::Duration => Duration::parse(text).map(Self::Duration),
            Kind::Calendar(calendar) => Moment::validate(text, calendar).ok().map(Self::Moment),
            Kind::HexBinary => lexical::hex_length(text).map(|length| Self::Hex(text, length)),
            Kind::Base64Binary => {
                lexical::base64_length(text).map(|length| Self::Base64(text, length))
            }
        }
    }

    fn qname(text: &'a str, context: &'a dyn Context) -> Option<Self> {
        let (namespace, local) = match text.split_once(':') {
            None => (context.namespace("").unwrap_or(""), text),
            Some(("xml", local)) => ("http://www.w3.org/XML/1998/namespace", local),
            Some((prefix, local)) if lexical::is_ncname(prefix) => {
                (context.namespace(prefix)?, local)
            }
            Some(_) => return None,
        };
        lexical::is_ncname(local).then_some(Self::QName(namespace, local))
    }

    /// How two values compare. Values of an unordered type are equal or have no order.
    pub(super) fn order(&self, other: &Value<'_>) -> Option<Ordering> {
        let equal = match (self, other) {
            (Self::Decimal(left), Value::Decimal(right)) => return Some(left.cmp(right)),
            (Self::Duration(left), Value::Duration(right)) => return left.order(right),
            (Self::Moment(left), Value::Moment(right)) => return left.order(right),
            (Self::Float(left), Value::Float(right)) if left.is_nan() => right.is_nan(),
            (Self::Float(left), Value::Float(right)) => return left.partial_cmp(right),
            (Self::Text(left), Value::Text(right))
            | (Self::List(left, _), Value::List(right, _)) => left == right,
            (Self::QName(left_ns, left), Value::QName(right_ns, right)) => {
                left_ns == right_ns && left == right
            }
            (Self::Boolean(left), Value::Boolean(right)) => left == right,
            (Self::Hex(left, _), Value::Hex(right, _)) => left.eq_ignore_ascii_case(right),
            (Self::Base64(left, _), Value::Base64(right, _)) => left
                .split(' ')
                .flat_map(str::bytes)
                .eq(right.split(' ').flat_map(str::bytes)),
            _ => false,
        };
        equal.then_some(Ordering::Equal)
    }

    /// The length, for the types that have one.
    pub(super) fn length(&self) -> Option<usize> {
        match *self {
            Self::Text(text) => Some(text.chars().count()),
            Self::List(_, length) | Self::Hex(_, length) | Self::Base64(_, length) => Some(length),
            _ => None,
        }
    }
}
