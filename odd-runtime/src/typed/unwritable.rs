//! Finds what a tree in memory can hold but XML 1.0 cannot, such as a NUL or `--` in a comment.
//!
//! Setters and constructors take any string, so [`check`](super::check) asks here before a tree is
//! written.

use std::fmt::Display;

use super::values::why_not_a_list;
use super::walk::Event;
use super::{Element, Error, Instruction, Node, Step};
use crate::xml::is_ncname;

/// How many characters of a faulty text a message quotes.
const QUOTED_LENGTH: usize = 40;

/// Why XML 1.0 cannot carry this event, if it cannot.
pub(super) fn why_unwritable(event: Event<'_>) -> Option<String> {
    match event {
        Event::Open(element) => in_start_tag(element),
        Event::Close(_) => None,
        Event::Text(text) => forbidden_character(text, &"the text"),
        Event::Comment(text) => in_comment(text),
        Event::Instruction(instruction) => in_instruction(instruction),
    }
}

/// Checks a node that stands before or after the root.
pub(super) fn check_outside_root(node: &Node) -> Result<(), Error> {
    let why = match node {
        Node::Comment(_) | Node::Instruction(_) => why_unwritable(Step::of(node).into()),
        _ if node.is_space() => None,
        _ => Some(
            "only comments and processing instructions can stand outside the root element".into(),
        ),
    };

    match why {
        Some(why) => Err(Error::new("unwritable", why)),
        None => Ok(()),
    }
}

/// Names are checked when they are made, which leaves attribute values and namespaces.
fn in_start_tag(element: &Element) -> Option<String> {
    let attributes = element.attributes();
    for attribute in attributes {
        let place = format_args!("the attribute {}", attribute.name());
        if let Some(why) = forbidden_character(attribute.value(), &place) {
            return Some(why);
        }
    }

    let declarations = element.declarations().iter();
    let declared = declarations.map(|declaration| declaration.namespace.as_str());
    attributes
        .iter()
        .map(|attribute| attribute.name().namespace())
        .chain([element.tag_name().namespace()])
        .chain(declared)
        .find_map(|namespace| forbidden_character(namespace, &"the namespace"))
}

/// XML 2.5.
fn in_comment(text: &str) -> Option<String> {
    if text.contains("--") || text.ends_with('-') {
        return Some(format!(
            "a comment cannot hold \"--\" or end with \"-\": {text:?}"
        ));
    }

    forbidden_character(text, &"the comment")
}

/// XML 2.6.
fn in_instruction(instruction: &Instruction) -> Option<String> {
    let target = instruction.target();
    if !is_ncname(target) || target.eq_ignore_ascii_case("xml") {
        return Some(format!(
            "{target:?} cannot be the target of a processing instruction"
        ));
    }

    let data = instruction.data();
    if data.contains("?>") {
        return Some(format!(
            "a processing instruction cannot hold \"?>\": {data:?}"
        ));
    }

    forbidden_character(data, &"the processing instruction")
}

/// A message about the first character of `text` that is not a `Char` (XML 2.2).
fn forbidden_character(text: &str, place: &dyn Display) -> Option<String> {
    let is_forbidden = |c: &char| {
        matches!(
            c,
            '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}'
        )
    };

    let code = u32::from(text.chars().find(is_forbidden)?);
    if let Some(why) = why_not_a_list(text) {
        return Some(format!("{why}, in {place}"));
    }

    let quoted: String = text.chars().take(QUOTED_LENGTH).collect();
    Some(format!(
        "XML cannot carry the character U+{code:04X}, in {place}: {quoted:?}"
    ))
}

#[cfg(test)]
mod tests {
    use super::super::{AnyElement, Comment, Instruction};
    use super::*;

    #[test]
    fn what_xml_cannot_carry_is_an_error() {
        for node in [
            Node::Text("a\u{0}b".into()),
            Node::Text("\u{FFFF}".into()),
            Node::Comment(Comment::new("a--b")),
            Node::Comment(Comment::new("a-")),
            Node::Instruction(Instruction::new("XML", "")),
            Node::Instruction(Instruction::new("a b", "")),
            Node::Instruction(Instruction::new("a", "?>")),
            Node::Element(AnyElement::new("{urn:\u{1}}b").unwrap()),
        ] {
            let mut element = AnyElement::new("a").unwrap();
            element.nodes_mut().push(node);

            let mut output = Vec::new();
            let error = element.write_to(&mut output).unwrap_err();
            assert_eq!(error.diagnostics()[0].code(), "unwritable");
            assert!(output.is_empty());
        }
    }
}
