//! A number as a row of decimal digits, which can be rounded at any place without loss.

use std::fmt;

use super::{Number, Rounding};

/// The most significant digits that it takes to write a double exactly.
const EXACT_DIGITS: usize = 767;

pub(crate) struct Digits {
    is_negative: bool,
    /// Without a zero at either end, so zero itself has none.
    digits: String,
    /// How many digits stand before the point. For 0.05 that is -1.
    point: i64,
}

impl Digits {
    /// A float or a double counts as the shortest decimal that reads back as it. `None` if it is
    /// not finite.
    pub(crate) fn shortest(number: Number) -> Option<Self> {
        match number {
            Number::Double(value) => Self::parse(&format!("{value:e}")),
            Number::Float(value) => Self::parse(&format!("{value:e}")),
            exact => Self::parse(&exact.to_string()),
        }
    }

    /// A float or a double counts as the binary fraction that it is. `None` if it is not finite.
    pub(super) fn exact(number: Number) -> Option<Self> {
        match number {
            Number::Double(_) | Number::Float(_) => {
                Self::parse(&format!("{:.EXACT_DIGITS$e}", number.to_f64()))
            }
            exact => Self::shortest(exact),
        }
    }

    /// Reads a number as Rust writes it.
    fn parse(text: &str) -> Option<Self> {
        let unsigned = text.trim_start_matches('-');
        if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }

        let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        let leading_zeros = all.len() - all.trim_start_matches('0').len();

        Some(Self {
            is_negative: text.starts_with('-'),
            digits: all.trim_matches('0').to_owned(),
            point: exponent.parse::<i64>().ok()? + whole.len() as i64 - leading_zeros as i64,
        })
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// How many digits stand before the point, or minus the number of zeros just after it.
    pub(crate) fn point(&self) -> i64 {
        if self.is_zero() { 0 } else { self.point }
    }

    /// Multiplies by ten to the `power`.
    pub(crate) fn shifted(mut self, power: i64) -> Self {
        self.point += power;
        self
    }

    /// Rounds to `precision` digits after the point, which may be negative.
    pub(crate) fn rounded(mut self, rounding: Rounding, precision: i128) -> Self {
        let kept = i128::from(self.point).saturating_add(precision);
        if self.is_zero() || kept >= self.digits.len() as i128 {
            return self;
        }

        // Where a zero stands before the dropped digits, they are less than a half.
        let dropped = self.digits.split_off(kept.max(0) as usize);
        let is_half = kept >= 0 && dropped == "5";
        let is_above_half = kept >= 0 && dropped.as_str() > "5";
        let is_odd = self.digits.ends_with(['1', '3', '5', '7', '9']);

        let grows = match rounding {
            Rounding::HalfUp => is_above_half || (is_half && !self.is_negative),
            Rounding::HalfToEven => is_above_half || (is_half && is_odd),
            Rounding::Floor => self.is_negative,
            Rounding::Ceiling => !self.is_negative,
        };
        if grows {
            self.point -= kept.min(0) as i64;
            self.increment();
        } else {
            self.digits
                .truncate(self.digits.trim_end_matches('0').len());
        }
        self
    }

    /// Adds one to the last digit.
    fn increment(&mut self) {
        self.digits
            .truncate(self.digits.trim_end_matches('9').len());
        match self.digits.pop() {
            Some(last) => self.digits.push(char::from(last as u8 + 1)),
            None => {
                self.digits.push('1');
                self.point += 1;
            }
        }
    }

    /// The digits before the point. A number below one has none.
    pub(crate) fn whole(&self) -> String {
        let count = self.point().max(0) as usize;
        let written = &self.digits[..count.min(self.digits.len())];
        written.to_owned() + &"0".repeat(count - written.len())
    }

    /// The digits after the point. A whole number has none.
    pub(crate) fn fraction(&self) -> String {
        match usize::try_from(self.point()) {
            Ok(start) => self.digits.get(start..).unwrap_or_default().to_owned(),
            Err(_) => "0".repeat(self.point.unsigned_abs() as usize) + &self.digits,
        }
    }
}

/// Writes a form that every numeric type reads: no exponent, and a point only before a fraction.
impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative { "-" } else { "" };
        write!(f, "{sign}0{}", self.whole())?;

        match self.fraction().as_str() {
            "" => Ok(()),
            fraction => write!(f, ".{fraction}"),
        }
    }
}
