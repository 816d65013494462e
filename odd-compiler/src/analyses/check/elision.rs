//! Tells the parts of an example that its author has left out on purpose.

use odd_runtime::dom::{Kind, Node};
use odd_runtime::{Diagnostic, Span};

fn has_ellipsis(text: &str) -> bool {
    text.trim() == ".." || text.contains("...") || text.contains('…') || text.contains(". . .")
}

/// Whether an example shows that it is not whole: it has a comment or an ellipsis.
pub(super) fn is_abridged(example: Node<'_>) -> bool {
    example.descendants().any(|node| match node.kind() {
        Kind::Comment => true,
        Kind::Text => has_ellipsis(node.value()),
        _ => node
            .attributes()
            .any(|attribute| has_ellipsis(attribute.value())),
    })
}

/// Whether `node` stands for something else: an ellipsis as a value or as text, or an element
/// without its content.
pub(super) fn is_placeholder(node: Node<'_>, fault: &Diagnostic) -> bool {
    match fault.code() {
        "missing-element" => {
            node.elements().next().is_none() && fault.message().contains("is incomplete")
        }
        "unexpected-text" | "invalid-value" if node.is_element() => node
            .children()
            .any(|child| child.kind() == Kind::Text && has_ellipsis(child.value())),
        "unexpected-text" | "invalid-value" => has_ellipsis(node.value()),
        _ => false,
    }
}

/// The element, attribute or text in `root` that starts at `span`, or last before it.
pub(super) fn node_at<'a>(root: Node<'a>, span: &Span) -> Node<'a> {
    let has_begun = |node: &Node<'_>| {
        let start = node.span();
        start.file == span.file && (start.line, start.column) <= (span.line, span.column)
    };
    let is_blank =
        |node: &Node<'_>| node.kind() == Kind::Text && node.value().trim_ascii().is_empty();

    let nodes = (root.id()..root.end()).map(|id| root.document().node(id));
    nodes
        .filter(|node| !is_blank(node))
        .rfind(has_begun)
        .unwrap_or(root)
}
