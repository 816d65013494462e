//! `format-date`, `format-time` and `format-dateTime`, in English and the Gregorian calendar
//! (XSLT 2.0, 16.5).

use odd_runtime::internal::datatype::lexical;

use super::number_picture::{pad_end, pad_start};
use crate::error::{Error, Result, quoted};
use crate::value::{DAY, Moment, Type, zone_offset};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = [
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
];

/// The first of January 1970 was a Thursday, which has this index in [`WEEKDAYS`].
const WEEKDAY_OF_EPOCH: i64 = 3;
/// The digits of a second's fraction that a value holds.
const FRACTION_DIGITS: usize = 9;
/// A year is never cut to this many digits or more, so that the power of ten fits an `i64`.
const MAX_YEAR_DIGITS: usize = 18;

/// Replaces each marker in square brackets by that part of the moment.
pub(super) fn format(moment: Moment, picture: &str) -> Result<String> {
    let wrong_picture = || {
        let picture = quoted(picture);
        let kind = moment.kind;
        let message = format!("the picture {picture} is wrong or not supported for {kind}");
        Error::new("FOFD1340", message)
    };

    let mut text = String::new();
    let mut rest = picture;
    while let Some(at) = rest.find(['[', ']']) {
        text += &rest[..at];
        rest = &rest[at..];

        // A doubled bracket stands for itself.
        if rest.starts_with("[[") || rest.starts_with("]]") {
            text += &rest[..1];
            rest = &rest[2..];
            continue;
        }

        let (marker, after) = rest
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'))
            .ok_or_else(wrong_picture)?;
        let marker: String = marker.split_ascii_whitespace().collect();
        let formatted = Marker::parse(&marker).and_then(|marker| marker.format(moment));
        text += &formatted.ok_or_else(wrong_picture)?;
        rest = after;
    }
    Ok(text + rest)
}

/// A variable marker such as `M01` or `MNn,*-3`. Its methods give `None` for what is wrong or not
/// supported.
struct Marker<'m> {
    /// The letter that says which part is meant.
    component: &'m str,
    /// The presentation modifier, such as `01` or `Nn`, or else the default of the component.
    style: &'m str,
    min_width: Option<usize>,
    max_width: Option<usize>,
}

impl<'m> Marker<'m> {
    fn parse(text: &'m str) -> Option<Self> {
        let (component, modifiers) = text.split_at_checked(1)?;
        let (style, width) = modifiers.split_once(',').unwrap_or((modifiers, "*"));
        let (min, max) = width.split_once('-').unwrap_or((width, "*"));

        let bound = |text: &str| match text {
            "*" => Ok(None),
            _ => text.parse::<u8>().map(|width| Some(usize::from(width))),
        };
        Some(Self {
            component,
            style: if style.is_empty() {
                default_style(component)
            } else {
                style
            },
            min_width: bound(min).ok()?,
            max_width: bound(max).ok()?,
        })
    }

    fn format(&self, Moment { fields, kind }: Moment) -> Option<String> {
        let missing_components = match kind {
            Type::Date => "HhmsfP",
            Type::Time => "YMDdF",
            _ => "",
        };
        if missing_components.contains(self.component) {
            return None;
        }

        match self.component {
            "Y" => self.number(fields.year.abs()),
            "M" => self.name_or_number(MONTHS[usize::from(fields.month) - 1], fields.month.into()),
            "D" => self.number(fields.day.into()),
            "d" => self.number(day_of_year(fields)),
            "F" => {
                let weekday = (days_since_1970(fields) + WEEKDAY_OF_EPOCH).rem_euclid(7);
                self.name_or_number(WEEKDAYS[weekday as usize], weekday + 1)
            }
            "H" => self.number(fields.hour.into()),
            // On the 12-hour clock, hour 0 is 12.
            "h" => self.number((i64::from(fields.hour) + 11) % 12 + 1),
            "m" => self.number(fields.minute.into()),
            "s" => self.number(fields.second.into()),
            "P" => self.name_or_number(if fields.hour < 12 { "a.m." } else { "p.m." }, 0),
            "f" => self.fraction(fields.nanosecond),
            "Z" => self.zone("", fields.zone),
            "z" => self.zone("GMT", fields.zone),
            _ => None,
        }
    }

    fn name_or_number(&self, name: &str, number: i64) -> Option<String> {
        let name = &name[..name.len().min(self.max_width.unwrap_or(usize::MAX))];
        match self.style {
            "Nn" => Some(name.to_owned()),
            "N" => Some(name.to_uppercase()),
            "n" => Some(name.to_lowercase()),
            _ => self.number(number),
        }
    }

    /// A number in a style such as `1` or `001`, or `1o` for an ordinal.
    fn number(&self, mut number: i64) -> Option<String> {
        let digits = self.style.strip_suffix('o').unwrap_or(self.style);
        if digits.is_empty() || !are_digits(digits) {
            return None;
        }

        // Only a year loses its leading digits to fit, as in `[Y01]`.
        let width_of_style = (digits.len() > 1 && self.min_width.is_none()).then_some(digits.len());
        if self.component == "Y"
            && let Some(width) = self.max_width.or(width_of_style)
            && width < MAX_YEAR_DIGITS
        {
            number %= 10_i64.pow(width as u32);
        }

        let width = self.min_width.unwrap_or(0).max(digits.len());
        let mut text = pad_start(&number.to_string(), width);
        if self.style.ends_with('o') {
            text += ordinal_suffix(number);
        }
        Some(text)
    }

    /// The digits after the point of the seconds.
    fn fraction(&self, nanosecond: u32) -> Option<String> {
        if !are_digits(self.style) {
            return None;
        }

        let width_of_style = (self.style.len() > 1).then_some(self.style.len());
        let max_width = self.max_width.or(width_of_style).unwrap_or(FRACTION_DIGITS);
        let min_width = self.min_width.unwrap_or(1).max(self.style.len());

        let mut digits = format!("{nanosecond:0FRACTION_DIGITS$}");
        digits.truncate(max_width);
        Some(pad_end(digits.trim_end_matches('0'), min_width))
    }

    /// The time zone, or nothing for a value without one.
    fn zone(&self, prefix: &str, zone: Option<i16>) -> Option<String> {
        if !matches!(self.style, "" | "01:01" | "00:00") {
            return None;
        }

        Some(match zone {
            Some(minutes) => format!("{prefix}{}", zone_offset(minutes)),
            None => String::new(),
        })
    }
}

fn default_style(component: &str) -> &'static str {
    match component {
        "F" => "Nn",
        "P" => "n",
        "m" | "s" => "01",
        "f" | "Z" | "z" => "",
        _ => "1",
    }
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn ordinal_suffix(number: i64) -> &'static str {
    if (11..=13).contains(&(number % 100)) {
        return "th";
    }

    match number % 10 {
        1 => "st",
        2 => "nd",
        3 => "rd",
        _ => "th",
    }
}

/// Counts the days of the date as it is written, whatever its time zone.
fn days_since_1970(mut fields: lexical::Moment) -> i64 {
    fields.zone = None;
    fields.instant().div_euclid(DAY) as i64
}

fn day_of_year(fields: lexical::Moment) -> i64 {
    let new_year = lexical::Moment {
        month: 1,
        day: 1,
        ..fields
    };
    days_since_1970(fields) - days_since_1970(new_year) + 1
}
