//! Writes all the rules of a schema as one ISO Schematron file that needs no other.

mod merge;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::chars::is_ncname;
use odd_schematron::internal::syntax::{self, ISO};

use crate::context::Context;
use crate::markup::steps::{Step, is_layout, steps};
use crate::markup::{Markup, XML_DECLARATION};
use crate::passes::compilation::Compilation;
use crate::passes::rules;
use merge::Merged;

/// The order of a schema's children (ISO/IEC 19757-3, annex A). The empty name stands for XSLT.
const ORDER: [&str; 10] = [
    "title",
    "ns",
    "",
    "p",
    "param",
    "let",
    "phase",
    "rules",
    "pattern",
    "diagnostics",
];

pub(crate) fn generate(compiled: &Compilation) -> Result<String, Diagnostic> {
    let mut cx = Context::new(compiled.options.clone());
    let Some(embedded) = rules::embedded(&mut cx, compiled) else {
        let error = cx.take_diagnostics().into_iter().find(Diagnostic::is_error);
        return Err(error.expect("a failure is reported"));
    };

    let schemas = rules::schemas(compiled, &embedded)?;
    let merged = merge::merge(&schemas, compiled.options.phase.as_deref())?;
    Ok(write_schema(&merged))
}

fn write_schema(merged: &Merged) -> String {
    let mut parts: Vec<_> = merged.namespaces.root().elements().collect();
    parts.extend(merged.body.root().elements());
    parts.sort_by_key(|&part| rank(part));

    let mut out = Markup::default();
    out.raw(XML_DECLARATION);
    out.line();
    out.open(&["schema"]);
    out.attribute(&["xmlns"], ISO);
    // XSLT takes the prefixes of function names and types from the declarations in scope.
    if parts.iter().any(|part| part.namespace() == syntax::XSL) {
        declare_prefixes(&mut out, merged);
    }
    out.attribute(&["queryBinding"], merged.binding);
    if let Some(edition) = &merged.edition {
        out.attribute(&["schematronEdition"], edition);
    }
    if let Some(phase) = &merged.default_phase {
        out.attribute(&["defaultPhase"], phase);
    }

    // A schema has at least one pattern.
    if !parts.iter().any(|&part| section(part) == "pattern") {
        out.line();
        out.open(&["pattern"]);
        out.close(&["pattern"]);
        parts.retain(|&part| matches!(section(part), "diagnostics" | "properties"));
    }

    // It has only one list of each kind.
    let share_a_list = |a: &Node<'_>, b: &Node<'_>| {
        section(*a) == section(*b) && matches!(section(*a), "rules" | "diagnostics" | "properties")
    };
    for run in parts.chunk_by(share_a_list) {
        write_run(&mut out, section(run[0]), run);
    }

    out.close_on_own_line(&["schema"]);
    out.finish().text + "\n"
}

/// The child of `schema` that a part is, or must go into: one of [`ORDER`], or else `properties`.
fn section(part: Node<'_>) -> &'static str {
    match syntax::name(part).unwrap_or_default() {
        "rule" if syntax::is_abstract(part) => "rules",
        "rule" | "group" => "pattern",
        name => {
            let known = ORDER.into_iter().find(|&known| known == name);
            known.unwrap_or("properties")
        }
    }
}

fn rank(part: Node<'_>) -> usize {
    let section = section(part);
    let position = ORDER.iter().position(|&known| known == section);
    position.unwrap_or(ORDER.len())
}

/// Declares the prefix of each `ns` element, as far as XML allows.
fn declare_prefixes(out: &mut Markup, merged: &Merged) {
    for ns in merged.namespaces.root().elements() {
        if let Some(prefix) = ns.attribute("prefix")
            && let Some(uri) = ns.attribute("uri")
            && is_ncname(prefix)
            && !prefix.starts_with("xml")
            && !uri.is_empty()
        {
            out.attribute(&["xmlns:", prefix], uri);
        }
    }
}

/// Writes parts as one element of this name.
fn write_run(out: &mut Markup, name: &str, run: &[Node<'_>]) {
    if let [part] = run
        && syntax::name(*part) != Some("rule")
    {
        return write_element(out, *part);
    }

    out.line();
    out.open(&[name]);
    for &part in run {
        if part.local() == "rule" {
            write_element(out, part);
        } else {
            for child in part.elements() {
                write_element(out, child);
            }
        }
    }
    out.close_on_own_line(&[name]);
}

/// An element whose end tag is yet to come.
struct OpenElement<'a> {
    node: Node<'a>,
    /// The default namespace inside it.
    default_namespace: &'a str,
}

fn write_element(out: &mut Markup, top: Node<'_>) {
    let mut open: Vec<OpenElement<'_>> = Vec::new();

    for step in steps(top) {
        let is_indented = open.last().is_none_or(|parent| is_layout(parent.node));
        if is_indented && matches!(step, Step::Open(_) | Step::Comment(_)) {
            out.line();
        }

        match step {
            Step::Open(element) => {
                let outer = open.last().map_or(ISO, |parent| parent.default_namespace);
                open.push(write_start_tag(out, element, outer));
            }
            Step::Close => {
                let Some(OpenElement { node, .. }) = open.pop() else {
                    continue;
                };
                if is_indented && node.children().next().is_some() {
                    out.close_on_own_line(&[tag(node)]);
                } else {
                    out.close(&[tag(node)]);
                }
            }
            Step::Text(text) => out.text(text.value()),
            Step::Comment(comment) => out.comment(comment.value()),
        }
    }
}

/// Schematron is in the default namespace. Each other element declares the namespaces that its tag
/// needs.
fn write_start_tag<'a>(
    out: &mut Markup,
    element: Node<'a>,
    mut default_namespace: &'a str,
) -> OpenElement<'a> {
    out.open(&[tag(element)]);

    let binding = |node: Node<'a>| (node.prefix(), node.namespace());
    let mut bindings: Vec<_> = element.attributes().map(binding).collect();
    if element.namespace() != ISO && !element.prefix().is_empty() {
        bindings.push(binding(element));
    } else if element.namespace() != default_namespace {
        default_namespace = element.namespace();
        out.attribute(&["xmlns"], default_namespace);
    }

    bindings.sort_unstable();
    bindings.dedup();
    for (prefix, uri) in bindings {
        if !matches!(prefix, "" | "xml") {
            out.attribute(&["xmlns:", prefix], uri);
        }
    }

    for attribute in element.attributes() {
        out.attribute(&[attribute.qualified()], attribute.value());
    }

    OpenElement {
        node: element,
        default_namespace,
    }
}

fn tag(element: Node<'_>) -> &str {
    if element.namespace() == ISO {
        element.local()
    } else {
        element.qualified()
    }
}
