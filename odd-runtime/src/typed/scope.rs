//! The namespaces in scope during a walk through a tree.
//!
//! A tree that was built by hand need not declare the namespaces of its names, so the scope adds
//! the declarations that are missing. Checking and writing both use it, so a prefix in a value
//! means the same to both.

use std::sync::Arc;

use super::doctype::declared_on;
use super::element::Declaration;
use super::name::qualified_parts;
use super::{Attribute, Element, Name};
use crate::datatype::Context;
use crate::xml::{DeclaredAttributes, XML_NAMESPACE};

#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Outermost first.
    bindings: Vec<Declaration>,
    /// For each open element, where its own bindings start.
    starts: Vec<usize>,
    /// The DTD under which the tree is written.
    pub(super) dtd: Option<Arc<DeclaredAttributes>>,
}

impl Scope {
    /// Binds what `element` declares, and what its name and its attributes' names need.
    pub(super) fn enter(&mut self, element: &Element) {
        self.starts.push(self.bindings.len());

        for Declaration { prefix, namespace } in element.declarations() {
            self.bind(prefix, namespace);
        }
        self.bind(element.name.prefix(), element.name.namespace());

        for Attribute { name, .. } in element.attributes() {
            if self.prefix_of_attribute(name).is_none() {
                let prefix = self.unbound_prefix(name.prefix());
                self.bind(&prefix, name.namespace());
            }
        }

        if let Some(dtd) = self.dtd.clone() {
            self.override_defaults(element, &dtd);
        }
    }

    /// A default for `xmlns` in the DTD would change the meaning of names, unless the tag has its
    /// own declaration. So it gets one wherever the two differ.
    fn override_defaults(&mut self, element: &Element, dtd: &DeclaredAttributes) {
        let start = self.starts.last().copied().unwrap_or(0);

        for declared in declared_on(dtd, element) {
            let (Some(prefix), Some(default)) = (declared.bound_prefix(), &declared.default) else {
                continue;
            };
            let is_on_tag = self.bindings[start..]
                .iter()
                .any(|own| own.prefix == prefix);
            let namespace = self.namespace(prefix);

            if !is_on_tag && namespace != Some(default) {
                let declaration = Declaration::new(prefix, namespace.unwrap_or(default));
                self.bindings.push(declaration);
            }
        }
    }

    /// Drops the bindings of the element that was entered last.
    pub(super) fn leave(&mut self) {
        let start = self.starts.pop().unwrap_or(0);
        self.bindings.truncate(start);
    }

    fn bind(&mut self, prefix: &str, namespace: &str) {
        if self.namespace(prefix) != Some(namespace) {
            self.bindings.push(Declaration::new(prefix, namespace));
        }
    }

    /// `preferred` if it is not bound, else the first of `ns1`, `ns2` and so on that is not.
    fn unbound_prefix(&self, preferred: &str) -> String {
        let mut prefix = preferred.to_owned();
        let mut number = 0;

        while self.namespace(&prefix).is_some() {
            number += 1;
            prefix = format!("ns{number}");
        }
        prefix
    }

    /// Calls `write` with the name and value of each namespace declaration and attribute of
    /// `element`, which was entered last. The name comes as [`qualified_parts`].
    pub(super) fn for_each_attribute(
        &self,
        element: &Element,
        mut write: impl FnMut([&str; 3], &str),
    ) {
        let start = self.starts.last().copied().unwrap_or(0);
        for Declaration { prefix, namespace } in &self.bindings[start..] {
            let colon = if prefix.is_empty() { "" } else { ":" };
            write(["xmlns", colon, prefix], namespace);
        }

        for Attribute { name, value } in element.attributes() {
            let prefix = self.prefix_of_attribute(name).unwrap_or_default();
            write(qualified_parts(prefix, name.local()), value);
        }
    }

    /// The innermost binding of each prefix.
    pub(super) fn visible(&self) -> impl Iterator<Item = &Declaration> {
        let bindings = &self.bindings;
        bindings.iter().enumerate().filter_map(|(index, outer)| {
            let mut inner_bindings = bindings[index + 1..].iter();
            let is_shadowed = inner_bindings.any(|inner| inner.prefix == outer.prefix);
            (!is_shadowed).then_some(outer)
        })
    }

    /// The attribute's own prefix if that is bound to its namespace, else any that is.
    pub(super) fn prefix_of_attribute<'a>(&'a self, name: &'a Name) -> Option<&'a str> {
        if name.namespace().is_empty() {
            return Some("");
        }

        // The default namespace does not apply to attributes, so the empty prefix is of no use.
        let fits =
            |prefix: &&str| !prefix.is_empty() && self.namespace(prefix) == Some(name.namespace());
        let bound = self.bindings.iter().map(|binding| binding.prefix.as_str());
        std::iter::once(name.prefix()).chain(bound).find(fits)
    }
}

impl Context for Scope {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        let mut bindings = self.bindings.iter();
        match bindings.rfind(|binding| binding.prefix == prefix) {
            Some(binding) => Some(&binding.namespace),
            None if prefix.is_empty() => Some(""),
            None => (prefix == "xml").then_some(XML_NAMESPACE),
        }
    }

    /// A tree does not know its DTD, so any entity may be declared there.
    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}
