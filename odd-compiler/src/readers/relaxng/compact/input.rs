//! The text that is read as compact syntax, and the spans of its parts.

use odd_runtime::Span;

use crate::files::{ByteOffsets, TextFile};

/// Compact syntax, and where it stands in its file.
pub(in crate::readers::relaxng) struct Input<'t> {
    pub(super) text: &'t str,
    /// The place of the first character.
    start: Span,
    bytes: KnownBytes<'t>,
}

/// The part of the text whose offsets in the file are known.
enum KnownBytes<'t> {
    All(&'t ByteOffsets),
    /// The first line, which starts at this offset.
    FirstLine(usize),
    Nothing,
}

/// A point between two characters of the text.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub(super) offset: usize,
    pub(super) line: u32,
    pub(super) column: u32,
    /// How many characters before it are not spelled as themselves: escapes and line ends.
    pub(super) respelled: u32,
}

impl Position {
    /// The position after `c`, if that is written here as itself and is no line end.
    pub(super) fn after(self, c: char) -> Self {
        Self {
            offset: self.offset + c.len_utf8(),
            column: self.column.saturating_add(1),
            ..self
        }
    }
}

impl<'t> Input<'t> {
    pub(in crate::readers::relaxng) fn of_file(file: &'t TextFile) -> Self {
        Self {
            text: &file.text,
            start: Span::file(file.location.clone()),
            bytes: KnownBytes::All(&file.offsets),
        }
    }

    /// Text from inside XML, where references and line ends may be spelled otherwise than they
    /// are read. The span of a text node, `start`, covers its first line up to any reference. So
    /// that line is known to be written as it is if the two are equally long.
    pub(in crate::readers::relaxng) fn embedded(text: &'t str, start: &Span) -> Self {
        let line = text.lines().next().unwrap_or_default();
        // For text that starts with `&quot;` or `&apos;`, the span is that of the reference.
        let may_be_reference = line.starts_with(['"', '\'']) && line.len() == "&quot;".len();
        let is_whole_line = start.length as usize == line.chars().count() && !may_be_reference;

        let bytes = match start.bytes() {
            Some(bytes) if is_whole_line && bytes.len() == line.len() => {
                KnownBytes::FirstLine(bytes.start)
            }
            _ => KnownBytes::Nothing,
        };
        Self {
            text,
            start: start.clone(),
            bytes,
        }
    }

    /// The location of its file, if it has one.
    pub(in crate::readers::relaxng) fn location(&self) -> Option<&str> {
        self.start.file.as_deref()
    }

    pub(super) fn first_position(&self) -> Position {
        Position {
            offset: 0,
            line: self.start.line.max(1),
            column: self.start.column.max(1),
            respelled: 0,
        }
    }

    /// The span of the text between two positions. Its length is 1 if it takes several lines.
    pub(super) fn span(&self, from: Position, to: Position) -> Span {
        let length = if from.line == to.line {
            to.column - from.column
        } else {
            1
        };
        let span = Span::new(self.start.file.clone(), from.line, from.column, length)
            .with_end(to.line, to.column);

        match (self.offset_in_file(from), self.offset_in_file(to)) {
            (Some(start), Some(end)) => span.with_bytes(start..end),
            _ => span,
        }
    }

    fn offset_in_file(&self, at: Position) -> Option<usize> {
        let line_ends = at.line - self.first_position().line;
        match self.bytes {
            KnownBytes::All(offsets) => Some(offsets.in_file(at.offset, line_ends)),
            KnownBytes::FirstLine(start) if line_ends == 0 => Some(start + at.offset),
            KnownBytes::FirstLine(_) | KnownBytes::Nothing => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::lexer::lex;
    use super::*;

    /// What the spans of the tokens of `text` cut out of `file`, where its text node is `shown`.
    fn slices<'f>(file: &'f str, shown: &str, text: &str) -> Vec<Option<&'f str>> {
        let offset = file.find(shown).unwrap();
        let length = shown.chars().count() as u32;
        let start = Span::new(None, 2, 1, length).with_bytes(offset..offset + shown.len());

        let input = Input::embedded(text, &start);
        let (mut lexemes, _) = lex(&input).unwrap();
        lexemes.pop();

        let spans = lexemes
            .iter()
            .map(|lexeme| input.span(lexeme.from, lexeme.to));
        spans.map(|span| Some(&file[span.bytes()?])).collect()
    }

    #[test]
    fn embedded_text_has_bytes_only_where_they_are_sure() {
        assert_eq!(
            slices("<c>\r\né,\r\nb</c>", "é,", "é,\nb"),
            [Some("é"), Some(","), None]
        );
        assert_eq!(slices("<c>\né &amp; b</c>", "é ", "é & b"), [None; 3]);
        assert_eq!(
            slices("<c>\n&quot;abcd&quot;</c>", "&quot;", "\"abcd\""),
            [None]
        );
    }
}
