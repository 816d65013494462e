//! What an offset lies in.

use std::ops::Range;

use super::{Attribute, Element, Markup, Token, TokenKind, Tree};

/// What the cursor is in. A name or a value includes both its ends.
#[derive(Clone, Debug)]
pub(crate) enum Cursor<'a> {
    /// In text or between tags, inside this element if any. That includes after a `<` alone.
    Content(Option<Element<'a>>),
    StartTagName(Element<'a>),
    /// In a start tag, but in no name and no value.
    StartTag(Element<'a>),
    AttributeName(Element<'a>, Attribute<'a>),
    AttributeValue(Element<'a>, Attribute<'a>),
    EndTag {
        /// The element that it closes. A stray end tag has none.
        element: Option<Element<'a>>,
        /// The element that is open just before it.
        open: Option<Element<'a>>,
        name_range: Range<usize>,
        is_terminated: bool,
    },
    Markup(Markup),
}

impl Tree {
    /// Any offset will do, even one beyond the text.
    pub(crate) fn cursor(&self, offset: usize) -> Cursor<'_> {
        let offset = self.text.floor_char_boundary(offset);
        let Some(index) = self.last_token_before(offset) else {
            return Cursor::Content(None);
        };

        let token = &self.tokens[index];
        let end = token.end as usize;
        if offset > end || (offset == end && token.is_terminated) {
            return Cursor::Content(self.open_after(index));
        }

        if let Some(element) = self.element(index as u32) {
            return in_start_tag(element, offset);
        }
        match token.markup() {
            Some(markup) => Cursor::Markup(markup),
            None => Cursor::EndTag {
                element: self.element(token.partner),
                open: index.checked_sub(1).and_then(|last| self.open_after(last)),
                name_range: token.name_range(),
                is_terminated: token.is_terminated,
            },
        }
    }

    /// The innermost element that `offset` lies in, be it in a tag or in the content.
    pub(crate) fn element_at(&self, offset: usize) -> Option<Element<'_>> {
        match self.cursor(offset) {
            Cursor::Content(parent) => parent,
            Cursor::StartTagName(element)
            | Cursor::StartTag(element)
            | Cursor::AttributeName(element, _)
            | Cursor::AttributeValue(element, _) => Some(element),
            Cursor::EndTag { element, open, .. } => element.or(open),
            Cursor::Markup(_) => self.open_after(self.last_token_before(offset)?),
        }
    }

    fn last_token_before(&self, offset: usize) -> Option<usize> {
        let is_before = |token: &Token| (token.start as usize) < offset;
        self.tokens.partition_point(is_before).checked_sub(1)
    }

    /// The element that holds the text after the token `index`.
    fn open_after(&self, index: usize) -> Option<Element<'_>> {
        let token = &self.tokens[index];
        match token.kind {
            TokenKind::StartTag if token.is_terminated => self.element(index as u32),
            _ => self.element(token.parent),
        }
    }
}

fn in_start_tag(element: Element<'_>, offset: usize) -> Cursor<'_> {
    let touches = |range: &Range<usize>| range.start <= offset && offset <= range.end;
    if touches(&element.name_range()) {
        return Cursor::StartTagName(element);
    }

    for attribute in element.attributes() {
        if touches(&attribute.name_range) {
            return Cursor::AttributeName(element, attribute);
        }
        if attribute.value_range.as_ref().is_some_and(touches) {
            return Cursor::AttributeValue(element, attribute);
        }
    }
    Cursor::StartTag(element)
}
