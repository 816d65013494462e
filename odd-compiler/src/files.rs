//! What all readers of files share: decoded text, its way back to the bytes, and one error.

use std::io;
use std::sync::Arc;

use odd_runtime::{Diagnostic, Span};

/// The byte order mark of UTF-8.
pub(crate) const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// The extensions of the images that browsers show.
pub(crate) const IMAGE_EXTENSIONS: [&str; 8] =
    ["png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "bmp"];

/// Whether the name of `file` ends in a dot and one of `extensions`, in any case.
pub(crate) fn has_extension(file: &str, extensions: &[&str]) -> bool {
    let extension = file.rsplit_once('.').map_or("", |(_, extension)| extension);
    extensions
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

/// A decoded file that is not XML.
#[derive(Clone, Debug)]
pub(crate) struct TextFile {
    pub(crate) location: Arc<str>,
    /// It has no byte order mark, and every line ends in `\n`.
    pub(crate) text: String,
    pub(crate) offsets: ByteOffsets,
}

impl TextFile {
    /// The file at `location`, whose `bytes` were decoded to `text`.
    pub(crate) fn new(location: &str, bytes: &[u8], text: String) -> Self {
        Self {
            location: location.into(),
            text,
            offsets: ByteOffsets::of_file(bytes),
        }
    }
}

/// Turns offsets in decoded text into those that [`Span::bytes`] promises, which also count the
/// byte order mark of UTF-8 and the carriage returns that decoding drops.
#[derive(Clone, Debug, Default)]
pub(crate) struct ByteOffsets {
    /// For each line of the text, how many bytes of the file before it are not in the text. The
    /// last entry also holds for all later lines.
    skipped: Arc<[usize]>,
}

impl ByteOffsets {
    fn of_file(bytes: &[u8]) -> Self {
        let mark = if bytes.starts_with(UTF8_BOM) {
            UTF8_BOM.len()
        } else {
            0
        };
        if !bytes.contains(&b'\r') {
            return Self {
                skipped: [mark].into(),
            };
        }

        // In every encoding but UTF-16, a byte that looks like a line end is one.
        let pairs = bytes.as_chunks::<2>().0.iter().copied();
        match bytes {
            [0xFF, 0xFE, ..] | [_, 0, ..] => Self::of_units(0, pairs.map(u16::from_le_bytes)),
            [0xFE, 0xFF, ..] | [0, ..] => Self::of_units(0, pairs.map(u16::from_be_bytes)),
            _ => Self::of_units(mark, bytes.iter().copied().map(u16::from)),
        }
    }

    /// Counts the CRLFs among the code units of a file, whose text starts at the byte `start`.
    fn of_units(start: usize, units: impl Iterator<Item = u16>) -> Self {
        const CR: u16 = b'\r' as u16;
        const LF: u16 = b'\n' as u16;

        let mut total = start;
        let mut skipped = vec![total];
        let mut units = units.peekable();
        while let Some(unit) = units.next() {
            if unit == CR && units.next_if_eq(&LF).is_some() {
                total += 1;
            }
            if unit == CR || unit == LF {
                skipped.push(total);
            }
        }

        Self {
            skipped: skipped.into(),
        }
    }

    /// The offset in the file of the text's byte `offset`, which follows `line_ends` line ends.
    pub(crate) fn in_file(&self, offset: usize, line_ends: u32) -> usize {
        let skipped = self.skipped.get(line_ends as usize).or(self.skipped.last());
        offset + skipped.copied().unwrap_or(0)
    }
}

/// The error for a file that is named at `from` and cannot be read.
pub(crate) fn unreadable(location: &str, from: &Span, error: &io::Error) -> Diagnostic {
    let message = format!("cannot read `{location}`: {error}");
    Diagnostic::error("unreadable-file", from.clone(), message)
}
