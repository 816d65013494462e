//! Rustdoc. A schema's prose comes out as inert text: it makes no link, markup or doctest.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use unicode_width::UnicodeWidthStr;

/// Where paragraphs are wrapped.
const WIDTH: usize = 100;

/// One doc comment.
#[derive(Clone, Default)]
pub(super) struct Doc {
    /// Each starts with the space that follows `///`, unless it is empty.
    lines: Vec<String>,
}

/// Whether rustc or clippy would object to `c` in a comment.
fn is_unprintable(c: char) -> bool {
    let is_invisible = matches!(c, '\u{200B}' | '\u{AD}' | '\u{2060}');
    let changes_direction = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    c.is_control() || is_invisible || changes_direction
}

/// `text` without unprintable characters. Those that are white space become spaces.
fn printable(text: &str) -> String {
    let mut printable = String::with_capacity(text.len());
    for c in text.chars() {
        if !is_unprintable(c) {
            printable.push(c);
        } else if c.is_whitespace() {
            printable.push(' ');
        }
    }
    printable
}

/// Markdown that shows `text` as it is, apart from web addresses, which become links.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());

    for word in printable(text).split(' ').filter(|word| !word.is_empty()) {
        if !escaped.is_empty() {
            escaped.push(' ');
        }

        // An address runs from its scheme to the end of the word, less any punctuation there.
        let schemes = ["http://", "https://"];
        let start = schemes.iter().filter_map(|scheme| word.find(scheme)).min();
        let (before, rest) = word.split_at(start.unwrap_or(word.len()));
        let address = rest.trim_end_matches(['.', ',', ';', ':', ')', '"', '\'']);

        push_escaped(&mut escaped, before);
        if !address.is_empty() {
            push_address(&mut escaped, address);
        }
        push_escaped(&mut escaped, &rest[address.len()..]);
    }

    escaped
}

/// A link, or a code span for an address that cannot be one.
fn push_address(escaped: &mut String, address: &str) {
    let breaks_link = |c: char| !c.is_ascii_graphic() || "<>\"`\\".contains(c);
    if address.contains(breaks_link) || address.ends_with("//") {
        *escaped += &code(address);
    } else {
        escaped.extend(["<", address, ">"]);
    }
}

fn push_escaped(escaped: &mut String, word: &str) {
    // Any word may come to start a line, where these would start a list or underline a heading.
    let marker = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_marker = matches!(marker, "." | ")") && marker.len() < word.len();

    for (at, c) in word.char_indices() {
        match c {
            // rustdoc takes even escaped brackets for a link that was meant.
            '[' => escaped.push_str("&#91;"),
            ']' => escaped.push_str("&#93;"),
            '`' => escaped.push_str("&#96;"),
            '\\' | '*' | '_' | '<' | '>' | '#' | '|' | '~' | '&' => escaped.extend(['\\', c]),
            '-' | '+' | '=' | ':' if at == 0 => escaped.extend(['\\', c]),
            '.' | ')' if is_marker => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
}

/// A code span, which is never broken across lines.
pub(super) fn code(text: &str) -> String {
    let text = printable(text).replace(' ', "\u{a0}");
    if text.is_empty() {
        "`\"\"`".into()
    } else if text.contains('`') {
        let fence = fence(&text, 2);
        format!("{fence}\u{a0}{text}\u{a0}{fence}")
    } else {
        format!("`{text}`")
    }
}

/// More back-ticks than `text` has in a row.
fn fence(text: &str, at_least: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(at_least.max(longest_run + 1))
}

impl Doc {
    /// One paragraph of Markdown.
    pub(super) fn of(markdown: &str) -> Self {
        let mut doc = Self::default();
        doc.paragraph(markdown);
        doc
    }

    fn start_block(&mut self) {
        if !self.lines.is_empty() {
            self.lines.push(String::new());
        }
    }

    /// Adds a paragraph of Markdown, and wraps it.
    pub(super) fn paragraph(&mut self, markdown: &str) {
        self.start_block();

        // The line counts as full, so that the first word starts a new one.
        let mut width = WIDTH;
        for word in markdown.split(' ').filter(|word| !word.is_empty()) {
            let word_width = if word.is_ascii() {
                word.len()
            } else {
                word.width()
            };

            // A line that starts with back-ticks could open a code block.
            let is_first = self.lines.last().is_none_or(String::is_empty);
            let may_start_line = is_first || !word.starts_with("```");
            if width + word_width >= WIDTH && may_start_line {
                self.lines.push(String::new());
                width = 0;
            }

            if let Some(line) = self.lines.last_mut() {
                line.extend([" ", word]);
            }
            width += word_width + 1;
        }
    }

    /// A paragraph of `items` after a label, unless there are none.
    pub(super) fn list(&mut self, label: &str, items: impl IntoIterator<Item = String>) {
        let items: Vec<_> = items.into_iter().collect();
        if !items.is_empty() {
            self.paragraph(&format!("{label} {}.", items.join(", ")));
        }
    }

    /// As [`Self::list`], with each item on a line of its own, so that a new one moves no other.
    pub(super) fn column(&mut self, label: &str, items: impl IntoIterator<Item = String>) {
        let items: Vec<_> = items.into_iter().collect();
        if !items.is_empty() {
            let text = format!("{label} {}.", items.join(",\n"));
            self.lines(text.lines().map(str::to_owned));
        }
    }

    /// Lines of Markdown that are not wrapped, such as a table.
    pub(super) fn lines(&mut self, lines: impl IntoIterator<Item = String>) {
        self.start_block();
        self.lines
            .extend(lines.into_iter().map(|line| format!(" {line}")));
    }

    /// A block of code. Rust becomes a doctest, so a schema's text must never be given as that.
    pub(super) fn block(&mut self, language: &str, text: &str) {
        let mut lines: Vec<_> = text
            .lines()
            .map(|line| printable(line).trim_end().to_owned())
            .collect();

        let fence = fence(&lines.join("\n"), 3);
        lines.insert(0, format!("{fence}{language}"));
        lines.push(fence);
        self.lines(lines);
    }

    /// Appends it as `///` comments, without any character that could end one early.
    pub(super) fn write_comment(&self, text: &mut String) {
        for line in &self.lines {
            text.push_str("///");
            text.extend(line.trim_end_matches(' ').split(is_unprintable));
            text.push('\n');
        }
    }

    /// As the text of a Markdown file.
    pub(super) fn markdown(&self) -> String {
        let mut text = String::new();
        for line in &self.lines {
            text.extend([line.strip_prefix(' ').unwrap_or(line), "\n"]);
        }
        text
    }

    /// As the documentation of the module that it stands in.
    pub(super) fn inner(&self) -> TokenStream {
        let lines = &self.lines;
        quote!(#(#![doc = #lines])*)
    }
}

impl ToTokens for Doc {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let lines = &self.lines;
        tokens.extend(quote!(#(#[doc = #lines])*));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prose_makes_no_markup() {
        assert_eq!(
            escape("*/ <b>\n    1. [x] ```"),
            r"\*/ \<b\> 1\. &#91;x&#93; &#96;&#96;&#96;"
        );
        assert_eq!(
            escape("(see https://a.org/b_c)."),
            "(see <https://a.org/b_c>)."
        );
    }

    #[test]
    fn a_block_cannot_be_closed_from_inside() {
        let mut doc = Doc::default();
        doc.block("xml", "```\npanic!()");
        assert_eq!(doc.lines, [" ````xml", " ```", " panic!()", " ````"]);
    }
}
