//! Time zones in a date's picture (Functions and Operators 3.1, 9.8.4.6).

use super::Fault;
use super::digit_pattern::DigitPattern;
use super::marker::Marker;
use crate::value::zone_offset;

/// The military letters of the zones from -12:00 to +12:00.
const MILITARY: &str = "YXWVUTSRQPONZABCDEFGHIKLM";
/// The military letter for local time.
const LOCAL: &str = "J";

/// `zone` is in minutes. A value without one gives nothing.
pub(super) fn format(marker: &Marker<'_>, zone: Option<i16>) -> Result<String, Fault> {
    let is_military = marker.token == "Z";
    let Some(minutes) = zone else {
        return Ok(if is_military { LOCAL } else { "" }.to_owned());
    };

    if is_military && let Some(letter) = military_letter(minutes) {
        return Ok(letter.to_string());
    }
    // An offset does not tell the name of its zone, so UTC's is the only one.
    if minutes == 0 && (marker.modifier == Some('t') || marker.token == "N") {
        return Ok("Z".to_owned());
    }

    let prefix = if marker.component == 'z' { "GMT" } else { "" };
    if !DigitPattern::is_meant(marker.token) {
        return Ok(format!("{prefix}{}", zone_offset(minutes)));
    }

    let sign = if minutes < 0 { '-' } else { '+' };
    let digits = offset(&DigitPattern::parse(marker.token)?, minutes.unsigned_abs());
    Ok(format!("{prefix}{sign}{digits}"))
}

fn military_letter(minutes: i16) -> Option<char> {
    let index = usize::try_from(minutes / 60 + 12).ok()?;
    MILITARY.chars().nth(index).filter(|_| minutes % 60 == 0)
}

/// Hours and minutes after a pattern such as `0`, `01:01` or `0000`.
fn offset(pattern: &DigitPattern, total_minutes: u16) -> String {
    let hours = total_minutes / 60;
    let minutes = total_minutes % 60;
    let padded = |number: u16, width: usize| {
        pattern.in_script(&DigitPattern::plain(width).format(&number.to_string()))
    };

    match pattern.separators.first() {
        Some(separator) => {
            let hours = padded(hours, pattern.mandatory.saturating_sub(separator.position));
            format!("{hours}{}{}", separator.sign, padded(minutes, 2))
        }
        None if pattern.width() > 2 => padded(hours * 100 + minutes, pattern.mandatory),
        None if minutes == 0 => padded(hours, pattern.mandatory),
        None => format!(
            "{}:{}",
            padded(hours, pattern.mandatory),
            padded(minutes, 2)
        ),
    }
}
