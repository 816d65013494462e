//! Documentation, comments and foreign markup in the XML syntax.

use odd_runtime::dom::{Kind, Node};

use crate::forms::grammar::{Annotation, ForeignAttribute, Name, Str, ns};

pub(super) fn attribute(node: Node<'_>) -> ForeignAttribute {
    let name = Name {
        ns: node.namespace().into(),
        local: node.local().into(),
        prefix: Some(node.prefix().into()),
    };
    ForeignAttribute {
        name,
        value: node.value().into(),
        span: node.span(),
    }
}

pub(super) fn element(node: Node<'_>) -> Annotation {
    let is_plain =
        || node.attributes().len() == 0 && node.children().all(|child| child.kind() == Kind::Text);
    if node.is(ns::ANNOTATIONS, "documentation") && is_plain() {
        Annotation::Documentation(dedent(&node.text()))
    } else {
        Annotation::Element(node.to_fragment())
    }
}

/// Prose without the white space that only lays out the XML around it.
pub(super) fn dedent(text: &str) -> Str {
    let text = text.trim_ascii_end();
    let Some((first, rest)) = text.split_once('\n') else {
        return text.trim_ascii_start().into();
    };

    // The first line starts at its tag, so only the later ones show the indentation.
    let indent = |line: &str| line.len() - line.trim_ascii_start().len();
    let common_indent = rest
        .lines()
        .filter(|line| indent(line) < line.len())
        .map(indent)
        .min()
        .unwrap_or(0);

    let mut lines = first.trim_ascii().to_owned();
    for line in rest.lines() {
        if !lines.is_empty() {
            lines.push('\n');
        }
        lines.push_str(
            line.get(common_indent..)
                .unwrap_or_default()
                .trim_ascii_end(),
        );
    }
    lines.into()
}
