//! The children and attributes that Schematron's elements may have, and warnings for all others.

use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Severity};

use super::Compiler;
use crate::syntax::{self, invalid};

const IN_SCHEMA: &[&str] = &[
    "pattern",
    "rule",
    "ns",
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

/// The Schematron elements that may stand in `element`; `None` if its content is not for oddc to read.
fn children_of(element: Node<'_>) -> Option<&'static [&'static str]> {
    Some(match element.local() {
        "pattern" if element.attribute("is-a").is_some() => &["param", "title", "p"],
        "pattern" => &["rule", "let", "ns", "title", "p"],
        "rule" if element.namespace() == syntax::OLD => {
            &["assert", "report", "let", "extends", "key"]
        }
        "rule" => &["assert", "report", "let", "extends", "title", "p"],
        "rules" => &["rule", "title", "p"],
        "phase" => &["active", "let", "title", "p"],
        "diagnostics" => &["diagnostic"],
        "assert" | "report" | "diagnostic" | "emph" | "dir" | "span" => IN_MESSAGE,
        "title" | "p" | "properties" | "active" | "let" | "param" => return None,
        _ => &[],
    })
}

/// The attributes that an element may have beside the [`LABELS`].
fn attributes_of(element: &str) -> &'static [&'static str] {
    match element {
        "schema" => &[
            "defaultPhase",
            "queryBinding",
            "schemaVersion",
            "schematronEdition",
            "version",
        ],
        "ns" => &["prefix", "uri"],
        "let" => &["name", "value", "as"],
        "param" => &["name", "value"],
        "active" => &["pattern"],
        "pattern" => &["abstract", "documents", "is-a", "name"],
        "rule" => &["abstract", "context", "severity", "subject"],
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
    /// Warns of each element and attribute that is ignored, since it may be meant to check something.
    pub(super) fn check_vocabulary(&mut self) {
        if let Some(root) = self.schema.root {
            self.check_attributes(root);
        }

        // Each element with the names that its place allows, and what messages call that place.
        let mut todo: Vec<_> = self
            .schema
            .parts
            .iter()
            .map(|part| (*part, IN_SCHEMA, "schema"))
            .collect();
        while let Some((element, allowed, place)) = todo.pop() {
            let Some(name) = syntax::name(element) else {
                self.check_foreign(element, allowed, place);
                continue;
            };

            if name == "include" {
                let fault = invalid(
                    element,
                    "<include> needs another file, which these rules do not have",
                )
                .with_help(
                    "mend its `href`, or write the rules as one file with `oddc compile --to sch`",
                );
                self.fail_every_document(element, fault);
            } else if name == "group" {
                let fault = invalid(element, "<group> of ISO Schematron 2025 is not supported")
                    .with_help("put each of its rules in a <pattern> of its own");
                self.fail_every_document(element, fault);
            } else if allowed.contains(&name) {
                self.check_attributes(element);
                if let Some(children) = children_of(element) {
                    todo.extend(element.elements().map(|child| (child, children, name)));
                }
            } else {
                let place = if allowed == IN_MESSAGE {
                    "message"
                } else {
                    place
                };
                let help = did_you_mean(name, allowed.iter().copied())
                    .unwrap_or_else(|| "it has no effect".to_owned());
                let fault = invalid(
                    element,
                    format!("<{}> is not allowed in a {place}", element.qualified()),
                );
                self.out
                    .faults
                    .push(fault.with_severity(Severity::Warning).with_help(help));
            }
        }
    }

    /// Other vocabularies may stand anywhere, but a foreign `assert` is one that has lost its prefix.
    fn check_foreign(&mut self, element: Node<'_>, allowed: &[&str], place: &str) {
        let is_misplaced = matches!(
            element.local(),
            "pattern" | "rule" | "assert" | "report" | "let" | "extends"
        );
        if is_misplaced && allowed.contains(&element.local()) {
            let message = format!(
                "this <{}> in <{place}> is not Schematron, and is ignored",
                element.qualified()
            );
            self.ignore(
                element,
                message,
                Some(format!("Schematron's namespace is `{}`", syntax::ISO)),
            );
        }
    }

    fn check_attributes(&mut self, element: Node<'_>) {
        let known = attributes_of(element.local()).iter().chain(LABELS).copied();

        for attribute in element
            .attributes()
            .filter(|attribute| attribute.namespace().is_empty())
        {
            let name = attribute.local();
            if !known.clone().any(|known| known == name) {
                let message = format!(
                    "the attribute `{name}` of <{}> has no effect",
                    element.qualified()
                );
                self.ignore(attribute, message, did_you_mean(name, known.clone()));
            }
        }
    }

    fn ignore(&mut self, node: Node<'_>, message: String, help: Option<String>) {
        self.out
            .faults
            .push(Diagnostic::warning("ignored", node.span(), message).with_optional_help(help));
    }
}
