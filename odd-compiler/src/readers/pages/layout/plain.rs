//! The cells of text copied from a browser, of tables drawn with bars, and of Markdown.

use odd_runtime::Diagnostic;
use unicode_width::UnicodeWidthStr;

use super::code::{self, ANCHOR, XmlScanner};
use super::{Cell, Role, markdown, split_name};
use crate::readers::pages::labels::Label;
use crate::readers::pages::text::Excerpt;

/// The signs that browsers and Markdown put before the items of a list.
const BULLETS: &str = "-*+:•◦▪‣·□☆○●■";
/// Below every heading.
const BODY_DEPTH: u8 = 7;

pub(super) fn cells(text: &Excerpt) -> Result<Vec<Cell>, Diagnostic> {
    let text = unwrapped(&markdown::strip(text));
    refuse_side_by_side(&text)?;
    refuse_converted_tables(&text)?;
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
        let mut block = vec![first];
        if let Some((opening, _)) = markdown::fence(first) {
            for line in lines.by_ref() {
                block.push(line);
                if markdown::closes(line, opening) {
                    break;
                }
            }
            let is_label = |line: &&str| {
                Label::row(line.trim_start_matches(['|', '-', ' ']))
                    .is_some_and(|found| found.label == Label::Module)
            };
            let is_example = block.get(1).is_some_and(|line| {
                let code = text.part(line).through(&text.part(block[block.len() - 1]));
                XmlScanner::default()
                    .element_end(code.trim_start(), 0)
                    .is_some()
            });
            if block.iter().any(is_label) && !is_example {
                block.remove(0);
                block.pop_if(|line| markdown::closes(line, opening));
            }
        }
        block
            .into_iter()
            .for_each(|line| result.push_excerpt(&text.part(line)));
    }
    result.finish()
}

/// Text browsers centre each label beside its cell. Where one row ends and the next begins is then lost,
/// and long lines of code are broken anywhere.
fn refuse_side_by_side(text: &Excerpt) -> Result<(), Diagnostic> {
    let lines: Vec<&str> = text.lines().collect();
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    // The column of the values, as the row of the module shows it.
    let mut column = None;
    for (index, line) in lines.iter().enumerate() {
        let Some(found) =
            Label::row(line).filter(|found| found.rest.is_empty() || found.rest.starts_with(' '))
        else {
            continue;
        };
        let neighbour = match found.label {
            Label::Module => {
                column = Some(line[..line.len() - found.rest.trim_start().len()].width())
                    .filter(|_| !found.rest.is_empty());
                lines.get(index + 1)
            }
            Label::ContentModel => lines
                .get(index.wrapping_sub(1))
                .filter(|_| !found.rest.trim().is_empty() && !found.rest.contains("<content")),
            Label::Members => lines
                .get(index.wrapping_sub(1))
                .filter(|line| line.contains('[')),
            _ => None,
        };
        if neighbour
            .zip(column)
            .is_some_and(|(line, column)| indent(line) >= column && !line.trim().is_empty())
        {
            let message = "this page has its labels beside their cells, as text browsers such as w3m lay it out, \
                           and the rows cannot be told apart safely";
            return Err(
                Diagnostic::error("page-layout", text.part(line).span(), message)
                    .with_help("use the page's HTML file instead"),
            );
        }
    }
    Ok(())
}

/// Converters write a table that Markdown cannot hold as a grid, whose cells wrap side by side, or leave it in HTML.
fn refuse_converted_tables(text: &Excerpt) -> Result<(), Diagnostic> {
    let mut before = "";
    for line in text.lines() {
        let label = || Label::row(line.trim_start_matches(['|', ' ', '[', '*']));
        let is_grid =
            before.starts_with("+--") && label().is_some_and(|found| found.label == Label::Module);
        if is_grid || line.contains("<span class=\"label\"") || line.contains("class=\"wovenodd") {
            let form = if is_grid {
                "drawn as a grid"
            } else {
                "written in HTML inside other text"
            };
            let message = format!("this page's tables are {form}, and cannot be read safely");
            return Err(
                Diagnostic::error("page-layout", text.part(line).span(), message)
                    .with_help("use the page's HTML file instead"),
            );
        }
        before = line;
    }
    Ok(())
}

struct Scanner<'a> {
    text: &'a Excerpt,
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
        let content = line.trim();
        if let Some((opening, information)) = markdown::fence(line) {
            self.at += line.len();
            return self.fenced(opening, information);
        }
        let title = content.trim_start_matches('#');
        let level = content.len() - title.len();
        if (1..BODY_DEPTH as usize).contains(&level) && title.starts_with(' ') {
            self.at += line.len();
            (self.in_table, self.has_headings) = (false, true);
            let title = title.rsplit_once(" {#").map_or(title, |(title, _)| title);
            return self.push(
                title.trim_end_matches(['#', ANCHOR]),
                Role::Heading,
                Some(level as u8),
            );
        }
        let has_barred_label = Label::row(line)
            .is_some_and(|found| found.rest.trim_start_matches([' ', ':']).starts_with('|'));
        self.in_table |= line.starts_with('|') || has_barred_label;
        if content.chars().all(|c| "|-:=+_ ".contains(c)) {
            self.at += line.len();
            return;
        }
        while self.at < self.text.len() && self.cell() {}
    }

    fn fenced(&mut self, opening: &str, information: &str) {
        let start = self.at;
        while self.at < self.text.len() && !markdown::closes(self.rest_of_line(), opening) {
            self.at += self.rest_of_line().len();
        }
        self.cells
            .extend(Cell::code(&self.text.slice(start..self.at), information));
        self.at += self.rest_of_line().len();
    }

    /// Reads a cell, and tells whether the line goes on.
    fn cell(&mut self) -> bool {
        let in_table = self.in_table;
        let is_separator = |c: char| matches!(c, '\t' | ANCHOR) || c == '|' && in_table;
        let mut rest = self
            .rest()
            .trim_start_matches(|c| c == ' ' || is_separator(c));
        let mut role = Role::Loose;
        while let Some(item) = rest
            .strip_prefix(|c| BULLETS.contains(c))
            .and_then(|item| item.strip_prefix(' '))
        {
            (rest, role) = (item.trim_start_matches(' '), Role::Item);
        }
        self.at = self.text.len() - rest.len();
        if self.code(self.at) {
            return true;
        }
        // Code may be glued to its label.
        if let Some(found) = Label::row(rest) {
            let (label, count) = (&rest[..rest.len() - found.rest.len()], self.cells.len());
            self.push(label, role, None);
            let takes_code = matches!(
                found.label,
                Label::Example | Label::Schematron | Label::ContentModel | Label::Declaration
            );
            if takes_code
                && self.code(self.text.len() - found.rest.trim_start_matches([' ', ':']).len())
            {
                return true;
            }
            self.cells.truncate(count);
        }
        let end = rest
            .find(|c| c == '\n' || is_separator(c))
            .unwrap_or(rest.len());
        // The rule under the heading of a table inside a cell.
        if !(in_table && rest[..end].trim().trim_matches(':') == "---") {
            self.push(&rest[..end], role, self.has_headings.then_some(BODY_DEPTH));
        }
        let ends_line = rest[end..].starts_with('\n');
        self.at += end + usize::from(ends_line);
        !ends_line
    }

    /// Reads the block of code at `start`, if there is one.
    fn code(&mut self, start: usize) -> bool {
        let quoted = self.text[start..].strip_prefix('`');
        let start = start + usize::from(quoted.is_some());
        let rest = &self.text[start..];
        let is_expected = self.cells.last().is_some_and(|cell| {
            cell.is_code()
                || Label::row(&cell.text).is_some_and(|found| found.label == Label::Declaration)
        });
        let (end, role) = match self.xml.element_end(self.text, start) {
            Some(end) => (end, Role::Xml(None)),
            None if code::starts_compact(rest, is_expected) => (
                start + code::compact_length(rest, self.in_table),
                Role::Compact,
            ),
            None => return false,
        };
        // An empty element that opens a sentence is mentioned, not shown: `<lb/> marks a line`.
        let after = self.text[end..].trim_start_matches('`');
        let is_mention = rest
            .strip_prefix('<')
            .is_some_and(|tag| split_name(tag).1.starts_with("/>"))
            && after
                .strip_prefix(' ')
                .is_some_and(|words| words.starts_with(|c: char| c.is_alphabetic() || c == '('));
        if is_mention || end == start {
            return false;
        }
        self.push(&self.text[start..end], role, None);
        self.at = self.text.len() - after.len();
        true
    }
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
