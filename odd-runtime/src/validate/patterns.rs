//! Interned patterns: those of the schema, imported as they are needed, and their derivatives.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::derive::Operation;
use crate::tables::{ElementId, NameClassId, Pattern, PatternId, Tables};

/// An index into [`Patterns`]. A pattern's operands have lower ids than it has.
pub(super) type Id = u32;

pub(super) const NOT_ALLOWED: Id = 0;
pub(super) const EMPTY: Id = 1;
pub(super) const TEXT: Id = 2;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    NotAllowed,
    Empty,
    Text,
    /// Sorted, and none of them a choice.
    Choice(Arc<[Id]>),
    Interleave(Arc<[Id]>),
    Group([Id; 2]),
    OneOrMore([Id; 1]),
    Element(ElementId),
    Attribute(NameClassId, PatternId),
    /// A `data`, `value` or `list`.
    Data(PatternId),
}

impl Node {
    pub(super) fn operands(&self) -> &[Id] {
        match self {
            Self::Choice(operands) | Self::Interleave(operands) => operands,
            Self::Group(operands) => operands,
            Self::OneOrMore(operands) => operands,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub(super) is_nullable: bool,
    pub(super) has_attributes: bool,
    pub(super) has_data: bool,
}

pub(super) struct Patterns<'s> {
    pub(super) tables: &'s Tables,
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    ids: FxHashMap<Node, Id>,
    imported: FxHashMap<PatternId, Id>,
    pub(super) memo: FxHashMap<(Id, Operation), Id>,
    /// For each node, the number of the last walk that came by and what that walk made of it.
    pub(super) visits: Vec<(u64, Id)>,
    pub(super) walks: u64,
    /// Roughly how many bytes all this takes.
    pub(super) weight: usize,
}

impl<'s> Patterns<'s> {
    pub(super) fn new(tables: &'s Tables) -> Self {
        let (ids, imported, memo) = Default::default();
        let mut patterns = Self {
            tables,
            nodes: vec![],
            facts: vec![],
            ids,
            imported,
            memo,
            visits: vec![],
            walks: 0,
            weight: 0,
        };
        for node in [Node::NotAllowed, Node::Empty, Node::Text] {
            patterns.intern(node);
        }
        patterns
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    pub(super) fn facts(&self, id: Id) -> Facts {
        self.facts[id as usize]
    }

    pub(super) fn is_nullable(&self, id: Id) -> bool {
        self.facts(id).is_nullable
    }

    pub(super) fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let operands = || node.operands().iter().map(|&id| self.facts(id));
        let facts = Facts {
            is_nullable: match node {
                Node::Empty | Node::Text => true,
                Node::Choice(_) => operands().any(|facts| facts.is_nullable),
                Node::Interleave(_) | Node::Group(_) | Node::OneOrMore(_) => {
                    operands().all(|facts| facts.is_nullable)
                }
                _ => false,
            },
            has_attributes: matches!(node, Node::Attribute(..))
                || operands().any(|facts| facts.has_attributes),
            has_data: matches!(node, Node::Data(_)) || operands().any(|facts| facts.has_data),
        };
        let id = self.nodes.len() as Id;
        self.weight += 128 + 4 * node.operands().len();
        self.facts.push(facts);
        self.visits.push((0, NOT_ALLOWED));
        self.nodes.push(node.clone());
        self.ids.insert(node, id);
        id
    }

    pub(super) fn group(&mut self, head: Id, tail: Id) -> Id {
        match (head, tail) {
            (NOT_ALLOWED, _) | (_, NOT_ALLOWED) => NOT_ALLOWED,
            (EMPTY, other) | (other, EMPTY) => other,
            _ => self.intern(Node::Group([head, tail])),
        }
    }

    pub(super) fn interleave(&mut self, mut operands: Vec<Id>) -> Id {
        operands.retain(|&id| id != EMPTY);
        match operands[..] {
            [] => EMPTY,
            [only] => only,
            _ if operands.contains(&NOT_ALLOWED) => NOT_ALLOWED,
            _ => self.intern(Node::Interleave(operands.into())),
        }
    }

    pub(super) fn one_or_more(&mut self, operand: Id) -> Id {
        if operand <= TEXT {
            operand
        } else {
            self.intern(Node::OneOrMore([operand]))
        }
    }

    pub(super) fn optional(&mut self, operand: Id) -> Id {
        if self.is_nullable(operand) {
            operand
        } else {
            self.choice(vec![EMPTY, operand])
        }
    }

    pub(super) fn choice(&mut self, operands: Vec<Id>) -> Id {
        self.factored_choice(operands, 32)
    }

    /// Ambiguous and counted patterns stay small because alternatives that end alike are merged,
    /// down to `levels` of nesting, and one that is only a nullable head short of another is dropped.
    fn factored_choice(&mut self, mut operands: Vec<Id>, levels: u32) -> Id {
        operands.retain(|&id| id != NOT_ALLOWED);
        if operands.iter().all(|&id| id == operands[0]) {
            return operands.first().copied().unwrap_or(NOT_ALLOWED);
        }
        let (mut all, mut groups) = (Vec::with_capacity(operands.len()), Vec::new());
        for operand in &operands {
            let alternatives = match self.node(*operand) {
                Node::Choice(alternatives) => alternatives,
                _ => std::slice::from_ref(operand),
            };
            for &id in alternatives {
                match *self.node(id) {
                    Node::Group([head, tail]) if levels > 0 => groups.push((tail, head)),
                    _ => all.push(id),
                }
            }
        }
        groups.sort_unstable();
        let mut covered = Vec::new();
        for alike in groups.chunk_by(|a, b| a.0 == b.0) {
            let head =
                self.factored_choice(alike.iter().map(|&(_, head)| head).collect(), levels - 1);
            covered.extend(self.is_nullable(head).then_some(alike[0].0));
            all.push(self.group(head, alike[0].0));
        }
        all.retain(|id| covered.binary_search(id).is_err());
        all.sort_unstable();
        all.dedup();
        if let [only] = all[..] {
            only
        } else {
            self.intern(Node::Choice(all.into()))
        }
    }

    /// A pattern of the schema, down to its elements, attributes and data.
    pub(super) fn import(&mut self, root: PatternId) -> Id {
        if let Some(&id) = self.imported.get(&root) {
            return id;
        }
        let (tables, mut todo) = (self.tables, vec![root]);
        while let Some(&source) = todo.last() {
            let pattern = &tables.patterns[source as usize];
            let operands = match pattern {
                Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                    tables.run(*run)
                }
                Pattern::OneOrMore(operand) => std::slice::from_ref(operand),
                _ => &[],
            };
            let waiting = todo.len();
            todo.extend(
                operands
                    .iter()
                    .rev()
                    .filter(|operand| !self.imported.contains_key(operand)),
            );
            if todo.len() > waiting {
                continue;
            }
            todo.pop();
            if self.imported.contains_key(&source) {
                continue;
            }
            let operands: Vec<_> = operands
                .iter()
                .map(|operand| self.imported[operand])
                .collect();
            let id = match *pattern {
                Pattern::NotAllowed => NOT_ALLOWED,
                Pattern::Empty => EMPTY,
                Pattern::Text => TEXT,
                Pattern::Choice(_) => self.choice(operands),
                Pattern::Group(_) => operands
                    .iter()
                    .rfold(EMPTY, |tail, &head| self.group(head, tail)),
                Pattern::Interleave(_) => self.interleave(operands),
                Pattern::OneOrMore(_) => self.one_or_more(operands[0]),
                Pattern::List(_) | Pattern::Data(..) | Pattern::Value(..) => {
                    self.intern(Node::Data(source))
                }
                Pattern::Attribute(class, value) => self.intern(Node::Attribute(class, value)),
                Pattern::Element(element) => self.intern(Node::Element(element)),
            };
            self.imported.insert(source, id);
        }
        self.imported[&root]
    }

    /// A store with nothing but `roots`, and the new id for each old one that it keeps.
    pub(super) fn keeping(&self, roots: impl Iterator<Item = Id>) -> (Self, Vec<Id>) {
        let mut is_live = vec![false; self.nodes.len()];
        roots.for_each(|id| is_live[id as usize] = true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_live[index] {
                node.operands()
                    .iter()
                    .for_each(|&id| is_live[id as usize] = true);
            }
        }
        let (mut kept, mut moved) = (Self::new(self.tables), vec![NOT_ALLOWED; self.nodes.len()]);
        for (index, node) in self
            .nodes
            .iter()
            .enumerate()
            .filter(|&(index, _)| is_live[index])
        {
            let new = |id: Id| moved[id as usize];
            moved[index] = kept.intern(match node {
                Node::Choice(operands) => Node::Choice(operands.iter().copied().map(new).collect()),
                Node::Interleave(operands) => {
                    Node::Interleave(operands.iter().copied().map(new).collect())
                }
                Node::Group(operands) => Node::Group(operands.map(new)),
                Node::OneOrMore(operands) => Node::OneOrMore(operands.map(new)),
                leaf => leaf.clone(),
            });
        }
        (kept, moved)
    }
}
