//! Names the methods that an element gets from its content model.
//!
//! A method of a type hides those of its traits and of what it derefs to. So these take only names
//! that mean nothing else on the element.

use rustc_hash::FxHashSet;

use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::names::{self, unreserved};

/// What every element has beside [`names::METHODS`]. They cannot be added there, since attributes
/// of these names would be renamed.
const MORE_METHODS: &str = "attribute_as clear_children clear_text convert convert_lenient \
    deserialize error for_each_element_mut from from_roxmltree insert_in_order parse_lenient \
    parse_str retain_elements set_attribute set_child set_text source_span try_from";

/// The names that are taken on one element.
pub(super) struct Namer<'a, 'm> {
    api: &'a Api<'m>,
    element: &'a Element<'m>,
    of_attributes: FxHashSet<String>,
    claimed: FxHashSet<String>,
}

impl<'a, 'm> Namer<'a, 'm> {
    pub(super) fn new(api: &'a Api<'m>, element: &'a Element<'m>) -> Self {
        Self {
            api,
            element,
            of_attributes: api.attribute_methods(element),
            claimed: FxHashSet::default(),
        }
    }

    pub(super) fn is_of_attribute(&self, name: &str) -> bool {
        self.of_attributes.contains(name)
    }

    fn is_taken(&self, name: &str) -> bool {
        let is_general = match name {
            "text" => self.element.has_text(),
            "content_value" | "set_content_value" => self.element.value_type.is_some(),
            _ => names::is_among(names::METHODS, name) || names::is_among(MORE_METHODS, name),
        };

        is_general
            || self.is_of_attribute(name)
            || self.claimed.contains(name)
            || self.is_from_child_trait(name)
    }

    fn is_from_child_trait(&self, name: &str) -> bool {
        let getter = name.strip_suffix("_mut").map(unreserved);
        let child = self
            .api
            .child_getters
            .get(getter.as_deref().unwrap_or(name));
        child.is_some_and(|&child| self.api.nesting.may_hold(self.element.index, child))
    }

    /// Takes the first of `stems` for which all of `forms` are free. In a form, `*` stands for the
    /// stem. The last resort is the last stem with a number.
    pub(super) fn claim(&mut self, stems: &[String], forms: &[&str]) -> String {
        let last = stems.last().expect("there is a stem to try");
        let numbered = (2..).map(|number| format!("{last}_{number}"));

        for stem in stems.iter().cloned().chain(numbered) {
            let name = |form: &&str| unreserved(&form.replace('*', &stem));
            let names: Vec<_> = forms.iter().map(name).collect();
            if !names.iter().any(|name| self.is_taken(name)) {
                self.claimed.extend(names);
                return stem;
            }
        }
        unreachable!("some number is free")
    }
}

/// What the getters for a child are named after. `<id>` has the type `IdElement`, since `Id` is
/// taken, but no method needs the longer name.
pub(super) fn plain_stem(child: &Element<'_>) -> String {
    let plain = names::snake(child.name.local);
    if child.stem.strip_suffix("_element") == Some(&plain) {
        plain
    } else {
        child.stem.clone()
    }
}
