//! Which attributes are IDs, and which refer to IDs. That depends on the names of an attribute and
//! its element alone (RELAX NG DTD Compatibility, section 4), so it is told without validating.

use std::collections::HashSet;
use std::sync::Arc;

use odd_runtime::Schema;
use odd_runtime::tables::{self, NameClassId, Pattern, PatternId, Tables};

use crate::LoadedSchema;
use crate::editor::syntax::{Attribute, Element, local_name_of, prefix_of};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IdType {
    Id,
    /// `IDREF` or `IDREFS`.
    References,
}

/// The attributes to which some grammars give one of those types.
#[derive(Default)]
pub(super) struct IdTypes(Vec<TypedAttribute>);

struct TypedAttribute {
    grammar: Arc<Schema>,
    element: NameClassId,
    attribute: NameClassId,
    id_type: IdType,
}

impl IdTypes {
    pub(super) fn new(schemas: &[Arc<LoadedSchema>]) -> Self {
        let mut found = Self::default();

        for schema in schemas {
            let Some(grammar) = schema.compiled().shared_schema() else {
                continue;
            };
            for &element in grammar.tables().elements.iter() {
                found.add(grammar, element);
            }
        }
        found
    }

    fn add(&mut self, grammar: &Arc<Schema>, tables::Element(element, content): tables::Element) {
        let tables = grammar.tables();
        let mut seen = HashSet::new();
        let mut todo = vec![content];

        while let Some(id) = todo.pop() {
            match tables.pattern(id) {
                Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run)
                    if seen.insert(id) =>
                {
                    todo.extend(tables.run(run));
                }
                Pattern::OneOrMore(inner) => todo.push(inner),
                Pattern::Attribute(attribute, value) => {
                    if let Some(id_type) = type_of_value(tables, value) {
                        self.0.push(TypedAttribute {
                            grammar: grammar.clone(),
                            element,
                            attribute,
                            id_type,
                        });
                    }
                }
                _ => {}
            }
        }
    }

    pub(super) fn of(&self, element: Element<'_>, attribute: &Attribute<'_>) -> Option<IdType> {
        if attribute.name() == "xml:id" {
            return Some(IdType::Id);
        }

        let local = local_name_of(attribute.name());
        let namespace = match prefix_of(attribute.name()) {
            "" => "",
            prefix => element.resolve(prefix)?,
        };

        let fits = |typed: &&TypedAttribute| {
            let tables = typed.grammar.tables();
            tables.contains(typed.attribute, namespace, local)
                && tables.contains(typed.element, element.namespace(), element.local_name())
        };
        self.0.iter().find(fits).map(|typed| typed.id_type)
    }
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
