//! Dates and times of any precision, read by the validator's own code.

use std::cmp::{Ordering, Reverse};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::{Value, is_not};
use crate::datatype::lexical::{Calendar, Moment, trim};
use crate::datatype::why_not_a_moment;
use crate::typed::{Error, Text};

/// A date or time in any of XML Schema's eight forms, which are those of TEI's `@when`:
/// `1850`, `1850-03`, `1850-03-04`, `1850-03-04T09:30:00`, `--03`, `--03-04`, `---04` and
/// `09:30:00`. Each may end in a time zone. Make one with [`str::parse`].
///
/// A value stands for a period: `1850` is that whole year. For sorting, values order by their
/// start, and a longer period comes before a shorter one with the same start. So
/// `1850 < 1850-01 < 1850-01-01 < 1850-02`. Those without a year come last. To ask what is
/// certain, call [`is_before`](Self::is_before) or [`is_within`](Self::is_within).
///
/// Two values are equal if they have the same form, and XML Schema holds them equal.
#[derive(Clone)]
pub struct Temporal {
    text: Text,
    form: Calendar,
    /// The fields that `form` lacks have stand-ins.
    start: Moment,
}

/// What values are measured along, in the order of sorting. Those on different axes cannot be
/// compared in time.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Axis {
    History,
    AnyYear,
    AnyMonth,
    AnyDay,
}

/// All that decides equality, with the fields in the order in which they decide sorting.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Period {
    axis: Axis,
    /// In nanoseconds. A value without a time zone is placed as if it were in UTC.
    start: i128,
    /// The first nanosecond after it.
    end: Reverse<i128>,
    has_zone: bool,
}

impl Period {
    fn end(&self) -> i128 {
        self.end.0
    }

    /// By how much it may be misplaced beside `other`; `None` if they are on different axes.
    /// XSD 3.2.7.4: beside a value with a time zone, one without could be in any.
    fn doubt(&self, other: &Self) -> Option<i128> {
        let doubt = if self.has_zone == other.has_zone {
            0
        } else {
            Moment::FARTHEST_OFFSET
        };
        (self.axis == other.axis).then_some(doubt)
    }
}

impl Temporal {
    /// A whole year. -1 is 1 BCE, and there is no year 0.
    pub fn from_year(year: i64) -> Result<Self, Error> {
        spell_year(year).parse()
    }

    /// A whole month, from 1 to 12.
    pub fn from_year_month(year: i64, month: u8) -> Result<Self, Error> {
        format!("{}-{month:02}", spell_year(year)).parse()
    }

    /// A whole day.
    pub fn from_date(year: i64, month: u8, day: u8) -> Result<Self, Error> {
        format!("{}-{month:02}-{day:02}", spell_year(year)).parse()
    }

    /// As it is spelled, without the white space around it.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The year, if it has one. -1 is 1 BCE.
    pub fn year(&self) -> Option<i64> {
        self.form.has('Y').then_some(self.start.year)
    }

    /// The month, from 1 to 12, if it has one.
    pub fn month(&self) -> Option<u8> {
        self.form.has('M').then_some(self.start.month)
    }

    /// The day of the month, if it has one.
    pub fn day(&self) -> Option<u8> {
        self.form.has('D').then_some(self.start.day)
    }

    /// The hour, if it has a time of day.
    pub fn hour(&self) -> Option<u8> {
        self.form.has('h').then_some(self.start.hour)
    }

    /// The minute, if it has a time of day.
    pub fn minute(&self) -> Option<u8> {
        self.form.has('m').then_some(self.start.minute)
    }

    /// The second, if it has a time of day. A leap second is 60.
    pub fn second(&self) -> Option<u8> {
        self.form.has('s').then_some(self.start.second)
    }

    /// The first nine digits of the fraction of the second, if it has a time of day.
    pub fn nanosecond(&self) -> Option<u32> {
        self.form.has('s').then_some(self.start.nanosecond)
    }

    /// Its time zone in minutes east of UTC, if it has one.
    pub fn zone_minutes(&self) -> Option<i16> {
        self.start.zone
    }

    /// Whether it is surely over when `other` starts. `1850` is before `1851-03`, but is neither
    /// before nor after `1850-03`.
    pub fn is_before(&self, other: &Self) -> bool {
        let this = self.period();
        let other = other.period();
        this.doubt(&other)
            .is_some_and(|doubt| this.end() + doubt <= other.start)
    }

    /// Whether `other` is surely over when it starts.
    pub fn is_after(&self, other: &Self) -> bool {
        other.is_before(self)
    }

    /// Whether all of it surely falls in `other`. `1850-03` is within `1850`, and within itself.
    pub fn is_within(&self, other: &Self) -> bool {
        let this = self.period();
        let other = other.period();
        this.doubt(&other).is_some_and(|doubt| {
            other.start + doubt <= this.start && this.end() + doubt <= other.end()
        })
    }

    fn period(&self) -> Period {
        let axis = match self.form {
            Calendar::GYear | Calendar::GYearMonth => Axis::History,
            Calendar::Date | Calendar::DateTime => Axis::History,
            Calendar::GMonth | Calendar::GMonthDay => Axis::AnyYear,
            Calendar::GDay => Axis::AnyMonth,
            Calendar::Time => Axis::AnyDay,
        };

        Period {
            axis,
            start: self.start.instant(),
            end: Reverse(self.start.end(self.form)),
            has_zone: self.start.zone.is_some(),
        }
    }
}

fn spell_year(year: i64) -> String {
    let sign = if year < 0 { "-" } else { "" };
    format!("{sign}{:04}", year.unsigned_abs())
}

impl Value<'_> for Temporal {
    const WHAT: &'static str = "a date or time, such as `1850`, `1850-03-04` or `09:30:00`";

    fn read(text: &str) -> Option<Self> {
        let text = trim(text);
        Calendar::ALL.into_iter().find_map(|form| {
            let start = Moment::validate(text, form).ok()?;
            let text = text.into();
            Some(Self { text, form, start })
        })
    }

    fn spelling(&self) -> &str {
        &self.text
    }
}

impl FromStr for Temporal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text).ok_or_else(|| match why_not_a_moment(trim(text)) {
            Some(cause) => is_not(text, &format!("a date or time: {cause}")),
            None => is_not(text, Self::WHAT),
        })
    }
}

spelled!(Temporal);

impl Ord for Temporal {
    fn cmp(&self, other: &Self) -> Ordering {
        self.period().cmp(&other.period())
    }
}

compares_by_ord!(Temporal);

impl Hash for Temporal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.period().hash(state);
    }
}

impl fmt::Debug for Temporal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Temporal").field(&self.text).finish()
    }
}
