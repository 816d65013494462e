//! Plans the attributes of classes and elements: their types, their enums and their names.

use std::collections::BTreeSet;

use odd_runtime::tables::{Pattern, PatternId};
use proc_macro2::Ident;
use rustc_hash::{FxHashMap, FxHashSet};

use super::accessors::deprecation_note;
use super::api::Api;
use super::names::{self, Request, assign, camel, ident, snake};
use super::value_type::{self, Listed, ValueType};
use crate::analyses::content::{ContentModels, Name, NamedElements};
use crate::forms::specs::{AttDef, Index, Spec, ValItem, ValListKind};
use crate::passes::compilation::Model;
use crate::passes::simplify::Origin;

#[derive(Clone)]
pub(super) struct Attribute<'m> {
    pub(super) name: Name<'m>,
    pub(super) value_type: ValueType,
    pub(super) is_required: bool,
    pub(super) origin: Option<&'m Origin>,
    /// The note for `#[deprecated]`, if its `attDef` has `@validUntil`.
    pub(super) deprecation: Option<String>,
}

/// The enum for a list of values.
pub(super) struct Enum<'m> {
    pub(super) ident: Ident,
    pub(super) list: ValueList<'m>,
}

pub(super) struct ValueList<'m> {
    /// The name of the element or class.
    pub(super) owner: &'m str,
    /// `None` for the content of an element.
    pub(super) attribute: Option<Name<'m>>,
    pub(super) listed: Listed,
    /// The declaration, for the descriptions of the values.
    pub(super) def: Option<AttDef>,
}

/// An element or a class.
#[derive(Clone, Copy)]
struct Owner<'a, 'm> {
    name: &'m str,
    ident: &'a Ident,
    spec: Option<&'m Spec>,
}

/// Gives classes and elements their attributes, and makes the enums for the values.
pub(super) fn add<'m>(api: &mut Api<'m>, named: &NamedElements<'m>, index: Option<&Index<'m>>) {
    let model = api.model;
    let origin = |patterns: &[PatternId]| model.origins.attributes.get(&patterns[0]);
    let langs = &api.langs;
    let deprecation = |owner: Owner<'_, 'm>, name| {
        let def = find_def(index, owner, Some(name))?;
        Some(deprecation_note(
            def.valid_until.as_ref()?,
            &def.docs,
            langs,
        ))
    };
    let mut types = TypeChooser {
        model,
        content: &named.content,
        index,
        lists: Vec::new(),
        requests: Vec::new(),
    };

    // An element that has an attribute just as a class declares it shares the class's enum.
    let mut shared: FxHashMap<(Name<'m>, &[PatternId]), ValueType> = FxHashMap::default();
    for attribute_class in &mut api.attribute_classes {
        let owner = Owner {
            name: attribute_class.class.name,
            ident: &attribute_class.ident,
            spec: attribute_class.class.spec,
        };
        for (&name, patterns) in &attribute_class.class.attributes {
            let value_type = types.choose(owner, Some(name), patterns);
            shared.insert((name, patterns), value_type);
            attribute_class.attributes.push(Attribute {
                name,
                value_type,
                is_required: false,
                origin: origin(patterns),
                deprecation: deprecation(owner, name),
            });
        }
    }

    for (at, element) in api.elements.iter_mut().enumerate() {
        let owner = Owner {
            name: element.name.local,
            ident: &element.ident,
            spec: element.spec,
        };
        for (&name, patterns) in &element.allowed.attributes {
            let value_type = match shared.get(&(name, patterns.as_slice())) {
                Some(&value_type) => value_type,
                None => types.choose(owner, Some(name), patterns),
            };
            element.attributes.push(Attribute {
                name,
                value_type,
                is_required: named.requires_attribute(at, name),
                origin: origin(patterns),
                deprecation: deprecation(owner, name),
            });
        }

        if element.allowed.inside.is_one_value {
            let value_type = types.choose(owner, None, &element.allowed.inside.values);
            element.value_type = value_type.of_content();
        }
    }

    api.enums = types.into_enums();
}

/// Chooses the types of values, and gathers the enums that they need.
struct TypeChooser<'a, 'm> {
    model: &'m Model,
    content: &'a ContentModels<'m>,
    index: Option<&'a Index<'m>>,
    lists: Vec<ValueList<'m>>,
    /// One for each of `lists`.
    requests: Vec<Request>,
}

impl<'m> TypeChooser<'_, 'm> {
    /// The type of an attribute that `patterns` declare or, for `None`, of content that they match.
    fn choose(
        &mut self,
        owner: Owner<'_, 'm>,
        attribute: Option<Name<'m>>,
        patterns: &[PatternId],
    ) -> ValueType {
        let value_of = |&id: &PatternId| match self.content.tables.pattern(id) {
            Pattern::Attribute(_, value) => value,
            _ => id,
        };
        let values: Vec<_> = patterns.iter().map(value_of).collect();
        let def = find_def(self.index, owner, attribute);

        let mut suggested = Vec::new();
        if let Some(list) = def.and_then(|def| def.values.as_ref())
            && list.kind == Some(ValListKind::Semi)
        {
            suggested.extend(list.items.iter().map(|item| spelling(self.model, item)));
        }

        value_type::of(self.content, &values, &suggested, |listed| {
            self.requests.push(enum_request(owner.ident, attribute));
            self.lists.push(ValueList {
                owner: owner.name,
                attribute,
                listed,
                def: def.cloned(),
            });
            self.lists.len() - 1
        })
    }

    fn into_enums(self) -> Vec<Enum<'m>> {
        assign(self.requests, names::TYPES)
            .into_iter()
            .zip(self.lists)
            .map(|(name, list)| Enum {
                ident: ident(&name),
                list,
            })
            .collect()
    }
}

/// The `attDef` of an attribute, if the schema is an ODD and has one.
fn find_def<'a, 'm>(
    index: Option<&'a Index<'m>>,
    owner: Owner<'_, 'm>,
    attribute: Option<Name<'m>>,
) -> Option<&'a AttDef> {
    let Name { local, namespace } = attribute?;
    let mut attributes = index?.attributes(owner.spec?);
    let found = attributes.find(|other| other.name == local && other.ns == namespace)?;
    Some(&found.def)
}

fn enum_request(owner: &Ident, attribute: Option<Name<'_>>) -> Request {
    let part = attribute.unwrap_or(Name {
        local: "value",
        namespace: "",
    });
    let source = format!("{owner} {} {}", part.local, part.namespace);
    let name = format!("{owner}{}", camel(&qualified(part)));
    Request::new(&source, name.clone()).or(format!("{name}Value"))
}

/// What the methods of each attribute are named after. Two attributes may share a stem as long as
/// no element has both.
pub(super) fn stems<'m>(api: &Api<'m>) -> FxHashMap<Name<'m>, String> {
    let mut stems = FxHashMap::default();
    let mut clashing = BTreeSet::new();

    for element in &api.elements {
        let inherited = api.inherited_attributes(element);
        let attributes = element.attributes.iter().chain(inherited);
        let names: FxHashSet<_> = attributes.map(|attribute| attribute.name).collect();
        for &name in &names {
            stems.entry(name).or_insert_with(|| plain_stem(name));
        }

        let mut by_stem = FxHashMap::default();
        for name in names {
            if let Some(other) = by_stem.insert(&stems[&name], name) {
                clashing.extend([name, other]);
            }
        }
    }

    // The attributes that clash choose anew, among the stems that no other attribute keeps.
    let contested: FxHashSet<&str> = clashing.iter().map(|name| stems[name].as_str()).collect();
    let kept: Vec<&str> = stems
        .values()
        .map(String::as_str)
        .filter(|stem| !contested.contains(stem))
        .collect();
    let requests = clashing
        .iter()
        .map(|name| stem_request(*name, &stems[name]));
    let assigned = assign(requests, &kept.join(" "));

    stems.extend(clashing.into_iter().zip(assigned));
    stems
}

fn plain_stem(attribute: Name<'_>) -> String {
    let stem = snake(&qualified(attribute));
    if names::is_among(names::METHODS, &stem) {
        format!("{stem}_attribute")
    } else {
        stem
    }
}

fn stem_request(Name { local, namespace }: Name<'_>, stem: &str) -> Request {
    let request = Request::new(&format!("{local}{namespace}"), stem.to_owned());
    if local.contains(char::is_uppercase) {
        request.or(format!("{stem}_upper"))
    } else {
        request
    }
}

/// A listed value as documents have it.
pub(super) fn spelling<'a>(model: &Model, item: &'a ValItem) -> &'a str {
    model
        .specs
        .as_ref()
        .and_then(|specs| specs.renamed(&item.docs))
        .unwrap_or(&item.ident)
}

/// An attribute's name, after a word for its namespace if it has one.
pub(super) fn qualified(Name { local, namespace }: Name<'_>) -> String {
    if namespace.is_empty() {
        return local.to_owned();
    }
    let word = names::namespace_word(namespace).to_lowercase();
    format!("{word}:{local}")
}
