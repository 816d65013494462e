//! The top of a generated crate: its functions, its re-exports and its prelude.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rustc_hash::FxHashSet;

use super::api::{Api, ModelClass};
use super::source::Source;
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
            pub use odd_runtime::{
                Diagnostic, Diagnostics, Limits, Resolver, Schema, Severity, Span, resolve
            };
        }
        pub use odd_runtime::typed::{Error, Input};

        static VOCABULARY: runtime::support::Vocabulary =
            runtime::support::Vocabulary::lazy(&tables::SCHEMA, #kinds) #wildcard;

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

/// `validate_with_rules`. `schematron` is an expression for the text of the rules, if any.
pub(super) fn rules(schematron: Option<TokenStream>) -> TokenStream {
    let check = match schematron {
        Some(text) => quote! {
            static RULES: std::sync::LazyLock<Result<odd_schematron::Rules, runtime::Diagnostics>> =
                std::sync::LazyLock::new(|| odd_schematron::Rules::parse_lenient(#text));
            let rules = RULES.as_ref().map_err(Clone::clone)?;
            runtime::support::validate_with_rules(
                &VOCABULARY,
                input.into(),
                &|tree, files| rules.check(tree, files)
            )
        },
        None => quote!(validate(input).map(|()| runtime::Diagnostics::default())),
    };

    quote! {
        /// Checks a document against the grammar and the Schematron rules, in one parse. It holds the
        /// document in memory. If no finding is an error, it returns the warnings.
        pub fn validate_with_rules<'a>(
            input: impl Into<Input<'a>>
        ) -> Result<runtime::Diagnostics, Error> {
            #check
        }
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
        #[allow(deprecated)]
        pub fn parse<'a>(input: impl Into<Input<'a>>) -> Result<Document<#root>, Error> {
            runtime::support::parse(&VOCABULARY, input.into())
        }

        /// As [`parse`], for a string.
        #[inline]
        #[allow(deprecated)]
        pub fn parse_str(xml: &str) -> Result<Document<#root>, Error> {
            parse(Input::text(xml))
        }

        /// As [`parse`], but gives a document that is not valid too, whole, with its faults.
        #[allow(deprecated)]
        pub fn parse_lenient<'a>(
            input: impl Into<Input<'a>>
        ) -> Result<(Document<#root>, runtime::Diagnostics), Error> {
            runtime::support::parse_lenient(&VOCABULARY, input.into())
        }

        /// Reads the elements of one type, one at a time, and validates the document on the way.
        pub fn stream<'a, Z: Typed>(input: impl Into<Input<'a>>) -> runtime::Stream<'a, Z> {
            runtime::support::stream(input.into())
        }

        /// As [`stream`], but gives each element with its faults, whether it is valid or not.
        pub fn stream_lenient<'a, Z: Typed>(
            input: impl Into<Input<'a>>
        ) -> runtime::LenientStream<'a, Z> {
            stream(input).lenient()
        }

        /// As [`stream`], but the stream is `Send`, as rayon's `par_bridge` requires.
        pub fn stream_send<'a, Z: Typed>(
            input: impl Into<runtime::SendInput<'a>>
        ) -> runtime::SendStream<'a, Z> {
            runtime::support::stream_send(input.into())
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

        /// As [`rewrite`], but reads and writes a document that is not valid too. `change` gets each
        /// element with its faults. It returns the faults that are left in the output.
        pub fn rewrite_lenient<'a, Z: Typed, I: IntoIterator<Item = Z>>(
            input: impl Into<Input<'a>>,
            output: impl std::io::Write,
            change: impl FnMut(Z, runtime::Diagnostics) -> Result<I, Error>,
        ) -> Result<runtime::Diagnostics, Error> {
            runtime::support::rewrite_lenient(input.into(), output, change)
        }
    }
}

/// Where two modules have an item of one name, the prelude has that of the first.
pub(super) fn prelude(api: &Api<'_>) -> Source {
    let elements = api.elements.iter();
    let mut taken: FxHashSet<Ident> = elements.map(|element| element.ident.clone()).collect();

    // The methods of a trait can be called without its name, so each is imported as `_` too. That
    // holds where the name is taken, here or by the prelude of another crate.
    let mut classes = Vec::new();
    let mut unnamed: Vec<_> = api
        .attribute_classes
        .iter()
        .filter_map(builder_trait)
        .collect();
    for class in &api.attribute_classes {
        unnamed.push(class.ident.clone());
        if taken.insert(class.ident.clone()) {
            classes.push(class.ident.clone());
        }
    }

    let mut models = Vec::new();
    for ModelClass { ident, .. } in &api.model_classes {
        models.extend([ident.clone(), model_enum(ident)]);
    }
    models.retain(|name| taken.insert(name.clone()));

    let mut values: Vec<_> = api.enums.iter().map(|plan| plan.ident.clone()).collect();
    values.retain(|name| taken.insert(name.clone()));

    let children: Vec<_> = api
        .elements
        .iter()
        .filter(|element| api.nesting.has_parent(element.index))
        .map(child_trait)
        .collect();

    let mut source = Source::default();
    source.items(quote! {
        #[doc(no_inline)]
        pub use super::elements::*;
        #[doc(no_inline)]
        pub use super::{AnyElement, Document, Flow, Id, Input, LanguageTag, Typed, Visitor as _};
    });
    export(&mut source, quote!(attributes), &unnamed, quote!(as _));

    // Beside another prelude these names are ambiguous, and rustc warns of a call if it meets the
    // name of the trait before the `_`. What comes through a glob, it meets last.
    source.items(quote! {
        mod named_traits {
            #[doc(no_inline)]
            pub use super::super::Visitor;
            #(pub use super::super::attributes::#classes;)*
        }
        pub use self::named_traits::*;
    });

    export(&mut source, quote!(models), &models, quote!());
    export(&mut source, quote!(values), &values, quote!());
    export(&mut source, quote!(children), &children, quote!(as _));
    source
}

/// Adds a `pub use` of `names`, each followed by `rename`; nothing if there are none.
fn export(source: &mut Source, module: TokenStream, names: &[Ident], rename: TokenStream) {
    if !names.is_empty() {
        source.list(
            quote!(#[doc(no_inline)] pub use super::#module::{};),
            names.iter().map(|name| quote!(#name #rename)),
        );
    }
}
