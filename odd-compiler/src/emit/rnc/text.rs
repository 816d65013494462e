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
            self.page
                .push_all(&[quote, &escaped(&rest[..length], true), quote]);
            rest = &rest[length..];
            if rest.is_empty() {
                return;
            }
            self.page.push(" ~ ");
        }
    }

    /// A literal that, if it is long, is cut after its spaces and line breaks and joined by `~`.
    pub(super) fn long_literal(&mut self, text: &str) {
        let indent = self.page.column();
        if self.page.is_flat() || text.is_empty() {
            return self.literal(text);
        }
        let room = WIDTH.saturating_sub(indent + r#"~ """#.len()).max(MIN_ROOM);
        for (index, piece) in text
            .split_inclusive('\n')
            .flat_map(|line| pieces(line, room))
            .enumerate()
        {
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
        let margin = indent + marker.len() + 1;
        for line in text
            .split('\n')
            .flat_map(|line| line.trim_end_matches('\r').split('\r'))
            .map(str::trim_ascii_end)
        {
            let room = if margin + width(line) > TOLERATED_WIDTH {
                WIDTH.saturating_sub(margin).max(MIN_ROOM)
            } else {
                usize::MAX
            };
            if line.is_empty() {
                self.page.push(marker);
                self.page.line(indent);
            }
            for piece in pieces(line, room) {
                self.page
                    .push_all(&[marker, " ", &escaped(piece.trim_ascii_end(), false)]);
                self.page.line(indent);
            }
        }
    }
}

/// Cuts `text` after spaces into pieces of at most `room` columns, where its words allow.
fn pieces(mut text: &str, room: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (mut length, mut used, mut has_word) = (0, 0, false);
        for word in text.split_inclusive(' ') {
            let visible = word.trim_ascii_end();
            if has_word && !visible.is_empty() && used + width(visible) > room {
                break;
            }
            (length, used, has_word) = (
                length + word.len(),
                used + width(word),
                has_word || !visible.is_empty(),
            );
        }
        let piece;
        (piece, text) = text.split_at(length);
        (!piece.is_empty()).then_some(piece)
    })
}

/// Escapes what would end a line or start an escape. Escapes are read in comments too.
fn escaped(text: &str, is_literal: bool) -> Cow<'_, str> {
    let is_unsafe = |offset: usize, c: char| match c {
        ' '..='[' | ']'..='~' => false,
        '\\' => text[offset + 1..]
            .strip_prefix('x')
            .is_some_and(|rest| rest.trim_start_matches('x').starts_with('{')),
        '\t' => is_literal,
        _ => c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{FEFF}') || !is_xml_char(c),
    };
    if !text.char_indices().any(|(offset, c)| is_unsafe(offset, c)) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for (offset, c) in text.char_indices() {
        match c {
            _ if !is_xml_char(c) => safe.push(char::REPLACEMENT_CHARACTER),
            _ if is_unsafe(offset, c) => {
                write!(safe, "\\x{{{:X}}}", u32::from(c)).expect("a string takes any text")
            }
            _ => safe.push(c),
        }
    }
    Cow::Owned(safe)
}
