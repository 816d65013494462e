//! The text of one file at one moment, with its lines and its syntax tree.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use odd_runtime::Span;

use super::head::{Head, Kind};
use super::references::{Reference, references};
use super::syntax::Tree;

/// A column is counted from the start of its line, or of its block of so many bytes. A whole file
/// may be one line.
const BLOCK: usize = 512;

/// The text of a file. An edit makes a new one, so what is worked out from it never goes stale.
pub struct Source {
    file: PathBuf,
    text: String,
    /// Where the first line starts: after a byte order mark that editors hide.
    start: usize,
    line_starts: OnceLock<Vec<usize>>,
    /// For each [`Unit`], how many come before each block.
    units_before_blocks: [OnceLock<Vec<usize>>; 3],
    kind: OnceLock<Kind>,
    head: OnceLock<Head>,
    references: OnceLock<Vec<Reference>>,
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

    /// How many there are in the characters that start among `bytes`.
    fn count(self, bytes: &[u8]) -> usize {
        let count = |test: fn(&&u8) -> bool| bytes.iter().filter(test).count();
        let characters = || count(|byte| !matches!(byte, 0x80..0xC0));

        match self {
            Self::Utf8 => bytes.len(),
            Self::Utf16 => characters() + count(|byte| **byte >= 0xF0),
            Self::Character => characters(),
        }
    }
}

impl Source {
    /// The file `file` with this text.
    pub fn new(file: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self {
            file: file.into(),
            text: text.into(),
            start: 0,
            line_starts: OnceLock::new(),
            units_before_blocks: Default::default(),
            kind: OnceLock::new(),
            head: OnceLock::new(),
            references: OnceLock::new(),
            tree: OnceLock::new(),
        }
    }

    /// A file that is not open.
    pub(super) fn saved(file: &Path, text: String) -> Self {
        Self {
            start: text.len() - text.strip_prefix('\u{FEFF}').unwrap_or(&text).len(),
            ..Self::new(file, text)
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
        let offset = self.boundary(offset).max(self.start);
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;

        let start = starts[line];
        let column = if offset - start < BLOCK {
            unit.count(&self.text.as_bytes()[start..offset])
        } else {
            self.units_before(offset, unit) - self.units_before(start, unit)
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
        self.text.floor_char_boundary(offset)
    }

    /// The span of some of its bytes.
    pub(super) fn span(&self, range: Range<usize>) -> Span {
        let start = self.position(range.start, Unit::Character);
        let length = Unit::Character.count(self.text.as_bytes().get(range.clone()).unwrap_or(&[]));
        let file = self.file.to_string_lossy().into();

        Span::new(Some(file), start.line + 1, start.column + 1, length as u32).with_bytes(range)
    }

    pub(super) fn kind(&self) -> Kind {
        *self.kind.get_or_init(|| Kind::of(self))
    }

    pub(super) fn head(&self) -> &Head {
        self.head.get_or_init(|| Head::read(&self.text))
    }

    pub(super) fn references(&self) -> &[Reference] {
        self.references.get_or_init(|| references(self))
    }

    /// Its syntax as XML, however ill-formed it is.
    pub(super) fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| Tree::parse(&self.text))
    }

    fn units_before(&self, offset: usize, unit: Unit) -> usize {
        let bytes = self.text.as_bytes();
        let before_blocks = self.units_before_blocks[unit as usize].get_or_init(|| {
            let mut totals = vec![0];

            for (index, block) in bytes.chunks(BLOCK).enumerate() {
                totals.push(totals[index] + unit.count(block));
            }
            totals
        });

        let block = offset / BLOCK;
        before_blocks[block] + unit.count(&bytes[block * BLOCK..offset])
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let mut starts = vec![self.start];

            for index in memchr::memchr2_iter(b'\n', b'\r', bytes) {
                if !bytes[index..].starts_with(b"\r\n") {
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
