//! What a DTD does to attributes, in a form that outlives the reader. A writer needs it to know
//! what its output will mean when it is read back.

use rustc_hash::FxHashMap;

use super::Dtd;
use crate::xml::names::{Names, SpellingId};

/// The attributes that a DTD adds or normalizes, by the name of their element as it is written.
pub(crate) struct DeclaredAttributes(FxHashMap<Box<str>, Vec<DeclaredAttribute>>);

/// An attribute that has a default, or whose value is normalized, or both.
pub(crate) struct DeclaredAttribute {
    /// Its name as it is written. It may be `xmlns` or start with `xmlns:`.
    name: Box<str>,
    /// Whether the spaces in its value are collapsed (XML 3.3.3).
    pub(crate) is_tokenized: bool,
    pub(crate) default: Option<String>,
}

impl DeclaredAttributes {
    /// `None` if the DTD changes no attribute.
    pub(in crate::xml) fn of(dtd: &Dtd, names: &Names) -> Option<Self> {
        let written = |id: SpellingId| names.spelling(id).text.clone();
        let mut by_element = FxHashMap::default();

        for (element, list) in (0..).zip(&dtd.attributes) {
            let Some(list) = list else {
                continue;
            };

            let defaults: FxHashMap<_, _> = list.defaults.iter().cloned().collect();
            let mut attributes = Vec::new();
            for (&name, declared) in &list.types {
                let default = defaults.get(&name).cloned();
                if declared.is_tokenized || default.is_some() {
                    attributes.push(DeclaredAttribute {
                        name: written(name),
                        is_tokenized: declared.is_tokenized,
                        default,
                    });
                }
            }

            if !attributes.is_empty() {
                attributes.sort_by(|a, b| a.name.cmp(&b.name));
                by_element.insert(written(element), attributes);
            }
        }

        (!by_element.is_empty()).then_some(Self(by_element))
    }

    /// Those of the element whose name is written as `element`.
    pub(crate) fn on(&self, element: &str) -> &[DeclaredAttribute] {
        self.0.get(element).map_or(&[], Vec::as_slice)
    }
}

impl DeclaredAttribute {
    /// The prefix of its name; empty for none.
    pub(crate) fn prefix(&self) -> &str {
        self.name.split_once(':').map_or("", |(prefix, _)| prefix)
    }

    pub(crate) fn local(&self) -> &str {
        self.name
            .split_once(':')
            .map_or(&self.name, |(_, local)| local)
    }

    /// The prefix that it binds, if it is a namespace declaration.
    pub(crate) fn bound_prefix(&self) -> Option<&str> {
        match &*self.name {
            "xmlns" => Some(""),
            name => name.strip_prefix("xmlns:"),
        }
    }
}
