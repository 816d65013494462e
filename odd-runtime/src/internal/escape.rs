//! Writes text into XML or HTML so that a parser reads it back unchanged.

/// Where the text is to stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// In the content of an element.
    Text,
    /// In an attribute value between double quotes.
    Attribute,
    /// As [`Place::Attribute`], with `>` escaped too, as it is customary in schemas.
    SchemaAttribute,
    /// In HTML, as content or as an attribute value. Its parser keeps white space in both.
    Html,
}

impl Place {
    /// An XML parser turns a literal carriage return into a line feed, and literal white space in
    /// an attribute value into a space (XML 2.11 and 3.3.3), so those are escaped too.
    #[inline]
    fn must_escape(self, byte: u8) -> bool {
        match self {
            Self::Text => matches!(byte, b'&' | b'<' | b'>' | b'\r'),
            Self::Attribute => matches!(byte, b'&' | b'<' | b'"' | b'\t' | b'\n' | b'\r'),
            Self::SchemaAttribute => byte == b'>' || Self::Attribute.must_escape(byte),
            Self::Html => matches!(byte, b'&' | b'<' | b'>' | b'"'),
        }
    }
}

/// Appends `text` to `markup`, escaped as `place` requires.
///
/// Characters that XML cannot hold at all are for the caller to refuse or replace.
#[inline]
pub fn escape(markup: &mut String, text: &str, place: Place) {
    let mut rest = text;

    while let Some(at) = rest.bytes().position(|byte| place.must_escape(byte)) {
        markup.push_str(&rest[..at]);
        markup.push_str(match rest.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\t' => "&#9;",
            b'\n' => "&#10;",
            _ => "&#13;",
        });
        rest = &rest[at + 1..];
    }

    markup.push_str(rest);
}
