//! The values that an attribute or an element may have.

use std::ops::Range;

use odd_compiler::{Compiled, Definition};
use odd_runtime::internal::chars::is_space;
use odd_runtime::internal::datatype::{Datatype, IdType};
use odd_runtime::validate::{DefinitionId, ExpectedValue};
use odd_runtime::{Limits, Span};

use super::{Name, Tag, ask_each, go_to_tag, unwrapped};
use crate::editor::syntax::{Attribute, Element, local_name_of};
use crate::editor::{Document, Grammar};

/// What all the grammars allow as a value.
pub(in crate::editor) struct Values(Vec<Alternatives>);

/// What one grammar allows.
#[derive(Default)]
struct Alternatives {
    literals: Vec<Literal>,
    kinds: Vec<Kind>,
    allows_text: bool,
    is_list: bool,
}

/// A value that a schema lists or suggests.
pub(in crate::editor) struct Literal {
    /// For a QName, the local name.
    pub(in crate::editor) text: String,
    /// That of a QName.
    pub(in crate::editor) namespace: Option<String>,
    pub(in crate::editor) documentation: Option<String>,
    pub(in crate::editor) spans: Vec<Span>,
}

/// Any value of a datatype.
struct Kind {
    datatype: Datatype,
    description: String,
    /// Whether it is for URIs, or has a pattern that speaks of `#`.
    is_for_pointers: bool,
}

/// The values that an attribute may have, given the other attributes of its element.
pub(in crate::editor) fn attribute_values(
    document: &mut Document<'_>,
    element: Element<'_>,
    attribute: &Attribute<'_>,
) -> Values {
    go_to_tag(document, element);
    let tag = Tag::new(element, Some(attribute));
    let namespace = element.namespace_of(attribute);
    values_in_tag(document.grammars, &tag, namespace, attribute.local_name())
}

/// The values that an attribute may have if it is added to `tag`. Call [`go_to_tag`] before.
pub(in crate::editor) fn values_in_tag(
    grammars: &mut [Grammar],
    tag: &Tag<'_>,
    namespace: &str,
    local: &str,
) -> Values {
    let schemas: Vec<_> = grammars.iter().map(|it| it.schema.clone()).collect();
    let tag = tag.to_partial();

    Values(ask_each(grammars, |validator, grammar| {
        let compiled = schemas[grammar].compiled();
        let mut alternatives = Alternatives::default();
        alternatives.add(&validator.expected_values(&tag, namespace, local), compiled);

        let expected = validator.expected_attributes(&tag);
        for attribute in expected.iter().flat_map(|expected| &expected.attributes) {
            if attribute.name.contains(namespace, local) {
                alternatives.add_samples(&attribute.definitions, compiled);
            }
        }
        alternatives
    }))
}

/// The values that the element may have in which the validators are.
pub(in crate::editor) fn content_values(grammars: &mut [Grammar]) -> Values {
    let schemas: Vec<_> = grammars.iter().map(|it| it.schema.clone()).collect();

    Values(ask_each(grammars, |validator, grammar| {
        let expected = validator.expected();
        let mut alternatives = Alternatives {
            allows_text: expected.allows_text,
            ..Alternatives::default()
        };
        alternatives.add(&expected.values, schemas[grammar].compiled());
        alternatives
    }))
}

impl Values {
    /// The listed and suggested values, in the order of the schema.
    pub(in crate::editor) fn literals(&self) -> Vec<&Literal> {
        let mut literals: Vec<&Literal> = Vec::new();
        for (index, own) in self.0.iter().enumerate() {
            let is_listed = |other: &Alternatives, literal: &Literal| other.lists(&literal.text);
            literals.extend(own.literals.iter().filter(|literal| {
                let (earlier, later) = (&self.0[..index], &self.0[index + 1..]);
                !earlier.iter().any(|other| is_listed(other, literal))
                    && earlier
                        .iter()
                        .chain(later)
                        .all(|other| other.allows(&literal.text))
            }));
        }
        literals
    }

    /// Whether a value is words with white space between them.
    pub(in crate::editor) fn is_list(&self) -> bool {
        self.0.iter().any(|it| it.is_list) || self.kinds().any(Kind::is_list_of_references)
    }

    /// Whether only the literals are allowed.
    pub(in crate::editor) fn is_closed(&self) -> bool {
        self.0
            .iter()
            .any(|it| it.kinds.is_empty() && !it.allows_text)
    }

    /// What stands before an ID in a value that points to it; `None` if it points to none.
    pub(in crate::editor) fn pointer_mark(&self) -> Option<&'static str> {
        if self.kinds().any(|kind| kind.is_for_pointers) {
            return Some("#");
        }
        let mut id_types = self.kinds().filter_map(|kind| kind.datatype.id_type());
        id_types.any(|id_type| id_type != IdType::Id).then_some("")
    }

    /// The words of a list that is written at `whole`, or else all of it but the outer white space.
    pub(in crate::editor) fn words(&self, text: &str, whole: Range<usize>) -> Vec<Range<usize>> {
        let is_list = self.is_list();
        let mut start = whole.start;
        let mut words = Vec::new();

        for part in text[whole].split_inclusive(|c| is_list && is_space(c)) {
            let end = start + part.trim_end_matches(is_space).len();
            let length = part.trim_matches(is_space).len();
            if length > 0 {
                words.push(end - length..end);
            }
            start += part.len();
        }
        words
    }

    /// Whether it may be `word`, or hold that if it is a list.
    pub(in crate::editor) fn allows(&self, word: &str) -> bool {
        self.0.iter().all(|it| it.allows(word))
    }

    /// Its datatypes in words.
    pub(in crate::editor) fn descriptions(&self) -> impl Iterator<Item = &str> {
        self.kinds().map(|kind| kind.description.as_str())
    }

    fn kinds(&self) -> impl Iterator<Item = &Kind> {
        self.0.iter().flat_map(|it| &it.kinds)
    }
}

impl Kind {
    fn is_list_of_references(&self) -> bool {
        self.datatype.id_type() == Some(IdType::IdRefs)
    }
}

impl Alternatives {
    fn lists(&self, text: &str) -> bool {
        self.literals.iter().any(|literal| literal.text == text)
    }

    fn allows(&self, word: &str) -> bool {
        self.allows_text
            || self
                .kinds
                .iter()
                .any(|kind| kind.datatype.allows(word, &()))
            || self.lists(word)
    }

    fn add(&mut self, values: &[ExpectedValue<'_>], compiled: &Compiled) {
        for value in values {
            match value {
                ExpectedValue::Text => self.allows_text = true,
                ExpectedValue::Literal { text: "", .. } => {}
                ExpectedValue::Literal {
                    text,
                    name,
                    definitions,
                    ..
                } => {
                    let definitions = definitions.iter().filter_map(|&id| compiled.definition(id));
                    let mut literal = Literal::new(text, definitions.collect());
                    if let Some(name) = name.as_ref().and_then(Name::of) {
                        literal.text = name.local;
                        literal.namespace = Some(name.namespace);
                    }
                    self.literals.push(literal);
                }
                ExpectedValue::Datatype {
                    library,
                    name,
                    parameters,
                    description,
                    ..
                } => {
                    self.add_datatype(library, name, parameters, description);
                }
                // RELAX NG 7.1.3 allows no list in a list, so this recurses once.
                ExpectedValue::List { items, .. } => {
                    self.is_list = true;
                    self.add(items, compiled);
                }
                _ => {}
            }
        }
    }

    fn add_datatype(
        &mut self,
        library: &str,
        name: &str,
        parameters: &[(&str, &str)],
        description: &str,
    ) {
        let Ok(datatype) = Datatype::new(library, name, parameters, &Limits::DEFAULT) else {
            return;
        };

        if name == "boolean" {
            for truth in ["true", "false"] {
                if datatype.allows(truth, &()) && !self.lists(truth) {
                    self.literals.push(Literal::new(truth, Vec::new()));
                }
            }
        }

        let has_hash = parameters.iter().any(|(_, value)| value.contains('#'));
        self.kinds.push(Kind {
            is_for_pointers: name == "anyURI" || (has_hash && !datatype.allows("a", &())),
            datatype,
            description: description.to_owned(),
        });
    }

    /// Adds the items of an ODD's open `valList`.
    fn add_samples(&mut self, attributes: &[DefinitionId], compiled: &Compiled) {
        for sample in attributes.iter().flat_map(|&id| compiled.sample_values(id)) {
            if let Some(text) = sample.name
                && self.allows(text)
                && !self.lists(text)
            {
                self.literals.push(Literal::new(text, vec![sample]));
            }
        }
    }
}

impl Literal {
    /// The prefix of a QName is not looked at.
    pub(in crate::editor) fn is_written(&self, word: &str) -> bool {
        match self.namespace {
            Some(_) => self.text == local_name_of(word),
            None => self.text == word,
        }
    }

    fn new(text: &str, definitions: Vec<Definition<'_>>) -> Self {
        let documentation = definitions
            .iter()
            .find_map(|it| it.documentation.as_deref());
        Self {
            text: text.to_owned(),
            namespace: None,
            documentation: documentation.map(unwrapped),
            spans: definitions.iter().map(|it| it.span.clone()).collect(),
        }
    }
}
