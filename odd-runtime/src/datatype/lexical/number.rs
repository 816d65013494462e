//! Numbers and booleans.

use std::cmp::Ordering;
use std::fmt;

use super::split_digits;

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
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
        if !rest.is_empty() || whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let (whole, fraction) = (
            whole.trim_start_matches('0'),
            fraction.trim_end_matches('0'),
        );
        let negative = text.starts_with('-') && !(whole.is_empty() && fraction.is_empty());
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
        let push =
            |sum: i128, digit: u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        let magnitude = self.whole.bytes().fold(0, push);
        if self.negative { -magnitude } else { magnitude }
    }
}

impl Ord for Decimal<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let magnitude = |number: &Self| (number.whole.len(), number.whole, number.fraction);
        match (self.negative, other.negative) {
            (false, false) => magnitude(self).cmp(&magnitude(other)),
            (true, true) => magnitude(other).cmp(&magnitude(self)),
            _ => other.negative.cmp(&self.negative),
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
    is_numeral_or_special(text).then(|| text.parse().ok())?
}

/// Reads an `xsd:float`.
pub fn parse_float(text: &str) -> Option<f32> {
    is_numeral_or_special(text).then(|| text.parse().ok())?
}

/// Reads an `xsd:boolean`.
pub fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}
