//! The documents that one run has seen, each with the indexes that the run has needed.

use std::cell::{Cell, OnceCell, RefCell};
use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use odd_runtime::dom::{self, Document, Kind};
use rustc_hash::FxHashMap;

use super::ast::NodeTest;
use super::error::{Error, Result};
use super::program::{NameSlot, Program};
use super::value::Text;

/// Ascending node ids.
pub(crate) type Ids = Arc<[u32]>;

/// Few documents have as many names, so few names share a bit.
const NAME_BITS: usize = 1024;

/// Owns the trees of a run. It is a linked list that grows through a shared reference and never
/// shrinks, so a node stays valid while `doc()` adds more trees.
#[derive(Default)]
pub struct TreeArena {
    first: OnceCell<Box<Link>>,
}

struct Link {
    tree: Tree,
    rest: TreeArena,
}

impl TreeArena {
    /// Stores a tree in an empty arena. Returns it with the empty arena that takes the next tree.
    pub(crate) fn store(&self, tree: Tree) -> (&Tree, &Self) {
        let rest = Self::default();
        let link = self.first.get_or_init(|| Box::new(Link { tree, rest }));
        (&link.tree, &link.rest)
    }
}

/// Drops the links in a loop, because the list may be longer than the stack is deep.
impl Drop for TreeArena {
    fn drop(&mut self) {
        let mut next = self.first.take();
        while let Some(mut link) = next {
            next = link.rest.first.take();
        }
    }
}

/// A document with its indexes, each of which is built when it is first needed.
pub struct Tree {
    document: Document,
    /// Its position among the trees of a run, which orders the nodes of different trees.
    pub(crate) number: usize,
    /// Whether an expression has made it. Only then may its root be other than a document node.
    pub(crate) is_built: Cell<bool>,
    /// The slot of each of the document's names.
    slots: Vec<NameSlot>,
    /// A bit for each of those slots, at its number modulo [`NAME_BITS`].
    name_bits: [u64; NAME_BITS / 64],
    /// By the parent's id and the children's name.
    children_by_slot: RefCell<FxHashMap<(u32, NameSlot), Ids>>,
    indexes: Arc<TreeIndexes>,
}

/// The indexes of a whole tree, which the runs of one program can share.
#[derive(Default)]
pub(crate) struct TreeIndexes {
    elements_by_slot: OnceLock<Vec<Ids>>,
    /// The keys come from documents, so this uses the standard hasher, which resists flooding.
    elements_by_id: OnceLock<HashMap<Box<str>, u32>>,
}

impl Tree {
    pub(crate) fn new(
        document: Document,
        number: usize,
        program: &Program,
        indexes: Arc<TreeIndexes>,
    ) -> Self {
        let mut slots = vec![NameSlot::UNKNOWN; document.name_count()];
        for (id, namespace, local) in document.names() {
            slots[id as usize] = program.slot(namespace, local).unwrap_or(NameSlot::UNKNOWN);
        }

        let mut name_bits = [0; NAME_BITS / 64];
        for slot in &slots {
            let bit = slot.index() % NAME_BITS;
            name_bits[bit / 64] |= 1 << (bit % 64);
        }

        Self {
            document,
            number,
            is_built: Cell::new(false),
            slots,
            name_bits,
            children_by_slot: RefCell::default(),
            indexes,
        }
    }

    #[inline]
    pub fn node(&self, id: u32) -> Node<'_> {
        Node { tree: self, id }
    }

    /// Whether it is certain that none of its nodes passes the test.
    #[inline]
    pub(crate) fn lacks(&self, test: &NodeTest) -> bool {
        let NodeTest::Named(_, slot) = test else {
            return false;
        };

        let bit = slot.index() % NAME_BITS;
        self.name_bits[bit / 64] & (1 << (bit % 64)) == 0
    }

    /// All its nodes in document order, attributes included.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.document.root().end()).map(|id| self.node(id))
    }

    pub(crate) fn elements_named(&self, slot: NameSlot) -> Ids {
        let lists = self
            .indexes
            .elements_by_slot
            .get_or_init(|| self.index_elements_by_slot());
        lists.get(slot.index()).cloned().unwrap_or_default()
    }

    fn index_elements_by_slot(&self) -> Vec<Ids> {
        let known = self.slots.iter().filter(|slot| **slot != NameSlot::UNKNOWN);
        let slot_count = known.map(|slot| slot.index() + 1).max().unwrap_or(0);

        let mut lists = vec![Vec::new(); slot_count];
        for element in self.nodes().filter(|node| node.dom().is_element()) {
            if let Some(list) = lists.get_mut(element.slot().index()) {
                list.push(element.id);
            }
        }
        lists.into_iter().map(Ids::from).collect()
    }

    pub(crate) fn children_named(&self, parent: u32, slot: NameSlot) -> Ids {
        let ids = self.document.node(parent).elements().map(dom::Node::id);
        let find = || ids.filter(|&id| self.node(id).slot() == slot).collect();
        self.children_by_slot
            .borrow_mut()
            .entry((parent, slot))
            .or_insert_with(find)
            .clone()
    }

    /// The first element with this ID.
    pub(crate) fn element_with_id(&self, id: &str) -> Option<Node<'_>> {
        let elements = self
            .indexes
            .elements_by_id
            .get_or_init(|| self.index_elements_by_id());
        elements.get(id).map(|&id| self.node(id))
    }

    fn index_elements_by_id(&self) -> HashMap<Box<str>, u32> {
        let mut elements = HashMap::new();
        for attribute in self.nodes().map(Node::dom).filter(|node| node.is_id()) {
            let id = attribute.value().trim_ascii();
            let element = attribute.parent().map_or(0, dom::Node::id);
            elements.entry(id.into()).or_insert(element);
        }
        elements
    }
}

/// A node of a [`Tree`]. Nodes are ordered by document order.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub tree: &'a Tree,
    /// Its position in document order. The root has 0.
    pub id: u32,
}

impl<'a> Node<'a> {
    #[inline]
    pub fn dom(self) -> dom::Node<'a> {
        self.tree.document.node(self.id)
    }

    #[inline]
    pub fn slot(self) -> NameSlot {
        self.tree.slots[self.dom().name_id() as usize]
    }

    pub fn root(self) -> Self {
        self.tree.node(0)
    }

    /// What `/` gives: the root, which must be a document node.
    #[inline]
    pub(crate) fn document_node(self) -> Result<Self> {
        let root = self.root();
        if root.dom().kind() == Kind::Document {
            return Ok(root);
        }
        let message = "`/` leads nowhere, since the node is in no document";
        Err(Error::new("XPDY0050", message).with_help("use `root()`, or `ancestor-or-self::*`"))
    }

    /// Whether it is part of a tree that an expression has made, and so has no place in a file.
    pub fn is_built(self) -> bool {
        self.tree.is_built.get()
    }

    #[inline]
    pub fn parent(self) -> Option<Self> {
        self.dom()
            .parent()
            .map(|parent| self.tree.node(parent.id()))
    }

    pub(crate) fn text(self) -> Text<'a> {
        self.dom().text().into()
    }

    /// Whether `other` is inside it, or is one of its attributes.
    pub(crate) fn contains(self, other: Self) -> bool {
        self.tree.number == other.tree.number && self.id < other.id && other.id < self.dom().end()
    }

    #[inline]
    pub(crate) fn passes(self, test: &NodeTest) -> bool {
        let node = self.dom();
        match test {
            NodeTest::Named(kind, slot) => node.kind() == *kind && self.slot() == *slot,
            NodeTest::Kind(kind) => node.kind() == *kind,
            NodeTest::Any => true,
            NodeTest::Nothing => false,
            NodeTest::InNamespace(kind, namespace) => {
                node.kind() == *kind && *node.namespace() == **namespace
            }
            NodeTest::Local(kind, local) => node.kind() == *kind && *node.local() == **local,
            NodeTest::DocumentWith(test) => self.is_document_with(test),
        }
    }

    fn is_document_with(self, test: &NodeTest) -> bool {
        let node = self.dom();
        let mut content = node
            .children()
            .filter(|child| matches!(child.kind(), Kind::Element | Kind::Text));

        // A document that was built may have text, or several elements.
        node.kind() == Kind::Document
            && content
                .next()
                .is_some_and(|root| self.tree.node(root.id()).passes(test))
            && content.next().is_none()
    }
}

impl Ord for Node<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.tree.number, self.id).cmp(&(other.tree.number, other.id))
    }
}

impl PartialOrd for Node<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node<'_> {}
