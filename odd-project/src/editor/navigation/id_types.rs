//! Which attributes are IDs, and which refer to IDs. That depends on the names of an attribute and
//! its element alone (RELAX NG DTD Compatibility, section 4), so it is told without validating.

use std::sync::Arc;

use odd_runtime::tables::{self, Pattern, PatternId, Tables};
use rustc_hash::FxHashSet;

use crate::LoadedSchema;
use crate::editor::syntax::{Attribute, Element, local_name_of, prefix_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IdType {
    Id,
    /// `IDREF` or `IDREFS`.
    References,
}

/// The schemas that give attributes those types.
pub(super) struct IdTypes(pub(super) Vec<Arc<LoadedSchema>>);

impl IdTypes {
    pub(super) fn of(&self, element: Element<'_>, attribute: &Attribute<'_>) -> Option<IdType> {
        if attribute.name() == "xml:id" {
            return Some(IdType::Id);
        }

        let local = local_name_of(attribute.name());
        let namespace = match prefix_of(attribute.name()) {
            "" => "",
            prefix => element.resolve(prefix)?,
        };

        let mut grammars = self
            .0
            .iter()
            .filter_map(|schema| schema.compiled().schema());
        grammars.find_map(|grammar| type_of_attribute(grammar.tables(), element, namespace, local))
    }
}

/// Looks through each definition of `element` for the attribute of this name.
fn type_of_attribute(
    tables: &Tables,
    element: Element<'_>,
    namespace: &str,
    local: &str,
) -> Option<IdType> {
    let mut seen = FxHashSet::default();
    let mut todo = Vec::new();

    let element_namespace = element.namespace();
    for &tables::Element(name, content) in tables.elements.iter() {
        if tables.contains(name, element_namespace, element.local_name()) {
            todo.push(content);
        }
    }

    while let Some(id) = todo.pop() {
        if !seen.insert(id) {
            continue;
        }

        match tables.pattern(id) {
            Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                todo.extend(tables.run(run));
            }
            Pattern::OneOrMore(inner) => todo.push(inner),
            Pattern::Attribute(name, value) if tables.contains(name, namespace, local) => {
                if let Some(id_type) = type_of_value(tables, value) {
                    return Some(id_type);
                }
            }
            _ => {}
        }
    }
    None
}

/// Both libraries of datatypes that have these types call them so.
fn type_of_value(tables: &Tables, value: PatternId) -> Option<IdType> {
    match tables.pattern(value) {
        Pattern::Data(datatype, _) | Pattern::Value(datatype, _) => {
            let tables::Datatype(_, name, _) = tables.datatypes[datatype as usize];

            match tables.string(name) {
                "ID" => Some(IdType::Id),
                "IDREF" | "IDREFS" => Some(IdType::References),
                _ => None,
            }
        }
        Pattern::List(items) | Pattern::OneOrMore(items) => type_of_value(tables, items),
        _ => None,
    }
}
