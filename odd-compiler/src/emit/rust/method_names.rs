//! The names of an attribute's further methods: `when_value`, `try_when` and `clear_when`.
//!
//! They give way to the plain getters and setters of all attributes and children, so that
//! `@whenValue` has `when_value()` whatever else the schema declares.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::api::{Api, Element};
use super::attributes::Attribute;
use super::names::{self, Request, assign};
use crate::analyses::content::Name;

/// What only these names can clash with: the function of `TryFrom`, and the setter for content.
const RESERVED: &str = "try_from set_content_value";

/// What an attribute may have besides its plain getter and its setters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Method {
    /// The getter for the narrowest type.
    Narrow,
    /// The plain getter, with an error in place of a panic.
    Try,
    /// The same for [`Self::Narrow`].
    TryNarrow,
    /// For a required attribute, it is hidden and cannot be called.
    Clear,
}

impl Method {
    const ALL: [Self; 4] = [Self::Narrow, Self::Try, Self::TryNarrow, Self::Clear];

    /// Those that an attribute has.
    pub(super) fn of(attribute: &Attribute<'_>) -> impl Iterator<Item = Self> + use<> {
        let value_type = attribute.value_type;
        let is_narrow = value_type.narrow.is_some();
        let can_panic = attribute.is_required && !value_type.is_list;

        Self::ALL.into_iter().filter(move |method| match method {
            Self::Narrow => is_narrow,
            Self::Try => can_panic,
            Self::TryNarrow => is_narrow && can_panic && !value_type.may_be_empty,
            Self::Clear => true,
        })
    }

    fn name(self, stem: &str) -> String {
        match self {
            Self::Narrow => format!("{stem}_value"),
            Self::Try => format!("try_{stem}"),
            Self::TryNarrow => format!("try_{stem}_value"),
            Self::Clear => format!("clear_{stem}"),
        }
    }
}

/// For each stem, the names in the order of [`Method::ALL`].
#[derive(Default)]
pub(super) struct MethodNames(FxHashMap<String, Vec<String>>);

impl MethodNames {
    pub(super) fn new(api: &Api<'_>) -> Self {
        let of_elements = api.elements.iter().map(|element| &element.attributes);
        let of_classes = api.attribute_classes.iter().map(|class| &class.attributes);
        let attributes: FxHashSet<_> = of_elements
            .chain(of_classes)
            .flatten()
            .map(|attribute| attribute.name)
            .collect();

        let mut taken = vec![names::METHODS.to_owned(), RESERVED.to_owned()];
        taken.extend(api.child_getters.keys().cloned());
        let mut stems = BTreeSet::new();
        for name in attributes {
            taken.extend(api.plain_methods(name));
            stems.insert(api.stem(name));
        }

        let taken = taken.join(" ");
        let words: FxHashSet<_> = taken.split(' ').collect();
        let mut requests = Vec::new();
        for stem in &stems {
            let narrow_gives_way = words.contains(Method::Narrow.name(stem).as_str());

            for method in Method::ALL {
                // `try_when_value` must not look like the twin of another attribute's getter.
                let longer = method.name(&format!("{stem}_attribute"));
                requests.push(if method == Method::TryNarrow && narrow_gives_way {
                    Request::new(stem, longer)
                } else {
                    Request::new(stem, method.name(stem)).or(longer)
                });
            }
        }

        let assigned = assign(requests, &taken);
        let stems = stems.into_iter().map(str::to_owned);
        let names = assigned.chunks(Method::ALL.len()).map(<[_]>::to_vec);
        Self(stems.zip(names).collect())
    }
}

impl<'m> Api<'m> {
    pub(super) fn method_name(&self, attribute: &Attribute<'m>, method: Method) -> &str {
        &self.method_names.0[self.stem(attribute.name)][method as usize]
    }

    /// The names of all the methods that an element has for attributes, from traits too.
    pub(super) fn attribute_methods(&self, element: &Element<'m>) -> FxHashSet<String> {
        let inherited = self.inherited_attributes(element);

        let mut names = FxHashSet::default();
        for attribute in element.attributes.iter().chain(inherited) {
            names.extend(self.plain_methods(attribute.name));
            for method in Method::of(attribute) {
                names.insert(self.method_name(attribute, method).to_owned());
            }
        }
        names
    }

    /// The plain getter and the setters of an attribute.
    fn plain_methods(&self, attribute: Name<'m>) -> [String; 3] {
        let stem = self.stem(attribute);
        [
            self.getter(attribute),
            format!("set_{stem}"),
            format!("with_{stem}"),
        ]
    }
}
