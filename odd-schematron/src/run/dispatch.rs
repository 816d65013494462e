//! Finds the few rules that may match a node from its name and its attributes' names.

use odd_runtime::dom::Kind;

use crate::model::Rule;
use odd_xpath::internal::{NameSlot, Node, Program, Trigger};

const KINDS: [Kind; 6] = [
    Kind::Document,
    Kind::Element,
    Kind::Attribute,
    Kind::Text,
    Kind::Comment,
    Kind::Instruction,
];

/// Lists of rules, by their positions in a walk.
#[derive(Debug)]
pub(crate) struct Dispatch {
    /// Indexed by name slot.
    by_name: Vec<Named>,
    /// The rules that may match a node of any name, indexed by its kind.
    by_kind: [Vec<u32>; KINDS.len()],
}

/// The rules that one name triggers.
#[derive(Debug, Clone, Default)]
struct Named {
    /// For an element of this name.
    element: Vec<u32>,
    /// For an element that has an attribute of this name.
    element_with: Vec<u32>,
    /// For an attribute of this name.
    attribute: Vec<u32>,
}

impl Dispatch {
    pub(crate) fn new(rules: &[Rule], program: &Program) -> Self {
        let mut dispatch = Self {
            by_name: vec![Named::default(); program.name_count()],
            by_kind: Default::default(),
        };

        for (position, rule) in (0..).zip(rules) {
            for &trigger in &rule.context.triggers {
                dispatch.add(trigger, position);
            }
        }
        dispatch
    }

    fn add(&mut self, trigger: Trigger, rule: u32) {
        match trigger {
            Trigger::Element(name) => self.by_name[name.index()].element.push(rule),
            Trigger::ElementWith(name) => self.by_name[name.index()].element_with.push(rule),
            Trigger::Attribute(name) => self.by_name[name.index()].attribute.push(rule),
            Trigger::Kind(kind) => self.by_kind[kind as usize].push(rule),
            Trigger::Any => {
                for kind in KINDS {
                    self.by_kind[kind as usize].push(rule);
                }
            }
        }
    }

    /// Fills `rules` with the candidates for `node`, in the order of the schema.
    #[inline]
    pub(super) fn candidates(&self, node: Node<'_>, rules: &mut Vec<u32>) {
        let kind = node.dom().kind();
        let named = |slot: NameSlot| self.by_name.get(slot.index());

        rules.clear();
        let mut add = |list: &[u32]| {
            for &rule in list {
                rules.push(rule);
            }
        };

        add(&self.by_kind[kind as usize]);
        match kind {
            Kind::Element => {
                if let Some(named) = named(node.slot()) {
                    add(&named.element);
                }
                for attribute in node.dom().attributes() {
                    if let Some(named) = named(node.tree.node(attribute.id()).slot()) {
                        add(&named.element_with);
                    }
                }
            }
            Kind::Attribute => {
                if let Some(named) = named(node.slot()) {
                    add(&named.attribute);
                }
            }
            _ => {}
        }

        // A rule with several triggers may be in several of the lists.
        if rules.len() > 1 {
            rules.sort_unstable();
            rules.dedup();
        }
    }
}
