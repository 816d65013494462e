//! Compiles patterns, rules and their assertions, and instantiates the abstract ones.

use std::convert::identity;

use odd_runtime::Severity;
use odd_runtime::dom::Node;
use smallvec::SmallVec;

use super::declarations::is_variable;
use super::names::{Names, Parameter, uncompilable};
use super::{Compiler, PendingGroup, Result, xslt};
use crate::model::{Check, Rule};
use crate::syntax::{self, XSL, children, find, invalid, is_abstract, required};
use odd_xpath::internal::Variables;

/// A pattern that runs.
pub(super) struct Instance<'a> {
    element: Node<'a>,
    /// The abstract pattern that it instantiates, or else itself.
    pub(super) template: Node<'a>,
    pub(super) parameters: Vec<Parameter<'a>>,
}

impl<'a> Instance<'a> {
    /// Its rules and variables.
    pub(super) fn content(&self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        // A rule outside any pattern is a pattern of its own, and its only content.
        let is_lone_rule = self.template.local() == "rule";
        let itself = std::iter::once(self.template).filter(move |_| is_lone_rule);
        let children = self.template.elements().filter(move |_| !is_lone_rule);
        itself.chain(children)
    }
}

impl<'a> Compiler<'_, 'a> {
    /// Resolves the `is-a` of a pattern. `None` once a fault in it is recorded.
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
        let template = self.ok_or_record(find("abstract pattern", id.value(), id, templates))?;

        let parameters = children(element, "param").map(Parameter::read).collect();
        let parameters = self.ok_or_record(parameters)?;

        Some(Instance {
            element,
            template,
            parameters,
        })
    }

    /// Compiles the rules of a pattern. `variables` are the scopes around them, innermost first.
    pub(super) fn pattern(&mut self, pattern: &Instance<'a>, variables: &[&Variables]) {
        let names = Names {
            variables,
            parameters: &pattern.parameters,
        };
        self.out.patterns += 1;

        let mut rules = Vec::new();
        for child in pattern.content() {
            if syntax::name(child) != Some("rule") || is_abstract(child) {
                continue;
            }
            // Without a context, a rule is meant for no node.
            let Some(context) = self.ok_or_record(required(child, "context")) else {
                continue;
            };

            match self.rule(names, pattern, child, context) {
                Ok(rule) => rules.push(rule),
                Err(fault) => {
                    if let Some(stand_in) = self.stand_in(names, context, fault) {
                        rules.push(stand_in);
                    }
                }
            }
        }

        let documents = [pattern.element, pattern.template]
            .iter()
            .find_map(|element| element.attribute_node("", "documents"));
        match documents {
            Some(attribute) => {
                let documents = Some(self.query(names, attribute, identity));
                self.out
                    .other_groups
                    .push(PendingGroup { documents, rules });
            }
            None => self.out.main_rules.append(&mut rules),
        }
    }

    /// Compiles the rule `element`, whose `context` attribute is `source`.
    fn rule(
        &mut self,
        names: Names<'_>,
        pattern: &Instance<'a>,
        element: Node<'a>,
        source: Node<'a>,
    ) -> Result<Rule> {
        let mut own = Variables::default();
        let mut checks = Vec::new();

        for child in self.body(pattern, element)? {
            // Each child sees the variables that come before it in the rule.
            let scopes: SmallVec<[_; 3]> = std::iter::once(&own)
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

        let mut body = Vec::new();
        let mut extended = Vec::new();
        // The rules being copied, outermost first, each with the children that are still to come.
        let mut open = vec![(rule, rule.elements())];

        while let Some((_, children)) = open.last_mut() {
            let Some(child) = children.next() else {
                open.pop();
                continue;
            };
            if syntax::name(child) != Some("extends") {
                body.push(child);
                continue;
            }

            let id = required(child, "rule")?;
            let what = "abstract rule in this pattern";
            let base = find(what, id.value(), id, templates.clone())?;
            if open.iter().any(|(outer, _)| *outer == base) {
                let message = format!("the rule `{}` extends itself", id.value());
                return Err(invalid(child, message));
            }

            // A second copy would only repeat the findings, and copies of copies could grow without
            // bound.
            if !extended.contains(&base) {
                extended.push(base);
                open.push((base, base.elements()));
            }
        }
        Ok(body)
    }

    /// Compiles an `assert` or a `report` of `rule`.
    fn check(&mut self, names: Names<'_>, rule: Node<'a>, element: Node<'a>) -> Check {
        // The nearest of these decides. The parent is not `rule` if it is an abstract rule.
        let owners = [element, element.parent().unwrap_or(rule), rule];
        let severity = owners
            .iter()
            .flat_map(|owner| ["severity", "role", "flag"].map(|name| owner.attribute(name)))
            .find_map(|label| severity(&names.expand(label?)));
        let subject = owners
            .iter()
            .find_map(|owner| owner.attribute_node("", "subject"));

        Check {
            test: self.required_query(names, element, "test", identity),
            is_report: element.local() == "report",
            severity: severity.unwrap_or(Severity::Error),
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
