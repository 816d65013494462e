//! Whether an attribute may have a given value, and defaults that it may not have.

use std::cell::OnceCell;

use odd_runtime::internal::datatype;
use odd_runtime::internal::suggest::{by_nearness, did_you_mean};
use odd_runtime::tables::{Element, ElementId, NameClass, NameClassId, Pattern, PatternId, Tables};
use odd_runtime::validate::Root;
use odd_runtime::{Diagnostic, Limits, Schema};

use super::Subject;
use crate::context::Context;

/// How many of a list's values a message shows.
const VALUES_SHOWN: usize = 8;

/// Tries values on attributes. It asks the validator, so a value is judged as it would be in a document.
pub(super) struct Probe<'a> {
    tables: &'a Tables,
    limits: Limits,
    /// The tables with one more element for each attribute, whose content is that attribute's value.
    schema: OnceCell<Schema>,
    /// The attribute patterns, in ascending order, as are their elements.
    attributes: Vec<PatternId>,
}

impl<'a> Probe<'a> {
    pub(super) fn new(tables: &'a Tables, limits: Limits) -> Self {
        let attributes = (0..)
            .zip(tables.patterns.iter())
            .filter(|(_, pattern)| matches!(pattern, Pattern::Attribute(..)));
        Self {
            tables,
            limits,
            schema: OnceCell::new(),
            attributes: attributes.map(|(id, _)| id).collect(),
        }
    }

    fn build(&self) -> Schema {
        let mut tables = self.tables.clone();
        let any_name = tables.name_classes.len() as NameClassId;
        tables.name_classes.to_mut().push(NameClass::AnyName(None));
        for pattern in self.tables.patterns.iter() {
            if let Pattern::Attribute(_, value) = *pattern {
                tables
                    .patterns
                    .to_mut()
                    .push(Pattern::Element(tables.elements.len() as ElementId));
                tables.elements.to_mut().push(Element(any_name, value));
            }
        }
        Schema::new(tables, self.limits)
    }

    /// A test of whether an attribute pattern allows a value.
    pub(super) fn tester(&self) -> impl FnMut(PatternId, &str) -> bool {
        let mut validator = None;
        move |attribute, value| {
            let Ok(position) = self.attributes.binary_search(&attribute) else {
                return false;
            };
            let validator = validator
                .get_or_insert_with(|| self.schema.get_or_init(|| self.build()).validator());
            validator.check_ids(false);
            validator.begin(Root::Elements(&[
                (self.tables.elements.len() + position) as ElementId
            ]));
            validator.open("", "value", &mut std::iter::empty(), &AnyDocument);
            validator.characters(value);
            validator.close(&AnyDocument);
            !validator.finish().has_errors()
        }
    }
}

/// A value in a schema stands in no document, so any prefix or entity that it names may be declared.
struct AnyDocument;

impl datatype::Context for AnyDocument {
    fn namespace(&self, _: &str) -> Option<&str> {
        Some("")
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}

pub(super) fn check_defaults(cx: &mut Context, subject: &Subject) {
    let Subject { model, shape, .. } = subject;
    let probe = Probe::new(shape.tables, *cx.limits());
    let mut allows = probe.tester();
    for &attribute in &probe.attributes {
        let Pattern::Attribute(class, value) = shape.tables.pattern(attribute) else {
            continue;
        };
        let Some(origin) = model.origins.attributes.get(&attribute) else {
            continue;
        };
        let Some(default) = origin.default_value.as_deref() else {
            continue;
        };
        if subject.owns(&origin.span) && !allows(attribute, default) {
            let message = format!(
                "the default `{default}` is not a value that attribute `{}` allows",
                shape.name(class)
            );
            let error = Diagnostic::error("invalid-default", origin.span.clone(), message);
            cx.report(error.with_optional_help(what_is_allowed(
                subject,
                value,
                default,
                probe.limits,
            )));
        }
    }
}

/// The listed value nearest to `wrong`, or else the values and datatypes that `value` allows.
fn what_is_allowed(
    subject: &Subject,
    value: PatternId,
    wrong: &str,
    limits: Limits,
) -> Option<String> {
    let tables = subject.shape.tables;
    let (mut listed, mut types) = (Vec::new(), Vec::new());
    for leaf in subject.shape.leaves(value) {
        match tables.pattern(leaf) {
            Pattern::Value(_, text) => listed.push(tables.string(text)),
            Pattern::Data(id, _) => {
                let (library, name) = (
                    tables.datatypes[id as usize].0,
                    tables.datatypes[id as usize].1,
                );
                let (library, name) = (tables.string(library), tables.string(name));
                let datatype =
                    datatype::Datatype::new(library, name, &tables.parameters(id), &limits);
                types.extend(datatype.map(|datatype| datatype.describe()));
            }
            _ => {}
        }
    }
    did_you_mean(wrong, listed.iter().copied()).or_else(|| {
        let listed = by_nearness(wrong, listed);
        let mut allowed: Vec<_> = listed
            .iter()
            .take(VALUES_SHOWN)
            .map(|value| format!("`{value}`"))
            .collect();
        if listed.len() > VALUES_SHOWN {
            allowed.push(format!("{} more values", listed.len() - VALUES_SHOWN));
        }
        allowed.append(&mut types);
        (!allowed.is_empty()).then(|| format!("it allows {}", allowed.join(", ")))
    })
}
