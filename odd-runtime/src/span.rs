//! Places in files.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A place in a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Span {
    /// The path or URL, if the input has one.
    pub file: Option<Arc<str>>,
    /// The line, from 1; 0 when the span is a whole file or nowhere.
    pub line: u32,
    /// The column in characters, from 1.
    pub column: u32,
    /// How many characters are meant; 0 for a point.
    pub length: u32,
    extent: Extent,
}

/// The bytes and the end of a [`Span`], as far as they are known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Extent {
    /// The offsets of the first byte and of the one after the last.
    bytes: Option<(u32, u32)>,
    /// The line and column after the last character; 0 if that follows from the length.
    end_line: u32,
    end_column: u32,
}

impl Span {
    /// A stretch of `length` characters.
    pub fn new(file: Option<Arc<str>>, line: u32, column: u32, length: u32) -> Self {
        Self {
            file,
            line,
            column,
            length,
            extent: Extent::default(),
        }
    }

    /// The same place, with the offsets of its first byte and of the one after its last.
    #[must_use]
    pub fn with_bytes(mut self, bytes: Range<usize>) -> Self {
        let start = u32::try_from(bytes.start).ok();
        let end = u32::try_from(bytes.end).ok();
        self.extent.bytes = start.zip(end);
        self
    }

    /// The same place, with the line and column that follow its last character.
    #[must_use]
    pub fn with_end(mut self, line: u32, column: u32) -> Self {
        self.extent.end_line = line;
        self.extent.end_column = column;
        self
    }

    /// Its bytes in the file, if they are known.
    ///
    /// For a file in UTF-8 they are the file's own, byte order mark and carriage returns included. For
    /// another encoding they are those of the same text in UTF-8. Past 4 GB there are none.
    pub fn bytes(&self) -> Option<Range<usize>> {
        self.extent
            .bytes
            .map(|(start, end)| start as usize..end as usize)
    }

    /// The line and the column that follow its last character.
    pub fn end(&self) -> (u32, u32) {
        match self.extent.end_line {
            0 => (self.line, self.column.saturating_add(self.length)),
            line => (line, self.extent.end_column),
        }
    }

    /// A file as a whole.
    pub fn file(file: impl Into<Arc<str>>) -> Self {
        Self::new(Some(file.into()), 0, 0, 0)
    }
}

/// A [`Span`] that borrows its file, which saves a tree two atomic operations for each node.
#[derive(Clone, Copy)]
pub(crate) struct Mark<'a> {
    pub(crate) file: &'a Option<Arc<str>>,
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) length: u32,
}

impl<'a> From<&'a Span> for Mark<'a> {
    fn from(span: &'a Span) -> Self {
        Self {
            file: &span.file,
            line: span.line,
            column: span.column,
            length: span.length,
        }
    }
}

/// Writes `file:line:column`, leaving out what is not known.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (None, 0) => Ok(()),
            (Some(file), 0) => f.write_str(file),
            (None, line) => write!(f, "{line}:{}", self.column),
            (Some(file), line) => write!(f, "{file}:{line}:{}", self.column),
        }
    }
}
