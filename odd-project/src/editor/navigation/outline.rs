//! The outline: the elements that give a file its structure, each with what tells it from its like.

use std::iter::Peekable;
use std::ops::Range;

use odd_runtime::internal::chars::is_space;

use crate::editor::syntax::{Content, Element, unescape};
use crate::editor::{Source, Symbol};

/// An editor asks for the outline after each edit, and draws all of it.
const MOST_ENTRIES: usize = 5_000;

/// Each level is two levels of JSON, and parsers may stop at 128.
const MOST_LEVELS: usize = 40;

/// The levels that are kept before all else in a large file, such as `TEI`, `text` and `body`.
const TOP_LEVELS: usize = 3;

/// How many characters a label may have.
const LABEL_LENGTH: usize = 60;

/// How many nodes are looked at for one label.
const LABEL_NODES: usize = 100;

/// The attributes that name an element, the best first.
const NAMING_ATTRIBUTES: [&str; 8] = [
    "ident", "name", "key", "n", "xml:id", "id", "context", "type",
];

/// An element that may enter the outline.
struct Entry<'a> {
    element: Element<'a>,
    level: usize,
    label: Option<String>,
}

pub(in crate::editor) fn outline(source: &Source) -> Vec<Symbol> {
    let mut entries = Vec::new();
    for root in source.tree().roots() {
        collect(root, 0, &mut entries);
    }

    if entries.len() > MOST_ENTRIES {
        entries.sort_by_key(|entry| {
            let is_plain = entry.label.is_none() && entry.level >= TOP_LEVELS;
            (is_plain, entry.level)
        });
        entries.truncate(MOST_ENTRIES);
        entries.sort_by_key(|entry| entry.element.name_range().start);
    }

    let mut symbols = entries.into_iter().map(symbol).peekable();
    nested(&mut symbols, &(0..usize::MAX))
}

/// Adds an element and those inside it, but for the markup of running text.
fn collect<'a>(element: Element<'a>, level: usize, entries: &mut Vec<Entry<'a>>) {
    entries.push(Entry {
        element,
        level,
        label: label_of(element),
    });

    if level + 1 == MOST_LEVELS {
        return;
    }

    // A word that has strayed between divisions must not empty the outline.
    let is_running_text = has_text(element);
    for child in element.children() {
        if !is_running_text || child.content().any(|part| is_line_break(child, &part)) {
            collect(child, level + 1, entries);
        }
    }
}

fn has_text(element: Element<'_>) -> bool {
    let text = element.tree().text();

    element.content().any(|part| match part {
        Content::Text(range) => !text[range].chars().all(is_space),
        _ => false,
    })
}

/// Whether a part of `element` is white space that ends a line, as between the parts of a block.
fn is_line_break(element: Element<'_>, part: &Content<'_>) -> bool {
    let Content::Text(range) = part else {
        return false;
    };

    let text = &element.tree().text()[range.clone()];
    text.chars().all(is_space) && text.contains(['\n', '\r'])
}

fn label_of(element: Element<'_>) -> Option<String> {
    let heading = heading_of(element).and_then(text_of);

    heading.or_else(|| {
        let named = |name: &&str| shortened(&element.attribute(name)?.value());
        NAMING_ATTRIBUTES.iter().find_map(named)
    })
}

/// The child that says what an element is about: its heading, a headword, or a name.
fn heading_of(element: Element<'_>) -> Option<Element<'_>> {
    let names: &[&str] = match element.local_name() {
        "entry" | "re" => &["form"],
        "form" => &["orth"],
        "person" => &["persName"],
        "place" => &["placeName"],
        "org" => &["orgName"],
        _ => &["head", "title"],
    };

    let mut children = element.children().take(LABEL_NODES);
    let child = children.find(|child| names.contains(&child.local_name()))?;
    match child.local_name() {
        "form" => heading_of(child).or(Some(child)),
        _ => Some(child),
    }
}

/// The start of the text in an element, without notes.
fn text_of(element: Element<'_>) -> Option<String> {
    let source = element.tree().text();
    let mut text = String::new();
    let mut open = vec![element.content()];

    for _ in 0..LABEL_NODES {
        let Some(content) = open.last_mut() else {
            break;
        };

        match content.next() {
            Some(Content::Text(range)) => text += &unescape(&source[range]),
            Some(Content::Element(child)) => match child.local_name() {
                "note" => {}
                "lb" if child.attribute("break").is_none() => text.push(' '),
                _ => open.push(child.content()),
            },
            Some(Content::Markup(_)) => {}
            None => drop(open.pop()),
        }
    }
    shortened(&text)
}

/// A text on one line and of a label's length, unless it is blank.
fn shortened(text: &str) -> Option<String> {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let mut characters = words
        .filter(|word| !word.is_empty())
        .flat_map(|word| " ".chars().chain(word.chars()))
        .skip(1);

    let mut label: String = characters.by_ref().take(LABEL_LENGTH).collect();
    if characters.next().is_some() {
        label.push('…');
    }
    Some(label).filter(|label| !label.is_empty())
}

fn symbol(Entry { element, label, .. }: Entry<'_>) -> Symbol {
    let id = element.attribute("xml:id");
    let id = id.and_then(|id| shortened(&id.value()));

    Symbol {
        detail: id
            .filter(|id| Some(id) != label.as_ref())
            .map(|id| format!("#{id}")),
        name: match label {
            Some(label) => format!("{}: {label}", element.name()),
            None => element.name().to_owned(),
        },
        range: element.range(),
        name_range: element.name_range(),
        children: Vec::new(),
    }
}

/// Takes the symbols that start within `parent`, and gives each those that start within it.
fn nested(
    symbols: &mut Peekable<impl Iterator<Item = Symbol>>,
    parent: &Range<usize>,
) -> Vec<Symbol> {
    let mut children = Vec::new();

    while let Some(mut child) = symbols.next_if(|next| parent.contains(&next.range.start)) {
        child.children = nested(symbols, &child.range);
        children.push(child);
    }
    children
}
