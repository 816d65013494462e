//! The top of a generated crate: its functions, its re-exports and its prelude.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;

use super::api::Api;
use super::traits::{builder_trait, child_trait, model_enum};

/// What every crate has. `api` is `None` in one without types.
pub(super) fn validator(api: Option<&Api<'_>>) -> TokenStream {
    let kinds = if api.is_some() {
        quote!(&kinds::KINDS)
    } else {
        quote!(&[])
    };
    let wildcard = api
        .is_some_and(|api| api.start.has_any_child)
        .then(|| quote!(.wildcard()));
    quote! {
        /// What all generated crates share: the untyped tree, values, streams and diagnostics.
        pub mod runtime {
            #[doc(no_inline)]
            pub use odd_runtime::typed::*;
            #[doc(no_inline)]
            pub use odd_runtime::{Diagnostic, Diagnostics, Limits, Resolver, Schema, Severity, Span, resolve};
        }
        pub use odd_runtime::typed::{Error, Input};

        static VOCABULARY: runtime::support::Vocabulary = runtime::support::Vocabulary::new(&tables::SCHEMA, #kinds) #wildcard;

        /// Checks a document against the grammar as it is read, and reports every fault with its place.
        pub fn validate<'a>(input: impl Into<Input<'a>>) -> Result<(), Error> {
            runtime::support::validate(&VOCABULARY, input.into())
        }

        /// The grammar, for use with `odd_runtime`'s own reader and validator.
        pub fn schema() -> &'static runtime::Schema {
            &tables::SCHEMA
        }
    }
}

/// `validate_with_rules`. `schematron` is an expression for the text of the rules, if there are any.
pub(super) fn rules(schematron: Option<TokenStream>) -> TokenStream {
    let check = match schematron {
        Some(text) => quote! {
            static RULES: std::sync::LazyLock<Result<odd_schematron::Rules, runtime::Diagnostics>> =
                std::sync::LazyLock::new(|| odd_schematron::Rules::parse_lenient(#text));
            let rules = RULES.as_ref().map_err(Clone::clone)?;
            runtime::support::validate_with_rules(&VOCABULARY, input.into(), &|tree, files| rules.check(tree, files))
        },
        None => quote!(validate(input).map(|()| runtime::Diagnostics::default())),
    };
    quote! {
        /// Checks a document against the grammar and the Schematron rules, in one parse. It holds the
        /// document in memory. If no finding is an error, it returns the warnings.
        pub fn validate_with_rules<'a>(input: impl Into<Input<'a>>) -> Result<runtime::Diagnostics, Error> { #check }
    }
}

/// The functions of a crate with types.
pub(super) fn typed(api: &Api<'_>) -> TokenStream {
    let root = match api.start.children.first() {
        Some(&only) if api.start.children.len() == 1 && !api.start.has_any_child => {
            let name = &api.elements[only].ident;
            quote!(#name)
        }
        _ => quote!(AnyElement),
    };
    quote! {
        pub use self::elements::*;
        pub use self::visitor::Visitor;
        pub use odd_runtime::typed::{AnyElement, Document, Flow, Id, LanguageTag, Typed};

        /// Reads and validates a whole document. [`Document::parse`] asks for one type of root.
        pub fn parse<'a>(input: impl Into<Input<'a>>) -> Result<Document<#root>, Error> {
            runtime::support::parse(&VOCABULARY, input.into())
        }

        /// Reads the elements of one type, one at a time, and validates the document on the way.
        pub fn stream<'a, Z: Typed>(input: impl Into<Input<'a>>) -> runtime::Stream<'a, Z> {
            runtime::support::stream(input.into())
        }

        /// Writes a document piece by piece, and validates it on the way.
        pub fn writer<Z: std::io::Write>(output: Z) -> runtime::Writer<Z> {
            runtime::support::writer(&VOCABULARY, output)
        }

        /// Copies a document of any size, and puts what `change` returns in the place of each element
        /// of one type: `None` drops it. Both the input and the output are validated.
        pub fn rewrite<'a, Z: Typed, I: IntoIterator<Item = Z>>(
            input: impl Into<Input<'a>>,
            output: impl std::io::Write,
            change: impl FnMut(Z) -> Result<I, Error>,
        ) -> Result<(), Error> {
            runtime::support::rewrite(input.into(), output, change)
        }
    }
}

/// Where two modules have an item of one name, the prelude has that of the first.
pub(super) fn prelude(api: &Api<'_>) -> TokenStream {
    let mut taken: FxHashSet<Ident> = api
        .elements
        .iter()
        .map(|element| element.ident.clone())
        .collect();
    let mut export =
        |module: TokenStream, names: Vec<Ident>, unnamed: Vec<Ident>, are_traits: bool| {
            let (names, hidden): (Vec<_>, Vec<_>) = names
                .into_iter()
                .partition(|name| taken.insert(name.clone()));
            let unnamed: Vec<_> = unnamed
                .into_iter()
                .chain(hidden.into_iter().filter(|_| are_traits))
                .collect();
            let names = (!names.is_empty())
                .then(|| quote!(#[doc(no_inline)] pub use super::#module::{#(#names),*};));
            let unnamed = (!unnamed.is_empty())
                .then(|| quote!(#[doc(no_inline)] pub use super::#module::{#(#unnamed as _),*};));
            quote!(#names #unnamed)
        };
    let classes = api.attribute_classes.iter();
    let models = api
        .model_classes
        .iter()
        .flat_map(|(name, _)| [name.clone(), model_enum(name)]);
    let children = api
        .elements
        .iter()
        .filter(|child| !child.parents.is_empty())
        .map(child_trait);
    let exports = [
        export(
            quote!(attributes),
            classes.clone().map(|it| it.ident.clone()).collect(),
            classes.filter_map(builder_trait).collect(),
            true,
        ),
        export(quote!(models), models.collect(), Vec::new(), false),
        export(
            quote!(values),
            api.enums.iter().map(|it| it.ident.clone()).collect(),
            Vec::new(),
            false,
        ),
        export(quote!(children), Vec::new(), children.collect(), true),
    ];
    quote! {
        #[doc(no_inline)]
        pub use super::elements::*;
        #[doc(no_inline)]
        pub use super::{AnyElement, Document, Flow, Id, Input, LanguageTag, Typed, Visitor};
        #(#exports)*
    }
}
