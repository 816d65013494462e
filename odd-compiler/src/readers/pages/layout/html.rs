//! The cells of an HTML page. It is rendered to text much as a browser would, and each block of
//! that text becomes a cell.

use std::ops::Range;
use std::sync::Arc;

use html5gum::Tokenizer;
use html5gum::emitters::callback::{CallbackEmitter, CallbackEvent};

use super::{BODY_DEPTH, Cell, Role};
use crate::files::TextFile;
use crate::readers::pages::site::ASIDE_CLASS;
use crate::readers::pages::text::{Place, Position, Text};

/// Elements that have no end tag.
const VOID: [&str; 10] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta",
];
/// Elements that do not end a block of text.
const INLINE: [&str; 17] = [
    "a", "abbr", "b", "cite", "code", "em", "font", "i", "kbd", "q", "samp", "small", "span",
    "strong", "sub", "sup", "var",
];
/// The classes of elements that hold no part of the page itself.
const SKIPPED_CLASSES: [&str; 6] = [
    ASIDE_CLASS,
    "anchorlink",
    "bookmarkLink",
    "bookmarklink",
    "stdfooter",
    "toc",
];
/// Elements that hold no part of the page itself, but a site's navigation, scripts and the like.
const SKIPPED: [&str; 10] = [
    "address", "button", "footer", "head", "nav", "noscript", "script", "style", "svg", "template",
];
/// How many bytes at the start of a file are searched for the signs of HTML and for its charset.
pub(in crate::readers::pages) const HTML_HEAD_LENGTH: usize = 4096;
/// The most bytes that a character reference takes.
const LONGEST_REFERENCE: usize = 40;
/// How far up an end tag looks for its start tag, so that stray ones cost little.
const END_TAG_REACH: usize = 64;

/// Whether `source` is HTML, rather than text that starts with the name of an element in brackets.
pub(in crate::readers::pages) fn is_html(source: &str) -> bool {
    let start = source.trim_start();
    let start = start[..start.floor_char_boundary(HTML_HEAD_LENGTH)].to_ascii_lowercase();

    let is_fragment = ["<table class", "<div class", "<table>\n<tr", "<table><t"]
        .iter()
        .any(|tag| start.starts_with(tag));
    let is_document = start.starts_with("<!doctype html")
        || start.starts_with("<html") && !start.starts_with("<html> ")
        || (start.starts_with("<?xml") || start.starts_with("<!--")) && start.contains("<html");

    is_document || is_fragment && source.contains("<td")
}

pub(super) fn cells(source: &str, file: Option<&TextFile>) -> Vec<Cell> {
    let mut renderer = Renderer {
        source,
        cursor: Position::START,
        text: Text::new(file),
        open: Vec::new(),
        tag: Tag::default(),
        start: 0,
        blocks: Vec::new(),
    };

    let mut emitter = CallbackEmitter::new(
        |event: CallbackEvent<'_>, span: html5gum::Span| -> Option<()> {
            renderer.event(event, span.start..span.end);
            None
        },
    );
    emitter.naively_switch_states(true);

    // The emitter yields no tokens: running the tokenizer to its end only calls the renderer.
    Tokenizer::new_with_emitter(source, emitter).for_each(drop);
    renderer.end_block();

    let text = renderer.text.finish();
    let mut cells = Vec::new();
    for Block { range, state } in renderer.blocks {
        let text = text.slice(range);
        match state.code {
            Some(marks) => cells.extend(Cell::of_code_block(&text, &marks)),
            None => cells.push(Cell {
                text: text.trimmed(),
                role: state.role,
                depth: Some(state.depth),
            }),
        }
    }
    cells
}

/// The start tag being read.
#[derive(Default)]
struct Tag {
    name: String,
    class: String,
    /// Whether the attribute being read is `class`.
    in_class: bool,
}

/// What holds inside an element.
#[derive(Clone)]
struct State {
    role: Role,
    depth: u8,
    is_skipped: bool,
    is_prose: bool,
    /// The class of the block of code that it is in.
    code: Option<Arc<str>>,
}

struct OpenElement {
    name: String,
    state: State,
    /// For the row of a table, whether a cell has started in it.
    has_cells: bool,
}

/// A paragraph, a cell of a table or a block of code in the rendered text.
struct Block {
    range: Range<usize>,
    state: State,
}

struct Renderer<'a> {
    source: &'a str,
    /// How far the text of the source has been read.
    cursor: Position,
    text: Text,
    open: Vec<OpenElement>,
    tag: Tag,
    /// Where the current block starts in `text`.
    start: usize,
    blocks: Vec<Block>,
}

impl Renderer<'_> {
    fn event(&mut self, event: CallbackEvent<'_>, range: Range<usize>) {
        let string = |bytes| String::from_utf8_lossy(bytes);
        match event {
            CallbackEvent::OpenStartTag { name } => {
                self.tag = Tag {
                    name: string(name).into(),
                    ..Tag::default()
                }
            }
            CallbackEvent::AttributeName { name } => self.tag.in_class = name == b"class",
            CallbackEvent::AttributeValue { value } if self.tag.in_class => {
                self.tag.class = string(value).into()
            }
            CallbackEvent::CloseStartTag { self_closing } => self.start_tag(self_closing),
            CallbackEvent::EndTag { name } => self.end_tag(&string(name)),
            CallbackEvent::String { value } => self.characters(&string(value), range),
            _ => {}
        }
    }

    fn state(&self) -> State {
        let outermost = || State {
            role: Role::Loose,
            depth: BODY_DEPTH,
            is_skipped: false,
            is_prose: false,
            code: None,
        };
        self.open
            .last()
            .map_or_else(outermost, |open| open.state.clone())
    }

    fn start_tag(&mut self, self_closing: bool) {
        let Tag { name, class, .. } = std::mem::take(&mut self.tag);
        if self.state().code.is_some() {
            if name == "br" {
                self.text.push('\n', Place::empty_at(self.cursor));
            }
        } else if !INLINE.contains(&&*name) {
            self.end_block();
        }

        let ended = implicitly_ended_by(&name);
        while self
            .open
            .pop_if(|open| ended.contains(&&*open.name))
            .is_some()
        {}
        if self_closing || VOID.contains(&&*name) {
            return;
        }

        let state = self.state_inside(&name, &class);
        self.open.push(OpenElement {
            name,
            state,
            has_cells: false,
        });
    }

    /// What holds inside an element that starts here.
    fn state_inside(&mut self, name: &str, class: &str) -> State {
        let has_class = |wanted: &str| class.split(' ').any(|class| class == wanted);
        let mut state = self.state();
        state.is_skipped |= SKIPPED.contains(&name) || SKIPPED_CLASSES.into_iter().any(has_class);

        match name {
            "pre" | "div" if state.code.is_none() && (name == "pre" || has_class("pre")) => {
                state.code = Some(class.into());
            }
            "table" | "dl" => state.depth = state.depth.saturating_add(1),
            "td" | "th" => {
                let row = self.open.last_mut();
                let is_later = row.is_some_and(|row| std::mem::replace(&mut row.has_cells, true));
                state.role = if is_later { Role::Value } else { Role::Key };
            }
            "dt" => state.role = Role::Key,
            "dd" => state.role = Role::Value,
            "li" if state.role == Role::Loose => state.role = Role::Item,
            "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => {
                state.role = Role::Heading;
                // A heading in a table is part of its cell.
                if state.depth <= BODY_DEPTH {
                    state.depth = name.as_bytes()[1] - b'0';
                }
            }
            _ => {}
        }

        // Prose that is marked as such is never taken for a label.
        state.is_prose |= has_class("prose");
        if state.is_prose {
            state.role = Role::Value;
        }
        state
    }

    fn end_tag(&mut self, name: &str) {
        let mut within_reach = self.open.iter().rev().take(END_TAG_REACH);
        let Some(distance) = within_reach.position(|open| open.name == name) else {
            return;
        };
        let index = self.open.len() - 1 - distance;

        let parent = self.open[..index].last();
        let stays_in_code = parent.is_some_and(|parent| parent.state.code.is_some());
        if !stays_in_code && !INLINE.contains(&name) {
            self.end_block();
        }
        self.open.truncate(index);
    }

    /// Adds the `decoded` text of a `range` of the source.
    fn characters(&mut self, decoded: &str, range: Range<usize>) {
        let state = self.state();
        if state.is_skipped {
            return;
        }

        self.advance(range.start);
        for c in decoded.chars() {
            let start = self.cursor;
            let written = self.source.get(start.offset..range.end).unwrap_or_default();
            self.advance(start.offset + spelling_length(c, written));
            let place = Place {
                start,
                end: self.cursor,
            };

            // Outside code, a run of white space is one space.
            if state.code.is_some() || !c.is_ascii_whitespace() {
                self.text.push(c, place);
            } else if !self.text.as_str().ends_with(' ') {
                self.text.push(' ', place);
            }
        }
    }

    fn advance(&mut self, offset: usize) {
        if let Some(passed) = self.source.get(self.cursor.offset..offset) {
            self.cursor = passed.chars().fold(self.cursor, Position::after);
        }
    }

    fn end_block(&mut self) {
        let range = self.start..self.text.as_str().len();
        if !self.text.as_str()[range.clone()].trim().is_empty() {
            let state = self.state();
            self.blocks.push(Block { range, state });
            self.text.push_str("\n\n", Place::empty_at(self.cursor));
        }
        self.start = self.text.as_str().len();
    }
}

/// The open elements that a start tag ends. Cells, items and paragraphs need no end tag.
fn implicitly_ended_by(name: &str) -> &'static [&'static str] {
    match name {
        "td" | "th" => &["p", "td", "th"],
        "tr" => &["p", "td", "th", "tr"],
        "dt" | "dd" => &["p", "dt", "dd"],
        "li" => &["p", "li"],
        "body" => &["head"],
        _ => &[],
    }
}

/// How many bytes at the start of `written` spell `c`: those of a reference, or of one character.
fn spelling_length(c: char, written: &str) -> usize {
    let is_reference = written.starts_with('&') && (c != '&' || written.starts_with("&amp;"));
    if is_reference
        && let Some(semicolon) = written
            .bytes()
            .take(LONGEST_REFERENCE)
            .position(|byte| byte == b';')
    {
        return semicolon + 1;
    }
    written.chars().next().map_or(0, char::len_utf8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_cells_with_their_roles_and_places() {
        let source = "<html><head><title>x</title></head><table><tr><td>Note<td>a\n <b>b</b>\n\
                      <pre>&lt;a&gt;<br/>&amp;amp;&lt;/a><a class=anchorlink>⚓</a></pre></table>";
        let cells = cells(source, None);
        let found: Vec<_> = cells.iter().map(|cell| (&*cell.text, cell.role)).collect();
        assert_eq!(
            found,
            [
                ("Note", Role::Key),
                ("a b", Role::Value),
                ("<a>\n&amp;</a>", Role::Xml(None))
            ]
        );
        assert_eq!(cells[2].text.slice(9..11).span().to_string(), "3:29");
    }

    #[test]
    fn a_copied_page_of_an_element_called_table_is_not_html() {
        assert!(!is_html("<table>\n\n<table> (table) holds rows."));
        assert!(is_html(
            "\n<!DOCTYPE html\n SYSTEM \"about:legacy-compat\">"
        ));
    }
}
