//! Durations (XSD 3.2.6), such as `P1Y2M3DT4H`, and their partial order.

use std::cmp::Ordering;

use super::calendar::{Moment, SECOND};
use super::{nanoseconds, split_digits, split_fraction};

/// The dates from which durations are compared (XSD 3.2.6.2). The months after them have the most
/// different lengths.
const STARTS: [Moment; 4] = [
    Moment::first_of(1696, 9),
    Moment::first_of(1697, 2),
    Moment::first_of(1903, 3),
    Moment::first_of(1903, 7),
];

/// An `xsd:duration`, field by field. A field too large for its type holds the largest value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Duration {
    /// Whether the duration is below zero.
    pub negative: bool,
    /// The number before `Y`.
    pub years: u64,
    /// The number before the first `M`.
    pub months: u64,
    /// The number before `D`.
    pub days: u64,
    /// The number before `H`.
    pub hours: u64,
    /// The number before the `M` that follows `T`.
    pub minutes: u64,
    /// The whole part of the number before `S`.
    pub seconds: u64,
    /// The fraction of the number before `S`.
    pub nanosecond: u32,
}

impl Duration {
    /// Reads an `xsd:duration`.
    pub fn parse(text: &str) -> Option<Self> {
        let fields = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        if fields.is_empty() || fields.ends_with('T') {
            return None;
        }

        let (mut date, mut time) = fields.split_once('T').unwrap_or((fields, ""));
        let mut duration = Self {
            years: take_field(&mut date, 'Y'),
            months: take_field(&mut date, 'M'),
            days: take_field(&mut date, 'D'),
            hours: take_field(&mut time, 'H'),
            minutes: take_field(&mut time, 'M'),
            ..Self::default()
        };

        // What is left of the time must be the seconds, which alone may have a fraction.
        if !time.is_empty() {
            let (whole, rest) = split_digits(time);
            let (fraction, rest) = split_fraction(rest);
            if rest != "S" || (whole.is_empty() && fraction.is_empty()) {
                return None;
            }

            duration.seconds = saturating_number(whole);
            duration.nanosecond = nanoseconds(fraction);
        }

        // Zero has no sign.
        duration.negative = text.starts_with('-') && duration != Self::default();
        date.is_empty().then_some(duration)
    }

    /// The years and months, in months.
    pub fn total_months(&self) -> i128 {
        self.signed(i128::from(self.years) * 12 + i128::from(self.months))
    }

    /// The days, hours, minutes and seconds, in nanoseconds.
    pub fn total_nanoseconds(&self) -> i128 {
        let hours = i128::from(self.days) * 24 + i128::from(self.hours);
        let seconds = (hours * 60 + i128::from(self.minutes)) * 60 + i128::from(self.seconds);
        self.signed(seconds * SECOND + i128::from(self.nanosecond))
    }

    fn signed(&self, magnitude: i128) -> i128 {
        if self.negative { -magnitude } else { magnitude }
    }

    /// The partial order of XSD 3.2.6.2: one duration is shorter if it ends earlier from each of
    /// four starting dates. Durations are equal only field by field, so `PT60S` is not `PT1M`.
    pub(crate) fn order(&self, other: &Self) -> Option<Ordering> {
        if self == other {
            return Some(Ordering::Equal);
        }

        let [first, others @ ..] = STARTS.map(|start| self.end(&start).cmp(&other.end(&start)));
        let all_agree = others.iter().all(|&order| order == first);
        (first.is_ne() && all_agree).then_some(first)
    }

    /// The instant at which it ends, if it begins at `start`.
    fn end(&self, start: &Moment) -> i128 {
        start.instant_after_months(self.total_months()) + self.total_nanoseconds()
    }
}

/// Takes digits and `designator` off the front of `text`, if they are there. A missing field is 0.
fn take_field(text: &mut &str, designator: char) -> u64 {
    let (digits, rest) = split_digits(text);
    match rest.strip_prefix(designator) {
        Some(rest) if !digits.is_empty() => {
            *text = rest;
            saturating_number(digits)
        }
        _ => 0,
    }
}

fn saturating_number(digits: &str) -> u64 {
    digits.bytes().fold(0, |sum, digit| {
        sum.saturating_mul(10).saturating_add((digit - b'0').into())
    })
}
