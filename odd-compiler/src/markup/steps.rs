//! Walks an annotation element without recursion, since it may nest as deep as any document.

use odd_runtime::dom::{Kind, Node};

const SCHEMATRON: [&str; 2] = [
    "http://purl.oclc.org/dsdl/schematron",
    "http://www.ascc.net/xml/schematron",
];

pub(crate) enum Step<'a> {
    Open(Node<'a>),
    Close,
    Text(Node<'a>),
    Comment(Node<'a>),
}

/// The content of `top` and its own tags, without white space that is only layout.
pub(crate) fn steps(top: Node<'_>) -> impl Iterator<Item = Step<'_>> {
    let mut nodes = std::iter::once(top).chain(top.descendants()).peekable();
    let mut open: Vec<Node<'_>> = Vec::new();
    std::iter::from_fn(move || {
        loop {
            if open
                .pop_if(|element| nodes.peek().is_none_or(|next| next.id() >= element.end()))
                .is_some()
            {
                return Some(Step::Close);
            }
            let node = nodes.next()?;
            match node.kind() {
                Kind::Element => {
                    open.push(node);
                    return Some(Step::Open(node));
                }
                Kind::Text
                    if node.value().trim_ascii().is_empty()
                        && node.parent().is_some_and(is_layout) => {}
                Kind::Text => return Some(Step::Text(node)),
                Kind::Comment => return Some(Step::Comment(node)),
                _ => {}
            }
        }
    })
}

/// Whether white space between the children of `element` is known to mean nothing.
pub(crate) fn is_layout(element: Node<'_>) -> bool {
    matches!(
        element.local(),
        "schema" | "pattern" | "rule" | "phase" | "diagnostics" | "properties"
    ) && SCHEMATRON.contains(&element.namespace())
}
