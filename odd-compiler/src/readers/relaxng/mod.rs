//! Reads RELAX NG, in its XML and its compact syntax, into a [`Grammar`].
//!
//! Reading stops at the first fault of syntax. What references name, and whether patterns may
//! stand where they do, is for [`simplify`](crate::passes::simplify) to check.

mod compact;
mod include;
mod loader;
mod uri;
mod xml;

use odd_runtime::dom::{Document, Node};
use odd_runtime::{Diagnostic, Span};

use crate::context::Context;
use crate::files::TextFile;
use crate::forms::grammar::{Component, Grammar, Pattern};
use compact::Input;
use loader::{Hrefs, Loader};

/// The two notations of RELAX NG.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Xml,
    Compact,
}

/// Reads a schema in the XML syntax.
pub(crate) fn read_rng(cx: &mut Context, document: &Document) -> Option<Grammar> {
    let mut loader = Loader::new(cx, document.location());
    let grammar = xml::schema(&mut loader, document, "".into()).map(|top| loader.finish(top));
    cx.ok(grammar)
}

/// Reads a schema in the compact syntax.
pub(crate) fn read_rnc(cx: &mut Context, file: &TextFile) -> Option<Grammar> {
    let grammar = read_compact(cx, &Input::of_file(file), &[]);
    cx.ok(grammar)
}

/// Reads the schema or module, in either syntax, at a location that is named at `from`. Element
/// names for which it gives no namespace are in `ns`.
pub(crate) fn read_module(
    cx: &mut Context,
    location: &str,
    from: &Span,
    ns: &str,
) -> Result<Grammar, Diagnostic> {
    let mut loader = Loader::new(cx, None);
    let top = loader.load(location, from, ns.into())?;
    Ok(with_default_namespace(loader.finish(top), ns))
}

/// As [`read_module`], but reads no other file. Each `include` and `externalRef` is kept, with the
/// `href` that `hrefs` gives for its location.
pub(crate) fn read_file(
    cx: &mut Context,
    location: &str,
    ns: &str,
    hrefs: Hrefs<'_>,
) -> Result<(Grammar, Syntax), Diagnostic> {
    let mut loader = Loader::keeping_references(cx, hrefs);
    let top = loader.load(location, &Span::default(), ns.into())?;
    let syntax = loader.syntax();
    Ok((with_default_namespace(loader.finish(top), ns), syntax))
}

fn with_default_namespace(mut grammar: Grammar, ns: &str) -> Grammar {
    let has_default = grammar.prefixes.iter().any(|(prefix, _)| prefix.is_empty());
    if !has_default {
        grammar.prefixes.push(("".into(), ns.into()));
    }
    grammar
}

/// Reads a pattern that is embedded in other XML. Element names for which it gives no namespace
/// are in `ns`, and datatypes for which it gives no library are XML Schema's.
pub(crate) fn embedded_pattern(
    cx: &mut Context,
    node: Node<'_>,
    ns: &str,
) -> Result<Pattern, Diagnostic> {
    xml::embedded_pattern(&mut Loader::new(cx, None), node, ns)
}

/// As [`embedded_pattern`], for a `define`, `start`, `div` or `include`.
pub(crate) fn embedded_component(
    cx: &mut Context,
    node: Node<'_>,
    ns: &str,
) -> Result<Component, Diagnostic> {
    xml::embedded_component(&mut Loader::new(cx, None), node, ns)
}

/// Reads compact syntax whose first character stands at `start` in another file. `prefixes` are
/// declared beforehand, as prefix and URI; the empty prefix is the default namespace. A bare
/// pattern comes back as the one [`Component::Start`].
///
/// Spans have bytes only on the first line of `text`, and only if `start` covers just that line.
pub(crate) fn embedded_rnc(
    cx: &mut Context,
    text: &str,
    start: &Span,
    prefixes: &[(&str, &str)],
) -> Result<Grammar, Diagnostic> {
    read_compact(cx, &Input::embedded(text, start), prefixes)
}

fn read_compact(
    cx: &mut Context,
    input: &Input<'_>,
    prefixes: &[(&str, &str)],
) -> Result<Grammar, Diagnostic> {
    let default = prefixes.iter().find(|(prefix, _)| prefix.is_empty());
    let ns = default.map_or("", |(_, uri)| uri);

    let mut loader = Loader::new(cx, input.location());
    let top = compact::schema(&mut loader, input, ns.into(), prefixes)?;
    Ok(loader.finish(top))
}
