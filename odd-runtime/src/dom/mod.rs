//! A compact read-only tree with source spans, for schemas and for Schematron.
//!
//! Nodes lie in one array in document order, each element followed by its attributes and then its
//! content. So comparing ids compares document order, and a subtree is a range of ids.

mod builder;
mod internal;
mod node;
mod record;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use builder::Builder;
pub use node::{Fragment, Node};
use record::Record;

use crate::Diagnostic;
use crate::span::Extent;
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
pub struct Document {
    tree: Arc<Tree>,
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
        self.node(DOCUMENT_NODE)
    }

    /// The outermost element; the document node for a tree that was built without one.
    pub fn root_element(&self) -> Node<'_> {
        self.root().elements().next().unwrap_or(self.root())
    }

    /// The path or URL that it was read from.
    pub fn location(&self) -> Option<&str> {
        self.root().file().as_deref()
    }
}

/// Documents are equal when they are the same one.
impl PartialEq for Document {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.tree, &other.tree)
    }
}

impl Eq for Document {}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.location()).finish()
    }
}

/// The id of the document node.
const DOCUMENT_NODE: u32 = 0;

/// The index of the empty name, for the nodes that have none.
const NO_NAME: u32 = 0;

/// A number for each name, by its namespace and then by the rest of it.
type NameMap = FxHashMap<Box<str>, FxHashMap<Box<str>, u32>>;

/// The contents of a [`Document`]. A node's id is its index in `nodes`, and the other lists that
/// speak of nodes are sorted by id.
#[derive(Default)]
struct Tree {
    nodes: Vec<Record>,
    /// The values of all nodes, end to end.
    text: String,
    names: Vec<Spelling>,
    /// The numbers of the expanded names: by namespace, then local name.
    expanded: NameMap,
    expanded_count: u32,
    declarations: Vec<Declaration>,
    files: Vec<FileRun>,
    /// The extents that do not fit into their nodes' records.
    extents: Vec<NodeExtent>,
}

/// A name with the prefix that it is written with.
#[derive(Default)]
struct Spelling {
    namespace: Box<str>,
    qualified: Box<str>,
    local: Box<str>,
    /// The number that it shares with all spellings of this namespace and local name.
    expanded: u32,
}

/// A namespace declaration.
struct Declaration {
    element: u32,
    prefix: Box<str>,
    uri: Box<str>,
}

/// The start of a run of nodes that come from one file.
struct FileRun {
    first_node: u32,
    file: Option<Arc<str>>,
}

/// The bytes and the end of one node's span.
struct NodeExtent {
    node: u32,
    extent: Extent,
}
