//! The modules `attributes`, `models`, `children` and `visitor`.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::accessors::Home;
use super::api::{Api, AttributeClass, Element, ModelClass};
use super::markdown::Doc;
use super::mentions::Part;
use super::names::ident;
use super::source::Source;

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

/// A module with the items that `write` makes of each plan, and the import that they need.
fn module<T>(plans: impl Iterator<Item = T>, write: impl Fn(&mut Source, T)) -> Source {
    let mut source = Source::default();
    for (at, plan) in plans.enumerate() {
        if at == 0 {
            source.items(quote! { use odd_runtime::typed::support as rt; });
        }
        write(&mut source, plan);
    }
    source
}

pub(super) fn attributes(api: &Api<'_>) -> Source {
    let classes = api.attribute_classes.iter();
    module(classes, |source, class| attribute_class(source, api, class))
}

fn attribute_class<'m>(source: &mut Source, api: &Api<'m>, plan: &AttributeClass<'m>) {
    let name = &plan.ident;
    let doc = api.class_doc(&plan.class);
    let deprecated = api.deprecated_spec(plan.class.spec);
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

    source.items(quote! {
        #doc
        #deprecated
        pub trait #name: rt::Typed #(+ #supertraits)* { #methods }
    });
    source.list(quote!(rt::implement! { #name => }), members);

    if let Some(builder) = builder_trait(plan) {
        let doc = format!("The setters of [`{name}`], for a [`Builder`](super::Builder).");
        let doc = Doc::of(&doc);
        source.items(quote! {
            #doc
            #deprecated
            pub trait #builder: AsMut<rt::Element> + Sized { #setters }
            impl<Z: #name> #builder for super::Builder<Z> {}
        });
    }
}

pub(super) fn models(api: &Api<'_>) -> Source {
    let classes = 0..api.model_classes.len();
    module(classes, |source, at| model_class(source, api, at))
}

fn model_class(source: &mut Source, api: &Api<'_>, at: usize) {
    let ModelClass { ident: name, class } = &api.model_classes[at];
    let mut doc = api.class_doc(class);
    doc.column("**Used by:**", api.users(Part::Class(at), "super::"));

    // With these bounds, any member can be added wherever all members can.
    let contents = api.idents(&api.nesting.contents_for(&class.members));
    let place = (!contents.is_empty())
        .then(|| quote!(<Place: #(rt::Fits<super::kinds::content::#contents>)+*>));
    let deprecated = api.deprecated_spec(class.spec);
    source.items(quote! {
        #doc
        #deprecated
        pub trait #name: rt::IntoElement #place {}
    });

    let enum_name = model_enum(name);
    let enum_doc = Doc::of(&format!("A member of [`{name}`], to match on."));
    source.list(
        quote!(rt::model_class! { #enum_doc #deprecated #enum_name for #name => }),
        api.idents(&class.members),
    );
}

pub(super) fn children(api: &Api<'_>) -> Source {
    let elements = api.elements.iter();
    let children = elements.filter(|element| api.nesting.has_parent(element.index));
    module(children, |source, child| source.items(child_getters(child)))
}

fn child_getters(element: &Element<'_>) -> TokenStream {
    let name = child_trait(element);
    let child = &element.ident;
    let doc = format!("The getters of all that may hold a [`{child}`](super::{child}).");
    let doc = Doc::of(&doc);

    let first = format_ident!("first_{}", element.stem);
    let first_mut = format_ident!("first_{}_mut", element.stem);
    let all = with_mut(&element.plural);
    let aliases = element.plural_alias.iter().map(|alias| with_mut(alias));

    quote!(rt::child_getters! { #doc #name for #child: #first, #first_mut, #all #(; #aliases)* })
}

/// A plural, and the same with `_mut`.
fn with_mut(plural: &str) -> TokenStream {
    let getter = ident(plural);
    // A plural that is a keyword ends in `_`, which the longer name does not need.
    let getter_mut = format_ident!("{}_mut", plural.trim_end_matches('_'));
    quote!(#getter, #getter_mut)
}

pub(super) fn visitor(api: &Api<'_>) -> Source {
    let methods = api.elements.iter().map(|Element { ident, stem, .. }| {
        let enter = format_ident!("enter_{stem}");
        let leave = format_ident!("leave_{stem}");
        quote!(#ident #enter #leave)
    });

    let mut source = Source::default();
    source.list(quote!(odd_runtime::typed::support::visitor! {}), methods);
    source
}
