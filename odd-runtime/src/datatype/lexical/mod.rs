//! The lexical forms of the XSD types, shared with the XPath evaluator.
//!
//! The parsers take text without surrounding white space and allocate nothing.

mod binary;
mod calendar;
mod duration;
mod gregorian;
mod name;
mod number;
mod space;
mod uri;

pub use super::regex::digit_value;
pub use super::regex::xpath_regex;
pub(super) use binary::{base64_length, hex_length};
pub(super) use calendar::MomentError;
pub use calendar::{Calendar, Moment};
pub use duration::Duration;
pub(super) use name::{NAME_CHARACTERS, NAME_STARTS, is_name_character, is_name_start};
pub use name::{is_language, is_name, is_ncname, is_nmtoken};
pub use number::{Decimal, parse_boolean, parse_double, parse_float};
pub use space::{WhiteSpace, tokens, trim};
pub(super) use uri::check_uri;
pub use uri::is_any_uri;

/// Splits `text` after its leading ASCII digits.
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Splits off a decimal point and the digits after it. Returns those digits, and the rest.
fn split_fraction(text: &str) -> (&str, &str) {
    match text.strip_prefix('.') {
        Some(after_point) => split_digits(after_point),
        None => ("", text),
    }
}

/// The nanoseconds that the digits after a decimal point stand for. Further digits are dropped.
fn nanoseconds(fraction: &str) -> u32 {
    const PLACES: usize = 9;

    let digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(PLACES);
    digits.fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'))
}
