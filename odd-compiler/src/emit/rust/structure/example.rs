//! A program that reads a document, for the documentation of its root.

use proc_macro2::TokenStream;
use quote::quote;

use super::plan::ChildMethods;
use crate::analyses::content::Occurs;
use crate::emit::rust::api::{Api, Element};
use crate::emit::rust::names::{ident, unreserved};

/// How many of the root's children an example shows.
const MAX_SHOWN: usize = 3;

impl<'m> Api<'m> {
    /// A whole program; `None` if the name of the crate is not known.
    pub(in crate::emit::rust) fn root_example(&self, root: &Element<'m>) -> Option<String> {
        let krate = ident(&self.crate_name.as_ref()?.replace('-', "_"));
        let name = &root.ident;

        let mut children: Vec<_> = root.structure.children.iter().collect();
        children.sort_by_key(|child| child.occurs != Occurs::Once);
        let statements = children
            .into_iter()
            .filter_map(|child| self.statement(child));
        let statements = statements.take(MAX_SHOWN);

        let program = quote! {
            use #krate::prelude::*;

            fn main() -> Result<(), #krate::Error> {
                let document = Document::<#name>::parse(Input::open("document.xml")?)?;
                let root: &#name = document.root();
                #(#statements)*
                for child in root.elements() {
                    println!("{}: {}", child.tag_name(), child.normalized_text());
                }
                document.save_pretty("copy.xml")
            }
        };
        let text = prettyplease::unparse(&syn::parse2(program).ok()?);
        Some(text.replacen("\nfn main", "\n\nfn main", 1))
    }

    /// Prints what a getter for the child returns.
    fn statement(&self, child: &ChildMethods) -> Option<TokenStream> {
        let getter = match &child.value {
            Some(value) => ident(&value.name),
            None => ident(&unreserved(child.stem.as_ref()?)),
        };
        let label = self.elements[child.element].name.local;

        Some(if child.occurs == Occurs::Repeatedly {
            let format = format!("{label}: {{}} in all");
            quote!(println!(#format, root.#getter().count());)
        } else {
            let format = format!("{label}: {{:?}}");
            quote!(println!(#format, root.#getter());)
        })
    }
}
