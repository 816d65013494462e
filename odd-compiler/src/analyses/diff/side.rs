//! One of the two grammars, as interned patterns that can be derived.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use indexmap::IndexSet;
use odd_runtime::internal::datatype::Datatype;
use odd_runtime::tables::{self, DatatypeId, ElementId, NameClassId, Pattern, StringId, Tables};
use odd_runtime::{Limits, Schema};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shapes::Shape;

pub(super) type Id = u32;
pub(super) const NOT_ALLOWED: Id = 0;
pub(super) const EMPTY: Id = 1;
pub(super) const TEXT: Id = 2;
/// The size of what cannot exist.
pub(super) const NEVER: u32 = u32::MAX;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    NotAllowed,
    Empty,
    Text,
    /// Sorted, and none of them a choice.
    Choice(Rc<[Id]>),
    Group(Rc<[Id]>),
    Interleave(Rc<[Id]>),
    OneOrMore(Id),
    Element(ElementId),
    Attribute(NameClassId, Id),
    Data(DatatypeId, Option<Id>),
    Value(DatatypeId, StringId),
    List(Id),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub(super) is_nullable: bool,
    pub(super) has_attributes: bool,
    pub(super) has_content: bool,
    /// The number of elements and attributes in its smallest match.
    pub(super) size: u32,
}

pub(super) struct Side<'a> {
    pub(super) schema: &'a Schema,
    pub(super) tables: &'a Tables,
    pub(super) start: Id,
    /// The content of each element definition, attributes included.
    pub(super) contents: Vec<Id>,
    pub(super) datatypes: Vec<Option<Datatype>>,
    sizes: Vec<u32>,
    nodes: RefCell<IndexSet<Node, FxBuildHasher>>,
    facts: RefCell<Vec<Facts>>,
    steps: RefCell<FxHashMap<Id, Steps>>,
    pub(super) shapes: RefCell<FxHashMap<Id, Shape>>,
    /// How often a node was looked at.
    pub(super) work: Cell<u64>,
}

/// Each leaf that may come first, with what is left after it.
pub(super) type Steps = Rc<[(Id, Id)]>;

impl Node {
    pub(super) fn operands(&self) -> &[Id] {
        match self {
            Self::Choice(operands) | Self::Group(operands) | Self::Interleave(operands) => operands,
            Self::OneOrMore(operand) => std::slice::from_ref(operand),
            _ => &[],
        }
    }
}

impl<'a> Side<'a> {
    pub(super) fn new(schema: &'a Schema) -> Self {
        let tables = schema.tables();
        let mut limits = Limits::DEFAULT;
        limits.max_regex_size = usize::MAX; // The schema was compiled within the user's limit.
        let datatype = |(id, tables::Datatype(library, name, _)): (usize, &tables::Datatype)| {
            Datatype::new(
                tables.string(*library),
                tables.string(*name),
                &tables.parameters(id as DatatypeId),
                &limits,
            )
            .ok()
        };
        let (datatypes, sizes) = (
            tables.datatypes.iter().enumerate().map(datatype).collect(),
            element_sizes(tables),
        );
        let (nodes, facts, steps, shapes, work) = Default::default();
        let mut side = Self {
            schema,
            tables,
            start: NOT_ALLOWED,
            contents: Vec::new(),
            datatypes,
            sizes,
            nodes,
            facts,
            steps,
            shapes,
            work,
        };
        [Node::NotAllowed, Node::Empty, Node::Text]
            .into_iter()
            .for_each(|node| _ = side.intern(node));
        let mut ids: Vec<Id> = Vec::with_capacity(tables.patterns.len());
        for pattern in tables.patterns.iter() {
            let (one, all) = (
                |id: &u32| ids[*id as usize],
                |run: &tables::Run| {
                    tables
                        .run(*run)
                        .iter()
                        .map(|&id| ids[id as usize])
                        .collect()
                },
            );
            ids.push(match pattern {
                Pattern::NotAllowed => NOT_ALLOWED,
                Pattern::Empty => EMPTY,
                Pattern::Text => TEXT,
                Pattern::Choice(run) => side.choice(all(run)),
                Pattern::Group(run) => side.group(all(run)),
                Pattern::Interleave(run) => side.interleave(all(run)),
                Pattern::OneOrMore(id) => side.one_or_more(one(id)),
                Pattern::List(id) => side.intern(Node::List(one(id))),
                Pattern::Data(datatype, except) => {
                    side.intern(Node::Data(*datatype, except.as_ref().map(one)))
                }
                Pattern::Value(datatype, text) => side.intern(Node::Value(*datatype, *text)),
                Pattern::Attribute(name, value) => side.intern(Node::Attribute(*name, one(value))),
                Pattern::Element(element) if side.sizes[*element as usize] == NEVER => NOT_ALLOWED,
                Pattern::Element(element) => side.intern(Node::Element(*element)),
            });
        }
        side.start = ids[tables.start as usize];
        side.contents = tables
            .elements
            .iter()
            .map(|element| ids[element.1 as usize])
            .collect();
        side
    }

    pub(super) fn node(&self, id: Id) -> Node {
        self.work.update(|work| work + 1);
        self.nodes.borrow()[id as usize].clone()
    }

    pub(super) fn facts(&self, id: Id) -> Facts {
        self.facts.borrow()[id as usize]
    }

    pub(super) fn datatype(&self, id: DatatypeId) -> Option<&Datatype> {
        self.datatypes[id as usize].as_ref()
    }

    fn intern(&self, node: Node) -> Id {
        self.work.update(|work| work + node.operands().len() as u64);
        let (id, is_new) = self.nodes.borrow_mut().insert_full(node.clone());
        if is_new {
            let all = || node.operands().iter().map(|&operand| self.facts(operand));
            let (is_nullable, size) = match node {
                Node::NotAllowed => (false, NEVER),
                Node::Empty | Node::Text => (true, 0),
                Node::Choice(_) => (
                    all().any(|it| it.is_nullable),
                    all().map(|it| it.size).min().unwrap_or(NEVER),
                ),
                Node::Element(element) => (false, self.sizes[element as usize]),
                Node::Attribute(..) => (false, 1),
                Node::Data(..) | Node::Value(..) | Node::List(_) => (false, 0),
                _ => (
                    all().all(|it| it.is_nullable),
                    all().fold(0, |sum, it| add(sum, it.size)),
                ),
            };
            let has_attributes =
                matches!(node, Node::Attribute(..)) || all().any(|it| it.has_attributes);
            let is_content = !matches!(node, Node::NotAllowed | Node::Empty | Node::Attribute(..))
                && node.operands().is_empty();
            let facts = Facts {
                is_nullable,
                has_attributes,
                has_content: is_content || all().any(|it| it.has_content),
                size,
            };
            self.facts.borrow_mut().push(facts);
        }
        id as Id
    }

    pub(super) fn choice(&self, operands: Vec<Id>) -> Id {
        if let [only] = operands[..] {
            return only;
        }
        let mut flat = Vec::with_capacity(operands.len());
        for operand in operands
            .into_iter()
            .filter(|&operand| operand != NOT_ALLOWED)
        {
            match &self.nodes.borrow()[operand as usize] {
                Node::Choice(inner) => flat.extend_from_slice(inner),
                _ => flat.push(operand),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        if flat.len() > 1 {
            self.intern(Node::Choice(flat.into()))
        } else {
            flat.pop().unwrap_or(NOT_ALLOWED)
        }
    }

    pub(super) fn group(&self, operands: Vec<Id>) -> Id {
        self.join(operands, Node::Group)
    }

    pub(super) fn interleave(&self, mut operands: Vec<Id>) -> Id {
        operands.sort_unstable();
        self.join(operands, Node::Interleave)
    }

    fn join(&self, mut operands: Vec<Id>, kind: fn(Rc<[Id]>) -> Node) -> Id {
        operands.retain(|&operand| operand != EMPTY);
        match operands[..] {
            _ if operands.contains(&NOT_ALLOWED) => NOT_ALLOWED,
            [] => EMPTY,
            [only] => only,
            _ => self.intern(kind(operands.into())),
        }
    }

    pub(super) fn one_or_more(&self, operand: Id) -> Id {
        if operand <= TEXT {
            operand
        } else {
            self.intern(Node::OneOrMore(operand))
        }
    }

    /// A pattern of the same kind as `node`, with other operands.
    pub(super) fn rebuild(&self, node: &Node, operands: Vec<Id>) -> Id {
        match node {
            Node::Choice(_) => self.choice(operands),
            Node::Interleave(_) => self.interleave(operands),
            Node::OneOrMore(_) => self.one_or_more(operands[0]),
            _ => self.group(operands),
        }
    }

    /// The leaves of a pattern, each once.
    pub(super) fn leaves(&self, id: Id) -> Vec<Id> {
        let (mut seen, mut next) = (IndexSet::<Id, FxBuildHasher>::from_iter([id]), 0);
        while let Some(&id) = seen.get_index(next) {
            seen.extend(self.node(id).operands());
            next += 1;
        }
        seen.into_iter()
            .filter(|&id| id > EMPTY && self.node(id).operands().is_empty())
            .collect()
    }

    /// For a pattern without attributes. Sorted by leaf.
    pub(super) fn steps(&self, id: Id) -> Steps {
        if let Some(known) = self.steps.borrow().get(&id) {
            return known.clone();
        }
        let (node, mut all) = (self.node(id), Vec::new());
        for (at, &operand) in node.operands().iter().enumerate() {
            let (operands, mut latest) = (node.operands(), None);
            all.extend(self.steps(operand).iter().map(|&(leaf, rest)| {
                let after = latest.filter(|&(known, _)| known == rest).map_or_else(
                    || match node {
                        Node::Group(_) => self.group([&[rest], &operands[at + 1..]].concat()),
                        Node::Interleave(_) => self
                            .interleave([&operands[..at], &[rest], &operands[at + 1..]].concat()),
                        Node::OneOrMore(_) if self.choice(vec![id, EMPTY]) == rest => rest,
                        Node::OneOrMore(_) => self.group(vec![rest, self.choice(vec![id, EMPTY])]),
                        _ => rest,
                    },
                    |(_, after)| after,
                );
                latest = Some((rest, after));
                (leaf, after)
            }));
            // What a repeated optional part could match next, the first of them can too.
            if matches!(node, Node::Group(_))
                && (!self.facts(operand).is_nullable
                    || operands[at..].iter().all(|&it| it == operand))
            {
                break;
            }
        }
        if id > EMPTY && node.operands().is_empty() {
            all.push((id, if id == TEXT { TEXT } else { EMPTY }));
        }
        all.sort_unstable();
        let merged = all
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, self.choice(same.iter().map(|it| it.1).collect())));
        let steps: Steps = merged.collect();
        self.steps.borrow_mut().insert(id, steps.clone());
        steps
    }

    /// What is left of `id` after any of the leaves that `fits`.
    pub(super) fn after(&self, id: Id, mut fits: impl FnMut(Id) -> bool) -> Id {
        self.choice(
            self.steps(id)
                .iter()
                .filter(|step| fits(step.0))
                .map(|step| step.1)
                .collect(),
        )
    }
}

/// Sizes stop growing just short of [`NEVER`].
pub(super) fn add(left: u32, right: u32) -> u32 {
    if left == NEVER || right == NEVER {
        NEVER
    } else {
        left.saturating_add(right).min(NEVER - 1)
    }
}

/// The size of the smallest instance of each element definition.
fn element_sizes(tables: &Tables) -> Vec<u32> {
    let (mut elements, mut patterns) = (
        vec![NEVER; tables.elements.len()],
        vec![NEVER; tables.patterns.len()],
    );
    loop {
        for (id, pattern) in tables.patterns.iter().enumerate() {
            let all = |run: &tables::Run| tables.run(*run).iter().map(|&id| patterns[id as usize]);
            patterns[id] = match pattern {
                Pattern::NotAllowed => NEVER,
                Pattern::Choice(run) => all(run).min().unwrap_or(NEVER),
                Pattern::Group(run) | Pattern::Interleave(run) => all(run).fold(0, add),
                Pattern::OneOrMore(operand) => patterns[*operand as usize],
                Pattern::Element(element) => elements[*element as usize],
                Pattern::Attribute(..) => 1,
                _ => 0,
            };
        }
        let next: Vec<_> = tables
            .elements
            .iter()
            .map(|element| add(1, patterns[element.1 as usize]))
            .collect();
        if next == std::mem::replace(&mut elements, next.clone()) {
            return elements;
        }
    }
}
