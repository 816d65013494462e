//! The private module `kinds`: what the runtime knows of each type, and which may hold which.

use std::collections::BTreeSet;
use std::hash::Hash;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

use super::api::{Api, Element};
use crate::analyses::content::Name;

/// The marker types by which rustc checks where an element may be added.
///
/// Elements that allow the same children share a content, and those with the same parents share a
/// place. That takes far fewer `impl`s than one for each parent and child. Each marker is named
/// after its first element, and rustc is told which place fits which content.
pub(super) struct Markers {
    /// For each element, the first that has the same content.
    pub(super) content: Vec<usize>,
    /// For each element, the first that has the same place.
    pub(super) place: Vec<usize>,
}

impl Markers {
    pub(super) fn new(elements: &[Element<'_>]) -> Self {
        let children = elements
            .iter()
            .map(|element| (&element.allowed.children, element.allowed.has_any_child));
        Self {
            content: first_equals(children),
            place: first_equals(elements.iter().map(|element| &element.parents)),
        }
    }

    /// The contents that allow all of `members`.
    pub(super) fn contents_for(
        &self,
        elements: &[Element<'_>],
        members: &BTreeSet<usize>,
    ) -> Vec<usize> {
        let Some(&first) = members.first() else {
            return Vec::new();
        };

        let allows_all = |&at: &usize| {
            self.content[at] == at && members.is_subset(&elements[at].allowed.children)
        };
        let parents = elements[first].parents.iter().copied();
        parents.filter(allows_all).collect()
    }
}

/// For each item, the index of the first that equals it.
fn first_equals<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut seen = FxHashMap::default();
    keys.enumerate()
        .map(|(at, key)| *seen.entry(key).or_insert(at))
        .collect()
}

/// The items that are the first of their equals.
fn distinct(first_equals: &[usize]) -> Vec<usize> {
    (0..first_equals.len())
        .filter(|&at| first_equals[at] == at)
        .collect()
}

pub(super) fn generate(api: &Api<'_>, markers: &Markers) -> TokenStream {
    let elements = &api.elements;
    let names = elements.iter().map(|element| &element.ident);
    let index = (!elements.is_empty()).then(|| quote!(pub(super) enum Index { #(#names),* }));
    let count = Literal::usize_unsuffixed(elements.len());
    let kinds = elements.iter().map(|element| kind(api, element));

    let contents = distinct(&markers.content);
    let fits = contents.iter().map(|&at| fits(api, markers, &elements[at]));
    let contents = api.idents(&contents);
    let places = api.idents(&distinct(&markers.place));

    quote! {
        use odd_runtime::typed::support as rt;

        #index
        pub(super) static KINDS: [rt::Kind; #count] = [#(#kinds),*];

        /// One type for each set of children that an element allows.
        pub mod content { #(pub enum #contents {})* }
        /// One type for each set of parents that an element has.
        pub mod place { #(pub enum #places {})* }
        #(#fits)*
    }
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
    if element.allowed.has_any_child {
        kind.extend(quote!(.wildcard()));
    }
    kind
}

/// Declares which places fit the content that is named after `element`.
fn fits(api: &Api<'_>, markers: &Markers, element: &Element<'_>) -> TokenStream {
    let Element { ident, allowed, .. } = element;
    let mut fits = TokenStream::new();

    if !allowed.children.is_empty() {
        let children = allowed.children.iter();
        let places = api.idents(children.filter(|&&child| markers.place[child] == child));
        fits.extend(quote!(rt::fits!(#ident => #(#places),*);));
    }
    if allowed.has_any_child {
        fits.extend(quote!(impl rt::Fits<content::#ident> for rt::AnyElement {}));
    }
    fits
}
