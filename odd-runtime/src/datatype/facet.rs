//! Facets, which RELAX NG calls parameters (XSD 4.3).

use std::cmp::Ordering;

use super::kind::Kind;
use super::lexical::{Decimal, trim};
use super::regex::{Regex, RegexError};
use super::value::{Detached, Value};
use super::{Datatype, DatatypeError};
use crate::Limits;
use crate::Setting;
use crate::internal::suggest::did_you_mean;

const NAMES: [&str; 10] = [
    "pattern",
    "length",
    "minLength",
    "maxLength",
    "totalDigits",
    "fractionDigits",
    "minInclusive",
    "minExclusive",
    "maxInclusive",
    "maxExclusive",
];

/// One restriction of a type.
#[derive(Debug)]
pub enum Facet {
    /// `pattern`.
    Pattern(Box<Regex>),
    /// `length`, `minLength` or `maxLength`, as the least and greatest length.
    Length(usize, usize),
    /// `totalDigits`.
    TotalDigits(usize),
    /// `fractionDigits`.
    FractionDigits(usize),
    /// `minInclusive` and its three siblings.
    Bound(Bound),
}

/// A lower or upper bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    /// The bounding value, without white space.
    pub limit: Box<str>,
    /// How the values inside the bound compare to it.
    pub side: Ordering,
    /// Whether the bounding value is itself allowed.
    pub inclusive: bool,
}

impl Facet {
    /// Reads one more parameter of `base`. The error does not say which parameter it is.
    pub(super) fn new(
        base: &Datatype,
        name: &str,
        value: &str,
        limits: &Limits,
    ) -> Result<Self, DatatypeError> {
        let kind = base.kind;
        let require = |applies: bool, types: &str| {
            applies
                .then_some(())
                .ok_or_else(|| DatatypeError::new(format!("`{name}` applies only to {types}")))
        };
        let count = |least: i128| {
            let number =
                Decimal::parse_integer(trim(value)).map(|number| number.saturating_whole());
            let count = number
                .filter(|&number| number >= least)
                .map(|number| number.try_into().unwrap_or(usize::MAX));
            count.ok_or_else(|| {
                DatatypeError::new(format!(
                    "`{name}` must be an integer of at least {least}, not `{value}`"
                ))
            })
        };
        let length = || {
            require(
                kind.unit_of_length().is_some(),
                "strings, names, URIs, lists and binary data",
            )?;
            count(0)
        };
        let digits = |least| {
            require(kind.is_decimal(), "`decimal` and the integer types")?;
            count(least)
        };
        let bound = |side, inclusive| {
            require(kind.is_ordered(), "numbers, dates, times and durations")?;
            if !base.allows(value, &Detached) {
                return Err(DatatypeError::new(format!(
                    "`{name}` must be {}, not `{value}`",
                    base.describe()
                )));
            }
            Ok(Self::Bound(Bound {
                limit: trim(value).into(),
                side,
                inclusive,
            }))
        };
        match name {
            "pattern" => Self::pattern(value, limits),
            "length" => length().map(|length| Self::Length(length, length)),
            "minLength" => Ok(Self::Length(length()?, usize::MAX)),
            "maxLength" => Ok(Self::Length(0, length()?)),
            "totalDigits" => digits(1).map(Self::TotalDigits),
            "fractionDigits" => digits(0).map(Self::FractionDigits),
            "minInclusive" => bound(Ordering::Greater, true),
            "minExclusive" => bound(Ordering::Greater, false),
            "maxInclusive" => bound(Ordering::Less, true),
            "maxExclusive" => bound(Ordering::Less, false),
            _ => Err(DatatypeError::new(unknown(name))),
        }
    }

    fn pattern(source: &str, limits: &Limits) -> Result<Self, DatatypeError> {
        match Regex::new(source, limits.max_regex_size) {
            Ok(regex) => Ok(Self::Pattern(Box::new(regex))),
            Err(RegexError::Syntax(cause)) => Err(DatatypeError::new(format!(
                "invalid regular expression: {cause}"
            ))),
            Err(RegexError::TooLarge) => {
                let message = format!(
                    "the regular expression would take more than {} bytes; lower its counts, or raise {}",
                    limits.max_regex_size,
                    Setting::MaxRegexSize
                );
                Err(DatatypeError {
                    is_limit: true,
                    ..DatatypeError::new(message)
                })
            }
        }
    }

    /// Whether `value`, of type `kind` and spelled `text`, meets the restriction.
    #[inline]
    pub(super) fn allows(&self, kind: Kind, text: &str, value: &Value<'_>) -> bool {
        match (self, value) {
            (Self::Pattern(regex), _) => regex.matches(text),
            (&Self::Length(min, max), _) => value
                .length()
                .is_some_and(|length| (min..=max).contains(&length)),
            (&Self::TotalDigits(max), Value::Decimal(number)) => {
                number.whole.len() + number.fraction.len() <= max
            }
            (&Self::FractionDigits(max), Value::Decimal(number)) => number.fraction.len() <= max,
            (Self::TotalDigits(_) | Self::FractionDigits(_), _) => false,
            (Self::Bound(bound), _) => {
                let order = Value::parse(kind, &bound.limit, &Detached)
                    .and_then(|limit| value.order(&limit));
                order.is_some_and(|order| order == bound.side || bound.inclusive && order.is_eq())
            }
        }
    }
}

fn unknown(name: &str) -> String {
    let hint = match name {
        "enumeration" => Some("list the values as a choice instead".to_owned()),
        "whiteSpace" => Some("choose `string`, `normalizedString` or `token` instead".to_owned()),
        _ => did_you_mean(name, NAMES),
    };
    format!(
        "`{name}` is not a parameter in RELAX NG{}",
        hint.map(|hint| format!("; {hint}")).unwrap_or_default()
    )
}
