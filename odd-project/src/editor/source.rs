//! The text of one file at one moment, with its lines and its syntax tree.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::syntax::Tree;

/// The text of a file. An edit makes a new one, so what is worked out from it never goes stale.
pub struct Source {
    file: PathBuf,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
    tree: OnceLock<Tree>,
}

/// A place as editors count it. A line ends with LF, CR LF or CR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The line, from 0.
    pub line: u32,
    /// The column, from 0, in some [`Unit`].
    pub column: u32,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Bytes of UTF-8.
    Utf8,
    /// Code units of UTF-16.
    Utf16,
    /// Characters.
    Character,
}

impl Unit {
    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Character => 1,
        }
    }
}

impl Source {
    /// The file `file` with this text.
    pub fn new(file: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self {
            file: file.into(),
            text: text.into(),
            line_starts: OnceLock::new(),
            tree: OnceLock::new(),
        }
    }

    /// Its path or URL.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The position of a byte. One past the end counts as the end.
    pub fn position(&self, offset: usize, unit: Unit) -> Position {
        let offset = self.boundary(offset);
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;

        let before = &self.text[starts[line]..offset];
        let column = if unit == Unit::Utf8 || before.is_ascii() {
            before.len()
        } else {
            before.chars().map(|character| unit.width(character)).sum()
        };

        Position {
            line: line as u32,
            column: column as u32,
        }
    }

    /// The byte at a position. One past the end of a line, or of the text, counts as that end.
    pub fn offset(&self, position: Position, unit: Unit) -> usize {
        let Some(&start) = self.line_starts().get(position.line as usize) else {
            return self.text.len();
        };

        let mut column = 0;
        for (index, character) in self.text[start..].char_indices() {
            column += unit.width(character);
            if column > position.column as usize || matches!(character, '\n' | '\r') {
                return start + index;
            }
        }
        self.text.len()
    }

    /// The start of the character that holds a byte, or the end of the text.
    pub(super) fn boundary(&self, offset: usize) -> usize {
        let mut offset = offset.min(self.text.len());

        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        offset
    }

    /// Its syntax as XML, however ill-formed it is.
    pub(super) fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| Tree::parse(&self.text))
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let mut starts = vec![0];

            for (index, &byte) in bytes.iter().enumerate() {
                if byte == b'\n' || (byte == b'\r' && bytes.get(index + 1) != Some(&b'\n')) {
                    starts.push(index + 1);
                }
            }
            starts
        })
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.file).finish()
    }
}
