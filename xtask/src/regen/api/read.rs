//! Reads the public items of a generated crate from its source.
//!
//! A builder's setters count as methods of the element or class that they are for.

use std::collections::BTreeSet;

use anyhow::Result;
use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::{
    Attribute, FnArg, ImplItem, Item, ItemEnum, ItemImpl, ItemTrait, Macro, ReturnType, Signature,
    TraitItem, TypeParamBound, Visibility,
};

use super::{Api, Markers};

impl Api {
    /// Adds what the file of one module declares.
    pub(in crate::regen) fn read(&mut self, module: &str, source: &str) -> Result<()> {
        // The grammar has nothing public.
        if module == "tables" {
            return Ok(());
        }

        for item in syn::parse_file(source)?.items {
            match item {
                Item::Struct(item) => {
                    self.types.insert(item.ident.to_string());
                }
                Item::Fn(item) if is_public(&item.vis) => self.add_method("crate", &item.sig),
                Item::Enum(item) if is_public(&item.vis) => self.add_enum(module, &item),
                Item::Trait(item) => self.add_trait(module, &item),
                Item::Impl(item) => self.add_impl(&item),
                Item::Macro(item) => self.add_macro(&item.mac),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_method(&mut self, owner: &str, signature: &Signature) {
        let methods = self.methods.entry(owner.to_owned()).or_default();
        methods.insert(signature.ident.to_string(), describe(signature));
    }

    fn implement(&mut self, path: &str, trait_path: String) {
        let traits = self.traits.entry(path.to_owned()).or_default();
        traits.insert(trait_path);
    }

    fn add_enum(&mut self, module: &str, item: &ItemEnum) {
        let path = format!("{module}::{}", item.ident);
        let variants = item
            .variants
            .iter()
            .map(|variant| variant.ident.to_string());
        self.variants.insert(path.clone(), variants.collect());

        let derives_copy = |attribute: &Attribute| {
            attribute.path().is_ident("derive") && text(attribute).contains("Copy")
        };
        if item.attrs.iter().any(derives_copy) {
            self.implement(&path, "Copy".to_owned());
        }
        self.types.insert(path);
    }

    fn add_trait(&mut self, module: &str, item: &ItemTrait) {
        let name = item.ident.to_string();
        let path = format!(
            "{module}::{}",
            name.strip_suffix("Builder").unwrap_or(&name)
        );

        for member in &item.items {
            if let TraitItem::Fn(method) = member {
                self.add_method(&path, &method.sig);
            }
        }
        for bound in &item.supertraits {
            // The other bounds are the runtime's.
            if let TypeParamBound::Trait(bound) = bound
                && let Some(class) = bound.path.get_ident()
                && class != "Sized"
            {
                self.implement(&path, format!("{module}::{class}"));
            }
        }
        self.types.insert(path);
    }

    fn add_impl(&mut self, item: &ItemImpl) {
        let own_type = text(&item.self_ty);
        let Some((trait_path, ..)) = &item.trait_ else {
            let built = own_type.strip_prefix("Builder<");
            let owner = built.map_or(&*own_type, |name| name.trim_end_matches('>'));
            for member in &item.items {
                if let ImplItem::Fn(method) = member {
                    self.add_method(owner, &method.sig);
                }
            }
            return;
        };

        let trait_path = text(trait_path);
        if let Some(content) = trait_path.strip_prefix("rt::Fits<content::") {
            // A wildcard: an element that has no type of its own fits that content.
            let content = content.trim_end_matches('>').to_owned();
            self.fits.entry(content).or_default().insert(ANY.to_owned());
        } else {
            self.implement(&own_type, trait_path);
        }
    }

    /// The macros are those of `odd_runtime::typed::support`, and their names say all that matters.
    fn add_macro(&mut self, call: &Macro) {
        let mut words = Vec::new();
        for token in call.tokens.clone() {
            if let TokenTree::Ident(word) = token {
                words.push(word.to_string());
            }
        }

        let name = text(&call.path);
        match (name.trim_start_matches("rt::"), &words[..]) {
            ("element", [element, _, content, _, place]) => {
                self.add_markers(element, content, place);
            }
            ("builder", []) => self.add_markers(ANY, ANY, ANY),
            ("fits", [content, places @ ..]) => {
                let fitting = self.fits.entry(content.clone()).or_default();
                fitting.extend(places.iter().cloned());
            }
            ("implement", [class, members @ ..]) => {
                for member in members {
                    self.implement(member, format!("attributes::{class}"));
                }
            }
            ("model_class", [name, _, _, members @ ..]) => {
                let path = format!("models::{name}");
                let variants = members.iter().cloned().collect();
                self.variants.insert(path.clone(), variants);
                self.types.insert(path);
            }
            ("odd_runtime::typed::support::choice", [name, members @ ..]) => {
                let path = format!("choices::{name}");
                // A variant for a model class is followed by `as` and the enum of that class.
                let mut variants = BTreeSet::new();
                let mut words = members.iter();
                while let Some(word) = words.next() {
                    if word == "as" {
                        words.next();
                    } else {
                        variants.insert(word.clone());
                    }
                }
                self.variants.insert(path.clone(), variants);
                self.types.insert(path);
            }
            ("child_getters", [name, _, _, getters @ ..]) => {
                let path = format!("children::{name}");
                let getters = getters.iter().map(|name| (name.clone(), String::new()));
                self.methods.insert(path.clone(), getters.collect());
                self.types.insert(path);
            }
            _ => {}
        }
    }

    fn add_markers(&mut self, element: &str, content: &str, place: &str) {
        let markers = Markers {
            content: content.to_owned(),
            place: place.to_owned(),
        };
        self.markers.insert(element.to_owned(), markers);
    }
}

/// The type of the elements that match a wildcard.
const ANY: &str = "AnyElement";

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// A signature as callers see it. The names of a builder's parameters count, since two of one type
/// could change places.
fn describe(signature: &Signature) -> String {
    let mut parameters = Vec::new();
    for input in &signature.inputs {
        if let FnArg::Typed(input) = input {
            parameters.push(format!("{}: {}", text(&input.pat), text(&input.ty)));
        }
    }

    let parameters = parameters.join(", ");
    match &signature.output {
        ReturnType::Default => format!("fn({parameters})"),
        ReturnType::Type(_, output) => format!("fn({parameters}) -> {}", text(output)),
    }
}

/// Tokens with the spaces that a person would write, however their lines were broken.
fn text(tokens: &impl ToTokens) -> String {
    const SPACING: [(&str, &str); 9] = [
        (" :: ", "::"),
        (" < ", "<"),
        (" , >", ">"),
        (" >", ">"),
        (" ,", ","),
        (" : ", ": "),
        ("& ", "&"),
        (",>", ">"),
        ("super::", ""),
    ];

    let mut text = tokens.to_token_stream().to_string();
    for (printed, written) in SPACING {
        text = text.replace(printed, written);
    }
    text
}
