//! The modules `attributes`, `models`, `children` and `visitor`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::api::{Api, AttributeClass, Element};
use super::kinds::Relations;
use super::markdown::Doc;
use super::names::ident;

/// The trait with a class's setters for builders.
pub(super) fn builder_trait(class: &AttributeClass<'_>) -> Option<Ident> {
    (!class.attributes.is_empty()).then(|| format_ident!("{}Builder", class.ident))
}

/// The enum of the model class whose trait is `class`.
pub(super) fn model_enum(class: &Ident) -> Ident {
    format_ident!("{class}Ref")
}

/// The trait with the getters for children of one type.
pub(super) fn child_trait(child: &Element<'_>) -> Ident {
    format_ident!("Has{}", child.ident)
}

/// The items, with the import that they need.
fn module(items: impl Iterator<Item = TokenStream>) -> TokenStream {
    let items: TokenStream = items.collect();
    let import = (!items.is_empty()).then(|| {
        quote!(
            use odd_runtime::typed::support as rt;
        )
    });
    quote!(#import #items)
}

pub(super) fn attributes(api: &Api<'_>) -> TokenStream {
    module(api.attribute_classes.iter().map(
        |it @ AttributeClass {
             ident: name,
             class,
             attributes,
         }| {
            let accessors: Vec<_> = attributes
                .iter()
                .map(|attribute| api.accessors(attribute, &quote!()))
                .collect();
            let methods = accessors.iter().flat_map(|it| [&it.get, &it.set]);
            let superclasses = class
                .superclasses
                .iter()
                .map(|&above| &api.attribute_classes[above].ident);
            let members = class
                .members
                .iter()
                .map(|&member| &api.elements[member].ident);
            let builder = builder_trait(it).map(|builder| {
                let doc = Doc::of(&format!(
                    "The setters of [`{name}`], for a [`Builder`](super::Builder)."
                ));
                let setters = accessors.iter().map(|it| &it.with);
                quote! {
                    #doc
                    pub trait #builder: AsMut<rt::Element> + Sized { #(#setters)* }
                    impl<Z: #name> #builder for super::Builder<Z> {}
                }
            });
            let doc = api.class_doc(class);
            quote! {
                #doc
                pub trait #name: rt::Typed #(+ #superclasses)* { #(#methods)* }
                rt::implement!(#name => #(#members),*);
                #builder
            }
        },
    ))
}

pub(super) fn models(api: &Api<'_>, relations: &Relations) -> TokenStream {
    module(api.model_classes.iter().map(|(name, class)| {
        let (doc, choice) = (api.class_doc(class), model_enum(name));
        let about = Doc::of(&format!("A member of [`{name}`], to match on."));
        let members = class
            .members
            .iter()
            .map(|&member| &api.elements[member].ident);
        // With these bounds, any member can be added wherever all members can.
        let contents = relations.contents_for(&api.elements, &class.members);
        let contents = contents.iter().map(|&content| &api.elements[content].ident);
        let place = (contents.len() > 0)
            .then(|| quote!(<Place: #(rt::Fits<super::kinds::content::#contents>)+*>));
        quote! {
            #doc
            pub trait #name: rt::IntoElement #place {}
            rt::model_class! { #about #choice for #name => #(#members),* }
        }
    }))
}

pub(super) fn children(api: &Api<'_>) -> TokenStream {
    module(
        api.elements
            .iter()
            .filter(|child| !child.parents.is_empty())
            .map(|child| {
                let (
                    name,
                    Element {
                        ident: child,
                        stem,
                        plural,
                        ..
                    },
                ) = (child_trait(child), child);
                let doc = Doc::of(&format!(
                    "The getters of all that may hold a [`{child}`](super::{child})."
                ));
                let (first, first_mut) = (
                    format_ident!("first_{stem}"),
                    format_ident!("first_{stem}_mut"),
                );
                let (all, all_mut) = (
                    ident(plural),
                    format_ident!("{}_mut", plural.trim_end_matches('_')),
                );
                quote!(
                    rt::child_getters! { #doc #name for #child: #first, #first_mut, #all, #all_mut }
                )
            }),
    )
}

pub(super) fn visitor(api: &Api<'_>) -> TokenStream {
    let methods = api.elements.iter().map(|Element { ident, stem, .. }| {
        let (enter, leave) = (format_ident!("enter_{stem}"), format_ident!("leave_{stem}"));
        quote!(#ident #enter #leave)
    });
    quote!(odd_runtime::typed::support::visitor! { #(#methods),* })
}
