//! Handles to the nodes of a [`Document`]: their names, values, relatives and places.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{DOCUMENT_NODE, Document, Kind, Record, Spelling};
use crate::span::{Extent, Mark};
use crate::xml::XML_NAMESPACE;
use crate::{Span, resolve};

/// A node of a [`Document`]. Nodes are equal when they are the same one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Node<'a> {
    pub(super) document: &'a Document,
    pub(super) id: u32,
}

impl<'a> Node<'a> {
    #[inline]
    pub(super) fn record(self) -> &'a Record {
        &self.document.tree.nodes[self.id as usize]
    }

    #[inline]
    pub(super) fn spelling(self) -> &'a Spelling {
        &self.document.tree.names[self.record().name as usize]
    }

    /// The document that it is part of.
    #[inline]
    pub fn document(self) -> &'a Document {
        self.document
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
        let spelling = self.spelling();
        *spelling.local == *local && *spelling.namespace == *namespace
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
        let record = self.record();
        if !record.is_leaf() {
            return "";
        }
        &self.document.tree.text[record.start as usize..][..record.length as usize]
    }

    /// All the text inside an element or the document; for the other kinds, [`Self::value`].
    pub fn text(self) -> Cow<'a, str> {
        if self.record().is_leaf() {
            return Cow::Borrowed(self.value());
        }

        // Most elements whose text is asked for hold just that.
        let first = self.content_start();
        if first + 1 == self.end() && self.document.node(first).kind() == Kind::Text {
            return Cow::Borrowed(self.document.node(first).value());
        }

        // Nothing is copied unless there is a second piece.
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
        self.record().is_declared_id()
            || self.kind() == Kind::Attribute && self.is(XML_NAMESPACE, "id")
    }

    /// Its parent; for an attribute, its element.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        (self.id != DOCUMENT_NODE).then(|| self.document.node(self.record().parent))
    }

    /// Its parent, that one's parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    fn self_and_ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::once(self).chain(self.ancestors())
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
        let end = match self.parent() {
            Some(parent) if self.kind() != Kind::Attribute => parent.end(),
            _ => self.end(),
        };
        self.siblings_in(self.end(), end)
    }

    /// Its earlier siblings, nearest first.
    pub fn preceding_siblings(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(self.previous_sibling(), |node| node.previous_sibling())
    }

    fn previous_sibling(self) -> Option<Self> {
        let parent = self.parent()?;
        if self.id <= parent.content_start() {
            return None;
        }

        // The node just before this one is the previous sibling, or the last node inside it.
        let before = self.document.node(self.id - 1);
        before
            .self_and_ancestors()
            .find(|node| node.record().parent == parent.id)
    }

    /// The node with the id `start` and its later siblings, as far as their ids are below `end`.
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
        // The flag spares most elements the search.
        let all = if self.record().declares_namespaces() {
            &self.document.tree.declarations[..]
        } else {
            &[]
        };

        let first = all.partition_point(|declaration| declaration.element < self.id);
        all[first..]
            .iter()
            .take_while(move |declaration| declaration.element == self.id)
            .map(|declaration| (&*declaration.prefix, &*declaration.uri))
    }

    /// The namespaces in scope, innermost first, without `xml`.
    pub fn namespaces(self) -> Vec<(&'a str, &'a str)> {
        let mut seen = FxHashSet::default();
        self.all_declarations()
            .filter(|(prefix, uri)| seen.insert(*prefix) && !uri.is_empty())
            .collect()
    }

    /// The namespace that `prefix` has here; the empty prefix is the default namespace.
    pub fn lookup(self, prefix: &str) -> Option<&'a str> {
        if prefix == "xml" {
            return Some(XML_NAMESPACE);
        }
        let (_, uri) = self
            .all_declarations()
            .find(|(bound, _)| *bound == prefix)?;
        (!uri.is_empty()).then_some(uri)
    }

    /// The declarations on it and on its ancestors, innermost first.
    fn all_declarations(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.self_and_ancestors().flat_map(Self::declarations)
    }

    pub(super) fn file(self) -> &'a Option<Arc<str>> {
        let runs = &self.document.tree.files;
        let begun = runs.partition_point(|run| run.first_node <= self.id);
        runs[..begun].last().map_or(&None, |run| &run.file)
    }

    /// Its place in its own file, which for an included node is the included file.
    ///
    /// The `length` is at most 65,535. The bytes and the end of a longer span are not cut short.
    pub fn span(self) -> Span {
        let record = self.record();
        let mark = Mark {
            file: self.file(),
            line: record.line,
            column: record.column,
            length: record.span_length.into(),
            extent: record.extent().unwrap_or_else(|| self.outside_extent()),
        };
        mark.to_span()
    }

    /// The extent of its span, when that does not fit into its record.
    fn outside_extent(self) -> Extent {
        let extents = &self.document.tree.extents;
        let index = extents.partition_point(|entry| entry.node < self.id);
        extents[index].extent
    }

    /// The location that its relative references start from: its file, as changed by `xml:base`.
    pub fn base(self) -> String {
        let file = self.file();
        let innermost_first: Vec<_> = self
            .self_and_ancestors()
            .take_while(|node| node.file() == file)
            .filter_map(|node| node.attribute_in(XML_NAMESPACE, "base"))
            .collect();

        let mut base = file.as_deref().unwrap_or_default().to_owned();
        for href in innermost_first.iter().rev() {
            base = resolve::join(&base, href);
        }
        base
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
        // The tree does not keep the DTD, so it has no ground to refuse a name.
        true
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
