//! Examples as XML source, for rustdoc and for reference pages.

use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::escape::{Place, escape};

use crate::forms::specs::{Prose, ProseBody};

/// The XML of each example in an `exemplum`.
pub(super) fn sources(prose: &Prose) -> Vec<String> {
    match &prose.body {
        ProseBody::Plain(plain) => vec![plain.text.clone()],
        ProseBody::Markup(fragment) => fragment
            .node()
            .elements()
            .filter(|child| child.local() == "egXML")
            .map(content)
            .collect(),
    }
}

/// What `top` holds, as XML without namespace declarations.
pub(super) fn content(top: Node<'_>) -> String {
    let mut xml = String::new();
    let mut open: Vec<Node<'_>> = Vec::new();

    for node in top.descendants() {
        while let Some(element) = open.pop_if(|element| element.end() <= node.id()) {
            push_end_tag(&mut xml, element);
        }

        match node.kind() {
            Kind::Element if node.children().next().is_none() => push_tag(&mut xml, node, "/>"),
            Kind::Element => {
                push_tag(&mut xml, node, ">");
                open.push(node);
            }
            Kind::Text => push_escaped(&mut xml, node.value(), Place::Text, &['>', '\r']),
            Kind::Comment => xml.extend(["<!--", node.value(), "-->"]),
            _ => {}
        }
    }

    while let Some(element) = open.pop() {
        push_end_tag(&mut xml, element);
    }
    xml
}

pub(super) fn push_tag(xml: &mut String, element: Node<'_>, end: &str) {
    xml.extend(["<", element.qualified()]);
    for attribute in element.attributes() {
        xml.extend([" ", attribute.qualified(), "=\""]);
        push_escaped(
            xml,
            attribute.value(),
            Place::Attribute,
            &['\t', '\n', '\r'],
        );
        xml.push('"');
    }
    xml.push_str(end);
}

pub(super) fn push_end_tag(xml: &mut String, element: Node<'_>) {
    xml.extend(["</", element.qualified(), ">"]);
}

/// An example is for people to read, so the characters in `kept` stay as they are.
fn push_escaped(xml: &mut String, text: &str, place: Place, kept: &[char]) {
    let mut written = 0;
    for (offset, character) in text.match_indices(kept) {
        escape(xml, &text[written..offset], place);
        xml.push_str(character);
        written = offset + character.len();
    }
    escape(xml, &text[written..], place);
}

/// Without the indentation that all lines share. The first line follows a tag, so does not count.
pub(super) fn unindented(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = text
        .lines()
        .skip(1)
        .filter(|line| !line.trim().is_empty())
        .map(indent)
        .min()
        .unwrap_or(0);

    let lines: Vec<_> = text
        .lines()
        .map(|line| &line[shared.min(indent(line))..])
        .collect();
    lines.join("\n").trim_matches('\n').trim_end().to_owned()
}
