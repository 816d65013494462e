//! Turns text that is already decoded into bytes for the readers, and saved bytes into such text.
//! Either way, the bytes that a span counts are those of the text.

use std::io::{Cursor, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use odd_runtime::xml::decode_text_as;

use crate::editor::Source;

/// How far into a file the readers look for the name of its encoding.
const HEAD_LENGTH: usize = 4096;

const UTF8: &[u8] = b"UTF-8";

/// Where a file names its encoding.
struct Declaration {
    /// From the keyword to the end of the name, with any quotes.
    whole: Range<usize>,
    name: Range<usize>,
}

struct SharedText(Arc<Source>);

impl AsRef<[u8]> for SharedText {
    fn as_ref(&self) -> &[u8] {
        self.0.text().as_bytes()
    }
}

/// The text in UTF-8, with any claim to another encoding overwritten in place.
pub(in crate::editor) fn served(source: Arc<Source>) -> Box<dyn Read + Send> {
    let bytes = source.text().as_bytes();
    let mut head = Vec::new();

    if let Some(Declaration { whole, name }) = declaration(bytes) {
        head.extend_from_slice(&bytes[..whole.start]);

        // An external entity must name an encoding, so the claim goes only if there is no room.
        if name.len() >= UTF8.len() {
            head.extend_from_slice(&bytes[whole.start..name.start]);
            head.extend_from_slice(UTF8);
            head.extend_from_slice(&bytes[name.end..whole.end]);
        }
        head.resize(whole.end, b' ');
    }

    let mut rest = Cursor::new(SharedText(source));
    rest.set_position(head.len() as u64);
    Box::new(Cursor::new(head).chain(rest))
}

/// Reads a file in whatever encoding it has.
pub(in crate::editor) fn read_source(file: &Path, mut input: impl Read) -> Option<Arc<Source>> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).ok()?;

    Some(Arc::new(Source::saved(file, decode(&bytes))))
}

fn decode(bytes: &[u8]) -> String {
    let name = declaration(bytes).and_then(|found| str::from_utf8(&bytes[found.name]).ok());
    let is_utf16 = matches!(bytes, [0xFE | 0xFF | 0, ..] | [_, 0, ..]);
    let is_utf8 = name.is_none_or(|name| name.as_bytes().eq_ignore_ascii_case(UTF8));

    if (is_utf16 || !is_utf8)
        && let Ok(text) = decode_text_as(bytes, name, "")
    {
        // Decoding has dropped the carriage returns, which spans count.
        let has = |line_end: &[u8]| memchr::memmem::find(bytes, line_end).is_some();
        let has_crlf = has(if is_utf16 { b"\r\0\n" } else { b"\r\n" });

        return if has_crlf {
            text.replace('\n', "\r\n")
        } else {
            text
        };
    }
    String::from_utf8_lossy(bytes).into_owned()
}

/// That of the XML declaration, or else of HTML's `meta`.
fn declaration(bytes: &[u8]) -> Option<Declaration> {
    let head = bytes[..bytes.len().min(HEAD_LENGTH)].to_ascii_lowercase();
    let start = if head.starts_with(b"\xEF\xBB\xBF") {
        3
    } else {
        0
    };

    if head[start..].starts_with(b"<?xml") && head.get(start + 5)?.is_ascii_whitespace() {
        return in_tag(&head, start, b"encoding");
    }

    let html = memchr::memmem::find(&head, b"<html")?;
    memchr::memmem::find_iter(&head[html..], b"<meta")
        .find_map(|meta| in_tag(&head, html + meta, b"charset"))
}

fn in_tag(head: &[u8], tag: usize, keyword: &[u8]) -> Option<Declaration> {
    let head = &head[..tag + memchr::memchr(b'>', &head[tag..])?];
    let skip = |from: usize, test: fn(&u8) -> bool| {
        from + head[from..].iter().take_while(|byte| test(byte)).count()
    };

    let start = tag + memchr::memmem::find(&head[tag..], keyword)?;
    let name_start = skip(start + keyword.len(), |byte| b"=\"' \t\r\n".contains(byte));
    let name_end = skip(name_start, |byte| {
        byte.is_ascii_alphanumeric() || b"-_.".contains(byte)
    });

    let has_quotes = head.get(name_end) == Some(&head[name_start - 1]);
    Some(Declaration {
        whole: start..name_end + usize::from(has_quotes),
        name: name_start..name_end,
    })
}
