//! Edits a document's text node by node, so that it stays well-formed.

use std::ops::Range;

use fastrand::Rng;
use odd_runtime::Diagnostic;
use roxmltree::{Document, Node};

/// A document is shortened until it has fewer bytes than this.
const SHORT: usize = 30_000;

/// Strings to put in place of a value. Many are at the edge of some datatype.
const SPOILED: &[&str] = &[
    "",
    " ",
    "two words",
    "-1",
    "0",
    "1.5",
    "1/2",
    "1e3",
    "true",
    "TRUE",
    "2021-02-29",
    "2020-02-29",
    "--12",
    "24:00:00",
    "P1Y",
    "1a",
    "a:b",
    "#x",
    "%",
    "a#b#c",
    "en_GB",
    "de-CH",
    "é",
    "high",
    " 7 ",
    "INF",
    "10px",
    "50%",
];

/// The text without `ranges`, of which one may lie inside another.
fn without(text: &str, mut ranges: Vec<Range<usize>>) -> String {
    ranges.sort_by_key(|range| range.start);

    let mut kept = String::new();
    let mut end = 0;
    for range in ranges {
        kept += &text[end..range.start.max(end)];
        end = end.max(range.end);
    }
    kept + &text[end..]
}

/// Keeps fewer and fewer children of each name in each element, until the document is small.
pub(super) fn shorten(text: &str) -> Option<String> {
    let mut text = text.to_owned();

    for most in [20, 8, 4, 3, 2] {
        let tree = Document::parse(&text).ok()?;
        if text.len() < SHORT {
            break;
        }

        let mut surplus = Vec::new();
        for element in tree.descendants().filter(Node::is_element) {
            // `prev_siblings` starts with the element itself.
            let mut same_name = element
                .prev_siblings()
                .filter(|sibling| sibling.tag_name() == element.tag_name());
            if same_name.nth(most).is_some() {
                let indent_start = text[..element.range().start].trim_end().len();
                surplus.push(indent_start..element.range().end);
            }
        }
        text = without(&text, surplus);
    }
    Some(text)
}

/// Removes the attribute or else the element that each error is in.
pub(super) fn remove_faults(text: &str, errors: &[Diagnostic]) -> Option<String> {
    let tree = Document::parse(text).ok()?;
    let mut ranges = Vec::new();

    for span in errors.iter().map(Diagnostic::span) {
        if span.line == 0 {
            continue;
        }

        let offset = byte_offset(text, span.line as usize, span.column as usize)?;
        let innermost = tree
            .descendants()
            .rfind(|node| node.is_element() && node.range().contains(&offset))?;
        let attribute = innermost
            .attributes()
            .map(|attribute| attribute.range())
            .find(|range| range.contains(&offset));
        ranges.push(attribute.unwrap_or(innermost.range()));
    }

    Some(without(text, ranges)).filter(|text| Document::parse(text).is_ok())
}

/// Lines and columns count from 1, and columns count characters.
fn byte_offset(text: &str, line: usize, column: usize) -> Option<usize> {
    let lines_before = text.split_inclusive('\n').take(line - 1);
    let line_start: usize = lines_before.map(str::len).sum();
    let (in_line, _) = text[line_start..].char_indices().nth(column - 1)?;
    Some(line_start + in_line)
}

/// One mutation and its kind; `None` if the one that was drawn does not apply.
pub(super) fn mutate(tree: &Document<'_>, random: &mut Rng) -> Option<(&'static str, String)> {
    let text = tree.input_text();
    let (kind, range, replacement) = draw_edit(tree, random)?;

    let mutant = [&text[..range.start], &replacement, &text[range.end..]].concat();
    (mutant != text && Document::parse(&mutant).is_ok()).then_some((kind, mutant))
}

/// The kind of an edit, the bytes that it replaces, and what it puts in their place.
fn draw_edit(
    tree: &Document<'_>,
    random: &mut Rng,
) -> Option<(&'static str, Range<usize>, String)> {
    let text = tree.input_text();
    let elements: Vec<_> = tree.descendants().filter(Node::is_element).collect();
    let attributes: Vec<_> = elements.iter().flat_map(Node::attributes).collect();

    let element = *random.choice(&elements)?;
    let other = *random.choice(&elements)?;
    let range = element.range();
    let source = &text[element.range()];
    let name = name_of(source)?;

    Some(match random.u8(0..11) {
        0 => ("drop", range, String::new()),
        1 => ("duplicate", range, source.repeat(2)),
        2 => {
            let next = element.next_sibling_element()?.range();
            let between = &text[range.end..next.start];
            let swapped = [&text[next.clone()], between, source].concat();
            ("swap", range.start..next.end, swapped)
        }
        3 => {
            let other_name = name_of(&text[other.range()])?;
            ("rename", range, renamed(source, name, other_name))
        }
        4 => (
            "misspell",
            range,
            renamed(source, name, &format!("{name}x")),
        ),
        5 => {
            let attribute = random.choice(&attributes)?;
            ("drop-attribute", attribute.range(), String::new())
        }
        6 => {
            let copied = &text[random.choice(&attributes)?.range()];
            let after_name = range.start + 1 + name.len();
            (
                "add-attribute",
                after_name..after_name,
                format!(" {copied}"),
            )
        }
        7 | 8 => {
            let attribute = random.choice(&attributes)?;
            let value = *random.choice(SPOILED)?;
            ("spoil", attribute.range_value(), value.to_owned())
        }
        9 => ("add-text", range.start..range.start, "stray".to_owned()),
        _ => {
            let start = element.first_child()?.range().start;
            let end = range.start + end_tag_offset(source)?;
            let value = *random.choice(SPOILED)?;
            ("replace-content", start..end, value.to_owned())
        }
    })
}

/// The name in the source of an element, with its prefix.
fn name_of(source: &str) -> Option<&str> {
    source[1..]
        .split(|c: char| c.is_whitespace() || "/>".contains(c))
        .next()
}

/// Where the end tag starts in the source of an element; `None` for an empty-element tag.
fn end_tag_offset(source: &str) -> Option<usize> {
    if source.ends_with("/>") {
        return None;
    }
    source.rfind("</")
}

fn renamed(source: &str, old: &str, new: &str) -> String {
    let after_name = 1 + old.len();
    match end_tag_offset(source) {
        Some(end) => format!("<{new}{}</{new}>", &source[after_name..end]),
        None => format!("<{new}{}", &source[after_name..]),
    }
}
