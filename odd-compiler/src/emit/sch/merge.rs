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
    /// The `queryBinding`.
    pub(super) binding: &'static str,
    /// The `schematronEdition`.
    pub(super) edition: Option<String>,
    pub(super) default_phase: Option<String>,
}

/// One schema keeps its phases, with `phase` as the default. Of several, each gives what runs in
/// its own phase.
pub(super) fn merge(schemas: &[Schema<'_>], phase: Option<&str>) -> Result<Merged, Diagnostic> {
    refuse_clashes(schemas)?;

    let mut draft = Draft::default();
    let mut default_phase = None;
    for (position, schema) in schemas.iter().enumerate() {
        let parts = if schemas.len() == 1 {
            default_phase = id_of_phase(schema, phase)?.map(str::to_owned);
            schema.parts.clone()
        } else {
            parts_in_phase(schema, phase, position == 0)?
        };
        draft.declare(&parts);
        draft.copy_all(&parts);
    }

    let editions = schemas
        .iter()
        .filter_map(|schema| schema.root?.attribute("schematronEdition"));
    let (namespaces, body) = draft.finish(&Span::default())?;
    Ok(Merged {
        namespaces,
        body,
        binding: binding(schemas),
        edition: editions.max().map(str::to_owned),
        default_phase,
    })
}

/// What to call the phase in force; `None` for all patterns.
fn id_of_phase<'a>(
    schema: &Schema<'a>,
    asked: Option<&str>,
) -> Result<Option<&'a str>, Diagnostic> {
    if schema.lets_document_choose(asked) {
        return Ok(Some("#ANY"));
    }
    Ok(schema.phase(asked)?.and_then(|phase| phase.attribute("id")))
}

/// The children of a schema without phases that does what `schema` does in the phase `asked`.
fn parts_in_phase<'a>(
    schema: &Schema<'a>,
    asked: Option<&str>,
    keeps_title: bool,
) -> Result<Vec<Node<'a>>, Diagnostic> {
    let phase = schema.phase(asked)?;
    let condition = if schema.lets_document_choose(asked) {
        let mut phases = schema.all("phase");
        phases.find_map(|phase| phase.attribute_node("", "when"))
    } else {
        phase.and_then(|phase| phase.attribute_node("", "from"))
    };
    if let Some(condition) = condition {
        let name = condition.local();
        let message = format!("in one file, this `{name}` would hold for the other schemas too");
        return Err(invalid(condition, message).with_help("compile this schema alone"));
    }

    let active = schema.active(phase)?;
    let mut parts = schema.parts.clone();
    parts.retain(|part| match syntax::name(*part) {
        Some("pattern" | "group" | "rule") => syntax::is_abstract(*part) || active.contains(part),
        Some("title") => keeps_title,
        name => name != Some("phase"),
    });

    // A variable of the phase takes the place of a global one of that name.
    if let Some(phase) = phase {
        for variable in children(phase, "let") {
            parts.retain(|part| global_name(*part) != global_name(variable));
            parts.push(variable);
        }
    }

    Ok(parts)
}

/// The query binding under which all the schemas mean what they did.
fn binding(schemas: &[Schema<'_>]) -> &'static str {
    let needs_xpath_3 = |schema: &Schema<'_>| {
        let stated = schema.binding.unwrap_or_default().trim();
        matches!(
            &*stated.to_ascii_lowercase(),
            "xslt3" | "xpath3" | "xpath31"
        )
    };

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
    let element = match syntax::name(node) {
        Some(name) => name,
        None if node.namespace() == XSL => node.local(),
        None => return None,
    };

    let (kind, attribute) = match element {
        "let" | "variable" | "param" => ("variable", "name"),
        "key" => ("key", "name"),
        "function" => ("function", "name"),
        "template" => ("named template", "name"),
        "diagnostic" => ("diagnostic", "id"),
        "property" => ("property", "id"),
        "pattern" | "group" | "rule" if syntax::is_abstract(node) => ("template", "id"),
        _ => return None,
    };
    Some((kind, node.attribute(attribute)?))
}

/// Refuses schemas that would mean something else in one file.
fn refuse_clashes(schemas: &[Schema<'_>]) -> Result<(), Diagnostic> {
    let are_all_legacy = schemas.iter().all(|schema| schema.is_legacy);
    // For each global name, the position of the first schema that has it, and its node there.
    let mut owners = FxHashMap::default();

    for (position, schema) in schemas.iter().enumerate() {
        if schema.is_legacy
            && !are_all_legacy
            && let Some(&part) = schema.parts.first()
        {
            let message = "these rules are in XPath 1.0 and the others are not, \
                           so one file cannot hold them all";
            let help = "give this schema queryBinding=\"xslt2\"";
            return Err(invalid(part, message).with_help(help));
        }

        let in_lists = ["diagnostics", "properties", "rules"]
            .into_iter()
            .flat_map(|list| schema.all(list))
            .flat_map(Node::elements);
        for node in schema.parts.iter().copied().chain(in_lists) {
            let Some((kind, name)) = global_name(node) else {
                continue;
            };
            let (owner, first) = *owners.entry((kind, name)).or_insert((position, node));
            if owner != position {
                let message = format!(
                    "two schemas have a {kind} `{name}`, so one file cannot hold them both"
                );
                return Err(invalid(node, message)
                    .with_related(first.span(), "the other one")
                    .with_help("rename one of them"));
            }
        }
    }

    Ok(())
}
