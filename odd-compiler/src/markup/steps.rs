//! Walks an annotation element without recursion, since it may nest as deep as any document.

use odd_runtime::dom::{Kind, Node};

const SCHEMATRON: [&str; 2] = [
    "http://purl.oclc.org/dsdl/schematron",
    "http://www.ascc.net/xml/schematron",
];

/// One event of the walk.
pub(crate) enum Step<'a> {
    Open(Node<'a>),
    /// The end of the innermost open element.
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
            // Nodes are numbered in document order, so an element ends before the first beyond it.
            if let Some(element) = open.last()
                && nodes.peek().is_none_or(|next| next.id() >= element.end())
            {
                open.pop();
                return Some(Step::Close);
            }

            let node = nodes.next()?;
            match node.kind() {
                Kind::Element => {
                    open.push(node);
                    return Some(Step::Open(node));
                }
                Kind::Text if !is_indentation(node) => return Some(Step::Text(node)),
                Kind::Comment => return Some(Step::Comment(node)),
                _ => {}
            }
        }
    })
}

fn is_indentation(text: Node<'_>) -> bool {
    text.value().trim_ascii().is_empty() && text.parent().is_some_and(is_layout)
}

/// Whether white space between the children of `element` is known to mean nothing.
pub(crate) fn is_layout(element: Node<'_>) -> bool {
    matches!(
        element.local(),
        "schema"
            | "library"
            | "pattern"
            | "group"
            | "rules"
            | "rule"
            | "phase"
            | "diagnostics"
            | "properties"
    ) && SCHEMATRON.contains(&element.namespace())
}
