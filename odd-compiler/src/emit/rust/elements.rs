//! The module `elements`: a type for each element, and its builder's methods.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::accessors::{Accessors, Home, Parameter};
use super::api::{Api, Element};
use super::markdown::Doc;
use super::names::{ident, unreserved};
use super::prose::{self, attribute_name};
use super::source::Source;
use super::structure::{self, class_getters};
use super::value_type::ValueType;

pub(super) fn generate(api: &Api<'_>) -> Source {
    // The root and the prelude pass it on. Beside a class with such a method, calls of that would
    // be ambiguous.
    let mut of_classes = api.attribute_classes.iter().flat_map(|it| &it.attributes);
    let clashes = of_classes.any(|it| matches!(api.stem(it.name), "child" | "insert_in_order"));
    let in_order = (!clashes).then(|| quote! { pub use odd_runtime::typed::InOrder as _; });

    let mut source = Source::default();
    source.items(quote! {
        use odd_runtime::typed::support as rt;
        #in_order
        rt::builder!();
        impl<T: rt::Typed> rt::OfType<T> for Builder<T> {}
    });
    class_getters::define(&mut source, api);

    let declarations = prose::declarations(&api.model.grammar);
    for element in &api.elements {
        let doc = api.element_doc(element, &declarations);
        source.documented(&doc, element_type(api, element));
    }
    source
}

/// The type of an element, with its `impl` blocks.
fn element_type<'m>(api: &Api<'m>, element: &Element<'m>) -> TokenStream {
    let name = &element.ident;
    let content = &api.elements[api.nesting.content(element.index).marker].ident;
    let place = &api.elements[api.nesting.place(element.index)].ident;

    let mut capabilities = TokenStream::new();
    if element.has_text() {
        capabilities.extend(quote!(impl rt::HasText for #name {}));
    }
    if element.allowed.has_any_attribute {
        capabilities.extend(quote!(impl rt::HasAnyAttribute for #name {}));
    }

    let mut methods = structure::constructor(api, element);
    methods.extend(constructors(api, element));
    methods.extend(structure::methods(api, element));

    let mut setters = TokenStream::new();
    for Accessors { get, set, with } in accessors(api, element) {
        methods.extend([get, set]);
        setters.extend(with);
    }
    let builder = (!setters.is_empty()).then(|| quote!(impl Builder<#name> { #setters }));

    let deprecated = api.deprecated_spec(element.spec);
    let methods_doc = class_getters::doc(api, element);

    // A derived `Eq` has a hidden method, which rustc would check for each type.
    quote! {
        #deprecated
        #[derive(Clone, PartialEq, Hash)]
        pub struct #name { element: rt::Element }
        impl Eq for #name {}
        rt::element!(#name, content = #content, place = #place);
        #capabilities
        #methods_doc
        impl #name { #methods }
        #builder
    }
}

/// `builder` and `text`, which take the required attributes in the order of their declaration.
fn constructors<'m>(api: &Api<'m>, element: &Element<'m>) -> TokenStream {
    let mut names = Vec::new();
    let mut types = Vec::new();
    let mut setters = Vec::new();
    let mut in_prose = Vec::new();
    for attribute in element.required_attributes() {
        let stem = api.stem(attribute.name);
        let name = ident(&unreserved(stem));
        types.push(api.parameter(attribute.value_type, &name).ty);
        names.push(name);
        setters.push(format_ident!("with_{stem}"));
        in_prose.push(attribute_name(attribute.name));
    }

    let mut doc = Doc::of("Starts to build one.");
    doc.list("It takes the attributes that are required:", in_prose);
    let mut constructors = quote! {
        #doc
        #[inline]
        pub fn builder(#(#names: #types),*) -> Builder<Self> {
            Builder::<Self>(rt::empty()) #(.#setters(#names))*
        }
    };

    if element.has_text() {
        constructors.extend(quote! {
            /// Starts to build one that holds text.
            #[inline]
            pub fn text(#(#names: #types,)* text: impl AsRef<str>) -> Builder<Self> {
                Self::builder(#(#names),*).text(text)
            }
        });
    }
    constructors
}

/// All the getters and setters that an element does not have from a trait.
fn accessors<'m>(api: &Api<'m>, element: &Element<'m>) -> Vec<Accessors> {
    let mut accessors = Vec::new();
    for attribute in api.own_attributes(element) {
        accessors.push(api.accessors(attribute, Home::Inherent));
    }

    let deleted: BTreeSet<_> = api
        .inherited_attributes(element)
        .filter(|attribute| !element.allowed.attributes.contains_key(&attribute.name))
        .map(|attribute| api.stem(attribute.name))
        .collect();
    accessors.extend(deleted.into_iter().map(uncallable_setters));

    if let Some(value_type) = element.value_type {
        accessors.push(content_accessors(api, value_type));
    }
    accessors
}

/// They hide the setters of a class for an attribute that the element does not take from it.
fn uncallable_setters(stem: &str) -> Accessors {
    let setter = format_ident!("set_{stem}");
    let builder_setter = format_ident!("with_{stem}");

    Accessors {
        get: TokenStream::new(),
        set: quote! {
            #[doc(hidden)]
            pub fn #setter(&mut self, _: impl rt::Deleted) {}
        },
        with: quote! {
            #[doc(hidden)]
            pub fn #builder_setter(self, _: impl rt::Deleted) -> Self { self }
        },
    }
}

/// The methods for content that is one typed value.
fn content_accessors(api: &Api<'_>, value_type: ValueType) -> Accessors {
    let item = api.scalar_type(value_type.scalar, quote!(String));
    let (returned, read) = if value_type.is_list {
        (quote!(Vec<#item>), quote!(content_list))
    } else {
        (quote!(Option<#item>), quote!(content))
    };
    let Parameter { ty, text } = api.parameter(value_type, &ident("value"));

    Accessors {
        get: quote! {
            /// Its content, as the type that the schema gives it.
            #[inline]
            pub fn content_value(&self) -> #returned { rt::#read(self) }
        },
        set: quote! {
            /// Replaces its content.
            #[inline]
            pub fn set_content_value(&mut self, value: #ty) { rt::set_content(self, #text); }
        },
        with: quote! {
            /// Sets its content.
            #[inline]
            pub fn with_content_value(mut self, value: #ty) -> Self {
                self.0.set_content_value(value);
                self
            }
        },
    }
}
