//! `format-date`, `format-time` and `format-dateTime`, in English and the Gregorian calendar
//! (Functions and Operators 3.1, 9.8).

use odd_runtime::internal::datatype::lexical;

use super::english::{Case, MONTHS, WEEKDAYS};
use super::marker::Marker;
use super::{Fault, wrong_picture, zone};
use crate::error::{Error, Result, quoted};
use crate::eval::Machine;
use crate::value::{DAY, Moment, Type};

/// The code of a picture or a calendar that is wrong.
const WRONG: &str = "FOFD1340";

/// The calendars that the standard names, beside `AD` and `ISO`.
const OTHER_CALENDARS: &str =
    "AH AME AM AP AS BE CB CE CL CS EE FE JE KE KY ME MS NS OS RS SE SH SS TE VE VS";

/// Thursday's index in [`WEEKDAYS`]. The first of January 1970 was one.
const THURSDAY: i128 = 3;

/// The last three arguments. One that is not given is empty.
#[derive(Clone, Copy)]
pub(super) struct Conventions<'c> {
    pub(super) language: &'c str,
    pub(super) calendar: &'c str,
    pub(super) place: &'c str,
}

/// Replaces each marker in square brackets by that part of the moment.
pub(super) fn format(
    machine: &mut Machine<'_>,
    moment: Moment,
    picture: &str,
    conventions: Conventions<'_>,
) -> Result<String> {
    let wrong = |fault| wrong_picture(WRONG, picture, fault);
    conventions.check_place(moment)?;

    let mut text = String::new();
    let mut has_words = false;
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
            .ok_or_else(|| wrong("has a bracket without its partner"))?;
        let marker: String = marker.split_ascii_whitespace().collect();
        let marker = Marker::parse(&marker).map_err(wrong)?;
        check_component(&marker, moment.kind, picture)?;

        let part = component(&marker, moment.fields).map_err(wrong)?;
        machine.spend(part.len())?;
        text += &part;
        has_words |= marker.is_worded() || name(&marker, moment.fields).is_some();
        rest = after;
    }

    // What is not written as it was asked for must say so (9.8.4.8).
    let mut notices = String::new();
    if !conventions.is_gregorian()? {
        notices += "[Calendar: AD]";
    }
    if has_words && !conventions.is_english() {
        notices += "[Language: en]";
    }
    Ok(notices + &text + rest)
}

impl Conventions<'_> {
    fn is_english(self) -> bool {
        let language = self.language.split('-').next().unwrap_or_default();
        language.is_empty() || language.eq_ignore_ascii_case("en")
    }

    fn is_gregorian(self) -> Result<bool> {
        let name = self.calendar.strip_prefix("Q{}").unwrap_or(self.calendar);
        if matches!(name, "" | "AD" | "ISO") {
            return Ok(true);
        }

        let has_namespace = name.starts_with("Q{") || name.find(':').is_some_and(|at| at > 0);
        if has_namespace || OTHER_CALENDARS.split(' ').any(|known| known == name) {
            return Ok(false);
        }
        let message = format!("{} is not the name of a calendar", quoted(self.calendar));
        Err(Error::new(WRONG, message))
    }

    /// A place such as `Europe/Paris` asks for its local time, which takes a database to know.
    fn check_place(self, moment: Moment) -> Result<()> {
        if moment.fields.zone.is_none() || !self.place.contains('/') {
            return Ok(());
        }

        let message = format!("the time zone {} is not supported", quoted(self.place));
        let help = "give the offset to a function such as `adjust-dateTime-to-timezone`";
        Err(Error::new(WRONG, message).with_help(help))
    }
}

fn check_component(marker: &Marker<'_>, kind: Type, picture: &str) -> Result<()> {
    let missing = match kind {
        Type::Date => "HhPmsf",
        Type::Time => "YMDdFWwE",
        _ => "",
    };
    if !missing.contains(marker.component) {
        return Ok(());
    }

    let picture = quoted(picture);
    let component = marker.component;
    let message = format!("the picture {picture} has `[{component}]`, which an {kind} lacks");
    Err(Error::new("FOFD1350", message))
}

fn component(marker: &Marker<'_>, fields: lexical::Moment) -> std::result::Result<String, Fault> {
    if let Some(name) = name(marker, fields) {
        return Ok(name);
    }

    match marker.component {
        'Y' => marker.year(fields.year.unsigned_abs()),
        'M' => marker.number(fields.month.into()),
        'D' => marker.number(fields.day.into()),
        'd' => marker.number(day_of_year(fields)),
        'F' => marker.number(weekday(fields) as u64 + 1),
        'W' => marker.number(day_of_year(thursday_of_week(fields)).div_ceil(7)),
        'w' => marker.number(thursday_of_week(fields).day.div_ceil(7).into()),
        'H' => marker.number(fields.hour.into()),
        // On the 12-hour clock, hour 0 is 12.
        'h' => marker.number((u64::from(fields.hour) + 11) % 12 + 1),
        'm' => marker.number(fields.minute.into()),
        's' => marker.number(fields.second.into()),
        'f' => marker.fraction(fields.nanosecond),
        'Z' | 'z' => zone::format(marker, fields.zone),
        _ => Err("has a `[` without one of the letters `YMDdFWwHhPmsfZzCE` after it"),
    }
}

/// The component, if it is to be written as a name.
fn name(marker: &Marker<'_>, fields: lexical::Moment) -> Option<String> {
    let case = marker.name_case();

    Some(match marker.component {
        'M' => marker.name(&[MONTHS[usize::from(fields.month) - 1]], case?),
        'F' if marker.token.is_empty() => marker.name(&WEEKDAYS[weekday(fields)], Case::Title),
        'F' => marker.name(&WEEKDAYS[weekday(fields)], case?),
        'P' if fields.hour < 12 => marker.name(&["A.M.", "Am"], case.unwrap_or(Case::Lower)),
        'P' => marker.name(&["P.M.", "Pm"], case.unwrap_or(Case::Lower)),
        'E' if fields.year > 0 => marker.name(&["AD"], Case::Upper),
        'E' => marker.name(&["BC"], Case::Upper),
        'C' => marker.name(&["Gregorian"], Case::Title),
        _ => return None,
    })
}

/// Counts the days of the date as it is written, whatever its time zone.
fn days_since_1970(mut fields: lexical::Moment) -> i128 {
    fields.zone = None;
    fields.instant().div_euclid(DAY)
}

/// An index in [`WEEKDAYS`].
fn weekday(fields: lexical::Moment) -> usize {
    (days_since_1970(fields) + THURSDAY).rem_euclid(7) as usize
}

/// A week belongs to the year and the month that have its Thursday (ISO 8601).
fn thursday_of_week(fields: lexical::Moment) -> lexical::Moment {
    let monday = days_since_1970(fields) - weekday(fields) as i128;
    lexical::Moment::from_instant((monday + THURSDAY) * DAY, None)
}

fn day_of_year(fields: lexical::Moment) -> u64 {
    let new_year = lexical::Moment {
        month: 1,
        day: 1,
        ..fields
    };
    (days_since_1970(fields) - days_since_1970(new_year) + 1) as u64
}
