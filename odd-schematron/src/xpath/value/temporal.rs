//! Dates, times and durations. The implicit time zone is UTC, so that findings do not depend on the machine.

use std::fmt;

use odd_runtime::internal::datatype::lexical::{self, Calendar};

use super::Type;
use crate::xpath::error::{Error, Result};

/// In nanoseconds.
pub(crate) const SECOND: i128 = 1_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;
/// Bounds years and durations, so that no arithmetic on them can overflow.
const MAX_YEARS: i128 = 1_000_000_000;

/// A value of one of the eight date and time types.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// Fields that the type lacks are those of 1972-01-01T00:00:00.
    pub(crate) fields: lexical::Moment,
    pub(crate) kind: Type,
}

/// Which of the year, month, day and time of day the values of a type have.
fn parts(kind: Type) -> Option<(Calendar, [bool; 4])> {
    Some(match kind {
        Type::DateTime => (Calendar::DateTime, [true, true, true, true]),
        Type::Date => (Calendar::Date, [true, true, true, false]),
        Type::Time => (Calendar::Time, [false, false, false, true]),
        Type::GYearMonth => (Calendar::GYearMonth, [true, true, false, false]),
        Type::GYear => (Calendar::GYear, [true, false, false, false]),
        Type::GMonthDay => (Calendar::GMonthDay, [false, true, true, false]),
        Type::GMonth => (Calendar::GMonth, [false, true, false, false]),
        Type::GDay => (Calendar::GDay, [false, false, true, false]),
        _ => return None,
    })
}

impl Moment {
    /// Keeps the fields that `kind` has. `None` if it is no date or time type, or the year is out of range.
    pub(crate) fn new(mut fields: lexical::Moment, kind: Type) -> Option<Self> {
        let (_, [year, month, day, time]) = parts(kind)?;
        fields.year = if year { fields.year } else { 1972 };
        fields.month = if month { fields.month } else { 1 };
        fields.day = if day { fields.day } else { 1 };
        if !time {
            (fields.hour, fields.minute, fields.second, fields.nanosecond) = (0, 0, 0, 0);
        }
        (i128::from(fields.year).abs() <= MAX_YEARS).then_some(Self { fields, kind })
    }

    pub(super) fn parse(text: &str, kind: Type) -> Option<Self> {
        Self::new(lexical::Moment::parse(text, parts(kind)?.0)?, kind)
    }

    /// The moment that is `instant` nanoseconds after the start of 1970.
    pub(crate) fn at(instant: i128, zone: Option<i16>, kind: Type) -> Result<Self> {
        Self::checked(lexical::Moment::from_instant(instant, zone), kind)
    }

    pub(crate) fn checked(fields: lexical::Moment, kind: Type) -> Result<Self> {
        Self::new(fields, kind).ok_or_else(|| Error::new("FODT0001", "the date is out of range"))
    }

    pub(crate) fn instant(self) -> i128 {
        self.fields.instant()
    }

    pub(super) fn plus(self, duration: Duration) -> Result<Self> {
        let shifted = self.fields.plus_months(duration.months as i64);
        Self::at(
            shifted.instant() + duration.nanoseconds,
            shifted.zone,
            self.kind,
        )
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lexical::Moment {
            year,
            month,
            day,
            hour,
            minute,
            second,
            nanosecond,
            zone,
        } = self.fields;
        let [has_year, has_month, has_day, has_time] =
            parts(self.kind).map_or([true; 4], |(_, has)| has);
        if has_year {
            write!(f, "{}{:04}", if year < 0 { "-" } else { "" }, year.abs())?;
        } else if !has_time {
            f.write_str(if has_month { "-" } else { "--" })?;
        }
        for (_, number) in [(has_month, month), (has_day, day)]
            .into_iter()
            .filter(|(has, _)| *has)
        {
            write!(f, "-{number:02}")?;
        }
        if has_time {
            write!(
                f,
                "{}{hour:02}:{minute:02}:{second:02}",
                if has_year { "T" } else { "" }
            )?;
            write_fraction(f, nanosecond.into())?;
        }
        match zone {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(zone) => {
                write!(
                    f,
                    "{}{:02}:{:02}",
                    if zone < 0 { '-' } else { '+' },
                    zone.abs() / 60,
                    zone.abs() % 60
                )
            }
        }
    }
}

fn write_fraction(f: &mut fmt::Formatter<'_>, nanoseconds: i128) -> fmt::Result {
    if nanoseconds == 0 {
        Ok(())
    } else {
        f.write_str(format!(".{nanoseconds:09}").trim_end_matches('0'))
    }
}

/// A value of one of the three duration types. Both parts have the same sign.
#[derive(Clone, Copy)]
pub(crate) struct Duration {
    pub(crate) months: i128,
    pub(crate) nanoseconds: i128,
    pub(crate) kind: Type,
}

impl Duration {
    /// Keeps the parts that `kind` has.
    pub(crate) fn new(months: i128, nanoseconds: i128, kind: Type) -> Result<Self> {
        let months = if kind == Type::DayTimeDuration {
            0
        } else {
            months
        };
        let nanoseconds = if kind == Type::YearMonthDuration {
            0
        } else {
            nanoseconds
        };
        if (months / 12).abs() > MAX_YEARS || (nanoseconds / (366 * DAY)).abs() > MAX_YEARS {
            return Err(Error::new("FODT0002", "the duration is too long"));
        }
        Ok(Self {
            months,
            nanoseconds,
            kind,
        })
    }

    /// The offset of a time zone.
    pub(crate) fn of_zone(minutes: i16) -> Self {
        Self {
            months: 0,
            nanoseconds: i128::from(minutes) * MINUTE,
            kind: Type::DayTimeDuration,
        }
    }

    pub(crate) fn to_zone(self) -> Result<i16> {
        if self.nanoseconds % MINUTE != 0 || self.nanoseconds.abs() > 14 * HOUR {
            return Err(Error::new("FODT0003", format!("{self} is not a time zone")));
        }
        Ok((self.nanoseconds / MINUTE) as i16)
    }

    pub(super) fn parse(text: &str, kind: Type) -> Option<Self> {
        let date_part = text.split('T').next().unwrap_or(text);
        let fits = match kind {
            Type::YearMonthDuration => !text.contains(['D', 'T']),
            Type::DayTimeDuration => !date_part.contains(['Y', 'M']),
            _ => true,
        };
        let parsed = lexical::Duration::parse(text).filter(|_| fits)?;
        Self::new(parsed.total_months(), parsed.total_nanoseconds(), kind).ok()
    }

    /// Years, months, days, hours, minutes, and the rest in nanoseconds, each with the duration's sign.
    pub(crate) fn components(self) -> [i128; 6] {
        let Self {
            months,
            nanoseconds: time,
            ..
        } = self;
        [
            months / 12,
            months % 12,
            time / DAY,
            time % DAY / HOUR,
            time % HOUR / MINUTE,
            time % MINUTE,
        ]
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if (self.months, self.nanoseconds) == (0, 0) {
            return f.write_str(if self.kind == Type::YearMonthDuration {
                "P0M"
            } else {
                "PT0S"
            });
        }
        f.write_str(if self.months < 0 || self.nanoseconds < 0 {
            "-P"
        } else {
            "P"
        })?;
        let [years, months, days, hours, minutes, rest] = self.components().map(i128::abs);
        let write = |f: &mut fmt::Formatter<'_>, fields: &[(i128, char)]| {
            fields
                .iter()
                .filter(|(number, _)| *number != 0)
                .try_for_each(|(number, unit)| write!(f, "{number}{unit}"))
        };
        write(f, &[(years, 'Y'), (months, 'M'), (days, 'D')])?;
        if self.nanoseconds % DAY != 0 {
            f.write_str("T")?;
        }
        write(f, &[(hours, 'H'), (minutes, 'M')])?;
        if rest != 0 {
            write!(f, "{}", rest / SECOND)?;
            write_fraction(f, rest % SECOND)?;
            f.write_str("S")?;
        }
        Ok(())
    }
}
