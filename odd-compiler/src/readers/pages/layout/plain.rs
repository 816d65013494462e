//! The cells of text copied from a browser, of tables drawn with bars, and of Markdown.

use odd_runtime::Diagnostic;

use super::code::{self, ANCHOR, XmlScanner};
use super::{BODY_DEPTH, Cell, Role, markdown, split_name, unreadable};
use crate::readers::pages::labels::Label;
use crate::readers::pages::text::Excerpt;

/// The signs that browsers and Markdown put before the items of a list.
const BULLETS: &str = "-*+:•◦▪‣·□☆○●■";

pub(super) fn cells(text: &Excerpt) -> Result<Vec<Cell>, Diagnostic> {
    let text = unwrapped(&markdown::strip(text));
    unreadable::refuse(&text)?;

    let mut scanner = Scanner {
        text: &text,
        at: 0,
        in_table: false,
        has_headings: false,
        xml: XmlScanner::default(),
        cells: Vec::new(),
    };
    while scanner.at < text.len() {
        scanner.line();
    }
    Ok(scanner.cells)
}

/// `text` without the fences that someone has put around whole pages.
fn unwrapped(text: &Excerpt) -> Excerpt {
    let mut result = text.blank();
    let mut lines = text.split_inclusive('\n');

    while let Some(first) = lines.next() {
        let Some((opening, _)) = markdown::fence(first) else {
            result.push_excerpt(&text.part(first));
            continue;
        };

        let mut block = vec![first];
        for line in lines.by_ref() {
            block.push(line);
            if markdown::closes(line, opening) {
                break;
            }
        }

        if holds_page(text, &block) {
            block.remove(0);
            block.pop_if(|line| markdown::closes(line, opening));
        }
        for line in block {
            result.push_excerpt(&text.part(line));
        }
    }

    result.finish()
}

/// Whether the lines of a fenced `block` of `text` have the row of a module, and are no example.
fn holds_page(text: &Excerpt, block: &[&str]) -> bool {
    let is_module_row =
        |line: &&str| Label::Module.starts(line.trim_start_matches(['|', '-', ' ']));
    if !block.iter().any(is_module_row) {
        return false;
    }

    let Some((first, last)) = block.get(1).zip(block.last()) else {
        return true;
    };
    let code = text.part(first).through(&text.part(last));
    XmlScanner::default()
        .element_end(code.trim_start(), 0)
        .is_none()
}

/// Reads the cells of a text, line by line.
struct Scanner<'a> {
    text: &'a Excerpt,
    /// The offset at which reading goes on.
    at: usize,
    /// Whether bars separate cells. The rows of such a table run over many lines.
    in_table: bool,
    has_headings: bool,
    xml: XmlScanner,
    cells: Vec<Cell>,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'a str {
        self.rest().split_inclusive('\n').next().unwrap_or_default()
    }

    fn push(&mut self, text: &str, role: Role, depth: Option<u8>) {
        let text = self.text.part(text.trim());
        if !text.is_empty() {
            self.cells.push(Cell { text, role, depth });
        }
    }

    /// Reads a line, and any further lines that a block of code in it takes.
    fn line(&mut self) {
        let line = self.rest_of_line();
        if let Some((opening, information)) = markdown::fence(line) {
            self.at += line.len();
            self.fenced(opening, information);
            return;
        }
        if let Some((level, title)) = heading(line) {
            self.at += line.len();
            self.in_table = false;
            self.has_headings = true;
            self.push(title, Role::Heading, Some(level));
            return;
        }

        let has_barred_label = Label::row(line)
            .is_some_and(|found| found.rest.trim_start_matches([' ', ':']).starts_with('|'));
        self.in_table |= line.starts_with('|') || has_barred_label;

        let is_rule_or_blank = line.trim().chars().all(|c| "|-:=+_ ".contains(c));
        if is_rule_or_blank {
            self.at += line.len();
            return;
        }
        while self.at < self.text.len() && self.cell() {}
    }

    /// Reads the block that the fence `opening` has begun, and its closing fence.
    fn fenced(&mut self, opening: &str, information: &str) {
        let start = self.at;
        while self.at < self.text.len() && !markdown::closes(self.rest_of_line(), opening) {
            self.at += self.rest_of_line().len();
        }

        let block = self.text.slice(start..self.at);
        self.cells.extend(Cell::of_code_block(&block, information));
        self.at += self.rest_of_line().len();
    }

    /// Reads a cell, and tells whether the line goes on.
    fn cell(&mut self) -> bool {
        let in_table = self.in_table;
        let is_separator = |c: char| matches!(c, '\t' | ANCHOR) || c == '|' && in_table;
        let start = self
            .rest()
            .trim_start_matches(|c| c == ' ' || is_separator(c));
        let (rest, role) = without_bullets(start);
        self.at = self.text.len() - rest.len();

        if self.code(self.at) || self.label_with_code(role) {
            return true;
        }

        let end = rest
            .find(|c| c == '\n' || is_separator(c))
            .unwrap_or(rest.len());
        let text = &rest[..end];
        // A table inside a cell leaves the rule under its heading there.
        let is_rule = in_table && text.trim().trim_matches(':') == "---";
        if !is_rule {
            self.push(text, role, self.has_headings.then_some(BODY_DEPTH));
        }

        let ends_line = rest[end..].starts_with('\n');
        self.at += end + usize::from(ends_line);
        !ends_line
    }

    /// Reads a label and the block of code that is glued to it, if they come next.
    fn label_with_code(&mut self, role: Role) -> bool {
        let rest = self.rest();
        let Some(found) = Label::row(rest) else {
            return false;
        };
        let takes_code = matches!(
            found.label,
            Label::Example | Label::Schematron | Label::ContentModel | Label::Declaration
        );
        if !takes_code {
            return false;
        }

        // Finding the block depends on the label before it, so that is added on trial.
        let count = self.cells.len();
        self.push(&rest[..rest.len() - found.rest.len()], role, None);
        let block = found.rest.trim_start_matches([' ', ':']);
        let has_code = self.code(self.text.len() - block.len());
        if !has_code {
            self.cells.truncate(count);
        }
        has_code
    }

    /// Reads the block of code at `start`, and tells whether there is one.
    fn code(&mut self, start: usize) -> bool {
        let is_quoted = self.text[start..].starts_with('`');
        let start = start + usize::from(is_quoted);
        let rest = &self.text[start..];

        let expects_declaration = self
            .cells
            .last()
            .is_some_and(|cell| cell.is_code() || Label::Declaration.starts(&cell.text));
        let (end, role) = match self.xml.element_end(self.text, start) {
            Some(end) => (end, Role::Xml(None)),
            None if code::starts_compact(rest, expects_declaration) => {
                let length = code::compact_length(rest, self.in_table);
                (start + length, Role::Compact)
            }
            None => return false,
        };

        let after = self.text[end..].trim_start_matches('`');
        if end == start || is_mention(rest, after) {
            return false;
        }

        self.push(&self.text[start..end], role, None);
        self.at = self.text.len() - after.len();
        true
    }
}

/// The level and the title of a Markdown heading, without any `{#id}` or closing signs.
fn heading(line: &str) -> Option<(u8, &str)> {
    let line = line.trim();
    let title = line.trim_start_matches('#');
    let level = u8::try_from(line.len() - title.len()).ok()?;
    if !(1..BODY_DEPTH).contains(&level) || !title.starts_with(' ') {
        return None;
    }

    let title = title.rsplit_once(" {#").map_or(title, |(title, _)| title);
    Some((level, title.trim_end_matches(['#', ANCHOR])))
}

/// `text` after any bullets, and the role that they give it.
fn without_bullets(mut text: &str) -> (&str, Role) {
    let mut role = Role::Loose;
    while let Some(item) = text.strip_prefix(|c| BULLETS.contains(c))
        && item.starts_with(' ')
    {
        text = item.trim_start_matches(' ');
        role = Role::Item;
    }
    (text, role)
}

/// Whether `code` is an empty element that opens a sentence, which goes on `after` it. Such an
/// element is mentioned, not shown: `<lb/> marks a line`.
fn is_mention(code: &str, after: &str) -> bool {
    let Some((tag, words)) = code.strip_prefix('<').zip(after.strip_prefix(' ')) else {
        return false;
    };
    let (_, after_name) = split_name(tag);
    after_name.starts_with("/>") && words.starts_with(|c: char| c.is_alphabetic() || c == '(')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(text: &str) -> Vec<String> {
        cells(&Excerpt::of_file(text, None))
            .unwrap()
            .iter()
            .map(|cell| cell.text.to_string())
            .collect()
    }

    #[test]
    fn bars_separate_cells_but_not_code() {
        let table =
            "| Example | <hyph>a|b</hyph>\n|\n|---|---|\n| Declaration |\nelement a { b | c }⚓\n|";
        assert_eq!(
            texts(table),
            [
                "Example",
                "<hyph>a|b</hyph>",
                "Declaration",
                "element a { b | c }"
            ]
        );
    }

    #[test]
    fn code_comes_apart_from_its_label() {
        assert_eq!(
            texts("例<a>\n</a> (source)\nNote\tx"),
            ["例", "<a>\n</a>", "(source)", "Note", "x"]
        );
    }

    #[test]
    fn a_fence_around_a_whole_page_is_dropped() {
        assert_eq!(
            texts("```text\n<a> is one.\nModule core\n```\n"),
            ["<a> is one.", "Module core"]
        );
    }
}
