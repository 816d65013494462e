//! The module `values`: an enum for each list of values.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;

use super::api::Api;
use super::attributes::{Enum, ValueList, spelling};
use super::markdown::{Doc, code};
use super::names::{Request, assign, ident, variant};
use super::prose::attribute_name;
use super::source::Source;
use super::value_type::Listed;

pub(super) fn generate(api: &Api<'_>) -> Source {
    let mut source = Source::default();
    for plan in &api.enums {
        one_enum(&mut source, api, plan);
    }
    source
}

fn one_enum(source: &mut Source, api: &Api<'_>, Enum { ident: name, list }: &Enum<'_>) {
    let part = list.attribute.map_or("the content".into(), attribute_name);
    let doc = Doc::of(&format!("The values for {part} of {}.", code(list.owner)));

    let values = &list.listed.values;
    let variants = variants(&list.listed);
    let annotations = variant_annotations(api, list);

    // An open list has one more variant. Its `String` keeps the enum from being `Copy`, and may
    // spell a listed value, which derived comparisons would not see.
    let is_open = list.listed.is_open;
    let derived = (!is_open).then(|| quote!(Copy, PartialEq, Eq, PartialOrd, Ord, Hash));
    let other = is_open.then(|| {
        quote! {
            /// A value that the schema allows, but does not list.
            Other(String)
        }
    });
    source.items(quote! {
        #doc
        #[derive(Clone, Debug, #derived)]
        pub enum #name { #(#annotations #variants,)* #other }
    });

    let mut spellings = Vec::new();
    for (variant, (value, other)) in variants.iter().zip(values) {
        spellings.push(match other {
            Some(other) => quote!(#variant = #value | #other),
            None => quote!(#variant = #value),
        });
    }
    source.list(
        quote!(odd_runtime::typed::support::spellings! { #name: }),
        spellings,
    );
    if is_open {
        source.end_list_with(quote!(; ..Other));
        source.items(quote! { odd_runtime::typed::support::open_enum!(#name); });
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

/// The documentation of each variant, and whether it is deprecated.
fn variant_annotations(api: &Api<'_>, list: &ValueList<'_>) -> Vec<TokenStream> {
    let declared = list.def.as_ref().and_then(|def| def.values.as_ref());
    let mut items = FxHashMap::default();
    for item in declared.iter().flat_map(|declared| &declared.items) {
        items.entry(spelling(api.model, item)).or_insert(item);
    }

    let annotate = |value: &String| {
        let item = items.get(value.as_str());
        let name = format!("The value {}", code(value));
        let doc = api.described(&name, item.map(|item| &item.docs), None);
        let deprecated = item.map(|item| api.deprecated(item.valid_until.as_deref(), &item.docs));
        quote!(#doc #deprecated)
    };
    list.listed.values.keys().map(annotate).collect()
}
