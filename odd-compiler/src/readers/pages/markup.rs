//! Parses the XML that a page shows, which is rarely quite well-formed.

use odd_runtime::dom::{Builder, Document, Kind};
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

/// The document of `blocks` between the tags `open` and `close`, in the TEI namespace and with spans into the page.
pub(super) fn parse(
    open: &str,
    blocks: &[&Excerpt],
    close: &str,
    limits: Limits,
) -> Result<Document, Diagnostic> {
    let mut source = blocks[0].blank();
    source.push_str(open, blocks[0].place_before());
    let mut last = blocks[0].place_before();
    for block in blocks {
        let mut state = State::Text;
        for Character { c, offset, place } in block.characters() {
            match state.step(c, &block[offset..]) {
                Some(escape) => source.push_str(escape, place),
                None => source.push(c, place),
            }
            last = place;
        }
    }
    source.push_str(close, last);
    let source = source.finish();
    let relocation = Relocation::new(&source);
    let reader = Reader::from_text(&source).limits(limits).bind("", TEI_NS);
    let mut reader = PREFIXES
        .iter()
        .fold(reader, |reader, (prefix, uri)| reader.bind(prefix, uri));
    match Document::read(&mut reader) {
        Ok(document) => relocated(&document, &relocation),
        Err(error) => Err(Diagnostic::error(
            error.code(),
            relocation.apply(error.span()),
            error.message(),
        )),
    }
}

/// Where a character stands in XML.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Text,
    Tag,
    Quoted(char),
    /// In a comment or a CDATA section, which this ends.
    Until(&'static str),
}

impl State {
    /// Passes `c`, which `rest` starts with. Pages show `<` and `&` as they are read, so this gives the escape.
    fn step(&mut self, c: char, rest: &str) -> Option<&'static str> {
        let after = &rest[c.len_utf8()..];
        *self = match (*self, c) {
            (Self::Until(end), _) if rest.starts_with(end) => Self::Text,
            (Self::Until(_), _) => *self,
            (_, '&') if !starts_reference(after) => return Some("&amp;"),
            (Self::Text, '<') if after.starts_with("!--") => Self::Until("-->"),
            (Self::Text, '<') if after.starts_with("![CDATA[") => Self::Until("]]>"),
            (Self::Text, '<')
                if after.starts_with(['/', '?']) || !split_name(after).0.is_empty() =>
            {
                Self::Tag
            }
            (Self::Text | Self::Quoted(_), '<') => return Some("&lt;"),
            (Self::Tag, '"' | '\'') => Self::Quoted(c),
            (Self::Tag, '>') => Self::Text,
            (Self::Quoted(quote), _) if quote == c => Self::Tag,
            (state, _) => state,
        };
        None
    }
}

fn starts_reference(text: &str) -> bool {
    let number = text
        .strip_prefix('#')
        .map(|number| number.trim_start_matches(|c: char| c == 'x' || c.is_ascii_hexdigit()));
    number.is_some_and(|rest| rest.starts_with(';'))
        || ["lt;", "gt;", "amp;", "quot;", "apos;"]
            .iter()
            .any(|name| text.starts_with(name))
}

fn relocated(document: &Document, relocation: &Relocation) -> Result<Document, Diagnostic> {
    let (mut builder, root) = (Builder::new(), document.root_element());
    let mut open = Vec::new();
    for node in (root.id()..root.end()).map(|id| document.node(id)) {
        while open.pop_if(|end| *end <= node.id()).is_some() {
            builder.end_element();
        }
        let span = relocation.apply(&node.span());
        match node.kind() {
            Kind::Element => {
                builder.start_element(node.namespace(), node.qualified(), span);
                node.declarations()
                    .for_each(|(prefix, uri)| builder.declare(prefix, uri));
                let is_free = |prefix: &str| {
                    node == root && node.declarations().all(|(own, _)| own != prefix)
                };
                for (prefix, uri) in PREFIXES
                    .iter()
                    .chain(&[("", TEI_NS)])
                    .filter(|(prefix, _)| is_free(prefix))
                {
                    builder.declare(prefix, uri);
                }
                open.push(node.end());
            }
            Kind::Attribute => {
                builder.add_attribute(node.namespace(), node.qualified(), node.value(), span)
            }
            Kind::Text => builder.add_text(node.value(), span),
            _ => {}
        }
    }
    builder.finish()
}
