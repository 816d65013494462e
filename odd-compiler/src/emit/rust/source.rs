//! Turns tokens into source files.

use odd_runtime::{Diagnostic, Span};
use proc_macro2::TokenStream;
use quote::quote;

use super::markdown::Doc;
use super::names::ident;
use crate::output::Folder;

pub(super) struct Module {
    name: &'static str,
    /// `None` for a private one.
    doc: Option<Doc>,
    items: TokenStream,
}

impl Module {
    pub(super) fn private(name: &'static str, items: TokenStream) -> Self {
        Self {
            name,
            doc: None,
            items,
        }
    }

    pub(super) fn public(name: &'static str, doc: &str, items: TokenStream) -> Self {
        Self {
            name,
            doc: Some(Doc::of(doc)),
            items,
        }
    }

    /// All of its declaration but the body.
    fn head(&self) -> TokenStream {
        let name = ident(self.name);
        let doc_and_visibility = self.doc.as_ref().map(|doc| quote!(#doc pub));

        // These lints judge names and numbers of arguments, which the schema chooses.
        let lints = match self.name {
            "elements" | "attributes" => quote! {
                #[allow(
                    clippy::disallowed_names, clippy::len_without_is_empty,
                    clippy::new_ret_no_self, clippy::self_named_constructors,
                    clippy::should_implement_trait, clippy::too_many_arguments,
                    clippy::wrong_self_convention, clippy::upper_case_acronyms,
                    clippy::misnamed_getters
                )]
            },
            "kinds" | "values" | "models" => quote! {
                #[allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]
            },
            _ => TokenStream::new(),
        };

        quote!(#lints #doc_and_visibility mod #name)
    }
}

/// Writes `src/`, and keeps `cargo fmt` from making it stale.
pub(super) fn write_files(
    folder: &mut Folder,
    header: &str,
    doc: &Doc,
    top: TokenStream,
    modules: Vec<Module>,
) -> Result<(), Diagnostic> {
    let doc = doc.inner();
    let heads = modules.iter().map(Module::head);
    let library = quote! {
        #doc
        #![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]
        #(#heads;)*
        #top
    };

    let rustfmt = format!("# {header}\n\ndisable_all_formatting = true\n");
    folder.insert("rustfmt.toml", rustfmt);
    folder.insert("src/lib.rs", print(header, library)?);
    for Module { name, items, .. } in modules {
        folder.insert(format!("src/{name}.rs"), print(header, items)?);
    }
    Ok(())
}

/// Writes all modules inline, for `include!`.
pub(super) fn one_file(
    header: &str,
    top: TokenStream,
    modules: Vec<Module>,
) -> Result<String, Diagnostic> {
    let heads = modules.iter().map(Module::head);
    let bodies = modules.iter().map(|module| &module.items);
    print(header, quote!(#(#heads { #bodies })* #top))
}

fn print(header: &str, tokens: TokenStream) -> Result<String, Diagnostic> {
    let file = syn::parse2(tokens).map_err(|error| {
        let message = format!("the generated Rust is ill-formed: {error}");
        Diagnostic::error("internal", Span::default(), message)
    })?;
    Ok(format!("// {header}\n\n{}", prettyplease::unparse(&file)))
}
