//! The children and attributes that Schematron's elements may have, and warnings for all others.

use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Severity};

use super::Compiler;
use crate::syntax::{self, invalid, is_abstract};

const IN_SCHEMA: &[&str] = &[
    "pattern",
    "group",
    "rule",
    "ns",
    "param",
    "let",
    "phase",
    "diagnostics",
    "properties",
    "rules",
    "title",
    "p",
];
const IN_MESSAGE: &[&str] = &["name", "value-of", "emph", "dir", "span"];

/// The attributes that only label or document an element. They pass anywhere.
const LABELS: &[&str] = &["id", "fpi", "icon", "see", "role", "flag"];

/// An element whose name is yet to be checked.
#[derive(Clone, Copy)]
struct Unchecked<'a> {
    element: Node<'a>,
    /// The names that its parent allows.
    allowed: &'static [&'static str],
    /// The name of its parent.
    parent: &'a str,
}

/// The Schematron elements that may stand in `element`; `None` if oddc does not read its content.
fn children_of(element: Node<'_>) -> Option<&'static [&'static str]> {
    Some(match element.local() {
        "pattern" | "group" if element.attribute("is-a").is_some() => &["param", "title", "p"],
        "pattern" | "group" if is_abstract(element) => {
            &["rule", "param", "let", "ns", "title", "p"]
        }
        "pattern" | "group" => &["rule", "let", "ns", "title", "p"],
        "rule" if element.namespace() == syntax::OLD => {
            &["assert", "report", "let", "extends", "key"]
        }
        "rule" => &["assert", "report", "let", "extends", "title", "p"],
        "rules" => &["rule", "title", "p"],
        "phase" => &["active", "let", "title", "p"],
        "diagnostics" => &["diagnostic"],
        "properties" => &["property"],
        "assert" | "report" | "diagnostic" | "property" | "emph" | "dir" | "span" => IN_MESSAGE,
        "title" | "p" | "active" | "let" | "param" => return None,
        _ => &[],
    })
}

/// The attributes that an element may have beside the [`LABELS`].
fn attributes_of(element: Node<'_>) -> &'static [&'static str] {
    match element.local() {
        "schema" | "library" => &[
            "defaultPhase",
            "queryBinding",
            "schemaVersion",
            "schematronEdition",
            "version",
        ],
        "ns" => &["prefix", "uri"],
        "let" | "param" => &["name", "value", "as"],
        "phase" => &["from", "when"],
        "active" => &["pattern"],
        "pattern" | "group" => &["abstract", "documents", "is-a", "name"],
        "rule" if is_abstract(element) => &["abstract", "context", "severity", "subject"],
        "rule" => &["abstract", "context", "severity", "subject", "visit-each"],
        "property" => &["scheme"],
        "assert" | "report" => &["diagnostics", "properties", "severity", "subject", "test"],
        "extends" => &["href", "rule"],
        "key" => &["name", "path"],
        "name" => &["path"],
        "value-of" => &["select", "separator"],
        "dir" => &["value"],
        "p" | "span" => &["class"],
        _ => &[],
    }
}

impl Compiler<'_, '_> {
    /// Warns of each element and attribute that is ignored, since it may be meant as a check.
    pub(super) fn check_vocabulary(&mut self) {
        if let Some(root) = self.schema.root {
            self.check_attributes(root);
        }

        let mut todo = Vec::new();
        for &element in &self.schema.parts {
            todo.push(Unchecked {
                element,
                allowed: IN_SCHEMA,
                parent: "schema",
            });
        }

        while let Some(next) = todo.pop() {
            let element = next.element;
            match syntax::name(element) {
                None => self.check_foreign(next),
                Some("include") => self.refuse_include(element),
                Some(name) if next.allowed.contains(&name) => {
                    self.check_attributes(element);
                    if let Some(allowed) = children_of(element) {
                        for child in element.elements() {
                            todo.push(Unchecked {
                                element: child,
                                allowed,
                                parent: name,
                            });
                        }
                    }
                }
                Some(_) => self.warn_not_allowed(next),
            }
        }
    }

    fn refuse_include(&mut self, element: Node<'_>) {
        let message = "<include> needs another file, which these rules do not have";
        let help = "mend its `href`, or have oddc compile the rules into one Schematron file";
        self.fail_every_document(element, invalid(element, message).with_help(help));
    }

    fn warn_not_allowed(&mut self, unchecked: Unchecked<'_>) {
        let Unchecked {
            element,
            allowed,
            parent,
        } = unchecked;

        let place = if allowed == IN_MESSAGE {
            "message"
        } else {
            parent
        };
        let message = format!("<{}> is not allowed in a {place}", element.qualified());
        let help = did_you_mean(element.local(), allowed.iter().copied())
            .unwrap_or_else(|| "it has no effect".to_owned());

        let warning = invalid(element, message).with_severity(Severity::Warning);
        self.out.faults.push(warning.with_help(help));
    }

    /// Other vocabularies may stand anywhere, but a foreign `assert` has probably lost its prefix.
    fn check_foreign(&mut self, unchecked: Unchecked<'_>) {
        let Unchecked {
            element,
            allowed,
            parent,
        } = unchecked;
        // A whole schema may be included.
        let fits = allowed.contains(&element.local())
            || (parent == "schema" && matches!(element.local(), "schema" | "library"));

        if fits && syntax::has_lost_its_namespace(element) {
            let name = element.qualified();
            let message = format!("this <{name}> in <{parent}> is not Schematron, and is ignored");
            let help = format!("Schematron's namespace is `{}`", syntax::ISO);
            self.warn_ignored(element, message, Some(help));
        }
    }

    fn check_attributes(&mut self, element: Node<'_>) {
        let known = attributes_of(element).iter().chain(LABELS).copied();

        for attribute in element.attributes() {
            let name = attribute.local();
            let is_foreign = !attribute.namespace().is_empty();
            if is_foreign || known.clone().any(|known| known == name) {
                continue;
            }

            let owner = element.qualified();
            let message = format!("the attribute `{name}` of <{owner}> has no effect");
            self.warn_ignored(attribute, message, did_you_mean(name, known.clone()));
        }
    }

    fn warn_ignored(&mut self, node: Node<'_>, message: String, help: Option<String>) {
        let warning = Diagnostic::warning("ignored", node.span(), message);
        self.out.faults.push(warning.with_optional_help(help));
    }
}
