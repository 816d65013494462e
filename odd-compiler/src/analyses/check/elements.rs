//! Elements that no valid document can hold: because nothing allows them, or because nothing can fill them.

use odd_runtime::tables::{Element, ElementId};
use odd_runtime::{Diagnostic, Severity, Span};
use rustc_hash::FxHashSet;

use super::Subject;
use crate::context::Context;
use crate::forms::grammar::{Component, Grammar, NameClass, PatternKind};
use crate::forms::specs::{Content, ContentKind, Expand, Index, Spec, SpecKind};

pub(super) fn check(cx: &mut Context, subject: &Subject) {
    let Subject { model, shape, .. } = subject;
    for (id, Element(_, content)) in shape.elements() {
        if !shape.is_satisfiable(content) {
            cx.report(unsatisfiable(subject, id));
        }
    }
    // Without a root every element is out of reach, which is one mistake and not hundreds.
    if !shape.is_satisfiable(shape.tables.start) {
        let span = model
            .specs
            .as_ref()
            .map_or(&model.grammar.span, |specs| &specs.schema.span);
        let error = Diagnostic::error(
            "unsatisfiable-schema",
            span.clone(),
            "no document can be valid under this schema",
        );
        return cx
            .report(error.with_help("`start` must allow at least one element that can be valid"));
    }
    match &subject.index {
        Some(index) => unreachable_specs(cx, subject, index),
        None => unreachable_patterns(cx, subject),
    }
}

/// The element specs that the start does not lead to.
pub(super) fn out_of_reach<'a>(subject: &Subject, index: &Index<'a>) -> Vec<&'a Spec> {
    let reached: FxHashSet<&str> = subject
        .model
        .origins
        .elements
        .iter()
        .map(|origin| &*origin.define)
        .collect();
    index
        .specs
        .of_kind(SpecKind::Element)
        .filter(|spec| !reached.contains(index.define_name(spec).as_str()))
        .collect()
}

/// Where the inputs declare `spec`, or ask for it by name. A whole module may bring elements that nobody wants.
fn asked_for<'a>(subject: &Subject, index: &Index<'a>, spec: &'a Spec) -> Option<&'a Span> {
    if subject.owns(&spec.span) {
        Some(&spec.span)
    } else {
        index.specs.mentions.get(&spec.ident)
    }
}

fn unreachable(name: impl std::fmt::Display, span: &Span) -> Diagnostic {
    let message = format!(
        "element `{name}` can never occur: nothing leads to it from the start of the schema"
    );
    Diagnostic::warning("unreachable-element", span.clone(), message)
}

fn unreachable_specs(cx: &mut Context, subject: &Subject, index: &Index) {
    for spec in out_of_reach(subject, index) {
        let Some(span) = asked_for(subject, index, spec) else {
            continue;
        };
        let help = match parents(index, spec).next() {
            Some(parent) => format!("`{}` would allow it, but cannot occur either", parent.ident),
            None if subject.owns(&spec.span) => {
                "make it a member of a model class that is in use, refer to it in a content model, or add it to `start`"
                    .to_owned()
            }
            None => "include an element that may contain it, or add it to `start`".to_owned(),
        };
        cx.report(unreachable(&spec.ident, span).with_help(help));
    }
}

/// The other elements whose own content models name `child`, or a class that it belongs to.
fn parents<'a>(index: &Index<'a>, child: &'a Spec) -> impl Iterator<Item = &'a Spec> {
    let names: FxHashSet<&str> = index
        .superclasses(child)
        .into_iter()
        .chain([child])
        .map(|spec| &*spec.ident)
        .collect();
    index
        .specs
        .of_kind(SpecKind::Element)
        .filter(move |parent| {
            let mut references = parent.content.iter().flat_map(Content::references);
            parent.ident != child.ident
                && references.any(|(reference, _)| names.contains(&*reference.key))
        })
}

fn unreachable_patterns(cx: &mut Context, subject: &Subject) {
    let reached: FxHashSet<&Span> = subject
        .model
        .origins
        .elements
        .iter()
        .map(|origin| &origin.span)
        .collect();
    for (name, span) in element_patterns(&subject.model.grammar) {
        if !reached.contains(span) {
            cx.report(
                unreachable(name, span)
                    .with_help("refer to its definition from a pattern in use, or remove it"),
            );
        }
    }
}

/// Every element pattern, those of nested grammars too.
fn element_patterns(grammar: &Grammar) -> Vec<(&NameClass, &Span)> {
    let (mut found, mut todo) = (Vec::new(), vec![grammar]);
    while let Some(grammar) = todo.pop() {
        for component in grammar.all_components() {
            let (Component::Start(define) | Component::Define(define)) = component else {
                continue;
            };
            define.pattern.walk(&mut |pattern| match &pattern.kind {
                PatternKind::Element(name, _) => found.push((&**name, &pattern.span)),
                PatternKind::Grammar(nested) => todo.push(nested),
                _ => {}
            });
        }
    }
    found
}

fn unsatisfiable(subject: &Subject, id: ElementId) -> Diagnostic {
    let Subject { model, shape, .. } = subject;
    let (Element(class, content), origin) = (
        shape.tables.elements[id as usize],
        &model.origins.elements[id as usize],
    );
    let spec = subject.index.as_ref().and_then(|index| {
        Some((
            index,
            index
                .spec_of_define(&origin.define)
                .filter(|spec| spec.kind == SpecKind::Element)?,
        ))
    });
    let empty_class =
        spec.and_then(|(index, spec)| required_empty_class(index, spec.content.as_ref()?));
    let cause = match (shape.obstacle(content), empty_class) {
        (Some(other), _) if other == id => "it must contain itself, without end".to_owned(),
        (Some(other), _) => {
            format!(
                "it needs `{}`, which can never be valid",
                shape.name(shape.tables.elements[other as usize].0)
            )
        }
        (None, Some(class)) => format!("it needs a member of `{}`, which has none", class.ident),
        (None, None) => "its content, or an attribute that it requires, allows nothing".to_owned(),
    };
    let (severity, span) = match spec {
        None => (Severity::Error, &origin.span),
        Some((index, spec)) => asked_for(subject, index, spec)
            .map_or((Severity::Warning, &index.specs.schema.span), |span| {
                (Severity::Error, span)
            }),
    };
    let message = format!(
        "element `{}` can never be valid: {cause}",
        shape.name(class)
    );
    let finding = Diagnostic::new(severity, "unsatisfiable-element", span.clone(), message);
    match spec {
        Some((_, spec)) if spec.span != *span => {
            finding.with_related(spec.span.clone(), "it is declared here")
        }
        _ => finding,
    }
}

/// A model class without elements that `content` cannot do without.
fn required_empty_class<'a>(index: &Index<'a>, content: &Content) -> Option<&'a Spec> {
    let mut in_parts = content
        .children()
        .iter()
        .map(|part| required_empty_class(index, part));
    match &content.kind {
        ContentKind::Ref(reference) if reference.expand == Expand::Alternation => index
            .target(reference)
            .filter(|spec| spec.kind == SpecKind::ModelClass && index.elements(spec).is_empty()),
        ContentKind::Alternate(_) => in_parts.collect::<Option<Vec<_>>>()?.first().copied(),
        ContentKind::Repeat(_, occurs) if occurs.min == 0 => None,
        _ => in_parts.find_map(|class| class),
    }
}
