//! The markup of an XML text that may be ill-formed, as a tree of byte ranges.
//!
//! Parsing never fails and never recurses. `tokens` finds the tags, comments and other markup, and
//! `nesting` pairs the tags. Text is what lies between. Entities and inclusions are not expanded.

mod attributes;
mod cursor;
mod element;
mod nesting;
#[cfg(test)]
mod tests;
mod tokens;

use std::ops::Range;

use odd_runtime::internal::chars::is_ncname_char;

pub(crate) use attributes::{Attribute, has_entity_reference, unescape};
pub(crate) use cursor::Cursor;
pub(crate) use element::{Content, Element};
pub(crate) use tokens::MarkupKind;
use tokens::{Token, TokenKind};

/// Stands for no token, and for no binding.
const NONE: u32 = u32::MAX;

/// A text with its markup.
pub(crate) struct Tree {
    text: String,
    /// In the order of the text.
    tokens: Vec<Token>,
    bindings: Vec<Binding>,
}

/// A namespace declaration.
struct Binding {
    /// Empty for the default namespace.
    prefix: String,
    namespace: String,
    /// The declaration that was the last in scope before this one.
    outer: u32,
}

/// A comment, a processing instruction, a CDATA section or a DOCTYPE.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Markup {
    pub(crate) kind: MarkupKind,
    /// With its delimiters.
    pub(crate) range: Range<usize>,
    /// If not, it is taken to end before the next `<`.
    pub(crate) is_terminated: bool,
}

impl Tree {
    pub(crate) fn parse(text: &str) -> Self {
        // Offsets have 32 bits, so markup beyond them is taken for text.
        let reach = text.floor_char_boundary(NONE as usize - 1);
        let mut tokens = tokens::tokenize(&text[..reach]);
        nesting::nest(&text[..reach], &mut tokens);

        let mut tree = Self {
            text: text.to_owned(),
            tokens,
            bindings: Vec::new(),
        };
        tree.bind_namespaces();
        tree
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Every element, in the order of the start tags.
    pub(crate) fn elements(&self) -> impl Iterator<Item = Element<'_>> {
        (0..self.tokens.len() as u32).filter_map(|index| self.element(index))
    }

    /// What stands outside all elements, and the outermost elements.
    pub(crate) fn content(&self) -> impl Iterator<Item = Content<'_>> {
        element::Contents::new(self, 0..self.tokens.len() as u32, 0..self.text.len())
    }

    /// The outermost elements. A well-formed text has one.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Element<'_>> {
        self.content().filter_map(Content::into_element)
    }

    /// All markup but tags, in order.
    pub(crate) fn markup(&self) -> impl Iterator<Item = Markup> {
        self.tokens.iter().filter_map(Token::markup)
    }

    /// The end tags that close no element, in order.
    pub(crate) fn stray_end_tags(&self) -> impl Iterator<Item = Range<usize>> {
        let is_stray = |tag: &&Token| tag.kind == TokenKind::EndTag && tag.partner == NONE;
        self.tokens.iter().filter(is_stray).map(Token::range)
    }

    /// The element whose start tag is the token `index`.
    fn element(&self, index: u32) -> Option<Element<'_>> {
        let token = self.tokens.get(index as usize)?;
        token.is_start_tag().then(|| Element::new(self, index))
    }

    fn bind_namespaces(&mut self) {
        for index in 0..self.tokens.len() {
            let token = self.tokens[index];
            if !token.is_start_tag() {
                continue;
            }

            let parent = self.tokens.get(token.parent as usize);
            let mut scope = parent.map_or(NONE, |parent| parent.scope);
            if token.declares_namespaces {
                for attribute in attributes::Attributes::of(&self.text, &token) {
                    let Some(prefix) = attribute.declared_prefix() else {
                        continue;
                    };
                    self.bindings.push(Binding {
                        prefix: prefix.to_owned(),
                        namespace: attribute.value().into_owned(),
                        outer: scope,
                    });
                    scope = self.bindings.len() as u32 - 1;
                }
            }
            self.tokens[index].scope = scope;
        }
    }
}

/// Whether a qualified name may hold this character.
pub(crate) fn is_name_char(character: char) -> bool {
    character == ':' || is_ncname_char(character)
}

/// Whether `offset` lies within `&name;` or `&#160;`, or what may become that.
pub(crate) fn is_in_reference(text: &str, offset: usize) -> bool {
    let before_name = text[..offset].trim_end_matches(is_name_char);
    before_name.ends_with('&') || before_name.ends_with("&#")
}

/// The prefix of a qualified name, or the empty string.
pub(crate) fn prefix_of(name: &str) -> &str {
    name.split_once(':').map_or("", |(prefix, _)| prefix)
}

/// A qualified name without its prefix.
pub(crate) fn local_name_of(name: &str) -> &str {
    name.split_once(':').map_or(name, |(_, local)| local)
}

/// The white space before `offset`, if nothing else precedes it on its line.
pub(crate) fn indentation_at(text: &str, offset: usize) -> Option<&str> {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
    starts_line.then(|| &text[before.len()..offset])
}
