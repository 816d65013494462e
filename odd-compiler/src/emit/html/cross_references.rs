//! What contains what, and what uses what, in terms of specs.

use std::collections::{BTreeMap, BTreeSet};

use odd_runtime::tables::ElementId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::spec_tables::{ElementSource, SpecTables};
use super::text::prefixed_name;
use crate::analyses::content::ContentModels;
use crate::forms::specs::{Index, Spec};

pub(super) struct CrossReferences<'a> {
    sources: &'a SpecTables<'a>,
    content: ContentModels<'a>,
    /// The specs whose content models or datatypes name each spec, by its ident.
    users: FxHashMap<&'a str, Vec<&'a Spec>>,
}

/// What an element may contain.
#[derive(Default)]
pub(super) struct Children<'a> {
    pub(super) elements: Vec<&'a Spec>,
    /// The names of elements that have no spec.
    pub(super) foreign: BTreeSet<&'a str>,
    pub(super) has_wildcard: bool,
    pub(super) has_text: bool,
}

impl<'a> CrossReferences<'a> {
    pub(super) fn new(index: &'a Index<'a>, sources: &'a SpecTables<'a>) -> Self {
        let mut users: FxHashMap<&str, Vec<_>> = FxHashMap::default();

        for spec in index.specs.specs.values() {
            let defs = spec.attributes.defs();
            let datatypes = defs.filter_map(|def| Some(&def.datatype.as_ref()?.content));
            for content in spec.content.iter().chain(datatypes) {
                for (reference, _) in content.references() {
                    if let Some(used) = index.target(reference) {
                        users.entry(&used.ident).or_default().push(spec);
                    }
                }
            }
        }

        Self {
            sources,
            content: ContentModels::new(&sources.tables),
            users,
        }
    }

    /// `None` for a spec that is no element.
    fn element(&self, spec: &Spec) -> Option<ElementId> {
        self.sources.by_ident.get(&*spec.ident).copied()
    }

    pub(super) fn users(&self, spec: &Spec) -> Vec<&'a Spec> {
        self.users.get(&*spec.ident).cloned().unwrap_or_default()
    }

    pub(super) fn parents(&self, spec: &Spec) -> Vec<&'a Spec> {
        let Some(element) = self.element(spec) else {
            return Vec::new();
        };

        let spec_of = |&parent: &ElementId| match self.sources.elements[parent as usize] {
            ElementSource::Spec(spec) => Some(spec),
            ElementSource::Inline(_) => None,
        };
        let parents = self.content.parents(element);
        parents.iter().filter_map(spec_of).collect()
    }

    /// `None` for a spec that is no element.
    pub(super) fn children(&self, spec: &Spec) -> Option<Children<'a>> {
        let allowed = self.content.allowed(self.element(spec)?);
        let mut children = Children {
            has_text: allowed.has_text,
            ..Children::default()
        };

        for &child in &allowed.children {
            match self.sources.elements[child as usize] {
                ElementSource::Spec(spec) => children.elements.push(spec),
                ElementSource::Inline(class) => match class.as_name() {
                    Some(name) => {
                        children.foreign.insert(&name.local);
                    }
                    None => children.has_wildcard = true,
                },
            }
        }

        Some(children)
    }

    /// The attributes of an element by name, each with the macro or class that it comes through.
    pub(super) fn attributes(&self, spec: &Spec) -> BTreeMap<String, Option<&'a Spec>> {
        let mut attributes = BTreeMap::new();
        let Some(element) = self.element(spec) else {
            return attributes;
        };

        // An imported declaration is in the tables once for each spec that refers to it.
        let mut seen = FxHashSet::default();
        for pattern in &self.content.allowed(element).attributes {
            let source = self.sources.attributes[pattern];
            if seen.insert(std::ptr::from_ref(source.name)) {
                attributes.insert(prefixed_name(source.name), source.through);
            }
        }
        attributes
    }
}
