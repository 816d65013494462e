//! The plan of a generated crate: its types, traits and methods, with their names.

use odd_runtime::Diagnostic;
use odd_runtime::tables::PatternId;
use odd_runtime::xml::XML_NAMESPACE;
use proc_macro2::Ident;
use rustc_hash::FxHashMap;

use super::attributes::{self, Attribute, Enum};
use super::classes::{Class, ClassFinder, name_of};
use super::mentions::{Mentions, Part};
use super::method_names::MethodNames;
use super::names::{self, Request, assign, camel, ident, snake};
use super::nesting::{Allowed, Nesting};
use super::structure::{self, Structure};
use super::value_type::ValueType;
use crate::analyses::content::{AllowedNames, ContentModels, Name, NamedElements};
use crate::forms::specs::{Spec, SpecKind};
use crate::passes::compilation::Model;

pub(super) struct Api<'m> {
    pub(super) model: &'m Model,
    /// The name under which examples import the crate; `None` for the module of a build script.
    pub(super) crate_name: Option<String>,
    /// The languages for prose, best first.
    pub(super) langs: Vec<&'m str>,
    /// In the order of [`NamedElements`], so a position there is an index here.
    pub(super) elements: Vec<Element<'m>>,
    pub(super) attribute_classes: Vec<AttributeClass<'m>>,
    pub(super) model_classes: Vec<ModelClass<'m>>,
    pub(super) enums: Vec<Enum<'m>>,
    /// What the root may be.
    pub(super) start: AllowedNames<'m>,
    pub(super) nesting: Nesting,
    pub(super) mentions: Mentions,
    /// The elements that each getter for children returns, without the getters that end in `_mut`.
    pub(super) child_getters: FxHashMap<String, usize>,
    /// What the methods of each attribute are named after.
    stems: FxHashMap<Name<'m>, String>,
    pub(super) method_names: MethodNames,
}

/// The type for all the definitions that one name has.
pub(super) struct Element<'m> {
    /// Its index in [`Api::elements`].
    pub(super) index: usize,
    pub(super) name: Name<'m>,
    pub(super) ident: Ident,
    /// What methods for it are named after.
    pub(super) stem: String,
    /// The getter for all children of this type.
    pub(super) plural: String,
    /// The plural by the regular rules, if that is no English: a hidden alias, for the programs
    /// that call it.
    pub(super) plural_alias: Option<String>,
    pub(super) spec: Option<&'m Spec>,
    pub(super) allowed: Allowed<'m>,
    pub(super) attributes: Vec<Attribute<'m>>,
    /// Indices into [`Api::attribute_classes`].
    pub(super) classes: Vec<usize>,
    /// Indices into [`Api::model_classes`].
    pub(super) model_classes: Vec<usize>,
    /// The type of its content, if that is one value and no mere string.
    pub(super) value_type: Option<ValueType>,
    pub(super) structure: Structure,
}

pub(super) struct AttributeClass<'m> {
    pub(super) ident: Ident,
    pub(super) class: Class<'m>,
    pub(super) attributes: Vec<Attribute<'m>>,
}

pub(super) struct ModelClass<'m> {
    pub(super) ident: Ident,
    pub(super) class: Class<'m>,
}

impl<'m> Api<'m> {
    pub(super) fn new(model: &'m Model, lang: Option<&'m str>) -> Result<Self, Diagnostic> {
        let tables = model.schema.tables();
        let named = NamedElements::new(ContentModels::new(tables));
        let index = model.specs.as_ref().map(|specs| specs.index());
        let start = named.allowed_in(&[tables.start]);

        let specs = element_specs(model, &named);
        let definitions = definitions(&named);
        let (nesting, allowed) = Nesting::new(&named, &definitions, &seniority(model, &specs))?;
        let mut elements = elements(model, &named, &start, &specs, allowed);

        let finder = ClassFinder {
            model,
            index: index.as_ref(),
            named: &named,
        };
        let attributes = elements.iter().map(|element| &element.allowed.attributes);
        let attribute_classes = with_trait_names(finder.attribute_classes(attributes))
            .map(|(ident, class)| AttributeClass {
                ident,
                class,
                attributes: Vec::new(),
            })
            .collect::<Vec<_>>();
        let model_classes: Vec<_> = with_trait_names(finder.model_classes())
            .map(|(ident, class)| ModelClass { ident, class })
            .collect();

        for (at, attribute_class) in attribute_classes.iter().enumerate() {
            for &member in &attribute_class.class.members {
                elements[member].classes.push(at);
            }
        }

        for (at, model_class) in model_classes.iter().enumerate() {
            for &member in &model_class.class.members {
                elements[member].model_classes.push(at);
            }
        }

        let mut child_getters = FxHashMap::default();
        for element in &elements {
            child_getters.insert(element.plural.clone(), element.index);
            child_getters.insert(format!("first_{}", element.stem), element.index);
        }

        let declared = model.specs.iter().flat_map(|specs| &specs.schema.doc_langs);
        let mut api = Self {
            model,
            crate_name: None,
            langs: lang
                .into_iter()
                .chain(declared.map(String::as_str))
                .collect(),
            mentions: Mentions::new(model, &named, &nesting, &definitions, &model_classes),
            nesting,
            child_getters,
            elements,
            attribute_classes,
            model_classes,
            enums: Vec::new(),
            start,
            stems: FxHashMap::default(),
            method_names: MethodNames::default(),
        };
        attributes::add(&mut api, &named, index.as_ref());
        api.stems = attributes::stems(&api);
        api.mend_plurals();
        api.method_names = MethodNames::new(&api);

        let structures = structure::plan(&api, &named, &definitions);
        for (element, structure) in api.elements.iter_mut().zip(structures) {
            element.structure = structure;
        }
        Ok(api)
    }

    /// Replaces plurals such as `keywordses`, by names that no other getter has.
    fn mend_plurals(&mut self) {
        let mut mended = Vec::new();
        let mut requests = Vec::new();
        for Element {
            index,
            stem,
            plural,
            ..
        } in &self.elements
        {
            if let Some(better) = names::irregular_plural(stem).filter(|better| better != plural) {
                mended.push(*index);
                requests.push(Request::new(stem, better).or(format!("{stem}_elements")));
            }
        }

        let mut taken = vec![names::METHODS];
        taken.extend(self.child_getters.keys().map(String::as_str));
        taken.extend(
            self.stems
                .values()
                .map(|stem| stem.trim_end_matches("_mut")),
        );
        let plurals = assign(requests, &taken.join(" "));

        for (index, plural) in mended.into_iter().zip(plurals) {
            self.child_getters.insert(plural.clone(), index);
            let element = &mut self.elements[index];
            element.plural_alias = Some(std::mem::replace(&mut element.plural, plural));
        }
    }

    /// What follows `set_` and `with_` in the setters of an attribute.
    pub(super) fn stem(&self, attribute: Name<'m>) -> &str {
        &self.stems[&attribute]
    }

    pub(super) fn getter(&self, attribute: Name<'m>) -> String {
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
    pub(super) fn key(&self, Name { local, namespace }: Name<'_>) -> String {
        if namespace.is_empty() {
            return local.to_owned();
        }
        if namespace == XML_NAMESPACE {
            return format!("xml:{local}");
        }

        let mut prefixes = self.model.grammar.prefixes.iter();
        match prefixes.find(|(prefix, uri)| !prefix.is_empty() && **uri == *namespace) {
            Some((prefix, _)) => format!("{{{namespace}}}{prefix}:{local}"),
            None => format!("{{{namespace}}}{local}"),
        }
    }

    /// The type of an element, or the trait of a model class.
    pub(super) fn ident(&self, part: Part) -> &Ident {
        match part {
            Part::Element(at) => &self.elements[at].ident,
            Part::Class(at) => &self.model_classes[at].ident,
        }
    }

    /// The names of the types at these indices into [`Api::elements`].
    pub(super) fn idents<'a>(&self, indices: impl IntoIterator<Item = &'a usize>) -> Vec<&Ident> {
        let ident = |&at: &usize| &self.elements[at].ident;
        indices.into_iter().map(ident).collect()
    }
}

impl<'m> Element<'m> {
    /// Whether it may hold character data, as text or as a value.
    pub(super) fn has_text(&self) -> bool {
        self.allowed.inside.has_text || !self.allowed.inside.values.is_empty()
    }

    pub(super) fn required_attributes(&self) -> impl Iterator<Item = &Attribute<'m>> {
        let attributes = self.attributes.iter();
        attributes.filter(|attribute| attribute.is_required)
    }
}

/// The trait `X` comes with an `XRef` or an `XBuilder`, so no trait's own name may end like those.
fn with_trait_names(classes: Vec<Class<'_>>) -> impl Iterator<Item = (Ident, Class<'_>)> {
    let request = |class: &Class<'_>| {
        let name = camel(class.name);
        let longer = format!("{name}Class");
        if name.ends_with("Ref") || name.ends_with("Builder") {
            Request::new(class.name, longer)
        } else {
            Request::new(class.name, name).or(longer)
        }
    };

    let names = assign(classes.iter().map(request), names::TYPES);
    names.into_iter().map(|name| ident(&name)).zip(classes)
}

/// For each element, the patterns for the attributes and content of its definitions.
fn definitions(named: &NamedElements<'_>) -> Vec<Vec<PatternId>> {
    let patterns = |position| {
        let definitions = named.definitions(position).iter();
        definitions
            .map(|&element| named.content.pattern(element))
            .collect()
    };
    (0..named.names().count()).map(patterns).collect()
}

/// The spec of each element, if the schema is an ODD.
fn element_specs<'m>(model: &'m Model, named: &NamedElements<'m>) -> Vec<Option<&'m Spec>> {
    let mut by_name = FxHashMap::default();
    if let Some(specs) = &model.specs {
        for spec in specs.of_kind(SpecKind::Element) {
            by_name.insert(name_of(specs, spec), spec);
        }
    }

    let names = named.names();
    names.map(|name| by_name.get(&name).copied()).collect()
}

/// The elements in the order of their specs. A new spec seldom comes first among its like,
/// whatever its name, so it seldom renames a marker type.
fn seniority(model: &Model, specs: &[Option<&Spec>]) -> Vec<usize> {
    let position = |spec: &Spec| model.specs.as_ref()?.specs.get_index_of(&spec.ident);

    let mut elements: Vec<_> = (0..specs.len()).collect();
    elements.sort_by_cached_key(|&at| specs[at].and_then(position).unwrap_or(usize::MAX));
    elements
}

/// The elements, as yet without their attributes and classes.
fn elements<'m>(
    model: &'m Model,
    named: &NamedElements<'m>,
    start: &AllowedNames<'m>,
    specs: &[Option<&'m Spec>],
    allowed: Vec<Allowed<'m>>,
) -> Vec<Element<'m>> {
    let home = home_namespace(model, named, start);
    let types = assign(
        named.names().map(|name| type_request(name, home)),
        names::TYPES,
    );
    let stems = assign(types.iter().map(|name| stem_request(name)), "");
    let plurals = assign(
        stems.iter().map(|stem| plural_request(stem)),
        names::METHODS,
    );

    let mut elements = Vec::new();
    for (index, (name, allowed)) in named.names().zip(allowed).enumerate() {
        elements.push(Element {
            index,
            name,
            ident: ident(&types[index]),
            stem: stems[index].clone(),
            plural: plurals[index].clone(),
            plural_alias: None,
            spec: specs[index],
            allowed,
            attributes: Vec::new(),
            classes: Vec::new(),
            model_classes: Vec::new(),
            value_type: None,
            structure: Structure::default(),
        });
    }
    elements
}

/// The namespace whose elements get the plainest names: the ODD's, or else that of the first root.
fn home_namespace<'m>(
    model: &'m Model,
    named: &NamedElements<'m>,
    start: &AllowedNames<'m>,
) -> &'m str {
    if let Some(specs) = &model.specs {
        return specs.schema.namespace();
    }
    let root = start.children.first().and_then(|&at| named.names().nth(at));
    root.map_or("", |name| name.namespace)
}

fn type_request(Name { local, namespace }: Name<'_>, home: &str) -> Request {
    let name = camel(local);
    let mut request = Request::new(&format!("{local}{namespace}"), name.clone());

    if namespace != home {
        let word = camel(names::namespace_word(namespace));
        request = request.or(format!("{word}{name}"));
        request.is_foreign = true;
    }
    if local.starts_with(char::is_uppercase) {
        request = request.or(format!("{name}Upper"));
    }
    if names::is_among(names::TYPES, &name) {
        request = request.or(format!("{name}Element"));
    }
    request
}

fn stem_request(type_name: &str) -> Request {
    let mut stem = snake(type_name);
    // `first_a_mut` must not be both a getter for `aMut` and one for `a`.
    if stem.ends_with("_mut") || stem.starts_with("first_") {
        stem = format!("the_{stem}_element");
    }
    Request::new(type_name, stem)
}

fn plural_request(stem: &str) -> Request {
    Request::new(stem, names::plural(stem)).or(format!("{stem}_elements"))
}
