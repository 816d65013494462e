//! The typed values that getters return and setters take.
//!
//! Each keeps the spelling that it was read or made with, so a document is written back unchanged.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::Deref;
use std::str::FromStr;

use super::{Error, Text};
use crate::datatype::lexical::{
    Decimal, is_language, is_ncname, parse_boolean, parse_double, trim,
};
use crate::xml::is_space;

/// What a getter returns. Generated crates rely on it.
pub trait Value<'a>: Sized {
    /// The value of text that the schema has accepted.
    fn read(text: &'a str) -> Option<Self>;

    /// The text to write.
    fn spelling(&self) -> &str;
}

impl<'a> Value<'a> for &'a str {
    fn read(text: &'a str) -> Option<Self> {
        Some(text)
    }

    fn spelling(&self) -> &str {
        self
    }
}

impl Value<'_> for String {
    fn read(text: &str) -> Option<Self> {
        Some(text.to_owned())
    }

    fn spelling(&self) -> &str {
        self
    }
}

impl Value<'_> for bool {
    fn read(text: &str) -> Option<Self> {
        parse_boolean(trim(text))
    }

    fn spelling(&self) -> &str {
        if *self { "true" } else { "false" }
    }
}

/// Implements parsing, printing and serde for a wrapper of [`Text`].
///
/// `$is_valid` checks a trimmed spelling, and `$what` names the type in the error for a wrong one.
macro_rules! spelled {
    ($name:ident, $is_valid:expr, $what:literal) => {
        impl $name {
            /// As it is spelled, without the white space around it.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl Value<'_> for $name {
            fn read(text: &str) -> Option<Self> {
                Some(Self(trim(text).into()))
            }

            fn spelling(&self) -> &str {
                &self.0
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                let is_valid: fn(&str) -> bool = $is_valid;
                if !is_valid(trim(text)) {
                    let message = format!("{text:?} is not {}", $what);
                    return Err(Error::new("invalid-value", message));
                }

                Ok(Self(trim(text).into()))
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }

        crate::__serde_text!($name);
    };
}

/// Lets wrappers of [`Text`] deref to `str` and be compared with one.
macro_rules! string_like {
    ($($name:ident)*) => {$(
        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl PartialEq<&str> for $name {
            fn eq(&self, other: &&str) -> bool {
                self.0 == *other
            }
        }
    )*};
}

/// An `xsd:ID`, or a reference to one. Make one with [`str::parse`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(Text);

spelled!(
    Id,
    is_ncname,
    "an ID, which starts with a letter or `_` and goes on with letters, digits, `.`, `-` and `_`"
);

/// An `xsd:language` such as `en` or `pt-BR`, or the empty string for none.
/// Make one with [`str::parse`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LanguageTag(Text);

spelled!(
    LanguageTag,
    |text| text.is_empty() || is_language(text),
    "a language tag, such as `en` or `pt-BR`"
);
string_like!(Id LanguageTag);

impl LanguageTag {
    /// The first subtag: `pt` for `pt-BR`.
    pub fn primary(&self) -> &str {
        self.split('-').next().unwrap_or_default()
    }
}

/// An `xsd:integer`, which may have any number of digits. `+07` equals `7`.
#[derive(Clone, Debug)]
pub struct Integer(Text);

spelled!(
    Integer,
    |text| Decimal::parse_integer(text).is_some(),
    "an integer"
);

impl Integer {
    /// The value as one of Rust's integers, if it fits.
    pub fn get<T: TryFrom<i128>>(&self) -> Option<T> {
        self.0.parse::<i128>().ok()?.try_into().ok()
    }

    /// Whether it is negative, and its digits without leading zeros.
    fn normalized(&self) -> (bool, &str) {
        let digits = self
            .0
            .trim_start_matches(['+', '-'])
            .trim_start_matches('0');
        (self.0.starts_with('-') && !digits.is_empty(), digits)
    }
}

impl PartialEq for Integer {
    fn eq(&self, other: &Self) -> bool {
        self.normalized() == other.normalized()
    }
}

impl Eq for Integer {}

/// An `xsd:decimal`, `xsd:float` or `xsd:double`, or a fraction such as `1/3`.
/// Numbers are equal if [`to_f64`](Self::to_f64) says so.
#[derive(Clone, Debug)]
pub struct Number(Text);

spelled!(Number, |text| parse_number(text).is_some(), "a number");

fn parse_number(text: &str) -> Option<f64> {
    match text.split_once('/') {
        Some((numerator, denominator)) => {
            Some(parse_double(numerator)? / parse_double(denominator)?)
        }
        None => parse_double(text),
    }
}

impl Number {
    /// The nearest `f64`; NaN for a fraction whose digits are not ASCII.
    pub fn to_f64(&self) -> f64 {
        parse_number(&self.0).unwrap_or(f64::NAN)
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.to_f64() == other.to_f64()
    }
}

/// Implements `From` for Rust's numbers. Rust spells infinity `inf`, and XML Schema `INF`.
macro_rules! from_primitives {
    ($name:ident: $($primitive:ty)*) => {$(
        impl From<$primitive> for $name {
            fn from(value: $primitive) -> Self {
                Self(value.to_string().replace("inf", "INF").into())
            }
        }
    )*};
}

from_primitives!(Integer: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
from_primitives!(Number: f32 f64 i32 i64 u32 u64 usize);

/// The items of a value that is a list. It has none if the attribute is missing.
#[derive(Debug)]
#[must_use = "iterators are lazy"]
pub struct List<'a, T> {
    rest: &'a str,
    item: PhantomData<fn() -> T>,
}

impl<'a, T> List<'a, T> {
    pub(super) fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            item: PhantomData,
        }
    }
}

impl<T> Clone for List<'_, T> {
    fn clone(&self) -> Self {
        Self::new(self.rest)
    }
}

impl<'a, T: Value<'a>> Iterator for List<'a, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        while !self.rest.is_empty() {
            let (word, rest) = self.rest.split_once(is_space).unwrap_or((self.rest, ""));
            self.rest = rest;

            if !word.is_empty()
                && let Some(item) = T::read(word)
            {
                return Some(item);
            }
        }
        None
    }
}

impl<'a, T: Value<'a>> FusedIterator for List<'a, T> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_spelling_and_compare_by_value() {
        let seven: Integer = " +007 ".parse().unwrap();
        assert_eq!(seven.as_str(), "+007");
        assert_eq!(seven.get::<u8>(), Some(7));
        assert_eq!(seven, 7.into());
        assert_eq!("-0".parse::<Integer>().unwrap(), 0.into());
        assert_eq!(
            "9".repeat(50).parse::<Integer>().unwrap().get::<i128>(),
            None
        );

        assert_eq!(
            "-1/4".parse::<Number>().unwrap(),
            "-2.5E-1".parse().unwrap()
        );
        assert_eq!(
            [f64::NEG_INFINITY, 1e3].map(|value| Number::from(value).to_string()),
            ["-INF", "1000"]
        );
    }

    #[test]
    fn what_is_not_of_the_type_is_refused() {
        assert!("1a".parse::<Id>().is_err());
        assert!("a:b".parse::<Id>().is_err());
        assert!("".parse::<Id>().is_err());
        assert!("en_GB".parse::<LanguageTag>().is_err());
        assert!("1.0".parse::<Integer>().is_err());
        assert!("inf".parse::<Number>().is_err());
    }

    #[test]
    fn lists_split_at_xml_white_space_only() {
        assert_eq!(
            List::<&str>::new(" a\t\nb\u{a0}c ").collect::<Vec<_>>(),
            ["a", "b\u{a0}c"]
        );
        assert_eq!(
            List::<bool>::new("1 false").collect::<Vec<_>>(),
            [true, false]
        );
    }
}
