//! The getters and setters for attributes and values.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rustc_hash::FxHashMap;

use super::api::{Api, Element};
use super::attributes::Attribute;
use super::markdown::{Doc, code, escape};
use super::method_names::Method;
use super::names::ident;
use super::narrow::Narrow;
use super::prose::attribute_name;
use super::value_type::{Scalar, ValueType};
use crate::forms::specs::{Docs, ProseKind};

/// The methods for one attribute.
pub(super) struct Accessors {
    /// Those that read it.
    pub(super) get: TokenStream,
    /// Those that change it.
    pub(super) set: TokenStream,
    /// The setter of a builder.
    pub(super) with: TokenStream,
}

/// Where methods stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Trait,
    /// An `impl` block of their own type, in which they are public and inline.
    Inherent,
}

impl Home {
    fn qualifiers(self) -> Option<TokenStream> {
        (self == Self::Inherent).then(|| quote!(#[inline] pub))
    }
}

/// The parameter of a setter.
pub(super) struct Parameter {
    pub(super) ty: TokenStream,
    /// The expression that turns it into text.
    pub(super) text: TokenStream,
}

/// What a getter returns, and the function of the runtime that it calls.
struct Reading {
    returned: TokenStream,
    function: TokenStream,
}

impl Reading {
    /// `is_there` says that every valid element has a value.
    fn of(item: &TokenStream, value_type: ValueType, is_there: bool) -> Self {
        let (returned, function) = if value_type.is_list {
            (quote!(rt::List<'_, #item>), quote!(get_list))
        } else if is_there {
            (item.clone(), quote!(require))
        } else {
            (quote!(Option<#item>), quote!(get))
        };
        Self { returned, function }
    }

    fn fallible(item: &TokenStream) -> Self {
        Self {
            returned: quote!(Result<#item, rt::Error>),
            function: quote!(try_get),
        }
    }
}

/// What rustc and rustdoc say of something that has `@validUntil`.
pub(super) fn deprecation_note(date: &str, docs: &Docs, langs: &[&str]) -> String {
    let advice = docs.text(ProseKind::Deprecation, langs).unwrap_or_default();
    let note = format!("The schema may drop it after {date}. {advice}");
    let note = note.trim_end();

    // Rustdoc reads it as Markdown, but rustc would show the escapes. A code span suits both.
    if escape(note) == note {
        note.to_owned()
    } else {
        code(note).replace('\u{a0}', " ")
    }
}

fn deprecated(note: Option<impl ToTokens>) -> TokenStream {
    let attribute = note.map(|note| quote!(#[deprecated(note = #note)]));
    attribute.unwrap_or_default()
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
            Scalar::Temporal => quote!(rt::Temporal),
            Scalar::Enum(index) => {
                let name = &self.enums[index].ident;
                quote!(super::values::#name)
            }
        }
    }

    /// The narrowest type that holds the value, or each of its items; `text` stands for a string.
    pub(super) fn narrowest_type(&self, value_type: ValueType, text: TokenStream) -> TokenStream {
        match value_type.narrow {
            Some(Narrow::Temporal) => quote!(rt::Temporal),
            Some(Narrow::Primitive(name)) => ident(name).into_token_stream(),
            None => self.scalar_type(value_type.scalar, text),
        }
    }

    /// `#[deprecated]` for a spec or a value that has `@validUntil`.
    pub(super) fn deprecated(&self, valid_until: Option<&str>, docs: &Docs) -> TokenStream {
        deprecated(valid_until.map(|date| deprecation_note(date, docs, &self.langs)))
    }

    pub(super) fn parameter(&self, value_type: ValueType, name: &Ident) -> Parameter {
        let item = self.scalar_type(value_type.scalar, quote!(str));
        let is_text = value_type.scalar == Scalar::Text;

        let ty = match value_type.scalar {
            Scalar::Text if value_type.is_list => quote!(impl IntoIterator<Item: AsRef<str>>),
            _ if value_type.is_list => quote!(impl IntoIterator<Item: Into<#item>>),
            Scalar::Text => quote!(impl AsRef<str>),
            Scalar::Integer | Scalar::Number => quote!(impl Into<#item>),
            // An exact type lets `"en".parse()?` be inferred.
            _ => item.clone(),
        };
        let text = match (is_text, value_type.is_list) {
            (true, true) => quote!(rt::join(#name)),
            (true, false) => quote!(#name),
            (false, true) => quote!(rt::spell_list::<#item>(#name)),
            (false, false) => quote!(rt::spell::<#item>(#name)),
        };

        Parameter { ty, text }
    }

    pub(super) fn accessors(&self, attribute: &Attribute<'m>, home: Home) -> Accessors {
        let key = self.key(attribute.name);
        let stem = self.stem(attribute.name);
        let setter = format_ident!("set_{stem}");
        let builder_setter = format_ident!("with_{stem}");
        let Parameter { ty, text } = self.parameter(attribute.value_type, &ident("value"));

        let doc = Doc::of(&format!("Sets {}.", attribute_name(attribute.name)));
        let deprecated = deprecated(attribute.deprecation.as_ref());
        let qualifiers = home.qualifiers();
        let clear = self.clearer(attribute, home);

        Accessors {
            get: self.getters(attribute, home),
            set: quote! {
                #doc
                #deprecated
                #qualifiers fn #setter(&mut self, value: #ty) { rt::set(self, #key, #text); }
                #clear
            },
            with: quote! {
                #doc
                #deprecated
                #qualifiers fn #builder_setter(mut self, value: #ty) -> Self {
                    rt::set(self.as_mut(), #key, #text);
                    self
                }
            },
        }
    }

    /// The plain getter, and any that gives a narrower type or an error.
    fn getters(&self, attribute: &Attribute<'m>, home: Home) -> TokenStream {
        let key = self.key(attribute.name);
        let name = attribute_name(attribute.name);
        let deprecated = deprecated(attribute.deprecation.as_ref());
        let qualifiers = home.qualifiers();
        let getter = |doc: Doc, method: &str, Reading { returned, function }| {
            let method = ident(method);
            quote! {
                #doc
                #deprecated
                #qualifiers fn #method(&self) -> #returned { rt::#function(self, #key) }
            }
        };

        let value_type = attribute.value_type;
        let plain = self.scalar_type(value_type.scalar, quote!(&str));
        let narrow = self.narrowest_type(value_type, quote!(&str));
        let mut getters = getter(
            self.attribute_doc(attribute),
            &self.getter(attribute.name),
            Reading::of(&plain, value_type, attribute.is_required),
        );

        for method in Method::of(attribute) {
            let doc;
            let reading;
            match method {
                Method::Narrow => {
                    doc = format!("The typed value of {name}.");
                    let is_there = attribute.is_required && !value_type.may_be_empty;
                    reading = Reading::of(&narrow, value_type, is_there);
                }
                Method::Try => {
                    doc = format!("{name}, or an error where the tree is invalid.");
                    reading = Reading::fallible(&plain);
                }
                Method::TryNarrow => {
                    doc = format!("The typed value of {name}, or an error where it has none.");
                    reading = Reading::fallible(&narrow);
                }
                Method::Clear => continue,
            }
            let method = self.method_name(attribute, method);
            getters.extend(getter(Doc::of(&doc), method, reading));
        }
        getters
    }

    /// `clear_…` for an optional attribute. It is never deprecated, being the cure for that.
    fn clearer(&self, attribute: &Attribute<'m>, home: Home) -> TokenStream {
        let key = self.key(attribute.name);
        let method = ident(self.method_name(attribute, Method::Clear));

        if !attribute.is_required {
            let doc = Doc::of(&format!("Removes {}.", attribute_name(attribute.name)));
            let qualifiers = home.qualifiers();
            return quote!(#doc #qualifiers fn #method(&mut self) { rt::clear(self, #key); });
        }

        // It hides the method of any class. The lifetime puts the error off until it is called.
        quote! {
            #[doc(hidden)]
            pub fn #method<'a>(&'a mut self) where &'a Self: rt::Optional {}
        }
    }

    /// The attributes for which an element has methods of its own, because no one trait has the
    /// right ones.
    pub(super) fn own_attributes<'a>(&self, element: &'a Element<'m>) -> Vec<&'a Attribute<'m>> {
        // Each attribute as its trait has it; `None` if several traits have it.
        let mut inherited = FxHashMap::default();
        for attribute in self.inherited_attributes(element) {
            inherited
                .entry(attribute.name)
                .and_modify(|only| *only = None)
                .or_insert(Some(attribute));
        }

        let is_own = |attribute: &&Attribute<'m>| {
            let in_trait = inherited.get(&attribute.name).copied().flatten();
            let one_trait_fits = in_trait.is_some_and(|in_trait| {
                in_trait.value_type == attribute.value_type
                    && in_trait.deprecation.is_some() == attribute.deprecation.is_some()
            });

            // A call of `hash` would be ambiguous between the class and `Hash`.
            let stem = self.stem(attribute.name);
            !one_trait_fits
                || attribute.is_required
                || stem == "hash"
                || self.is_getter_for_child(element, stem)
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

    /// Whether a trait for children gives the element a method of this name, so that a call would
    /// be ambiguous.
    fn is_getter_for_child(&self, element: &Element<'m>, method: &str) -> bool {
        let method = method.strip_suffix("_mut").unwrap_or(method);
        let child = self.child_getters.get(method);
        child.is_some_and(|&child| self.nesting.may_hold(element.index, child))
    }
}
