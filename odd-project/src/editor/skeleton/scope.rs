//! Writes names with the prefixes that are in scope, and declares the namespaces that are not.

use odd_runtime::internal::escape::{Place, escape};
use odd_runtime::xml::XML_NAMESPACE;

use crate::editor::Grammar;
use crate::editor::syntax::Element;

/// The namespaces at a place where something is to be written.
#[derive(Clone)]
pub(in crate::editor) struct Scope<'a> {
    /// The element whose declarations are in force.
    outer: Option<Element<'a>>,
    /// For the prefixes that the schemas use.
    grammars: &'a [Grammar],
    /// The prefixes and namespaces that have been declared since.
    added: Vec<(String, String)>,
}

/// A name as it is written.
pub(in crate::editor) struct Spelling {
    pub(in crate::editor) name: String,
    /// What the start tag needs for it, with a space in front; empty if nothing.
    pub(in crate::editor) declaration: String,
}

impl<'a> Scope<'a> {
    pub(in crate::editor) fn new(outer: Option<Element<'a>>, grammars: &'a [Grammar]) -> Self {
        Self {
            outer,
            grammars,
            added: Vec::new(),
        }
    }

    /// A namespace that is not in scope becomes the default one.
    pub(in crate::editor) fn element(&mut self, namespace: &str, local: &str) -> Spelling {
        if self.resolve("").unwrap_or_default() == namespace {
            return Spelling::new("", local);
        }
        match self.prefix_of(namespace) {
            Some(prefix) => Spelling::new(prefix, local),
            None => self.declare(String::new(), namespace, local),
        }
    }

    /// As [`Self::element`], but the default namespace stays as it is. `None` if it cannot.
    pub(in crate::editor) fn keeping_default(
        &mut self,
        namespace: &str,
        local: &str,
    ) -> Option<Spelling> {
        if self.resolve("").unwrap_or_default() == namespace {
            return Some(Spelling::new("", local));
        }
        (!namespace.is_empty()).then(|| self.attribute(namespace, local))
    }

    /// The default namespace does not apply to attributes (Namespaces in XML 6.2).
    pub(in crate::editor) fn attribute(&mut self, namespace: &str, local: &str) -> Spelling {
        if namespace.is_empty() {
            return Spelling::new("", local);
        }
        match self.prefix_of(namespace) {
            Some(prefix) => Spelling::new(prefix, local),
            None => self.declare(self.new_prefix(namespace), namespace, local),
        }
    }

    /// The innermost is first.
    fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        let added = self.added.iter().rev();
        let added = added.map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
        let outer: Option<Element<'_>> = self.outer;
        let outer = outer.into_iter().flat_map(Element::bindings);

        added.chain(outer).chain([("xml", XML_NAMESPACE)])
    }

    fn resolve(&self, prefix: &str) -> Option<&str> {
        let (_, namespace) = self.bindings().find(|(bound, _)| *bound == prefix)?;
        Some(namespace)
    }

    fn prefix_of(&self, namespace: &str) -> Option<&str> {
        let (prefix, _) = self.bindings().find(|&(prefix, bound)| {
            bound == namespace
                && !prefix.is_empty()
                && !bound.is_empty()
                && self.resolve(prefix) == Some(namespace)
        })?;
        Some(prefix)
    }

    /// The prefix that a schema has for the namespace if that is free, and else `ns1` or the like.
    fn new_prefix(&self, namespace: &str) -> String {
        let known = self
            .grammars
            .iter()
            .flat_map(|it| it.validator.schema().prefixes());
        let known = known.filter(|(prefix, bound)| bound == namespace && !prefix.is_empty());
        let numbered = (1..).map(|number| format!("ns{number}"));

        let mut candidates = known.map(|(prefix, _)| prefix.clone()).chain(numbered);
        let free = candidates.find(|prefix| self.resolve(prefix).is_none());
        free.unwrap_or_default()
    }

    fn declare(&mut self, prefix: String, namespace: &str, local: &str) -> Spelling {
        let mut spelling = Spelling::new(&prefix, local);
        spelling.declaration = match prefix.as_str() {
            "" => " xmlns=\"".to_owned(),
            _ => format!(" xmlns:{prefix}=\""),
        };
        escape(&mut spelling.declaration, namespace, Place::Attribute);
        spelling.declaration.push('"');

        self.added.push((prefix, namespace.to_owned()));
        spelling
    }
}

impl Spelling {
    /// For the place of an attribute's name, which the value follows.
    pub(in crate::editor) fn after_declaration(&self) -> String {
        let both = format!("{} {}", self.declaration, self.name);
        both.trim_start().to_owned()
    }

    fn new(prefix: &str, local: &str) -> Self {
        let name = match prefix {
            "" => local.to_owned(),
            _ => format!("{prefix}:{local}"),
        };
        Self {
            name,
            declaration: String::new(),
        }
    }
}
