//! Schematron rules whose context no valid document has.
//!
//! A context is run backwards over a [`Graph`] of the schema: each step gives the nodes from which
//! the rest of the path may select something. The graph allows more than the grammar does, never
//! less, so a rule that is reported cannot fire.

use odd_runtime::Diagnostic;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::tables::PatternId;
use odd_schematron::Rules;
use odd_schematron::internal::outline::{Outline, Step, Test};

use super::Subject;
use super::graph::{Graph, Node, Nodes};
use super::values::AttributeValues;
use crate::analyses::content::Name;
use crate::context::Context;

pub(super) fn check(cx: &mut Context, subject: &Subject, rules: &Rules) {
    let mut contexts = rules.outlines();
    contexts.retain(|context| subject.owns(&context.span));
    if contexts.is_empty() || !subject.is_satisfiable() {
        return;
    }

    let graph = Graph::new(&subject.content);
    let values = AttributeValues::new(subject.content.tables, *cx.limits());
    let mut search = Search {
        graph: &graph,
        allows: values.tester(),
    };

    for context in contexts {
        let alternatives = match &context.outline {
            Outline::Union(alternatives) => alternatives.as_slice(),
            single => std::slice::from_ref(single),
        };
        let impossible: Vec<_> = alternatives
            .iter()
            .filter(|outline| !search.can_select(outline))
            .collect();
        let Some(first) = impossible.first() else {
            continue;
        };

        let what = if impossible.len() < alternatives.len() {
            "part of the context"
        } else {
            "the context"
        };
        let words: Vec<_> = context.text.split_whitespace().collect();
        let text = words.join(" ");
        let message = format!("{what} `{text}` can never occur in a valid document");
        let warning = Diagnostic::warning("impossible-context", context.span.clone(), message);
        cx.report(warning.with_optional_help(cause(&graph, first)));
    }
}

struct Search<'a, 't, F> {
    graph: &'a Graph<'a, 't>,
    /// Whether an attribute pattern allows a value.
    allows: F,
}

impl<F: FnMut(PatternId, &str) -> bool> Search<'_, '_, F> {
    fn can_select(&mut self, outline: &Outline) -> bool {
        self.origins(outline, self.graph.all(true)).contains(&true)
    }

    /// The nodes from which `outline` may select one of `targets`.
    fn origins(&mut self, outline: &Outline, mut targets: Nodes) -> Nodes {
        let graph = self.graph;
        match outline {
            // It may lead into another document, of which the graph says nothing.
            Outline::Unknown => graph.all(true),
            Outline::Root => graph.all(targets[Graph::DOCUMENT]),
            Outline::Step(step) => {
                for (is_target, &node) in targets.iter_mut().zip(&graph.nodes) {
                    *is_target = *is_target && self.passes(node, step);
                }
                graph.origins(step.axis, targets)
            }
            Outline::Path(steps) => {
                for step in steps.iter().rev() {
                    targets = self.origins(step, targets);
                }
                targets
            }
            Outline::Union(alternatives) => {
                let mut found = graph.all(false);
                for alternative in alternatives {
                    let origins = self.origins(alternative, targets.clone());
                    for (is_found, is_origin) in found.iter_mut().zip(origins) {
                        *is_found |= is_origin;
                    }
                }
                found
            }
            Outline::Having(condition) => {
                let holds_at = self.origins(condition, graph.all(true));
                for (is_target, holds) in targets.iter_mut().zip(holds_at) {
                    *is_target &= holds;
                }
                targets
            }
        }
    }

    fn passes(&mut self, node: Node, step: &Step) -> bool {
        if !self.graph.passes(node, &step.test) {
            return false;
        }
        match (node, &step.value) {
            (Node::Attribute(_, pattern), Some(value)) => (self.allows)(pattern, value),
            _ => true,
        }
    }
}

/// The first name in `outline` that the schema lacks, put as advice.
fn cause(graph: &Graph<'_, '_>, outline: &Outline) -> Option<String> {
    match outline {
        Outline::Path(parts) | Outline::Union(parts) => {
            parts.iter().find_map(|part| cause(graph, part))
        }
        Outline::Having(condition) => cause(graph, condition),
        Outline::Step(step) => unknown_name(graph, &step.test),
        Outline::Unknown | Outline::Root => None,
    }
}

/// Advice, if `test` asks for one name and the schema lacks it.
fn unknown_name(graph: &Graph<'_, '_>, test: &Test) -> Option<String> {
    let (Test::Element(Some(namespace), Some(local))
    | Test::Attribute(Some(namespace), Some(local))) = test
    else {
        return None;
    };
    let is_element = matches!(test, Test::Element(..));
    let names = graph.names(is_element);
    if names.contains(&Name { local, namespace }) {
        return None;
    }

    let other_namespace = names
        .iter()
        .filter(|name| name.local == local)
        .map(|name| name.namespace)
        .min();

    Some(match other_namespace {
        Some("") => format!("the schema's `{local}` is in no namespace, so it takes no prefix"),
        Some(other) => {
            format!("the schema's `{local}` is in the namespace `{other}`, so it needs that prefix")
        }
        None => {
            let noun = if is_element { "element" } else { "attribute" };
            let fact = format!("no {noun} `{local}` can occur");
            match did_you_mean(local, names.iter().map(|name| name.local)) {
                Some(suggestion) => format!("{fact}; {suggestion}"),
                None => fact,
            }
        }
    })
}
