//! What only the other crates of oddc use of the validator. It may change with any release.

use std::borrow::Cow;

use super::feed::InMemory;
use super::{DefinitionId, Schema, Validator};
use crate::datatype::Context;
use crate::dom::Node;
use crate::tables::{ElementId, PatternId, Tables};
use crate::xml::{Reader, is_space};
use crate::{Diagnostics, Limits, Span};

/// What the outermost element may be.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Root<'a> {
    /// What the grammar's start allows.
    Start,
    /// That, or any element that the grammar names.
    Any,
    /// One of these definitions.
    Elements(&'a [ElementId]),
}

/// Reads the elements of one namespace as if they were in another.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Renaming<'a> {
    /// The namespace in the tree.
    pub from: &'a str,
    /// The namespace that the validator sees.
    pub to: &'a str,
    /// An element of this local name keeps its namespace, and so does all that it holds.
    pub except_in: &'a str,
}

/// An `element` or `attribute` pattern of the tables.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Declaration {
    /// An element definition.
    Element(ElementId),
    /// An attribute pattern.
    Attribute(PatternId),
}

impl DefinitionId {
    /// The element or attribute that this stands for, or that has the value it stands for.
    #[doc(hidden)]
    pub fn declaration(self) -> Declaration {
        self.declaration
    }

    /// The `value` pattern, if this stands for one.
    #[doc(hidden)]
    pub fn value(self) -> Option<PatternId> {
        self.value
    }
}

impl Schema {
    /// Wraps tables.
    #[doc(hidden)]
    pub fn new(tables: Tables, limits: Limits) -> Self {
        Self::from_tables(Cow::Owned(tables), limits)
    }

    /// Records the prefixes that the source declares, each with its namespace.
    #[doc(hidden)]
    pub fn with_prefixes(mut self, prefixes: Vec<(String, String)>) -> Self {
        self.prefixes = prefixes;
        self
    }

    /// Those prefixes. The empty one is for the default namespace.
    #[doc(hidden)]
    pub fn prefixes(&self) -> &[(String, String)] {
        &self.prefixes
    }

    /// The tables.
    #[doc(hidden)]
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// The attributes of an element whose datatype is `ID`, each as namespace and local name.
    #[doc(hidden)]
    pub fn ids_of(&self, namespace: &str, local: &str) -> Vec<(&str, &str)> {
        self.id_attributes(namespace, local)
    }
}

impl Validator<'_> {
    /// Whether missing attributes and children are let pass, as in Jing's `-f`.
    #[doc(hidden)]
    pub fn feasible(&mut self, on: bool) {
        self.is_feasible = on;
    }

    /// The codes of errors to leave out. They do not count towards [`Self::max_errors`].
    #[doc(hidden)]
    pub fn ignore(&mut self, codes: &[String]) {
        self.findings.ignored = codes.to_vec();
        self.message_cache.clear();
    }

    /// Whether a document is valid. It is quicker than [`Self::validate`] on one that is not, since it
    /// words no message.
    #[doc(hidden)]
    pub fn accepts(&mut self, reader: &mut Reader<'_>) -> bool {
        self.findings.only_counts = true;
        self.begin_document();
        let is_sound = reader.run(self).is_ok() && !self.findings.has_any();
        self.findings.only_counts = false;

        // References to IDs can be judged only at the end.
        is_sound && !self.finish().has_errors()
    }

    /// As [`Self::begin_document`], with a choice of what the outermost element may be.
    #[doc(hidden)]
    pub fn begin(&mut self, root: Root<'_>) {
        self.reset(root);
    }

    /// Whether there are diagnostics to take.
    #[doc(hidden)]
    #[inline]
    pub fn has_diagnostics(&self) -> bool {
        !self.findings.is_empty()
    }

    /// A start tag from memory. Each attribute is a namespace, a local name and a value.
    #[doc(hidden)]
    pub fn open<'v>(
        &mut self,
        namespace: &str,
        local: &str,
        attributes: &mut dyn Iterator<Item = (&'v str, &'v str, &'v str)>,
        context: &dyn Context,
    ) {
        self.open_tag(namespace, local, attributes, &InMemory(context));
    }

    /// An end tag from memory.
    #[doc(hidden)]
    pub fn close(&mut self, context: &dyn Context) {
        self.leave(&InMemory(context));
    }

    /// Text from memory.
    #[doc(hidden)]
    pub fn characters(&mut self, text: &str) {
        self.take_text(|| text, text.chars().all(is_space), Span::default);
    }

    /// Checks an element of a tree, with one namespace read as another if `renaming` says so.
    #[doc(hidden)]
    pub fn validate_node(
        &mut self,
        root: Root<'_>,
        element: Node<'_>,
        renaming: Option<Renaming<'_>>,
    ) -> Diagnostics {
        self.reset(root);
        self.feed_tree(element, renaming);
        self.finish()
    }
}
