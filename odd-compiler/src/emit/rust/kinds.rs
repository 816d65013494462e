//! The private module `kinds`: what the runtime knows of each type, and which may hold which.

use proc_macro2::TokenStream;
use quote::quote;

use super::api::{Api, Element};
use super::nesting::Content;
use super::source::Source;
use crate::analyses::content::Name;

pub(super) fn generate(api: &Api<'_>) -> Source {
    let mut source = Source::default();
    let names: Vec<_> = api.elements.iter().map(|element| &element.ident).collect();
    let kinds = api.elements.iter().map(|element| kind(api, element));

    // Each kind is a constant, since rustc takes quadratic time to check one long expression.
    let constants = (!names.is_empty()).then(|| {
        quote! {
            enum KindOf {}
            #[allow(non_upper_case_globals, clippy::declare_interior_mutable_const)]
            impl KindOf { #(const #names: rt::Kind = #kinds;)* }
        }
    });

    // rustc counts the kinds. A number would be wrong after a merge of two that each add one.
    source.items(quote! {
        use odd_runtime::typed::support as rt;

        pub(super) enum Index { #(#names,)* _Count }
        pub(super) static KINDS: [rt::Kind; Index::_Count as usize] = [#(KindOf::#names),*];

        #constants
    });

    let contents = api.nesting.contents();
    let contents = contents.map(|content| &api.elements[content.marker].ident);
    let places = api
        .elements
        .iter()
        .filter(|element| names_place(api, element));
    let places = places.map(|element| &element.ident);
    source.items(quote! {
        /// One type for each set of children that an element allows.
        pub mod content { #(pub enum #contents {})* }
        /// One type for each set of parents that an element has.
        pub mod place { #(pub enum #places {})* }
    });

    for content in api.nesting.contents() {
        fits(&mut source, api, content);
    }
    source
}

/// Whether the marker of an element's place is named after that element.
fn names_place(api: &Api<'_>, element: &Element<'_>) -> bool {
    api.nesting.place(element.index) == element.index
}

/// The expression that describes an element to the runtime.
fn kind(api: &Api<'_>, element: &Element<'_>) -> TokenStream {
    let name = &element.ident;
    let Name { local, namespace } = element.name;
    let mut kind = quote!(rt::Kind::new::<super::#name>(&super::VOCABULARY, #namespace, #local));

    let required = element.required_attributes();
    let required: Vec<_> = required.map(|attribute| api.key(attribute.name)).collect();
    if !required.is_empty() {
        kind.extend(quote!(.required(&[#(#required),*])));
    }
    if element.has_text() {
        kind.extend(quote!(.text()));
    }
    if element.allowed.inside.has_any_child {
        kind.extend(quote!(.wildcard()));
    }
    kind
}

/// Declares which places fit a content.
fn fits(source: &mut Source, api: &Api<'_>, content: &Content) {
    let marker = &api.elements[content.marker].ident;

    if !content.children.is_empty() {
        let children = content.children.iter().map(|&child| &api.elements[child]);
        let places = children.filter(|child| names_place(api, child));
        source.list(
            quote!(rt::fits! { #marker => }),
            places.map(|place| &place.ident),
        );
    }
    if content.has_any_child {
        source.items(quote!(impl rt::Fits<content::#marker> for rt::AnyElement {}));
    }
}
