//! The module `choices`, and the getters that return its enums.
//!
//! The prelude leaves the module out, so that its names can clash with none that a program has.

use proc_macro2::TokenStream;
use quote::quote;

use super::getters::finder;
use super::plan::{Choice, Enum, Required};
use crate::analyses::content::Occurs;
use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::markdown::Doc;
use crate::emit::rust::mentions::Part;
use crate::emit::rust::names::{ident, unreserved};
use crate::emit::rust::source::Source;
use crate::emit::rust::traits::model_enum;

pub(in crate::emit::rust) fn generate(api: &Api<'_>) -> Source {
    let mut source = Source::default();
    for element in &api.elements {
        enums(&mut source, api, element);
        traits(&mut source, api, element);
    }
    source
}

fn enums(source: &mut Source, api: &Api<'_>, element: &Element<'_>) {
    let parent = &element.ident;

    for choice in &element.structure.choices {
        let Enum::Own { name, variants } = &choice.held_by else {
            continue;
        };

        let getter = unreserved(&choice.getter);
        let doc = format!("What [`{parent}::{getter}`](super::{parent}::{getter}) returns.");
        let doc = Doc::of(&doc);
        let variant = |&part: &Part| match part {
            Part::Element(_) => api.ident(part).to_string(),
            Part::Class(_) => format!("{} as {}", api.ident(part), model_enum(api.ident(part))),
        };
        source.list(
            quote!(odd_runtime::typed::support::choice! { #doc #name => }),
            variants.iter().map(variant),
        );
    }
}

fn traits(source: &mut Source, api: &Api<'_>, element: &Element<'_>) {
    let Some(constructor) = &element.structure.constructor else {
        return;
    };
    let path = format!("{}::{}", element.ident, constructor.name);

    for child in &constructor.children {
        if let Required::Choice { name, members } = child {
            let doc = format!("The children among which [`{path}`](super::{path}) takes one.");
            let doc = Doc::of(&doc);
            source.list(
                quote!(odd_runtime::typed::support::required_choice! { #doc #name => }),
                api.idents(members),
            );
        }
    }
}

pub(super) fn getter(api: &Api<'_>, choice: &Choice) -> TokenStream {
    let getter = ident(&unreserved(&choice.getter));
    let (module, name) = match &choice.held_by {
        Enum::OfClass(class) => (
            ident("models"),
            model_enum(&api.model_classes[*class].ident),
        ),
        Enum::Own { name, .. } => (ident("choices"), name.clone()),
    };
    let held_by = quote!(super::#module::#name<'_>);

    if choice.occurs == Occurs::Repeatedly {
        return quote! {
            /// The children that it has of this choice, in their order, to match on.
            #[inline]
            pub fn #getter(&self) -> rt::Children<'_, #held_by> { self.element.children() }
        };
    }

    let (find, returned) = finder(choice.occurs, held_by.clone());
    let what = format!("`{name}`");
    let instead = format!("children::<{name}>()");
    quote! {
        /// The child that it has of this choice, to match on. It panics if the tree is invalid there.
        #[inline]
        #[track_caller]
        pub fn #getter(&self) -> #returned { rt::#find::<#held_by>(&self.element, #what, #instead) }
    }
}
