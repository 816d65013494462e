//! Turns tokens into source files.
//!
//! Items are printed one at a time, so that memory holds the text of a crate but never its whole
//! syntax tree.

use std::fmt::{Display, Write};

use odd_runtime::{Diagnostic, Span};
use proc_macro2::TokenStream;
use quote::quote;

use super::markdown::Doc;
use super::names::ident;
use super::spacing::push_spaced;
use crate::output::Folder;

/// The items of a module, as printed so far.
#[derive(Default)]
pub(super) struct Source {
    text: String,
    /// Why some tokens were no Rust.
    error: Option<syn::Error>,
}

impl Source {
    /// Adds items, after a blank line.
    pub(super) fn items(&mut self, items: TokenStream) {
        self.documented(&Doc::default(), items);
    }

    /// As [`Self::items`], with a doc comment for the first.
    ///
    /// A long comment is much quicker to print as it is than as one attribute for each line.
    pub(super) fn documented(&mut self, doc: &Doc, items: TokenStream) {
        match syn::parse2(items) {
            Ok(file) => {
                self.text.push('\n');
                doc.write_comment(&mut self.text);
                push_spaced(&mut self.text, &prettyplease::unparse(&file));
            }
            Err(error) => self.error = Some(error),
        }
    }

    /// Adds an item whose last braces hold a list, with each of `entries` on a line of its own.
    ///
    /// prettyplease would fill the lines. One new entry would then move all that follow it, and
    /// two branches that each add one could not be merged.
    pub(super) fn list(&mut self, item: TokenStream, entries: impl IntoIterator<Item: Display>) {
        self.items(item);
        self.in_last_braces(|text| {
            for entry in entries {
                writeln!(text, "    {entry},").expect("a string takes any text");
            }
        });
    }

    /// Adds a line that is no entry to the end of the last [`Self::list`].
    pub(super) fn end_list_with(&mut self, line: TokenStream) {
        self.in_last_braces(|text| text.push_str(&format!("    {line}\n")));
    }

    /// Adds a module with its body.
    fn module(&mut self, head: TokenStream, body: Self) -> Result<(), Diagnostic> {
        let body = body.into_text()?;
        self.items(quote!(#head {}));
        self.in_last_braces(|text| text.push_str(&body));
        Ok(())
    }

    /// Lets `write` add lines before the last closing brace.
    fn in_last_braces(&mut self, write: impl FnOnce(&mut String)) {
        let brace = self.text.rfind('}').unwrap_or(self.text.len());
        let end = self.text.split_off(brace);

        if !self.text.ends_with('\n') {
            self.text.push('\n');
        }
        write(&mut self.text);
        self.text.push_str(&end);
    }

    fn into_text(self) -> Result<String, Diagnostic> {
        let Some(error) = self.error else {
            return Ok(self.text);
        };
        let message = format!("the generated Rust is ill-formed: {error}");
        Err(Diagnostic::error("internal", Span::default(), message))
    }

    fn into_file(self, header: &str) -> Result<String, Diagnostic> {
        let mut text = self.into_text()?;
        text.insert_str(0, &format!("// {header}\n"));
        Ok(text)
    }
}

pub(super) struct Module {
    name: &'static str,
    /// `None` for a private one.
    doc: Option<Doc>,
    items: Source,
}

impl Module {
    pub(super) fn private(name: &'static str, items: Source) -> Self {
        Self {
            name,
            doc: None,
            items,
        }
    }

    pub(super) fn public(name: &'static str, doc: &str, items: Source) -> Self {
        Self {
            name,
            doc: Some(Doc::of(doc)),
            items,
        }
    }

    /// All of its declaration but the body.
    fn head(&self) -> TokenStream {
        let name = ident(self.name);
        let doc = &self.doc;
        let visibility = doc.is_some().then(|| quote!(pub));

        // These lints judge names and numbers of arguments, which the schema chooses.
        let lints = match self.name {
            "elements" | "attributes" => quote! {
                #[allow(
                    clippy::disallowed_names, clippy::len_without_is_empty,
                    clippy::new_ret_no_self, clippy::self_named_constructors,
                    clippy::should_implement_trait, clippy::too_many_arguments,
                    clippy::wrong_self_convention, clippy::upper_case_acronyms,
                    clippy::misnamed_getters, clippy::new_without_default
                )]
            },
            "kinds" | "values" | "models" | "choices" => quote! {
                #[allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]
            },
            "tables" => quote!(#[allow(non_upper_case_globals)]),
            _ => TokenStream::new(),
        };

        quote!(#doc #lints #visibility mod #name)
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
    let mut library = Source::default();

    // What the schema deprecates is a warning for the crate's users, not for its own code.
    library.items(quote! {
        #doc
        #![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]
        #![allow(deprecated)]
        #(#heads;)*
        #top
    });

    let rustfmt = format!("# {header}\n\ndisable_all_formatting = true\n");
    folder.insert("rustfmt.toml", rustfmt);
    folder.insert("src/lib.rs", library.into_file(header)?);
    for Module { name, items, .. } in modules {
        folder.insert(format!("src/{name}.rs"), items.into_file(header)?);
    }
    Ok(())
}

/// Writes all modules inline, for `include!`.
pub(super) fn one_file(
    header: &str,
    top: TokenStream,
    modules: Vec<Module>,
) -> Result<String, Diagnostic> {
    let mut items = Source::default();
    for module in modules {
        items.module(module.head(), module.items)?;
    }
    items.items(top);

    // In a private module, or in a program, rustc would warn of all that goes unused, and clippy
    // of what it spares a public API. An included file can allow lints only on its own items.
    let head = quote! {
        #[allow(deprecated, unused, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]
        mod oddc_generated
    };
    let mut file = Source::default();
    file.module(head, items)?;
    file.items(quote! {
        #[allow(unused_imports, unreachable_pub)]
        pub use self::oddc_generated::*;
    });
    file.into_file(header)
}
