//! The ways to write a whole number: digits, letters, Roman numerals and words (Functions and
//! Operators 3.1, 4.6.1).

use super::Fault;
use super::digit_pattern::DigitPattern;
use super::english::{self, Case};

#[rustfmt::skip]
const ROMAN: [(u128, &str); 13] = [
    (1000, "M"), (900, "CM"), (500, "D"), (400, "CD"), (100, "C"), (90, "XC"), (50, "L"),
    (40, "XL"), (10, "X"), (9, "IX"), (5, "V"), (4, "IV"), (1, "I"),
];

/// Larger numbers are written in digits.
const MAX_ROMAN: u128 = 9999;

pub(super) struct Style {
    pub(super) numbering: Numbering,
    pub(super) is_ordinal: bool,
}

pub(super) enum Numbering {
    Digits(DigitPattern),
    /// `a` to `z`, and then `aa`.
    Letters(Case),
    Roman(Case),
    Words(Case),
}

impl Numbering {
    /// Reads a format token. `None` for one that we do not know, which is no error.
    pub(super) fn of_token(token: &str) -> Result<Option<Self>, Fault> {
        Ok(Some(match token {
            "a" => Self::Letters(Case::Lower),
            "A" => Self::Letters(Case::Upper),
            "i" => Self::Roman(Case::Lower),
            "I" => Self::Roman(Case::Upper),
            "w" => Self::Words(Case::Lower),
            "W" => Self::Words(Case::Upper),
            "Ww" => Self::Words(Case::Title),
            _ if DigitPattern::is_meant(token) => Self::Digits(DigitPattern::parse(token)?),
            _ => return Ok(None),
        }))
    }
}

impl Style {
    /// Reads a picture of `format-integer`: a format token, and perhaps `;` and a modifier.
    pub(super) fn of_picture(picture: &str) -> Result<Self, Fault> {
        let (token, modifier) = picture.rsplit_once(';').unwrap_or((picture, ""));
        if token.is_empty() {
            return Err("has no format, such as `1`, `a` or `I`");
        }
        if !is_modifier(modifier) {
            return Err("has something other than `c`, `o`, `a` or `t` after its `;`");
        }

        let numbering = Numbering::of_token(token)?;
        Ok(Self {
            numbering: numbering.unwrap_or(Numbering::Digits(DigitPattern::plain(1))),
            is_ordinal: modifier.starts_with('o'),
        })
    }

    pub(super) fn format(&self, number: u128) -> String {
        match &self.numbering {
            Numbering::Digits(pattern) if self.is_ordinal => {
                pattern.format(&number.to_string()) + english::ordinal_suffix(number)
            }
            Numbering::Digits(pattern) => pattern.format(&number.to_string()),
            Numbering::Words(case) if self.is_ordinal => case.apply(&english::ordinal(number)),
            Numbering::Words(case) => case.apply(&english::cardinal(number)),
            Numbering::Letters(case) if number > 0 => case.apply(&letters(number)),
            Numbering::Roman(case) if (1..=MAX_ROMAN).contains(&number) => {
                case.apply(&roman(number))
            }
            Numbering::Letters(_) | Numbering::Roman(_) => number.to_string(),
        }
    }
}

/// Whether `text` has the form `([co](\(.+\))?)?[at]?`.
fn is_modifier(text: &str) -> bool {
    let text = text.strip_suffix(['a', 't']).unwrap_or(text);
    match text.strip_prefix(['c', 'o']) {
        None => text.is_empty(),
        Some("") => true,
        Some(variant) => variant.len() > 2 && variant.starts_with('(') && variant.ends_with(')'),
    }
}

fn letters(mut number: u128) -> String {
    let mut letters = String::new();
    while number > 0 {
        number -= 1;
        letters.insert(0, char::from(b'A' + (number % 26) as u8));
        number /= 26;
    }
    letters
}

fn roman(mut number: u128) -> String {
    let mut numeral = String::new();
    for (value, letters) in ROMAN {
        numeral += &letters.repeat((number / value) as usize);
        number %= value;
    }
    numeral
}
