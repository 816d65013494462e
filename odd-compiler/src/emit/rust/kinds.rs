//! The private module `kinds`: what the runtime knows of each type, and which may hold which.

use std::collections::BTreeSet;
use std::hash::Hash;

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;

use super::api::{Api, Element};

/// Elements that allow the same children share a content, and those with the same parents share
/// a place. Each is known by its first element, and the compiler is told which place fits which content.
pub(super) struct Relations {
    pub(super) content: Vec<usize>,
    pub(super) place: Vec<usize>,
}

/// For each item, the index of the first that equals it.
fn firsts<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut seen = FxHashMap::default();
    keys.enumerate()
        .map(|(at, key)| *seen.entry(key).or_insert(at))
        .collect()
}

impl Relations {
    pub(super) fn new(elements: &[Element<'_>]) -> Self {
        let content = firsts(
            elements
                .iter()
                .map(|it| (&it.inside.children, it.inside.has_any_child)),
        );
        Self {
            content,
            place: firsts(elements.iter().map(|it| &it.parents)),
        }
    }

    /// The contents that allow all of `members`.
    pub(super) fn contents_for(
        &self,
        elements: &[Element<'_>],
        members: &BTreeSet<usize>,
    ) -> Vec<usize> {
        let allows = |&at: &usize| {
            self.content[at] == at && members.is_subset(&elements[at].inside.children)
        };
        members
            .first()
            .into_iter()
            .flat_map(|&first| &elements[first].parents)
            .copied()
            .filter(allows)
            .collect()
    }
}

pub(super) fn generate(api: &Api<'_>, relations: &Relations) -> TokenStream {
    let elements = &api.elements;
    let distinct = |firsts: &[usize]| {
        (0..firsts.len())
            .filter(|&at| firsts[at] == at)
            .collect::<Vec<_>>()
    };
    let idents = |indices: Vec<usize>| indices.into_iter().map(|at| &elements[at].ident);
    let (names, count) = (
        elements.iter().map(|it| &it.ident),
        proc_macro2::Literal::usize_unsuffixed(elements.len()),
    );
    let kinds = elements.iter().map(|element| {
        let (name, (local, namespace)) = (&element.ident, element.name);
        let required: Vec<_> =
            element.attributes.iter().filter(|it| it.is_required).map(|it| api.key(it.name)).collect();
        let required = (!required.is_empty()).then(|| quote!(.required(&[#(#required),*])));
        let text = element.has_text().then(|| quote!(.text()));
        let wildcard = element.inside.has_any_child.then(|| quote!(.wildcard()));
        quote!(rt::Kind::new::<super::#name>(&super::VOCABULARY, #namespace, #local) #required #text #wildcard)
    });
    let fits = distinct(&relations.content).into_iter().map(|at| {
        let Element { ident, inside, .. } = &elements[at];
        let places = idents(
            inside
                .children
                .iter()
                .copied()
                .filter(|&child| relations.place[child] == child)
                .collect(),
        );
        let named =
            (!inside.children.is_empty()).then(|| quote!(rt::fits!(#ident => #(#places),*);));
        let any = inside
            .has_any_child
            .then(|| quote!(impl rt::Fits<content::#ident> for rt::AnyElement {}));
        quote!(#named #any)
    });
    let index = (!elements.is_empty()).then(|| quote!(pub(super) enum Index { #(#names),* }));
    let (contents, places) = (
        idents(distinct(&relations.content)),
        idents(distinct(&relations.place)),
    );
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
