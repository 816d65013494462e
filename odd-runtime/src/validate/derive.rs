//! Derivatives and the other walks over patterns. Each visits a shared node once, and none recurses.

use super::patterns::{EMPTY, Id, NOT_ALLOWED, Node, Patterns, TEXT};
use crate::tables::{NameClass, NameClassId, PatternId};

/// A way to make one pattern from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// What may follow this element, text or data.
    After(Id),
    /// What may follow it, if all that is required before it is passed over.
    AfterSkipping(Id),
    /// What may follow any one element.
    AfterAnyElement,
    /// What is left once this attribute is given.
    AfterAttribute(Id),
    /// What is left when the start tag ends.
    Close,
    /// The same, if missing attributes are let pass.
    CloseLeniently,
    /// The pattern without the attributes that [`Patterns::plain_attributes`] finds.
    WithoutPlainAttributes,
    /// The pattern with this element made optional.
    Excuse(Id),
    /// The pattern with everything made optional.
    ExcuseAll,
}

/// An attribute of one name that depends on nothing else.
#[derive(Clone, Copy)]
pub(super) struct PlainAttribute {
    pub(super) class: NameClassId,
    pub(super) value: PatternId,
    pub(super) is_required: bool,
}

impl Patterns<'_> {
    pub(super) fn apply(&mut self, root: Id, operation: Operation) -> Id {
        if let Some(&known) = self.memo.get(&(root, operation)) {
            return known;
        }
        self.walks += 1;
        let mut todo = vec![root];
        while let Some(&id) = todo.last() {
            let waiting = todo.len();
            if !self.is_visited(id) {
                todo.extend(
                    self.bearing_on(id, operation)
                        .iter()
                        .filter(|&&operand| !self.is_visited(operand)),
                );
                if todo.len() > waiting {
                    continue;
                }
                self.visits[id as usize] = (self.walks, self.combine(id, operation));
            }
            todo.pop();
        }
        self.weight += 48;
        self.memo.insert((root, operation), self.result(root));
        self.result(root)
    }

    /// The choice of `operation` for each of `leaves`.
    pub(super) fn apply_each(
        &mut self,
        root: Id,
        leaves: &[Id],
        operation: fn(Id) -> Operation,
    ) -> Id {
        if let [only] = *leaves {
            return self.apply(root, operation(only));
        }
        let results = leaves
            .iter()
            .map(|&leaf| self.apply(root, operation(leaf)))
            .collect();
        self.choice(results)
    }

    fn is_visited(&self, id: Id) -> bool {
        self.visits[id as usize].0 == self.walks
    }

    fn result(&self, id: Id) -> Id {
        self.visits[id as usize].1
    }

    /// The operands whose results that of `id` is made from.
    fn bearing_on(&self, id: Id, operation: Operation) -> &[Id] {
        use Operation::*;
        match (self.node(id), operation) {
            (Node::Group(operands), After(_) | AfterAnyElement)
                if !self.is_nullable(operands[0]) =>
            {
                &operands[..1]
            }
            (_, AfterAttribute(_) | Close | CloseLeniently | WithoutPlainAttributes)
                if !self.facts(id).has_attributes =>
            {
                &[]
            }
            (Node::Choice(_) | Node::OneOrMore(_), WithoutPlainAttributes) => &[],
            (node, _) => node.operands(),
        }
    }

    fn combine(&mut self, id: Id, operation: Operation) -> Id {
        use Operation::*;
        if self.bearing_on(id, operation).is_empty() {
            return match (self.node(id), operation) {
                (_, After(TEXT)) if id == TEXT => TEXT,
                (_, After(leaf) | AfterSkipping(leaf) | AfterAttribute(leaf)) if id == leaf => {
                    EMPTY
                }
                (Node::Element(_), AfterAnyElement) | (Node::Attribute(..), CloseLeniently) => {
                    EMPTY
                }
                (_, After(_) | AfterSkipping(_) | AfterAttribute(_) | AfterAnyElement) => {
                    NOT_ALLOWED
                }
                (Node::Attribute(..), Close) => NOT_ALLOWED,
                (_, WithoutPlainAttributes) if self.as_plain_attribute(id).is_some() => EMPTY,
                (_, Excuse(leaf)) if id == leaf => self.optional(id),
                (Node::Element(_) | Node::Data(_), ExcuseAll) => self.optional(id),
                _ => id,
            };
        }
        let is_derivative = matches!(
            operation,
            After(_) | AfterSkipping(_) | AfterAnyElement | AfterAttribute(_)
        );
        match self.node(id).clone() {
            Node::Choice(operands) => {
                self.choice(operands.iter().map(|&id| self.result(id)).collect())
            }
            Node::Group([head, tail]) if is_derivative => {
                let within_head = self.group(self.result(head), tail);
                let within_tail = match operation {
                    AfterAttribute(_) => self.group(head, self.result(tail)),
                    After(_) | AfterAnyElement if !self.is_nullable(head) => return within_head,
                    _ => self.result(tail),
                };
                if within_head == NOT_ALLOWED {
                    within_tail
                } else {
                    self.choice(vec![within_head, within_tail])
                }
            }
            Node::Group([head, tail]) => self.group(self.result(head), self.result(tail)),
            Node::Interleave(operands) if is_derivative => {
                let mut alternatives = Vec::new();
                for (index, &operand) in operands.iter().enumerate() {
                    if self.result(operand) != NOT_ALLOWED {
                        let mut changed = operands.to_vec();
                        changed[index] = self.result(operand);
                        alternatives.push(self.interleave(changed));
                    }
                }
                self.choice(alternatives)
            }
            Node::Interleave(operands) => {
                self.interleave(operands.iter().map(|&id| self.result(id)).collect())
            }
            Node::OneOrMore([operand]) if is_derivative => {
                let again = self.optional(id);
                self.group(self.result(operand), again)
            }
            Node::OneOrMore([operand]) => self.one_or_more(self.result(operand)),
            _ => id,
        }
    }

    /// The nodes at which a walk from `root` ends, if `enter` says which operands of each node it takes.
    fn frontier(&mut self, root: Id, enter: impl Fn(&Self, Id) -> &[Id]) -> Vec<Id> {
        self.walks += 1;
        let (mut found, mut todo) = (Vec::new(), vec![root]);
        while let Some(id) = todo.pop() {
            if !self.is_visited(id) {
                self.visits[id as usize].0 = self.walks;
                match enter(self, id) {
                    [] => found.push(id),
                    operands => todo.extend(operands.iter().rev()),
                }
            }
        }
        found
    }

    /// The leaves that may come next.
    pub(super) fn first(&mut self, root: Id) -> Vec<Id> {
        self.frontier(root, |patterns, id| {
            patterns.bearing_on(id, Operation::AfterAnyElement)
        })
    }

    /// All the leaves.
    pub(super) fn leaves(&mut self, root: Id) -> Vec<Id> {
        self.frontier(root, |patterns, id| patterns.node(id).operands())
    }

    /// All the attributes, each with its names and its value.
    pub(super) fn attributes(&mut self, root: Id) -> Vec<(Id, NameClassId, PatternId)> {
        let leaves = self.frontier(root, |patterns, id| {
            patterns.bearing_on(id, Operation::Close)
        });
        let as_attribute = |id| match *self.node(id) {
            Node::Attribute(class, value) => Some((id, class, value)),
            _ => None,
        };
        leaves.into_iter().filter_map(as_attribute).collect()
    }

    /// The leaves that may come next and cannot all be left out: what is missing, if nothing comes.
    pub(super) fn needed(&mut self, root: Id) -> Vec<Id> {
        let mut found = self.frontier(root, |patterns, id| match patterns.node(id) {
            _ if patterns.is_nullable(id) => &[],
            Node::Group(operands) => {
                &operands[usize::from(patterns.is_nullable(operands[0]))..][..1]
            }
            node => node.operands(),
        });
        found.retain(|&id| !self.is_nullable(id));
        found
    }

    /// The attributes of the usual shape. RELAX NG 7.3 keeps their names out of the rest of the pattern.
    pub(super) fn plain_attributes(&mut self, root: Id) -> Vec<PlainAttribute> {
        let parts = self.frontier(root, |patterns, id| {
            patterns.bearing_on(id, Operation::WithoutPlainAttributes)
        });
        parts
            .into_iter()
            .filter_map(|id| self.as_plain_attribute(id))
            .collect()
    }

    fn as_plain_attribute(&self, id: Id) -> Option<PlainAttribute> {
        let attribute = match self.node(id) {
            Node::Choice(operands) if operands.len() == 2 && operands[0] == EMPTY => operands[1],
            _ => id,
        };
        let Node::Attribute(class, value) = *self.node(attribute) else {
            return None;
        };
        let has_one_name = matches!(
            self.tables.name_classes[class as usize],
            NameClass::Name(..)
        );
        has_one_name.then_some(PlainAttribute {
            class,
            value,
            is_required: attribute == id,
        })
    }
}
