//! Decides which methods and types each element gets from its content model.

mod alternatives;

use std::collections::BTreeSet;

use indexmap::IndexSet;
use odd_runtime::tables::{Pattern, PatternId};
use proc_macro2::Ident;
use rustc_hash::{FxHashMap, FxHashSet};

use super::content_value::ContentValue;
use super::naming::{Namer, plain_stem};
use crate::analyses::content::{Child, Closed, NamedElements, Occurs, Outline, RequiredChildren};
use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::mentions::{Part, classes_by_pattern};
use crate::emit::rust::nesting::parts;

/// The members of a larger model class get no getters of their own from being in it.
const MAX_OPEN_CLASS: usize = 12;

/// A content model is long if it names more elements and classes than this.
const MAX_IN_SHORT_MODEL: usize = 30;

/// If the long content models name more than this in all, their elements get no structure. A crate
/// would otherwise grow with the square of its schema.
const MAX_IN_LONG_MODELS: usize = 10_000;

#[derive(Default)]
pub(in crate::emit::rust) struct Structure {
    /// `None` if it requires too many children.
    pub(super) constructor: Option<Constructor>,
    pub(super) value: Option<ValueMethods>,
    pub(super) children: Vec<ChildMethods>,
    pub(super) choices: Vec<Choice>,
}

pub(super) struct Constructor {
    pub(super) name: String,
    pub(super) children: Vec<Required>,
}

/// A child that a constructor takes.
pub(super) enum Required {
    /// An index into [`Api::elements`].
    Element(usize),
    /// An index into [`Api::model_classes`].
    Class(usize),
    /// One of `members`, for which there is a trait of this name.
    Choice {
        name: Ident,
        members: BTreeSet<usize>,
    },
    AnyChild,
}

pub(super) struct ValueMethods {
    /// The getter, after which the others are named.
    pub(super) name: String,
    pub(super) value: ContentValue,
}

pub(super) struct ChildMethods {
    /// An index into [`Api::elements`].
    pub(super) element: usize,
    pub(super) occurs: Occurs,
    /// What the getters for the element are named after; `None` if it has only those of its trait.
    pub(super) stem: Option<String>,
    pub(super) value: Option<ValueMethods>,
}

pub(super) struct Choice {
    pub(super) getter: String,
    pub(super) occurs: Occurs,
    pub(super) held_by: Enum,
}

/// The enum of a choice.
pub(super) enum Enum {
    /// That of the model class at this index.
    OfClass(usize),
    Own {
        name: Ident,
        variants: Vec<Part>,
    },
}

/// The structure of each element. `definitions` has the patterns for their attributes and content.
pub(in crate::emit::rust) fn plan<'m>(
    api: &Api<'m>,
    named: &NamedElements<'m>,
    definitions: &[Vec<PatternId>],
) -> Vec<Structure> {
    let planner = Planner::new(api, named, definitions);
    let elements = api.elements.iter();
    let mut structures: Vec<_> = elements.map(|it| planner.structure(it)).collect();

    alternatives::make_types_distinct(&mut structures);
    structures
}

struct Planner<'a, 'm> {
    api: &'a Api<'m>,
    named: &'a NamedElements<'m>,
    definitions: &'a [Vec<PatternId>],
    required: RequiredChildren<'m>,
    /// The model classes, by the pattern that is a choice of just their members.
    classes: FxHashMap<PatternId, usize>,
    closed: Closed<'a>,
    has_room_for_long_models: bool,
}

impl<'a, 'm> Planner<'a, 'm> {
    fn new(
        api: &'a Api<'m>,
        named: &'a NamedElements<'m>,
        definitions: &'a [Vec<PatternId>],
    ) -> Self {
        let required = RequiredChildren::new(named.content.tables);
        let members = |class: usize| &api.model_classes[class].class.members;

        // A grammar may add to the definition of a class what its enum knows nothing of.
        let mut classes = classes_by_pattern(api.model, &api.model_classes);
        classes.retain(|&pattern, &mut class| {
            let allowed = named.allowed_in(&[pattern]);
            required.is_one_child(pattern)
                && !allowed.has_any_child
                && allowed.children.len() > 1
                && allowed.children == *members(class)
        });

        let mut closed = Closed::default();
        for (&pattern, &class) in &classes {
            if members(class).len() > MAX_OPEN_CLASS {
                closed.insert(pattern, members(class));
            }
        }

        let lengths = api.elements.iter().map(|it| model_length(api, it));
        let lengths = lengths.filter(|&length| length > MAX_IN_SHORT_MODEL);
        Self {
            api,
            named,
            definitions,
            required,
            classes,
            closed,
            has_room_for_long_models: lengths.sum::<usize>() <= MAX_IN_LONG_MODELS,
        }
    }

    fn structure(&self, element: &Element<'m>) -> Structure {
        let mut names = Namer::new(self.api, element);
        let mut structure = Structure::default();

        let is_long = model_length(self.api, element) > MAX_IN_SHORT_MODEL;
        if is_long && !self.has_room_for_long_models {
            return structure;
        }

        structure.constructor = self.constructor(element, &mut names);
        if let Some(value) = self.own_value(element) {
            let stems = ["value".into(), "typed_value".into()];
            let name = names.claim(&stems, &["*", "try_*", "set_*"]);
            structure.value = Some(ValueMethods { name, value });
        }

        let outline = Outline::new(self.named, &self.closed, &self.definitions[element.index]);
        structure.children = self.children(element, &outline, &mut names);
        structure.choices = self.choices(element, &outline, &mut names);
        structure
    }

    fn own_value(&self, element: &Element<'m>) -> Option<ContentValue> {
        let content = self.api.nesting.content(element.index);
        if !content.children.is_empty() {
            return None;
        }
        ContentValue::new(self.named, element, &self.definitions[element.index])
    }

    /// The value of a child, by the definitions that it can have in this parent.
    fn child_value(&self, child: &Child) -> Option<ContentValue> {
        let element = &self.api.elements[child.position];
        if child.definitions.is_empty() || self.definitions[child.position].len() == 1 {
            return self.own_value(element);
        }

        let pattern = |&definition| self.named.content.pattern(definition);
        let patterns: Vec<_> = child.definitions.iter().map(pattern).collect();
        ContentValue::new(self.named, element, &patterns)
    }

    fn children(
        &self,
        element: &Element<'m>,
        outline: &Outline<'_, 'm>,
        names: &mut Namer<'_, 'm>,
    ) -> Vec<ChildMethods> {
        let children = outline.children();
        let direct = self.parts(&self.definitions[element.index]);

        let mut methods = Vec::new();
        for child in &children {
            let of_child = &self.api.elements[child.position];
            let stem = if child.occurs == Occurs::Repeatedly {
                let plural = of_child.plural.trim_end_matches('_');
                let is_free = !names.is_of_attribute(&of_child.plural)
                    && !names.is_of_attribute(&format!("{plural}_mut"));
                let is_direct = direct.contains(&Part::Element(child.position));
                (is_free && is_direct).then(|| plural.to_owned())
            } else {
                let plain = plain_stem(of_child);
                let stems = [plain.clone(), format!("{plain}_element")];
                Some(names.claim(&stems, &["*", "*_mut"]))
            };

            methods.push(ChildMethods {
                element: child.position,
                occurs: child.occurs,
                stem,
                value: None,
            });
        }

        // The elements have chosen first, so `<portValue>` keeps `port_value` beside `<port>`.
        for (child, methods) in children.iter().zip(&mut methods) {
            // The values that are strewn over running text make no list.
            let is_strewn = child.occurs == Occurs::Repeatedly && element.allowed.inside.has_text;
            if !is_strewn && let Some(value) = self.child_value(child) {
                let name = self.claim_value_getter(child, names);
                methods.value = Some(ValueMethods { name, value });
            }
        }
        methods
    }

    fn claim_value_getter(&self, child: &Child, names: &mut Namer<'_, 'm>) -> String {
        let plain = plain_stem(&self.api.elements[child.position]);
        let (ending, forms) = match child.occurs {
            Occurs::Repeatedly => ("values", &["*"][..]),
            _ => ("value", &["*", "set_*"][..]),
        };

        let stems = [
            format!("{plain}_{ending}"),
            format!("{plain}_element_{ending}"),
        ];
        // Beside an attribute of this name, the short one would seem to be that attribute's.
        let is_misleading = names.is_of_attribute(&format!("set_{plain}"));
        names.claim(&stems[usize::from(is_misleading)..], forms)
    }

    /// The elements and model classes that patterns name, in the order of the grammar.
    fn parts(&self, patterns: &[PatternId]) -> IndexSet<Part> {
        let tables = self.named.content.tables;
        let mut found = IndexSet::new();
        let mut seen = FxHashSet::default();
        let mut todo: Vec<_> = patterns.iter().rev().copied().collect();

        while let Some(id) = todo.pop() {
            if !seen.insert(id) {
                continue;
            }

            let pattern = &tables.patterns[id as usize];
            if let Some(&class) = self.classes.get(&id) {
                found.insert(Part::Class(class));
            } else if let Pattern::Element(element) = *pattern {
                let positions = self.named.positions(element).iter();
                found.extend(positions.map(|&position| Part::Element(position)));
            } else {
                todo.extend(parts(tables, pattern).iter().rev());
            }
        }
        found
    }
}

/// Roughly how many elements and classes a content model names.
fn model_length(api: &Api<'_>, element: &Element<'_>) -> usize {
    let listed = &api.mentions.in_content[element.index];
    if listed.has_more {
        api.nesting.content(element.index).children.len()
    } else {
        listed.parts.len()
    }
}
