//! Puts ISO Schematron together from pieces whose prefixes may mean different things.

mod xslt;

use indexmap::IndexMap;
use odd_runtime::dom::{Builder, Document, Node};
use odd_runtime::internal::chars::{is_ncname_char, is_ncname_start, is_space};
use odd_runtime::{Diagnostic, Span};
use odd_schematron::internal::syntax::{
    self, EXPRESSIONS, ISO, OLD, XSL, conventional_namespace, rename_prefixes, without_layout,
};
use odd_schematron::internal::xslt::is_xslt;
use rustc_hash::FxHashSet;

use crate::forms::grammar::ns;
use crate::forms::specs::{EXAMPLES_NS, Spec, Specs, TEI_NS};
use crate::markup::steps::{Step, steps};

/// Prefixes that ODDs use without declaring them.
const CUSTOMARY: [(&str, &str); 5] = [
    ("tei", TEI_NS),
    ("teix", EXAMPLES_NS),
    ("rng", ns::RNG),
    ("sch", ISO),
    ("xsl", XSL),
];

/// What `prefix` means in a rule if nothing declares it.
pub(crate) fn assumed_namespace(prefix: &str) -> Option<&'static str> {
    conventional_namespace(prefix).or_else(|| look_up(&CUSTOMARY, prefix))
}

/// The namespace of the first of `bindings` that has `prefix`.
fn look_up<'a>(bindings: &[(&str, &'a str)], prefix: &str) -> Option<&'a str> {
    let (_, uri) = bindings.iter().find(|(known, _)| *known == prefix)?;
    Some(uri)
}

/// The children of a Schematron schema, while they are gathered. Every prefix in their expressions
/// is in `namespaces`.
#[derive(Default)]
pub(crate) struct Draft {
    builder: Builder,
    /// By prefix.
    namespaces: IndexMap<String, String>,
    /// The prefixes that an `ns` element declares, which hold for the whole schema.
    declared: FxHashSet<String>,
    /// The ids that patterns have so far.
    ids: FxHashSet<String>,
}

/// The prefix and the namespace that an `ns` element declares.
fn declaration(node: Node<'_>) -> Option<(&str, &str)> {
    if syntax::name(node) != Some("ns") {
        return None;
    }
    Some((node.attribute("prefix")?.trim(), node.attribute("uri")?))
}

/// What the `ns` elements among and in `parts` declare.
fn declarations<'a>(parts: &[Node<'a>]) -> Vec<(&'a str, &'a str)> {
    parts
        .iter()
        .flat_map(|part| std::iter::once(*part).chain(part.elements()))
        .filter_map(declaration)
        .collect()
}

impl Draft {
    /// Takes over the prefixes that `parts` declare, unless they are taken.
    pub(crate) fn declare(&mut self, parts: &[Node<'_>]) {
        for (prefix, uri) in declarations(parts) {
            self.declared.insert(prefix.to_owned());
            self.namespaces
                .entry(prefix.to_owned())
                .or_insert_with(|| uri.to_owned());
        }
    }

    /// Binds a prefix to `uri` and returns it: `wanted`, with a number if that stands for another
    /// namespace.
    fn bind(&mut self, wanted: &str, uri: &str) -> String {
        let mut prefix = wanted.to_owned();
        let mut number = 1;
        while let Some(known) = self.namespaces.get(&prefix)
            && known != uri
        {
            number += 1;
            prefix = format!("{wanted}{number}");
        }

        self.namespaces
            .entry(prefix.clone())
            .or_insert_with(|| uri.to_owned());
        prefix
    }

    /// A name as an expression has to write it.
    pub(super) fn name(&mut self, namespace: &str, local: &str) -> String {
        if namespace.is_empty() {
            return local.to_owned();
        }

        let bound = self.namespaces.iter().find(|(_, uri)| *uri == namespace);
        let prefix = match (namespace, bound) {
            (ns::XML, _) => "xml".to_owned(),
            (_, Some((prefix, _))) => prefix.clone(),
            (TEI_NS, None) => self.bind("tei", namespace),
            (_, None) => self.bind("ns", namespace),
        };
        format!("{prefix}:{local}")
    }

    /// An XSLT pattern that matches these elements.
    pub(super) fn elements<'a>(
        &mut self,
        specs: &Specs,
        elements: impl IntoIterator<Item = &'a Spec>,
    ) -> String {
        let names = elements
            .into_iter()
            .map(|element| self.name(specs.namespace(element), specs.name(element)));
        names.collect::<Vec<_>>().join(" | ")
    }

    /// An NCName like `wanted` that no other pattern has.
    pub(super) fn id(&mut self, wanted: &str) -> String {
        let mut stem = wanted.replace(|c| !is_ncname_char(c), "_");
        if !stem.starts_with(is_ncname_start) {
            stem.insert(0, '_');
        }

        let mut id = stem.clone();
        let mut number = 1;
        while !self.ids.insert(id.clone()) {
            number += 1;
            id = format!("{stem}-{number}");
        }
        id
    }

    /// Opens a Schematron element.
    pub(super) fn open(&mut self, local: &str, attributes: &[(&str, &str)], span: &Span) {
        self.builder
            .start_element(ISO, &format!("sch:{local}"), span.clone());
        for (name, value) in attributes {
            self.builder.add_attribute("", name, value, span.clone());
        }
    }

    pub(super) fn text(&mut self, text: &str, span: &Span) {
        self.builder.add_text(text, span.clone());
    }

    pub(super) fn close(&mut self) {
        self.builder.end_element();
    }

    /// Copies `parts` without their `ns` elements, which decide what the prefixes in `parts` mean.
    pub(crate) fn copy_all(&mut self, parts: &[Node<'_>]) {
        let own = declarations(parts);
        for &part in parts {
            self.copy(part, &own, None);
        }
    }

    /// Copies one of `siblings`. A rule that has no context gets `context`.
    pub(super) fn copy_among(
        &mut self,
        part: Node<'_>,
        siblings: &[Node<'_>],
        context: Option<&str>,
    ) {
        self.copy(part, &declarations(siblings), context);
    }

    /// Copies `top` and all inside it. `own` is what the `ns` elements that come with it declare.
    fn copy(&mut self, top: Node<'_>, own: &[(&str, &str)], context: Option<&str>) {
        // For each open element, whether it is copied. An `ns` is not.
        let mut are_kept = Vec::new();

        for step in steps(top) {
            match step {
                Step::Open(element) => {
                    let is_kept = declaration(element).is_none();
                    are_kept.push(is_kept);
                    if is_kept && is_xslt(element) {
                        self.start_xslt(element, own);
                    } else if is_kept {
                        self.start(element, own, context);
                    }
                }
                Step::Close if are_kept.pop() == Some(true) => self.close(),
                Step::Text(node) if is_xslt(node) => self.xslt_text(node, own),
                Step::Text(node) if node.parent().is_some_and(is_message) => {
                    self.text(&message_text(node), &node.span())
                }
                Step::Text(node) if are_kept.last() == Some(&true) => self.builder.add_copy(node),
                Step::Comment(node) => self.builder.add_copy(node),
                _ => {}
            }
        }
    }

    /// Opens a copy of `element`, in ISO's namespace if it is Schematron.
    fn start(&mut self, element: Node<'_>, own: &[(&str, &str)], context: Option<&str>) {
        // The `key` of Schematron 1.5 has no counterpart in ISO Schematron, and stays as it is.
        let name = syntax::name(element).filter(|_| !element.is(OLD, "key"));
        match name {
            Some(local) => self.open(local, &[], &element.span()),
            None => {
                self.builder
                    .start_element(element.namespace(), element.qualified(), element.span())
            }
        }

        for attribute in element.attributes() {
            let value = attribute.value();
            let value = match (name, attribute.qualified()) {
                // ISO Schematron has no such attribute.
                (Some("pattern"), "name") => continue,
                // Two patterns that run must not share an id.
                (Some("pattern" | "group"), "id")
                    if !syntax::is_abstract(element) && !self.ids.insert(value.to_owned()) =>
                {
                    self.id(value)
                }
                _ if uses_prefixes(element, attribute.local()) => {
                    rename_prefixes(&tidy(value, element), &mut |prefix| {
                        self.rename(prefix, own, element)
                    })
                }
                _ => value.to_owned(),
            };
            self.builder.add_attribute(
                attribute.namespace(),
                attribute.qualified(),
                &value,
                attribute.span(),
            );
        }

        // The element from which a diagnostic has its language may not be copied with it.
        if name == Some("diagnostic")
            && element.attribute_in(ns::XML, "lang").is_none()
            && let Some(tag) = syntax::language(element)
        {
            self.builder
                .add_attribute(ns::XML, "xml:lang", tag, element.span());
        }

        if let Some(context) = context
            && lacks_context(element)
        {
            self.builder
                .add_attribute("", "context", context, element.span());
        }
    }

    /// The prefix to write for one that is used on `element`. One that nothing declares is left for
    /// compilation to report.
    fn rename(&mut self, prefix: &str, own: &[(&str, &str)], element: Node<'_>) -> Option<String> {
        let own = look_up(own, prefix);
        if prefix == "xml" || (own.is_none() && self.declared.contains(prefix)) {
            return None;
        }

        let uri = own
            .or_else(|| element.lookup(prefix))
            .or_else(|| assumed_namespace(prefix))?;
        Some(self.bind(prefix, uri))
    }

    /// Two documents: the `ns` elements, and the rest in the order in which it was added.
    pub(crate) fn finish(mut self, span: &Span) -> Result<(Document, Document), Diagnostic> {
        let body = std::mem::take(&mut self.builder).finish()?;
        for (prefix, uri) in std::mem::take(&mut self.namespaces) {
            self.open("ns", &[("prefix", &prefix), ("uri", &uri)], span);
            self.close();
        }
        Ok((self.builder.finish()?, body))
    }
}

/// Whether this attribute of `element` holds an expression or a name, whose prefixes must be bound.
fn uses_prefixes(element: Node<'_>, attribute: &str) -> bool {
    let is_declared_name =
        attribute == "name" && matches!(element.local(), "let" | "variable" | "param" | "function");

    matches!(element.namespace(), ISO | OLD | XSL)
        && (is_declared_name || EXPRESSIONS.contains(&attribute))
}

/// An expression without the indentation of the file that it came from. The value of a `param`
/// stays as it is, since it may end up inside a string.
fn tidy(expression: &str, element: Node<'_>) -> String {
    if syntax::name(element) == Some("param") {
        expression.to_owned()
    } else {
        without_layout(expression)
    }
}

fn is_message(element: Node<'_>) -> bool {
    matches!(
        syntax::name(element),
        Some("assert" | "report" | "diagnostic")
    )
}

/// A piece of a message, with the white space that a finding would have.
fn message_text(text: Node<'_>) -> String {
    let value = text.value();
    let mut words: Vec<_> = value.split_ascii_whitespace().collect();

    // An empty word at either end leaves a space towards the element beside the text.
    if value.starts_with(is_space) && text.preceding_siblings().next().is_some() {
        words.insert(0, "");
    }
    if value.ends_with(is_space) && text.following_siblings().next().is_some() {
        words.push("");
    }
    words.join(" ")
}

/// Whether it is a rule that needs its context from the spec that holds it.
pub(super) fn lacks_context(node: Node<'_>) -> bool {
    syntax::name(node) == Some("rule")
        && node.attribute("context").is_none()
        && !syntax::is_abstract(node)
}

/// `text` as an XPath string.
pub(super) fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
