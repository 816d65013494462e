//! Schematron rules whose context no valid document has.
//!
//! A context is run backwards over a graph with one node for each element definition and attribute
//! pattern: each step gives the nodes from which the rest of the path may select something. The
//! graph allows more than the grammar does, never less, so a rule that is reported cannot fire.

use odd_runtime::Diagnostic;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::tables::{Element, NameClass, NameClassId, Pattern, PatternId};
use odd_schematron::Rules;
use odd_schematron::internal::outline::{Axis, Outline, Step, Test};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::shape::Shape;
use super::values::Probe;
use crate::context::Context;

pub(super) fn check(cx: &mut Context, subject: &Subject, rules: &Rules) {
    let mut contexts = rules.outlines();
    contexts.retain(|context| subject.owns(&context.span));
    if contexts.is_empty() || !subject.shape.is_satisfiable(subject.shape.tables.start) {
        return;
    }
    let graph = Graph::new(&subject.shape);
    let probe = Probe::new(subject.shape.tables, *cx.limits());
    let mut search = Search {
        graph: &graph,
        allows: probe.tester(),
    };
    for context in contexts {
        let alternatives = match &context.outline {
            Outline::Union(alternatives) => alternatives.as_slice(),
            single => std::slice::from_ref(single),
        };
        let dead: Vec<_> = alternatives
            .iter()
            .filter(|outline| !search.can_select(outline))
            .collect();
        let Some(first) = dead.first() else { continue };
        let subject = if dead.len() < alternatives.len() {
            "part of the context"
        } else {
            "the context"
        };
        let text = context
            .text
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let message = format!("{subject} `{text}` can never occur in a valid document");
        let warning = Diagnostic::warning("impossible-context", context.span.clone(), message);
        cx.report(warning.with_optional_help(search.cause(first)));
    }
}

/// A kind of node in valid documents.
#[derive(Clone, Copy)]
enum Node {
    Document,
    /// Text, comments and processing instructions.
    Other,
    Element(NameClassId),
    Attribute(NameClassId, PatternId),
}

/// For each node of the graph, whether it is in the set.
type Nodes = Vec<bool>;

struct Graph<'a> {
    shape: &'a Shape<'a>,
    nodes: Vec<Node>,
    /// The children and attributes of each node.
    below: Vec<Vec<usize>>,
    above: Vec<Vec<usize>>,
    /// Whether some element is declared by a name that has no namespace.
    has_plain_names: bool,
}

impl<'a> Graph<'a> {
    const DOCUMENT: usize = 0;
    const OTHER: usize = 1;

    fn new(shape: &'a Shape<'a>) -> Self {
        let tables = shape.tables;
        let mut nodes = vec![Node::Document, Node::Other];
        let mut below = vec![Vec::new(); nodes.len()];
        let mut node_of = FxHashMap::default();
        let mut todo = vec![(Self::DOCUMENT, tables.start)];
        while let Some((parent, content)) = todo.pop() {
            below[parent].push(Self::OTHER);
            for leaf in shape.leaves(content) {
                let (node, content) = match tables.pattern(leaf) {
                    Pattern::Attribute(class, _) => (Node::Attribute(class, leaf), None),
                    Pattern::Element(id) => {
                        let Element(class, content) = tables.elements[id as usize];
                        (Node::Element(class), Some(content))
                    }
                    _ => continue,
                };
                let child = *node_of.entry(leaf).or_insert_with(|| {
                    todo.extend(content.map(|content| (nodes.len(), content)));
                    nodes.push(node);
                    below.push(Vec::new());
                    nodes.len() - 1
                });
                below[parent].push(child);
            }
        }
        let mut above = vec![Vec::new(); nodes.len()];
        for (parent, children) in below.iter().enumerate() {
            children.iter().for_each(|&child| above[child].push(parent));
        }
        let mut names = shape
            .elements()
            .flat_map(|(_, Element(class, _))| shape.names(class));
        Self {
            shape,
            nodes,
            below,
            above,
            has_plain_names: names.any(|(namespace, _)| namespace.is_empty()),
        }
    }

    fn all(&self, member: bool) -> Nodes {
        vec![member; self.nodes.len()]
    }

    fn passes(&self, node: Node, test: &Test) -> bool {
        match (node, test) {
            (_, Test::Any) | (Node::Other, Test::Other) | (Node::Document, Test::Document) => true,
            // A forgotten prefix is the commonest mistake, and a wildcard somewhere must not hide it.
            (Node::Element(_), Test::Element(Some(namespace), _))
                if namespace.is_empty() && !self.has_plain_names =>
            {
                false
            }
            (Node::Element(class), Test::Element(namespace, local))
            | (Node::Attribute(class, _), Test::Attribute(namespace, local)) => {
                self.may_be_named(class, namespace.as_deref(), local.as_deref())
            }
            _ => false,
        }
    }

    fn may_be_named(
        &self,
        class: NameClassId,
        namespace: Option<&str>,
        local: Option<&str>,
    ) -> bool {
        let tables = self.shape.tables;
        let fits =
            |wanted: Option<&str>, id| wanted.is_none_or(|wanted| wanted == tables.string(id));
        match (namespace, local, tables.name_classes[class as usize]) {
            (Some(namespace), Some(local), _) => tables.contains(class, namespace, local),
            (.., NameClass::Name(own_namespace, own_local)) => {
                fits(namespace, own_namespace) && fits(local, own_local)
            }
            _ => true,
        }
    }

    /// The nodes from which `axis` leads into `targets`.
    fn origins(&self, axis: Axis, targets: Nodes) -> Nodes {
        match axis {
            Axis::Itself => targets,
            Axis::Down => follow(&self.above, &targets),
            Axis::Up => follow(&self.below, &targets),
            Axis::Descendants => closure(&self.above, follow(&self.above, &targets)),
            Axis::Ancestors => closure(&self.below, follow(&self.below, &targets)),
            Axis::Siblings => follow(&self.below, &follow(&self.above, &targets)),
            Axis::Anywhere => self.all(targets.contains(&true)),
        }
    }

    /// The names of the elements, or of the attributes.
    fn names(&self, of_elements: bool) -> FxHashSet<(&'a str, &'a str)> {
        let classes = self.nodes.iter().filter_map(|&node| match node {
            Node::Element(class) if of_elements => Some(class),
            Node::Attribute(class, _) if !of_elements => Some(class),
            _ => None,
        });
        classes.flat_map(|class| self.shape.names(class)).collect()
    }
}

fn members(nodes: &[bool]) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(|&node| nodes[node])
}

/// The nodes that are one edge away from `from`.
fn follow(edges: &[Vec<usize>], from: &[bool]) -> Nodes {
    let mut to = vec![false; from.len()];
    members(from)
        .flat_map(|node| &edges[node])
        .for_each(|&next| to[next] = true);
    to
}

/// `nodes`, and all that edges lead to from them.
fn closure(edges: &[Vec<usize>], mut nodes: Nodes) -> Nodes {
    let mut todo: Vec<_> = members(&nodes).collect();
    while let Some(node) = todo.pop() {
        todo.extend(
            edges[node]
                .iter()
                .filter(|&&next| !std::mem::replace(&mut nodes[next], true)),
        );
    }
    nodes
}

struct Search<'a, F> {
    graph: &'a Graph<'a>,
    /// Whether an attribute pattern allows a value.
    allows: F,
}

impl<F: FnMut(PatternId, &str) -> bool> Search<'_, F> {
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
                for (target, &node) in targets.iter_mut().zip(&graph.nodes) {
                    *target = *target && self.passes(node, step);
                }
                graph.origins(step.axis, targets)
            }
            Outline::Path(steps) => steps
                .iter()
                .rev()
                .fold(targets, |targets, step| self.origins(step, targets)),
            Outline::Union(alternatives) => {
                alternatives
                    .iter()
                    .fold(graph.all(false), |found, alternative| {
                        let more = self.origins(alternative, targets.clone());
                        found.into_iter().zip(more).map(|(a, b)| a || b).collect()
                    })
            }
            Outline::Having(condition) => {
                let having = self.origins(condition, graph.all(true));
                targets
                    .into_iter()
                    .zip(having)
                    .map(|(a, b)| a && b)
                    .collect()
            }
        }
    }

    fn passes(&mut self, node: Node, step: &Step) -> bool {
        self.graph.passes(node, &step.test)
            && match (node, &step.value) {
                (Node::Attribute(_, pattern), Some(value)) => (self.allows)(pattern, value),
                _ => true,
            }
    }

    /// The first name in `outline` that the schema lacks, put as advice.
    fn cause(&self, outline: &Outline) -> Option<String> {
        let (of_elements, namespace, local) = match outline {
            Outline::Path(parts) | Outline::Union(parts) => {
                return parts.iter().find_map(|part| self.cause(part));
            }
            Outline::Having(condition) => return self.cause(condition),
            Outline::Step(Step {
                test: Test::Element(Some(namespace), Some(local)),
                ..
            }) => (true, namespace, local),
            Outline::Step(Step {
                test: Test::Attribute(Some(namespace), Some(local)),
                ..
            }) => (false, namespace, local),
            _ => return None,
        };
        let (names, noun) = (
            self.graph.names(of_elements),
            if of_elements { "element" } else { "attribute" },
        );
        if names.contains(&(namespace.as_str(), local.as_str())) {
            return None;
        }
        Some(match names.iter().filter(|(_, name)| name == local).min() {
            Some(("", _)) => {
                format!("the schema's `{local}` is in no namespace, so it takes no prefix")
            }
            Some((other, _)) => {
                format!(
                    "the schema's `{local}` is in the namespace `{other}`, so it needs that prefix"
                )
            }
            None => {
                let suggestion = did_you_mean(local, names.iter().map(|&(_, name)| name));
                format!(
                    "no {noun} `{local}` can occur{}",
                    suggestion
                        .map(|text| format!("; {text}"))
                        .unwrap_or_default()
                )
            }
        })
    }
}
