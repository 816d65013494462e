//! A compact read-only tree with source spans, for schemas and for Schematron.
//!
//! Nodes lie in one array in document order, each element followed by its attributes and then its
//! content. So comparing ids compares document order, and a subtree is a range of ids.

mod builder;
mod node;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use builder::Builder;
pub use node::{Fragment, Node};

use crate::Diagnostic;
use crate::xml::Reader;

/// What kind of node a [`Node`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The parent of the root element.
    Document,
    /// An element.
    Element,
    /// An attribute.
    Attribute,
    /// A whole run of character data.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction; its name is its target.
    Instruction,
}

/// A parsed document. Cloning shares it.
#[derive(Clone)]
pub struct Document(Arc<Tree>);

#[derive(Default)]
struct Tree {
    nodes: Vec<Record>,
    /// All values, end to end.
    text: String,
    /// Index 0 is the empty name of the nodes that have none.
    names: Vec<Spelling>,
    /// By namespace, then local name.
    expanded: FxHashMap<Box<str>, FxHashMap<Box<str>, u32>>,
    expanded_count: u32,
    /// Element, prefix and URI, in document order.
    declarations: Vec<(u32, Box<str>, Box<str>)>,
    /// The first node of each run of nodes from one file.
    files: Vec<(u32, Option<Arc<str>>)>,
}

#[derive(Clone, Copy)]
struct Record {
    kind: Kind,
    /// An element declares namespaces; an attribute is declared as an ID.
    marked: bool,
    span_length: u16,
    name: u32,
    parent: u32,
    /// The id just past the subtree.
    end: u32,
    /// For an element: the id just past its attributes. Otherwise: where its value starts.
    start: u32,
    value_length: u32,
    line: u32,
    column: u32,
}

#[derive(Default)]
struct Spelling {
    namespace: Box<str>,
    qualified: Box<str>,
    local: Box<str>,
    expanded: u32,
}

impl Document {
    /// Reads a whole document.
    pub fn read(reader: &mut Reader<'_>) -> Result<Self, Diagnostic> {
        let mut builder = Builder::new();
        reader.run(&mut builder)?;
        builder.finish()
    }

    /// Parses text, opening no other file.
    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        Self::read(&mut Reader::from_text(text))
    }

    /// The document node.
    pub fn root(&self) -> Node<'_> {
        self.node(0)
    }

    /// The outermost element; the document node for a tree that was built without one.
    pub fn root_element(&self) -> Node<'_> {
        self.root().elements().next().unwrap_or(self.root())
    }

    /// The path or URL that it was read from.
    pub fn location(&self) -> Option<&str> {
        self.root().file().map(|file| &**file)
    }

    /// The files that its nodes come from, some perhaps more than once.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &Arc<str>> {
        self.0.files.iter().filter_map(|(_, file)| file.as_ref())
    }

    /// The node with this id, which is below `root().end()`.
    #[doc(hidden)]
    #[inline]
    pub fn node(&self, id: u32) -> Node<'_> {
        Node { document: self, id }
    }

    /// One more than the highest [`Node::name_id`].
    #[doc(hidden)]
    pub fn name_count(&self) -> usize {
        self.0.expanded_count as usize
    }

    /// The [`Node::name_id`] of the nodes with this name, if there are any.
    #[doc(hidden)]
    pub fn name_id(&self, namespace: &str, local: &str) -> Option<u32> {
        self.0.expanded.get(namespace)?.get(local).copied()
    }

    /// Every name in the document, as id, namespace and local name, in no particular order.
    #[doc(hidden)]
    pub fn names(&self) -> impl Iterator<Item = (u32, &str, &str)> {
        self.0
            .expanded
            .iter()
            .flat_map(|(ns, locals)| locals.iter().map(move |(local, &id)| (id, &**ns, &**local)))
    }
}

/// Documents are equal when they are the same one.
impl PartialEq for Document {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Document {}

impl std::fmt::Debug for Document {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Document").field(&self.location()).finish()
    }
}
