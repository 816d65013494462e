//! Patterns, rules and their assertions.

use std::convert::identity;

use odd_runtime::Severity;
use odd_runtime::dom::Node;

use super::declarations::is_variable;
use super::names::{Names, uncompilable};
use super::{Compiler, Result, xslt};
use crate::model::{Check, Rule};
use crate::syntax::{self, XSL, children, find, invalid, is_abstract, required};
use crate::xpath::Variables;

/// A pattern that runs.
pub(super) struct Instance<'a> {
    element: Node<'a>,
    /// The abstract pattern that it instantiates, or else itself.
    pub(super) template: Node<'a>,
    pub(super) parameters: Vec<(&'a str, &'a str)>,
}

impl<'a> Instance<'a> {
    /// Its rules and variables.
    pub(super) fn content(&self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        let lone = Some(self.template).filter(|template| template.local() == "rule");
        lone.into_iter()
            .chain(self.template.elements().filter(move |_| lone.is_none()))
    }
}

impl<'a> Compiler<'_, 'a> {
    pub(super) fn instance(&mut self, element: Node<'a>) -> Option<Instance<'a>> {
        let Some(id) = element.attribute_node("", "is-a") else {
            return Some(Instance {
                element,
                template: element,
                parameters: Vec::new(),
            });
        };
        let templates = self
            .schema
            .all("pattern")
            .filter(|pattern| is_abstract(*pattern));
        let template = self.ok(find("abstract pattern", id.value(), id, templates))?;
        let parameter = |param| {
            Ok((
                required(param, "name")?.value().trim(),
                required(param, "value")?.value(),
            ))
        };
        let parameters = self.ok(children(element, "param").map(parameter).collect())?;
        Some(Instance {
            element,
            template,
            parameters,
        })
    }

    pub(super) fn pattern(&mut self, pattern: &Instance<'a>, variables: &[&Variables]) {
        let (names, mut rules) = (
            Names {
                variables,
                parameters: &pattern.parameters,
            },
            Vec::new(),
        );
        self.out.patterns += 1;
        for child in pattern.content() {
            if syntax::name(child) == Some("rule") && !is_abstract(child) {
                // Without a context, a rule is meant for no node.
                let Some(context) = self.ok(required(child, "context")) else {
                    continue;
                };

                match self.rule(names, pattern, child, context) {
                    Ok(rule) => rules.push(rule),
                    Err(fault) => rules.extend(self.stand_in(names, context, fault)),
                }
            }
        }
        match [pattern.element, pattern.template]
            .iter()
            .find_map(|it| it.attribute_node("", "documents"))
        {
            Some(documents) => {
                let query = self.query(names, documents, identity);
                self.out.groups.push((Some(query), rules));
            }
            None => self.out.groups[0].1.append(&mut rules),
        }
    }

    fn rule(
        &mut self,
        names: Names<'_>,
        pattern: &Instance<'a>,
        element: Node<'a>,
        source: Node<'a>,
    ) -> Result<Rule> {
        let (mut own, mut checks) = (Variables::default(), Vec::new());
        for child in self.body(pattern, element)? {
            let scopes: smallvec::SmallVec<[_; 3]> = [&own]
                .into_iter()
                .chain(names.variables.iter().copied())
                .collect();
            let names = Names {
                variables: &scopes,
                ..names
            };
            if is_variable(child) {
                // As in XSLT, a second variable of one name hides the first.
                let index = self.declare(child, false)?;
                self.check_unique(child, index, &own);
                self.define(names, child, index);
                drop(scopes);
                own.insert(self.out.program.variables[index].name.clone(), index);
            } else if matches!(syntax::name(child), Some("assert" | "report")) {
                checks.push(self.check(names, element, child));
            } else if child.namespace() == XSL {
                return Err(xslt::unsupported(child));
            }
        }

        let mut scope = self.scope(names, element);
        let expr = names.parse(&mut scope, source)?;
        let context = scope
            .finish_pattern(expr)
            .map_err(|error| uncompilable(source, source.value(), &error))?;
        let variables = own
            .into_values()
            .filter(|&index| self.out.program.variables[index].varies())
            .collect();
        Ok(Rule {
            pattern: self.out.patterns,
            context,
            source: source.to_fragment(),
            variables,
            checks,
            fault: None,
        })
    }

    /// The children of a rule, with each `extends` replaced by those of the rule that it names.
    fn body(&self, pattern: &Instance<'a>, rule: Node<'a>) -> Result<Vec<Node<'a>>> {
        let shared = self
            .schema
            .all("rules")
            .flat_map(Node::elements)
            .chain(self.schema.all("rule"));
        let templates = pattern
            .content()
            .chain(shared)
            .filter(|rule| is_abstract(*rule));
        let (mut body, mut open, mut used) =
            (Vec::new(), vec![(rule, rule.elements())], Vec::new());
        while let Some((_, rest)) = open.last_mut() {
            match rest.next() {
                None => drop(open.pop()),
                Some(child) if syntax::name(child) == Some("extends") => {
                    let id = required(child, "rule")?;
                    let base = find(
                        "abstract rule in this pattern",
                        id.value(),
                        id,
                        templates.clone(),
                    )?;
                    if open.iter().any(|(outer, _)| *outer == base) {
                        return Err(invalid(
                            child,
                            format!("the rule `{}` extends itself", id.value()),
                        ));
                    }
                    // A second copy would only repeat the findings, and copies of copies could grow without bound.
                    if !used.contains(&base) {
                        used.push(base);
                        open.push((base, base.elements()));
                    }
                }
                Some(child) => body.push(child),
            }
        }
        Ok(body)
    }

    fn check(&mut self, names: Names<'_>, rule: Node<'a>, element: Node<'a>) -> Check {
        let owners = [element, element.parent().unwrap_or(rule), rule];
        let mut labels = owners
            .iter()
            .flat_map(|owner| ["severity", "role", "flag"].map(|name| owner.attribute(name)));
        let subject = owners
            .iter()
            .find_map(|owner| owner.attribute_node("", "subject"));

        Check {
            test: self.required_query(names, element, "test", identity),
            is_report: element.local() == "report",
            severity: labels
                .find_map(|label| severity(&names.expand(label?)))
                .unwrap_or(Severity::Error),
            subject: subject.map(|subject| self.query(names, subject, identity)),
            message: self.message(names, element),
            diagnostics: self.diagnostics(names, element),
        }
    }
}

/// The standard leaves roles open. These are the ones that TEI, MEI and the common editors use.
fn severity(role: &str) -> Option<Severity> {
    match role.trim().to_ascii_lowercase().as_str() {
        "fatal" | "error" => Some(Severity::Error),
        "warning" | "warn" | "nonfatal" | "non-fatal" | "caution" => Some(Severity::Warning),
        "info" | "information" | "informational" | "note" | "hint" => Some(Severity::Note),
        _ => None,
    }
}
