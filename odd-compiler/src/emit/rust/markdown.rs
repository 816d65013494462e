//! Rustdoc. A schema's prose comes out as inert text: it makes no link, markup or doctest.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 100;

/// The lines of one doc comment.
#[derive(Clone, Default)]
pub(super) struct Doc(Vec<String>);

/// Whether rustc or clippy would object to `c` in a comment.
fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200B}' | '\u{AD}' | '\u{2060}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn printable(text: &str) -> String {
    text.chars()
        .filter_map(|c| {
            if !is_unprintable(c) {
                Some(c)
            } else {
                c.is_whitespace().then_some(' ')
            }
        })
        .collect()
}

/// Markdown that shows `text` as it is, apart from web addresses, which become links.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for word in printable(text).split(' ').filter(|word| !word.is_empty()) {
        if !escaped.is_empty() {
            escaped.push(' ');
        }
        let start = ["http://", "https://"]
            .iter()
            .filter_map(|scheme| word.find(scheme))
            .min()
            .unwrap_or(word.len());
        let (before, rest) = word.split_at(start);
        let address = rest.trim_end_matches(['.', ',', ';', ':', ')', '"', '\'']);
        push_escaped(&mut escaped, before);
        if address.contains(|c: char| !c.is_ascii_graphic() || "<>\"`\\".contains(c))
            || address.ends_with("//")
        {
            escaped += &code(address);
        } else if !address.is_empty() {
            escaped.extend(["<", address, ">"]);
        }
        push_escaped(&mut escaped, &rest[address.len()..]);
    }
    escaped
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
    match text.contains('`') {
        false if text.is_empty() => "`\"\"`".into(),
        false => format!("`{text}`"),
        true => format!("{0}\u{a0}{text}\u{a0}{0}", fence(&text, 2)),
    }
}

/// More back-ticks than `text` has in a row.
fn fence(text: &str, at_least: usize) -> String {
    "`".repeat(
        text.split(|c| c != '`')
            .map(|run| run.len() + 1)
            .fold(at_least, usize::max),
    )
}

impl Doc {
    /// One paragraph of Markdown.
    pub(super) fn of(markdown: &str) -> Self {
        let mut doc = Self::default();
        doc.paragraph(markdown);
        doc
    }

    fn start_block(&mut self) {
        if !self.0.is_empty() {
            self.0.push(String::new());
        }
    }

    pub(super) fn paragraph(&mut self, markdown: &str) {
        self.start_block();
        let mut width = WIDTH;
        for word in markdown.split(' ').filter(|word| !word.is_empty()) {
            let word_width = if word.is_ascii() {
                word.len()
            } else {
                word.width()
            };
            // A line that starts with back-ticks could open a code block.
            if width + word_width >= WIDTH
                && (!word.starts_with("```") || self.0.last().is_none_or(String::is_empty))
            {
                self.0.push(String::new());
                width = 0;
            }
            self.0
                .last_mut()
                .into_iter()
                .for_each(|line| line.extend([" ", word]));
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

    /// Lines of Markdown that are not wrapped, such as a table.
    pub(super) fn lines(&mut self, lines: impl IntoIterator<Item = String>) {
        self.start_block();
        self.0
            .extend(lines.into_iter().map(|line| format!(" {line}")));
    }

    /// A block of code in a language that is not Rust.
    pub(super) fn block(&mut self, language: &str, text: &str) {
        let lines: Vec<_> = text
            .lines()
            .map(|line| printable(line).trim_end().to_owned())
            .collect();
        let fence = fence(&lines.join("\n"), 3);
        self.lines(
            [format!("{fence}{language}")]
                .into_iter()
                .chain(lines)
                .chain([fence]),
        );
    }

    /// As the documentation of the module that it stands in.
    pub(super) fn inner(&self) -> TokenStream {
        let lines = &self.0;
        quote!(#(#![doc = #lines])*)
    }
}

impl ToTokens for Doc {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let lines = &self.0;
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
        assert_eq!(doc.0, [" ````xml", " ```", " panic!()", " ````"]);
    }
}
