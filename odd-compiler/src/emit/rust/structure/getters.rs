//! The getters and setters for children and for values.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::plan::{ChildMethods, ValueMethods};
use crate::analyses::content::Occurs;
use crate::emit::rust::accessors::Parameter;
use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::markdown::{Doc, code};
use crate::emit::rust::names::{ident, unreserved};

/// An element's name in documentation.
pub(super) fn tag(element: &Element<'_>) -> String {
    code(&format!("<{}>", element.name.local))
}

/// The function of the runtime that finds a child which does not repeat, and the type that it
/// makes of `found`.
pub(super) fn finder(occurs: Occurs, found: TokenStream) -> (Ident, TokenStream) {
    match occurs {
        Occurs::Once => (ident("required_child"), found),
        _ => (ident("optional_child"), quote!(Option<#found>)),
    }
}

/// The arguments with which the runtime words its panic, if there are too few or too many `child`.
fn wording(child: &Element<'_>) -> TokenStream {
    let what = format!("`{}`", child.name.local);
    let instead = format!("first_{}()", child.stem);
    quote!(#what, #instead)
}

pub(super) fn of_child(api: &Api<'_>, methods: &ChildMethods) -> TokenStream {
    let child = &api.elements[methods.element];

    let mut tokens = match (&methods.stem, methods.occurs) {
        (None, _) => TokenStream::new(),
        (Some(stem), Occurs::Repeatedly) => of_repeated_child(child, stem),
        (Some(stem), occurs) => of_single_child(child, stem, occurs),
    };
    if let Some(value) = &methods.value {
        tokens.extend(value_getter(api, child, value, methods.occurs));
        tokens.extend(value_setter(api, child, value, methods.occurs));
    }
    tokens
}

fn of_repeated_child(child: &Element<'_>, stem: &str) -> TokenStream {
    let name = &child.ident;
    let getter = ident(&unreserved(stem));
    let getter_mut = format_ident!("{stem}_mut");
    quote!(rt::show_getters!(#name, #getter, #getter_mut);)
}

fn of_single_child(child: &Element<'_>, stem: &str, occurs: Occurs) -> TokenStream {
    let name = &child.ident;
    let getter = ident(&unreserved(stem));
    let getter_mut = format_ident!("{stem}_mut");
    let (find, returned) = finder(occurs, quote!(&#name));
    let (_, returned_mut) = finder(occurs, quote!(&mut #name));
    let find_mut = format_ident!("{find}_mut");
    let wording = wording(child);

    let tag = tag(child);
    let fault = match occurs {
        Occurs::Once => "there is not just one",
        _ => "there are several",
    };
    let doc = format!(
        "Its {tag}. It panics if {fault}; `first_{}` never does.",
        child.stem
    );
    let doc = Doc::of(&doc);
    let doc_mut = Doc::of(&format!("Its {tag}, to change."));

    quote! {
        #doc
        #[inline]
        #[track_caller]
        pub fn #getter(&self) -> #returned { rt::#find::<#name>(&self.element, #wording) }
        #doc_mut
        #[inline]
        #[track_caller]
        pub fn #getter_mut(&mut self) -> #returned_mut { rt::#find_mut(&mut self.element, #wording) }
    }
}

fn value_getter(
    api: &Api<'_>,
    child: &Element<'_>,
    ValueMethods { name, value }: &ValueMethods,
    occurs: Occurs,
) -> TokenStream {
    let getter = ident(name);
    let child_type = &child.ident;
    let item = value.rust_type(api);
    let tag = tag(child);

    let fallible = match &child.structure.value {
        Some(own) => format!("try_{}", own.name),
        None => "text_content".to_owned(),
    };
    let instead = format!("first_{}()?.{fallible}()", child.stem);
    let read = value.read(&quote!(child));
    let read = quote!(rt::or_panic(child, #read, #instead));

    if occurs == Occurs::Repeatedly {
        let doc = format!("The values of its {tag} children. It panics at one of another type.");
        let doc = Doc::of(&doc);
        let filter = quote!(.filter(|child| !rt::is_blank(child)));
        let filter = value.is_optional.then_some(filter);
        return quote! {
            #doc
            #[inline]
            pub fn #getter(&self) -> impl DoubleEndedIterator<Item = #item> + Clone + '_ {
                self.element.children::<#child_type>() #filter .map(|child| #read)
            }
        };
    }

    let wording = wording(child);
    let child = match occurs {
        Occurs::Once => quote!(rt::required_child::<#child_type>(&self.element, #wording)),
        _ => quote!(rt::optional_child::<#child_type>(&self.element, #wording)?),
    };
    let (returned, result) = if value.is_optional {
        (
            quote!(Option<#item>),
            quote!(if rt::is_blank(child) { None } else { Some(#read) }),
        )
    } else if occurs == Occurs::AtMostOnce {
        (quote!(Option<#item>), quote!(Some(#read)))
    } else {
        (item, read)
    };

    let doc = format!("The value of its {tag}. It panics if the tree is invalid there.");
    let doc = Doc::of(&doc);
    quote! {
        #doc
        #[inline]
        #[track_caller]
        pub fn #getter(&self) -> #returned {
            let child = #child;
            #result
        }
    }
}

/// There is none for a child that repeats, or that it might have to make without the attributes
/// that are required.
fn value_setter(
    api: &Api<'_>,
    child: &Element<'_>,
    ValueMethods { name, value }: &ValueMethods,
    occurs: Occurs,
) -> Option<TokenStream> {
    let doc = match occurs {
        Occurs::Once => format!("Sets the value of its {}.", tag(child)),
        Occurs::AtMostOnce if child.required_attributes().next().is_none() => {
            format!(
                "Sets the value of its {}, and adds one if need be.",
                tag(child)
            )
        }
        _ => return None,
    };

    let doc = Doc::of(&doc);
    let setter = format_ident!("set_{name}");
    let child = &child.ident;
    let Parameter { ty, text } = value.parameter(api, "value");
    Some(quote! {
        #doc
        #[inline]
        pub fn #setter(&mut self, value: #ty) {
            rt::set_value(rt::child_to_set::<#child>(&mut self.element), #text);
        }
    })
}

pub(super) fn of_own_value(api: &Api<'_>, element: &Element<'_>) -> TokenStream {
    let Some(ValueMethods { name, value }) = &element.structure.value else {
        return TokenStream::new();
    };

    let getter = ident(name);
    let try_getter = format_ident!("try_{name}");
    let setter = format_ident!("set_{name}");
    let instead = format!("{try_getter}()");
    let doc = format!("Its content. It panics if that is invalid; `{try_getter}` never does.");
    let doc = Doc::of(&doc);
    let Parameter { ty, text } = value.parameter(api, "value");

    let mut returned = value.rust_type(api);
    let mut read = value.read(&quote!(&self.element));
    if value.is_optional {
        returned = quote!(Option<#returned>);
        read = quote!(if rt::is_blank(&self.element) { Ok(None) } else { #read.map(Some) });
    }

    quote! {
        #doc
        #[inline]
        #[track_caller]
        pub fn #getter(&self) -> #returned {
            rt::or_panic(&self.element, self.#try_getter(), #instead)
        }
        /// Its content, or why that is no value of this type.
        #[inline]
        pub fn #try_getter(&self) -> Result<#returned, rt::Error> { #read }
        /// Replaces its value, and keeps its comments.
        #[inline]
        pub fn #setter(&mut self, value: #ty) { rt::set_value(&mut self.element, #text); }
    }
}
