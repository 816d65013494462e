//! Proves inclusion of content models from their syntax: ours is theirs with parts left out.
//!
//! This is the usual result of a customization. The test is quick, and it copes with large
//! interleaves, whose product automaton is exponential. If it fails, nothing is known.

use rustc_hash::FxHashMap;

use super::DefinitionPair;
use super::content::{ChildPair, Position, TheirChild, TheirChildren};
use super::direction::Direction;
use super::names::Symbol;
use super::side::{EMPTY, NOT_ALLOWED, Node, NodeId, TEXT};
use super::witness::Refutations;

impl Direction<'_> {
    /// If `ours` embeds in `theirs`, pairs each child with their only definition of its name.
    pub(super) fn pair_by_embedding(
        &self,
        ours: NodeId,
        theirs: NodeId,
        their_children: &TheirChildren,
        refutations: &Refutations,
    ) -> Option<Vec<ChildPair>> {
        let mut images = FxHashMap::from_iter([(TEXT, TEXT)]);
        let mut pairs = Vec::new();

        for child in self.ours.children(ours) {
            let Node::Element(element) = self.ours.node(child.leaf) else {
                continue;
            };
            let symbols = self.ours.element_symbols(element);

            // That an element is missing is reported once, not with each of its parents.
            if !symbols
                .iter()
                .any(|&symbol| self.theirs.has_element[symbol])
            {
                images.insert(child.leaf, NOT_ALLOWED);
                continue;
            }

            let image = only_child_named(their_children, symbols)?;
            let definitions = DefinitionPair {
                ours: element,
                theirs: image.definition,
            };
            if refutations.contains_key(&definitions) {
                return None;
            }

            images.insert(child.leaf, image.leaf);
            pairs.push(ChildPair {
                definitions,
                symbol: symbols[0],
                position: Position::Anywhere { leaf: child.leaf },
                siblings_size: child.siblings_size,
            });
        }

        let mut embedding = Embedding {
            direction: *self,
            images,
            known: FxHashMap::default(),
        };
        (pairs.is_empty() || embedding.embeds(ours, theirs)).then_some(pairs)
    }
}

/// The element pattern that allows all of `symbols`, if no other allows any of them.
fn only_child_named(children: &TheirChildren, symbols: &[Symbol]) -> Option<TheirChild> {
    let only = |symbol: &Symbol| match children.get(symbol)?[..] {
        [child] => Some(child),
        _ => None,
    };

    let child = only(symbols.first()?)?;
    let is_only_for_all = symbols.iter().all(|symbol| only(symbol) == Some(child));
    is_only_for_all.then_some(child)
}

struct Embedding<'a> {
    direction: Direction<'a>,
    /// Their leaf for each of ours. It is `NOT_ALLOWED` for an element that their grammar lacks.
    images: FxHashMap<NodeId, NodeId>,
    /// The answers so far, by our pattern and theirs.
    known: FxHashMap<(NodeId, NodeId), bool>,
}

impl Embedding<'_> {
    fn embeds(&mut self, ours: NodeId, theirs: NodeId) -> bool {
        if let Some(&known) = self.known.get(&(ours, theirs)) {
            return known;
        }

        let our_node = self.direction.ours.node(ours);
        let their_node = self.direction.theirs.node(theirs);
        let image = self.images.get(&ours).copied();

        let answer = match (our_node, their_node) {
            _ if ours == EMPTY => self.they_may_omit(theirs),
            _ if image == Some(NOT_ALLOWED) => true,
            (Node::Choice(alternatives), _) => {
                alternatives.iter().all(|&ours| self.embeds(ours, theirs))
            }
            (Node::Data(..) | Node::Value(..) | Node::List(_), _) => false,
            (_, Node::Choice(alternatives)) => {
                image.is_some_and(|image| alternatives.binary_search(&image).is_ok())
                    || alternatives.iter().any(|&theirs| self.embeds(ours, theirs))
            }
            (Node::OneOrMore(repeated), Node::OneOrMore(_)) => self.embeds(repeated, theirs),
            (_, Node::OneOrMore(repeated)) => self.embeds(ours, repeated),
            (Node::Group(ours), Node::Group(theirs)) => self.embeds_in_order(&ours, &theirs),
            (Node::Group(ours) | Node::Interleave(ours), Node::Interleave(theirs)) => {
                self.embeds_in_any_order(&ours, &theirs)
            }
            _ => image == Some(theirs),
        };

        self.known.insert((ours, theirs), answer);
        answer
    }

    /// Matches each of our operands with the first of theirs that takes it, skipping only optional
    /// ones.
    fn embeds_in_order(&mut self, ours: &[NodeId], theirs: &[NodeId]) -> bool {
        let mut unmatched = theirs.iter().copied();

        'ours: for operand in self.without_missing(ours) {
            for candidate in unmatched.by_ref() {
                if self.embeds(operand, candidate) {
                    continue 'ours;
                }
                if !self.they_may_omit(candidate) {
                    break;
                }
            }
            return false;
        }

        unmatched.all(|operand| self.they_may_omit(operand))
    }

    /// Matches each of our operands with the first of theirs that takes it and is still free.
    fn embeds_in_any_order(&mut self, ours: &[NodeId], theirs: &[NodeId]) -> bool {
        let mut unmatched = theirs.to_vec();

        for operand in self.without_missing(ours) {
            let takes_it = |&candidate: &NodeId| self.embeds(operand, candidate);
            let Some(at) = unmatched.iter().position(takes_it) else {
                return false;
            };
            unmatched.remove(at);
        }

        unmatched.iter().all(|&operand| self.they_may_omit(operand))
    }

    /// Our operands, without the optional ones that hold only elements that their grammar lacks.
    fn without_missing(&self, operands: &[NodeId]) -> Vec<NodeId> {
        let ours = self.direction.ours;
        let is_missing = |leaf: &NodeId| self.images.get(leaf) == Some(&NOT_ALLOWED);

        operands
            .iter()
            .copied()
            .filter(|&id| !(ours.is_nullable(id) && ours.leaves(id).iter().all(is_missing)))
            .collect()
    }

    fn they_may_omit(&self, theirs: NodeId) -> bool {
        self.direction.theirs.is_nullable(theirs)
    }
}
