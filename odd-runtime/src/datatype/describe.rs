//! Datatypes and their refusals in plain words.

use std::cmp::Ordering;

use super::facet::{Bound, Facet};
use super::kind::{Kind, NameKind};
use super::lexical::{self, Calendar, Moment, MomentError};
use super::regex::Regex;
use super::value::{Detached, Value};
use super::{Context, Datatype};

/// The patterns of TEI's words and pointers, which most attributes have and few editors can read.
const NO_SPACES: &str = r"\S+";
const ONE_WORD: &str = r"[^\p{C}\p{Z}]+";

impl Datatype {
    /// What the type allows, to follow "expected", such as "an integer of at least 1".
    pub fn describe(&self) -> String {
        let (noun, example) = noun_and_example(self.kind);
        let mut clauses: Vec<_> = self.range_clause().into_iter().collect();
        if let ([Facet::Pattern(regex)], Kind::String(_)) = (&self.facets[..], self.kind)
            && [NO_SPACES, ONE_WORD].contains(&regex.source())
        {
            return "one word, without spaces".into();
        }
        clauses.extend(self.facets.iter().filter_map(|facet| self.clause(facet)));
        match example {
            _ if !clauses.is_empty() => format!("{noun} {}", clauses.join(" and ")),
            Some(example) => format!("{noun} such as `{example}`"),
            None => noun.into(),
        }
    }

    /// The bounds of the type and its facets. A later bound is inside the earlier ones, so it wins.
    fn range_clause(&self) -> Option<String> {
        let (min, max) = match self.kind {
            Kind::Integer(min, max) => (min, max),
            _ => (None, None),
        };
        let tightest = |side: Ordering, built_in: Option<i128>| {
            let written = self.facets.iter().rev().find_map(|facet| match facet {
                Facet::Bound(bound) if bound.side == side => Some(bound.clone()),
                _ => None,
            });
            written.or(built_in.map(|limit| Bound {
                limit: limit.to_string().into(),
                side,
                inclusive: true,
            }))
        };
        let phrase = |bound: &Bound| {
            let words = match (
                matches!(self.kind, Kind::Calendar(_)),
                bound.side.is_gt(),
                bound.inclusive,
            ) {
                (false, true, true) => "of at least",
                (false, true, false) => "above",
                (false, false, true) => "of at most",
                (false, false, false) => "below",
                (true, true, true) => "no earlier than",
                (true, true, false) => "after",
                (true, false, true) => "no later than",
                (true, false, false) => "before",
            };
            format!("{words} {}", bound.limit)
        };
        match (
            tightest(Ordering::Greater, min),
            tightest(Ordering::Less, max),
        ) {
            (Some(min), Some(max)) if min.inclusive && max.inclusive => {
                Some(format!("from {} to {}", min.limit, max.limit))
            }
            (Some(min), Some(max)) => Some(format!("{} and {}", phrase(&min), phrase(&max))),
            (min, max) => min.or(max).as_ref().map(phrase),
        }
    }

    fn clause(&self, facet: &Facet) -> Option<String> {
        let unit = self.kind.unit_of_length().unwrap_or_default();
        Some(match *facet {
            Facet::Pattern(ref regex) if regex.source() == NO_SPACES => "without spaces".into(),
            Facet::Pattern(ref regex) => format!("matching `{}`", regex.source()),
            Facet::Length(min, max) if min == max => format!("of exactly {}", counted(min, unit)),
            Facet::Length(min, usize::MAX) => format!("of at least {}", counted(min, unit)),
            Facet::Length(_, max) => format!("of at most {}", counted(max, unit)),
            Facet::TotalDigits(max) => format!("with at most {}", counted(max, "digit")),
            Facet::FractionDigits(max) => {
                format!("with at most {} after the point", counted(max, "digit"))
            }
            Facet::Bound(_) => return None,
        })
    }

    /// What is wrong with `text`, such as "there is no month 13", if that adds to [`Self::describe`].
    pub fn explain(&self, text: &str, context: &dyn Context) -> Option<String> {
        let text = self.kind.white_space().normalize(text);
        let Some(value) = Value::parse(self.kind, &text, context) else {
            return if text.is_empty() {
                Some("it is empty".into())
            } else {
                explain_form(self.kind, &text, context)
            };
        };
        match self
            .facets
            .iter()
            .find(|facet| !facet.allows(self.kind, &text, &value))?
        {
            _ if text.is_empty() => Some("it is empty".into()),
            Facet::Pattern(regex) => Some(explain_mismatch(regex, &text)),
            Facet::Length(..) => Some(format!(
                "it has {}",
                counted(value.length()?, self.kind.unit_of_length()?)
            )),
            Facet::Bound(bound) => {
                let unordered = value
                    .order(&Value::parse(self.kind, &bound.limit, &Detached)?)
                    .is_none();
                let cause = match value {
                    Value::Moment(_) => "only one of them has a time zone",
                    Value::Duration(_) => "their units differ",
                    _ => return None,
                };
                unordered.then(|| {
                    format!(
                        "it cannot be compared with {}, because {cause}",
                        bound.limit
                    )
                })
            }
            Facet::TotalDigits(_) | Facet::FractionDigits(_) => None,
        }
    }
}

fn noun_and_example(kind: Kind) -> (&'static str, Option<&'static str>) {
    match kind {
        Kind::String(_) => ("text", None),
        Kind::Language => ("a language tag", Some("en-GB")),
        Kind::Name(NameKind::Token) => ("a name token (letters, digits, `.`, `-`, `_`, `:`)", None),
        Kind::Name(NameKind::Name) => ("an XML name", None),
        Kind::Name(NameKind::NcName) => ("an XML name without a colon", None),
        Kind::Name(NameKind::Id) => ("an ID (an XML name without a colon)", None),
        Kind::Name(NameKind::IdRef) => ("the ID of an element", None),
        Kind::Name(NameKind::Entity) => ("the name of an unparsed entity", None),
        Kind::Names(NameKind::IdRef) => ("a list of IDs of elements", None),
        Kind::Names(NameKind::Entity) => ("a list of names of unparsed entities", None),
        Kind::Names(_) => ("a list of name tokens", None),
        Kind::QName => ("an XML name with an optional prefix", None),
        Kind::AnyUri => ("a URI", None),
        Kind::Boolean => ("a boolean (`true`, `false`, `1` or `0`)", None),
        Kind::Decimal => ("a decimal number", None),
        Kind::Integer(..) => ("an integer", None),
        Kind::Float | Kind::Double => ("a number", None),
        Kind::Duration => ("a duration", Some("P1Y2M3DT4H")),
        Kind::Calendar(Calendar::DateTime) => ("a date and time", Some("1998-03-25T14:30:00")),
        Kind::Calendar(Calendar::Date) => ("a date", Some("1998-03-25")),
        Kind::Calendar(Calendar::Time) => ("a time", Some("14:30:00")),
        Kind::Calendar(Calendar::GYearMonth) => ("a year and month", Some("1998-03")),
        Kind::Calendar(Calendar::GYear) => ("a year", Some("1998")),
        Kind::Calendar(Calendar::GMonthDay) => ("a month and day", Some("--03-25")),
        Kind::Calendar(Calendar::GMonth) => ("a month", Some("--03")),
        Kind::Calendar(Calendar::GDay) => ("a day of the month", Some("---25")),
        Kind::HexBinary => ("hexadecimal data", None),
        Kind::Base64Binary => ("Base64 data", None),
    }
}

/// Why `text`, which is not empty, is not in the lexical space of `kind`.
fn explain_form(kind: Kind, text: &str, context: &dyn Context) -> Option<String> {
    let is_number = kind.is_decimal() || matches!(kind, Kind::Float | Kind::Double);
    match kind {
        Kind::Name(name) => explain_name(name, text),
        Kind::Names(name) => explain_name(
            name,
            text.split(' ').find(|item| !name.allows(item, context))?,
        ),
        Kind::QName => match text.split_once(':') {
            Some((prefix, local)) if lexical::is_ncname(prefix) && lexical::is_ncname(local) => {
                Some(format!("the prefix `{prefix}` is not declared"))
            }
            _ => text.splitn(2, ':').find_map(|part| {
                explain_name(NameKind::NcName, part).filter(|_| !lexical::is_ncname(part))
            }),
        },
        Kind::AnyUri => lexical::check_uri(text).err().map(str::to_owned),
        Kind::Calendar(calendar) => explain_moment(calendar, text),
        Kind::Language if lexical::is_language(&text.replace(['_', ' '], "-")) => {
            Some("its parts must be joined with `-`".into())
        }
        Kind::Boolean if lexical::parse_boolean(&text.to_lowercase()).is_some() => {
            Some("it must be in lower case".into())
        }
        Kind::HexBinary if text.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            Some("it has an odd number of digits".into())
        }
        _ if is_number
            && text.contains(',')
            && lexical::parse_double(&text.replace(',', "")).is_some() =>
        {
            Some("numbers have no commas, and the decimal mark is `.`".into())
        }
        _ if is_number || kind == Kind::Language => {
            text.chars().find(|c| !c.is_ascii_graphic()).map(contains)
        }
        _ => None,
    }
}

fn explain_name(kind: NameKind, name: &str) -> Option<String> {
    let colon_allowed = matches!(kind, NameKind::Token | NameKind::Name);
    let first = name.chars().next()?;
    if kind != NameKind::Token && !lexical::is_name_start(first) {
        return Some(format!("a name cannot start with {}", character(first)));
    }
    match name
        .chars()
        .find(|&c| !lexical::is_name_character(c) || c == ':' && !colon_allowed)
    {
        Some(c) => Some(format!("a name cannot contain {}", character(c))),
        None => (kind == NameKind::Entity)
            .then(|| format!("the DTD declares no unparsed entity `{name}`")),
    }
}

fn explain_moment(calendar: Calendar, text: &str) -> Option<String> {
    Some(match Moment::validate(text, calendar).err()? {
        MomentError::Form => return text.chars().find(|c| !c.is_ascii_graphic()).map(contains),
        MomentError::Year if text.trim_start_matches('-').starts_with("0000") => {
            "there is no year 0000; the year before 0001 is -0001".into()
        }
        MomentError::Year => "the year is too far away".into(),
        MomentError::Month(month) => format!("there is no month {month}"),
        MomentError::Day { last } => format!("the day must be from 01 to {last}"),
        MomentError::Time => "times run from 00:00:00 to 23:59:59".into(),
        MomentError::Zone => "time zones run from -14:00 to +14:00".into(),
    })
}

fn explain_mismatch(regex: &Regex, text: &str) -> String {
    match regex.first_misfit(text) {
        Some((_, c)) if [NO_SPACES, ONE_WORD].contains(&regex.source()) => contains(c),
        Some((0, c)) => format!("it cannot start with {}", character(c)),
        Some((index, c)) => format!("{} does not fit at character {}", character(c), index + 1),
        None => "it ends too soon".into(),
    }
}

fn contains(c: char) -> String {
    format!("it contains {}", character(c))
}

/// Names a character, by its code where it may be invisible or look like another.
fn character(c: char) -> String {
    match c {
        ' ' => "a space".into(),
        '\t' => "a tab".into(),
        '\n' | '\r' => "a line break".into(),
        '\u{A0}' => "a no-break space (U+00A0)".into(),
        '`' => "a back-tick".into(),
        _ if c.is_ascii_graphic() => format!("`{c}`"),
        // `escape_debug` leaves just the printable characters alone.
        _ if c.escape_debug().len() == 1 => format!("`{c}` (U+{:04X})", u32::from(c)),
        _ => format!("the character U+{:04X}", u32::from(c)),
    }
}

fn counted(count: usize, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}
