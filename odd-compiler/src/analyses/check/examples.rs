//! Validates examples, each as a fragment that may start at any element.

use odd_runtime::dom::{Document, Node};
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::tables::ElementId;
use odd_runtime::validate::Root;
use odd_runtime::{Diagnostic, Severity, Validator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CheckOptions, Subject, elements, elision};
use crate::context::Context;
use crate::forms::specs::{AttDef, Constraint, Docs, EXAMPLES_NS, ProseBody, Specs, TEI_NS, merge};

/// The elements whose examples count only if they end up in the schema.
const SPECS: [&str; 5] = [
    "elementSpec",
    "classSpec",
    "macroSpec",
    "dataSpec",
    "constraintSpec",
];

pub(super) fn check(
    cx: &mut Context,
    subject: &Subject,
    documents: &[Document],
    options: &CheckOptions,
) {
    let Some(index) = &subject.index else { return };
    let specs = index.specs;
    let mut in_specs = Vec::new();
    for body in prose(specs) {
        match body {
            ProseBody::Markup(fragment) => in_specs.extend(examples_in(fragment.node())),
            ProseBody::Plain(plain) => {
                let fault = plain
                    .fault
                    .as_ref()
                    .filter(|it| options.inherited_examples || subject.owns(it.span()));
                fault
                    .into_iter()
                    .for_each(|fault| cx.report(in_example(fault)));
            }
        }
    }
    let in_prose = documents
        .iter()
        .flat_map(|document| examples_in(document.root()));
    let mut examples: Vec<_> = in_specs
        .into_iter()
        .chain(in_prose.filter(|&example| is_in_prose_of(example, &specs.schema.ident)))
        .map(|example| (example.span(), example))
        .filter(|(span, _)| options.inherited_examples || subject.owns(span))
        .collect();
    examples.sort_by(|(a, _), (b, _)| a.cmp(b));
    examples.dedup_by(|(a, _), (b, _)| a == b);

    let mut definitions: FxHashMap<_, Vec<ElementId>> = FxHashMap::default();
    for id in subject.content.elements() {
        for name in subject.content.names(subject.content.name_class(id)).listed {
            let name = (name.namespace, name.local);
            definitions.entry(name).or_default().push(id);
        }
    }
    let out_of_reach = elements::out_of_reach(subject, index).into_iter();
    let mut checker = Checker {
        validator: subject.model.schema.validator(),
        namespace: specs.schema.namespace(),
        namespaces: definitions
            .keys()
            .map(|&(namespace, _)| namespace)
            .collect(),
        definitions,
        out_of_reach: out_of_reach
            .map(|spec| (specs.namespace(spec), specs.name(spec)))
            .collect(),
    };
    // An example's pointers lead out of it, and two of its elements may be alternatives with one ID.
    checker.validator.check_ids(false);
    for (_, example) in examples {
        checker
            .check(example)
            .into_iter()
            .for_each(|finding| cx.report(finding));
    }
}

/// All the prose of the schema, in every language.
fn prose(specs: &Specs) -> impl Iterator<Item = &ProseBody> {
    fn of_constraints(constraints: &[Constraint]) -> impl Iterator<Item = &Docs> {
        constraints.iter().map(|constraint| &constraint.docs)
    }
    fn of_attribute(def: &AttDef) -> impl Iterator<Item = &Docs> {
        let values = def
            .values
            .iter()
            .flat_map(|list| &list.items)
            .map(|item| &item.docs);
        values
            .chain([&def.docs])
            .chain(of_constraints(&def.constraints))
    }
    let of_specs = specs.specs.values().flat_map(|spec| {
        spec.attributes
            .defs()
            .flat_map(of_attribute)
            .chain([&spec.docs])
            .chain(of_constraints(&spec.constraints))
    });
    let docs = of_specs
        .chain([&specs.schema.docs])
        .chain(of_constraints(&specs.schema.constraints));
    docs.flat_map(|docs| &docs.prose).map(|prose| &prose.body)
}

/// The `egXML`s under `node`. One inside another is part of that example.
fn examples_in(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    // Authors often forget the namespace of `egXML`, and still mean an example.
    let is_example = |node: Node| node.is(EXAMPLES_NS, "egXML") || node.is(TEI_NS, "egXML");
    node.descendants()
        .filter(move |&node| is_example(node) && !node.ancestors().any(is_example))
}

/// Whether `example` stands outside every spec, and outside every `schemaSpec` but the one called `schema`.
fn is_in_prose_of(example: Node, schema: &str) -> bool {
    example
        .ancestors()
        .filter(|node| node.namespace() == TEI_NS)
        .all(|node| match node.local() {
            "schemaSpec" => node.attribute("ident") == Some(schema),
            name => !SPECS.contains(&name),
        })
}

struct Checker<'a> {
    validator: Validator<'a>,
    /// The namespace that the examples' own stands for.
    namespace: &'a str,
    /// The definitions of each name. Wildcards are left out: they would accept anything.
    definitions: FxHashMap<(&'a str, &'a str), Vec<ElementId>>,
    namespaces: FxHashSet<&'a str>,
    /// Elements that are declared, but are not in the tables.
    out_of_reach: FxHashSet<(&'a str, &'a str)>,
}

impl Checker<'_> {
    fn check(&mut self, example: Node) -> Vec<Diagnostic> {
        let claim = example.attribute("valid").map_or("true", str::trim);
        if !matches!(claim, "true" | "feasible" | "false") {
            let span = example
                .attribute_node("", "valid")
                .unwrap_or(example)
                .span();
            let error = Diagnostic::error(
                "invalid-example",
                span,
                format!("`valid` cannot be `{claim}`"),
            );
            return vec![error.with_help("it is `true`, `feasible` or `false`")];
        }
        self.validator.feasible(claim == "feasible");
        if claim != "false" {
            return example
                .elements()
                .flat_map(|root| self.findings(example, root, claim == "feasible"))
                .collect();
        }

        let verdicts: Vec<_> = example.elements().map(|root| self.faults(root)).collect();
        let is_valid =
            |verdict: &Option<Vec<Diagnostic>>| verdict.as_ref().is_some_and(Vec::is_empty);
        if verdicts.is_empty() || !verdicts.iter().all(is_valid) {
            return Vec::new();
        }
        let message = "this example is marked as invalid, but the grammar accepts it";
        vec![Diagnostic::warning(
            "example-not-invalid",
            example.span(),
            message,
        )]
    }

    /// The faults of one outermost element of an example. Those that its author will have meant are warnings.
    fn findings(&mut self, example: Node, root: Node, is_feasible: bool) -> Vec<Diagnostic> {
        let faults = self.faults(root).unwrap_or_default();

        // What feasible validation lets pass is only missing, and an abridged example may lack anything.
        let mut lasting = faults.clone();
        if !faults.is_empty() && !is_feasible && elision::is_abridged(example) {
            self.validator.feasible(true);
            lasting = self.faults(root).unwrap_or_default();
            self.validator.feasible(false);
        }

        let grade = |fault: &Diagnostic| {
            let node = elision::node_at(root, fault.span());
            let is_lasting = lasting
                .iter()
                .any(|it| it.span() == fault.span() && it.code() == fault.code());

            let finding = in_example(fault);
            if !is_lasting || elision::is_placeholder(node, fault) {
                let help = "the example seems to be abridged; `valid=\"feasible\"` or `valid=\"false\"` says so";
                finding.with_severity(Severity::Warning).with_help(help)
            } else if self.is_of_other_vocabulary(node, root) {
                finding.with_severity(Severity::Warning)
            } else {
                finding
            }
        };
        faults.iter().map(grade).collect()
    }

    /// Whether `node` is an element that the schema has nothing like: one in a foreign namespace,
    /// or an outermost one whose name is neither the schema's nor a slip for one.
    fn is_of_other_vocabulary(&self, node: Node, root: Node) -> bool {
        let is_foreign = ![EXAMPLES_NS, TEI_NS].contains(&node.namespace())
            && !self.namespaces.contains(node.namespace());
        let is_alike = |&(_, local): &(&str, &str)| {
            local == node.local() || merge::is_slip(node.local(), local)
        };

        node.is_element() && (is_foreign || node == root && !self.definitions.keys().any(is_alike))
    }

    /// What is wrong with one outermost element of an example; `None` if the schema cannot tell.
    fn faults(&mut self, root: Node) -> Option<Vec<Diagnostic>> {
        let namespace = if root.namespace() == EXAMPLES_NS && root.local() != "egXML" {
            self.namespace
        } else {
            root.namespace()
        };
        let name = (namespace, root.local());
        if let Some(ids) = self.definitions.get(&name) {
            let faults = self.validator.validate_node(
                Root::Elements(ids),
                root,
                Some(odd_runtime::validate::Renaming {
                    from: EXAMPLES_NS,
                    to: self.namespace,
                    except_in: "egXML",
                }),
            );
            return Some(faults.into_iter().filter(Diagnostic::is_error).collect());
        }
        // Documentation also quotes other vocabularies, such as XSLT.
        let is_foreign = root.namespace() != EXAMPLES_NS && !self.namespaces.contains(namespace);
        if is_foreign || self.out_of_reach.contains(&name) {
            return None;
        }
        let elsewhere = self
            .definitions
            .keys()
            .filter(|(_, local)| *local == root.local())
            .min();
        let help = match elsewhere {
            Some((other, _)) => Some(format!(
                "its `{}` is in the namespace `{other}`",
                root.local()
            )),
            None => did_you_mean(
                root.local(),
                self.definitions.keys().map(|&(_, local)| local),
            ),
        };
        let message = format!("the schema has no element `{}`", root.qualified());
        Some(vec![
            Diagnostic::error("invalid-example", root.span(), message).with_optional_help(help),
        ])
    }
}

/// A fault of an example, under the one code that all of them have.
fn in_example(fault: &Diagnostic) -> Diagnostic {
    let error = Diagnostic::error(
        "invalid-example",
        fault.span().clone(),
        format!("in an example: {}", fault.message()),
    );
    error.with_optional_help(fault.help().map(str::to_owned))
}
