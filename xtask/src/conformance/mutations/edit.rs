//! Edits a document's text node by node, so that it stays well-formed.

use std::ops::Range;

use fastrand::Rng;
use odd_runtime::Diagnostic;
use roxmltree::{Document, Node};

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
    let (mut kept, mut end) = (String::new(), 0);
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
        if text.len() < 30_000 {
            break;
        }
        let is_surplus = |node: &Node<'_, '_>| {
            node.is_element()
                && node
                    .prev_siblings()
                    .filter(|it| it.tag_name() == node.tag_name())
                    .nth(most)
                    .is_some()
        };
        let with_indent =
            |node: Node<'_, '_>| text[..node.range().start].trim_end().len()..node.range().end;
        text = without(
            &text,
            tree.descendants()
                .filter(is_surplus)
                .map(with_indent)
                .collect(),
        );
    }
    Some(text)
}

/// Removes the attribute or else the element that each error is in.
pub(super) fn remove_faults(text: &str, errors: &[Diagnostic]) -> Option<String> {
    let tree = Document::parse(text).ok()?;
    let mut ranges = Vec::new();
    for span in errors
        .iter()
        .map(Diagnostic::span)
        .filter(|span| span.line > 0)
    {
        let line: usize = text
            .split_inclusive('\n')
            .take(span.line as usize - 1)
            .map(str::len)
            .sum();
        let offset = line + text[line..].char_indices().nth(span.column as usize - 1)?.0;
        let element = tree
            .descendants()
            .rfind(|node| node.is_element() && node.range().contains(&offset))?;
        let attribute = element
            .attributes()
            .map(|it| it.range())
            .find(|range| range.contains(&offset));
        ranges.push(attribute.unwrap_or(element.range()));
    }
    Some(without(text, ranges)).filter(|text| Document::parse(text).is_ok())
}

/// One mutation and its kind; `None` if the one that was drawn does not apply.
pub(super) fn mutate(tree: &Document<'_>, random: &mut Rng) -> Option<(&'static str, String)> {
    let text = tree.input_text();
    let elements: Vec<_> = tree.descendants().filter(Node::is_element).collect();
    let attributes: Vec<_> = elements.iter().flat_map(Node::attributes).collect();
    let (element, other) = (*random.choice(&elements)?, *random.choice(&elements)?);
    let (range, source) = (element.range(), &text[element.range()]);
    let name_of = |node: Node<'_, '_>| {
        text[node.range()][1..]
            .split(|c: char| c.is_whitespace() || "/>".contains(c))
            .next()
    };
    let (name, end_tag) = (
        name_of(element)?,
        source.rfind("</").filter(|_| !source.ends_with("/>")),
    );
    let after_name = range.start + 1 + name.len();
    let (kind, range, replacement) = match random.u8(0..11) {
        0 => ("drop", range, String::new()),
        1 => ("duplicate", range, source.repeat(2)),
        2 => {
            let next = element.next_sibling_element()?.range();
            (
                "swap",
                range.start..next.end,
                [&text[next.clone()], &text[range.end..next.start], source].concat(),
            )
        }
        kind @ (3 | 4) => {
            let new = if kind == 3 {
                name_of(other)?.to_owned()
            } else {
                format!("{name}x")
            };
            let renamed = match end_tag {
                Some(end) => format!("<{new}{}</{new}>", &source[1 + name.len()..end]),
                None => format!("<{new}{}", &source[1 + name.len()..]),
            };
            (
                if kind == 3 { "rename" } else { "misspell" },
                range,
                renamed,
            )
        }
        5 => (
            "drop-attribute",
            random.choice(&attributes)?.range(),
            String::new(),
        ),
        6 => (
            "add-attribute",
            after_name..after_name,
            format!(" {}", &text[random.choice(&attributes)?.range()]),
        ),
        7 | 8 => (
            "spoil",
            random.choice(&attributes)?.range_value(),
            (*random.choice(SPOILED)?).to_owned(),
        ),
        9 => ("add-text", range.start..range.start, "stray".to_owned()),
        _ => (
            "replace-content",
            element.first_child()?.range().start..range.start + end_tag?,
            (*random.choice(SPOILED)?).to_owned(),
        ),
    };
    let mutant = [&text[..range.start], &replacement, &text[range.end..]].concat();
    (mutant != text && Document::parse(&mutant).is_ok()).then_some((kind, mutant))
}
