//! The plan of a generated crate: its types, traits and methods, with their names.

use std::collections::BTreeSet;

use odd_runtime::tables::{ElementId, Pattern, PatternId};
use odd_runtime::xml::XML_NAMESPACE;
use proc_macro2::Ident;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Class, Finder, name_of};
use super::names::{self, Wish, assign, camel, ident, snake};
use super::shape::{self, Listed, Scalar, Shape};
use super::survey::{Inside, Survey, XmlName};
use crate::forms::specs::{AttDef, Index, Spec, SpecKind, ValItem, ValListKind};
use crate::passes::compilation::Model;
use crate::passes::simplify::Origin;

pub(super) struct Api<'m> {
    pub(super) model: &'m Model,
    /// The languages for prose, best first.
    pub(super) langs: Vec<&'m str>,
    pub(super) elements: Vec<Element<'m>>,
    pub(super) attribute_classes: Vec<AttributeClass<'m>>,
    pub(super) model_classes: Vec<(Ident, Class<'m>)>,
    pub(super) enums: Vec<Enum<'m>>,
    /// What the root may be.
    pub(super) start: Inside<'m>,
    /// What the methods of each attribute are named after.
    stems: FxHashMap<XmlName<'m>, String>,
}

/// The type for all the definitions that one name has.
pub(super) struct Element<'m> {
    pub(super) name: XmlName<'m>,
    pub(super) ident: Ident,
    /// What methods for it are named after.
    pub(super) stem: String,
    /// The getter for all children of this type.
    pub(super) plural: String,
    pub(super) spec: Option<&'m Spec>,
    pub(super) definitions: Vec<ElementId>,
    pub(super) inside: Inside<'m>,
    pub(super) parents: BTreeSet<usize>,
    pub(super) attributes: Vec<Attribute<'m>>,
    /// Indices into [`Api::attribute_classes`].
    pub(super) classes: Vec<usize>,
    /// The type of its content, if that is one value and no mere string.
    pub(super) value: Option<Shape>,
}

pub(super) struct AttributeClass<'m> {
    pub(super) ident: Ident,
    pub(super) class: Class<'m>,
    pub(super) attributes: Vec<Attribute<'m>>,
}

#[derive(Clone)]
pub(super) struct Attribute<'m> {
    pub(super) name: XmlName<'m>,
    pub(super) shape: Shape,
    pub(super) is_required: bool,
    pub(super) origin: Option<&'m Origin>,
}

/// A list of values.
pub(super) struct Enum<'m> {
    pub(super) ident: Ident,
    /// The element or class, and its attribute; none for an element's content.
    pub(super) owner: (&'m str, Option<XmlName<'m>>),
    pub(super) listed: Listed,
    /// The declaration, for the descriptions of the values.
    pub(super) def: Option<AttDef>,
}

impl<'m> Api<'m> {
    pub(super) fn new(model: &'m Model, lang: Option<&'m str>) -> Self {
        let survey = Survey::new(model.schema.tables());
        let index = model.specs.as_ref().map(|specs| specs.index());
        let finder = Finder {
            model,
            specs: model.specs.as_ref().zip(index.as_ref()),
            survey: &survey,
        };
        let insides: Vec<_> = survey
            .elements
            .values()
            .map(|definitions| survey.inside_elements(definitions))
            .collect();
        let declared = model
            .specs
            .iter()
            .flat_map(|specs| &specs.schema.doc_langs)
            .map(String::as_str);
        let attribute_classes = finder.attribute_classes(&insides);
        let start = survey.inside(vec![model.schema.tables().start]);
        let mut api = Self {
            model,
            langs: lang.into_iter().chain(declared).collect(),
            elements: elements(model, &survey, &start, insides),
            attribute_classes: named(attribute_classes)
                .map(|(ident, class)| AttributeClass {
                    ident,
                    class,
                    attributes: Vec::new(),
                })
                .collect(),
            model_classes: named(finder.model_classes()).collect(),
            enums: Vec::new(),
            start,
            stems: FxHashMap::default(),
        };
        api.add_attributes(&survey, index.as_ref());
        api.name_attributes();
        api
    }

    /// Gives classes and elements their attributes, and makes the enums for the values.
    fn add_attributes(&mut self, survey: &Survey<'m>, index: Option<&Index<'m>>) {
        let (model, tables) = (self.model, self.model.schema.tables());
        let (mut enums, mut wishes) = (Vec::new(), Vec::new());
        let mut shape = |patterns: &[PatternId],
                         owner: (&'m str, &Ident, Option<&Spec>),
                         name: Option<XmlName<'m>>| {
            let value = |&id: &PatternId| {
                if let Pattern::Attribute(_, value) = tables.pattern(id) {
                    value
                } else {
                    id
                }
            };
            let mut attributes = index
                .zip(owner.2)
                .into_iter()
                .flat_map(|(index, spec)| index.attributes(spec));
            let def = attributes
                .find(|it| Some((it.name, it.ns)) == name)
                .map(|it| &*it.def);
            let semi_open = def
                .and_then(|def| def.values.as_ref())
                .filter(|list| list.kind == Some(ValListKind::Semi));
            let suggested: Vec<_> = semi_open
                .iter()
                .flat_map(|list| &list.items)
                .map(|item| spelling(model, item))
                .collect();
            shape::of(
                tables,
                &patterns.iter().map(value).collect::<Vec<_>>(),
                &suggested,
                |listed| {
                    let (local, namespace) = name.unwrap_or(("value", ""));
                    let wish = format!("{}{}", owner.1, camel(&qualified(local, namespace)));
                    enums.push(((owner.0, name), listed, def.cloned()));
                    let source = format!("{} {local} {namespace}", owner.1);
                    wishes.push(Wish::new(&source, wish.clone()).or(Some(format!("{wish}Value"))));
                    enums.len() - 1
                },
            )
        };
        let origin = |patterns: &[PatternId]| model.origins.attributes.get(&patterns[0]);
        // An element that has an attribute just as a class declares it shares the class's enum.
        let mut shared: FxHashMap<(XmlName<'m>, Vec<PatternId>), Shape> = FxHashMap::default();
        for (
            at,
            AttributeClass {
                ident,
                class,
                attributes,
            },
        ) in self.attribute_classes.iter_mut().enumerate()
        {
            for (&name, patterns) in &class.attributes {
                let shape = shape(patterns, (class.name, ident, class.spec), Some(name));
                shared.insert((name, patterns.clone()), shape);
                attributes.push(Attribute {
                    name,
                    shape,
                    is_required: false,
                    origin: origin(patterns),
                });
            }
            class
                .members
                .iter()
                .for_each(|&member| self.elements[member].classes.push(at));
        }
        for element in &mut self.elements {
            let owner = (element.name.0, &element.ident, element.spec);
            for (&name, patterns) in &element.inside.attributes {
                let shape = shared
                    .get(&(name, patterns.clone()))
                    .copied()
                    .unwrap_or_else(|| shape(patterns, owner, Some(name)));
                let is_required = survey.requires(&element.definitions, name);
                element.attributes.push(Attribute {
                    name,
                    shape,
                    is_required,
                    origin: origin(patterns),
                });
            }
            let value = element
                .inside
                .is_data()
                .then(|| shape(&element.inside.data, owner, None));
            element.value = value.filter(|value| value.is_list || value.scalar != Scalar::Text);
        }
        let enums = assign(&wishes, names::TYPES).into_iter().zip(enums);
        self.enums = enums
            .map(|(name, (owner, listed, def))| Enum {
                ident: ident(&name),
                owner,
                listed,
                def,
            })
            .collect();
    }

    /// Two attributes may share a stem as long as no element has both.
    fn name_attributes(&mut self) {
        let (mut stems, mut rivals) = (FxHashMap::default(), BTreeSet::new());
        for element in &self.elements {
            let inherited = element
                .classes
                .iter()
                .flat_map(|&class| &self.attribute_classes[class].attributes);
            let all: FxHashSet<_> = element
                .attributes
                .iter()
                .chain(inherited)
                .map(|it| it.name)
                .collect();
            for &(local, namespace) in &all {
                stems.entry((local, namespace)).or_insert_with(|| {
                    match snake(&qualified(local, namespace)) {
                        stem if names::is_among(names::METHODS, &stem) => {
                            format!("{stem}_attribute")
                        }
                        stem => stem,
                    }
                });
            }
            let mut seen = FxHashMap::default();
            for name in all {
                rivals.extend(
                    seen.insert(&stems[&name], name)
                        .into_iter()
                        .flat_map(|other| [name, other]),
                );
            }
        }
        let wish = |name: &XmlName<'m>| {
            let by_case = name
                .0
                .contains(char::is_uppercase)
                .then(|| format!("{}_upper", stems[name]));
            Wish::new(&format!("{}{}", name.0, name.1), stems[name].clone()).or(by_case)
        };
        let wanted: FxHashSet<&str> = rivals.iter().map(|name| stems[name].as_str()).collect();
        let others: Vec<&str> = stems
            .values()
            .map(String::as_str)
            .filter(|stem| !wanted.contains(stem))
            .collect();
        let assigned = assign(
            &rivals.iter().map(wish).collect::<Vec<_>>(),
            &others.join(" "),
        );
        stems.extend(rivals.into_iter().zip(assigned));
        self.stems = stems;
    }

    /// What follows `set_` and `with_` in the setters of an attribute.
    pub(super) fn stem(&self, attribute: XmlName<'m>) -> &str {
        &self.stems[&attribute]
    }

    pub(super) fn getter(&self, attribute: XmlName<'m>) -> String {
        let stem = self.stem(attribute);
        let looks_like_another = ["set_", "with_", "get_"]
            .iter()
            .any(|prefix| stem.starts_with(prefix));
        if looks_like_another {
            format!("get_{stem}")
        } else {
            names::unreserved(stem)
        }
    }

    /// An attribute's name as the runtime takes it.
    pub(super) fn key(&self, (local, namespace): XmlName<'_>) -> String {
        let mut prefixes = self.model.grammar.prefixes.iter();
        match prefixes.find(|(prefix, uri)| !prefix.is_empty() && **uri == *namespace) {
            _ if namespace.is_empty() => local.to_owned(),
            _ if namespace == XML_NAMESPACE => format!("xml:{local}"),
            Some((prefix, _)) => format!("{{{namespace}}}{prefix}:{local}"),
            None => format!("{{{namespace}}}{local}"),
        }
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
pub(super) fn qualified(local: &str, namespace: &str) -> String {
    match namespace {
        "" => local.to_owned(),
        _ => format!(
            "{}:{local}",
            names::namespace_word(namespace).to_lowercase()
        ),
    }
}

/// Names traits. Those that end like the items made from them are kept apart from these.
fn named(classes: Vec<Class<'_>>) -> impl Iterator<Item = (Ident, Class<'_>)> {
    let wish = |class: &Class<'_>| match camel(class.name) {
        name if name.ends_with("Ref") || name.ends_with("Builder") => {
            Wish::new(class.name, format!("{name}Class"))
        }
        name => Wish::new(class.name, name.clone()).or(Some(format!("{name}Class"))),
    };
    assign(&classes.iter().map(wish).collect::<Vec<_>>(), names::TYPES)
        .into_iter()
        .map(|name| ident(&name))
        .zip(classes)
}

fn elements<'m>(
    model: &'m Model,
    survey: &Survey<'m>,
    start: &Inside<'m>,
    insides: Vec<Inside<'m>>,
) -> Vec<Element<'m>> {
    let of_root = || {
        start
            .children
            .first()
            .and_then(|&root| survey.elements.get_index(root))
            .map(|(name, _)| name.1)
    };
    let home = model
        .specs
        .as_ref()
        .map(|specs| specs.schema.namespace())
        .or_else(of_root)
        .unwrap_or_default();
    let wish = |&(local, namespace): &XmlName<'m>| {
        let (name, is_foreign) = (camel(local), namespace != home);
        Wish {
            rank: is_foreign.into(),
            ..Wish::new(&format!("{local}{namespace}"), name.clone())
        }
        .or(is_foreign.then(|| format!("{}{name}", camel(names::namespace_word(namespace)))))
        .or(local
            .starts_with(char::is_uppercase)
            .then(|| format!("{name}Upper")))
        .or(names::is_among(names::TYPES, &name).then(|| format!("{name}Element")))
    };
    let types = assign(
        &survey.elements.keys().map(wish).collect::<Vec<_>>(),
        names::TYPES,
    );
    // `first_a_mut` must not be both a getter for `aMut` and one for `a`.
    let stem = |name: &String| match snake(name) {
        stem if stem.ends_with("_mut") || stem.starts_with("first_") => {
            format!("the_{stem}_element")
        }
        stem => stem,
    };
    let stems = assign(
        &types
            .iter()
            .map(|name| Wish::new(name, stem(name)))
            .collect::<Vec<_>>(),
        "",
    );
    let plural =
        |stem: &String| Wish::new(stem, names::plural(stem)).or(Some(format!("{stem}_elements")));
    let plurals = assign(
        &stems.iter().map(plural).collect::<Vec<_>>(),
        names::METHODS,
    );

    let specs = model.specs.iter().flat_map(|specs| {
        specs
            .of_kind(SpecKind::Element)
            .map(|it| (name_of(specs, it), it))
    });
    let specs: FxHashMap<_, _> = specs.collect();
    let mut parents = vec![BTreeSet::new(); insides.len()];
    for (parent, inside) in insides.iter().enumerate() {
        inside
            .children
            .iter()
            .for_each(|&child| _ = parents[child].insert(parent));
    }
    let element =
        |(at, (((&name, definitions), inside), parents)): (usize, (((_, &Vec<_>), _), _))| {
            Element {
                name,
                ident: ident(&types[at]),
                stem: stems[at].clone(),
                plural: plurals[at].clone(),
                spec: specs.get(&name).copied(),
                definitions: definitions.clone(),
                inside,
                parents,
                attributes: Vec::new(),
                classes: Vec::new(),
                value: None,
            }
        };
    survey
        .elements
        .iter()
        .zip(insides)
        .zip(parents)
        .enumerate()
        .map(element)
        .collect()
}
