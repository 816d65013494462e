//! The values that texts stand for, which XSD calls the value space.
//!
//! Apart from `pattern`, facets apply to a value's order or length, not to its spelling. `value`
//! patterns compare values too, so that `1.50` equals `+01.5`.

use std::cmp::Ordering;

use super::Context;
use super::kind::{Kind, NameKind};
use super::lexical::{self, Decimal, Duration, Moment};
use crate::xml::XML_NAMESPACE;

/// A value, borrowed from its text.
#[derive(Clone, Copy, Debug)]
pub(super) enum Value<'a> {
    Text(&'a str),
    List { text: &'a str, items: usize },
    QName { namespace: &'a str, local: &'a str },
    Boolean(bool),
    Decimal(Decimal<'a>),
    Float(f64),
    Duration(Duration),
    Moment(Moment),
    Hex { digits: &'a str, octets: usize },
    Base64 { digits: &'a str, octets: usize },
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
            Kind::Name(name_kind) => name_kind.allows(text, context).then_some(Self::Text(text)),
            Kind::Names(name_kind) => Self::names(name_kind, text, context),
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
            Kind::HexBinary => Some(Self::Hex {
                digits: text,
                octets: lexical::hex_length(text)?,
            }),
            Kind::Base64Binary => Some(Self::Base64 {
                digits: text,
                octets: lexical::base64_length(text)?,
            }),
        }
    }

    /// An empty text is refused as one empty name, since a list needs at least one.
    fn names(kind: NameKind, text: &'a str, context: &dyn Context) -> Option<Self> {
        let mut items = 0;
        for name in text.split(' ') {
            if !kind.allows(name, context) {
                return None;
            }
            items += 1;
        }

        Some(Self::List { text, items })
    }

    fn qname(text: &'a str, context: &'a dyn Context) -> Option<Self> {
        let (namespace, local) = match text.split_once(':') {
            None => (context.namespace("").unwrap_or(""), text),
            Some(("xml", local)) => (XML_NAMESPACE, local),
            Some((prefix, local)) if lexical::is_ncname(prefix) => {
                (context.namespace(prefix)?, local)
            }
            Some(_) => return None,
        };

        lexical::is_ncname(local).then_some(Self::QName { namespace, local })
    }

    /// How two values compare. Values of an unordered type are equal or have no order.
    pub(super) fn order(&self, other: &Value<'_>) -> Option<Ordering> {
        match (self, other) {
            (Self::Decimal(left), Value::Decimal(right)) => Some(left.cmp(right)),
            (Self::Duration(left), Value::Duration(right)) => left.order(right),
            (Self::Moment(left), Value::Moment(right)) => left.order(right),
            (Self::Float(left), Value::Float(right)) if !left.is_nan() => left.partial_cmp(right),
            _ => self.equals_unordered(other).then_some(Ordering::Equal),
        }
    }

    /// Equality for the values that have no order. In XSD 1.0, NaN equals itself.
    fn equals_unordered(&self, other: &Value<'_>) -> bool {
        match (self, other) {
            (Self::Float(left), Value::Float(right)) => left.is_nan() && right.is_nan(),
            (Self::Text(left), Value::Text(right)) => left == right,
            (Self::List { text: left, .. }, Value::List { text: right, .. }) => left == right,
            (
                Self::QName { namespace, local },
                Value::QName {
                    namespace: other_namespace,
                    local: other_local,
                },
            ) => namespace == other_namespace && local == other_local,
            (Self::Boolean(left), Value::Boolean(right)) => left == right,
            (Self::Hex { digits: left, .. }, Value::Hex { digits: right, .. }) => {
                left.eq_ignore_ascii_case(right)
            }
            (Self::Base64 { digits: left, .. }, Value::Base64 { digits: right, .. }) => {
                let left = left.bytes().filter(|&byte| byte != b' ');
                let right = right.bytes().filter(|&byte| byte != b' ');
                left.eq(right)
            }
            _ => false,
        }
    }

    /// The length, for the types that have one.
    pub(super) fn length(&self) -> Option<usize> {
        match *self {
            Self::Text(text) => Some(text.chars().count()),
            Self::List { items, .. } => Some(items),
            Self::Hex { octets, .. } | Self::Base64 { octets, .. } => Some(octets),
            _ => None,
        }
    }
}
