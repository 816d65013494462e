//! `format-number` with the default decimal format (XSLT 2.0, 16.4).

use std::iter;

use crate::error::{Error, Result, quoted};
use crate::value::{Number, Operator, Rounding};

/// A picture is one sub-picture, or one for positive numbers, a `;` and one for negative numbers.
pub(super) fn format(number: Number, picture: &str) -> Result<String> {
    let sub_pictures: Option<Vec<_>> = picture.split(';').map(SubPicture::parse).collect();
    let is_negative = number.to_f64().is_sign_negative();

    let (sign, chosen) = match sub_pictures.as_deref() {
        Some([_] | [_, _]) if number.is_nan() => return Ok("NaN".to_owned()),
        Some([_, negative]) if is_negative => ("", negative),
        Some([only]) if is_negative => ("-", only),
        Some([positive] | [positive, _]) => ("", positive),
        _ => {
            let message = format!("the picture {} is wrong or not supported", quoted(picture));
            return Err(Error::new("FODF1310", message));
        }
    };

    let digits = chosen.digits(number)?;
    Ok(format!("{sign}{}{digits}{}", chosen.prefix, chosen.suffix))
}

/// In `(#,##0.00)`, the parts are `(`, `#,##0`, `00` and `)`.
struct SubPicture<'p> {
    prefix: &'p str,
    whole: &'p str,
    fraction: &'p str,
    suffix: &'p str,
}

impl<'p> SubPicture<'p> {
    fn parse(text: &'p str) -> Option<Self> {
        let is_active = |c: char| c.is_ascii_digit() || "#.,".contains(c);
        let start = text.find(is_active)?;
        let end = text.rfind(is_active)? + 1;
        let body = &text[start..end];
        let (whole, fraction) = body.split_once('.').unwrap_or((body, ""));

        let has_digit_sign = body.contains(|c| c != '.' && c != ',');
        let has_stray_separator = fraction.contains(['.', ',']) || whole.ends_with(',');
        // A `#` may not stand between a mandatory digit and the point.
        let has_stray_optional_digit = whole.trim_start_matches(['#', ',']).contains('#')
            || fraction.trim_end_matches('#').contains('#');

        let is_valid = body.chars().all(is_active)
            && has_digit_sign
            && !has_stray_separator
            && !has_stray_optional_digit;
        is_valid.then_some(Self {
            prefix: &text[..start],
            whole,
            fraction,
            suffix: &text[end..],
        })
    }

    /// The factor that a percent or a per-mille sign asks for.
    fn scale(&self) -> Number {
        let has = |sign: char| self.prefix.contains(sign) || self.suffix.contains(sign);
        if has('%') {
            Number::integer(100)
        } else if has('‰') {
            Number::integer(1000)
        } else {
            Number::integer(1)
        }
    }

    /// What stands between the prefix and the suffix.
    fn digits(&self, number: Number) -> Result<String> {
        let number = number
            .absolute()?
            .calculate(Operator::Multiply, self.scale())?;
        if number.to_f64().is_infinite() {
            return Ok("Infinity".to_owned());
        }

        let rounded = self.rounded(number);
        let (whole, fraction) = rounded.split_once('.').unwrap_or((&rounded, ""));

        let mandatory_digits = |part: &str| part.bytes().filter(u8::is_ascii_digit).count();
        let fraction = pad_end(fraction, mandatory_digits(self.fraction));
        let whole = whole.trim_start_matches('0');
        let whole_width = mandatory_digits(self.whole);

        if fraction.is_empty() {
            // There has to be at least one digit.
            Ok(self.group(&pad_start(whole, whole_width.max(1))))
        } else {
            let whole = self.group(&pad_start(whole, whole_width));
            Ok(format!("{whole}.{fraction}"))
        }
    }

    /// The number without an exponent, with no more digits after the point than the picture has.
    fn rounded(&self, number: Number) -> String {
        // A double counts as the shortest decimal that reads back as it.
        let plain = match number {
            Number::Double(value) => value.to_string(),
            Number::Float(value) => value.to_string(),
            exact => exact.to_string(),
        };

        let precision = self.fraction.len() as i128;
        Number::from_literal(&plain)
            .and_then(|exact| exact.rounded(Rounding::HalfToEven, precision))
            .map_or(plain, |rounded| rounded.to_string())
    }

    /// Puts the commas into the digits before the point.
    fn group(&self, digits: &str) -> String {
        // The sizes of the picture's groups, from the right.
        let mut sizes: Vec<_> = self.whole.rsplit(',').map(str::len).collect();
        let leftmost = sizes.pop().unwrap_or(0);

        // If all the groups have one size, they repeat as far as the digits go.
        let is_regular = |size: usize| leftmost <= size && sizes.iter().all(|&other| other == size);
        let repeated = sizes.first().copied().filter(|&size| is_regular(size));

        let mut rest = digits;
        let mut groups = Vec::new();
        for size in sizes.into_iter().chain(iter::from_fn(|| repeated)) {
            if size == 0 || size >= rest.len() {
                break;
            }
            let (before, group) = rest.split_at(rest.len() - size);
            groups.push(group);
            rest = before;
        }

        groups.push(rest);
        groups.reverse();
        groups.join(",")
    }
}

/// Puts zeros before `digits` up to `width`.
pub(super) fn pad_start(digits: &str, width: usize) -> String {
    missing_zeros(digits, width) + digits
}

/// Puts zeros after `digits` up to `width`.
pub(super) fn pad_end(digits: &str, width: usize) -> String {
    digits.to_owned() + &missing_zeros(digits, width)
}

/// `format!` cannot do the padding, since a picture may ask for a larger width than it takes.
fn missing_zeros(digits: &str, width: usize) -> String {
    "0".repeat(width.saturating_sub(digits.len()))
}
