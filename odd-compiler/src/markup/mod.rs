//! Writes indented XML in which users' text stays text. The emitters of XML all go through it.

pub(crate) mod snippet;
pub(crate) mod steps;

use odd_runtime::internal::escape::{Place, escape};

use crate::forms::grammar::{Str, is_xml_char};
use snippet::Snippet;

/// The first line of a file.
pub(crate) const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// Indentation stops growing here, or deep nesting would make the output quadratic.
const INDENT: &str = "                                                            ";

/// The first byte of U+FFFE and U+FFFF in UTF-8. Apart from control characters, these are the only
/// ones that a string can hold and XML cannot.
const NONCHARACTER_LEAD: u8 = 0xEF;

/// XML being written. Names are given in parts, such as a prefix, a colon and a local name.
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

    /// Adds text that is markup already.
    pub(crate) fn raw(&mut self, markup: &str) {
        self.out.text.push_str(markup);
    }

    /// Adds content that is markup already.
    pub(crate) fn verbatim(&mut self, markup: &str) {
        self.end_start_tag();
        self.raw(markup);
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

    /// Begins a start tag, which takes attributes until something else is written.
    pub(crate) fn open(&mut self, name: &[&str]) {
        self.end_start_tag();
        self.raw("<");
        self.out.text.extend(name.iter().copied());
        self.is_in_tag = true;
        self.depth += 1;
    }

    pub(crate) fn attribute(&mut self, name: &[&str], value: &str) {
        self.raw(" ");
        self.out.text.extend(name.iter().copied());
        self.raw("=\"");
        self.escaped(value, Place::SchemaAttribute);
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
            self.escaped(text, Place::Text);
        }
    }

    /// A comment; one of several lines is indented.
    pub(crate) fn comment(&mut self, text: &str) {
        self.end_start_tag();

        // Two hyphens would end it, and a comment has no escapes. The second round is for runs of
        // three or more.
        let text = xml_chars(text).replace("--", "- -").replace("--", "- -");
        if !text.contains('\n') {
            self.out.text.extend(["<!-- ", &text, " -->"]);
            return;
        }

        self.raw("<!--");
        self.depth += 1;
        for line in text.lines().map(str::trim_ascii_end) {
            if line.is_empty() {
                self.raw("\n");
            } else {
                self.line();
                self.raw(line);
            }
        }
        self.depth -= 1;
        self.line();
        self.raw("-->");
    }

    fn escaped(&mut self, text: &str, place: Place) {
        // Most text needs nothing. The test has no branches, so that it is vectorized.
        let is_plain = |byte: u8| {
            let is_markup = matches!(byte, b'&' | b'<' | b'>' | b'"');
            (byte >= b' ') & (byte != NONCHARACTER_LEAD) & !is_markup
        };
        if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            return self.raw(text);
        }

        for (index, piece) in text.split(|c| !is_xml_char(c)).enumerate() {
            if index > 0 {
                self.out.text.push(char::REPLACEMENT_CHARACTER);
            }
            escape(&mut self.out.text, piece, place);
        }
    }
}

/// `text` with U+FFFD for each character that XML cannot hold.
fn xml_chars(text: &str) -> String {
    text.replace(|c| !is_xml_char(c), "\u{FFFD}")
}
