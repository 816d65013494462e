//! Writes text so that a parser reads it back unchanged.

/// Appends character data.
pub(super) fn escape_text(xml: &mut String, text: &str) {
    escape(xml, text, |byte| matches!(byte, b'&' | b'<' | b'>' | b'\r'));
}

/// Appends a value that stands in double quotes.
pub(super) fn escape_attribute(xml: &mut String, value: &str) {
    escape(xml, value, |byte| {
        matches!(byte, b'&' | b'<' | b'"' | b'\t' | b'\n' | b'\r')
    });
}

fn escape(xml: &mut String, mut rest: &str, is_special: impl Fn(u8) -> bool) {
    while let Some(at) = rest.bytes().position(&is_special) {
        xml.push_str(&rest[..at]);
        xml.push_str(match rest.as_bytes()[at] {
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
    xml.push_str(rest);
}
