//! The Rust type of content that is one value or plain text, and how to read and write it.

use odd_runtime::internal::datatype::lexical::WhiteSpace;
use odd_runtime::tables::{Pattern, PatternId};
use proc_macro2::TokenStream;
use quote::quote;

use crate::analyses::content::{Closed, NamedElements, Outline};
use crate::emit::rust::accessors::Parameter;
use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::names::ident;
use crate::emit::rust::narrow::Narrow;
use crate::emit::rust::value_type::{self, Scalar, ValueType};

#[derive(Clone, Copy)]
pub(super) struct ContentValue {
    value_type: ValueType,
    /// Whether the element may be empty, though no value of the type is.
    pub(super) is_optional: bool,
    /// Whether white space around it does not count.
    is_trimmed: bool,
}

impl ContentValue {
    /// The value of `element` by these of its definitions; `None` if they allow a child or nothing.
    pub(super) fn new(
        named: &NamedElements<'_>,
        element: &Element<'_>,
        definitions: &[PatternId],
    ) -> Option<Self> {
        let allowed = named.allowed_in(definitions);
        if allowed.has_any_child || !allowed.children.is_empty() {
            return None;
        }
        if allowed.has_text {
            return Some(Self {
                value_type: TEXT,
                is_optional: false,
                is_trimmed: false,
            });
        }
        if allowed.values.is_empty() {
            return None;
        }

        // The enum, if there is one, is that for all the definitions.
        let mut value_type = value_type::of(&named.content, &allowed.values, &[], |_| 0);
        if let Scalar::Enum(_) = value_type.scalar {
            let is_alike = |of_all: &ValueType| {
                matches!(of_all.scalar, Scalar::Enum(_)) && of_all.is_list == value_type.is_list
            };
            value_type = element.value_type.filter(is_alike).unwrap_or(TEXT);
        }

        let tables = named.content.tables;
        let is_trimmed = allowed.values.iter().all(|&id| match tables.pattern(id) {
            Pattern::Data(datatype, _) | Pattern::Value(datatype, _) => {
                let kind = value_type::kind(tables, datatype);
                kind.is_some_and(|kind| kind.white_space() == WhiteSpace::Collapse)
            }
            _ => true,
        });

        let may_lack_value = Outline::new(named, &Closed::default(), definitions).may_lack_value();
        let may_be_empty = may_lack_value || value_type.may_be_empty;
        Some(Self {
            value_type,
            is_optional: may_be_empty && !value_type.is_list && !is_text(value_type),
            is_trimmed,
        })
    }

    /// The type of the value, where there is one.
    pub(super) fn rust_type(&self, api: &Api<'_>) -> TokenStream {
        let item = api.narrowest_type(self.value_type, quote!(&str));
        if self.value_type.is_list {
            quote!(Vec<#item>)
        } else {
            item
        }
    }

    /// An expression for the value of `element`, as a `Result`.
    pub(super) fn read(&self, element: &TokenStream) -> TokenStream {
        let function = match (is_text(self.value_type), self.value_type.is_list) {
            (false, false) => quote!(try_content),
            (false, true) => quote!(try_content_list),
            (true, true) => quote!(try_words),
            (true, false) if self.is_trimmed => quote!(try_trimmed),
            (true, false) => quote!(try_str),
        };
        quote!(rt::#function(#element))
    }

    /// The parameter `name` of a setter. It takes no wider number than the getter returns.
    pub(super) fn parameter(&self, api: &Api<'_>, name: &str) -> Parameter {
        let Some(Narrow::Primitive(primitive)) = self.value_type.narrow else {
            return api.parameter(self.value_type, &ident(name));
        };

        let scalar = match primitive {
            "f32" | "f64" => Scalar::Number,
            _ => Scalar::Integer,
        };
        let spelled_as = ValueType {
            scalar,
            ..self.value_type
        };
        let text = api.parameter(spelled_as, &ident(name)).text;

        let primitive = ident(primitive);
        let ty = if self.value_type.is_list {
            quote!(impl IntoIterator<Item = #primitive>)
        } else {
            quote!(#primitive)
        };
        Parameter { ty, text }
    }
}

const TEXT: ValueType = ValueType {
    scalar: Scalar::Text,
    is_list: false,
    narrow: None,
    may_be_empty: false,
};

/// Whether the value, or each of its items, is a mere string.
fn is_text(value_type: ValueType) -> bool {
    value_type.scalar == Scalar::Text && value_type.narrow.is_none()
}
