//! Reads RELAX NG, in its XML and its compact syntax, into a [`Grammar`].
#![allow(unused)]

use odd_runtime::dom::{Document, Node};
use odd_runtime::{Diagnostic, Span};

use crate::context::Context;
use crate::grammar::{Component, Grammar, Pattern};
use crate::input::TextFile;

/// Reads a schema in the XML syntax.
pub(crate) fn read_rng(cx: &mut Context, document: &Document) -> Option<Grammar> {
    todo!()
}

/// Reads a schema in the compact syntax.
pub(crate) fn read_rnc(cx: &mut Context, file: &TextFile) -> Option<Grammar> {
    todo!()
}

/// Reads the schema or module, in either syntax, at a location that is named at `from`. Element
/// names for which it gives no namespace are in `ns`.
pub(crate) fn read_module(cx: &mut Context, location: &str, from: &Span, ns: &str) -> Result<Grammar, Diagnostic> {
    todo!()
}

/// Reads a pattern that is embedded in other XML. Element names for which it gives no namespace
/// are in `ns`, and datatypes for which it gives no library are XML Schema's.
pub(crate) fn embedded_pattern(cx: &mut Context, node: Node<'_>, ns: &str) -> Result<Pattern, Diagnostic> {
    todo!()
}

/// As [`embedded_pattern`], for a `define`, `start`, `div` or `include`.
pub(crate) fn embedded_component(cx: &mut Context, node: Node<'_>, ns: &str) -> Result<Component, Diagnostic> {
    todo!()
}

/// Reads compact syntax whose first character stands at `start` in another file. `prefixes` are
/// declared beforehand, as prefix and URI; the empty prefix is the default namespace. A bare
/// pattern comes back as the one [`Component::Start`].
pub(crate) fn embedded_rnc(
    cx: &mut Context,
    text: &str,
    start: &Span,
    prefixes: &[(&str, &str)],
) -> Result<Grammar, Diagnostic> {
    todo!()
}
