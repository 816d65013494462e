//! Dates and times. The implicit time zone is UTC, so that findings do not depend on the machine.

use std::fmt;

use odd_runtime::internal::datatype::lexical::{self, Calendar};

use super::duration::{MAX_YEARS, write_fraction};
use super::{Duration, Type};
use crate::error::{Error, Result};

/// The year of a value whose type has none. It is a leap year, so that `--02-29` is a day in it.
const REFERENCE_YEAR: i64 = 1972;

/// A value of one of the eight date and time types.
#[derive(Clone, Copy)]
pub struct Moment {
    /// Fields that the type lacks are those of 1972-01-01T00:00:00.
    pub fields: lexical::Moment,
    pub kind: Type,
}

/// `None` if `kind` is not a date or time type.
fn calendar(kind: Type) -> Option<Calendar> {
    Some(match kind {
        Type::DateTime => Calendar::DateTime,
        Type::Date => Calendar::Date,
        Type::Time => Calendar::Time,
        Type::GYearMonth => Calendar::GYearMonth,
        Type::GYear => Calendar::GYear,
        Type::GMonthDay => Calendar::GMonthDay,
        Type::GMonth => Calendar::GMonth,
        Type::GDay => Calendar::GDay,
        _ => return None,
    })
}

/// Which parts the values of a date or time type have.
struct Parts {
    year: bool,
    month: bool,
    day: bool,
    time: bool,
}

impl Parts {
    fn of(kind: Type) -> Self {
        use Type::{Date, DateTime, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time};

        Self {
            year: matches!(kind, DateTime | Date | GYearMonth | GYear),
            month: matches!(kind, DateTime | Date | GYearMonth | GMonthDay | GMonth),
            day: matches!(kind, DateTime | Date | GMonthDay | GDay),
            time: matches!(kind, DateTime | Time),
        }
    }
}

impl Moment {
    /// Keeps the fields that `kind` has. `None` if it is not a date or time type, or if the year is
    /// out of range.
    pub fn new(mut fields: lexical::Moment, kind: Type) -> Option<Self> {
        calendar(kind)?;

        let has = Parts::of(kind);
        if !has.year {
            fields.year = REFERENCE_YEAR;
        }
        if !has.month {
            fields.month = 1;
        }
        if !has.day {
            fields.day = 1;
        }
        if !has.time {
            fields.hour = 0;
            fields.minute = 0;
            fields.second = 0;
            fields.nanosecond = 0;
        }

        (i128::from(fields.year).abs() <= MAX_YEARS).then_some(Self { fields, kind })
    }

    pub(super) fn parse(text: &str, kind: Type) -> Option<Self> {
        Self::new(lexical::Moment::parse(text, calendar(kind)?)?, kind)
    }

    /// The moment that is `instant` nanoseconds after the start of 1970.
    pub fn at(instant: i128, zone: Option<i16>, kind: Type) -> Result<Self> {
        Self::checked(lexical::Moment::from_instant(instant, zone), kind)
    }

    /// Like [`Self::new`], with an error in place of `None`.
    pub fn checked(fields: lexical::Moment, kind: Type) -> Result<Self> {
        Self::new(fields, kind).ok_or_else(|| Error::new("FODT0001", "the date is out of range"))
    }

    /// Nanoseconds since the start of 1970.
    pub fn instant(self) -> i128 {
        self.fields.instant()
    }

    pub(super) fn plus(self, duration: Duration) -> Result<Self> {
        let shifted = self.fields.plus_months(duration.months as i64);
        let instant = shifted.instant() + duration.nanoseconds;
        Self::at(instant, shifted.zone, self.kind)
    }
}

/// Writes what a cast to `xs:string` gives.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = self.fields;
        let has = Parts::of(self.kind);

        if has.year {
            let sign = if fields.year < 0 { "-" } else { "" };
            write!(f, "{sign}{:04}", fields.year.abs())?;
        } else if !has.time {
            // A hyphen stands for each missing part, as in `--05` and `---31`.
            f.write_str(if has.month { "-" } else { "--" })?;
        }
        if has.month {
            write!(f, "-{:02}", fields.month)?;
        }
        if has.day {
            write!(f, "-{:02}", fields.day)?;
        }

        if has.time {
            f.write_str(if has.year { "T" } else { "" })?;
            write!(
                f,
                "{:02}:{:02}:{:02}",
                fields.hour, fields.minute, fields.second
            )?;
            write_fraction(f, fields.nanosecond.into())?;
        }

        match fields.zone {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(minutes) => write!(f, "{}", zone_offset(minutes)),
        }
    }
}

/// A time zone in the form `+01:30`.
pub(crate) fn zone_offset(minutes: i16) -> impl fmt::Display {
    let sign = if minutes < 0 { '-' } else { '+' };
    let minutes = minutes.abs();
    fmt::from_fn(move |f| write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60))
}
