//! Parses the XML that a page shows. It is rarely quite well-formed: prefixes are not declared, and
//! `<` and `&` are not escaped.

use odd_runtime::dom::{Builder, Document, Kind, Node};
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostic, Limits};

use super::layout::split_name;
use super::text::{Character, Excerpt, Relocation};
use crate::forms::grammar::ns;
use crate::forms::specs::{EXAMPLES_NS, TEI_NS};

/// The prefixes that pages use without declaring them.
pub(super) const PREFIXES: [(&str, &str); 12] = [
    ("rng", ns::RNG),
    ("a", ns::ANNOTATIONS),
    ("sch", "http://purl.oclc.org/dsdl/schematron"),
    ("s", "http://purl.oclc.org/dsdl/schematron"),
    (
        "sqf",
        "http://www.schematron-quickfix.com/validator/process",
    ),
    ("tei", TEI_NS),
    ("teix", EXAMPLES_NS),
    ("xi", "http://www.w3.org/2001/XInclude"),
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("xsl", "http://www.w3.org/1999/XSL/Transform"),
    ("svg", "http://www.w3.org/2000/svg"),
    ("mml", "http://www.w3.org/1998/Math/MathML"),
];

/// Parses `blocks` between the tags `open` and `close`. The default namespace is TEI's, and the
/// spans are those of the page.
pub(super) fn parse(
    open: &str,
    blocks: &[&Excerpt],
    close: &str,
    limits: Limits,
) -> Result<Document, Diagnostic> {
    let source = escaped(open, blocks, close);
    let mut reader = Reader::from_text(&source).limits(limits).bind("", TEI_NS);
    for (prefix, uri) in PREFIXES {
        reader = reader.bind(prefix, uri);
    }

    let relocation = Relocation::new(&source);
    match Document::read(&mut reader) {
        Ok(document) => relocated(&document, &relocation),
        Err(error) => {
            let span = relocation.apply(error.span());
            Err(Diagnostic::error(error.code(), span, error.message()))
        }
    }
}

/// `open`, `blocks` and `close` as one text, with each `<` and `&` escaped that is not markup.
fn escaped(open: &str, blocks: &[&Excerpt], close: &str) -> Excerpt {
    let mut source = blocks[0].blank();
    let mut last_place = blocks[0].place_before();
    source.push_str(open, last_place);

    for block in blocks {
        let mut state = State::Text;
        for Character { c, offset, place } in block.characters() {
            match state.step(c, &block[offset..]) {
                Some(escape) => source.push_str(escape, place),
                None => source.push(c, place),
            }
            last_place = place;
        }
    }

    source.push_str(close, last_place);
    source.finish()
}

/// Where a character stands in XML.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Text,
    Tag,
    Quoted(char),
    /// In a comment or a CDATA section, which lasts until this delimiter.
    Until(&'static str),
}

impl State {
    /// Moves past `c`, which `rest` starts with. Gives its escape, if it needs one there.
    fn step(&mut self, c: char, rest: &str) -> Option<&'static str> {
        let after = &rest[c.len_utf8()..];
        *self = match (*self, c) {
            (Self::Until(end), _) if rest.starts_with(end) => Self::Text,
            (Self::Until(_), _) => *self,
            (_, '&') if !starts_reference(after) => return Some("&amp;"),
            (Self::Text, '<') if after.starts_with("!--") => Self::Until("-->"),
            (Self::Text, '<') if after.starts_with("![CDATA[") => Self::Until("]]>"),
            (Self::Text, '<') if starts_tag(after) => Self::Tag,
            (Self::Text | Self::Quoted(_), '<') => return Some("&lt;"),
            (Self::Tag, '"' | '\'') => Self::Quoted(c),
            (Self::Tag, '>') => Self::Text,
            (Self::Quoted(quote), _) if quote == c => Self::Tag,
            (state, _) => state,
        };
        None
    }
}

/// Whether a `<` before `text` opens a tag or a processing instruction.
fn starts_tag(text: &str) -> bool {
    let (name, _) = split_name(text);
    text.starts_with(['/', '?']) || !name.is_empty()
}

/// Whether a `&` before `text` opens a reference that XML knows.
fn starts_reference(text: &str) -> bool {
    if let Some(number) = text.strip_prefix('#') {
        let after = number.trim_start_matches(|c: char| c == 'x' || c.is_ascii_hexdigit());
        return after.starts_with(';');
    }

    let names = ["lt;", "gt;", "amp;", "quot;", "apos;"];
    names.iter().any(|name| text.starts_with(name))
}

/// A copy of `document` with spans into the page, and without its comments.
fn relocated(document: &Document, relocation: &Relocation) -> Result<Document, Diagnostic> {
    let root = document.root_element();
    let mut builder = Builder::new();
    // For each open element, the id of the first node after it.
    let mut open = Vec::new();

    for id in root.id()..root.end() {
        while open.pop_if(|end| *end <= id).is_some() {
            builder.end_element();
        }

        let node = document.node(id);
        let span = relocation.apply(&node.span());
        match node.kind() {
            Kind::Element => {
                builder.start_element(node.namespace(), node.qualified(), span);
                for (prefix, uri) in node.declarations() {
                    builder.declare(prefix, uri);
                }
                if node == root {
                    declare_assumed_prefixes(root, &mut builder);
                }
                open.push(node.end());
            }
            Kind::Attribute => {
                builder.add_attribute(node.namespace(), node.qualified(), node.value(), span);
            }
            Kind::Text => builder.add_text(node.value(), span),
            _ => {}
        }
    }

    builder.finish()
}

/// Declares the prefixes that pages may assume, except those that `root` declares itself.
fn declare_assumed_prefixes(root: Node<'_>, builder: &mut Builder) {
    for (prefix, uri) in PREFIXES.into_iter().chain([("", TEI_NS)]) {
        if root.declarations().all(|(own, _)| own != prefix) {
            builder.declare(prefix, uri);
        }
    }
}
