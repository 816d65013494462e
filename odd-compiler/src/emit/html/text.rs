//! Users' text as HTML, and the bits of markup that all pages use.

use odd_runtime::internal::escape::{self as escaper, Place};
use odd_runtime::xml::XML_NAMESPACE;

use crate::forms::grammar::NameClass;

/// `text`, inert in content and in a quoted attribute. Control characters become U+FFFD.
pub(super) fn escape(text: &str) -> String {
    let is_forbidden = |byte: u8| byte.is_ascii_control() && !matches!(byte, b'\n' | b'\t');
    let mut html = String::with_capacity(text.len());
    let mut rest = text;

    while let Some(at) = rest.bytes().position(is_forbidden) {
        escaper::escape(&mut html, &rest[..at], Place::Html);
        html.push(char::REPLACEMENT_CHARACTER);
        rest = &rest[at + 1..];
    }

    escaper::escape(&mut html, rest, Place::Html);
    html
}

/// `text` with one space for each run of white space, and none at its ends.
pub(super) fn one_line(text: &str) -> String {
    let words: Vec<_> = text.split_ascii_whitespace().collect();
    words.join(" ")
}

/// A name with its prefix, or `*` for a wildcard. It is yet to be escaped.
pub(super) fn prefixed_name(class: &NameClass) -> String {
    let Some(name) = class.as_name() else {
        return "*".to_owned();
    };

    match name.prefix.as_deref() {
        None if *name.ns == *XML_NAMESPACE => format!("xml:{}", name.local),
        None | Some("") => name.local.to_string(),
        Some(prefix) => format!("{prefix}:{}", name.local),
    }
}

/// A paragraph of names or links, or nothing if there are none.
pub(super) fn name_list(html: &str) -> String {
    wrap("p class=\"names\"", html)
}

/// `html` inside an element, or nothing if there is none. `open` is the start tag without its
/// brackets.
pub(super) fn wrap(open: &str, html: &str) -> String {
    let name = open.split(' ').next().unwrap_or(open);
    if html.is_empty() {
        String::new()
    } else {
        format!("<{open}>{html}</{name}>")
    }
}

/// One term of a definition list with its definition, or nothing if there is no definition.
pub(super) fn term(term: &str, definition: &str) -> String {
    if definition.is_empty() {
        String::new()
    } else {
        format!("<dt>{term}</dt><dd>{definition}</dd>\n")
    }
}
