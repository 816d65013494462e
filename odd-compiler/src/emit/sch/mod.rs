//! Writes all the rules of a schema as one ISO Schematron file that needs no other.

mod merge;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_schematron::internal::syntax::{self, ISO};

use crate::context::Context;
use crate::markup::Markup;
use crate::markup::steps::{Step, is_layout, steps};
use crate::passes::compilation::Compilation;
use crate::passes::rules;

/// The order of a schema's children (ISO/IEC 19757-3, annex A). The empty name stands for XSLT.
const ORDER: [&str; 9] = [
    "title",
    "ns",
    "",
    "p",
    "let",
    "phase",
    "rules",
    "pattern",
    "diagnostics",
];

pub(crate) fn generate(compiled: &Compilation) -> Result<String, Diagnostic> {
    let mut cx = Context::new(compiled.options.clone());
    let Some(embedded) = rules::embedded(&mut cx, compiled) else {
        return Err(cx
            .take_diagnostics()
            .into_iter()
            .find(Diagnostic::is_error)
            .expect("a failure is reported"));
    };
    let merged = merge::merge(
        &rules::schemas(compiled, &embedded)?,
        compiled.options.phase.as_deref(),
    )?;
    let mut parts: Vec<_> = merged
        .namespaces
        .root()
        .elements()
        .chain(merged.body.root().elements())
        .collect();
    let name = |part: Node<'_>| match syntax::name(part) {
        Some("rule") if syntax::is_abstract(part) => "rules",
        Some("rule") => "pattern",
        name => ORDER
            .into_iter()
            .find(|known| *known == name.unwrap_or_default())
            .unwrap_or("properties"),
    };
    parts.sort_by_key(|part| {
        ORDER
            .iter()
            .position(|known| *known == name(*part))
            .unwrap_or(ORDER.len())
    });

    let mut out = Markup::default();
    out.raw("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
    out.line();
    out.open(&["schema"]);
    out.attribute(&["xmlns"], ISO);
    // XSLT takes the prefixes of function names and types from the declarations in scope.
    if parts.iter().any(|part| part.namespace() == syntax::XSL) {
        for ns in merged.namespaces.root().elements() {
            let declaration = ns.attribute("prefix").zip(ns.attribute("uri"));
            if let Some((prefix, uri)) =
                declaration.filter(|(prefix, uri)| is_declarable(prefix, uri))
            {
                out.attribute(&["xmlns:", prefix], uri);
            }
        }
    }
    out.attribute(&["queryBinding"], merged.binding);
    merged
        .default_phase
        .iter()
        .for_each(|phase| out.attribute(&["defaultPhase"], phase));
    // A schema has at least one pattern, and only one list of each kind.
    if !parts.iter().any(|part| name(*part) == "pattern") {
        out.line();
        out.open(&["pattern"]);
        out.close(&["pattern"]);
        parts.retain(|part| matches!(name(*part), "diagnostics" | "properties"));
    }
    for run in parts.chunk_by(|a, b| {
        name(*a) == name(*b) && matches!(name(*a), "rules" | "diagnostics" | "properties")
    }) {
        write_run(&mut out, name(run[0]), run);
    }
    out.close_on_own_line(&["schema"]);
    Ok(out.finish().text + "\n")
}

fn is_declarable(prefix: &str, uri: &str) -> bool {
    odd_runtime::internal::chars::is_ncname(prefix) && !prefix.starts_with("xml") && !uri.is_empty()
}

/// Writes parts as one element of this name.
fn write_run(out: &mut Markup, name: &str, run: &[Node<'_>]) {
    if let [part] = run
        && syntax::name(*part) != Some("rule")
    {
        return write(out, *part);
    }
    out.line();
    out.open(&[name]);
    for part in run {
        if part.local() == "rule" {
            write(out, *part)
        } else {
            part.elements().for_each(|child| write(out, child))
        }
    }
    out.close_on_own_line(&[name]);
}

/// Schematron is in the default namespace. Each other element declares the namespaces that its tag needs.
fn write(out: &mut Markup, top: Node<'_>) {
    let tag = |element: Node<'_>| {
        if element.namespace() == ISO {
            element.local().to_owned()
        } else {
            element.qualified().to_owned()
        }
    };
    // Each open element, with the default namespace inside it.
    let mut open: Vec<(Node<'_>, &str)> = Vec::new();
    for step in steps(top) {
        let is_indented = open.last().is_none_or(|(parent, _)| is_layout(*parent));
        match step {
            Step::Open(element) => {
                if is_indented {
                    out.line();
                }
                out.open(&[&tag(element)]);
                let mut default = open.last().map_or(ISO, |(_, default)| default);
                let is_prefixed = element.namespace() != ISO && !element.prefix().is_empty();
                if !is_prefixed && element.namespace() != default {
                    default = element.namespace();
                    out.attribute(&["xmlns"], default);
                }
                let names = is_prefixed
                    .then_some(element)
                    .into_iter()
                    .chain(element.attributes());
                let mut prefixes: Vec<_> = names
                    .map(|node| (node.prefix(), node.namespace()))
                    .collect();
                prefixes.sort_unstable();
                prefixes.dedup();
                for (prefix, uri) in prefixes
                    .into_iter()
                    .filter(|(prefix, _)| !matches!(*prefix, "" | "xml"))
                {
                    out.attribute(&["xmlns:", prefix], uri);
                }
                element.attributes().for_each(|attribute| {
                    out.attribute(&[attribute.qualified()], attribute.value())
                });
                open.push((element, default));
            }
            Step::Close => match open.pop() {
                Some((element, _)) if is_indented && element.children().next().is_some() => {
                    out.close_on_own_line(&[&tag(element)])
                }
                Some((element, _)) => out.close(&[&tag(element)]),
                None => {}
            },
            Step::Text(text) => out.text(text.value()),
            Step::Comment(comment) => {
                if is_indented {
                    out.line();
                }
                out.comment(comment.value());
            }
        }
    }
}
