//! Validates a tree of the crate `roxmltree`, and finds the lines of its nodes.

use std::iter;

use roxmltree::Node;

use super::{Root, Tag, Validator};
use crate::datatype::Context;
use crate::xml::{XML_NAMESPACE, is_space};
use crate::{Diagnostics, Span};

/// A place in the text of a document, which moves only forward.
///
/// `roxmltree` counts from the start of the text for each place, which for all the nodes of a tree
/// would take quadratic time.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    text: &'a str,
    offset: usize,
    pub(crate) line: u32,
    pub(crate) column: u32,
}

impl<'a> Cursor<'a> {
    /// The start of the text that `node` was read from, after any byte order mark.
    pub(crate) fn new(node: Node<'_, 'a>) -> Self {
        let text = node.document().input_text();
        Self {
            text,
            offset: text.len() - text.trim_start_matches('\u{FEFF}').len(),
            line: 1,
            column: 1,
        }
    }

    /// Moves to a byte offset. The offsets of what comes from an entity lie behind, in the DTD;
    /// such a node gets the place of the one before it.
    pub(crate) fn advance(&mut self, offset: usize) {
        let Some(mut passed) = self.text.get(self.offset..offset) else {
            return;
        };
        self.offset = offset;

        if let Some(last) = memchr::memrchr(b'\n', passed.as_bytes()) {
            let lines = memchr::memchr_iter(b'\n', passed.as_bytes()).count();
            self.line = self.line.saturating_add(lines as u32);
            self.column = 1;
            passed = &passed[last + 1..];
        }
        self.column = self.column.saturating_add(passed.chars().count() as u32);
    }

    fn span(self) -> Span {
        Span::new(None, self.line, self.column, 0)
    }
}

/// A tag of an element.
struct PlacedTag<'a> {
    element: Node<'a, 'a>,
    place: Cursor<'a>,
}

impl Tag for PlacedTag<'_> {
    fn span(&self, attribute: Option<usize>) -> Span {
        let mut place = self.place;
        if let Some(attribute) = attribute.and_then(|index| self.element.attributes().nth(index)) {
            place.advance(attribute.range().start);
        }
        place.span()
    }

    fn context(&self) -> &dyn Context {
        self
    }
}

impl Context for PlacedTag<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        match prefix {
            "" => Some(self.element.default_namespace().unwrap_or_default()),
            "xml" => Some(XML_NAMESPACE),
            _ => self.element.lookup_namespace_uri(Some(prefix)),
        }
    }

    /// The tree does not know its DTD, so any entity may be declared there.
    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}

/// The prefixes that `element` binds, with their namespaces. The top of a walk binds all that are
/// in scope.
pub(crate) fn declarations<'a>(
    element: Node<'a, 'a>,
    is_top: bool,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    let parent = element.parent().filter(|_| !is_top);
    let own = element.namespaces().filter(move |namespace| {
        parent.is_none_or(|parent| parent.namespaces().all(|outer| outer != *namespace))
    });
    own.map(|namespace| (namespace.name().unwrap_or_default(), namespace.uri()))
}

impl Validator<'_> {
    /// Checks a tree of the crate `roxmltree`, and returns all that is wrong with it.
    ///
    /// Give it the `root()` of a document to check all of it, or an element to check that alone, as
    /// any element of the schema. References to IDs are checked only in a whole document.
    pub fn validate_roxmltree(&mut self, top: Node<'_, '_>) -> Diagnostics {
        self.reset(if top.is_root() {
            Root::Start
        } else {
            Root::Any
        });

        let mut place = Cursor::new(top);
        let mut open: Vec<Node<'_, '_>> = Vec::new();

        // The `None` at the end closes what is still open.
        for node in top.descendants().map(Some).chain(iter::once(None)) {
            let parent = node.and_then(|node| node.parent());
            while let Some(element) = open.pop_if(|element| Some(*element) != parent) {
                place.advance(last_tag(element));
                self.leave(&PlacedTag { element, place });
            }

            let Some(node) = node else {
                break;
            };
            place.advance(node.range().start);

            if node.is_element() {
                self.enter_roxmltree(node, place, open.is_empty());
                open.push(node);
            } else if node.is_text() {
                let text = node.text().unwrap_or_default();
                self.take_text(|| text, text.chars().all(is_space), || text_span(place));
            }
        }

        if top.is_root() {
            self.finish()
        } else {
            self.take_diagnostics()
        }
    }

    fn enter_roxmltree<'a>(&mut self, element: Node<'a, 'a>, place: Cursor<'a>, is_top: bool) {
        for (prefix, namespace) in declarations(element, is_top) {
            self.declarations.add(&self.path, prefix, namespace);
        }

        let name = element.tag_name();
        let namespace = name.namespace().unwrap_or_default();
        let mut attributes = element.attributes().map(|attribute| {
            let namespace = attribute.namespace().unwrap_or_default();
            (namespace, attribute.name(), attribute.value())
        });

        let tag = PlacedTag { element, place };
        self.open_tag(namespace, name.name(), &mut attributes, &tag);
    }
}

/// The offset of an element's end tag, or of its one tag if it has no other.
fn last_tag(element: Node<'_, '_>) -> usize {
    let text = element.document().input_text();
    let before_end = text.get(..element.range().end).unwrap_or_default();
    before_end.rfind('<').unwrap_or_default()
}

/// The place of the first character from `place` on that is not white space.
fn text_span(mut place: Cursor<'_>) -> Span {
    let rest = place.text[place.offset..].trim_start_matches(is_space);
    place.advance(place.text.len() - rest.len());
    place.span()
}
