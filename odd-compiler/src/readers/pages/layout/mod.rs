//! From a file in any layout to one flat list of cells.
//!
//! A page is a table, but copying leaves little of that: cells end up on lines of their own, between bars or
//! tabs, or glued to their label. So the later steps rely on the order of cells, and treat [`Role`] as a hint.

mod code;
mod html;
mod markdown;
mod plain;

use odd_runtime::Diagnostic;

pub(super) use code::{Token, tokens};
pub(super) use html::{HTML_HEAD_LENGTH, is_html};

use super::text::Excerpt;
use crate::files::TextFile;

/// A line of prose, a cell of a table, or a whole block of code. Never blank.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) text: Excerpt,
    pub(super) role: Role,
    /// How deeply it is nested in headings or tables, where the layout tells.
    pub(super) depth: Option<u8>,
}

/// What the layout says about a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Nothing.
    Loose,
    Heading,
    /// The first cell of an HTML table's row, or a term of a definition list.
    Key,
    /// A later cell of such a row, which is never a label.
    Value,
    /// An item of a list, without its bullet.
    Item,
    /// A block of XML, with the `egXML/@valid` that it is marked with.
    Xml(Option<&'static str>),
    /// A block in the compact syntax of RELAX NG.
    Compact,
}

impl Cell {
    pub(super) fn is_code(&self) -> bool {
        matches!(self.role, Role::Xml(_) | Role::Compact)
    }

    /// A block whose bounds the layout gives, as several cells if it holds declarations in several notations.
    /// `marks` is its class or the information after its fence.
    fn code(text: &Excerpt, marks: &str) -> Vec<Self> {
        let valid = [
            ("feasible", "feasible"),
            ("invalid", "false"),
            ("egXML_false", "false"),
        ]
        .into_iter()
        .find_map(|(mark, valid)| marks.contains(mark).then_some(valid));
        let cell = |text: Excerpt, role| {
            (!text.trim().is_empty()).then_some(Self {
                text,
                role,
                depth: None,
            })
        };
        let text =
            text.part(text.trim_end_matches(|c: char| c.is_whitespace() || c == code::ANCHOR));
        let mut rest = text.trimmed();
        let mut cells = Vec::new();
        while let Some(end) = code::leading_declaration(&rest) {
            cells.extend(cell(rest.slice(0..end), Role::Xml(None)));
            rest = rest.part(
                rest[end..].trim_start_matches(|c: char| c.is_whitespace() || c == code::ANCHOR),
            );
        }
        if marks.starts_with("rnc") || code::starts_compact(code::without_comments(&rest), true) {
            cells.extend(cell(rest, Role::Compact));
        } else if cells.is_empty() || !rest.is_empty() {
            return cell(text.trimmed(), Role::Xml(valid)).into_iter().collect();
        }
        cells
    }
}

/// The cells of a file.
pub(super) fn cells(source: &str, file: Option<&TextFile>) -> Result<Vec<Cell>, Diagnostic> {
    if is_html(source) {
        Ok(html::cells(source, file))
    } else {
        plain::cells(&Excerpt::of_file(source, file))
    }
}

/// Whether `c` may stand in the name of an element, attribute or pattern.
pub(super) fn is_name_char(c: char) -> bool {
    c == ':' || odd_runtime::internal::chars::is_ncname_char(c)
}

/// The name that `text` starts with, which may be empty, and the rest.
pub(super) fn split_name(text: &str) -> (&str, &str) {
    let is_name = text.starts_with(odd_runtime::internal::chars::is_ncname_start);
    let name = if is_name {
        text.split(|c| !is_name_char(c)).next().unwrap_or_default()
    } else {
        &text[..0]
    };
    text.split_at(name.trim_end_matches(':').len())
}

/// Whether `source` starts like a schema in the compact syntax, whose comments look like Markdown headings.
pub(super) fn is_compact_schema(source: &str) -> bool {
    let start = code::without_comments(source);
    let words: Vec<_> = tokens(start)
        .take(2)
        .map(|(token, _, word)| (token, word))
        .collect();
    code::starts_compact(start, true)
        || matches!(
            words[..],
            [(_, "grammar" | "div"), (_, "{")] | [(_, "include"), (Token::Literal, _)]
        )
}
