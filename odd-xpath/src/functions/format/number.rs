//! `format-number` with the default decimal format (Functions and Operators 3.1, 4.7).

use super::Fault;
use super::digit_pattern::DigitPattern;
use crate::value::{Digits, Number, Rounding};

/// A picture is one sub-picture, or one for positive numbers, a `;` and one for negative numbers.
pub(super) fn format(number: Number, picture: &str) -> Result<String, Fault> {
    let sub_pictures = picture.split(';').map(SubPicture::parse);
    let sub_pictures = sub_pictures.collect::<Result<Vec<_>, _>>()?;
    let is_negative = number.is_sign_negative();

    let (sign, chosen) = match &sub_pictures[..] {
        [_] | [_, _] if number.is_nan() => return Ok("NaN".to_owned()),
        [_, negative] if is_negative => ("", negative),
        [only] if is_negative => ("-", only),
        [positive] | [positive, _] => ("", positive),
        _ => return Err("has more than one `;`"),
    };

    let body = match chosen.scaled(number) {
        Some(digits) => chosen.body(digits),
        None => "Infinity".to_owned(),
    };
    Ok(format!("{sign}{}{body}{}", chosen.prefix, chosen.suffix))
}

/// In `(#,##0.00e0)`, the parts are `(`, `#,##0`, `00`, `0` and `)`.
struct SubPicture<'p> {
    prefix: &'p str,
    whole: DigitPattern,
    /// As its mirror image, so that it starts at the point like `whole`.
    fraction: DigitPattern,
    exponent: Option<Exponent>,
    suffix: &'p str,
    /// The power of ten that a percent or a per-mille sign asks for.
    scale: u32,
}

struct Exponent {
    pattern: DigitPattern,
    /// How many digits it leaves before the point.
    whole_digits: usize,
}

impl<'p> SubPicture<'p> {
    /// Checks the rules of 4.7.3, and reads the variables of 4.7.4.
    fn parse(text: &'p str) -> Result<Self, Fault> {
        let is_active = |c: char| c.is_ascii_digit() || "#.,".contains(c);
        let start = text.find(is_active).unwrap_or(0);
        let end = text.rfind(is_active).map_or(0, |last| last + 1);

        // An `e` marks an exponent only between active characters.
        let (mantissa, exponent) = match text[start..end].split_once('e') {
            Some((mantissa, exponent)) => (mantissa, Some(exponent)),
            None => (&text[start..end], None),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));

        if !mantissa.chars().all(is_active) {
            return Err("has other text among its digits");
        }
        if !mantissa.contains(|c| c != '.' && c != ',') {
            return Err("has no digit and no `#`");
        }
        if fraction.contains('.') {
            return Err("has more than one `.`");
        }

        let mut picture = Self {
            prefix: &text[..start],
            whole: DigitPattern::from_right(whole.chars().rev())?,
            fraction: DigitPattern::from_right(fraction.chars())?,
            exponent: None,
            suffix: &text[end..],
            scale: scale(text)?,
        };
        if let Some(exponent) = exponent {
            picture.set_exponent(exponent)?;
        }
        picture.require_a_digit();
        Ok(picture)
    }

    fn set_exponent(&mut self, digits: &str) -> Result<(), Fault> {
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err("has something other than digits in its exponent");
        }
        if self.scale != 0 {
            return Err("has both an exponent and a `%` or `‰`");
        }

        self.exponent = Some(Exponent {
            pattern: DigitPattern::plain(digits.len()),
            whole_digits: self.whole.mandatory,
        });
        Ok(())
    }

    /// The adjustments of 4.7.4, by which every number gets at least one digit.
    fn require_a_digit(&mut self) {
        if self.whole.mandatory > 0 {
            return;
        }

        if self.exponent.is_some() && self.whole.optional > 0 {
            self.whole.require(1);
            if self.fraction.width() == 0 {
                self.fraction.require(1);
            }
        } else if self.fraction.width() == 0 {
            self.whole.require(1);
        } else {
            self.fraction.require(1);
        }
    }

    /// The digits of the number, as a percentage if the picture asks for one. `None` for infinity.
    fn scaled(&self, number: Number) -> Option<Digits> {
        let factor = 10_u16.pow(self.scale);
        match number {
            Number::Double(value) => Digits::shortest(Number::Double(value * f64::from(factor))),
            Number::Float(value) => Digits::shortest(Number::Float(value * f32::from(factor))),
            exact => Some(Digits::shortest(exact)?.shifted(self.scale.into())),
        }
    }

    /// What stands between the prefix and the suffix (4.7.5).
    fn body(&self, digits: Digits) -> String {
        let power = match &self.exponent {
            Some(exponent) if !digits.is_zero() => digits.point() - exponent.whole_digits as i64,
            _ => 0,
        };
        let precision = self.fraction.width() as i128;
        let mantissa = digits
            .shifted(-power)
            .rounded(Rounding::HalfToEven, precision);

        let mut text = self.whole.format(&mantissa.whole());
        let fraction = self.fraction.format_fraction(&mantissa.fraction());
        if !fraction.is_empty() {
            text += ".";
            text += &fraction;
        }

        if let Some(exponent) = &self.exponent {
            text += if power < 0 { "e-" } else { "e" };
            text += &exponent.pattern.format(&power.abs().to_string());
        }
        text
    }
}

fn scale(sub_picture: &str) -> Result<u32, Fault> {
    let mut signs = sub_picture.matches(['%', '‰']);
    match (signs.next(), signs.next()) {
        (None, _) => Ok(0),
        (Some("%"), None) => Ok(2),
        (Some(_), None) => Ok(3),
        (Some(_), Some(_)) => Err("has more than one `%` or `‰`"),
    }
}
