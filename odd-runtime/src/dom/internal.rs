//! The methods of the tree that only the other crates of oddc use. They may change with any
//! release.
//!
//! They give the numbers of nodes and names, which XPath works with, and build a tree call by call.

use std::sync::Arc;

use super::{Builder, DOCUMENT_NODE, Declaration, Document, FileRun, Kind, NO_NAME, Node};
use crate::Span;

#[doc(hidden)]
impl Document {
    /// A tree that is one attribute, text node, comment or instruction. Its root is that node.
    pub fn of_leaf(kind: Kind, namespace: &str, qualified: &str, value: &str, span: Span) -> Self {
        let mut builder = Builder::without_document();
        builder.tree.nodes.shrink_to(1);
        builder.add_leaf(kind, namespace, qualified, value, &span);

        Self {
            tree: Arc::new(builder.tree),
        }
    }

    /// The files that its nodes come from, some perhaps more than once.
    pub fn files(&self) -> impl Iterator<Item = &Arc<str>> {
        self.tree.files.iter().filter_map(|run| run.file.as_ref())
    }

    /// The node with this id, which is below `root().end()`.
    #[inline]
    pub fn node(&self, id: u32) -> Node<'_> {
        Node { document: self, id }
    }

    /// One more than the highest [`Node::name_id`].
    pub fn name_count(&self) -> usize {
        self.tree.expanded_count as usize
    }

    /// The [`Node::name_id`] of the nodes with this name, if there are any.
    pub fn name_id(&self, namespace: &str, local: &str) -> Option<u32> {
        self.tree.expanded.get(namespace)?.get(local).copied()
    }

    /// Every name in the document, as id, namespace and local name, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = (u32, &str, &str)> {
        self.tree.expanded.iter().flat_map(|(namespace, locals)| {
            locals
                .iter()
                .map(move |(local, &id)| (id, &**namespace, &**local))
        })
    }
}

#[doc(hidden)]
impl Node<'_> {
    /// Its position in document order.
    #[inline]
    pub fn id(self) -> u32 {
        self.id
    }

    /// The id just past its attributes: that of its first child, if it has one.
    #[inline]
    pub fn content_start(self) -> u32 {
        if self.is_element() {
            self.record().start
        } else {
            self.id + 1
        }
    }

    /// The id just past its subtree.
    #[inline]
    pub fn end(self) -> u32 {
        self.id + 1 + self.record().nodes_inside()
    }

    /// A dense number for its namespace and local name, within the document; 0 if it has no name.
    #[inline]
    pub fn name_id(self) -> u32 {
        self.spelling().expanded
    }
}

#[doc(hidden)]
impl Builder {
    /// An empty document that has a location, even if it gets no nodes.
    pub fn in_file(file: Option<Arc<str>>) -> Self {
        let mut builder = Self::new();
        builder.tree.files.push(FileRun {
            first_node: DOCUMENT_NODE,
            file,
        });
        builder
    }

    /// For a tree whose root is an element, which must be the first node that it is given.
    pub fn without_document() -> Self {
        let mut builder = Self::new();
        builder.tree.nodes.clear();
        builder
    }

    /// Opens an element. `qualified` is its name with the prefix, which is not declared for it.
    pub fn start_element(&mut self, namespace: &str, qualified: &str, span: Span) {
        let name = self.spelling(namespace, qualified);
        self.open_element(name, (&span).into());
    }

    /// Declares a namespace on the element just opened.
    pub fn declare(&mut self, prefix: &str, uri: &str) {
        self.tree.nodes[self.open as usize].set_flag();
        self.tree.declarations.push(Declaration {
            element: self.open,
            prefix: prefix.into(),
            uri: uri.into(),
        });
    }

    /// Gives an attribute to the element just opened, before any content.
    pub fn add_attribute(&mut self, namespace: &str, qualified: &str, value: &str, span: Span) {
        let name = self.spelling(namespace, qualified);
        self.push_attribute(name, value, (&span).into());
    }

    /// Adds text, joining it to text just before it.
    pub fn add_text(&mut self, text: &str, span: Span) {
        if !text.is_empty() && !self.extend_text(text) {
            self.push(Kind::Text, NO_NAME, text, (&span).into());
        }
    }

    /// Adds a comment.
    pub fn add_comment(&mut self, text: &str, span: Span) {
        self.push(Kind::Comment, NO_NAME, text, (&span).into());
    }

    /// Adds a comment or an instruction, or the only node of a tree.
    pub fn add_leaf(&mut self, kind: Kind, namespace: &str, name: &str, value: &str, span: &Span) {
        let name = match name {
            "" => NO_NAME,
            _ => self.spelling(namespace, name),
        };
        self.push(kind, name, value, span.into());
    }

    /// Closes the innermost open element.
    #[inline]
    pub fn end_element(&mut self) {
        self.close();
    }

    /// Adds a copy of a node, with its spans. A copied element declares the namespaces in its
    /// scope.
    pub fn add_copy(&mut self, top: Node<'_>) {
        // For each copied element that is open, the id just past its original.
        let mut open_ends = Vec::new();

        for id in top.id()..top.end() {
            while open_ends.pop_if(|end| *end <= id).is_some() {
                self.close();
            }

            let node = top.document().node(id);
            self.start_copy(node);

            if node.is_element() {
                let declarations = if node == top {
                    node.namespaces()
                } else {
                    node.declarations().collect()
                };
                for (prefix, uri) in declarations {
                    self.declare(prefix, uri);
                }
                open_ends.push(node.end());
            }
        }

        for _ in open_ends {
            self.close();
        }
    }

    /// Copies one node without what is inside it. An element stays open.
    fn start_copy(&mut self, node: Node<'_>) {
        let span = node.span();
        let value = node.value();

        match node.kind() {
            Kind::Document => {}
            Kind::Element => self.start_element(node.namespace(), node.qualified(), span),
            Kind::Attribute => self.add_attribute(node.namespace(), node.qualified(), value, span),
            Kind::Text => self.add_text(value, span),
            Kind::Comment => self.add_comment(value, span),
            Kind::Instruction => self.push_instruction(node.local(), value, &span),
        }
    }
}
