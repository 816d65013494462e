//! The text that an `egXML` is shown as.

use odd_runtime::dom::{Kind, Node};

use super::prose::MAX_DEPTH;
use crate::emit::example::{content, push_end_tag, push_tag};
use crate::readers::odd::chapters::is_words;

/// An example with a longer line than this has lost its layout, as those that a tool extracts have.
const LONGEST_LINE: usize = 200;

/// The example as its author has laid it out. One without layout gets an element to a line.
pub(super) fn source(example: Node<'_>) -> String {
    // Markup in a CDATA section is meant to be read as markup.
    if example.children().all(|child| child.kind() == Kind::Text) && example.text().contains('<') {
        return example.text().into_owned();
    }

    let written = content(example);
    let lacks_layout = written.lines().any(|line| line.trim().len() > LONGEST_LINE)
        && example
            .elements()
            .all(|child| !content(child).contains('\n'));
    if !lacks_layout || !holds_only_elements(example) {
        return written;
    }

    let mut xml = String::new();
    push_children(&mut xml, example, 0);
    xml
}

/// Whether white space between the children of `element` means nothing.
fn holds_only_elements(element: Node<'_>) -> bool {
    element.elements().next().is_some() && !element.children().any(is_words)
}

fn push_children(xml: &mut String, parent: Node<'_>, depth: usize) {
    let new_line = format!("\n{}", "  ".repeat(depth));

    for child in parent.children() {
        if child.kind() == Kind::Comment {
            xml.extend([&new_line, "<!--", child.value(), "-->"]);
        }
        if !child.is_element() {
            continue;
        }

        *xml += &new_line;
        if child.children().next().is_none() {
            push_tag(xml, child, "/>");
            continue;
        }

        push_tag(xml, child, ">");
        if holds_only_elements(child) && depth < MAX_DEPTH {
            push_children(xml, child, depth + 1);
            *xml += &new_line;
        } else {
            *xml += &content(child);
        }
        push_end_tag(xml, child);
    }
}
