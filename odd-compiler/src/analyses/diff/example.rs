//! Smallest instances of patterns, and their XML.

use std::rc::Rc;

use odd_runtime::internal::datatype::IdType;
use odd_runtime::tables::ElementId;
use odd_runtime::xml::XML_NAMESPACE;
use rustc_hash::FxHashMap;

use super::Direction;
use super::names::Symbol;
use super::side::{EMPTY, Id, NEVER, Node, Side, TEXT, add};
use crate::markup::Markup;

/// Larger examples are not written.
pub(super) const MAX_SIZE: u32 = 2_000;

/// An attribute of an example.
#[derive(Clone)]
pub(super) enum Given {
    /// With any value of this pattern.
    Any(Symbol, Id),
    Exactly(Symbol, String),
}

impl Given {
    pub(super) fn symbol(&self) -> Symbol {
        let (Self::Any(symbol, _) | Self::Exactly(symbol, _)) = self;
        *symbol
    }
}

/// A part of an example's content.
#[derive(Clone)]
pub(super) enum Letter {
    /// The smallest instance of a leaf, which may be an attribute.
    Leaf(Id),
    /// An instance of our definition; if one of theirs is given, then one that it refuses.
    Child(ElementId, Symbol, Option<ElementId>),
    Text(String),
    Tree(Symbol, Rc<Tree>),
}

/// The inside of an element.
#[derive(Clone, Default)]
pub(super) struct Tree {
    pub(super) given: Vec<Given>,
    pub(super) letters: Vec<Letter>,
}

impl Side<'_> {
    /// The leaves of a smallest match.
    pub(super) fn smallest(&self, id: Id) -> Vec<Id> {
        match self.node(id) {
            _ if id <= TEXT || self.facts(id).is_nullable || self.facts(id).size > MAX_SIZE => {
                Vec::new()
            }
            Node::Choice(operands) => self.smallest(
                operands
                    .iter()
                    .copied()
                    .min_by_key(|&it| self.facts(it).size)
                    .unwrap_or(EMPTY),
            ),
            node if node.operands().is_empty() => vec![id],
            node => node
                .operands()
                .iter()
                .flat_map(|&operand| self.smallest(operand))
                .collect(),
        }
    }

    /// For each part of a pattern, the size of the least that must stand beside it, and the part that it is in then.
    fn surroundings(&self, top: Id) -> FxHashMap<Id, (u32, Id)> {
        // An operand has a lower id than what holds it, so the highest id has its answer.
        let (mut found, mut todo) = (
            FxHashMap::from_iter([(top, (0, top))]),
            std::collections::BinaryHeap::from([top]),
        );
        while let Some(id) = todo.pop() {
            let (node, around) = (self.node(id), found[&id].0);
            for &operand in node.operands() {
                let beside = if matches!(node, Node::Choice(_)) {
                    0
                } else {
                    self.facts(id).size.saturating_sub(self.facts(operand).size)
                };
                let best = found.entry(operand).or_insert_with(|| {
                    todo.push(operand);
                    (NEVER, id)
                });
                *best = (*best).min((add(around, beside), id));
            }
        }
        found
    }

    /// Each element leaf, with the size of the least that must stand beside it.
    pub(super) fn sibling_sizes(&self, id: Id) -> Vec<(Id, u32)> {
        let all = self
            .surroundings(id)
            .into_iter()
            .filter(|(leaf, _)| matches!(self.node(*leaf), Node::Element(_)));
        let mut sizes: Vec<_> = all.map(|(leaf, (size, _))| (leaf, size)).collect();
        sizes.sort_unstable();
        sizes
    }

    /// A smallest match of `top` that has `letter` for `leaf`.
    pub(super) fn around(&self, top: Id, leaf: Id, letter: Letter) -> Vec<Letter> {
        let (surroundings, mut letters, mut inner) = (self.surroundings(top), vec![letter], leaf);
        while let Some(&(_, outer)) = surroundings.get(&inner).filter(|_| inner != top) {
            if let Node::Group(operands) | Node::Interleave(operands) = self.node(outer) {
                let at = operands
                    .iter()
                    .position(|&operand| operand == inner)
                    .unwrap_or_default();
                let least = |operands: &[Id]| {
                    operands
                        .iter()
                        .flat_map(|&it| self.smallest(it))
                        .map(Letter::Leaf)
                        .collect::<Vec<_>>()
                };
                letters = [least(&operands[..at]), letters, least(&operands[at + 1..])].concat();
            }
            inner = outer;
        }
        letters
    }
}

/// Writes one example.
pub(super) struct Writer<'w> {
    pub(super) direction: &'w Direction<'w>,
    /// For a pair of definitions, an instance of ours that theirs refuses.
    pub(super) refutations: &'w FxHashMap<(ElementId, ElementId), Rc<Tree>>,
    pub(super) markup: Markup,
    pub(super) ids: usize,
    pub(super) size: u32,
}

impl Writer<'_> {
    /// `outer` is the default namespace in scope.
    pub(super) fn letters(&mut self, letters: &[Letter], outer: &str, is_indented: bool) {
        let Direction { from, .. } = *self.direction;
        for letter in letters {
            let least = |element: ElementId| {
                Rc::new(Tree {
                    given: Vec::new(),
                    letters: from
                        .smallest(from.contents[element as usize])
                        .into_iter()
                        .map(Letter::Leaf)
                        .collect(),
                })
            };
            let (symbol, tree) = match letter {
                Letter::Tree(symbol, tree) => (*symbol, tree.clone()),
                Letter::Child(ours, symbol, theirs) => (
                    *symbol,
                    theirs
                        .and_then(|it| self.refutations.get(&(*ours, it)).cloned())
                        .unwrap_or_else(|| least(*ours)),
                ),
                Letter::Text(text) => {
                    self.markup.text(text);
                    continue;
                }
                Letter::Leaf(leaf) => match from.node(*leaf) {
                    Node::Element(element) => {
                        (self.direction.our_symbols(element)[0], least(element))
                    }
                    Node::Attribute(..) => continue,
                    _ => {
                        let text = self.value(*leaf);
                        self.markup.text(&text);
                        continue;
                    }
                },
            };
            self.size += 1;
            if self.size <= MAX_SIZE {
                is_indented.then(|| self.markup.line());
                self.element(symbol, &tree, outer, is_indented);
            }
        }
    }

    fn element(&mut self, symbol: Symbol, tree: &Tree, outer: &str, is_indented: bool) {
        let Direction {
            from,
            names,
            our_names,
            ..
        } = *self.direction;
        let (ns, local) = names.get(symbol);
        self.markup.open(&[local]);
        if ns != outer {
            self.markup.attribute(&["xmlns"], ns);
        }
        let implied = tree.letters.iter().filter_map(|letter| match letter {
            Letter::Leaf(leaf) if let Node::Attribute(class, value) = from.node(*leaf) => {
                Some(Given::Any(*our_names[class as usize].first()?, value))
            }
            _ => None,
        });
        for (number, given) in tree.given.iter().cloned().chain(implied).enumerate() {
            let (ns, local) = names.get(given.symbol());
            let value = match given {
                Given::Any(_, pattern) => self.value(pattern),
                Given::Exactly(_, text) => text,
            };
            match ns {
                "" => self.markup.attribute(&[local], &value),
                XML_NAMESPACE => self.markup.attribute(&["xml:", local], &value),
                _ => {
                    self.markup.attribute(&[&format!("xmlns:a{number}")], ns);
                    self.markup
                        .attribute(&[&format!("a{number}:{local}")], &value);
                }
            }
        }
        let is_text = |letter: &Letter| {
            matches!(letter, Letter::Text(_))
                || matches!(letter, Letter::Leaf(leaf) if !matches!(from.node(*leaf), Node::Element(_) | Node::Attribute(..)))
        };
        let is_indented = is_indented && !tree.letters.iter().any(is_text);
        self.letters(&tree.letters, ns, is_indented);
        if is_indented {
            self.markup.close_on_own_line(&[local])
        } else {
            self.markup.close(&[local])
        }
    }

    /// IDs differ from each other, and references name the first.
    fn value(&mut self, pattern: Id) -> String {
        let from = self.direction.from;
        let id_type = if let Node::Data(datatype, _) = from.node(pattern) {
            from.datatype(datatype).and_then(|it| it.id_type())
        } else {
            None
        };
        self.ids += usize::from(id_type == Some(IdType::Id));
        let id = id_type.map(|it| format!("id{}", if it == IdType::Id { self.ids } else { 1 }));
        id.filter(|id| from.accepts(pattern, id))
            .or_else(|| from.sample(pattern))
            .unwrap_or_default()
    }
}
