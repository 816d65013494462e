//! The getters and setters for attributes and values.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::api::{Api, Attribute, Element};
use super::markdown::Doc;
use super::names::ident;
use super::prose::attribute_name;
use super::shape::{Scalar, Shape};

/// The methods for one attribute, each without its visibility.
pub(super) struct Accessors {
    pub(super) get: TokenStream,
    pub(super) set: TokenStream,
    /// The setter of a builder.
    pub(super) with: TokenStream,
}

impl<'m> Api<'m> {
    /// The type that a getter returns; `text` stands for a string.
    pub(super) fn scalar_type(&self, scalar: Scalar, text: TokenStream) -> TokenStream {
        match scalar {
            Scalar::Text => text,
            Scalar::Boolean => quote!(bool),
            Scalar::Integer => quote!(rt::Integer),
            Scalar::Number => quote!(rt::Number),
            Scalar::Id => quote!(rt::Id),
            Scalar::Language => quote!(rt::LanguageTag),
            Scalar::Enum(index) => {
                let name = &self.enums[index].ident;
                quote!(super::values::#name)
            }
        }
    }

    /// The type of a parameter, and the expression that turns the parameter `name` into text.
    pub(super) fn parameter(
        &self,
        shape: Shape,
        name: &proc_macro2::Ident,
    ) -> (TokenStream, TokenStream) {
        let item = self.scalar_type(shape.scalar, quote!(str));
        match (shape.scalar, shape.is_list) {
            (Scalar::Text, false) => (quote!(impl AsRef<str>), quote!(#name)),
            (Scalar::Text, true) => (
                quote!(impl IntoIterator<Item: AsRef<str>>),
                quote!(rt::join(#name)),
            ),
            (Scalar::Integer | Scalar::Number, false) => {
                (quote!(impl Into<#item>), quote!(rt::spell::<#item>(#name)))
            }
            // An exact type lets `"en".parse()?` be inferred.
            (_, false) => (item.clone(), quote!(rt::spell::<#item>(#name))),
            (_, true) => (
                quote!(impl IntoIterator<Item: Into<#item>>),
                quote!(rt::spell_list::<#item>(#name)),
            ),
        }
    }

    pub(super) fn accessors(
        &self,
        attribute: &Attribute<'m>,
        visibility: &TokenStream,
    ) -> Accessors {
        let Attribute {
            name,
            shape,
            is_required,
            ..
        } = *attribute;
        let (key, stem, getter) = (self.key(name), self.stem(name), ident(&self.getter(name)));
        let (setter, wither) = (format_ident!("set_{stem}"), format_ident!("with_{stem}"));
        let item = self.scalar_type(shape.scalar, quote!(&str));
        let (returned, read) = match (shape.is_list, is_required) {
            (true, _) => (quote!(rt::List<'_, #item>), quote!(get_list)),
            (false, true) => (item, quote!(require)),
            (false, false) => (quote!(Option<#item>), quote!(get)),
        };
        let (parameter, text) = self.parameter(shape, &ident("value"));
        let (doc, sets) = (
            self.attribute_doc(attribute),
            Doc::of(&format!("Sets {}.", attribute_name(name))),
        );
        let inline = (!visibility.is_empty()).then(|| quote!(#[inline]));
        Accessors {
            get: quote! {
                #doc #inline
                #visibility fn #getter(&self) -> #returned { rt::#read(self, #key) }
            },
            set: quote! {
                #sets #inline
                #visibility fn #setter(&mut self, value: #parameter) { rt::set(self, #key, #text); }
            },
            with: quote! {
                #sets #inline
                #visibility fn #wither(mut self, value: #parameter) -> Self { rt::set(self.as_mut(), #key, #text); self }
            },
        }
    }

    /// The attributes for which an element has methods of its own, because no one trait has the right ones.
    pub(super) fn own_attributes<'a>(&self, element: &'a Element<'m>) -> Vec<&'a Attribute<'m>> {
        let inherited: Vec<_> = self.inherited_attributes(element).collect();
        let is_own = |attribute: &&Attribute<'m>| {
            let mut offers = inherited
                .iter()
                .filter(|offer| offer.name == attribute.name);
            let fits = offers
                .next()
                .is_some_and(|offer| offer.shape == attribute.shape)
                && offers.next().is_none();
            !fits
                || attribute.is_required
                || self.is_getter_for_child(element, self.stem(attribute.name))
        };
        element.attributes.iter().filter(is_own).collect()
    }

    /// What the traits of its classes offer an element.
    pub(super) fn inherited_attributes(
        &self,
        element: &Element<'m>,
    ) -> impl Iterator<Item = &Attribute<'m>> {
        element
            .classes
            .iter()
            .flat_map(|&class| &self.attribute_classes[class].attributes)
    }

    fn is_getter_for_child(&self, element: &Element<'m>, method: &str) -> bool {
        let method = method.strip_suffix("_mut").unwrap_or(method);
        let first = method.strip_prefix("first_");
        let mut children = element
            .inside
            .children
            .iter()
            .map(|&child| &self.elements[child]);
        (first.is_some() || method.ends_with('s'))
            && children.any(|it| it.plural == method || Some(&*it.stem) == first)
    }
}
