//! What the grammars of a document allow at a place in it.
//!
//! `replay` brings their validators to the place. The functions here then ask each validator, and
//! keep what all of them allow.

mod expansion;
mod ids;
mod replay;
mod values;

use odd_compiler::{Compiled, Definition};
use odd_runtime::Validator;
use odd_runtime::validate::{DefinitionId, ExpectedName, PartialTag};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Grammar;
use super::syntax::{Attribute, Element};
pub(super) use ids::ids;
pub(super) use replay::{go_to, go_to_tag, is_inclusion, open};
pub(super) use values::{Values, attribute_values, content_values, values_in_tag};

/// The name of an element or an attribute. The empty string stands for no namespace.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Name {
    pub(super) local: String,
    pub(super) namespace: String,
}

impl Name {
    pub(super) fn is(&self, namespace: &str, local: &str) -> bool {
        self.local == local && self.namespace == namespace
    }

    /// `None` for a wildcard.
    pub(super) fn of(expected: &ExpectedName<'_>) -> Option<Self> {
        let ExpectedName::Name { namespace, local } = *expected else {
            return None;
        };
        Some(Self {
            local: local.to_owned(),
            namespace: namespace.to_owned(),
        })
    }
}

/// An element or an attribute that may come.
pub(super) struct Offer {
    pub(super) name: Name,
    /// For an element: whether it is one of those of which at least one must come.
    pub(super) is_required: bool,
    pub(super) declarations: Vec<Declared>,
}

/// A declaration in one of the grammars.
#[derive(Clone, Copy)]
pub(super) struct Declared {
    /// The index of the grammar.
    pub(super) grammar: usize,
    pub(super) id: DefinitionId,
}

impl Declared {
    pub(super) fn all(grammar: usize, ids: &[DefinitionId]) -> impl Iterator<Item = Self> {
        ids.iter().map(move |&id| Self { grammar, id })
    }

    fn compiled(self, grammars: &[Grammar]) -> &Compiled {
        grammars[self.grammar].schema.compiled()
    }

    pub(super) fn definition(self, grammars: &[Grammar]) -> Option<Definition<'_>> {
        self.compiled(grammars).definition(self.id)
    }
}

/// The first documentation that any of the declarations has, on one line.
pub(super) fn documentation(grammars: &[Grammar], declarations: &[Declared]) -> Option<String> {
    let of = |declared: &Declared| declared.compiled(grammars).documentation(declared.id);
    declarations
        .iter()
        .find_map(of)
        .map(|text| unwrapped(&text))
}

/// Joins the lines of each paragraph, since a schema's line ends and indentation mean nothing.
pub(super) fn unwrapped(text: &str) -> String {
    if !text.contains('\n') {
        return text.to_owned();
    }

    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let paragraphs = lines
        .split(|line| line.is_empty())
        .filter(|lines| !lines.is_empty());
    let paragraphs: Vec<_> = paragraphs.map(|lines| lines.join(" ")).collect();
    paragraphs.join("\n\n")
}

/// Puts one question to each validator, with the index of its grammar.
pub(super) fn ask_each<T>(
    grammars: &mut [Grammar],
    mut question: impl FnMut(&mut Validator<'_>, usize) -> T,
) -> Vec<T> {
    let numbered = grammars.iter_mut().enumerate();
    numbered
        .map(|(index, grammar)| {
            grammar
                .validator
                .with(|validator| question(validator, index))
        })
        .collect()
}

/// The elements that may start where the validators are, the required ones first.
pub(super) fn elements(grammars: &mut [Grammar]) -> Vec<Offer> {
    let mut offers = Offers::default();
    ask_each(grammars, |validator, grammar| {
        let needed = validator.needed_at(validator.point());
        let mut elements = validator.expected().elements;

        // Inside an element that the schema does not know, any may come.
        if elements
            .iter()
            .any(|element| element.definitions.is_empty())
        {
            let anywhere = validator.anywhere();
            elements = validator.elements_at(anywhere);
        }
        for element in elements {
            let is_required = needed.iter().any(|needed| needed.name == element.name);
            offers.add(
                &element.name,
                is_required,
                Declared::all(grammar, &element.definitions),
            );
        }
    });

    let mut offers = offers.finish();
    if grammars.len() > 1 {
        ask_each(grammars, |validator, _| {
            let expected = validator.expected();
            offers
                .retain(|Offer { name, .. }| expected.allows_element(&name.namespace, &name.local));
        });
    }
    offers
}

/// Whether text may come where the validators are, be it as data.
pub(super) fn allows_text(grammars: &mut [Grammar]) -> bool {
    let answers = ask_each(grammars, |validator, _| {
        let expected = validator.expected();
        expected.allows_text || !expected.values.is_empty()
    });
    !answers.contains(&false)
}

/// The attributes that `tag` may get, the required ones first. Call [`go_to_tag`] before.
pub(super) fn attributes(grammars: &mut [Grammar], tag: &Tag<'_>) -> Vec<Offer> {
    let tag = tag.to_partial();
    let mut offers = Offers::default();
    ask_each(grammars, |validator, grammar| {
        let expected = validator.expected_attributes(&tag);
        for attribute in expected.iter().flat_map(|expected| &expected.attributes) {
            let declarations = Declared::all(grammar, &attribute.definitions);
            offers.add(&attribute.name, attribute.is_required, declarations);
        }
    });

    let mut offers = offers.finish();
    if grammars.len() > 1 {
        ask_each(grammars, |validator, _| {
            // A grammar that does not know the element has no say in its attributes.
            if let Some(expected) = validator.expected_attributes(&tag) {
                offers.retain(|Offer { name, .. }| {
                    let mut allowed = expected.attributes.iter();
                    allowed.any(|it| it.name.contains(&name.namespace, &name.local))
                });
            }
        });
    }
    offers
}

/// Collects what the grammars offer, each name once.
#[derive(Default)]
struct Offers(FxHashMap<Name, Offer>);

impl Offers {
    fn add(
        &mut self,
        name: &ExpectedName<'_>,
        is_required: bool,
        declarations: impl Iterator<Item = Declared>,
    ) {
        let Some(name) = Name::of(name) else {
            return;
        };
        let offer = self.0.entry(name.clone()).or_insert(Offer {
            name,
            is_required,
            declarations: Vec::new(),
        });
        offer.is_required |= is_required;
        offer.declarations.extend(declarations);
    }

    fn finish(self) -> Vec<Offer> {
        let mut offers: Vec<_> = self.0.into_values().collect();
        offers.sort_by_cached_key(
            |Offer {
                 name, is_required, ..
             }| { (!is_required, name.local.to_lowercase(), name.clone()) },
        );
        offers
    }
}

/// A start tag as the validator takes it: with namespaces resolved, and with each attribute once.
pub(super) struct Tag<'a> {
    element: Element<'a>,
    attributes: Vec<TagAttribute<'a>>,
}

struct TagAttribute<'a> {
    namespace: &'a str,
    local: &'a str,
    value: String,
}

impl<'a> Tag<'a> {
    /// The tag without the attribute that is being asked about, if any.
    pub(super) fn new(element: Element<'a>, without: Option<&Attribute<'a>>) -> Self {
        let mut attributes = Vec::new();
        for attribute in element.attributes() {
            // A name without a value is still being typed, or is a word after an unfinished tag.
            if attribute.value_range.is_some()
                && attribute.declared_prefix().is_none()
                && without.is_none_or(|other| other.name_range != attribute.name_range)
            {
                attributes.push(TagAttribute {
                    namespace: element.namespace_of(&attribute),
                    local: attribute.local_name(),
                    value: attribute.value().into_owned(),
                });
            }
        }

        let mut seen = FxHashSet::default();
        attributes.retain(|attribute| seen.insert((attribute.namespace, attribute.local)));
        Self {
            element,
            attributes,
        }
    }

    pub(super) fn to_partial(&self) -> PartialTag<'_> {
        let mut tag = PartialTag::new(self.element.namespace(), self.element.local_name());
        for attribute in &self.attributes {
            tag = tag.attribute(attribute.namespace, attribute.local, &attribute.value);
        }
        tag
    }
}
