//! Handles to the nodes of a [`Document`].

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::{Document, Kind, Record, Spelling};
use crate::Span;
use crate::xml::XML_NAMESPACE;

/// A node of a [`Document`]. Nodes are equal when they are the same one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node<'a> {
    pub(super) document: &'a Document,
    pub(super) id: u32,
}

impl<'a> Node<'a> {
    #[inline]
    fn record(self) -> &'a Record {
        &self.document.0.nodes[self.id as usize]
    }

    #[inline]
    fn spelling(self) -> &'a Spelling {
        &self.document.0.names[self.record().name as usize]
    }

    /// The document that it is part of.
    #[inline]
    pub fn document(self) -> &'a Document {
        self.document
    }

    /// Its position in document order.
    #[doc(hidden)]
    #[inline]
    pub fn id(self) -> u32 {
        self.id
    }

    /// The id just past its attributes: that of its first child, if it has one.
    #[doc(hidden)]
    #[inline]
    pub fn content_start(self) -> u32 {
        if self.is_element() {
            self.record().start
        } else {
            self.id + 1
        }
    }

    /// The id just past its subtree.
    #[doc(hidden)]
    #[inline]
    pub fn end(self) -> u32 {
        self.record().end
    }

    /// What kind of node it is.
    #[inline]
    pub fn kind(self) -> Kind {
        self.record().kind
    }

    /// Whether it is an element.
    #[inline]
    pub fn is_element(self) -> bool {
        self.kind() == Kind::Element
    }

    /// Whether it has this namespace and local name.
    #[inline]
    pub fn is(self, namespace: &str, local: &str) -> bool {
        self.local() == local && self.namespace() == namespace
    }

    /// A dense number for its namespace and local name, within the document; 0 if it has no name.
    #[doc(hidden)]
    #[inline]
    pub fn name_id(self) -> u32 {
        self.spelling().expanded
    }

    /// Its namespace; empty for none.
    #[inline]
    pub fn namespace(self) -> &'a str {
        &self.spelling().namespace
    }

    /// Its local name; empty if it has no name.
    #[inline]
    pub fn local(self) -> &'a str {
        &self.spelling().local
    }

    /// Its name as written, with its prefix.
    #[inline]
    pub fn qualified(self) -> &'a str {
        &self.spelling().qualified
    }

    /// Its prefix; empty for none.
    pub fn prefix(self) -> &'a str {
        self.qualified()
            .split_once(':')
            .map_or("", |(prefix, _)| prefix)
    }

    /// The characters of an attribute, text, comment or instruction; empty for the other kinds.
    #[inline]
    pub fn value(self) -> &'a str {
        match *self.record() {
            Record {
                kind: Kind::Element | Kind::Document,
                ..
            } => "",
            Record {
                start,
                value_length,
                ..
            } => &self.document.0.text[start as usize..][..value_length as usize],
        }
    }

    /// All the text inside an element or the document; for the other kinds, [`Self::value`].
    pub fn text(self) -> Cow<'a, str> {
        if !matches!(self.kind(), Kind::Element | Kind::Document) {
            return Cow::Borrowed(self.value());
        }
        let mut text = Cow::Borrowed("");
        for node in self.descendants().filter(|node| node.kind() == Kind::Text) {
            if text.is_empty() {
                text = Cow::Borrowed(node.value());
            } else {
                text.to_mut().push_str(node.value());
            }
        }
        text
    }

    /// Whether it is an attribute that is `xml:id`, or that the DTD declares as an ID.
    pub fn is_id(self) -> bool {
        self.kind() == Kind::Attribute && (self.record().marked || self.is(XML_NAMESPACE, "id"))
    }

    /// Its parent; for an attribute, its element.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.id != 0).then(|| self.document.node(self.record().parent))
    }

    /// Its parent, that one's parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// Its children, attributes aside.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.siblings_in(self.content_start(), self.end())
    }

    /// Its children that are elements.
    #[inline]
    pub fn elements(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|node| node.is_element())
    }

    /// Everything inside it in document order, attributes aside.
    #[inline]
    pub fn descendants(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (self.content_start()..self.end())
            .map(|id| self.document.node(id))
            .filter(|node| node.kind() != Kind::Attribute)
    }

    /// Its later siblings, nearest first.
    pub fn following_siblings(self) -> impl Iterator<Item = Self> + Clone {
        let parent = self.parent().filter(|_| self.kind() != Kind::Attribute);
        self.siblings_in(self.end(), parent.map_or(0, Self::end))
    }

    /// Its earlier siblings, nearest first.
    pub fn preceding_siblings(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(self.previous_sibling(), |node| node.previous_sibling())
    }

    fn previous_sibling(self) -> Option<Self> {
        let parent = self
            .parent()
            .filter(|parent| self.id > parent.content_start())?;
        let last = self.document.node(self.id - 1);
        std::iter::once(last)
            .chain(last.ancestors())
            .find(|node| node.record().parent == parent.id)
    }

    #[inline]
    fn siblings_in(self, start: u32, end: u32) -> impl Iterator<Item = Self> + Clone {
        let at = move |id: u32| (id < end).then(|| self.document.node(id));
        std::iter::successors(at(start), move |node| at(node.end()))
    }

    /// Its attributes.
    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Self> + DoubleEndedIterator + Clone {
        (self.id + 1..self.content_start()).map(|id| self.document.node(id))
    }

    /// Its attribute of this name; the namespace is empty for none.
    #[inline]
    pub fn attribute_node(self, namespace: &str, local: &str) -> Option<Self> {
        self.attributes()
            .find(|attribute| attribute.is(namespace, local))
    }

    /// The value of its attribute that has this name and no namespace.
    #[inline]
    pub fn attribute(self, local: &str) -> Option<&'a str> {
        self.attribute_in("", local)
    }

    /// The value of its attribute of this namespace and local name.
    #[inline]
    pub fn attribute_in(self, namespace: &str, local: &str) -> Option<&'a str> {
        self.attribute_node(namespace, local).map(Self::value)
    }

    /// The namespaces that it declares, as prefix (empty for the default) and URI.
    pub fn declarations(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let all = if self.is_element() && self.record().marked {
            &self.document.0.declarations[..]
        } else {
            &[]
        };
        all[all.partition_point(|declaration| declaration.0 < self.id)..]
            .iter()
            .take_while(move |declaration| declaration.0 == self.id)
            .map(|(_, prefix, uri)| (&**prefix, &**uri))
    }

    /// The namespaces in scope, innermost first, without `xml`.
    pub fn namespaces(self) -> Vec<(&'a str, &'a str)> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.all_declarations()
            .filter(|(prefix, uri)| seen.insert(*prefix) && !uri.is_empty())
            .collect()
    }

    /// The namespace that `prefix` has here; the empty prefix is the default namespace.
    pub fn lookup(self, prefix: &str) -> Option<&'a str> {
        if prefix == "xml" {
            return Some(XML_NAMESPACE);
        }
        self.all_declarations()
            .find(|(bound, _)| *bound == prefix)
            .map(|(_, uri)| uri)
            .filter(|uri| !uri.is_empty())
    }

    fn all_declarations(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        std::iter::once(self)
            .chain(self.ancestors())
            .flat_map(Self::declarations)
    }

    pub(super) fn file(self) -> Option<&'a Arc<str>> {
        let files = &self.document.0.files;
        files[files
            .partition_point(|(first, _)| *first <= self.id)
            .checked_sub(1)?]
        .1
        .as_ref()
    }

    /// Its place in its own file, which for an included node is the included file.
    pub fn span(self) -> Span {
        let Record {
            line,
            column,
            span_length,
            ..
        } = *self.record();
        Span::new(self.file().cloned(), line, column, span_length.into())
    }

    /// The location that its relative references start from: its file, as changed by `xml:base`.
    pub fn base(self) -> String {
        let file = self.file();
        let in_file = std::iter::once(self)
            .chain(self.ancestors())
            .take_while(|node| node.file() == file);
        let bases: Vec<_> = in_file
            .filter_map(|node| node.attribute_in(XML_NAMESPACE, "base"))
            .collect();
        bases.iter().rev().fold(
            file.map(ToString::to_string).unwrap_or_default(),
            |base, href| crate::resolve::join(&base, href),
        )
    }

    /// A handle to it that keeps the document alive.
    pub fn to_fragment(self) -> Fragment {
        Fragment {
            document: self.document.clone(),
            id: self.id,
        }
    }
}

impl crate::datatype::Context for Node<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.lookup(prefix)
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        true // The tree does not keep the DTD, so it has no ground to refuse a name.
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:?} {} at {}",
            self.kind(),
            self.qualified(),
            self.span()
        )
    }
}

/// An owned handle to a node, which keeps its document alive.
#[derive(Clone, PartialEq, Eq)]
pub struct Fragment {
    document: Document,
    id: u32,
}

impl Fragment {
    /// The node.
    #[inline]
    pub fn node(&self) -> Node<'_> {
        self.document.node(self.id)
    }
}

impl fmt::Debug for Fragment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node().fmt(f)
    }
}
