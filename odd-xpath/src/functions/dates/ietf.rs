//! `parse-ietf-date`: the dates of mail and HTTP (Functions and Operators 3.1, 9.9.1).
//!
//! The parts are checked by reading them as an `xs:dateTime`.

use std::ops::RangeInclusive;

use odd_runtime::internal::datatype::lexical::{self, Calendar};

use crate::functions::format::{MONTHS, WEEKDAYS};

/// Names of time zones, with their offsets in hours. A longer name comes before its start.
const ZONES: [(&str, i8); 11] = [
    ("UTC", 0),
    ("UT", 0),
    ("GMT", 0),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// The letters of a month's or a day's short name.
const SHORT_NAME: usize = 3;

pub(super) fn parse(text: &str) -> Option<lexical::Moment> {
    let mut parser = Parser {
        rest: text.trim_ascii(),
    };
    let date_time = parser.date_time()?;

    let moment = lexical::Moment::parse(&date_time, Calendar::DateTime);
    moment.filter(|_| parser.rest.is_empty())
}

/// Its methods give `None` for text that does not follow the grammar.
#[derive(Clone, Copy)]
struct Parser<'t> {
    rest: &'t str,
}

impl<'t> Parser<'t> {
    /// The whole date, in the form of an `xs:dateTime`.
    fn date_time(&mut self) -> Option<String> {
        let mut days = WEEKDAYS.iter().map(|[day, _]| day);
        if days.any(|day| self.eat(day) || self.eat(&day[..SHORT_NAME])) {
            self.eat(",");
            self.space()?;
        }

        // C's `asctime` has the month first, and the year last.
        if let Some(month) = self.month() {
            self.date_separator()?;
            let day = self.digits(1..=2)?;
            self.space()?;
            let time = self.time()?;
            self.space()?;
            let year = self.year()?;
            return Some(format!("{year}-{month:02}-{day:0>2}T{time}"));
        }

        let day = self.digits(1..=2)?;
        self.date_separator()?;
        let month = self.month()?;
        self.date_separator()?;
        let year = self.year()?;
        self.space()?;
        let time = self.time()?;
        Some(format!("{year}-{month:02}-{day:0>2}T{time}"))
    }

    fn month(&mut self) -> Option<usize> {
        let index = MONTHS
            .iter()
            .position(|name| self.eat(&name[..SHORT_NAME]))?;
        Some(index + 1)
    }

    fn year(&mut self) -> Option<String> {
        let digits = self.digits(2..=4)?;
        match digits.len() {
            2 => Some(format!("19{digits}")),
            4 => Some(digits.to_owned()),
            _ => None,
        }
    }

    /// The time with its zone, in the form of an `xs:time`.
    fn time(&mut self) -> Option<String> {
        let hours = self.digits(1..=2)?;
        self.eat(":").then_some(())?;
        let minutes = self.digits(2..=2)?;

        let mut seconds = "00";
        let mut fraction = "0";
        if self.eat(":") {
            seconds = self.digits(2..=2)?;
            if self.eat(".") {
                fraction = self.digits(1..=usize::MAX)?;
            }
        }

        let zone = self.attempt(Self::zone).unwrap_or_else(|| "Z".to_owned());
        Some(format!("{hours:0>2}:{minutes}:{seconds}.{fraction}{zone}"))
    }

    fn zone(&mut self) -> Option<String> {
        self.space();
        if let Some(hours) = self.zone_name() {
            return Some(format!("{hours:+03}:00"));
        }

        let sign = ["+", "-"].into_iter().find(|sign| self.eat(sign))?;
        let digits = self.digits(1..=4)?;
        let (hours, minutes) = if digits.len() > 2 {
            digits.split_at(digits.len() - 2)
        } else if self.eat(":") {
            (digits, self.digits(2..=2).unwrap_or("00"))
        } else {
            (digits, "00")
        };

        // A name after an offset is only a comment.
        self.attempt(|parser| {
            parser.space();
            parser.eat("(").then_some(())?;
            parser.space();
            parser.zone_name()?;
            parser.space();
            parser.eat(")").then_some(())
        });
        Some(format!("{sign}{hours:0>2}:{minutes}"))
    }

    fn zone_name(&mut self) -> Option<i8> {
        let (_, hours) = ZONES.into_iter().find(|(name, _)| self.eat(name))?;
        Some(hours)
    }

    /// White space, a hyphen, or both.
    fn date_separator(&mut self) -> Option<()> {
        let space = self.space();
        if !self.eat("-") {
            return space;
        }
        self.space();
        Some(())
    }

    /// Reads nothing unless `parse` succeeds.
    fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let parsed = parse(&mut ahead)?;
        *self = ahead;
        Some(parsed)
    }

    /// Reads `word` in any letter case if it comes next, and says whether it did.
    fn eat(&mut self, word: &str) -> bool {
        match self.rest.split_at_checked(word.len()) {
            Some((start, rest)) if start.eq_ignore_ascii_case(word) => {
                self.rest = rest;
                true
            }
            _ => false,
        }
    }

    /// Skips white space. `None` if there is none.
    fn space(&mut self) -> Option<()> {
        let length = self.rest.len();
        self.rest = self.rest.trim_ascii_start();
        (self.rest.len() < length).then_some(())
    }

    /// Reads all the digits that come next, if their number is `allowed`.
    fn digits(&mut self, allowed: RangeInclusive<usize>) -> Option<&'t str> {
        let count = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        if !allowed.contains(&count) {
            return None;
        }

        let (digits, rest) = self.rest.split_at(count);
        self.rest = rest;
        Some(digits)
    }
}
