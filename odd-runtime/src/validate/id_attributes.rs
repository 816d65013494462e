//! Which attributes are IDs. That depends on the names of an attribute and its element alone
//! (RELAX NG DTD Compatibility, section 4), so it can be told without validating.

use rustc_hash::FxHashSet;

use super::Schema;
use crate::tables::{Datatype, Element, NameClass, NameClassId, Pattern, PatternId, Tables};

/// An attribute whose datatype is `ID`, on one element definition.
pub(super) struct IdAttribute {
    element: NameClassId,
    attribute: NameClassId,
}

impl Schema {
    /// The names of the ID attributes of an element, each as namespace and local name.
    pub(crate) fn id_attributes(&self, namespace: &str, local: &str) -> Vec<(&str, &str)> {
        let tables = self.tables();
        let mut names = Vec::new();

        for found in self.id_attributes.get_or_init(|| find_all(tables)) {
            if !tables.contains(found.element, namespace, local) {
                continue;
            }
            for name in tables.alternatives(found.attribute) {
                if let NameClass::Name(namespace, local) = name {
                    names.push((tables.string(namespace), tables.string(local)));
                }
            }
        }
        names
    }
}

fn find_all(tables: &Tables) -> Vec<IdAttribute> {
    let mut found = Vec::new();

    for &Element(element, content) in tables.elements.iter() {
        let mut seen = FxHashSet::default();
        let mut todo = vec![content];

        while let Some(id) = todo.pop() {
            if !seen.insert(id) {
                continue;
            }

            match tables.pattern(id) {
                Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                    todo.extend(tables.run(run));
                }
                Pattern::OneOrMore(inner) => todo.push(inner),
                Pattern::Attribute(attribute, value) if is_id(tables, value) => {
                    found.push(IdAttribute { element, attribute });
                }
                _ => {}
            }
        }
    }
    found
}

/// Both libraries of datatypes that have an `ID` call it so.
fn is_id(tables: &Tables, value: PatternId) -> bool {
    let (Pattern::Data(datatype, _) | Pattern::Value(datatype, _)) = tables.pattern(value) else {
        return false;
    };

    let Datatype(_, name, _) = tables.datatypes[datatype as usize];
    tables.string(name) == "ID"
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;
    use crate::tables::Run;

    #[test]
    fn finds_the_attributes_of_the_type_id() {
        // `element a { attribute key { xsd:ID }, attribute other { text } }`
        let strings = [
            "",
            "a",
            "key",
            "other",
            "http://www.w3.org/2001/XMLSchema-datatypes",
            "ID",
        ];
        let patterns = vec![
            Pattern::Data(0, None),
            Pattern::Text,
            Pattern::Attribute(1, 0),
            Pattern::Attribute(2, 1),
            Pattern::Group(Run(0, 2)),
            Pattern::Element(0),
        ];
        let tables = Tables {
            start: 5,
            strings: strings.into_iter().map(Into::into).collect(),
            patterns: patterns.into(),
            operands: vec![2, 3].into(),
            name_classes: (1..=3).map(|local| NameClass::Name(0, local)).collect(),
            elements: vec![Element(0, 4)].into(),
            datatypes: vec![Datatype(4, 5, Run(0, 0))].into(),
        };

        let schema = Schema::new(tables, Limits::DEFAULT);
        assert_eq!(schema.id_attributes("", "a"), [("", "key")]);
        assert_eq!(schema.id_attributes("", "b"), []);
    }
}
