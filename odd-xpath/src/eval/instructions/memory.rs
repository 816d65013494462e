//! What the trees that expressions build cost, and when to start afresh to be rid of them.

use std::sync::Arc;
use std::time::SystemTime;

use odd_runtime::dom::Document;
use odd_runtime::internal::uri;

use super::TreeBuilder;
use crate::error::Result;
use crate::eval::Machine;
use crate::tree::{Node, TreeArena};
use crate::value::Item;

/// About how many bytes a tree takes beside its names and nodes.
const BYTES_PER_TREE: usize = 600;
/// How many bytes of a tree are built in one step.
const BYTES_PER_STEP: usize = 4;

/// The bytes of built trees that any machine has room for.
const BASIC_ROOM: usize = 32 * 1024 * 1024;
/// A successor computes its indexes and global variables anew. With room in proportion to the
/// document, that happens no more often for a larger one.
const ROOM_PER_NODE: usize = 64;

/// About how many bytes the trees take that a machine has built.
#[derive(Default)]
pub(super) struct BuiltBytes {
    total: usize,
    /// The total when [`Machine::is_crowded`] was last asked.
    checked: usize,
    /// The most that has been added between two such times.
    largest_growth: usize,
}

impl<'a> Machine<'a> {
    /// Counts what has been added to a tree against the limit on steps.
    pub(crate) fn pay_for(&mut self, builder: &mut TreeBuilder<'_>) -> Result<()> {
        self.pay_for_bytes(builder.take_size())
    }

    fn pay_for_bytes(&mut self, bytes: usize) -> Result<()> {
        self.xslt.built.total = self.xslt.built.total.saturating_add(bytes);
        self.spend(bytes.div_ceil(BYTES_PER_STEP))
    }

    /// The root of the tree.
    pub(crate) fn finish_tree(&mut self, mut builder: TreeBuilder<'_>) -> Result<Node<'a>> {
        let size = builder.take_size();
        self.add_built_tree(builder.finish()?, size)
    }

    /// The root of a new tree, of which `size` bytes have not been paid for.
    pub(super) fn add_built_tree(&mut self, document: Document, size: usize) -> Result<Node<'a>> {
        self.pay_for_bytes(BYTES_PER_TREE + size)?;

        let root = self.add_tree(document, Arc::default());
        root.tree.is_built.set(true);
        Ok(root)
    }

    /// Whether `value` may hold a node that was built after the run had `tree_count` trees. Each
    /// evaluation gives other nodes then, so the value cannot be cached.
    pub(in crate::eval) fn has_new_nodes(&self, value: &[Item<'a>], tree_count: usize) -> bool {
        let is_new = |item: &Item<'a>| match item {
            Item::Node(node) => node.tree.number >= tree_count && node.is_built(),
            _ => item.is_function(),
        };
        self.trees.len() > tree_count && value.iter().any(is_new)
    }

    /// Whether so many trees have been built that a [`Self::successor`] should go on.
    #[inline]
    pub fn is_crowded(&mut self) -> bool {
        let node_count = self.main().dom().end() as usize;
        let built = &mut self.xslt.built;
        if built.total == built.checked {
            return false;
        }
        built.largest_growth = built.largest_growth.max(built.total - built.checked);
        built.checked = built.total;

        // The largest growth may be a global variable, which a successor would build again.
        let room = BASIC_ROOM + node_count * ROOM_PER_NODE;
        built.total > room.saturating_add(built.largest_growth.saturating_mul(4))
    }

    /// A machine for the same document that has computed nothing, and `node` among its trees.
    pub fn successor<'b>(&self, arena: &'b TreeArena, node: Node<'a>) -> (Machine<'b>, Node<'b>)
    where
        'a: 'b,
    {
        let main = self.main().dom().document();
        let resolver = self.resolver.map(|resolver| resolver as _);
        let mut machine = Machine::new(self.program, arena, main, resolver, SystemTime::UNIX_EPOCH);
        machine.now = self.now;
        machine.pool = self.pool;
        machine.stack_allowance = self.stack_allowance;

        let document = node.dom().document();
        let mut root = machine.main();
        if document != main {
            root = machine.add_tree(document.clone(), Arc::default());
            root.tree.is_built.set(node.is_built());
            if let Some(location) = document.location().filter(|_| !node.is_built()) {
                machine.opened.insert(uri::absolute(location), Ok(root));
            }
        }
        (machine, root.tree.node(node.id))
    }
}
