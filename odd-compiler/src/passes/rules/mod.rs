//! Gathers Schematron: from specs into their grammar, and from grammars and standalone files into [`Rules`].

mod constraints;
mod deprecations;
mod draft;
mod include;
mod parameters;
mod translations;

use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::{Diagnostic, Diagnostics};
use odd_schematron::Rules;
use odd_schematron::internal::syntax::{self, OLD, Schema, XSL};
use rustc_hash::FxHashSet;

pub(crate) use constraints::embed;
pub(crate) use draft::{Draft, assumed_namespace};

use crate::context::{Context, gave_up};
use crate::forms::grammar::{Annotation, Grammar};
use crate::passes::compilation::Compilation;

/// Compiles the embedded rules and the standalone files; no rules give an empty set.
///
/// The rules come with their faults: an error for each that cannot run, and warnings.
pub(crate) fn compile(cx: &mut Context, compiled: &Compilation) -> Option<(Rules, Diagnostics)> {
    let embedded = embedded(cx, compiled)?;
    let schemas = cx.ok(schemas(compiled, &embedded))?;
    let rules = Rules::compile_with_faults(&schemas, cx.options.phase.as_deref(), *cx.limits());
    rules
        .map_err(|errors| errors.into_iter().for_each(|error| cx.report(error)))
        .ok()
}

/// As [`compile`], after the compilation of the grammar has ended.
pub(crate) fn compile_alone(compiled: &Compilation) -> Result<(Rules, Diagnostics), Diagnostics> {
    let mut cx = Context::new(compiled.options.clone());
    let outcome = compile(&mut cx, compiled);
    let mut diagnostics = cx.take_diagnostics().into_result()?;

    let Some((rules, faults)) = outcome else {
        return Err(gave_up(diagnostics));
    };
    diagnostics.extend(faults);
    Ok((rules, diagnostics))
}

/// A standalone schema with its inclusions made.
pub(crate) fn read(cx: &mut Context, document: Document) -> Option<Document> {
    if include::has_any(document.root_element()) {
        include::expand(cx, document.root_element())
    } else {
        Some(document)
    }
}

/// The Schematron in the grammar's annotations, with its inclusions made.
pub(crate) fn embedded(cx: &mut Context, compiled: &Compilation) -> Option<Vec<Fragment>> {
    let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
    let elements = compiled
        .model
        .iter()
        .flat_map(|model| annotations(&model.grammar));
    // A file that a grammar refers to twice brings its rules twice. What is drafted from specs is there once.
    let is_new = |node: &Node<'_>| {
        node.parent().is_some_and(|parent| parent.id() == 0) || seen.insert(node.span())
    };
    for element in elements
        .filter(|node| syntax::is_part(*node))
        .filter(is_new)
    {
        parts.extend(include::parts(cx, element));
    }
    (cx.error_count() == 0).then_some(parts)
}

/// The schemas that a document must satisfy, given those that are [`embedded`].
pub(crate) fn schemas<'a>(
    compiled: &'a Compilation,
    embedded: &'a [Fragment],
) -> Result<Vec<Schema<'a>>, Diagnostic> {
    let (whole, parts): (Vec<_>, Vec<_>) = embedded
        .iter()
        .map(Fragment::node)
        .partition(|node| node.local() == "schema");
    let mut scattered = Schema {
        parts,
        ..Schema::default()
    };
    scattered.is_legacy = scattered.all("pattern").next().is_some()
        && scattered.all("pattern").all(|it| it.namespace() == OLD);

    // An ODD may state the binding of its rules.
    let specs = compiled
        .model
        .as_ref()
        .and_then(|model| model.specs.as_ref());
    let mut decls = specs
        .into_iter()
        .flat_map(|specs| specs.schema.schematron_decls());
    if let Some(binding) = decls.find_map(|decl| decl.attribute("queryBinding"))
        && let Some(is_legacy) = syntax::is_legacy_binding(binding)
    {
        scattered.is_legacy = is_legacy;
        scattered.binding = Some(binding);
    }

    let has_rules = scattered
        .parts
        .iter()
        .any(|part| part.namespace() != XSL && part.local() != "ns");
    let standalone = whole
        .into_iter()
        .chain(compiled.schematron.iter().map(Document::root_element));
    has_rules
        .then_some(Ok(scattered))
        .into_iter()
        .chain(standalone.map(Schema::standalone))
        .collect()
}

/// The foreign elements of a grammar, in source order.
fn annotations(grammar: &Grammar) -> Vec<Node<'_>> {
    let mut elements = Vec::new();
    grammar.for_each_annotation(&mut |annotation| {
        if let Annotation::Element(element) = annotation {
            elements.push(element.node());
        }
    });
    elements
}
