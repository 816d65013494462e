//! The module `elements`: a type for each element, and its builder's methods.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::accessors::Accessors;
use super::api::{Api, Element};
use super::kinds::Relations;
use super::markdown::Doc;
use super::names::{ident, unreserved};
use super::prose::{self, attribute_name};
use super::shape::Shape;

pub(super) fn generate(api: &Api<'_>, relations: &Relations) -> TokenStream {
    let declarations = prose::declarations(&api.model.grammar);
    let items = api.elements.iter().enumerate().map(|(at, element)| {
        let (name, doc) = (&element.ident, api.element_doc(at, &declarations));
        let (content, place) = (
            &api.elements[relations.content[at]].ident,
            &api.elements[relations.place[at]].ident,
        );
        let has_text = element
            .has_text()
            .then(|| quote!(impl rt::HasText for #name {}));
        let has_any = element
            .inside
            .has_any_attribute
            .then(|| quote!(impl rt::HasAnyAttribute for #name {}));
        let (mut methods, mut builder) = (constructors(api, element), TokenStream::new());
        let own = api
            .own_attributes(element)
            .into_iter()
            .map(|attribute| api.accessors(attribute, &quote!(pub)));
        for Accessors { get, set, with } in own
            .chain(deleted(api, element))
            .chain(element.value.map(|it| value(api, it)))
        {
            methods.extend([get, set]);
            builder.extend(with);
        }
        let builder = (!builder.is_empty()).then(|| quote!(impl Builder<#name> { #builder }));
        quote! {
            #doc
            #[derive(Clone, PartialEq, Eq)]
            pub struct #name { element: rt::Element }
            rt::element!(#name, content = #content, place = #place);
            #has_text
            #has_any
            impl #name { #methods }
            #builder
        }
    });
    quote! {
        use odd_runtime::typed::support as rt;
        rt::builder!();
        #(#items)*
    }
}

impl Element<'_> {
    pub(super) fn has_text(&self) -> bool {
        self.inside.has_text || !self.inside.data.is_empty()
    }
}

/// `builder` and `text`, which take the required attributes in the order of their declaration.
fn constructors<'m>(api: &Api<'m>, element: &Element<'m>) -> TokenStream {
    let required = || {
        element
            .attributes
            .iter()
            .filter(|attribute| attribute.is_required)
    };
    let names: Vec<_> = required()
        .map(|it| ident(&unreserved(api.stem(it.name))))
        .collect();
    let types: Vec<_> = required()
        .zip(&names)
        .map(|(it, name)| api.parameter(it.shape, name).0)
        .collect();
    let setters = required().map(|it| format_ident!("with_{}", api.stem(it.name)));
    let mut doc = Doc::of("Starts to build one.");
    doc.list(
        "It takes the attributes that are required:",
        required().map(|it| attribute_name(it.name)),
    );
    let text = element.has_text().then(|| {
        quote! {
            /// Starts to build one that holds text.
            #[inline]
            pub fn text(#(#names: #types,)* text: impl AsRef<str>) -> Builder<Self> { Self::builder(#(#names),*).text(text) }
        }
    });
    quote! {
        #doc
        #[inline]
        pub fn builder(#(#names: #types),*) -> Builder<Self> { Builder::<Self>(rt::empty()) #(.#setters(#names))* }
        #text
    }
}

/// Setters that cannot be called. They hide those of a class for what the element does not take from it.
fn deleted<'m>(api: &Api<'m>, element: &Element<'m>) -> impl Iterator<Item = Accessors> {
    let lacking = api
        .inherited_attributes(element)
        .filter(|it| !element.inside.attributes.contains_key(&it.name));
    lacking.map(|it| api.stem(it.name)).collect::<BTreeSet<_>>().into_iter().map(|stem| {
        let (setter, wither) = (format_ident!("set_{stem}"), format_ident!("with_{stem}"));
        Accessors {
            get: TokenStream::new(),
            set: quote!(#[doc(hidden)] pub fn #setter(&mut self, _: impl rt::Deleted) {}),
            with: quote!(#[doc(hidden)] pub fn #wither(self, _: impl rt::Deleted) -> Self { self }),
        }
    })
}

/// The methods for content that is one typed value.
fn value(api: &Api<'_>, shape: Shape) -> Accessors {
    let item = api.scalar_type(shape.scalar, quote!(String));
    let (returned, read) = if shape.is_list {
        (quote!(Vec<#item>), quote!(content_list))
    } else {
        (quote!(Option<#item>), quote!(content))
    };
    let (parameter, text) = api.parameter(shape, &ident("value"));
    Accessors {
        get: quote! {
            /// Its content, as the type that the schema gives it.
            #[inline]
            pub fn content_value(&self) -> #returned { rt::#read(self) }
        },
        set: quote! {
            /// Replaces its content.
            #[inline]
            pub fn set_content_value(&mut self, value: #parameter) { rt::set_content(self, #text); }
        },
        with: quote! {
            /// Sets its content.
            #[inline]
            pub fn with_content_value(mut self, value: #parameter) -> Self { self.0.set_content_value(value); self }
        },
    }
}
