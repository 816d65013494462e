//! The documents that one run has seen, each with the indexes that the run has needed.

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::collections::HashMap;
use std::rc::Rc;

use odd_runtime::dom::{self, Document, Kind};
use rustc_hash::FxHashMap;

use super::ast::NodeTest;
use super::program::{NameSlot, Program};
use super::value::Text;

/// Ascending node ids.
pub(super) type Ids = Rc<[u32]>;

/// Owns trees. It only grows, so a node stays valid while `doc()` adds more.
#[derive(Default)]
pub(crate) struct Forest(OnceCell<Box<(Tree, Forest)>>);

impl Forest {
    /// Adds a tree to an empty forest, and returns it with the empty forest that follows.
    pub(super) fn plant(&self, tree: Tree) -> &(Tree, Self) {
        self.0.get_or_init(|| Box::new((tree, Self::default())))
    }
}

/// A loop, because the chain may be longer than the stack is deep.
impl Drop for Forest {
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some(mut link) = next {
            next = link.1.0.take();
        }
    }
}

pub(crate) struct Tree {
    document: Document,
    /// Orders the trees of a run.
    pub(super) number: usize,
    /// The slot of each of the document's names.
    slots: Vec<NameSlot>,
    elements_by_slot: OnceCell<Vec<Ids>>,
    children_by_slot: RefCell<FxHashMap<(u32, NameSlot), Ids>>,
    /// Documents choose the keys, so the hasher is a keyed one.
    elements_by_id: OnceCell<HashMap<Box<str>, u32>>,
}

impl Tree {
    pub(super) fn new(document: Document, number: usize, program: &Program) -> Self {
        let mut slots = vec![NameSlot::UNKNOWN; document.name_count()];
        for (id, namespace, local) in document.names() {
            slots[id as usize] = program.slot(namespace, local).unwrap_or(NameSlot::UNKNOWN);
        }
        let (elements_by_slot, children_by_slot, elements_by_id) = Default::default();
        Self {
            document,
            number,
            slots,
            elements_by_slot,
            children_by_slot,
            elements_by_id,
        }
    }

    #[inline]
    pub(crate) fn node(&self, id: u32) -> Node<'_> {
        Node { tree: self, id }
    }

    /// All its nodes in document order, attributes included.
    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.document.root().end()).map(|id| self.node(id))
    }

    pub(super) fn elements_named(&self, slot: NameSlot) -> Ids {
        let lists = self.elements_by_slot.get_or_init(|| {
            let known = self.slots.iter().filter(|slot| **slot != NameSlot::UNKNOWN);
            let mut lists = vec![Vec::new(); known.map(|slot| slot.index() + 1).max().unwrap_or(0)];
            for element in self.nodes().filter(|node| node.dom().is_element()) {
                if let Some(list) = lists.get_mut(element.slot().index()) {
                    list.push(element.id);
                }
            }
            lists.into_iter().map(Ids::from).collect()
        });
        lists.get(slot.index()).cloned().unwrap_or_default()
    }

    pub(super) fn children_named(&self, parent: u32, slot: NameSlot) -> Ids {
        let ids = self.document.node(parent).elements().map(dom::Node::id);
        let find = || ids.filter(|&id| self.node(id).slot() == slot).collect();
        self.children_by_slot
            .borrow_mut()
            .entry((parent, slot))
            .or_insert_with(find)
            .clone()
    }

    /// The first element with this ID.
    pub(super) fn element_with_id(&self, id: &str) -> Option<Node<'_>> {
        let elements = self.elements_by_id.get_or_init(|| {
            let mut elements = HashMap::new();
            for attribute in self.nodes().map(Node::dom).filter(|node| node.is_id()) {
                elements
                    .entry(attribute.value().trim_ascii().into())
                    .or_insert(attribute.parent().map_or(0, dom::Node::id));
            }
            elements
        });
        elements.get(id).map(|&id| self.node(id))
    }
}

/// A node of a [`Tree`]. Nodes are ordered by document order.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub(crate) tree: &'a Tree,
    pub(crate) id: u32,
}

impl<'a> Node<'a> {
    #[inline]
    pub(crate) fn dom(self) -> dom::Node<'a> {
        self.tree.document.node(self.id)
    }

    #[inline]
    pub(crate) fn slot(self) -> NameSlot {
        self.tree.slots[self.dom().name_id() as usize]
    }

    pub(crate) fn root(self) -> Self {
        self.tree.node(0)
    }

    #[inline]
    pub(crate) fn parent(self) -> Option<Self> {
        self.dom()
            .parent()
            .map(|parent| self.tree.node(parent.id()))
    }

    pub(super) fn text(self) -> Text<'a> {
        self.dom().text().into()
    }

    /// Whether `other` is inside it, or is one of its attributes.
    pub(super) fn contains(self, other: Self) -> bool {
        self.tree.number == other.tree.number && self.id < other.id && other.id < self.dom().end()
    }

    #[inline]
    pub(super) fn passes(self, test: &NodeTest) -> bool {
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
        node.kind() == Kind::Document
            && node
                .elements()
                .any(|root| self.tree.node(root.id()).passes(test))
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
