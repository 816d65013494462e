//! Examples as XML source, for rustdoc and for reference pages.

use odd_runtime::dom::{Kind, Node};

use crate::forms::specs::{Prose, ProseBody};

/// The XML of each example in an `exemplum`.
pub(super) fn sources(prose: &Prose) -> Vec<String> {
    match &prose.body {
        ProseBody::Plain(plain) => vec![plain.text.clone()],
        ProseBody::Markup(fragment) => fragment
            .node()
            .elements()
            .filter(|it| it.local() == "egXML")
            .map(content)
            .collect(),
    }
}

/// What `top` holds, as XML without namespace declarations.
pub(super) fn content(top: Node<'_>) -> String {
    let escaped = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;");
    let (mut xml, mut open) = (String::new(), Vec::<Node<'_>>::new());
    for node in top.descendants().map(Some).chain([None]) {
        while let Some(done) = open.pop_if(|open| node.is_none_or(|node| open.end() <= node.id())) {
            xml.extend(["</", done.qualified(), ">"]);
        }
        match node.map(|node| (node, node.kind())) {
            Some((node, Kind::Element)) => {
                xml.extend(["<", node.qualified()]);
                for it in node.attributes() {
                    xml.extend([
                        " ",
                        it.qualified(),
                        "=\"",
                        &escaped(it.value()).replace('"', "&quot;"),
                        "\"",
                    ]);
                }
                let is_empty = node.children().next().is_none();
                xml += if is_empty { "/>" } else { ">" };
                open.extend((!is_empty).then_some(node));
            }
            Some((node, Kind::Text)) => xml += &escaped(node.value()),
            Some((node, Kind::Comment)) => xml.extend(["<!--", node.value(), "-->"]),
            _ => {}
        }
    }
    xml
}

/// Without the indentation that all lines share. The first line follows a tag, so it does not count.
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
