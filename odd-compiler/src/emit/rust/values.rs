//! The module `values`: an enum for each list of values.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::api::Api;
use super::attributes::{Enum, ValueList, spelling};
use super::markdown::{Doc, code};
use super::names::{Request, assign, ident, variant};
use super::prose::attribute_name;
use super::value_type::Listed;

pub(super) fn generate(api: &Api<'_>) -> TokenStream {
    api.enums.iter().map(|plan| one_enum(api, plan)).collect()
}

fn one_enum(api: &Api<'_>, Enum { ident: name, list }: &Enum<'_>) -> TokenStream {
    let part = list.attribute.map_or("the content".into(), attribute_name);
    let doc = Doc::of(&format!("The values for {part} of {}.", code(list.owner)));

    let values = &list.listed.values;
    let variants = variants(&list.listed);
    let docs = values.keys().map(|value| variant_doc(api, list, value));
    let spellings = values.iter().map(|(value, other)| match other {
        Some(other) => quote!(#value | #other),
        None => quote!(#value),
    });

    // An open list has one more variant, whose `String` keeps the enum from being `Copy`.
    let is_open = list.listed.is_open;
    let copy = (!is_open).then(|| quote!(Copy,));
    let other = is_open.then(|| {
        quote! {
            /// A value that the schema allows, but does not list.
            Other(String)
        }
    });
    let rest = is_open.then(|| quote!(; ..Other));

    quote! {
        #doc
        #[derive(Clone, #copy Debug, PartialEq, Eq, Hash)]
        pub enum #name { #(#docs #variants,)* #other }
        odd_runtime::typed::support::spellings! { #name: #(#variants = #spellings),* #rest }
    }
}

fn variants(listed: &Listed) -> Vec<Ident> {
    let request = |value: &String| {
        let name = variant(value);
        let mut request = Request::new(value, name.clone());
        if value.contains(char::is_uppercase) {
            request = request.or(format!("{name}Upper"));
        }
        request.or(format!("{name}Value"))
    };
    let reserved = if listed.is_open {
        "Self Err ALL Other"
    } else {
        "Self Err ALL"
    };

    let names = assign(listed.values.keys().map(request), reserved);
    names.iter().map(|name| ident(name)).collect()
}

fn variant_doc(api: &Api<'_>, list: &ValueList<'_>, value: &str) -> Doc {
    let declared = list.def.as_ref().and_then(|def| def.values.as_ref());
    let items = declared.map_or(&[][..], |declared| &declared.items);
    let item = items.iter().find(|item| spelling(api.model, item) == value);

    let name = format!("The value {}", code(value));
    api.described(&name, item.map(|item| &item.docs), None)
}
