//! The namespaces in scope as a tree is gone through, with those added that its names need.
//!
//! Checking and writing both use it, so a prefix in a value means the same to both.

use super::element::Declaration;
use super::{Attribute, Element, Name};
use crate::datatype::Context;
use crate::xml::XML_NAMESPACE;

#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Outermost first.
    bindings: Vec<Declaration>,
    /// Where the bindings of each open element start.
    marks: Vec<usize>,
}

impl Scope {
    pub(super) fn enter(&mut self, element: &Element) {
        self.marks.push(self.bindings.len());
        for (prefix, namespace) in element.declarations() {
            self.bind(prefix, namespace);
        }
        self.bind(element.name.prefix(), element.name.namespace());
        for name in element.attributes().iter().map(|attribute| &attribute.name) {
            if self.prefix_of_attribute(name).is_none() {
                let wishes = [name.prefix().to_owned()]
                    .into_iter()
                    .chain((1..).map(|n| format!("ns{n}")));
                let free = wishes
                    .into_iter()
                    .find(|prefix| self.namespace(prefix).is_none());
                self.bind(&free.unwrap_or_default(), name.namespace());
            }
        }
    }

    pub(super) fn leave(&mut self) {
        self.bindings.truncate(self.marks.pop().unwrap_or(0));
    }

    fn bind(&mut self, prefix: &str, namespace: &str) {
        if self.namespace(prefix) != Some(namespace) {
            self.bindings.push((prefix.into(), namespace.into()));
        }
    }

    /// Calls `spell` with the name and value of each declaration and attribute of `element`, which
    /// was entered last.
    pub(super) fn spell_attributes(
        &self,
        element: &Element,
        mut spell: impl FnMut([&str; 3], &str),
    ) {
        for (prefix, namespace) in &self.bindings[self.marks.last().copied().unwrap_or(0)..] {
            spell(
                ["xmlns", if prefix.is_empty() { "" } else { ":" }, prefix],
                namespace,
            );
        }
        for Attribute { name, value } in element.attributes() {
            let prefix = self.prefix_of_attribute(name).unwrap_or_default();
            spell(
                [
                    prefix,
                    if prefix.is_empty() { "" } else { ":" },
                    name.local(),
                ],
                value,
            );
        }
    }

    /// Each prefix in scope, once.
    pub(super) fn visible(&self) -> impl Iterator<Item = &Declaration> {
        let is_hidden = |i: usize| {
            self.bindings[i + 1..]
                .iter()
                .any(|inner| inner.0 == self.bindings[i].0)
        };
        self.bindings
            .iter()
            .enumerate()
            .filter(move |&(i, _)| !is_hidden(i))
            .map(|(_, binding)| binding)
    }

    /// The attribute's own prefix if that is bound to its namespace, else any that is.
    fn prefix_of_attribute<'a>(&'a self, name: &'a Name) -> Option<&'a str> {
        if name.namespace().is_empty() {
            return Some("");
        }
        let mut candidates = [name.prefix()]
            .into_iter()
            .chain(self.bindings.iter().map(|(prefix, _)| prefix.as_str()));
        candidates
            .find(|prefix| !prefix.is_empty() && self.namespace(prefix) == Some(name.namespace()))
    }
}

impl Context for Scope {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        match self
            .bindings
            .iter()
            .rfind(|(bound, _)| bound.as_str() == prefix)
        {
            Some((_, namespace)) => Some(namespace),
            None if prefix.is_empty() => Some(""),
            None => (prefix == "xml").then_some(XML_NAMESPACE),
        }
    }

    /// A tree does not know its DTD.
    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}
