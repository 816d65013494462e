//! What a generated type knows of its content model: getters for the children and values that it
//! names, a constructor that takes what it requires, and enums for its choices.
//!
//! `plan` decides what each element gets, with the help of `content_value` and `naming`. The
//! other modules write it.

mod choices;
pub(super) mod class_getters;
mod constructor;
mod content_value;
mod example;
mod getters;
mod merged;
mod naming;
mod plan;

use proc_macro2::TokenStream;

pub(super) use choices::generate as choices;
pub(super) use constructor::generate as constructor;
pub(crate) use merged::warnings;
pub(super) use plan::{Structure, plan};

use super::api::{Api, Element};

/// The methods of an element that follow from its content model.
pub(super) fn methods<'m>(api: &Api<'m>, element: &Element<'m>) -> TokenStream {
    let mut methods = getters::of_own_value(api, element);
    for child in &element.structure.children {
        methods.extend(getters::of_child(api, child));
    }
    for choice in &element.structure.choices {
        methods.extend(choices::getter(api, choice));
    }
    methods
}
