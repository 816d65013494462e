//! The RELAX NG validator.
#![allow(unused_variables, dead_code)]

use crate::tables::{ElementId, Tables};
use crate::xml::{EndTag, Reader, Sink, StartTag, Text};
use crate::{Diagnostics, Limits, dom};

/// A grammar that is ready to validate with. Share it between threads.
pub struct Schema {
    tables: Tables,
}

impl Schema {
    /// Wraps tables.
    #[doc(hidden)]
    pub fn new(tables: Tables, limits: Limits) -> Self {
        Self { tables }
    }
    /// Wraps a generated crate's tables. It costs nothing until first use.
    #[doc(hidden)]
    pub const fn from_static(tables: &'static Tables) -> Self {
        todo!()
    }
    /// The tables.
    #[doc(hidden)]
    pub fn tables(&self) -> &Tables {
        &self.tables
    }
    /// A validator. It gets faster with use, so keep it for the next document.
    pub fn validator(&self) -> Validator<'_> {
        Validator { schema: self }
    }
}

/// What the outermost element may be.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Root<'a> {
    /// What the grammar's start allows.
    Start,
    /// Any element of the grammar.
    Any,
    /// One of these definitions.
    Elements(&'a [ElementId]),
}

/// Checks documents, one after another. As a [`Sink`]: `begin`, the events, `finish`.
pub struct Validator<'s> {
    schema: &'s Schema,
}

impl Validator<'_> {
    /// Whether IDs must be unique and references must resolve. On unless turned off.
    pub fn check_ids(&mut self, on: bool) {}
    /// Whether missing attributes and children are let pass, as in Jing's `-f`.
    #[doc(hidden)]
    pub fn feasible(&mut self, on: bool) {}
    /// Reads a document to its end, and returns all that is wrong with it, ill-formedness included.
    pub fn validate(&mut self, reader: &mut Reader<'_>) -> Diagnostics {
        todo!()
    }
    /// Checks an element of a tree; `rename` maps one namespace to another (for TEI's `egXML`).
    #[doc(hidden)]
    pub fn validate_node(
        &mut self,
        root: Root<'_>,
        element: dom::Node<'_>,
        rename: Option<(&str, &str)>,
    ) -> Diagnostics {
        todo!()
    }
    /// Starts a document.
    #[doc(hidden)]
    pub fn begin(&mut self, root: Root<'_>) {}
    /// A start tag from memory: namespace, local name and value for each attribute.
    #[doc(hidden)]
    pub fn open<'v>(
        &mut self,
        namespace: &str,
        local: &str,
        attributes: &mut dyn Iterator<Item = (&'v str, &'v str, &'v str)>,
        context: &dyn crate::datatype::Context,
    ) {
    }
    /// Text from memory.
    #[doc(hidden)]
    pub fn characters(&mut self, text: &str) {}
    /// An end tag from memory.
    #[doc(hidden)]
    pub fn close(&mut self, context: &dyn crate::datatype::Context) {}
    /// The definition that the element just closed matched (the first, if several did).
    #[doc(hidden)]
    pub fn closed_element(&self) -> Option<ElementId> {
        None
    }
    /// Whether there are diagnostics to take.
    #[doc(hidden)]
    pub fn has_diagnostics(&self) -> bool {
        false
    }
    /// Takes the diagnostics so far.
    #[doc(hidden)]
    pub fn take_diagnostics(&mut self) -> Diagnostics {
        todo!()
    }
    /// Ends the document: checks ID references, and returns the diagnostics not yet taken.
    #[doc(hidden)]
    pub fn finish(&mut self) -> Diagnostics {
        todo!()
    }
}

impl Sink for Validator<'_> {
    fn start(&mut self, tag: &StartTag<'_>) {}
    fn end(&mut self, tag: &EndTag<'_>) {}
    fn text(&mut self, text: &Text<'_>) {}
}
