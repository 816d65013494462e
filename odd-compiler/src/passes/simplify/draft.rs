//! The simplified grammar while it is being built and checked.
//!
//! Each pattern of the source is one node, and only references share nodes.

use std::ops::Range;

use odd_runtime::{Diagnostic, Setting, Span};

use super::names::{NameId, Names};
use super::values::{DatatypeIndex, Datatypes};
use crate::forms::grammar::{NameClass, Pattern, Str};

/// A node of a [`Draft`]. A node's operands have lower ids than it has.
pub(super) type Id = usize;

/// Below this depth nested choices stay as they are, since consumers gain from seeing them.
const SPLICE_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    NotAllowed,
    Empty,
    Text,
    Choice,
    Group,
    Interleave,
    OneOrMore,
    List,
    /// Its operand, if it has one, is the exception.
    Data(DatatypeIndex),
    /// With an index into [`Draft::values`].
    Value(DatatypeIndex, usize),
    /// With an index into [`Draft::declarations`]. Its operand is the value.
    Attribute(usize),
    /// With an index into [`Draft::declarations`]. Its content is not an operand.
    Element(usize),
}

struct Node<'g> {
    kind: Kind,
    /// A range of [`Draft::operands`].
    operands: Range<usize>,
    source: &'g Pattern,
}

/// An element or attribute pattern.
pub(super) struct Declaration<'g> {
    pub(super) class: &'g NameClass,
    /// The names that the class lists.
    pub(super) names: Vec<NameId>,
    pub(super) has_wildcard: bool,
    /// The name of the definition that holds it.
    pub(super) define: &'g Str,
    /// The content of an element, or the value of an attribute.
    pub(super) content: Id,
}

#[derive(Default)]
pub(super) struct Draft<'g> {
    nodes: Vec<Node<'g>>,
    operands: Vec<Id>,
    pub(super) start: Id,
    pub(super) declarations: Vec<Declaration<'g>>,
    pub(super) names: Names<'g>,
    pub(super) datatypes: Datatypes<'g>,
    /// The text of each `value`, as the tables will keep it.
    pub(super) values: Vec<String>,
    /// The node that each definition of the outermost grammar became.
    pub(super) defines: Vec<(&'g Str, Id)>,
    /// The nodes that the start reaches, in ascending order. Filled by [`Draft::prune`].
    pub(super) live: Vec<Id>,
}

impl<'g> Draft<'g> {
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn kind(&self, id: Id) -> Kind {
        self.nodes[id].kind
    }

    pub(super) fn operands(&self, id: Id) -> &[Id] {
        &self.operands[self.nodes[id].operands.clone()]
    }

    pub(super) fn source(&self, id: Id) -> &'g Pattern {
        self.nodes[id].source
    }

    pub(super) fn span(&self, id: Id) -> Span {
        self.source(id).span.clone()
    }

    pub(super) fn declaration(&self, id: Id) -> Option<&Declaration<'g>> {
        match self.kind(id) {
            Kind::Attribute(index) | Kind::Element(index) => Some(&self.declarations[index]),
            _ => None,
        }
    }

    /// The declaration of a node that is an attribute.
    pub(super) fn attribute(&self, id: Id) -> Option<&Declaration<'g>> {
        match self.kind(id) {
            Kind::Attribute(index) => Some(&self.declarations[index]),
            _ => None,
        }
    }

    /// The reachable elements.
    pub(super) fn elements(&self) -> impl Iterator<Item = &Declaration<'g>> {
        self.live.iter().filter_map(|&id| match self.kind(id) {
            Kind::Element(index) => Some(&self.declarations[index]),
            _ => None,
        })
    }

    /// Adds a node, or finds what it reduces to by the rules for `notAllowed` and `empty`
    /// (RELAX NG 4.20 and 4.21).
    pub(super) fn add(&mut self, mut kind: Kind, operands: &[Id], source: &'g Pattern) -> Id {
        let first = self.operands.len();
        let mut has_empty = false;
        for &operand in operands {
            match (kind, self.kind(operand)) {
                // The operand changes nothing.
                (Kind::Choice | Kind::Data(_), Kind::NotAllowed)
                | (Kind::Group | Kind::Interleave, Kind::Empty) => {}
                // The whole is no more than this operand.
                (_, Kind::NotAllowed) | (Kind::OneOrMore, Kind::Empty) => {
                    self.operands.truncate(first);
                    return operand;
                }
                // A choice needs `empty` only once.
                (Kind::Choice, Kind::Empty) if has_empty => {}
                (Kind::Choice, Kind::Empty) => {
                    has_empty = true;
                    self.operands.push(operand);
                }
                _ => self.operands.push(operand),
            }
        }

        match (kind, &self.operands[first..]) {
            (Kind::Choice, []) => kind = Kind::NotAllowed,
            (Kind::Group | Kind::Interleave, []) => kind = Kind::Empty,
            (Kind::Choice | Kind::Group | Kind::Interleave, &[only]) => {
                self.operands.truncate(first);
                return only;
            }
            _ => {}
        }

        self.nodes.push(Node {
            kind,
            operands: first..self.operands.len(),
            source,
        });
        self.nodes.len() - 1
    }

    /// Finds the reachable nodes, and makes sure that they nest no deeper than `max_depth`.
    pub(super) fn prune(&mut self, max_depth: usize) -> Result<(), Diagnostic> {
        let uses = self.find_live();
        let mut depths = self.depths();
        if depths.iter().any(|&depth| depth > SPLICE_DEPTH) {
            self.splice_chains(&uses, &depths);
            self.find_live();
            depths = self.depths();
        }

        let Some(id) = depths.iter().position(|&depth| depth > max_depth) else {
            return Ok(());
        };
        let message =
            format!("patterns nest more than {max_depth} deep here once references are followed");
        Err(Diagnostic::error("limit", self.span(id), message)
            .with_help(format!("raise the limit with {}", Setting::MaxSchemaDepth)))
    }

    /// Fills `live`, and counts how often each node is used.
    fn find_live(&mut self) -> Vec<usize> {
        let mut uses = vec![0; self.len()];
        let mut todo = vec![self.start];
        while let Some(id) = todo.pop() {
            uses[id] += 1;
            if uses[id] == 1 {
                todo.extend(self.operands(id));
                if let Kind::Element(index) = self.kind(id) {
                    todo.push(self.declarations[index].content);
                }
            }
        }

        self.live = (0..self.len()).filter(|&id| uses[id] > 0).collect();
        uses
    }

    /// How many levels each live node has, down to its leaves.
    fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0; self.len()];
        for &id in &self.live {
            let below = self.operands(id).iter().map(|&operand| depths[operand]);
            depths[id] = 1 + below.max().unwrap_or(0);
        }
        depths
    }

    /// Turns `a | (b | (c | ...))`, as a long chain of definitions spells it, into one list. Only
    /// operands with a single use are spliced in, so the draft does not grow.
    fn splice_chains(&mut self, uses: &[usize], depths: &[usize]) {
        let mut is_spliced = vec![false; self.len()];
        for id in self.live.clone().into_iter().rev() {
            let kind = self.kind(id);
            if is_spliced[id] || !matches!(kind, Kind::Choice | Kind::Group | Kind::Interleave) {
                continue;
            }

            // The node gets a new range of operands, at the end of them all.
            let first = self.operands.len();
            let mut todo: Vec<Id> = self.operands(id).iter().rev().copied().collect();
            while let Some(operand) = todo.pop() {
                let is_link = self.kind(operand) == kind
                    && uses[operand] == 1
                    && depths[operand] > SPLICE_DEPTH;
                if is_link {
                    is_spliced[operand] = true;
                    todo.extend(self.operands(operand).iter().rev());
                } else {
                    self.operands.push(operand);
                }
            }
            self.nodes[id].operands = first..self.operands.len();
        }
    }

    /// What a message calls a node. A shorthand is called what its author wrote.
    pub(super) fn describe(&self, id: Id) -> String {
        use crate::forms::grammar::PatternKind as Source;

        match (self.kind(id), &self.source(id).kind) {
            (Kind::Attribute(index), _) => {
                format!("attribute `{}`", self.declarations[index].class)
            }
            (Kind::Element(index), _) => format!("element `{}`", self.declarations[index].class),
            (_, Source::Data(data)) => format!("data of type `{}`", data.datatype.name),
            (_, Source::Value(value)) => format!("the value {:?}", value.text),
            (_, Source::Optional(_)) => "an optional pattern".into(),
            (Kind::Text, Source::Mixed(_)) => "mixed content".into(),
            (Kind::OneOrMore, _) | (_, Source::ZeroOrMore(_)) => "a repetition".into(),
            (Kind::Text, _) => "`text`".into(),
            (Kind::List, _) => "a list".into(),
            (Kind::Choice, _) => "a choice".into(),
            (Kind::Group, _) => "a sequence".into(),
            (Kind::Interleave, _) => "an interleave".into(),
            (Kind::NotAllowed, _) => "`notAllowed`".into(),
            (Kind::Empty | Kind::Data(_) | Kind::Value(..), _) => "`empty`".into(),
        }
    }
}

/// Lists the leaves below a node, visiting each shared node once, without clearing anything
/// between searches.
pub(super) struct LeafSearch {
    /// For each node: the number of the last search that met it.
    last_visit: Vec<u32>,
    /// The number of the current search.
    search: u32,
    todo: Vec<Id>,
}

impl LeafSearch {
    pub(super) fn new(draft: &Draft<'_>) -> Self {
        Self {
            last_visit: vec![0; draft.len()],
            search: 0,
            todo: Vec::new(),
        }
    }

    /// Puts in `found` the elements and attributes below `root`, in source order, looking only at
    /// nodes for which `wanted` holds.
    pub(super) fn declarations(
        &mut self,
        draft: &Draft<'_>,
        root: Id,
        wanted: impl Fn(Id) -> bool,
        found: &mut Vec<Id>,
    ) {
        found.clear();
        self.search += 1;
        self.todo.push(root);

        while let Some(id) = self.todo.pop() {
            if !wanted(id) || self.last_visit[id] == self.search {
                continue;
            }
            self.last_visit[id] = self.search;
            match draft.kind(id) {
                Kind::Attribute(_) | Kind::Element(_) => found.push(id),
                _ => self.todo.extend(draft.operands(id).iter().rev()),
            }
        }
    }
}
