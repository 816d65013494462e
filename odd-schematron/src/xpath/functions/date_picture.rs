//! `format-date` and its kin, in English and the Gregorian calendar (XSLT 2.0, 16.5).

use odd_runtime::internal::datatype::lexical;

use super::number_picture::pad;
use crate::xpath::error::{Error, Result, quoted};
use crate::xpath::value::{Moment, SECOND, Type};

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

pub(super) fn format(moment: Moment, picture: &str) -> Result<String> {
    let unfit = || {
        Error::new(
            "FOFD1340",
            format!(
                "the picture {} is wrong or not supported for {}",
                quoted(picture),
                moment.kind
            ),
        )
    };
    let (mut text, mut rest) = (String::new(), picture);
    while let Some(at) = rest.find(['[', ']']) {
        text += &rest[..at];
        rest = &rest[at..];
        if rest.starts_with("[[") || rest.starts_with("]]") {
            text += &rest[..1];
            rest = &rest[2..];
        } else {
            let (marker, after) = rest
                .strip_prefix('[')
                .and_then(|rest| rest.split_once(']'))
                .ok_or_else(unfit)?;
            text += &component(moment, &marker.split_ascii_whitespace().collect::<String>())
                .ok_or_else(unfit)?;
            rest = after;
        }
    }
    Ok(text + rest)
}

/// The text of a marker such as `M01` or `MNn,*-3`.
fn component(Moment { fields, kind }: Moment, marker: &str) -> Option<String> {
    let (letter, modifiers) = marker.split_at_checked(1)?;
    let (style, width) = modifiers.split_once(',').unwrap_or((modifiers, "*"));
    let bound = |text: &str| {
        if text == "*" {
            Some(None)
        } else {
            text.parse::<u8>().ok().map(|n| Some(usize::from(n)))
        }
    };
    let (min, max) = width.split_once('-').unwrap_or((width, "*"));
    let (min, max) = (bound(min)?, bound(max)?);
    let lacks = if kind == Type::Date {
        "HhmsfP"
    } else if kind == Type::Time {
        "YMDdF"
    } else {
        ""
    };
    let day = |fields| {
        lexical::Moment {
            zone: None,
            ..fields
        }
        .instant()
        .div_euclid(24 * 3600 * SECOND) as i64
    };
    // The first of January 1970 was a Thursday.
    let weekday = (day(fields) + 3).rem_euclid(7);
    let (number, name, default) = match letter {
        _ if lacks.contains(letter) => return None,
        "Y" => (fields.year.abs(), None, "1"),
        "M" => (
            fields.month.into(),
            Some(MONTHS[usize::from(fields.month) - 1]),
            "1",
        ),
        "D" => (fields.day.into(), None, "1"),
        "d" => (
            day(fields)
                - day(lexical::Moment {
                    month: 1,
                    day: 1,
                    ..fields
                })
                + 1,
            None,
            "1",
        ),
        "F" => (weekday + 1, Some(WEEKDAYS[weekday as usize]), "Nn"),
        "H" => (fields.hour.into(), None, "1"),
        "h" => ((i64::from(fields.hour) + 11) % 12 + 1, None, "1"),
        "m" => (fields.minute.into(), None, "01"),
        "s" => (fields.second.into(), None, "01"),
        "P" => (0, Some(if fields.hour < 12 { "a.m." } else { "p.m." }), "n"),
        "f" => return fraction(fields.nanosecond, style, min, max),
        "Z" | "z" if matches!(style, "" | "01:01" | "00:00") => {
            let (prefix, sign) = (if letter == "z" { "GMT" } else { "" }, |zone| {
                if zone < 0 { '-' } else { '+' }
            });
            let offset = |zone: i16| {
                format!(
                    "{prefix}{}{:02}:{:02}",
                    sign(zone),
                    zone.abs() / 60,
                    zone.abs() % 60
                )
            };
            return Some(fields.zone.map(offset).unwrap_or_default());
        }
        _ => return None,
    };
    let name = name.map(|name| &name[..name.len().min(max.unwrap_or(usize::MAX))]);
    match if style.is_empty() { default } else { style } {
        "Nn" => name.map(str::to_owned),
        "N" => name.map(str::to_uppercase),
        "n" => name.map(str::to_lowercase),
        digits => numeral(number, digits, min, max, letter == "Y"),
    }
}

fn numeral(
    number: i64,
    style: &str,
    min: Option<usize>,
    max: Option<usize>,
    is_year: bool,
) -> Option<String> {
    let digits = style.strip_suffix('o').unwrap_or(style);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    // Only a year loses its leading digits to fit.
    let most = max
        .or((digits.len() > 1 && min.is_none()).then_some(digits.len()))
        .filter(|&most| is_year && most < 18);
    let number = most.map_or(number, |most| number % 10_i64.pow(most as u32));
    let ordinal = match (number % 100 / 10, number % 10) {
        _ if digits == style => "",
        (1, _) | (_, 0 | 4..) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        _ => "rd",
    };
    Some(
        pad(
            &number.to_string(),
            min.unwrap_or(0).max(digits.len()),
            true,
        ) + ordinal,
    )
}

fn fraction(
    nanosecond: u32,
    style: &str,
    min: Option<usize>,
    max: Option<usize>,
) -> Option<String> {
    let all = format!("{nanosecond:09}");
    let most = max
        .or((style.len() > 1).then_some(style.len()))
        .unwrap_or(9)
        .min(9);
    let shown = all[..most].trim_end_matches('0');
    style
        .bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(|| pad(shown, min.unwrap_or(1).max(style.len()), false))
}
