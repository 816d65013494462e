//! Text that has been cleaned or decoded, and still knows where each character stood in its file.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use odd_runtime::Span;

/// The most bytes between two marks, which bounds the cost of finding a place.
const MARK_DISTANCE: usize = 256;

/// Whether `c` is a typographic space or an invisible character, which browsers and editors put in and take out.
pub(crate) fn is_altered_by_copying(c: char) -> bool {
    let is_invisible = matches!(
        c,
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{fe0e}' | '\u{fe0f}' | '\u{feff}'
    );
    is_invisible || c.is_whitespace() && !matches!(c, ' ' | '\n' | '\t')
}

/// A line and a column, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    line: u32,
    column: u32,
}

impl Place {
    pub(super) const START: Self = Self { line: 1, column: 1 };

    /// The place that follows `c`, if `c` stands here.
    pub(super) fn after(self, c: char) -> Self {
        match c {
            '\n' => Self {
                line: self.line.saturating_add(1),
                column: 1,
            },
            _ => Self {
                column: self.column.saturating_add(1),
                ..self
            },
        }
    }
}

/// Text under construction, with the place of every character.
#[derive(Debug, Default)]
pub(super) struct Text {
    file: Option<Arc<str>>,
    text: String,
    /// From each offset to the next, the text runs as it does in the file.
    marks: Vec<(usize, Place)>,
    /// Where the next character stands unless it says otherwise.
    expected: Option<Place>,
}

impl Text {
    pub(super) fn new(file: Option<Arc<str>>) -> Self {
        Self {
            file,
            ..Self::default()
        }
    }

    /// Adds a character. Typographic spaces become plain ones, and invisible characters are dropped.
    pub(super) fn push(&mut self, c: char, place: Place) {
        let c = match c {
            _ if !is_altered_by_copying(c) => c,
            _ if c.is_whitespace() => ' ',
            _ => return,
        };
        let is_far = self
            .marks
            .last()
            .is_none_or(|(offset, _)| self.text.len() - offset > MARK_DISTANCE);
        if is_far || self.expected != Some(place) {
            self.marks.push((self.text.len(), place));
        }
        self.text.push(c);
        self.expected = Some(place.after(c));
    }

    /// Adds text that stands for what is at `place`.
    pub(super) fn push_str(&mut self, text: &str, place: Place) {
        text.chars().for_each(|c| self.push(c, place));
    }

    /// Adds a piece of another text.
    pub(super) fn push_excerpt(&mut self, excerpt: &Excerpt) {
        excerpt.placed().for_each(|(c, place)| self.push(c, place));
    }

    pub(super) fn as_str(&self) -> &str {
        &self.text
    }

    pub(super) fn finish(self) -> Excerpt {
        Excerpt {
            range: 0..self.text.len(),
            whole: Arc::new(self),
        }
    }

    /// The index of the mark that `offset` falls under.
    fn mark_at(&self, offset: usize) -> usize {
        self.marks
            .partition_point(|(start, _)| *start <= offset)
            .saturating_sub(1)
    }

    fn place(&self, offset: usize) -> Place {
        let Some(&(start, place)) = self.marks.get(self.mark_at(offset)) else {
            return Place::START;
        };
        self.text[start..offset].chars().fold(place, Place::after)
    }
}

/// A piece of a [`Text`]. It is a `str` that has a span, and cloning it copies nothing.
#[derive(Clone)]
pub(super) struct Excerpt {
    whole: Arc<Text>,
    range: Range<usize>,
}

impl Excerpt {
    /// All of a file that is read as it is.
    pub(super) fn of_file(source: &str, file: Option<Arc<str>>) -> Self {
        let mut text = Text::new(file);
        source.chars().fold(Place::START, |place, c| {
            text.push(c, place);
            place.after(c)
        });
        text.finish()
    }

    /// An empty text for the same file, to rewrite this one into.
    pub(super) fn blank(&self) -> Text {
        Text::new(self.whole.file.clone())
    }

    /// A range of its bytes.
    pub(super) fn slice(&self, range: Range<usize>) -> Self {
        Self {
            whole: self.whole.clone(),
            range: self.range.start + range.start..self.range.start + range.end,
        }
    }

    /// The piece that `part` is, where `part` was cut from this excerpt's own `str`.
    pub(super) fn part(&self, part: &str) -> Self {
        match part.as_ptr().addr().checked_sub(self.as_ptr().addr()) {
            Some(start) if start + part.len() <= self.len() => {
                self.slice(start..start + part.len())
            }
            _ => self.slice(0..0),
        }
    }

    pub(super) fn trimmed(&self) -> Self {
        self.part(self.trim())
    }

    /// Everything from the start of this excerpt to the end of a later one of the same text.
    pub(super) fn through(&self, last: &Self) -> Self {
        Self {
            whole: self.whole.clone(),
            range: self.range.start..last.range.end.max(self.range.end),
        }
    }

    /// What stands between this excerpt and a later one of the same text.
    pub(super) fn gap(&self, next: &Self) -> &str {
        self.whole
            .text
            .get(self.range.end..next.range.start)
            .unwrap_or_default()
    }

    pub(super) fn place(&self) -> Place {
        self.whole.place(self.range.start)
    }

    /// Each character with its place.
    pub(super) fn placed(&self) -> impl Iterator<Item = (char, Place)> {
        let mut marks = self
            .whole
            .marks
            .iter()
            .skip(self.whole.mark_at(self.range.start) + 1)
            .peekable();
        let mut next = self.place();
        self.char_indices().map(move |(offset, c)| {
            let place = marks
                .next_if(|(start, _)| *start == self.range.start + offset)
                .map_or(next, |mark| mark.1);
            next = place.after(c);
            (c, place)
        })
    }

    /// The span of its first line.
    pub(super) fn span(&self) -> Span {
        let Place { line, column } = self.place();
        let length = self
            .chars()
            .take(MARK_DISTANCE)
            .take_while(|&c| c != '\n')
            .count();
        Span::new(self.whole.file.clone(), line, column, length as u32)
    }
}

impl Deref for Excerpt {
    type Target = str;

    fn deref(&self) -> &str {
        &self.whole.text[self.range.clone()]
    }
}

impl fmt::Debug for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

/// Takes spans back to the file, from a parser that saw only one excerpt and counted from 1:1.
pub(super) struct Relocation {
    file: Option<Arc<str>>,
    /// By line and column of the excerpt.
    places: Vec<Vec<Place>>,
}

impl Relocation {
    pub(super) fn new(excerpt: &Excerpt) -> Self {
        let mut places = vec![Vec::new()];
        for (c, place) in excerpt.placed() {
            places
                .last_mut()
                .expect("there is a first line")
                .push(place);
            if c == '\n' {
                places.push(Vec::new());
            }
        }
        places.retain(|line| !line.is_empty());
        Self {
            file: excerpt.whole.file.clone(),
            places,
        }
    }

    pub(super) fn apply(&self, span: &Span) -> Span {
        let line = self
            .places
            .get(span.line.saturating_sub(1) as usize)
            .or(self.places.last());
        let place = line.and_then(|line| {
            line.get(span.column.saturating_sub(1) as usize)
                .or(line.last())
        });
        let Place { line, column } = place.copied().unwrap_or(Place::START);
        Span::new(self.file.clone(), line, column, span.length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_count_characters_and_survive_cleaning() {
        let text = Excerpt::of_file("語源\u{200b}\u{a0}x\n  y", None);
        assert_eq!(&*text, "語源 x\n  y");
        let at = |needle: &str| {
            text.slice(text.find(needle).unwrap()..text.len())
                .span()
                .to_string()
        };
        assert_eq!([at("x"), at("y")], ["1:5", "2:3"]);
    }

    #[test]
    fn spans_of_an_excerpt_are_taken_back_to_the_file() {
        let text = Excerpt::of_file("one\ntwo a\n b", None);
        let relocation = Relocation::new(&text.slice(8..text.len()));
        assert_eq!(
            relocation.apply(&Span::new(None, 1, 1, 1)).to_string(),
            "2:5"
        );
        assert_eq!(
            relocation.apply(&Span::new(None, 2, 2, 1)).to_string(),
            "3:2"
        );
    }
}
