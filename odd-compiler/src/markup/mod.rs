//! Indented XML in which users' text stays text.

pub(crate) mod snippet;
pub(crate) mod steps;

use crate::forms::grammar::{Str, is_xml_char};
use snippet::Snippet;

/// Indentation stops growing here, or deep nesting would make the output quadratic.
const INDENT: &str = "                                                            ";

/// Names are given in parts, such as a prefix, a colon and a local name.
#[derive(Default)]
pub(crate) struct Markup {
    out: Snippet,
    depth: usize,
    /// Whether the last start tag lacks its `>`.
    is_in_tag: bool,
}

impl Markup {
    pub(crate) fn finish(self) -> Snippet {
        self.out
    }

    pub(crate) fn len(&self) -> usize {
        self.out.text.len()
    }

    pub(crate) fn raw(&mut self, markup: &str) {
        self.out.text.push_str(markup);
    }

    fn end_start_tag(&mut self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.raw(">");
        }
    }

    /// Goes on at the indentation of a new line.
    pub(crate) fn line(&mut self) {
        self.end_start_tag();
        if self.len() > 0 {
            self.raw("\n");
        }
        self.raw(&INDENT[..INDENT.len().min(2 * self.depth)]);
    }

    pub(crate) fn open(&mut self, name: &[&str]) {
        self.end_start_tag();
        self.raw("<");
        self.out.text.extend(name.iter().copied());
        (self.is_in_tag, self.depth) = (true, self.depth + 1);
    }

    pub(crate) fn attribute(&mut self, name: &[&str], value: &str) {
        self.raw(" ");
        self.out.text.extend(name.iter().copied());
        self.raw("=\"");
        self.escaped(value, true);
        self.raw("\"");
    }

    /// The `name` attribute of a reference.
    pub(crate) fn reference(&mut self, name: &Str) {
        self.raw(" name=\"");
        self.out.push_reference(name);
        self.raw("\"");
    }

    pub(crate) fn close(&mut self, name: &[&str]) {
        self.depth -= 1;
        self.end_tag(name);
    }

    pub(crate) fn close_on_own_line(&mut self, name: &[&str]) {
        self.depth -= 1;
        if !self.is_in_tag {
            self.line();
        }
        self.end_tag(name);
    }

    fn end_tag(&mut self, name: &[&str]) {
        if std::mem::take(&mut self.is_in_tag) {
            return self.raw("/>");
        }
        self.raw("</");
        self.out.text.extend(name.iter().copied());
        self.raw(">");
    }

    pub(crate) fn text(&mut self, text: &str) {
        if !text.is_empty() {
            self.end_start_tag();
            self.escaped(text, false);
        }
    }

    /// A comment; one of several lines is indented.
    pub(crate) fn comment(&mut self, text: &str) {
        self.end_start_tag();
        let text: String = text
            .chars()
            .map(|c| {
                if is_xml_char(c) {
                    c
                } else {
                    char::REPLACEMENT_CHARACTER
                }
            })
            .collect();
        // Two hyphens would end it, and a comment has no escapes.
        let text = text.replace("--", "- -").replace("--", "- -");
        if !text.contains('\n') {
            return self.out.text.extend(["<!-- ", &text, " -->"]);
        }
        self.raw("<!--");
        self.depth += 1;
        for line in text.lines().map(str::trim_ascii_end) {
            if line.is_empty() {
                self.raw("\n")
            } else {
                self.line()
            }
            self.raw(line);
        }
        self.depth -= 1;
        self.line();
        self.raw("-->");
    }

    fn escaped(&mut self, text: &str, is_value: bool) {
        let is_plain =
            |byte: u8| (byte >= b' ') & (byte != 0xEF) & !matches!(byte, b'&' | b'<' | b'>' | b'"');
        if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            return self.raw(text);
        }
        let mut written = 0;
        for (offset, c) in text.char_indices() {
            let escape = match c {
                '&' => "&amp;",
                '<' => "&lt;",
                '>' => "&gt;",
                '\r' => "&#xD;",
                '"' if is_value => "&quot;",
                '\n' if is_value => "&#xA;",
                '\t' if is_value => "&#x9;",
                _ if is_xml_char(c) => continue,
                _ => "\u{FFFD}",
            };
            self.out.text.extend([&text[written..offset], escape]);
            written = offset + c.len_utf8();
        }
        self.raw(&text[written..]);
    }
}
