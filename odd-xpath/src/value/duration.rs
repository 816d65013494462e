//! Durations, which count months and nanoseconds apart because a month has no fixed length.

use std::fmt;

use odd_runtime::internal::datatype::lexical;

use super::Type;
use crate::error::{Error, Result};

/// In nanoseconds, like the units that follow.
pub(crate) const SECOND: i128 = 1_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
pub(crate) const DAY: i128 = 24 * HOUR;
const LEAP_YEAR: i128 = 366 * DAY;

/// The largest offset of a time zone from UTC.
const MAX_ZONE: i128 = 14 * HOUR;
/// Bounds years and durations, so that no arithmetic on them can overflow.
pub(super) const MAX_YEARS: i128 = 1_000_000_000;

/// A value of one of the three duration types. Both parts have the same sign.
#[derive(Clone, Copy)]
pub struct Duration {
    pub months: i128,
    pub nanoseconds: i128,
    pub kind: Type,
}

/// A duration in the units that it is written in. Each part has the duration's sign.
pub struct DurationParts {
    pub years: i128,
    pub months: i128,
    pub days: i128,
    pub hours: i128,
    pub minutes: i128,
    /// The rest, which is less than a minute.
    pub nanoseconds: i128,
}

impl Duration {
    /// Keeps the parts that `kind` has.
    pub fn new(mut months: i128, mut nanoseconds: i128, kind: Type) -> Result<Self> {
        match kind {
            Type::DayTimeDuration => months = 0,
            Type::YearMonthDuration => nanoseconds = 0,
            _ => {}
        }

        if (months / 12).abs() > MAX_YEARS || (nanoseconds / LEAP_YEAR).abs() > MAX_YEARS {
            return Err(Error::new("FODT0002", "the duration is too long"));
        }
        Ok(Self {
            months,
            nanoseconds,
            kind,
        })
    }

    /// The offset of a time zone.
    pub fn of_zone(minutes: i16) -> Self {
        Self {
            months: 0,
            nanoseconds: i128::from(minutes) * MINUTE,
            kind: Type::DayTimeDuration,
        }
    }

    /// The time zone with this offset, in minutes.
    pub fn to_zone(self) -> Result<i16> {
        if self.nanoseconds % MINUTE != 0 || self.nanoseconds.abs() > MAX_ZONE {
            return Err(Error::new("FODT0003", format!("{self} is not a time zone")));
        }
        Ok((self.nanoseconds / MINUTE) as i16)
    }

    pub(super) fn parse(text: &str, kind: Type) -> Option<Self> {
        // An `M` is months before the `T`, and minutes after it.
        let date_part = text.split('T').next().unwrap_or(text);
        let has_wrong_unit = match kind {
            Type::YearMonthDuration => text.contains(['D', 'T']),
            Type::DayTimeDuration => date_part.contains(['Y', 'M']),
            _ => false,
        };
        // Unlike the validator, XPath needs a digit on each side of a decimal point.
        let is_digit = |c: char| c.is_ascii_digit();
        let has_bare_point = text.split_once('.').is_some_and(|(before, after)| {
            !before.ends_with(is_digit) || !after.starts_with(is_digit)
        });
        if has_wrong_unit || has_bare_point {
            return None;
        }

        let parsed = lexical::Duration::parse(text)?;
        Self::new(parsed.total_months(), parsed.total_nanoseconds(), kind).ok()
    }

    pub fn parts(self) -> DurationParts {
        DurationParts {
            years: self.months / 12,
            months: self.months % 12,
            days: self.nanoseconds / DAY,
            hours: self.nanoseconds % DAY / HOUR,
            minutes: self.nanoseconds % HOUR / MINUTE,
            nanoseconds: self.nanoseconds % MINUTE,
        }
    }
}

/// Writes what a cast to `xs:string` gives, which leaves out the parts that are zero.
impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.months == 0 && self.nanoseconds == 0 {
            return match self.kind {
                Type::YearMonthDuration => f.write_str("P0M"),
                _ => f.write_str("PT0S"),
            };
        }

        let is_negative = self.months < 0 || self.nanoseconds < 0;
        f.write_str(if is_negative { "-P" } else { "P" })?;

        let parts = self.parts();
        write_part(f, parts.years, 'Y')?;
        write_part(f, parts.months, 'M')?;
        write_part(f, parts.days, 'D')?;

        if self.nanoseconds % DAY != 0 {
            f.write_str("T")?;
        }
        write_part(f, parts.hours, 'H')?;
        write_part(f, parts.minutes, 'M')?;

        let rest = parts.nanoseconds.abs();
        if rest != 0 {
            write!(f, "{}", rest / SECOND)?;
            write_fraction(f, rest % SECOND)?;
            f.write_str("S")?;
        }
        Ok(())
    }
}

fn write_part(f: &mut fmt::Formatter<'_>, number: i128, unit: char) -> fmt::Result {
    if number == 0 {
        return Ok(());
    }
    write!(f, "{}{unit}", number.abs())
}

/// Writes a fraction of a second with its point, and without zeros at the end.
pub(super) fn write_fraction(f: &mut fmt::Formatter<'_>, nanoseconds: i128) -> fmt::Result {
    if nanoseconds == 0 {
        return Ok(());
    }
    f.write_str(format!(".{nanoseconds:09}").trim_end_matches('0'))
}
