//! Gathers all the rules of an ODD, and puts them into its grammar as annotations.

use indexmap::IndexMap;
use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Span};
use odd_schematron::internal::syntax::{self, ISO};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::draft::Draft;
use super::{annotations, constraints, deprecations, include, parameters};
use crate::context::Context;
use crate::forms::grammar::{Annotation, Component, Grammar};
use crate::forms::specs::{Index, Spec, SpecKind, Specs};

/// The Schematron in one `constraint` or `constraintDecl`.
type Parts = Vec<Fragment>;

/// The spec that a pattern belongs to, by the span of the pattern.
type Owners<'a> = FxHashMap<Span, &'a Spec>;

/// Embeds the rules of the specs in the grammar that was lowered from them.
pub(crate) fn embed(cx: &mut Context, specs: &Specs, grammar: &mut Grammar) {
    let index = specs.index();
    let active = constraints::active(&index);
    let imported = annotations(grammar);

    let decls = specs.schema.schematron_decls();
    let mut declarations: Vec<_> = decls.map(|decl| parts_of(cx, decl)).collect();
    let mut bodies: Vec<_> = active
        .iter()
        .map(|active| parts_of(cx, active.body))
        .collect();

    let written = declarations
        .iter()
        .chain(&bodies)
        .flatten()
        .map(Fragment::node);
    let abstract_ids = abstract_pattern_ids(written.chain(imported.iter().copied()));
    for parts in declarations.iter_mut().chain(&mut bodies) {
        drop_orphans(cx, specs, &abstract_ids, parts);
    }

    // All prefixes are declared before any rule is copied, since each holds for the whole schema.
    let mut draft = Draft::default();
    draft.declare(&imported);
    for parts in declarations.iter().chain(&bodies) {
        draft.declare(&nodes(parts));
    }
    for parts in &declarations {
        draft.copy_all(&nodes(parts));
    }

    let mut owners = Owners::default();
    for (active, parts) in active.iter().zip(&bodies) {
        if let Some(owner) = active.owner {
            owners.insert(active.constraint.span.clone(), owner);
        }
        if let Err(warning) = active.draft(&mut draft, &index, &nodes(parts)) {
            cx.report(warning);
        }
    }
    owners.extend(deprecations::draft(&mut draft, &index));
    owners.extend(parameters::draft(&mut draft, &index));

    let Some((namespaces, body)) = cx.ok(draft.finish(&specs.schema.span)) else {
        return;
    };
    if body.root().elements().next().is_some() {
        place_rules(grammar, &index, &owners, &body);
        place_namespaces(grammar, &namespaces);
    }
}

/// The Schematron in a `constraint` or a `constraintDecl`, with its inclusions made. A whole
/// `schema` or `library` stands for its children.
fn parts_of(cx: &mut Context, holder: Node<'_>) -> Parts {
    let mut parts = Vec::new();
    for element in holder.elements().filter(|node| syntax::is_part(*node)) {
        if syntax::is_schema(element) {
            for child in element.elements() {
                parts.extend(include::parts(cx, child));
            }
        } else {
            parts.extend(include::parts(cx, element));
        }
    }
    parts
}

fn nodes(parts: &[Fragment]) -> Vec<Node<'_>> {
    parts.iter().map(Fragment::node).collect()
}

fn abstract_pattern_ids<'a>(parts: impl Iterator<Item = Node<'a>>) -> FxHashSet<String> {
    parts
        .filter(|part| syntax::is_pattern(*part) && syntax::is_abstract(*part))
        .filter_map(|pattern| Some(pattern.attribute("id")?.trim().to_owned()))
        .collect()
}

/// Drops the patterns whose `is-a` names no abstract pattern, as the TEI Stylesheets do. TEI itself
/// has many.
fn drop_orphans(
    cx: &mut Context,
    specs: &Specs,
    abstract_ids: &FxHashSet<String>,
    parts: &mut Parts,
) {
    parts.retain(|part| {
        let Some(is_a) = part.node().attribute_node("", "is-a") else {
            return true;
        };
        let id = is_a.value().trim();
        if abstract_ids.contains(id) {
            return true;
        }

        if !specs.is_inherited(&is_a.span()) {
            let message =
                format!("there is no abstract pattern with the id `{id}`, so this is left out");
            let help = did_you_mean(id, abstract_ids.iter().map(String::as_str));
            let warning = Diagnostic::warning("ignored", is_a.span(), message);
            cx.report(warning.with_optional_help(help));
        }
        false
    });
}

/// Puts each part of `body` after the define of the spec that it belongs to, or else last.
fn place_rules(grammar: &mut Grammar, index: &Index<'_>, owners: &Owners<'_>, body: &Document) {
    let mut by_define = IndexMap::<String, Vec<Component>, FxBuildHasher>::default();
    for part in body.root().elements() {
        let define = match owners.get(&part.span()) {
            Some(owner) => main_define(index, owner),
            None => String::new(),
        };
        by_define.entry(define).or_default().push(annotation(part));
    }

    // Rebuild the components of the grammar, and then those of each `div`.
    let mut lists = vec![&mut grammar.components];
    while let Some(list) = lists.pop() {
        for component in std::mem::take(list) {
            let rules = match &component {
                Component::Define(define) => by_define.get_mut(&*define.name),
                _ => None,
            };
            list.push(component);
            if let Some(rules) = rules {
                list.append(rules);
            }
        }

        for component in list {
            if let Component::Div(div) = component {
                lists.push(&mut div.components);
            }
        }
    }

    grammar.components.extend(by_define.into_values().flatten());
}

/// Puts the `ns` elements first, and gives Schematron its usual prefix if that is free.
fn place_namespaces(grammar: &mut Grammar, namespaces: &Document) {
    let declarations = namespaces.root().elements().map(annotation);
    grammar.components.splice(..0, declarations);

    let mut prefixes = grammar.prefixes.iter();
    if !prefixes.any(|(prefix, uri)| &**prefix == "sch" || &**uri == ISO) {
        grammar.prefixes.push(("sch".into(), ISO.into()));
    }
}

/// The name of the define that the rules of `spec` follow.
fn main_define(index: &Index<'_>, spec: &Spec) -> String {
    let name = index.define_name(spec);
    match spec.kind {
        SpecKind::AttClass => name + ".attributes",
        _ => name,
    }
}

fn annotation(element: Node<'_>) -> Component {
    Component::Annotation(Annotation::Element(element.to_fragment()))
}
