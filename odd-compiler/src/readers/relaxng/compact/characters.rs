//! The characters of compact syntax. An escape `\x{...}` is replaced before
//! anything else is read (A.2.4), so the lexer never sees one.

use std::borrow::Cow;

use odd_runtime::{Diagnostic, Span};

use super::input::{Input, Position};
use super::parser::syntax_error;
use crate::forms::grammar::is_xml_char;

/// A line end as typed. Unlike `\x{A}`, it cannot stand in a literal with single quotes.
pub(super) const LINE_END: char = '\0';

/// A character, and how many bytes spell it.
#[derive(Clone, Copy)]
struct Spelled {
    c: char,
    length: usize,
}

/// A cursor over the characters of an [`Input`].
pub(super) struct Characters<'t> {
    text: &'t str,
    input: &'t Input<'t>,
    pub(super) at: Position,
}

impl<'t> Characters<'t> {
    /// Fails on a bad escape, or a character that XML cannot carry, so that nothing later has to.
    pub(super) fn new(input: &'t Input<'t>) -> Result<Self, Diagnostic> {
        let mut characters = Self {
            text: input.text,
            input,
            at: input.first_position(),
        };
        let Some((offset, message)) = first_bad_character(input.text) else {
            return Ok(characters);
        };

        while characters.at.offset < offset {
            characters.next();
        }
        Err(syntax_error(characters.span_of_one(characters.at), message))
    }

    /// The span of the text from `from` to the cursor.
    pub(super) fn span_since(&self, from: Position) -> Span {
        self.input.span(from, self.at)
    }

    /// The span of the one character that is written at `at`.
    pub(super) fn span_of_one(&self, at: Position) -> Span {
        let next = self.text[at.offset..].chars().next();
        self.input.span(at, next.map_or(at, |c| at.after(c)))
    }

    /// Where the length of a token's span ends: for one of several lines, after one character.
    pub(super) fn shown_end(&self, from: Position, to: Position) -> Position {
        match self.text[from.offset..].chars().next() {
            Some(first) if from.line != to.line => from.after(first),
            _ => to,
        }
    }

    #[inline]
    fn decode(&self) -> Option<Spelled> {
        let rest = &self.text[self.at.offset..];
        let (c, length) = match rest.chars().next()? {
            '\r' if rest.starts_with("\r\n") => (LINE_END, 2),
            '\n' | '\r' => (LINE_END, 1),
            '\\' => match escape(rest) {
                Some(Ok(escaped)) => return Some(escaped),
                _ => ('\\', 1),
            },
            c => (c, c.len_utf8()),
        };
        Some(Spelled { c, length })
    }

    #[inline]
    pub(super) fn peek(&self) -> Option<char> {
        self.decode().map(|next| next.c)
    }

    #[inline]
    pub(super) fn next_if(&mut self, wanted: impl FnOnce(char) -> bool) -> Option<char> {
        let Spelled { c, length } = self.decode().filter(|next| wanted(next.c))?;

        let at = &mut self.at;
        at.offset += length;
        if c == LINE_END {
            at.line = at.line.saturating_add(1);
            at.column = 1;
            at.respelled = at.respelled.wrapping_add(1);
        } else if length == c.len_utf8() {
            at.column = at.column.saturating_add(1);
        } else {
            // An escape is ASCII, so each of its bytes is a column.
            let columns = u32::try_from(length).unwrap_or(u32::MAX);
            at.column = at.column.saturating_add(columns);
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

    /// The text between two positions, with its escapes replaced.
    pub(super) fn between(&self, from: Position, to: Position) -> Cow<'t, str> {
        if from.respelled == to.respelled {
            return Cow::Borrowed(&self.text[from.offset..to.offset]);
        }

        let mut again = Self {
            text: &self.text[..to.offset],
            input: self.input,
            at: from,
        };
        std::iter::from_fn(|| again.next())
            .map(|c| if c == LINE_END { '\n' } else { c })
            .collect()
    }
}

/// The offset of the first bad escape or forbidden character, and what is wrong with it.
fn first_bad_character(text: &str) -> Option<(usize, String)> {
    for (offset, c) in text.char_indices() {
        if c == '\\'
            && let Some(Err(message)) = escape(&text[offset..])
        {
            return Some((offset, message));
        }
        if !is_xml_char(c) {
            let message = format!("the character U+{:04X} is not allowed", u32::from(c));
            return Some((offset, message));
        }
    }
    None
}

/// The escape that `text` starts with, or what is wrong with it. `None` if it starts with none.
fn escape(text: &str) -> Option<Result<Spelled, String>> {
    let inside = text
        .strip_prefix("\\x")?
        .trim_start_matches('x')
        .strip_prefix('{')?;

    let digits = inside.bytes().take_while(u8::is_ascii_hexdigit).count();
    let Some(rest) = inside[digits..].strip_prefix('}').filter(|_| digits > 0) else {
        let message = "`\\x{` must be followed by hexadecimal digits and `}`; \
                       for a backslash, write `\\x{5C}`";
        return Some(Err(message.into()));
    };

    let length = text.len() - rest.len();
    let code = u32::from_str_radix(&inside[..digits], 16).ok();
    Some(match code.and_then(char::from_u32) {
        Some(c) if is_xml_char(c) => Ok(Spelled { c, length }),
        _ => Err(format!(
            "`{}` is not a character that XML allows",
            &text[..length]
        )),
    })
}
