//! Decimals, floating-point numbers and fractions, which compare by their exact values.

use std::borrow::Cow;
use std::cmp::{Ordering, Reverse};
use std::hash::{Hash, Hasher};

use super::ratio::{Ratio, Scientific};
use super::{Integer, Readable, is_not};
use crate::datatype::lexical::{Decimal, digit_value, parse_double};
use crate::typed::{Error, Text};

/// No `f64`, and no number halfway between two, has more significant digits than this.
const MOST_FLOAT_DIGITS: usize = 770;

/// How many digits longer than its spelling a number may become as an [`Integer`]. Without a bound,
/// `1e999999999999` would fill the memory.
const MOST_ADDED_DIGITS: usize = 10_000;

/// An `xsd:decimal`, `xsd:float` or `xsd:double`, or a fraction such as `1/3`.
///
/// Numbers compare, order and hash by the exact value of their spelling, however long that is. So
/// `1/4` equals `2.5E-1`, and no decimal equals `1/3`. `NaN` equals itself, as it does in XML
/// Schema 1.0, and comes after `INF`.
///
/// `TryFrom` turns one into an [`Integer`] or any of Rust's numbers, and fails if a digit would be
/// lost. [`to_f64`](Self::to_f64) rounds.
#[derive(Clone, Debug)]
pub struct Number(Text);

wraps_text!(Number, is_number, "a number");

fn is_number(text: &str) -> bool {
    let fraction = Fraction::of(text);
    parse_double(&fraction.numerator).is_some() && parse_double(&fraction.denominator).is_some()
}

impl Number {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        if let Some(value) = parse_double(&self.0) {
            return value;
        }

        // An `f64` holds these integers exactly, and its division rounds to the nearest.
        let fraction = Fraction::of(&self.0);
        if let Ok(numerator) = fraction.numerator.parse::<i32>()
            && let Ok(denominator @ 1..) = fraction.denominator.parse::<i32>()
        {
            return f64::from(numerator) / f64::from(denominator);
        }

        match fraction.value() {
            Exact::NegativeInfinity => f64::NEG_INFINITY,
            Exact::Negative(Reverse(ratio)) => -nearest_f64(&ratio),
            Exact::Zero => 0.0,
            Exact::Positive(ratio) => nearest_f64(&ratio),
            Exact::Infinity => f64::INFINITY,
            Exact::NotANumber => f64::NAN,
        }
    }

    fn value(&self) -> Exact {
        Fraction::of(&self.0).value()
    }

    fn to_integer(&self) -> Option<Integer> {
        let (sign, ratio) = match self.value() {
            Exact::Negative(Reverse(ratio)) => ("-", ratio),
            Exact::Zero => return Some(0.into()),
            Exact::Positive(ratio) => ("", ratio),
            _ => return None,
        };

        let length = usize::try_from(ratio.most_whole_digits()).ok()?;
        if length == 0 || length > self.0.len() + MOST_ADDED_DIGITS {
            return None;
        }

        let quotient = ratio.quotient(length);
        let Scientific { exponent, digits } = quotient.value;
        let zeros = usize::try_from(exponent - digits.len() as i128).ok()?;
        if !quotient.is_exact {
            return None;
        }
        [sign, &digits, &"0".repeat(zeros)].concat().parse().ok()
    }
}

fn nearest_f64(ratio: &Ratio) -> f64 {
    let quotient = ratio.quotient(MOST_FLOAT_DIGITS);
    let Scientific { exponent, digits } = quotient.value;

    // A last digit stands for all that were cut off, so that the number is not taken for a tie.
    let rest = if quotient.is_exact { "" } else { "1" };
    let numeral = format!("0.{digits:0<MOST_FLOAT_DIGITS$}{rest}e{exponent}");
    parse_double(&numeral).expect("it is a numeral")
}

/// The two parts of a spelling. One without a `/` has the denominator 1.
struct Fraction<'a> {
    numerator: Cow<'a, str>,
    denominator: Cow<'a, str>,
}

impl<'a> Fraction<'a> {
    fn of(text: &'a str) -> Self {
        match text.split_once('/') {
            Some((numerator, denominator)) => Self {
                numerator: with_ascii_digits(numerator),
                denominator: with_ascii_digits(denominator),
            },
            None => Self {
                numerator: text.into(),
                denominator: "1".into(),
            },
        }
    }

    fn value(&self) -> Exact {
        let numerator = Scientific::parse(&self.numerator);
        let denominator = Scientific::parse(&self.denominator);

        // The sign, and all that comes of zeros and infinities, is as in floating-point division.
        let outline = outline(&self.numerator, numerator.is_some())
            / outline(&self.denominator, denominator.is_some());
        let ratio = numerator
            .zip(denominator)
            .map(|(numerator, denominator)| Ratio {
                numerator,
                denominator,
            });

        match ratio {
            Some(ratio) if outline < 0.0 => Exact::Negative(Reverse(ratio)),
            Some(ratio) => Exact::Positive(ratio),
            None if outline == 0.0 => Exact::Zero,
            None if outline < 0.0 => Exact::NegativeInfinity,
            None if outline > 0.0 => Exact::Infinity,
            None => Exact::NotANumber,
        }
    }
}

/// 1 or -1 for a numeral that has a magnitude, and otherwise its value: zero, infinity or NaN.
fn outline(numeral: &str, has_magnitude: bool) -> f64 {
    if !has_magnitude {
        return parse_double(numeral).unwrap_or(f64::NAN);
    }
    if numeral.starts_with('-') { -1.0 } else { 1.0 }
}

/// TEI's pattern for fractions has `\d`, which allows the digits of any script.
fn with_ascii_digits(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }

    let ascii = |c| digit_value(c).map_or(c, |value| char::from(b'0' + value));
    text.chars().map(ascii).collect()
}

/// The value of a number. The variants are in ascending order.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Exact {
    NegativeInfinity,
    Negative(Reverse<Ratio>),
    Zero,
    Positive(Ratio),
    Infinity,
    NotANumber,
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        // Most numbers are plain decimals, which compare without arithmetic.
        match (Decimal::parse(&self.0), Decimal::parse(&other.0)) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.value().cmp(&other.value()),
        }
    }
}

compares_by_ord!(Number);

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value().hash(state);
    }
}

impl From<Integer> for Number {
    fn from(value: Integer) -> Self {
        Self(value.as_str().into())
    }
}

impl TryFrom<&Number> for Integer {
    type Error = Error;

    fn try_from(value: &Number) -> Result<Self, Error> {
        let what = "a whole number, or is too large to write out";
        value.to_integer().ok_or_else(|| is_not(&value.0, what))
    }
}

/// Implements `TryFrom<Number>` in terms of `TryFrom<&Number>`.
macro_rules! from_owned {
    ($target:ty) => {
        impl TryFrom<Number> for $target {
            type Error = Error;

            fn try_from(value: Number) -> Result<Self, Error> {
                Self::try_from(&value)
            }
        }
    };
}

from_owned!(Integer);

macro_rules! integer_conversions {
    ($($primitive:ty)*) => {$(
        impl From<$primitive> for Number {
            fn from(value: $primitive) -> Self {
                Self(value.to_string().into())
            }
        }

        impl TryFrom<&Number> for $primitive {
            type Error = Error;

            fn try_from(value: &Number) -> Result<Self, Error> {
                let converted = value.to_integer().and_then(|whole| whole.try_into().ok());
                converted.ok_or_else(|| is_not(&value.0, &Self::what()))
            }
        }

        from_owned!($primitive);
    )*};
}

for_integers!(integer_conversions);

macro_rules! float_conversions {
    ($($primitive:ident)*) => {$(
        /// The shortest spelling that reads as the same value.
        impl From<$primitive> for Number {
            fn from(value: $primitive) -> Self {
                // Rust spells infinity `inf`, and XML Schema `INF`.
                Self(value.to_string().replace("inf", "INF").into())
            }
        }

        /// It succeeds if the result converts back to an equal number, as `0.1` does.
        impl TryFrom<&Number> for $primitive {
            type Error = Error;

            fn try_from(value: &Number) -> Result<Self, Error> {
                let nearest = value.to_f64() as Self;
                if Number::from(nearest) != *value {
                    let what = concat!("a number that an `", stringify!($primitive), "` can hold");
                    return Err(is_not(&value.0, what));
                }
                Ok(nearest)
            }
        }

        from_owned!($primitive);
    )*};
}

float_conversions!(f32 f64);
