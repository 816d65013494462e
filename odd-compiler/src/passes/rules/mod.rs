//! Gathers Schematron: from specs into their grammar, and from grammars and standalone files into
//! [`Rules`].

mod constraints;
mod deprecations;
mod draft;
mod embed;
mod include;
mod libraries;
mod parameters;
mod translations;

use odd_runtime::dom::{Document, Fragment, Node};
use odd_runtime::{Diagnostic, Diagnostics};
use odd_schematron::Rules;
use odd_schematron::internal::syntax::{self, OLD, Schema, XSL};
use odd_schematron::internal::{CompileOptions, CompiledRules};
use rustc_hash::FxHashSet;

pub(crate) use draft::{Draft, assumed_namespace};
pub(crate) use embed::embed;

use crate::context::{Context, gave_up};
use crate::forms::grammar::{Annotation, Grammar};
use crate::passes::compilation::Compilation;

/// Compiles the embedded rules and the standalone files; no rules give an empty set.
pub(crate) fn compile(
    cx: &mut Context,
    compiled: &Compilation,
    finds_hidden_rules: bool,
) -> Option<CompiledRules> {
    let embedded = embedded(cx, compiled)?;
    let schemas = cx.ok(schemas(compiled, &embedded))?;

    let options = CompileOptions {
        phase: cx.options.phase.as_deref(),
        lang: cx.options.lang.as_deref(),
        parameters: &cx.options.parameters,
        finds_hidden_rules,
        limits: *cx.limits(),
    };
    match Rules::compile(&schemas, options) {
        Ok(rules) => Some(rules),
        Err(errors) => {
            for error in errors {
                cx.report(error);
            }
            None
        }
    }
}

/// As [`compile`], after the compilation of the grammar has ended.
///
/// The rules come with their faults: an error for each that cannot run, and warnings.
pub(crate) fn compile_alone(compiled: &Compilation) -> Result<(Rules, Diagnostics), Diagnostics> {
    let mut cx = Context::new(compiled.options.clone());
    let outcome = compile(&mut cx, compiled, false);
    let mut diagnostics = cx.take_diagnostics().into_result()?;

    let Some(CompiledRules {
        rules,
        faults,
        breaches,
    }) = outcome
    else {
        return Err(gave_up(diagnostics));
    };
    compiled.has_rules.get_or_init(|| !rules.is_empty());
    diagnostics.extend(faults);
    diagnostics.extend(breaches);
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
    let elements = match &compiled.model {
        Some(model) => annotations(&model.grammar),
        None => Vec::new(),
    };

    let mut parts = Vec::new();
    let mut seen = FxHashSet::default();
    for element in elements.into_iter().filter(|node| syntax::is_part(*node)) {
        // A file that a grammar refers to twice brings its rules twice. What is drafted from specs
        // is there once, though its parts may share a span; they stand at the top of their
        // document.
        let is_drafted = element.parent() == Some(element.document().root());
        if is_drafted || seen.insert(element.span()) {
            parts.extend(include::parts(cx, element));
        }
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
        .partition(|node| syntax::is_schema(*node));
    let mut schemas = Vec::new();

    let is_declaration = |part: &Node<'_>| part.namespace() == XSL || part.local() == "ns";
    if !parts.iter().all(is_declaration) {
        schemas.push(scattered_schema(compiled, parts));
    }

    let files = compiled.schematron.iter().map(Document::root_element);
    for root in whole.into_iter().chain(files) {
        schemas.push(Schema::standalone(root)?);
    }
    Ok(schemas)
}

/// The one schema that the patterns, rules and declarations scattered over a grammar make.
fn scattered_schema<'a>(compiled: &'a Compilation, parts: Vec<Node<'a>>) -> Schema<'a> {
    let mut schema = Schema {
        parts,
        ..Schema::default()
    };
    schema.is_legacy = schema.all("pattern").next().is_some()
        && schema
            .all("pattern")
            .all(|pattern| pattern.namespace() == OLD);

    if let Some(model) = &compiled.model
        && let Some(specs) = &model.specs
    {
        schema.constraints = constraints::idents(specs);
    }

    if let Some(binding) = stated_binding(compiled)
        && let Some(is_legacy) = syntax::is_legacy_binding(binding)
    {
        schema.is_legacy = is_legacy;
        schema.binding = Some(binding);
    }
    schema
}

/// The query binding that an ODD states for its rules, in a `constraintDecl`.
fn stated_binding(compiled: &Compilation) -> Option<&str> {
    let specs = compiled.model.as_ref()?.specs.as_ref()?;
    let mut decls = specs.schema.schematron_decls();
    decls.find_map(|decl| decl.attribute("queryBinding"))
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
