//! Makes one schema of several.

use odd_runtime::dom::{Document, Node};
use odd_runtime::{Diagnostic, Span};
use odd_schematron::internal::syntax::{self, Schema, XSL, children, invalid};
use rustc_hash::FxHashMap;

use crate::passes::rules::Draft;

pub(super) struct Merged {
    /// Holds the `ns` elements.
    pub(super) namespaces: Document,
    /// Holds the other children of the schema.
    pub(super) body: Document,
    pub(super) binding: &'static str,
    pub(super) default_phase: Option<String>,
}

/// One schema keeps its phases, with `phase` as the default. Of several, each gives what runs in its own phase.
pub(super) fn merge(schemas: &[Schema<'_>], phase: Option<&str>) -> Result<Merged, Diagnostic> {
    let (mut draft, mut default_phase) = (Draft::default(), None);
    refuse_clashes(schemas)?;
    for (position, schema) in schemas.iter().enumerate() {
        let (phase, mut parts) = (schema.phase(phase)?, schema.parts.clone());
        if schemas.len() == 1 {
            default_phase = phase
                .and_then(|phase| phase.attribute("id"))
                .map(str::to_owned);
        } else {
            let active = schema.active(phase)?;
            parts.retain(|part| match syntax::name(*part) {
                Some("pattern" | "rule") => syntax::is_abstract(*part) || active.contains(part),
                Some("title") => position == 0,
                name => name != Some("phase"),
            });
            for variable in phase.into_iter().flat_map(|phase| children(phase, "let")) {
                parts.retain(|part| global_name(*part) != global_name(variable));
                parts.push(variable);
            }
        }
        draft.declare(&parts);
        draft.copy_all(&parts);
    }
    let (namespaces, body) = draft.finish(&Span::default())?;
    Ok(Merged {
        namespaces,
        body,
        binding: binding(schemas),
        default_phase,
    })
}

/// The query binding under which all the schemas mean what they did.
fn binding(schemas: &[Schema<'_>]) -> &'static str {
    let stated = |schema: &Schema<'_>| {
        schema
            .binding
            .unwrap_or_default()
            .trim()
            .to_ascii_lowercase()
    };
    let needs_xpath_3 =
        |schema: &Schema<'_>| matches!(&*stated(schema), "xslt3" | "xpath3" | "xpath31");

    if schemas.iter().any(|schema| schema.is_legacy) {
        "xslt"
    } else if schemas.iter().any(needs_xpath_3) {
        "xslt3"
    } else {
        "xslt2"
    }
}

/// The kind and the name by which the rest of a schema refers to `node`.
fn global_name(node: Node<'_>) -> Option<(&'static str, &str)> {
    match (
        syntax::name(node).or((node.namespace() == XSL).then(|| node.local()))?,
        node.attribute("name"),
        node.attribute("id"),
    ) {
        ("let" | "variable" | "param", Some(name), _) => Some(("variable", name)),
        ("key", Some(name), _) => Some(("key", name)),
        ("function", Some(name), _) => Some(("function", name)),
        ("diagnostic", _, Some(id)) => Some(("diagnostic", id)),
        ("pattern" | "rule", _, Some(id)) if syntax::is_abstract(node) => Some(("template", id)),
        _ => None,
    }
}

/// Refuses schemas that would mean something else in one file.
fn refuse_clashes(schemas: &[Schema<'_>]) -> Result<(), Diagnostic> {
    let mut owners = FxHashMap::default();
    for (position, schema) in schemas.iter().enumerate() {
        if let Some(part) = schema
            .parts
            .first()
            .filter(|_| schema.is_legacy && schemas.iter().any(|other| !other.is_legacy))
        {
            let error = invalid(
                *part,
                "these rules are in XPath 1.0 and the others are not, so one file cannot hold them all",
            );
            return Err(error.with_help("give this schema queryBinding=\"xslt2\""));
        }
        let lists = ["diagnostics", "rules"]
            .into_iter()
            .flat_map(|list| schema.all(list))
            .flat_map(Node::elements);
        for node in schema.parts.iter().copied().chain(lists) {
            let Some((kind, name)) = global_name(node) else {
                continue;
            };
            let (owner, first) = *owners.entry((kind, name)).or_insert((position, node));
            if owner != position {
                let error = invalid(
                    node,
                    format!(
                        "two schemas have a {kind} `{name}`, so one file cannot hold them both"
                    ),
                );
                return Err(error
                    .with_related(first.span(), "the other one")
                    .with_help("rename one of them"));
            }
        }
    }
    Ok(())
}
