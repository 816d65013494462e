//! The simple types of a schema, and how they are written.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::files::Node;
use super::{Key, Writer};
use crate::forms::grammar::Str;

/// An index into [`SimpleTypes`]. Equal types have equal ids.
pub(super) type TypeId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum SimpleType<'t> {
    BuiltIn(&'t str),
    /// White space alone. That is what `empty` allows, while an empty type of XSD allows nothing.
    Blank,
    /// A definition of the grammar.
    Named(&'t str, TypeId),
    Restriction(TypeId, Vec<Facet<'t>>),
    List(TypeId),
    Union(Vec<TypeId>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Facet<'t> {
    pub(super) name: &'static str,
    pub(super) value: Cow<'t, str>,
    pub(super) documentation: Option<Str>,
}

impl<'t> Facet<'t> {
    pub(super) fn new(name: &'static str, value: impl Into<Cow<'t, str>>) -> Self {
        Self {
            name,
            value: value.into(),
            documentation: None,
        }
    }
}

#[derive(Default)]
pub(super) struct SimpleTypes<'t> {
    types: IndexSet<SimpleType<'t>, FxBuildHasher>,
}

impl<'t> SimpleTypes<'t> {
    pub(super) fn add(&mut self, simple_type: SimpleType<'t>) -> TypeId {
        self.types.insert_full(simple_type).0
    }

    pub(super) fn is_blank(&self, id: TypeId) -> bool {
        self.types[id] == SimpleType::Blank
    }

    pub(super) fn restriction(&mut self, base: TypeId, facets: Vec<Facet<'t>>) -> TypeId {
        if facets.is_empty() {
            return base;
        }
        self.add(SimpleType::Restriction(base, facets))
    }

    /// The values that are listed for one base become one enumeration.
    pub(super) fn union(&mut self, members: &[TypeId]) -> TypeId {
        let mut flat = IndexSet::new();
        for &member in members {
            match &self.types[member] {
                SimpleType::Union(inner) => flat.extend(inner.iter().copied()),
                _ => flat.extend([member]),
            }
        }

        let mut enumerations: IndexMap<TypeId, IndexSet<Facet<'t>>> = IndexMap::new();
        flat.retain(|&member| match &self.types[member] {
            SimpleType::Restriction(base, facets) if facets[0].name == "enumeration" => {
                enumerations
                    .entry(*base)
                    .or_default()
                    .extend(facets.iter().cloned());
                false
            }
            _ => true,
        });

        let mut members = Vec::new();
        for (base, values) in enumerations {
            members.push(self.restriction(base, values.into_iter().collect()));
        }
        members.extend(flat);

        match members[..] {
            [only] => only,
            _ => self.add(SimpleType::Union(members)),
        }
    }
}

impl<'t> Writer<'t> {
    /// Gives `node` a type: by name in the attribute `reference`, or else as a child.
    pub(super) fn with_type(
        &mut self,
        node: Node,
        reference: &'static str,
        id: TypeId,
        file: &'t str,
    ) -> Node {
        match self.name_of_type(id, file) {
            Some(name) => node.with(reference, name),
            None => node.holding([self.simple_type(id, file)]),
        }
    }

    /// The name of a type. One that has none is given `wanted`.
    pub(super) fn named_type(&mut self, id: TypeId, wanted: &str, file: &'t str) -> String {
        if let Some(name) = self.name_of_type(id, file) {
            return name;
        }

        let global = self.component(Key::SimpleType(id), file, "simpleType", wanted, |writer| {
            writer.simple_type(id, file)
        });
        self.files.reference(file, &global)
    }

    fn name_of_type(&mut self, id: TypeId, file: &'t str) -> Option<String> {
        let key = Key::SimpleType(id);
        let main = self.main;

        let global = match self.types.types[id] {
            SimpleType::BuiltIn(name) => return Some(format!("xs:{name}")),
            SimpleType::Blank => self.component(key, main, "simpleType", "empty", |writer| {
                writer.simple_type(id, main)
            }),
            SimpleType::Named(name, inner) => {
                self.component(key, main, "simpleType", name, |writer| {
                    let documentation = writer.source.documentation_of_define(name);
                    writer.simple_type(inner, main).documented(documentation)
                })
            }
            _ => return None,
        };
        Some(self.files.reference(file, &global))
    }

    /// An `xs:simpleType` without a name.
    fn simple_type(&mut self, id: TypeId, file: &'t str) -> Node {
        let derivation = match self.types.types[id].clone() {
            SimpleType::BuiltIn(_) | SimpleType::Named(..) => {
                self.with_type(Node::new("restriction"), "base", id, file)
            }
            SimpleType::Blank => {
                let facet = Node::new("maxLength").with("value", "0");
                Node::new("restriction")
                    .with("base", "xs:token")
                    .holding([facet])
            }
            SimpleType::Restriction(base, facets) => {
                let facets = facets.into_iter().map(|facet| {
                    let node = Node::new(facet.name).with("value", facet.value);
                    node.documented(facet.documentation)
                });
                self.with_type(Node::new("restriction"), "base", base, file)
                    .holding(facets)
            }
            SimpleType::List(item) => self.with_type(Node::new("list"), "itemType", item, file),
            SimpleType::Union(members) => self.union_node(&members, file),
        };
        Node::new("simpleType").holding([derivation])
    }

    fn union_node(&mut self, members: &[TypeId], file: &'t str) -> Node {
        let mut union = Node::new("union");
        let mut names = Vec::new();
        for &member in members {
            match self.name_of_type(member, file) {
                Some(name) => names.push(name),
                None => union = union.holding([self.simple_type(member, file)]),
            }
        }

        if names.is_empty() {
            return union;
        }
        union.with("memberTypes", names.join(" "))
    }
}
