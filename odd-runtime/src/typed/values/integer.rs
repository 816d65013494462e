//! Integers of any size, and their conversions to and from Rust's.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::{Readable, is_not};
use crate::datatype::lexical::{Decimal, trim};
use crate::typed::{Error, Text};

/// An `xsd:integer`, which may have any number of digits.
///
/// Integers compare, order and hash by value, so `+07` equals `7`. `From` makes one of any of
/// Rust's integers, and `TryFrom` turns it into any that it fits.
#[derive(Clone, Debug)]
pub struct Integer(Text);

wraps_text!(
    Integer,
    |text| Decimal::parse_integer(text).is_some(),
    "an integer"
);

impl Integer {
    /// The value as one of Rust's integers, if it fits that and an `i128`.
    pub fn get<T: TryFrom<i128>>(&self) -> Option<T> {
        self.0.parse::<i128>().ok()?.try_into().ok()
    }

    fn value(&self) -> Decimal<'_> {
        Decimal::parse_integer(&self.0).expect("its spelling was checked when it was made")
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value().cmp(&other.value())
    }
}

compares_by_ord!(Integer);

impl Hash for Integer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value().hash(state);
    }
}

/// Reads an `xsd:integer` as one of Rust's integers, if it fits.
fn parse_primitive<T: FromStr>(text: &str) -> Option<T> {
    let text = trim(text);

    // Rust's unsigned types refuse `-0`, which XML Schema allows.
    let is_zero = Decimal::parse_integer(text)?.whole.is_empty();
    let spelling = if is_zero { "0" } else { text };
    spelling.parse().ok()
}

macro_rules! conversions {
    ($($primitive:ty)*) => {$(
        impl Readable<'_> for $primitive {
            fn from_text(text: &str) -> Option<Self> {
                parse_primitive(text)
            }

            fn what() -> String {
                format!("an integer from {} to {}", Self::MIN, Self::MAX)
            }
        }

        impl From<$primitive> for Integer {
            fn from(value: $primitive) -> Self {
                Self(value.to_string().into())
            }
        }

        impl TryFrom<&Integer> for $primitive {
            type Error = Error;

            fn try_from(value: &Integer) -> Result<Self, Error> {
                parse_primitive(&value.0).ok_or_else(|| is_not(&value.0, &Self::what()))
            }
        }

        impl TryFrom<Integer> for $primitive {
            type Error = Error;

            fn try_from(value: Integer) -> Result<Self, Error> {
                Self::try_from(&value)
            }
        }
    )*};
}

for_integers!(conversions);
