//! Shows on an element's page the getters for the children that it has through model classes.
//!
//! To spell them out for each element would make a new member of a class change them all. So a
//! macro holds the list of each class, and only rustdoc expands it.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::mentions::Part;
use crate::emit::rust::source::Source;

/// Defines the macros.
pub(in crate::emit::rust) fn define(source: &mut Source, api: &Api<'_>) {
    for (at, class) in api.model_classes.iter().enumerate() {
        if api.mentions.users.contains_key(&Part::Class(at)) {
            let name = &class.ident;
            let members = class.class.members.iter();
            source.list(
                quote!(
                    #[cfg(doc)]
                    rt::class_getters! { #name => }
                ),
                members.map(|&member| &api.elements[member].plural),
            );
        }
    }
}

/// The documentation for the `impl` block of an element.
pub(in crate::emit::rust) fn doc(api: &Api<'_>, element: &Element<'_>) -> TokenStream {
    let parts = api.mentions.in_content[element.index].parts.iter();
    let classes = parts.filter(|part| matches!(part, Part::Class(_)));
    let classes: Vec<_> = classes.map(|&class| api.ident(class)).collect();
    if classes.is_empty() {
        return TokenStream::new();
    }

    quote! {
        /// It also has these [getters](super::children), with their `_mut` and `first_…` forms:
        #(#[cfg_attr(doc, doc = #classes!())])*
    }
}
