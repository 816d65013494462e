//! Finds the parts that both grammars spell alike. They need no comparing, however many cases they have.

use std::cell::RefCell;

use indexmap::IndexSet;
use odd_runtime::tables::{Datatype, DatatypeId, ElementId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Direction;
use super::names::Symbol;
use super::side::{EMPTY, Id, Node, Side};

/// Groups that hold each other twice over would unfold without measure.
const MAX_PARTS: usize = 10_000;

/// Patterns of one shape differ at most in brackets, in the order of alternatives, and in the content of child elements.
pub(super) type Shape = usize;

#[derive(PartialEq, Eq, Hash)]
struct Key {
    kind: std::mem::Discriminant<Node>,
    names: Vec<Symbol>,
    texts: Vec<String>,
    parts: Vec<Shape>,
}

/// Shared by both grammars.
#[derive(Default)]
pub(super) struct Shapes(RefCell<IndexSet<Key, FxBuildHasher>>);

impl Direction<'_> {
    /// The shape of a pattern of ours.
    fn shape(&self, id: Id) -> Shape {
        if let Some(&known) = self.from.shapes.borrow().get(&id) {
            return known;
        }
        let (node, tables) = (self.from.node(id), self.from.tables);
        let datatype = |id: DatatypeId| {
            let Datatype(library, name, parameters) = tables.datatypes[id as usize];
            [library, name]
                .into_iter()
                .chain(tables.run(parameters).iter().copied())
        };
        let (names, texts, inner): (&[Symbol], Vec<_>, Vec<_>) = match node {
            Node::Element(element) => (self.our_symbols(element), vec![], vec![]),
            Node::Attribute(class, value) => (&self.our_names[class as usize], vec![], vec![value]),
            Node::Data(id, except) => (&[], datatype(id).collect(), Vec::from_iter(except)),
            Node::Value(id, text) => (&[], datatype(id).chain([text]).collect(), vec![]),
            Node::List(content) => (&[], vec![], vec![content]),
            _ => (&[], vec![], self.parts(&node)),
        };
        let key = Key {
            kind: std::mem::discriminant(&node),
            names: names.to_vec(),
            texts: texts
                .into_iter()
                .map(|text| tables.string(text).to_owned())
                .collect(),
            parts: inner.into_iter().map(|part| self.shape(part)).collect(),
        };
        let shape = self.shapes.0.borrow_mut().insert_full(key).0;
        self.from.shapes.borrow_mut().insert(id, shape);
        shape
    }

    /// The operands without needless brackets, in an order that is the same for all patterns of its shape.
    fn parts(&self, node: &Node) -> Vec<Id> {
        let (mut parts, mut todo) = (
            Vec::new(),
            Vec::from_iter(node.operands().iter().rev().copied()),
        );
        while let Some(id) = todo.pop() {
            match (node, self.from.node(id)) {
                (Node::Group(_), Node::Group(inner))
                | (Node::Interleave(_), Node::Interleave(inner))
                    if parts.len() + todo.len() < MAX_PARTS =>
                {
                    todo.extend(inner.iter().rev())
                }
                _ => parts.push(id),
            }
        }
        if matches!(node, Node::Choice(_) | Node::Interleave(_)) {
            parts.sort_by_cached_key(|&part| self.shape(part));
        }
        parts
    }

    /// If two patterns have one shape: for each of our element leaves, the definitions that stand in its places.
    pub(super) fn twins(&self, ours: Id, theirs: Id) -> Option<FxHashMap<Id, Vec<ElementId>>> {
        let reversed = self.reversed();
        if self.shape(ours) != reversed.shape(theirs) {
            return None;
        }
        let (mut todo, mut seen, mut twins) = (
            vec![(ours, theirs)],
            FxHashSet::default(),
            FxHashMap::default(),
        );
        while let Some((ours, theirs)) = todo.pop() {
            match (self.from.node(ours), self.to.node(theirs)) {
                _ if !seen.insert((ours, theirs)) => {}
                (_, Node::Element(element)) => {
                    twins.entry(ours).or_insert_with(Vec::new).push(element)
                }
                (ours, theirs) => {
                    todo.extend(self.parts(&ours).into_iter().zip(reversed.parts(&theirs)))
                }
            }
        }
        Some(twins)
    }

    /// Both patterns without the optional sets of attributes that they share. No other part of either can have
    /// those names (RELAX NG 7.3), so the rest does not depend on them.
    pub(super) fn without_shared_attributes(&self, ours: Id, theirs: Id) -> (Id, Id) {
        let shapes = |direction: &Self, id| {
            let mut shapes = FxHashSet::default();
            without(direction.from, id, &mut |part| {
                shapes.insert(direction.shape(part));
                false
            });
            shapes
        };
        let reversed = self.reversed();
        let (our_shapes, their_shapes) = (shapes(self, ours), shapes(&reversed, theirs));
        (
            without(self.from, ours, &mut |part| {
                their_shapes.contains(&self.shape(part))
            }),
            without(self.to, theirs, &mut |part| {
                our_shapes.contains(&reversed.shape(part))
            }),
        )
    }
}

/// Drops those optional sets of attributes, outside any choice, that `is_dropped` picks.
fn without(side: &Side<'_>, id: Id, is_dropped: &mut dyn FnMut(Id) -> bool) -> Id {
    let (node, facts) = (side.node(id), side.facts(id));
    match &node {
        _ if !facts.has_attributes => id,
        Node::Group(parts) | Node::Interleave(parts) => side.rebuild(
            &node,
            parts
                .iter()
                .map(|&part| without(side, part, is_dropped))
                .collect(),
        ),
        _ if facts.is_nullable && !facts.has_content && is_dropped(id) => EMPTY,
        _ => id,
    }
}
