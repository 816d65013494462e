//! Users' text as literals and comments, in which it stays text.

use std::borrow::Cow;
use std::fmt::Write;

use super::Writer;
use super::layout::{WIDTH, width};
use crate::forms::grammar::is_xml_char;

/// Prose that its author broke into lines is left alone up to this column.
const TOLERATED_WIDTH: usize = 100;
/// However deep the indentation, text gets this many columns.
const MIN_ROOM: usize = 40;

impl Writer<'_> {
    /// A literal on one line.
    pub(super) fn literal(&mut self, text: &str) {
        let mut rest = text;
        loop {
            // An escaped quote would still end the literal, so text with both kinds is cut in two.
            let (quote, length) = match (rest.find('"'), rest.find('\'')) {
                (Some(double), Some(single)) if double < single => ("'", single),
                (Some(double), Some(_)) => ("\"", double),
                (Some(_), None) => ("'", rest.len()),
                (None, _) => ("\"", rest.len()),
            };
            let piece = escaped(&rest[..length], true);
            self.page.push_all(&[quote, &piece, quote]);

            rest = &rest[length..];
            if rest.is_empty() {
                return;
            }
            self.page.push(" ~ ");
        }
    }

    /// A literal that, if it is long, is cut after its spaces and line breaks and joined by `~`.
    pub(super) fn long_literal(&mut self, text: &str) {
        if self.page.is_flat() || text.is_empty() {
            return self.literal(text);
        }

        let indent = self.page.column();
        let room = WIDTH.saturating_sub(indent + r#"~ """#.len()).max(MIN_ROOM);
        let lines = text.split_inclusive('\n');
        for (index, piece) in lines.flat_map(|line| pieces(line, room)).enumerate() {
            if index > 0 {
                self.page.line(indent);
                self.page.push("~ ");
            }
            self.literal(piece);
        }
    }

    /// Lines that each start with `marker`, and then a new line.
    pub(super) fn prose(&mut self, marker: &str, text: &str) {
        let indent = self.page.column();
        if !self.page.need_lines() {
            return;
        }

        // A line ends with LF, CR LF or CR.
        let lines = text
            .split('\n')
            .flat_map(|line| line.trim_end_matches('\r').split('\r'))
            .map(str::trim_ascii_end);
        let margin = indent + marker.len() + 1;

        for line in lines {
            if line.is_empty() {
                self.page.push(marker);
                self.page.line(indent);
            }

            let room = if margin + width(line) > TOLERATED_WIDTH {
                WIDTH.saturating_sub(margin).max(MIN_ROOM)
            } else {
                usize::MAX
            };
            for piece in pieces(line, room) {
                let piece = escaped(piece.trim_ascii_end(), false);
                self.page.push_all(&[marker, " ", &piece]);
                self.page.line(indent);
            }
        }
    }
}

/// Cuts `text` after spaces into pieces of at most `room` columns, where its words allow.
fn pieces(mut text: &str, room: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (piece, rest) = text.split_at(fitting_length(text, room));
        text = rest;
        (!piece.is_empty()).then_some(piece)
    })
}

/// How many bytes of `text` fit in `room` columns. The first word always does, and so do spaces.
fn fitting_length(text: &str, room: usize) -> usize {
    let mut length = 0;
    let mut columns = 0;
    let mut has_word = false;

    for word in text.split_inclusive(' ') {
        let visible = word.trim_ascii_end();
        if has_word && !visible.is_empty() && columns + width(visible) > room {
            break;
        }
        length += word.len();
        columns += width(word);
        has_word |= !visible.is_empty();
    }

    length
}

/// Escapes what would end a line or start an escape. Escapes are read in comments too.
fn escaped(text: &str, is_literal: bool) -> Cow<'_, str> {
    let is_unsafe = |offset: usize, c: char| match c {
        // Printable ASCII but for the backslash.
        ' '..='[' | ']'..='~' => false,
        '\\' => continues_escape(&text[offset + 1..]),
        '\t' => is_literal,
        _ => c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{FEFF}') || !is_xml_char(c),
    };
    if !text.char_indices().any(|(offset, c)| is_unsafe(offset, c)) {
        return Cow::Borrowed(text);
    }

    let mut safe = String::with_capacity(text.len());
    for (offset, c) in text.char_indices() {
        if !is_xml_char(c) {
            safe.push(char::REPLACEMENT_CHARACTER);
        } else if is_unsafe(offset, c) {
            write!(safe, "\\x{{{:X}}}", u32::from(c)).expect("a string takes any text");
        } else {
            safe.push(c);
        }
    }
    Cow::Owned(safe)
}

/// Whether a backslash before `rest` starts an escape: one or more `x`, and then `{`.
fn continues_escape(rest: &str) -> bool {
    rest.starts_with('x') && rest.trim_start_matches('x').starts_with('{')
}
