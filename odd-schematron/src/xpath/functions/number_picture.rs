//! `format-number` with the default decimal format (XSLT 2.0, 16.4).

use crate::xpath::error::{Error, Result, quoted};
use crate::xpath::value::{Number, Operator, Rounding};

/// One of the two halves of a picture.
struct Picture<'p> {
    prefix: &'p str,
    whole: &'p str,
    fraction: &'p str,
    suffix: &'p str,
}

impl<'p> Picture<'p> {
    fn parse(text: &'p str) -> Option<Self> {
        let is_active = |c: char| c.is_ascii_digit() || "#.,".contains(c);
        let (start, end) = (text.find(is_active)?, text.rfind(is_active)? + 1);
        let body = &text[start..end];
        let (whole, fraction) = body.split_once('.').unwrap_or((body, ""));
        let is_sound = body.chars().all(is_active)
            && body.contains(|c| c != '.' && c != ',')
            && !fraction.contains(['.', ','])
            && !whole.ends_with(',')
            && !whole.trim_start_matches(['#', ',']).contains('#')
            && !fraction.trim_end_matches('#').contains('#');
        is_sound.then_some(Self {
            prefix: &text[..start],
            whole,
            fraction,
            suffix: &text[end..],
        })
    }

    fn digits(&self, number: Number) -> Result<String> {
        let scale = [('%', 100), ('‰', 1000)]
            .into_iter()
            .find(|(sign, _)| self.prefix.contains(*sign) || self.suffix.contains(*sign));
        let number = number.absolute()?.calculate(
            Operator::Multiply,
            Number::integer(scale.map_or(1, |(_, factor)| factor)),
        )?;
        if number.to_f64().is_infinite() {
            return Ok("Infinity".to_owned());
        }
        // A double counts as the shortest decimal that reads back as it.
        let plain = match number {
            Number::Double(value) => value.to_string(),
            Number::Float(value) => value.to_string(),
            exact => exact.to_string(),
        };
        let rounded = Number::from_literal(&plain)
            .and_then(|exact| exact.rounded(Rounding::HalfToEven, self.fraction.len() as i128));
        let plain = rounded.map_or(plain, |rounded| rounded.to_string());
        let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
        let required = |part: &str| part.bytes().filter(u8::is_ascii_digit).count();
        let fraction = pad(fraction, required(self.fraction), false);
        let whole = pad(
            whole.trim_start_matches('0'),
            required(self.whole).max(fraction.is_empty().into()),
            true,
        );
        Ok(format!(
            "{}{}{fraction}",
            self.group(&whole),
            if fraction.is_empty() { "" } else { "." }
        ))
    }

    fn group(&self, digits: &str) -> String {
        let mut groups: Vec<_> = self.whole.rsplit(',').map(str::len).collect();
        let leftmost = groups.pop().unwrap_or(0);
        let regular = groups
            .first()
            .copied()
            .filter(|&size| leftmost <= size && groups.iter().all(|&other| other == size));
        let (mut rest, mut parts) = (digits, Vec::new());
        for size in groups
            .into_iter()
            .chain(std::iter::from_fn(|| regular))
            .take_while(|&size| size > 0)
        {
            let Some(split) = rest.len().checked_sub(size).filter(|&split| split > 0) else {
                break;
            };
            parts.push(&rest[split..]);
            rest = &rest[..split];
        }
        parts.push(rest);
        parts.reverse();
        parts.join(",")
    }
}

/// Adds zeros up to `width`. A width in a format string could not be as large as a picture may ask.
pub(super) fn pad(digits: &str, width: usize, at_start: bool) -> String {
    let zeros = "0".repeat(width.saturating_sub(digits.len()));
    if at_start {
        zeros + digits
    } else {
        digits.to_owned() + &zeros
    }
}

pub(super) fn format(number: Number, picture: &str) -> Result<String> {
    let halves: Option<Vec<_>> = picture.split(';').map(Picture::parse).collect();
    let is_negative = number.to_f64().is_sign_negative();
    let (sign, half) = match halves.as_deref() {
        Some([_] | [_, _]) if number.is_nan() => return Ok("NaN".to_owned()),
        Some([_, negative]) if is_negative => ("", negative),
        Some([positive] | [positive, _]) => (if is_negative { "-" } else { "" }, positive),
        _ => {
            return Err(Error::new(
                "FODF1310",
                format!("the picture {} is wrong or not supported", quoted(picture)),
            ));
        }
    };
    Ok(format!(
        "{sign}{}{}{}",
        half.prefix,
        half.digits(number)?,
        half.suffix
    ))
}
