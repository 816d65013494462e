//! The module `values`: an enum for each list of values.

use proc_macro2::TokenStream;
use quote::quote;

use super::api::{Api, Enum, spelling};
use super::markdown::{Doc, code};
use super::names::{Wish, assign, ident, variant};
use super::prose::attribute_name;

pub(super) fn generate(api: &Api<'_>) -> TokenStream {
    api.enums.iter().map(|it| one(api, it)).collect()
}

fn one(
    api: &Api<'_>,
    Enum {
        ident: name,
        owner: (owner, attribute),
        listed,
        def,
    }: &Enum<'_>,
) -> TokenStream {
    let wish = |value: &String| {
        let name = variant(value);
        let by_case = value
            .contains(char::is_uppercase)
            .then(|| format!("{name}Upper"));
        Wish::new(value, name.clone())
            .or(by_case)
            .or(Some(format!("{name}Value")))
    };
    let reserved = if listed.is_open {
        "Self Err ALL Other"
    } else {
        "Self Err ALL"
    };
    let variants = assign(
        &listed.values.keys().map(wish).collect::<Vec<_>>(),
        reserved,
    );
    let variants: Vec<_> = variants.iter().map(|name| ident(name)).collect();
    let docs = listed.values.keys().map(|value| {
        let mut items = def
            .iter()
            .flat_map(|def| &def.values)
            .flat_map(|list| &list.items);
        let item = items.find(|item| spelling(api.model, item) == value);
        api.described(
            &format!("The value {}", code(value)),
            item.map(|item| &item.docs),
            None,
        )
    });
    let spellings = listed.values.iter().map(|(value, also)| {
        let also = also.iter();
        quote!(#value #(| #also)*)
    });
    let part = attribute.map_or("the content".into(), attribute_name);
    let doc = Doc::of(&format!("The values for {part} of {}.", code(owner)));
    let (derive, other, rest) = match listed.is_open {
        true => (
            None,
            Some(quote!(
                #[doc = " A value that the schema allows, but does not list."]
                Other(String)
            )),
            Some(quote!(; ..Other)),
        ),
        false => (Some(quote!(Copy,)), None, None),
    };
    quote! {
        #doc
        #[derive(Clone, #derive Debug, PartialEq, Eq, Hash)]
        pub enum #name { #(#docs #variants,)* #other }
        odd_runtime::typed::support::spellings! { #name: #(#variants = #spellings),* #rest }
    }
}
