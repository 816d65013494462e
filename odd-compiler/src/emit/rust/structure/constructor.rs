//! `new`, which takes all that an element requires.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;

use super::naming::plain_stem;
use super::plan::Required;
use crate::emit::rust::accessors::Parameter;
use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::markdown::Doc;
use crate::emit::rust::names::{ident, snake, unreserved};

/// The variables of one constructor.
#[derive(Default)]
struct Variables(FxHashSet<String>);

impl Variables {
    /// `stem`, with a number if there is one of that name.
    fn add(&mut self, stem: &str) -> Ident {
        let mut name = unreserved(stem);
        let mut number = 1;
        while !self.0.insert(name.clone()) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        ident(&name)
    }
}

pub(in crate::emit::rust) fn generate<'m>(api: &Api<'m>, element: &Element<'m>) -> TokenStream {
    let Some(constructor) = &element.structure.constructor else {
        return TokenStream::new();
    };
    let mut variables = Variables::default();
    let mut parameters = Vec::new();

    let mut attributes = Vec::new();
    for attribute in element.required_attributes() {
        let name = variables.add(api.stem(attribute.name));
        let ty = api.parameter(attribute.value_type, &name).ty;
        parameters.push(quote!(#name: #ty));
        attributes.push(name);
    }

    let mut children = Vec::new();
    for child in &constructor.children {
        let name = variables.add(&stem(api, child));
        let bound = bound(api, child);
        parameters.push(quote!(#name: impl #bound));
        children.push(name);
    }

    let mut value = None;
    if let Some(own) = &element.structure.value
        && !own.value.is_optional
    {
        let name = variables.add("value");
        let Parameter { ty, text } = own.value.parameter(api, &name.to_string());
        parameters.push(quote!(#name: #ty));
        value = Some(text);
    }

    let start = if attributes.is_empty() {
        quote!(rt::empty::<Self>())
    } else {
        quote!(Self::builder(#(#attributes),*).0)
    };
    let new = variables.add("new");
    let body = match value {
        Some(text) => quote! {
            let mut #new = #start;
            rt::set_value(&mut #new.element, #text);
            #new
        },
        None if children.is_empty() => start,
        None => quote! {
            let mut #new = #start;
            #(rt::add_required(&mut #new.element, #children);)*
            #new
        },
    };

    let name = ident(&constructor.name);
    let doc = Doc::of(if parameters.is_empty() {
        "Makes an empty one."
    } else {
        "Makes one of what the schema requires. It is checked when it is written."
    });
    quote! {
        #doc
        #[inline]
        pub fn #name(#(#parameters),*) -> Self { #body }
    }
}

/// What the parameter for a child is named after.
fn stem(api: &Api<'_>, child: &Required) -> String {
    match *child {
        Required::Element(element) => plain_stem(&api.elements[element]),
        Required::Class(class) => snake(api.model_classes[class].class.name),
        Required::Choice { .. } | Required::AnyChild => "child".to_owned(),
    }
}

/// The trait of all that can be that child.
fn bound(api: &Api<'_>, child: &Required) -> TokenStream {
    match child {
        Required::Element(element) => {
            let name = &api.elements[*element].ident;
            quote!(rt::OfType<#name>)
        }
        Required::Class(class) => {
            let name = &api.model_classes[*class].ident;
            quote!(super::models::#name)
        }
        Required::Choice { name, .. } => quote!(super::choices::#name),
        Required::AnyChild => quote!(rt::ChildOf<Self>),
    }
}
