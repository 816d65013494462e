//! Witnesses: documents that ours accepts and theirs refuses, as outlines and as XML.
//!
//! An outline fixes only what shows the fault. The rest is given as patterns of our grammar, and is
//! filled in with smallest matches when the XML is written.

use std::rc::Rc;

use odd_runtime::internal::datatype::{Datatype, IdType};
use odd_runtime::tables::ElementId;
use odd_runtime::xml::XML_NAMESPACE;
use rustc_hash::FxHashMap;

use super::DefinitionPair;
use super::names::{Name, Names, Symbol};
use super::side::{Node, NodeId, Side};
use crate::markup::Markup;

/// Larger witnesses are not written in full.
pub(super) const MAX_SIZE: u32 = 2_000;

/// For each refuted pair of definitions, an instance of ours that theirs refuses.
pub(super) type Refutations = FxHashMap<DefinitionPair, Rc<Instance>>;

/// An element without its name.
pub(super) struct Instance {
    pub(super) attributes: Vec<Attribute>,
    pub(super) items: Vec<Item>,
}

#[derive(Clone)]
pub(super) struct Attribute {
    pub(super) symbol: Symbol,
    value: Value,
}

#[derive(Clone)]
enum Value {
    /// Any match of this pattern.
    Any(NodeId),
    Exactly(String),
}

impl Attribute {
    pub(super) fn any(symbol: Symbol, pattern: NodeId) -> Self {
        let value = Value::Any(pattern);
        Self { symbol, value }
    }

    pub(super) fn exactly(symbol: Symbol, text: String) -> Self {
        let value = Value::Exactly(text);
        Self { symbol, value }
    }
}

/// A part of an element's content.
#[derive(Clone)]
pub(super) enum Item {
    /// The smallest match of a leaf, which may be an attribute.
    Leaf(NodeId),
    /// An instance of one of our definitions.
    Child {
        definition: ElementId,
        symbol: Symbol,
        /// A definition of theirs that must refuse the instance.
        refused_by: Option<ElementId>,
    },
    Text(String),
    /// An element with this name and this instance.
    Element(Symbol, Rc<Instance>),
}

/// The XML of the document that consists of `items`.
pub(super) fn write(
    items: &[Item],
    ours: &Side<'_>,
    names: &Names,
    refutations: &Refutations,
) -> String {
    let mut writer = Writer {
        ours,
        names,
        refutations,
        markup: Markup::default(),
        id_count: 0,
        element_count: 0,
    };
    let scope = Scope {
        default_namespace: "",
        is_indented: true,
    };

    for item in items {
        writer.item(item, scope);
    }
    writer.markup.finish().text
}

struct Writer<'a> {
    ours: &'a Side<'a>,
    names: &'a Names,
    refutations: &'a Refutations,
    markup: Markup,
    id_count: usize,
    element_count: u32,
}

/// What an element inherits from its parent.
#[derive(Clone, Copy)]
struct Scope<'a> {
    default_namespace: &'a str,
    is_indented: bool,
}

impl Writer<'_> {
    fn item(&mut self, item: &Item, scope: Scope<'_>) {
        let ours = self.ours;

        match *item {
            Item::Text(ref text) => self.markup.text(text),
            Item::Element(symbol, ref instance) => self.element(symbol, instance, scope),
            Item::Child {
                definition,
                symbol,
                refused_by,
            } => {
                let refuted = refused_by.map(|theirs| DefinitionPair {
                    ours: definition,
                    theirs,
                });
                match refuted.and_then(|pair| self.refutations.get(&pair)) {
                    Some(instance) => self.element(symbol, instance, scope),
                    None => self.element(symbol, &ours.smallest_instance(definition), scope),
                }
            }
            Item::Leaf(leaf) => match ours.node(leaf) {
                Node::Element(definition) => {
                    let symbol = ours.element_symbols(definition)[0];
                    self.element(symbol, &ours.smallest_instance(definition), scope);
                }
                // It was written with the start tag.
                Node::Attribute(..) => {}
                _ => {
                    let text = self.value(leaf);
                    self.markup.text(&text);
                }
            },
        }
    }

    fn element(&mut self, symbol: Symbol, instance: &Instance, outer: Scope<'_>) {
        self.element_count += 1;
        if self.element_count > MAX_SIZE {
            return;
        }

        let Name { namespace, local } = self.names.get(symbol);
        if outer.is_indented {
            self.markup.line();
        }
        self.markup.open(&[local]);
        if namespace != outer.default_namespace {
            self.markup.attribute(&["xmlns"], namespace);
        }
        for (number, attribute) in self.all_attributes(instance).into_iter().enumerate() {
            self.attribute(number, attribute);
        }

        // Indentation would change the text.
        let inner = Scope {
            default_namespace: namespace,
            is_indented: outer.is_indented && !instance.items.iter().any(|item| self.is_text(item)),
        };
        for item in &instance.items {
            self.item(item, inner);
        }

        if inner.is_indented {
            self.markup.close_on_own_line(&[local]);
        } else {
            self.markup.close(&[local]);
        }
    }

    /// The attributes of an instance, followed by those among its items.
    fn all_attributes(&self, instance: &Instance) -> Vec<Attribute> {
        let mut attributes = instance.attributes.clone();
        for item in &instance.items {
            if let Item::Leaf(leaf) = *item
                && let Node::Attribute(class, value) = self.ours.node(leaf)
                && let Some(&symbol) = self.ours.class_symbols(class).first()
            {
                attributes.push(Attribute::any(symbol, value));
            }
        }
        attributes
    }

    /// `number` sets the attribute's prefix apart from the others in its start tag.
    fn attribute(&mut self, number: usize, attribute: Attribute) {
        let Name { namespace, local } = self.names.get(attribute.symbol);
        let value = match attribute.value {
            Value::Any(pattern) => self.value(pattern),
            Value::Exactly(text) => text,
        };

        match namespace.as_str() {
            "" => self.markup.attribute(&[local], &value),
            XML_NAMESPACE => self.markup.attribute(&["xml:", local], &value),
            _ => {
                let prefix = format!("a{number}");
                self.markup.attribute(&["xmlns:", &prefix], namespace);
                self.markup.attribute(&[&prefix, ":", local], &value);
            }
        }
    }

    fn is_text(&self, item: &Item) -> bool {
        match *item {
            Item::Text(_) => true,
            Item::Leaf(leaf) => {
                !matches!(self.ours.node(leaf), Node::Element(_) | Node::Attribute(..))
            }
            Item::Child { .. } | Item::Element(..) => false,
        }
    }

    /// A string that `pattern` accepts. IDs differ from each other, and references name the first.
    fn value(&mut self, pattern: NodeId) -> String {
        let id_type = match self.ours.node(pattern) {
            Node::Data(datatype, _) => self.ours.datatype(datatype).and_then(Datatype::id_type),
            _ => None,
        };
        let id = match id_type {
            Some(IdType::Id) => {
                self.id_count += 1;
                Some(format!("id{}", self.id_count))
            }
            Some(_) => Some("id1".to_owned()),
            None => None,
        };

        id.filter(|id| self.ours.accepts(pattern, id))
            .or_else(|| self.ours.sample(pattern))
            .unwrap_or_default()
    }
}
