//! An element of a [`Tree`], and what it holds.

use std::ops::Range;
use std::{fmt, iter};

use odd_runtime::xml::XML_NAMESPACE;

use super::attributes::{Attribute, Attributes};
use super::{Markup, Token, Tree, indentation_at, local_name_of, prefix_of};

/// An element. Its start tag may lack the `>`, and its end tag may be absent or misspelt.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    tree: &'a Tree,
    /// The token of its start tag.
    index: u32,
}

/// A part of an element's content. End tags that close nothing are left out.
#[derive(Clone, Debug)]
pub(crate) enum Content<'a> {
    Element(Element<'a>),
    /// As it is written, with references.
    Text(Range<usize>),
    Markup(Markup),
}

impl<'a> Content<'a> {
    pub(crate) fn into_element(self) -> Option<Element<'a>> {
        match self {
            Self::Element(element) => Some(element),
            _ => None,
        }
    }

    pub(crate) fn range(&self) -> Range<usize> {
        match self {
            Self::Element(element) => element.range(),
            Self::Text(range) => range.clone(),
            Self::Markup(markup) => markup.range.clone(),
        }
    }
}

impl<'a> Element<'a> {
    pub(super) fn new(tree: &'a Tree, index: u32) -> Self {
        Self { tree, index }
    }

    fn token(self) -> &'a Token {
        &self.tree.tokens[self.index as usize]
    }

    fn end_token(self) -> Option<&'a Token> {
        self.tree.tokens.get(self.token().partner as usize)
    }

    pub(crate) fn tree(self) -> &'a Tree {
        self.tree
    }

    /// The name in the start tag, with its prefix.
    pub(crate) fn name(self) -> &'a str {
        &self.tree.text[self.name_range()]
    }

    pub(crate) fn local_name(self) -> &'a str {
        local_name_of(self.name())
    }

    /// Empty for no namespace, and for a prefix that is not declared.
    pub(crate) fn namespace(self) -> &'a str {
        self.resolve(prefix_of(self.name())).unwrap_or_default()
    }

    pub(crate) fn name_range(self) -> Range<usize> {
        self.token().name_range()
    }

    /// The name in the end tag, which may differ from that in the start tag.
    pub(crate) fn end_name_range(self) -> Option<Range<usize>> {
        self.end_token().map(Token::name_range)
    }

    /// One that lacks its `>` reaches to the next `<`.
    pub(crate) fn start_tag(self) -> Range<usize> {
        self.token().range()
    }

    pub(crate) fn end_tag(self) -> Option<Range<usize>> {
        self.end_token().map(Token::range)
    }

    /// Whether the start tag has its `>`.
    pub(crate) fn is_terminated(self) -> bool {
        self.token().is_terminated
    }

    /// Whether it is written `<name/>`.
    pub(crate) fn is_empty_tag(self) -> bool {
        self.token().kind == super::TokenKind::EmptyTag
    }

    /// Whether it should have an end tag, and has none.
    pub(crate) fn is_unclosed(self) -> bool {
        !self.is_empty_tag() && self.end_token().is_none()
    }

    /// With its tags.
    pub(crate) fn range(self) -> Range<usize> {
        let end = self.end_tag().unwrap_or_else(|| self.content_range()).end;
        self.start_tag().start..end
    }

    /// Between its tags.
    pub(crate) fn content_range(self) -> Range<usize> {
        let start = self.start_tag().end;
        if self.is_empty_tag() {
            return start..start;
        }

        let next = self.tree.tokens.get(self.inner_tokens().end as usize);
        start..next.map_or(self.tree.text.len(), |next| next.start as usize)
    }

    fn inner_tokens(self) -> Range<u32> {
        let token = self.token();
        self.index + 1..token.partner.min(token.after)
    }

    /// Whether it lacks its end tag, and indentation shows that a tag at `offset` comes after it.
    pub(crate) fn ends_before_tag_at(self, offset: usize) -> bool {
        let text = self.tree.text();
        let own = indentation_at(text, self.start_tag().start).unwrap_or_default();
        let is_outdented = indentation_at(text, offset).is_some_and(|it| it.len() <= own.len());
        let breaks_off = self.content_range().end == text.len();

        self.is_unclosed() && !own.is_empty() && is_outdented && !breaks_off
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.tree.element(self.token().parent)
    }

    /// The element itself, then its parent, and so on outwards.
    pub(crate) fn ancestors_or_self(self) -> impl Iterator<Item = Self> {
        iter::successors(Some(self), |element| element.parent())
    }

    pub(crate) fn content(self) -> impl Iterator<Item = Content<'a>> {
        Contents::new(self.tree, self.inner_tokens(), self.content_range())
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        self.content().filter_map(Content::into_element)
    }

    /// Its attributes and namespace declarations, in order.
    pub(crate) fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        Attributes::of(&self.tree.text, self.token())
    }

    /// The attribute that is written `name`, such as `xml:id`.
    pub(crate) fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attributes().find(|attribute| attribute.name() == name)
    }

    /// The namespace of one of its attributes. Empty for none, and for an undeclared prefix.
    pub(crate) fn namespace_of(self, attribute: &Attribute<'_>) -> &'a str {
        match prefix_of(attribute.name()) {
            "" => "",
            prefix => self.resolve(prefix).unwrap_or_default(),
        }
    }

    /// The words of its text and of that of its descendants, as they are written.
    pub(crate) fn words(self) -> impl Iterator<Item = &'a str> {
        let Self { tree, index } = self;
        let end = if self.is_empty_tag() {
            index
        } else {
            self.inner_tokens().end
        };

        (index as usize..end as usize).flat_map(|before| {
            let next = tree.tokens.get(before + 1);
            let end = next.map_or(tree.text.len(), |next| next.start as usize);
            tree.text[tree.tokens[before].end as usize..end].split_ascii_whitespace()
        })
    }

    /// The namespace of `prefix` here. The empty prefix stands for the default namespace.
    pub(crate) fn resolve(self, prefix: &str) -> Option<&'a str> {
        if prefix == "xml" {
            return Some(XML_NAMESPACE);
        }
        let (_, namespace) = self.bindings().find(|(bound, _)| *bound == prefix)?;
        Some(namespace)
    }

    /// The prefixes declared here or further out, each with its namespace. The innermost is first.
    pub(crate) fn bindings(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let all = &self.tree.bindings;
        let innermost = all.get(self.token().scope as usize);
        iter::successors(innermost, |binding| all.get(binding.outer as usize))
            .map(|binding| (&*binding.prefix, &*binding.namespace))
    }
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree, other.tree) && self.index == other.index
    }
}

impl fmt::Debug for Element<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "<{}> at {:?}", self.name(), self.range())
    }
}

/// Walks one level of the tree.
pub(super) struct Contents<'a> {
    tree: &'a Tree,
    /// The tokens that remain.
    tokens: Range<u32>,
    /// The text that remains.
    bytes: Range<usize>,
}

impl<'a> Contents<'a> {
    pub(super) fn new(tree: &'a Tree, tokens: Range<u32>, bytes: Range<usize>) -> Self {
        Self {
            tree,
            tokens,
            bytes,
        }
    }
}

impl<'a> Iterator for Contents<'a> {
    type Item = Content<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let index = self.tokens.start;
            let token = (!self.tokens.is_empty()).then(|| &self.tree.tokens[index as usize]);

            let text = self.bytes.start..token.map_or(self.bytes.end, |token| token.start as usize);
            if !text.is_empty() {
                self.bytes.start = text.end;
                return Some(Content::Text(text));
            }

            let token = token?;
            self.tokens.start = token.after;
            self.bytes.start = token.end as usize;
            if let Some(element) = self.tree.element(index) {
                self.bytes.start = element.range().end;
                return Some(Content::Element(element));
            }
            if let Some(markup) = token.markup() {
                return Some(Content::Markup(markup));
            }
        }
    }
}
