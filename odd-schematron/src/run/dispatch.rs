//! Finds the few rules that may match a node from its name and its attributes' names.

use odd_runtime::dom::Kind;

use crate::model::Rule;
use crate::xpath::{NameSlot, Node, Program, Trigger};

const KINDS: [Kind; 6] = [
    Kind::Document,
    Kind::Element,
    Kind::Attribute,
    Kind::Text,
    Kind::Comment,
    Kind::Instruction,
];

/// Lists of rules, by their positions in a group.
#[derive(Debug)]
pub(crate) struct Dispatch {
    by_name: Vec<Named>,
    by_kind: [Vec<u32>; KINDS.len()],
}

#[derive(Debug, Clone, Default)]
struct Named {
    element: Vec<u32>,
    element_with: Vec<u32>,
    attribute: Vec<u32>,
}

impl Dispatch {
    pub(crate) fn new(rules: &[Rule], program: &Program) -> Self {
        let mut this = Self {
            by_name: vec![Named::default(); program.name_count()],
            by_kind: Default::default(),
        };
        for (position, rule) in (0..).zip(rules) {
            for trigger in &rule.context.triggers {
                match *trigger {
                    Trigger::Element(name) => this.by_name[name.index()].element.push(position),
                    Trigger::ElementWith(name) => {
                        this.by_name[name.index()].element_with.push(position)
                    }
                    Trigger::Attribute(name) => this.by_name[name.index()].attribute.push(position),
                    Trigger::Kind(kind) => this.by_kind[kind as usize].push(position),
                    Trigger::Any => KINDS
                        .iter()
                        .for_each(|&kind| this.by_kind[kind as usize].push(position)),
                }
            }
        }
        this
    }

    /// Fills `rules` with the candidates for `node`, in the order of the schema.
    #[inline]
    pub(super) fn candidates(&self, node: Node<'_>, rules: &mut Vec<u32>) {
        let (kind, named) = (node.dom().kind(), |slot: NameSlot| {
            self.by_name.get(slot.index())
        });
        rules.clear();
        let mut add = |list: &Vec<u32>| list.iter().for_each(|&rule| rules.push(rule));
        add(&self.by_kind[kind as usize]);
        match kind {
            Kind::Element => {
                named(node.slot())
                    .into_iter()
                    .for_each(|named| add(&named.element));
                let attributes = node
                    .dom()
                    .attributes()
                    .map(|attribute| node.tree.node(attribute.id()).slot());
                attributes
                    .filter_map(named)
                    .for_each(|named| add(&named.element_with));
            }
            Kind::Attribute => named(node.slot())
                .into_iter()
                .for_each(|named| add(&named.attribute)),
            _ => {}
        }
        if rules.len() > 1 {
            rules.sort_unstable();
            rules.dedup();
        }
    }
}
