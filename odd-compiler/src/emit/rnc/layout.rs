//! Lines and columns.
//!
//! A group is first tried on one line. If it passes the margin, or holds something that needs
//! several lines, the attempt is taken back, and the group is written again with its line breaks.

use unicode_width::UnicodeWidthStr;

use crate::forms::grammar::Str;
use crate::markup::snippet::Snippet;

/// Where lines are broken. A few closing marks may follow.
pub(super) const WIDTH: usize = 80;
/// What one level adds to the indentation.
pub(super) const INDENT: usize = 2;
/// Indentation stops growing here, or deep nesting would make the output quadratic.
const MAX_INDENT: usize = 60;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mode {
    /// Taking line breaks.
    #[default]
    Broken,
    /// Trying to stay on one line.
    Flat,
    /// That has failed, and nothing more is written until the attempt ends.
    Overflowed,
}

/// The text so far.
#[derive(Default)]
pub(super) struct Page {
    out: Snippet,
    column: usize,
    /// Where the last line starts, while it holds nothing but indentation.
    fresh_line: Option<usize>,
    mode: Mode,
}

/// The state to go back to.
pub(super) struct Attempt {
    length: usize,
    references: usize,
    column: usize,
    fresh_line: Option<usize>,
}

/// How many columns `text` takes.
pub(super) fn width(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.width()
    }
}

impl Page {
    pub(super) fn finish(self) -> Snippet {
        self.out
    }

    pub(super) fn column(&self) -> usize {
        self.column
    }

    /// Whether an attempt at one line is under way.
    pub(super) fn is_flat(&self) -> bool {
        self.mode != Mode::Broken
    }

    pub(super) fn has_overflowed(&self) -> bool {
        self.mode == Mode::Overflowed
    }

    pub(super) fn begin_attempt(&mut self) -> Attempt {
        self.mode = Mode::Flat;
        Attempt {
            length: self.out.text.len(),
            references: self.out.references.len(),
            column: self.column,
            fresh_line: self.fresh_line,
        }
    }

    /// Whether all stayed on one line. If not, it is taken back.
    pub(super) fn end_attempt(&mut self, attempt: Attempt) -> bool {
        let fits = std::mem::take(&mut self.mode) == Mode::Flat;
        if !fits {
            self.out.text.truncate(attempt.length);
            self.out.references.truncate(attempt.references);
            self.column = attempt.column;
            self.fresh_line = attempt.fresh_line;
        }
        fits
    }

    /// Moves the column past `text`, and tells whether to write it.
    fn admit(&mut self, text: &str) -> bool {
        self.column += width(text);
        self.fresh_line = None;
        if self.is_flat() && self.column > WIDTH {
            self.mode = Mode::Overflowed;
        }
        !self.has_overflowed()
    }

    /// Adds text that has no line break.
    pub(super) fn push(&mut self, text: &str) {
        if self.admit(text) {
            self.out.text.push_str(text);
        }
    }

    pub(super) fn push_all(&mut self, texts: &[&str]) {
        for text in texts {
            self.push(text);
        }
    }

    pub(super) fn push_reference(&mut self, name: &Str) {
        if self.admit(name) {
            self.out.push_reference(name);
        }
    }

    /// Tells whether what comes next may take several lines. Any attempt at one line fails.
    pub(super) fn need_lines(&mut self) -> bool {
        if self.is_flat() {
            self.mode = Mode::Overflowed;
        }
        !self.is_flat()
    }

    /// Goes on at column `indent` of an empty line.
    pub(super) fn line(&mut self, indent: usize) {
        if !self.need_lines() {
            return;
        }

        let text = &mut self.out.text;
        match self.fresh_line {
            Some(start) => text.truncate(start),
            None if text.is_empty() => {}
            None => text.push('\n'),
        }

        self.fresh_line = Some(text.len());
        self.column = indent.min(MAX_INDENT);
        text.extend(std::iter::repeat_n(' ', self.column));
    }

    /// As [`Self::line`], with one empty line before it.
    pub(super) fn blank_line(&mut self, indent: usize) {
        self.line(0);
        // Once the line no longer counts as fresh, it stays empty and another begins.
        if !self.is_flat() && !self.out.text.is_empty() && !self.out.text.ends_with("\n\n") {
            self.fresh_line = None;
        }
        self.line(indent);
    }

    /// A space while on one line, and otherwise a line break.
    pub(super) fn space(&mut self, indent: usize) {
        if self.is_flat() {
            self.push(" ");
        } else {
            self.line(indent);
        }
    }
}
