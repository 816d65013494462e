//! How XSLT is written: what its attributes hold, and what an element inherits from those around
//! it. The compiler of ODD needs the same when it copies XSLT.

use std::ops::Range;

use odd_runtime::dom::Node;

use crate::syntax::{self, XSL};

/// The attributes that any element may have, and that hold for all inside it (XSLT 3.0, 3.4).
pub const STANDARD_ATTRIBUTES: [&str; 9] = [
    "default-collation",
    "default-mode",
    "default-validation",
    "exclude-result-prefixes",
    "expand-text",
    "extension-element-prefixes",
    "use-when",
    "version",
    "xpath-default-namespace",
];

/// What the value of an attribute is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    /// An expression, a pattern, a type or a list of names.
    XPath,
    /// Text with expressions in braces.
    ValueTemplate,
    /// Anything else.
    Text,
}

/// What an attribute of an instruction, a declaration or a literal element holds.
pub fn holds(element: Node<'_>, attribute: Node<'_>) -> Holds {
    if element.namespace() != XSL {
        return match attribute.namespace() {
            XSL => Holds::Text,
            _ => Holds::ValueTemplate,
        };
    }

    match (element.local(), attribute.qualified()) {
        ("element" | "attribute" | "processing-instruction", "name") => Holds::ValueTemplate,
        ("key", "name") => Holds::Text,
        (_, "name" | "select" | "test" | "match" | "use" | "as" | "key" | "errors") => Holds::XPath,
        (_, name) if name.starts_with("group-") => Holds::XPath,
        (
            _,
            "namespace" | "separator" | "regex" | "flags" | "order" | "data-type" | "collation"
            | "terminate",
        ) => Holds::ValueTemplate,
        _ => Holds::Text,
    }
}

/// Where the expressions of a value template are, without their braces (XSLT 3.0, 5.6). `None` if
/// a brace has no partner.
pub fn expressions_in(template: &str) -> Option<Vec<Range<usize>>> {
    let bytes = template.as_bytes();
    let mut expressions = Vec::new();
    let mut at = 0;

    while at < bytes.len() {
        match bytes[at..] {
            [b'{', b'{', ..] | [b'}', b'}', ..] => at += 2,
            [b'}', ..] => return None,
            [b'{', ..] => {
                let end = closing_brace(bytes, at + 1)?;
                expressions.push(at + 1..end);
                at = end + 1;
            }
            _ => at += 1,
        }
    }
    Some(expressions)
}

/// The brace that ends the expression at `at`. Those in strings and comments do not count.
fn closing_brace(bytes: &[u8], mut at: usize) -> Option<usize> {
    let mut open_braces = 0;
    let mut open_comments = 0;

    loop {
        match *bytes.get(at..)? {
            [] => return None,
            [b'(', b':', ..] => {
                open_comments += 1;
                at += 1;
            }
            [b':', b')', ..] if open_comments > 0 => open_comments -= 1,
            _ if open_comments > 0 => {}
            [quote @ (b'"' | b'\''), ref rest @ ..] => {
                at += 1 + rest.iter().position(|&byte| byte == quote)?;
            }
            [b'{', ..] => open_braces += 1,
            [b'}', ..] if open_braces == 0 => return Some(at),
            [b'}', ..] => open_braces -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// The value of an attribute that says yes or no.
pub fn yes_or_no(value: &str) -> Option<bool> {
    match value.trim_ascii() {
        "yes" | "true" | "1" => Some(true),
        "no" | "false" | "0" => Some(false),
        _ => None,
    }
}

/// One of the [`STANDARD_ATTRIBUTES`] of `element`. On a literal element it has XSLT's prefix.
pub fn standard_attribute<'a>(element: Node<'a>, name: &str) -> Option<Node<'a>> {
    let namespace = if element.namespace() == XSL { "" } else { XSL };
    element.attribute_node(namespace, name)
}

/// The standard attribute that is in force at `node`.
pub fn inherited<'a>(node: Node<'a>, name: &str) -> Option<Node<'a>> {
    self_and_ancestors(node).find_map(|element| standard_attribute(element, name))
}

/// Whether text at `node` is a value template.
pub fn expands_text(node: Node<'_>) -> bool {
    inherited(node, "expand-text").is_some_and(|it| yes_or_no(it.value()) == Some(true))
}

/// Whether the content of `element` is XSLT, and not Schematron.
pub(super) fn holds_xslt(element: Node<'_>) -> bool {
    element.namespace() == XSL || syntax::name(element) == Some("let")
}

/// Whether `node` is an element of XSLT, or stands where XSLT gives it its meaning.
pub fn is_xslt(node: Node<'_>) -> bool {
    syntax::name(node) != Some("let") && self_and_ancestors(node).any(holds_xslt)
}

/// The prefixes that the XSLT around `node` declares, innermost first. They go before those of the
/// schema's `ns` elements, since a library knows nothing of the schema.
pub fn own_namespaces(node: Node<'_>) -> Vec<(&str, &str)> {
    let mut declared = Vec::new();
    let mut own_count = 0;

    for element in self_and_ancestors(node) {
        if syntax::name(element) == Some("let") {
            own_count = declared.len();
        }
        let declarations = element.declarations();
        declared.extend(declarations.filter(|(prefix, _)| !prefix.is_empty()));
        if element.namespace() == XSL {
            own_count = declared.len();
        }
    }

    declared.truncate(own_count);
    declared
}

pub(super) fn self_and_ancestors(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::once(node).chain(node.ancestors())
}
