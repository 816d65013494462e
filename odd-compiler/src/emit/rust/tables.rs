//! The private module `tables`: the grammar as statics, so that there is no schema to parse.

use odd_runtime::tables::{Datatype, Element, NameClass, Pattern, Run, Tables};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::names::ident;

pub(super) fn generate(tables: &Tables) -> TokenStream {
    let array = |name: &str, item: TokenStream, items: Vec<TokenStream>| {
        let (name, count) = (ident(name), Literal::usize_unsuffixed(items.len()));
        quote!(static #name: [#item; #count] = [#(#items),*];)
    };
    let elements = tables
        .elements
        .iter()
        .map(|&Element(class, content)| call("Element", [id(class), id(content)]));
    let datatypes = tables
        .datatypes
        .iter()
        .map(|&Datatype(library, name, it)| call("Datatype", [id(library), id(name), run(it)]));
    let arrays = [
        array(
            "STRINGS",
            quote!(Cow<'static, str>),
            tables
                .strings
                .iter()
                .map(|it| quote!(Cow::Borrowed(#it)))
                .collect(),
        ),
        array(
            "PATTERNS",
            quote!(Pattern),
            tables.patterns.iter().map(|&it| pattern(it)).collect(),
        ),
        array(
            "OPERANDS",
            quote!(u32),
            tables.operands.iter().map(|&it| id(it)).collect(),
        ),
        array(
            "NAME_CLASSES",
            quote!(NameClass),
            tables
                .name_classes
                .iter()
                .map(|&it| name_class(it))
                .collect(),
        ),
        array("ELEMENTS", quote!(Element), elements.collect()),
        array("DATATYPES", quote!(Datatype), datatypes.collect()),
    ];
    let start = id(tables.start);
    quote! {
        use odd_runtime::tables::*;
        use std::borrow::Cow;

        pub(super) static SCHEMA: odd_runtime::Schema = odd_runtime::Schema::from_static(&TABLES);
        static TABLES: Tables = Tables {
            start: #start,
            strings: Cow::Borrowed(&STRINGS),
            patterns: Cow::Borrowed(&PATTERNS),
            operands: Cow::Borrowed(&OPERANDS),
            name_classes: Cow::Borrowed(&NAME_CLASSES),
            elements: Cow::Borrowed(&ELEMENTS),
            datatypes: Cow::Borrowed(&DATATYPES),
        };
        #(#arrays)*
    }
}

fn id(id: u32) -> TokenStream {
    let literal = Literal::u32_unsuffixed(id);
    quote!(#literal)
}

fn call<const N: usize>(name: &str, arguments: [TokenStream; N]) -> TokenStream {
    let name = ident(name);
    quote!(#name(#(#arguments),*))
}

fn optional(it: Option<u32>) -> TokenStream {
    it.map_or_else(|| quote!(None), |it| call("Some", [id(it)]))
}

fn run(Run(start, length): Run) -> TokenStream {
    call("Run", [id(start), id(length)])
}

fn pattern(pattern: Pattern) -> TokenStream {
    let variant = match pattern {
        Pattern::NotAllowed => quote!(NotAllowed),
        Pattern::Empty => quote!(Empty),
        Pattern::Text => quote!(Text),
        Pattern::Choice(it) => call("Choice", [run(it)]),
        Pattern::Group(it) => call("Group", [run(it)]),
        Pattern::Interleave(it) => call("Interleave", [run(it)]),
        Pattern::OneOrMore(it) => call("OneOrMore", [id(it)]),
        Pattern::List(it) => call("List", [id(it)]),
        Pattern::Data(datatype, except) => call("Data", [id(datatype), optional(except)]),
        Pattern::Value(datatype, value) => call("Value", [id(datatype), id(value)]),
        Pattern::Attribute(class, value) => call("Attribute", [id(class), id(value)]),
        Pattern::Element(it) => call("Element", [id(it)]),
    };
    quote!(Pattern::#variant)
}

fn name_class(class: NameClass) -> TokenStream {
    let variant = match class {
        NameClass::Name(namespace, local) => call("Name", [id(namespace), id(local)]),
        NameClass::NsName(namespace, except) => call("NsName", [id(namespace), optional(except)]),
        NameClass::AnyName(except) => call("AnyName", [optional(except)]),
        NameClass::Choice(it) => call("Choice", [run(it)]),
    };
    quote!(NameClass::#variant)
}
