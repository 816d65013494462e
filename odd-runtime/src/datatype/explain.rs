//! Says what is wrong with a text that a datatype refuses, for the validator's messages.
//!
//! It runs only after a refusal, so it may parse the text again, and allocate.

use super::describe::{NO_SPACES, ONE_WORD, counted};
use super::facet::{Bound, Facet};
use super::kind::{Kind, NameKind};
use super::lexical::{self, Calendar, Moment, MomentError};
use super::regex::{Mismatch, Regex};
use super::value::{Detached, Value};
use super::{Context, Datatype};

impl Datatype {
    /// What is wrong with `text`, such as "there is no month 13", if that adds anything to
    /// [`Self::describe`].
    pub fn explain(&self, text: &str, context: &dyn Context) -> Option<String> {
        let text = self.kind.white_space().normalize(text);
        if text.is_empty() {
            return (!self.allows(&text, context)).then(|| "it is empty".into());
        }

        let Some(value) = Value::parse(self.kind, &text, context) else {
            return explain_form(self.kind, &text, context);
        };

        let mut facets = self.facets.iter();
        match facets.find(|facet| !facet.allows(self.kind, &text, &value))? {
            Facet::Pattern(regex) => Some(explain_mismatch(regex, &text)),
            Facet::Length(..) => {
                let length = counted(value.length()?, self.kind.unit_of_length()?);
                Some(format!("it has {length}"))
            }
            Facet::Bound(bound) => explain_bound(self.kind, bound, &value),
            Facet::TotalDigits(_) | Facet::FractionDigits(_) => None,
        }
    }
}

/// Why `text`, which is not empty, is not in the lexical space of `kind`.
fn explain_form(kind: Kind, text: &str, context: &dyn Context) -> Option<String> {
    match kind {
        Kind::Name(name_kind) => explain_name(name_kind, text),
        Kind::Names(name_kind) => {
            let mut names = text.split(' ');
            let faulty = names.find(|name| !name_kind.allows(name, context))?;
            explain_name(name_kind, faulty)
        }
        Kind::QName => explain_qname(text),
        Kind::AnyUri => lexical::check_uri(text).err().map(str::to_owned),
        Kind::Calendar(calendar) => explain_moment(calendar, text),
        Kind::Decimal | Kind::Integer(..) | Kind::Float | Kind::Double => explain_number(text),
        Kind::Language if lexical::is_language(&text.replace(['_', ' '], "-")) => {
            Some("its parts must be joined with `-`".into())
        }
        Kind::Language => stray_character(text),
        Kind::Boolean if lexical::parse_boolean(&text.to_lowercase()).is_some() => {
            Some("it must be in lower case".into())
        }
        Kind::HexBinary if text.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            Some("it has an odd number of digits".into())
        }
        _ => None,
    }
}

fn explain_name(kind: NameKind, name: &str) -> Option<String> {
    let first = name.chars().next()?;
    if kind != NameKind::Token && !lexical::is_name_start(first) {
        return Some(format!("a name cannot start with {}", character(first)));
    }

    let allows_colon = matches!(kind, NameKind::Token | NameKind::Name);
    let is_forbidden = |&c: &char| !lexical::is_name_character(c) || (c == ':' && !allows_colon);
    if let Some(c) = name.chars().find(is_forbidden) {
        return Some(format!("a name cannot contain {}", character(c)));
    }

    (kind == NameKind::Entity).then(|| format!("the DTD declares no unparsed entity `{name}`"))
}

fn explain_qname(text: &str) -> Option<String> {
    if let Some((prefix, local)) = text.split_once(':')
        && lexical::is_ncname(prefix)
        && lexical::is_ncname(local)
    {
        return Some(format!("the prefix `{prefix}` is not declared"));
    }

    text.splitn(2, ':')
        .filter(|part| !lexical::is_ncname(part))
        .find_map(|part| explain_name(NameKind::NcName, part))
}

fn explain_number(text: &str) -> Option<String> {
    if text.contains(',') && lexical::parse_double(&text.replace(',', "")).is_some() {
        return Some("numbers have no commas, and the decimal mark is `.`".into());
    }

    stray_character(text)
}

/// Which field is out of range, if `text` has the form of any date or time.
pub(crate) fn why_not_a_moment(text: &str) -> Option<String> {
    let has_form =
        |&calendar: &Calendar| Moment::validate(text, calendar) != Err(MomentError::Form);
    explain_moment(Calendar::ALL.into_iter().find(has_form)?, text)
}

fn explain_moment(calendar: Calendar, text: &str) -> Option<String> {
    Some(match Moment::validate(text, calendar).err()? {
        MomentError::Form => stray_character(text)?,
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

/// A value outside a bound needs no explanation. One that cannot be compared with it does.
fn explain_bound(kind: Kind, bound: &Bound, value: &Value<'_>) -> Option<String> {
    let limit = &bound.limit;
    let limit_value = Value::parse(kind, limit, &Detached)?;
    if value.order(&limit_value).is_some() {
        return None;
    }

    let cause = match value {
        Value::Moment(_) => "only one of them has a time zone",
        Value::Duration(_) => "their units differ",
        _ => return None,
    };
    Some(format!(
        "it cannot be compared with {limit}, because {cause}"
    ))
}

fn explain_mismatch(regex: &Regex, text: &str) -> String {
    let Some(Mismatch { index, found }) = regex.first_mismatch(text) else {
        return "it ends too soon".into();
    };

    if [NO_SPACES, ONE_WORD].contains(&regex.source()) {
        it_contains(found)
    } else if index == 0 {
        format!("it cannot start with {}", character(found))
    } else {
        format!(
            "{} does not fit at character {}",
            character(found),
            index + 1
        )
    }
}

/// Names the first character that is not visible ASCII, such as a dash that looks like a hyphen.
fn stray_character(text: &str) -> Option<String> {
    text.chars()
        .find(|c| !c.is_ascii_graphic())
        .map(it_contains)
}

fn it_contains(c: char) -> String {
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
