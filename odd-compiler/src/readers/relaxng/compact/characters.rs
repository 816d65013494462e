//! The characters of compact syntax: `\x{...}` is replaced before anything else is read (A.2.4).

use std::borrow::Cow;

use odd_runtime::{Diagnostic, Span};

use super::parser::fault;
use crate::forms::grammar::is_xml_char;

/// A line end as typed. Unlike `\x{A}`, it cannot stand in a literal with single quotes.
pub(super) const LINE_END: char = '\0';

/// A place in the text.
#[derive(Clone, Copy)]
pub(super) struct Position {
    offset: usize,
    pub(super) line: u32,
    pub(super) column: u32,
    /// How many characters before it are not spelled as themselves.
    respelled: u32,
}

pub(super) struct Characters<'t> {
    text: &'t str,
    start: &'t Span,
    pub(super) at: Position,
}

impl<'t> Characters<'t> {
    /// Fails on a bad escape, or a character that XML cannot carry, so that nothing later has to.
    pub(super) fn new(text: &'t str, start: &'t Span) -> Result<Self, Diagnostic> {
        let at = Position {
            offset: 0,
            line: start.line.max(1),
            column: start.column.max(1),
            respelled: 0,
        };
        let mut characters = Self { text, start, at };
        let Some((offset, message)) = text.char_indices().find_map(|(offset, c)| match c {
            '\\' => escape(&text[offset..])?
                .err()
                .map(|message| (offset, message)),
            _ => (!is_xml_char(c)).then(|| {
                (
                    offset,
                    format!("the character U+{:04X} is not allowed", u32::from(c)),
                )
            }),
        }) else {
            return Ok(characters);
        };
        while characters.at.offset < offset {
            characters.next();
        }
        Err(fault(characters.span(characters.at, 1), message))
    }

    pub(super) fn span(&self, from: Position, length: u32) -> Span {
        Span::new(self.start.file.clone(), from.line, from.column, length)
    }

    /// The next character, and how many bytes spell it.
    #[inline]
    fn decode(&self) -> Option<(char, usize)> {
        let rest = &self.text[self.at.offset..];
        Some(match rest.chars().next()? {
            '\r' if rest.starts_with("\r\n") => (LINE_END, 2),
            '\n' | '\r' => (LINE_END, 1),
            '\\' => escape(rest).and_then(Result::ok).unwrap_or(('\\', 1)),
            c => (c, c.len_utf8()),
        })
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<char> {
        self.decode().map(|(c, _)| c)
    }

    #[inline]
    pub(super) fn next_if(&mut self, wanted: impl FnOnce(char) -> bool) -> Option<char> {
        let (c, length) = self.decode().filter(|&(c, _)| wanted(c))?;
        let at = &mut self.at;
        at.offset += length;
        if c == LINE_END {
            (at.line, at.column) = (at.line.saturating_add(1), 1);
            at.respelled = at.respelled.wrapping_add(1);
        } else if length == c.len_utf8() {
            at.column = at.column.saturating_add(1);
        } else {
            at.column = at
                .column
                .saturating_add(u32::try_from(length).unwrap_or(u32::MAX));
            at.respelled = at.respelled.wrapping_add(1);
        }
        Some(c)
    }

    pub(super) fn next(&mut self) -> Option<char> {
        self.next_if(|_| true)
    }

    /// Passes over `expected` if all of it comes next.
    pub(super) fn eat(&mut self, expected: &[char]) -> bool {
        let before = self.at;
        let found = expected
            .iter()
            .all(|&expected| self.next_if(|c| c == expected).is_some());
        if !found {
            self.at = before;
        }
        found
    }

    pub(super) fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        while self.next_if(&wanted).is_some() {}
    }

    pub(super) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Cow<'t, str> {
        let from = self.at;
        self.skip_while(wanted);
        self.between(from, self.at)
    }

    /// What the text between two places means.
    pub(super) fn between(&self, from: Position, to: Position) -> Cow<'t, str> {
        if from.respelled == to.respelled {
            return Cow::Borrowed(&self.text[from.offset..to.offset]);
        }
        let mut again = Self {
            text: &self.text[..to.offset],
            start: self.start,
            at: from,
        };
        std::iter::from_fn(|| again.next())
            .map(|c| if c == LINE_END { '\n' } else { c })
            .collect()
    }
}

/// The escape at the start of `text` and its length, if it starts with one.
fn escape(text: &str) -> Option<Result<(char, usize), String>> {
    let inside = text
        .strip_prefix("\\x")?
        .trim_start_matches('x')
        .strip_prefix('{')?;
    let digits = inside.bytes().take_while(u8::is_ascii_hexdigit).count();
    if digits == 0 || !inside[digits..].starts_with('}') {
        return Some(Err(
            "`\\x{` must be followed by hexadecimal digits and `}`; for a backslash, write `\\x{5C}`".into()
        ));
    }
    let c = u32::from_str_radix(&inside[..digits], 16)
        .ok()
        .and_then(char::from_u32)
        .filter(|&c| is_xml_char(c));
    let length = text.len() - inside.len() + digits + 1;
    Some(
        c.map(|c| (c, length))
            .ok_or_else(|| format!("`{}` is not a character that XML allows", &text[..length])),
    )
}
