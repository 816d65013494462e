//! Numbers and booleans (XSD 3.2.2 to 3.2.5).
//!
//! A decimal is kept as its digits, so it can be of any size and needs no arithmetic.

use std::cmp::Ordering;
use std::fmt;

use super::{split_digits, split_fraction};

/// An `xsd:decimal` of any size, borrowed from its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal<'a> {
    /// Whether the number is below zero.
    pub negative: bool,
    /// The digits before the point, without leading zeros.
    pub whole: &'a str,
    /// The digits after the point, without trailing zeros.
    pub fraction: &'a str,
}

impl<'a> Decimal<'a> {
    /// Reads an `xsd:decimal`.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (whole, rest) = split_digits(unsigned(text));
        let (fraction, rest) = split_fraction(rest);
        if !rest.is_empty() || (whole.is_empty() && fraction.is_empty()) {
            return None;
        }

        // Equal numbers get equal fields, so there are no padding zeros, and zero has no sign.
        let whole = whole.trim_start_matches('0');
        let fraction = fraction.trim_end_matches('0');
        let is_zero = whole.is_empty() && fraction.is_empty();
        let negative = text.starts_with('-') && !is_zero;

        Some(Self {
            negative,
            whole,
            fraction,
        })
    }

    /// Reads an `xsd:integer`.
    pub fn parse_integer(text: &'a str) -> Option<Self> {
        Self::parse(text).filter(|_| !text.contains('.'))
    }

    /// The whole part, or the nearest `i128`.
    pub fn saturating_whole(&self) -> i128 {
        let magnitude = self.whole.bytes().fold(0_i128, |sum, digit| {
            sum.saturating_mul(10).saturating_add((digit - b'0').into())
        });
        if self.negative { -magnitude } else { magnitude }
    }
}

impl Ord for Decimal<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        // Without leading zeros, a longer whole part is larger. Then the digits compare as text.
        let magnitude = |number: &Self| (number.whole.len(), number.whole, number.fraction);

        match (self.negative, other.negative) {
            (false, false) => magnitude(self).cmp(&magnitude(other)),
            (true, true) => magnitude(other).cmp(&magnitude(self)),
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
        }
    }
}

impl PartialOrd for Decimal<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The shortest spelling that has a digit before the point.
impl fmt::Display for Decimal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        let whole = if self.whole.is_empty() {
            "0"
        } else {
            self.whole
        };
        let point = if self.fraction.is_empty() { "" } else { "." };
        write!(f, "{sign}{whole}{point}{}", self.fraction)
    }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

/// Rust reads the same numerals as XSD, but more spellings of the special values.
fn is_numeral_or_special(text: &str) -> bool {
    unsigned(text).starts_with(|c: char| c.is_ascii_digit() || c == '.')
        || matches!(text, "INF" | "-INF" | "NaN")
}

/// Reads an `xsd:double`.
pub fn parse_double(text: &str) -> Option<f64> {
    if !is_numeral_or_special(text) {
        return None;
    }
    text.parse().ok()
}

/// Reads an `xsd:float`.
pub fn parse_float(text: &str) -> Option<f32> {
    if !is_numeral_or_special(text) {
        return None;
    }
    text.parse().ok()
}

/// Reads an `xsd:boolean`.
pub fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}
