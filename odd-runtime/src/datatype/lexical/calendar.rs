//! Dates and times (XSD 3.2.7 to 3.2.14), on the proleptic Gregorian calendar.
//!
//! The validator and XPath share one type, [`Moment`], but differ a little in which times of day
//! they accept: see `Moment::validate` and [`Moment::parse`].

use std::cmp::Ordering;

use super::gregorian::{astronomical, days_before_month, days_in_month, month_of_day};
use super::{nanoseconds, split_digits, split_fraction};

// Lengths of time, in nanoseconds.
const MILLISECOND: i128 = 1_000_000;
pub(super) const SECOND: i128 = 1000 * MILLISECOND;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;

/// How far a time zone may be from UTC, in minutes.
const FARTHEST_ZONE: i16 = 14 * 60;

/// The eight types of dates and times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Calendar {
    /// `2024-03-09T14:30:00`
    DateTime,
    /// `2024-03-09`
    Date,
    /// `14:30:00`
    Time,
    /// `2024-03`
    GYearMonth,
    /// `2024`
    GYear,
    /// `--03-09`
    GMonthDay,
    /// `--03`
    GMonth,
    /// `---09`
    GDay,
}

impl Calendar {
    /// No text has the form of more than one. The commonest come first.
    pub(crate) const ALL: [Self; 8] = [
        Self::Date,
        Self::GYear,
        Self::GYearMonth,
        Self::DateTime,
        Self::Time,
        Self::GMonthDay,
        Self::GMonth,
        Self::GDay,
    ];

    /// Whether the type has the field with this letter of [`Self::layout`].
    pub(crate) fn has(self, field: char) -> bool {
        self.layout().contains(field)
    }

    /// The form of the type, with one letter for each field.
    fn layout(self) -> &'static str {
        match self {
            Self::DateTime => "Y-M-DTh:m:s",
            Self::Date => "Y-M-D",
            Self::Time => "h:m:s",
            Self::GYearMonth => "Y-M",
            Self::GYear => "Y",
            Self::GMonthDay => "--M-D",
            Self::GMonth => "--M",
            Self::GDay => "---D",
        }
    }
}

/// Why a text is not a date or time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MomentError {
    /// It does not have the fields and separators of its type.
    Form,
    /// The year is zero, or too far away.
    Year,
    /// There is no month of this number.
    Month(u8),
    /// The month has no such day; it ends on the day `last`.
    Day { last: u8 },
    /// The hour, minute or second is out of range.
    Time,
    /// The time zone is out of range.
    Zone,
}

/// A value of one of the [`Calendar`] types. Fields that the type lacks are those of
/// 1972-01-01T00:00:00, which has a long month and a leap year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    /// The year as written: -1 comes just before 1.
    pub year: i64,
    /// From 1 to 12.
    pub month: u8,
    /// From 1 to 31.
    pub day: u8,
    /// From 0 to 23.
    pub hour: u8,
    /// From 0 to 59.
    pub minute: u8,
    /// From 0 to 59, or 60 for a leap second in a validated document.
    pub second: u8,
    /// The fraction of the second.
    pub nanosecond: u32,
    /// The time zone, in minutes east of UTC.
    pub zone: Option<i16>,
}

impl Moment {
    /// How far a time zone may be from UTC, in nanoseconds.
    pub(crate) const FARTHEST_OFFSET: i128 = FARTHEST_ZONE as i128 * MINUTE;

    /// Supplies the fields that a type lacks.
    const REFERENCE: Self = Self::first_of(1972, 1);

    /// The start of a month, without a time zone.
    pub(super) const fn first_of(year: i64, month: u8) -> Self {
        Self {
            year,
            month,
            day: 1,
            hour: 0,
            minute: 0,
            second: 0,
            nanosecond: 0,
            zone: None,
        }
    }

    /// Reads `text` as XPath does: `24:00:00` is the next midnight, and there are no leap seconds.
    pub fn parse(text: &str, calendar: Calendar) -> Option<Self> {
        let moment = Self::read(text, calendar).ok()?;

        // Unlike the validator, XPath needs a digit after a decimal point.
        if let Some((_, after_point)) = text.split_once('.')
            && !after_point.starts_with(|c: char| c.is_ascii_digit())
        {
            return None;
        }

        match (moment.hour, moment.minute, moment.second, moment.nanosecond) {
            (0..24, 0..60, 0..60, _) => Some(moment),
            (24, 0, 0, 0) if calendar == Calendar::Time => Some(Self { hour: 0, ..moment }),
            (24, 0, 0, 0) => Some(Self::from_instant(moment.instant(), moment.zone)),
            _ => None,
        }
    }

    /// Reads `text` as Jing does, after XSD's first edition: with leap seconds, and without
    /// `24:00:00`.
    pub(crate) fn validate(text: &str, calendar: Calendar) -> Result<Self, MomentError> {
        let moment = Self::read(text, calendar)?;
        if moment.hour < 24 && moment.minute < 60 && moment.second <= 60 {
            Ok(moment)
        } else {
            Err(MomentError::Time)
        }
    }

    /// Reads the fields and checks all but the time of day.
    fn read(text: &str, calendar: Calendar) -> Result<Self, MomentError> {
        let mut moment = Self::REFERENCE;
        let rest = moment
            .read_fields(text, calendar.layout())
            .ok_or(MomentError::Form)?;
        moment.zone = read_zone(rest)?;

        if moment.year == 0 || moment.is_too_far() {
            return Err(MomentError::Year);
        }
        if !(1..=12).contains(&moment.month) {
            return Err(MomentError::Month(moment.month));
        }

        let last = days_in_month(astronomical(moment.year), moment.month);
        if (1..=last).contains(&moment.day) {
            Ok(moment)
        } else {
            Err(MomentError::Day { last })
        }
    }

    /// XSD 3.2.7 lets a processor bound the year. This is Jing's bound: milliseconds in 64 bits.
    fn is_too_far(&self) -> bool {
        // Years up to this one are well inside the bound, which saves computing their instant.
        const SAFE_YEAR: i64 = 1_000_000;

        self.year.abs() > SAFE_YEAR && i64::try_from(self.instant() / MILLISECOND).is_err()
    }

    /// Fills in the fields that `layout` names, and returns the text after them.
    fn read_fields<'a>(&mut self, mut rest: &'a str, layout: &str) -> Option<&'a str> {
        for part in layout.chars() {
            match part {
                'Y' => self.year = take_year(&mut rest)?,
                'M' => self.month = take_two_digits(&mut rest)?,
                'D' => self.day = take_two_digits(&mut rest)?,
                'h' => self.hour = take_two_digits(&mut rest)?,
                'm' => self.minute = take_two_digits(&mut rest)?,
                's' => {
                    self.second = take_two_digits(&mut rest)?;
                    let (fraction, after) = split_fraction(rest);
                    self.nanosecond = nanoseconds(fraction);
                    rest = after;
                }
                separator => rest = rest.strip_prefix(separator)?,
            }
        }

        Some(rest)
    }

    /// Nanoseconds since 1970-01-01T00:00:00Z. A moment without a time zone counts as UTC.
    pub fn instant(&self) -> i128 {
        self.instant_after_months(0)
    }

    /// The first instant after the year, month, day or nanosecond that a value of `calendar` names.
    pub(crate) fn end(&self, calendar: Calendar) -> i128 {
        match calendar {
            Calendar::GYear => self.instant_after_months(12),
            Calendar::GYearMonth | Calendar::GMonth => self.instant_after_months(1),
            Calendar::Date | Calendar::GMonthDay | Calendar::GDay => self.instant() + DAY,
            Calendar::DateTime | Calendar::Time => self.instant() + 1,
        }
    }

    /// The instant of the same day and time, `months` later. A day past the month's end runs over.
    pub(super) fn instant_after_months(&self, months: i128) -> i128 {
        let days = days_before_month(self.month_number() + months) + i128::from(self.day) - 1;
        let minutes = i128::from(self.minute) - i128::from(self.zone.unwrap_or(0));

        days * DAY
            + i128::from(self.hour) * HOUR
            + minutes * MINUTE
            + i128::from(self.second) * SECOND
            + i128::from(self.nanosecond)
    }

    /// Months since January of the year before year 1.
    fn month_number(&self) -> i128 {
        astronomical(self.year) * 12 + i128::from(self.month) - 1
    }

    /// The same day and time in the month with this [`Self::month_number`].
    fn with_month_number(self, number: i128) -> Self {
        let year = number
            .div_euclid(12)
            .clamp((i64::MIN + 2).into(), i64::MAX.into()) as i64;
        // As it is written, there is no year zero.
        let year = if year <= 0 { year - 1 } else { year };

        Self {
            year,
            month: number.rem_euclid(12) as u8 + 1,
            ..self
        }
    }

    /// The moment that clocks in `zone` show at `instant`.
    pub fn from_instant(instant: i128, zone: Option<i16>) -> Self {
        let local = instant.saturating_add(i128::from(zone.unwrap_or(0)) * MINUTE);
        let days = local.div_euclid(DAY);
        let time = local.rem_euclid(DAY);
        let number = month_of_day(days);

        Self {
            day: (days - days_before_month(number)) as u8 + 1,
            hour: (time / HOUR) as u8,
            minute: (time / MINUTE % 60) as u8,
            second: (time / SECOND % 60) as u8,
            nanosecond: (time % SECOND) as u32,
            zone,
            ..Self::REFERENCE.with_month_number(number)
        }
    }

    /// The same time `months` later, on the month's last day if it is too short (XSD appendix E).
    pub fn plus_months(&self, months: i64) -> Self {
        let moved = self.with_month_number(self.month_number() + i128::from(months));
        let last_day = days_in_month(astronomical(moved.year), moved.month);
        Self {
            day: self.day.min(last_day),
            ..moved
        }
    }

    /// The partial order of XSD 3.2.7.4: a moment without a time zone could be in any.
    pub(crate) fn order(&self, other: &Self) -> Option<Ordering> {
        let gap = self.instant() - other.instant();
        let certain =
            self.zone.is_some() == other.zone.is_some() || gap.abs() > Self::FARTHEST_OFFSET;
        certain.then(|| gap.cmp(&0))
    }
}

/// Takes two digits off the front of `text`.
fn take_two_digits(text: &mut &str) -> Option<u8> {
    let [tens @ b'0'..=b'9', units @ b'0'..=b'9', ..] = *text.as_bytes() else {
        return None;
    };

    *text = &text[2..];
    Some((tens - b'0') * 10 + (units - b'0'))
}

/// Takes a year off the front of `text`. One that is too long for an `i64` becomes the farthest.
fn take_year(text: &mut &str) -> Option<i64> {
    let (sign, unsigned) = match text.strip_prefix('-') {
        Some(unsigned) => (-1, unsigned),
        None => (1, *text),
    };
    let (digits, rest) = split_digits(unsigned);
    *text = rest;

    // Zeros pad a year to four digits, and no further.
    let is_well_padded = digits.len() == 4 || (digits.len() > 4 && !digits.starts_with('0'));
    is_well_padded.then(|| sign * digits.parse().unwrap_or(i64::MAX))
}

/// Reads what ends a date or time: nothing, `Z`, or an offset such as `-05:00`.
fn read_zone(text: &str) -> Result<Option<i16>, MomentError> {
    let sign = match text.as_bytes() {
        [] => return Ok(None),
        [b'Z'] => return Ok(Some(0)),
        [b'+', ..] => 1,
        [b'-', ..] => -1,
        _ => return Err(MomentError::Form),
    };

    let mut clock = Moment::REFERENCE;
    if clock.read_fields(&text[1..], "h:m") != Some("") {
        return Err(MomentError::Form);
    }

    let minutes = i16::from(clock.hour) * 60 + i16::from(clock.minute);
    if clock.minute < 60 && minutes <= FARTHEST_ZONE {
        Ok(Some(sign * minutes))
    } else {
        Err(MomentError::Zone)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn date_time(text: &str) -> Moment {
        Moment::parse(text, Calendar::DateTime).unwrap()
    }

    #[test]
    fn instants_count_from_1970() {
        assert_eq!(date_time("1970-01-01T01:00:00+01:00").instant(), 0);
        assert_eq!(
            date_time("2001-09-09T01:46:40.5Z").instant(),
            SECOND * SECOND + SECOND / 2
        );
        let turn = date_time("0001-01-01T00:00:00").instant()
            - date_time("-0001-12-31T00:00:00").instant();
        assert_eq!(turn, DAY);
    }

    #[test]
    fn every_day_survives_the_round_trip() {
        for day in (-800_000..-700_000).chain(-40_000..110_000) {
            let moment = Moment::from_instant(day * DAY, Some(-90));
            assert_eq!(moment.instant(), day * DAY);
            assert!(
                moment.day <= days_in_month(astronomical(moment.year), moment.month),
                "{moment:?}"
            );
        }
    }

    #[test]
    fn xpath_has_midnight_at_24_and_no_leap_second() {
        assert_eq!(
            date_time("1999-12-31T24:00:00"),
            date_time("2000-01-01T00:00:00")
        );
        for text in ["23:59:60", "24:00:01", "12:00:00."] {
            assert_eq!(Moment::parse(text, Calendar::Time), None, "{text}");
        }
    }

    #[test]
    fn adding_months_stays_inside_the_month() {
        assert_eq!(
            date_time("2023-12-31T08:00:00").plus_months(2),
            date_time("2024-02-29T08:00:00")
        );
        assert_eq!(
            date_time("0001-01-15T00:00:00").plus_months(-1),
            date_time("-0001-12-15T00:00:00")
        );
    }
}
