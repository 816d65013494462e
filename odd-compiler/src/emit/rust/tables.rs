//! The private module `tables`: the grammar as statics, so that there is no schema to parse.

use odd_runtime::tables::{Datatype, Element, NameClass, Pattern, Run, Tables};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::names::ident;

pub(super) fn generate(tables: &Tables) -> TokenStream {
    let start = id(tables.start);
    let strings = tables.strings.iter().map(|string| &**string);
    let arrays = [
        array("STRINGS", quote!(Cow<'static, str>), strings.map(string)),
        copies("PATTERNS", quote!(Pattern), &tables.patterns, pattern),
        copies("OPERANDS", quote!(u32), &tables.operands, id),
        copies(
            "NAME_CLASSES",
            quote!(NameClass),
            &tables.name_classes,
            name_class,
        ),
        copies("ELEMENTS", quote!(Element), &tables.elements, element),
        copies("DATATYPES", quote!(Datatype), &tables.datatypes, datatype),
    ];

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

/// A static array with items of the type `ty`.
fn array(
    name: &str,
    ty: TokenStream,
    items: impl ExactSizeIterator<Item = TokenStream>,
) -> TokenStream {
    let name = ident(name);
    let count = Literal::usize_unsuffixed(items.len());
    quote!(static #name: [#ty; #count] = [#(#items),*];)
}

/// A static array with a copy of `items`, each of which `write` turns into an expression.
fn copies<T: Copy>(
    name: &str,
    ty: TokenStream,
    items: &[T],
    write: fn(T) -> TokenStream,
) -> TokenStream {
    array(name, ty, items.iter().copied().map(write))
}

fn string(text: &str) -> TokenStream {
    quote!(Cow::Borrowed(#text))
}

fn id(id: u32) -> TokenStream {
    let literal = Literal::u32_unsuffixed(id);
    quote!(#literal)
}

fn call<const N: usize>(name: &str, arguments: [TokenStream; N]) -> TokenStream {
    let name = ident(name);
    quote!(#name(#(#arguments),*))
}

fn optional(value: Option<u32>) -> TokenStream {
    match value {
        Some(value) => call("Some", [id(value)]),
        None => quote!(None),
    }
}

fn element(Element(class, content): Element) -> TokenStream {
    call("Element", [id(class), id(content)])
}

fn datatype(Datatype(library, name, parameters): Datatype) -> TokenStream {
    call("Datatype", [id(library), id(name), run(parameters)])
}

fn run(Run(start, length): Run) -> TokenStream {
    call("Run", [id(start), id(length)])
}

fn pattern(pattern: Pattern) -> TokenStream {
    let variant = match pattern {
        Pattern::NotAllowed => quote!(NotAllowed),
        Pattern::Empty => quote!(Empty),
        Pattern::Text => quote!(Text),
        Pattern::Choice(operands) => call("Choice", [run(operands)]),
        Pattern::Group(operands) => call("Group", [run(operands)]),
        Pattern::Interleave(operands) => call("Interleave", [run(operands)]),
        Pattern::OneOrMore(inner) => call("OneOrMore", [id(inner)]),
        Pattern::List(inner) => call("List", [id(inner)]),
        Pattern::Data(datatype, except) => call("Data", [id(datatype), optional(except)]),
        Pattern::Value(datatype, value) => call("Value", [id(datatype), id(value)]),
        Pattern::Attribute(class, value) => call("Attribute", [id(class), id(value)]),
        Pattern::Element(element) => call("Element", [id(element)]),
    };
    quote!(Pattern::#variant)
}

fn name_class(class: NameClass) -> TokenStream {
    let variant = match class {
        NameClass::Name(namespace, local) => call("Name", [id(namespace), id(local)]),
        NameClass::NsName(namespace, except) => call("NsName", [id(namespace), optional(except)]),
        NameClass::AnyName(except) => call("AnyName", [optional(except)]),
        NameClass::Choice(operands) => call("Choice", [run(operands)]),
    };
    quote!(NameClass::#variant)
}
