//! The attributes of a start tag, which are read anew whenever they are asked for.

use std::borrow::Cow;
use std::ops::Range;

use odd_runtime::internal::chars::is_space;

use super::local_name_of;
use super::tokens::{Token, name_end, skip, skip_space};

/// An attribute or a namespace declaration, as far as it has been typed.
#[derive(Clone, Debug)]
pub(crate) struct Attribute<'a> {
    text: &'a str,
    pub(crate) name_range: Range<usize>,
    /// Inside the quotes. `None` until the first quote is typed.
    pub(crate) value_range: Option<Range<usize>>,
    /// From the name to the closing quote, or to whatever comes last.
    pub(crate) range: Range<usize>,
}

impl<'a> Attribute<'a> {
    /// The name with its prefix.
    pub(crate) fn name(&self) -> &'a str {
        &self.text[self.name_range.clone()]
    }

    pub(crate) fn local_name(&self) -> &'a str {
        local_name_of(self.name())
    }

    /// The quote that opens its value, or else the usual one.
    pub(crate) fn quote(&self) -> char {
        let opening = self.value_range.as_ref().map(|value| value.start - 1);
        opening.map_or('"', |at| char::from(self.text.as_bytes()[at]))
    }

    /// The value as [`unescape`] gives it, or the empty string.
    pub(crate) fn value(&self) -> Cow<'a, str> {
        unescape(&self.text[self.value_range.clone().unwrap_or_default()])
    }

    pub(crate) fn has_closing_quote(&self) -> bool {
        let value = self.value_range.as_ref();
        value.is_some_and(|value| value.end < self.range.end)
    }

    /// The prefix, if this is a namespace declaration. That of the default namespace is empty.
    #[inline]
    pub(crate) fn declared_prefix(&self) -> Option<&'a str> {
        match self.name().strip_prefix("xmlns")? {
            "" => Some(""),
            rest => rest.strip_prefix(':'),
        }
    }
}

/// Reads attributes up to `>`, `/>` or `<`, and passes over what is none.
pub(super) struct Attributes<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Attributes<'a> {
    pub(super) fn of(text: &'a str, tag: &Token) -> Self {
        Self::starting_at(text, tag.name_end as usize)
    }

    pub(super) fn starting_at(text: &'a str, offset: usize) -> Self {
        Self { text, offset }
    }

    /// How far it has read.
    pub(super) fn offset(&self) -> usize {
        self.offset
    }

    /// Reads what follows a name, and returns the place of the value.
    #[inline(always)]
    fn value(&mut self) -> Option<Range<usize>> {
        let bytes = self.text.as_bytes();
        let equals = skip_space(self.text, self.offset);
        if bytes.get(equals) != Some(&b'=') {
            return None;
        }
        self.offset = equals + 1;

        let opening = skip_space(self.text, self.offset);
        let quote = *bytes.get(opening).filter(|byte| b"\"'".contains(byte))?;
        let start = opening + 1;

        // No value holds `<`.
        let stop = skip(bytes, start, |byte| byte != quote && byte != b'<');
        let value = &self.text[start..stop];

        let length = if bytes.get(stop) != Some(&quote) {
            open_value(value).len()
        } else if let Some(own) = before_next_attribute(value, &bytes[stop + 1..]) {
            open_value(own).len()
        } else {
            self.offset = stop + 1;
            return Some(start..stop);
        };
        self.offset = start + length;
        Some(start..self.offset)
    }
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Attribute<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let start = skip_space(self.text, self.offset);
            self.offset = start;
            if let [] | [b'>' | b'<', ..] | [b'/', b'>', ..] = self.text.as_bytes()[start..] {
                return None;
            }

            let end = name_end(self.text, start);
            if end == start {
                self.offset = self.text.ceil_char_boundary(start + 1);
                continue;
            }

            self.offset = end;
            let value_range = self.value();
            return Some(Attribute {
                text: self.text,
                name_range: start..end,
                value_range,
                range: start..self.offset,
            });
        }
    }
}

/// A value that lacks its closing quote ends with its tag or its line.
fn open_value(rest: &str) -> &str {
    let Some(end) = rest.find(['>', '\n', '\r']) else {
        return rest;
    };
    match rest[..end].strip_suffix('/') {
        Some(value) if rest[end..].starts_with('>') => value,
        _ => &rest[..end],
    }
}

/// In `a="x b="y"`, the quote that seems to close the first value opens the second. Returns `x`.
fn before_next_attribute<'a>(value: &'a str, after_quote: &[u8]) -> Option<&'a str> {
    let with_name = value.strip_suffix('=')?;
    if let [] | [b'>' | b'<' | b' ' | b'\t' | b'\n' | b'\r', ..] | [b'/', b'>', ..] = after_quote {
        return None;
    }
    Some(with_name.rsplit_once(is_space)?.0)
}

/// Replaces character references and the five predefined entities. Other references stay.
pub(crate) fn unescape(raw: &str) -> Cow<'_, str> {
    let Some(first) = memchr::memchr(b'&', raw.as_bytes()) else {
        return Cow::Borrowed(raw);
    };

    let mut text = raw[..first].to_owned();
    for part in raw[first + 1..].split('&') {
        if let Some((name, after)) = part.split_once(';')
            && let Some(character) = referenced_character(name)
        {
            text.push(character);
            text.push_str(after);
        } else {
            text.push('&');
            text.push_str(part);
        }
    }
    Cow::Owned(text)
}

/// Whether it refers to an entity that a DTD must declare.
pub(crate) fn has_entity_reference(raw: &str) -> bool {
    memchr::memchr_iter(b'&', raw.as_bytes()).any(|ampersand| {
        let end = name_end(raw, ampersand + 1);
        let name = &raw[ampersand + 1..end];
        !name.is_empty() && raw[end..].starts_with(';') && referenced_character(name).is_none()
    })
}

fn referenced_character(name: &str) -> Option<char> {
    let number = match name {
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "amp" => return Some('&'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => name.strip_prefix('#')?.parse(),
        },
    };
    char::from_u32(number.ok()?)
}
