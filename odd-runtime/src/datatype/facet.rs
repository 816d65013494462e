//! Facets (XSD 4.3), which RELAX NG calls parameters: reading them from a schema, and testing
//! values against them.

use std::cmp::Ordering;

use super::kind::Kind;
use super::lexical::{Decimal, trim};
use super::regex::{Regex, RegexError};
use super::value::{Detached, Value};
use super::{Datatype, DatatypeError};
use crate::internal::suggest::did_you_mean;
use crate::{Limits, Setting};

/// The facets that RELAX NG takes as parameters.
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
    /// How the values inside the bound compare to it: `Greater` for a lower bound, and `Less` for
    /// an upper one.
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
        let parameter = Parameter { base, name, value };

        match name {
            "pattern" => Self::pattern(value, limits),
            "length" => parameter
                .length()
                .map(|length| Self::Length(length, length)),
            "minLength" => Ok(Self::Length(parameter.length()?, usize::MAX)),
            "maxLength" => Ok(Self::Length(0, parameter.length()?)),
            "totalDigits" => parameter.digits(1).map(Self::TotalDigits),
            "fractionDigits" => parameter.digits(0).map(Self::FractionDigits),
            "minInclusive" | "minExclusive" => parameter.bound(Ordering::Greater).map(Self::Bound),
            "maxInclusive" | "maxExclusive" => parameter.bound(Ordering::Less).map(Self::Bound),
            _ => Err(DatatypeError::new(unknown_parameter(name))),
        }
    }

    fn pattern(source: &str, limits: &Limits) -> Result<Self, DatatypeError> {
        match Regex::new(source, limits.max_regex_size) {
            Ok(regex) => Ok(Self::Pattern(Box::new(regex))),
            Err(RegexError::Syntax(cause)) => {
                let message = format!("invalid regular expression: {cause}");
                Err(DatatypeError::new(message))
            }
            Err(RegexError::TooLarge) => {
                let message = format!(
                    "the regular expression would take more than {} bytes; \
                     lower its counts, or raise {}",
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
            (Self::Bound(bound), _) => bound.allows(kind, value),
        }
    }
}

impl Bound {
    /// A value that cannot be compared with the limit is outside the bound.
    #[inline]
    fn allows(&self, kind: Kind, value: &Value<'_>) -> bool {
        let limit = Value::parse(kind, &self.limit, &Detached);
        match limit.and_then(|limit| value.order(&limit)) {
            Some(Ordering::Equal) => self.inclusive,
            order => order == Some(self.side),
        }
    }
}

/// A parameter as the schema has it, with the type that it restricts.
struct Parameter<'a> {
    base: &'a Datatype,
    name: &'a str,
    value: &'a str,
}

impl Parameter<'_> {
    fn length(&self) -> Result<usize, DatatypeError> {
        if self.base.kind.unit_of_length().is_none() {
            return Err(self.applies_only_to("strings, names, URIs, lists and binary data"));
        }
        self.count(0)
    }

    fn digits(&self, least: i128) -> Result<usize, DatatypeError> {
        if !self.base.kind.is_decimal() {
            return Err(self.applies_only_to("`decimal` and the integer types"));
        }
        self.count(least)
    }

    fn bound(&self, side: Ordering) -> Result<Bound, DatatypeError> {
        if !self.base.kind.is_ordered() {
            return Err(self.applies_only_to("numbers, dates, times and durations"));
        }
        if !self.base.allows(self.value, &Detached) {
            return Err(self.must_be(&self.base.describe()));
        }

        Ok(Bound {
            limit: trim(self.value).into(),
            side,
            inclusive: self.name.ends_with("Inclusive"),
        })
    }

    /// The value as an integer of at least `least`. One that is too large becomes `usize::MAX`.
    fn count(&self, least: i128) -> Result<usize, DatatypeError> {
        let number = Decimal::parse_integer(trim(self.value));
        match number.map(|number| number.saturating_whole()) {
            Some(count) if count >= least => Ok(count.try_into().unwrap_or(usize::MAX)),
            _ => Err(self.must_be(&format!("an integer of at least {least}"))),
        }
    }

    fn applies_only_to(&self, types: &str) -> DatatypeError {
        DatatypeError::new(format!("`{}` applies only to {types}", self.name))
    }

    fn must_be(&self, expected: &str) -> DatatypeError {
        let Self { name, value, .. } = self;
        DatatypeError::new(format!("`{name}` must be {expected}, not `{value}`"))
    }
}

/// The message for a name that is not in [`NAMES`]. Two such names are facets in XML Schema itself.
fn unknown_parameter(name: &str) -> String {
    let hint = match name {
        "enumeration" => Some("list the values as a choice instead".to_owned()),
        "whiteSpace" => Some("choose `string`, `normalizedString` or `token` instead".to_owned()),
        _ => did_you_mean(name, NAMES),
    };

    let message = format!("`{name}` is not a parameter in RELAX NG");
    match hint {
        Some(hint) => format!("{message}; {hint}"),
        None => message,
    }
}
