//! Turns the strings of JSON into those of XPath, which cannot hold every character.

use crate::error::{Error, Result};
use crate::eval::Machine;
use crate::functions::options::Options;
use crate::value::{Item, Seq};

/// The escapes of one letter, with the characters that they stand for.
const SHORT_ESCAPES: [(char, char); 6] = [
    ('\\', '\\'),
    ('b', '\u{8}'),
    ('f', '\u{C}'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
];
/// The length of `\u0000`.
const LONG_ESCAPE: usize = 6;

/// What becomes of the characters that XML does not allow.
pub(super) enum Strings<'a> {
    /// They become U+FFFD.
    Replaced,
    /// They are written as escapes, and so are control characters and the backslash.
    Escaped,
    /// This function is given their escapes.
    Fallback(Item<'a>),
}

impl<'a> Strings<'a> {
    /// Reads the options `escape` and `fallback`.
    pub(super) fn new(machine: &mut Machine<'a>, options: &Options<'a>) -> Result<Self> {
        let escapes = options.boolean(machine, "escape")? == Some(true);

        match options.get("fallback").map(|value| &**value) {
            None if escapes => Ok(Self::Escaped),
            None => Ok(Self::Replaced),
            Some(_) if escapes => {
                Err(options.invalid("FOJS0005", "fallback", "left out if `escape` is true"))
            }
            Some([function]) if function.arity() == Some(1) => Ok(Self::Fallback(function.clone())),
            Some(_) => Err(options.invalid("XPTY0004", "fallback", "a function of arity 1")),
        }
    }

    /// The value of a string that the reader has found.
    pub(super) fn decode(&self, machine: &mut Machine<'a>, mut rest: &str) -> Result<String> {
        let mut decoded = String::with_capacity(rest.len());

        while let Some((code, length)) = first_code_point(rest) {
            let (written, after) = rest.split_at(length);
            rest = after;

            let is_special = |c: char| c.is_control() || c == '\\';
            match (char::from_u32(code).filter(|c| is_in_xml(*c)), self) {
                (Some(c), Self::Escaped) if is_special(c) => decoded += &escape(code),
                (Some(c), _) => decoded.push(c),
                (None, Self::Replaced) => decoded.push(char::REPLACEMENT_CHARACTER),
                (None, Self::Escaped) => decoded += &escape(code),
                (None, Self::Fallback(function)) if written.starts_with('\\') => {
                    decoded += &fall_back(machine, function, written.to_owned())?;
                }
                (None, Self::Fallback(function)) => {
                    decoded += &fall_back(machine, function, escape(code))?;
                }
            }
        }
        Ok(decoded)
    }
}

fn fall_back<'a>(machine: &mut Machine<'a>, function: &Item<'a>, escape: String) -> Result<String> {
    let result = machine.call_item(function, vec![Seq::One(Item::string(escape))])?;

    match &*machine.atomize(result)? {
        [item] if item.is_text() => {
            let text = item.text();
            machine.spend(text.len())?;
            Ok(text.to_string())
        }
        _ => Err(Error::wrong_type("the `fallback` must give one string")),
    }
}

fn is_in_xml(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

fn escape(code: u32) -> String {
    match SHORT_ESCAPES.iter().find(|(_, c)| u32::from(*c) == code) {
        Some((letter, _)) => format!("\\{letter}"),
        None => format!("\\u{code:04X}"),
    }
}

/// The code point that `text` starts with, and how many bytes it is written in.
fn first_code_point(text: &str) -> Option<(u32, usize)> {
    if let Some(unit) = code_unit(text) {
        let pair = code_unit(&text[LONG_ESCAPE..]).map(|next| char::decode_utf16([unit, next]));
        return match pair.and_then(|mut characters| characters.next()?.ok()) {
            Some(c) if c.len_utf16() == 2 => Some((c.into(), 2 * LONG_ESCAPE)),
            _ => Some((unit.into(), LONG_ESCAPE)),
        };
    }

    let mut characters = text.chars();
    let first = characters.next()?;
    if first != '\\' {
        return Some((first.into(), first.len_utf8()));
    }

    // A quote and a slash stand for themselves.
    let letter = characters.next()?;
    let known = SHORT_ESCAPES.iter().find(|(known, _)| *known == letter);
    Some((known.map_or(letter, |(_, c)| *c).into(), 2))
}

/// The value of the `\u` escape that `text` starts with.
fn code_unit(text: &str) -> Option<u16> {
    let digits = text.strip_prefix("\\u")?.get(..4)?;
    u16::from_str_radix(digits, 16).ok()
}
