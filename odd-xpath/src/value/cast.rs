//! Casts between atomic types (Functions and Operators 2.0, section 17).

use std::borrow::Cow;

use data_encoding::{BASE64, Encoding, HEXUPPER_PERMISSIVE};
use odd_runtime::internal::chars::is_ncname;
use odd_runtime::internal::datatype::lexical;

use super::{Duration, Item, Moment, Number, Text, Type, normalize_space};
use crate::error::{Error, Result, quoted};

impl Item<'_> {
    /// The typed value, cast to `target` if it is untyped.
    pub fn untyped_as(&self, target: Type) -> Result<Self> {
        if self.atomic_type() == Type::Untyped {
            from_text(self.text(), target)
        } else {
            Ok(self.atomized())
        }
    }

    /// Casts the typed value. Text cannot be cast to `xs:QName` here, since that needs namespaces.
    pub fn cast(&self, target: Type) -> Result<Self> {
        let source = self.atomic_type();
        match target {
            _ if self.is_function() => return Err(self.not_atomic()),
            _ if source == target => return Ok(self.atomized()),
            // This is a union, whose first member is `xs:double`.
            Type::Numeric if source.is(target) => return Ok(self.clone()),
            Type::Numeric => return self.cast(Type::Double),
            Type::Error => return Err(invalid(&self.text(), target)),
            _ => {}
        }

        let is_text = |kind: Type| kind == Type::Untyped || kind.is(Type::String);
        if is_text(source) || is_text(target) {
            return from_text(self.text(), target);
        }

        let cast = match self {
            Self::Number(number) if target == Type::Boolean => Some(Self::Boolean(number.truth())),
            Self::Number(number) if target.is(Type::Numeric) => Some(bounded(*number, target)?),
            Self::Boolean(value) if target.is(Type::Numeric) => {
                Some(bounded(Number::integer(*value), target)?)
            }
            Self::Duration(duration) if target.is(Type::Duration) => {
                Some(Duration::new(duration.months, duration.nanoseconds, target)?.into())
            }
            Self::Moment(moment)
                if source == Type::DateTime || (source == Type::Date && target != Type::Time) =>
            {
                Moment::new(moment.fields, target).map(Self::from)
            }
            Self::Binary(bytes, _) if matches!(target, Type::HexBinary | Type::Base64Binary) => {
                Some(Self::Binary(bytes.clone(), target))
            }
            _ => None,
        };

        cast.ok_or_else(|| {
            Error::wrong_type(format!("{} cannot be cast to {target}", self.describe()))
        })
    }

    /// The function conversion rules (XPath 2.0, 3.1.5). `None` if the value does not fit `target`.
    pub fn converted(&self, target: Type) -> Result<Option<Self>> {
        let source = self.atomic_type();
        let is_promoted = match target {
            Type::Double => source.is(Type::Numeric),
            Type::Float => source.is(Type::Decimal),
            Type::String => source == Type::AnyUri,
            _ => false,
        };

        Ok(match target {
            _ if self.is_function() => None,
            _ if source.is(target) => Some(self.atomized()),
            _ if source == Type::Untyped || is_promoted => Some(self.cast(target)?),
            _ => None,
        })
    }
}

fn invalid(text: &str, target: Type) -> Error {
    Error::new(
        "FORG0001",
        format!("{} is not a valid {target}", quoted(text)),
    )
}

/// Converts a number, and checks the bounds of a type such as `xs:byte`.
fn bounded<'a>(number: Number, target: Type) -> Result<Item<'a>> {
    match number.convert(target)? {
        Number::Integer(value, _) if !target.range().contains(&value) => {
            Err(invalid(&value.to_string(), target))
        }
        converted => Ok(Item::Number(converted)),
    }
}

/// Reads a value from its lexical form, after the type's rule for white space.
fn from_text(text: Text<'_>, target: Type) -> Result<Item<'_>> {
    let text = match target {
        Type::Untyped | Type::String => return Ok(Item::Text(text, target)),
        Type::NormalizedString => {
            text.map(|text| Cow::Owned(text.replace(['\t', '\n', '\r'], " ")))
        }
        _ => text.map(normalize_space),
    };

    let keep_if = |is_valid: bool| is_valid.then(|| Item::Text(text.clone(), target));
    let item = match target {
        Type::NormalizedString | Type::Token | Type::AnyUri => keep_if(true),
        Type::Language => keep_if(lexical::is_language(&text)),
        Type::NmToken => keep_if(lexical::is_nmtoken(&text)),
        Type::Name => keep_if(lexical::is_name(&text)),
        Type::NcName | Type::Id | Type::IdRef | Type::Entity => keep_if(is_ncname(&text)),
        Type::Boolean => lexical::parse_boolean(&text).map(Item::Boolean),
        Type::HexBinary => decode_binary(&HEXUPPER_PERMISSIVE, &text, target),
        Type::Base64Binary => decode_binary(&BASE64, &text.replace(' ', ""), target),
        Type::QName => {
            let message = format!("the text {} is not an xs:QName", quoted(&text));
            return Err(Error::wrong_type(message));
        }
        _ if target.is(Type::Numeric) => Number::parse(&text, target)
            .map(|number| bounded(number, target))
            .transpose()?,
        _ if target.is(Type::Duration) && has_bare_point(&text) => None,
        _ if target.is(Type::Duration) => Duration::parse(&text, target).map(Item::from),
        _ => Moment::parse(&text, target).map(Item::from),
    };

    item.ok_or_else(|| invalid(&text, target))
}

/// Whether a point lacks a digit on either side, which XPath allows in no duration.
fn has_bare_point(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    text.split_once('.')
        .is_some_and(|(before, after)| !before.ends_with(is_digit) || !after.starts_with(is_digit))
}

fn decode_binary<'a>(encoding: &Encoding, text: &str, kind: Type) -> Option<Item<'a>> {
    let bytes = encoding.decode(text.as_bytes()).ok()?;
    Some(Item::Binary(bytes.into(), kind))
}

pub(super) fn encode_binary(bytes: &[u8], kind: Type) -> String {
    if kind == Type::HexBinary {
        HEXUPPER_PERMISSIVE.encode(bytes)
    } else {
        BASE64.encode(bytes)
    }
}
