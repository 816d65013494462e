//! Compiles patterns and groups, and instantiates the abstract ones.

use std::convert::identity;

use odd_runtime::dom::Node;

use super::hidden::{self, Paths};
use super::names::{Names, Parameter};
use super::{Compiler, PendingWalk, Result};
use crate::model::{ActivePattern, Extent, Rule};
use crate::syntax::{self, children, find, invalid, is_abstract, required};
use odd_xpath::internal::Variables;

/// A pattern or a group that runs.
pub(super) struct Instance<'a> {
    pub(super) element: Node<'a>,
    /// The abstract one that it instantiates, or else itself.
    pub(super) template: Node<'a>,
    pub(super) parameters: Vec<Parameter<'a>>,
}

impl<'a> Instance<'a> {
    /// Its rules and variables.
    pub(super) fn content(&self) -> impl Iterator<Item = Node<'a>> + Clone + use<'a> {
        let is_lone_rule = self.is_lone_rule();
        let itself = std::iter::once(self.template).filter(move |_| is_lone_rule);
        let children = self.template.elements().filter(move |_| !is_lone_rule);
        itself.chain(children)
    }

    /// A rule outside any pattern is a pattern of its own, and its only content.
    fn is_lone_rule(&self) -> bool {
        self.template.local() == "rule"
    }

    pub(super) fn is_group(&self) -> bool {
        self.element.local() == "group"
    }

    pub(super) fn id(&self) -> Option<String> {
        let id = self.element.attribute("id")?;
        (!self.is_lone_rule()).then(|| id.trim().to_owned())
    }

    /// Its own attribute, or else that of the abstract one.
    fn attribute(&self, name: &str) -> Option<Node<'a>> {
        let own = self.element.attribute_node("", name);
        own.or_else(|| self.template.attribute_node("", name))
    }

    fn for_reports(&self) -> ActivePattern {
        if self.is_lone_rule() {
            return ActivePattern::default();
        }

        // Schematron 1.5 has a `name` in place of a title.
        let title = syntax::title(self.element.elements())
            .or_else(|| syntax::title(self.template.elements()))
            .or_else(|| Some(self.attribute("name")?.value().to_owned()));
        ActivePattern {
            is_group: self.is_group(),
            id: self.id(),
            title,
            role: self.attribute("role").map(|role| role.value().to_owned()),
        }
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

        let what = format!("abstract {}", element.local());
        let templates = self
            .schema
            .all(element.local())
            .filter(|pattern| is_abstract(*pattern));
        let template = self.ok_or_record(find(&what, id.value(), id, templates))?;

        let parameters = match parameters(element, template) {
            Ok(parameters) => parameters,
            Err(fault) => {
                self.fail_every_document(element, fault);
                return None;
            }
        };
        Some(Instance {
            element,
            template,
            parameters,
        })
    }

    /// Compiles a pattern, and returns its rules unless they are for other documents. `variables`
    /// are the scopes around them, innermost first.
    pub(super) fn pattern(
        &mut self,
        pattern: &Instance<'a>,
        variables: &[&Variables],
    ) -> Vec<Rule> {
        let names = Names::new(variables, &pattern.parameters);
        self.out.patterns.push(pattern.for_reports());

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
                Err(fault) => rules.extend(self.stand_in(names, context, fault)),
            }
        }

        if self.options.finds_hidden_rules && !pattern.is_group() && rules.len() > 1 {
            self.warn_of_hidden_rules(names, &rules);
        }

        let Some(documents) = pattern.attribute("documents") else {
            return rules;
        };
        let extent = Extent::Documents(self.query(names, documents, identity));
        self.out.other_walks.push(PendingWalk { extent, rules });
        Vec::new()
    }

    fn warn_of_hidden_rules(&mut self, names: Names<'_>, rules: &[Rule]) {
        // A compiled context has lost its form, so each is parsed again.
        let mut contexts = Vec::new();
        for rule in rules.iter().filter(|rule| rule.fault.is_none()) {
            let source = rule.source.node();
            if let Ok(context) = names.parse(&mut self.scope(names, source), source) {
                contexts.push((rule, Paths::of(&context)));
            }
        }

        let warnings = hidden::warnings(&contexts, &self.out.program);
        self.out.faults.extend(warnings);
    }
}

/// The parameters that `instance` gives, and then the defaults that `template` has for others.
fn parameters<'a>(instance: Node<'a>, template: Node<'a>) -> Result<Vec<Parameter<'a>>> {
    let given = children(instance, "param").map(Parameter::read);
    let mut parameters = given.collect::<Result<Vec<_>>>()?;

    for declared in children(template, "param") {
        let name = required(declared, "name")?.value().trim();
        if parameters.iter().any(|given| given.name == name) {
            continue;
        }

        if declared.attribute("value").is_none() {
            let message = format!("this needs a <param> with the name `{name}`");
            return Err(invalid(instance, message).with_related(declared.span(), "declared here"));
        }
        parameters.push(Parameter::read(declared)?);
    }
    Ok(parameters)
}
