//! The modules `attributes`, `models`, `children` and `visitor`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::accessors::Home;
use super::api::{Api, AttributeClass, Element, ModelClass};
use super::kinds::Markers;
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
    if items.is_empty() {
        return items;
    }
    quote! {
        use odd_runtime::typed::support as rt;
        #items
    }
}

pub(super) fn attributes(api: &Api<'_>) -> TokenStream {
    let classes = api.attribute_classes.iter();
    module(classes.map(|class| attribute_class(api, class)))
}

fn attribute_class<'m>(api: &Api<'m>, plan: &AttributeClass<'m>) -> TokenStream {
    let name = &plan.ident;
    let doc = api.class_doc(&plan.class);
    let members = api.idents(&plan.class.members);
    let superclasses = plan.class.superclasses.iter();
    let supertraits = superclasses.map(|&superclass| &api.attribute_classes[superclass].ident);

    let mut methods = TokenStream::new();
    let mut setters = TokenStream::new();
    for attribute in &plan.attributes {
        let accessors = api.accessors(attribute, Home::Trait);
        methods.extend([accessors.get, accessors.set]);
        setters.extend(accessors.with);
    }

    let builder = builder_trait(plan).map(|builder| {
        let doc = format!("The setters of [`{name}`], for a [`Builder`](super::Builder).");
        let doc = Doc::of(&doc);
        quote! {
            #doc
            pub trait #builder: AsMut<rt::Element> + Sized { #setters }
            impl<Z: #name> #builder for super::Builder<Z> {}
        }
    });

    quote! {
        #doc
        pub trait #name: rt::Typed #(+ #supertraits)* { #methods }
        rt::implement!(#name => #(#members),*);
        #builder
    }
}

pub(super) fn models(api: &Api<'_>, markers: &Markers) -> TokenStream {
    let classes = api.model_classes.iter();
    module(classes.map(|class| model_class(api, markers, class)))
}

fn model_class<'m>(api: &Api<'m>, markers: &Markers, plan: &ModelClass<'m>) -> TokenStream {
    let name = &plan.ident;
    let doc = api.class_doc(&plan.class);
    let enum_name = model_enum(name);
    let enum_doc = Doc::of(&format!("A member of [`{name}`], to match on."));
    let members = api.idents(&plan.class.members);

    // With these bounds, any member can be added wherever all members can.
    let contents = api.idents(&markers.contents_for(&api.elements, &plan.class.members));
    let place = (!contents.is_empty())
        .then(|| quote!(<Place: #(rt::Fits<super::kinds::content::#contents>)+*>));

    quote! {
        #doc
        pub trait #name: rt::IntoElement #place {}
        rt::model_class! { #enum_doc #enum_name for #name => #(#members),* }
    }
}

pub(super) fn children(api: &Api<'_>) -> TokenStream {
    let elements = api.elements.iter();
    let children = elements.filter(|element| !element.parents.is_empty());
    module(children.map(child_getters))
}

fn child_getters(element: &Element<'_>) -> TokenStream {
    let name = child_trait(element);
    let child = &element.ident;
    let doc = format!("The getters of all that may hold a [`{child}`](super::{child}).");
    let doc = Doc::of(&doc);

    let first = format_ident!("first_{}", element.stem);
    let first_mut = format_ident!("first_{}_mut", element.stem);
    let all = ident(&element.plural);
    // A plural that is a keyword ends in `_`, which the longer name does not need.
    let all_mut = format_ident!("{}_mut", element.plural.trim_end_matches('_'));

    quote!(rt::child_getters! { #doc #name for #child: #first, #first_mut, #all, #all_mut })
}

pub(super) fn visitor(api: &Api<'_>) -> TokenStream {
    let methods = api.elements.iter().map(|Element { ident, stem, .. }| {
        let enter = format_ident!("enter_{stem}");
        let leave = format_ident!("leave_{stem}");
        quote!(#ident #enter #leave)
    });
    quote!(odd_runtime::typed::support::visitor! { #(#methods),* })
}
