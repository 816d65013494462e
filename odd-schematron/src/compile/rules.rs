//! Compiles rules and their assertions, with the abstract rules that they extend.

use std::convert::identity;

use odd_runtime::Assertion;
use odd_runtime::dom::Node;
use smallvec::SmallVec;

use super::declarations::is_variable;
use super::names::{Names, uncompilable};
use super::patterns::Instance;
use super::{Compiler, Result, xslt};
use crate::model::{Check, Details, Grade, Rule, Visit};
use crate::syntax::{self, XSL, find, invalid, is_abstract, required};
use odd_xpath::internal::ast::{Expr, Kind};
use odd_xpath::internal::{Variable, Variables};

/// The scopes inside a rule: its `own` variables, and those `around` it.
fn scopes<'n>(own: &'n Variables, around: Names<'n>) -> SmallVec<[&'n Variables; 3]> {
    std::iter::once(own)
        .chain(around.variables.iter().copied())
        .collect()
}

impl<'a> Compiler<'_, 'a> {
    /// Compiles the rule `element`, whose `context` attribute is `source`.
    pub(super) fn rule(
        &mut self,
        names: Names<'_>,
        pattern: &Instance<'a>,
        element: Node<'a>,
        source: Node<'a>,
    ) -> Result<Rule> {
        let visit = self.visit(names, element);
        let mut own = Variables::default();
        let mut variables = Vec::new();
        let mut checks = Vec::new();

        for child in self.body(pattern, element)? {
            // Each child sees the variables that come before it in the rule.
            let scopes = scopes(&own, names);
            let names = Names {
                variables: &scopes,
                visited: visit.as_ref().map(|visit| visit.variable),
                ..names
            };

            if is_variable(child) {
                // As in XSLT, a second variable of one name hides the first.
                let index = self.declare(child, false)?;
                self.check_unique(child, index, &own);
                self.define(names, child, index);

                drop(scopes);
                own.insert(self.out.program.variables[index].name.clone(), index);
                variables.push(index);
            } else if matches!(syntax::name(child), Some("assert" | "report")) {
                checks.push(self.check(names, pattern, element, child));
            } else if child.namespace() == XSL {
                return Err(xslt::unsupported(child));
            }
        }
        variables.retain(|&index| self.out.program.variables[index].varies());

        let scopes = scopes(&own, names);
        let inside = Names::new(&scopes, names.parameters);
        let labels = self.labels(inside, element, &["id", "role", "flag"]);

        let mut scope = self.scope(names, element);
        let expr = names.parse(&mut scope, source)?;
        let context = scope
            .finish_pattern(expr)
            .map_err(|error| uncompilable(source, source.value(), &error))?;

        Ok(Rule {
            pattern: self.out.patterns.len() - 1,
            is_exclusive: !pattern.is_group(),
            context,
            source: source.to_fragment(),
            context_text: names.expand(source.value()).into(),
            labels,
            visit,
            variables,
            checks,
            fault: None,
        })
    }

    /// Compiles the `visit-each` of a rule, which does not see the rule's variables.
    fn visit(&mut self, names: Names<'_>, rule: Node<'_>) -> Option<Box<Visit>> {
        let items = self.query(names, rule.attribute_node("", "visit-each")?, identity);

        // The run gives it each item in turn, in place of this value.
        let value = self.scope(names, rule).finish(Expr::new(Kind::ContextItem));
        let variables = &mut self.out.program.variables;
        variables.push(Variable {
            name: "visit-each".into(),
            is_global: false,
            value: Some(Ok(value)),
        });

        let variable = variables.len() - 1;
        Some(Box::new(Visit { items, variable }))
    }

    /// The children of a rule, with each `extends` replaced by those of the rule that it names.
    fn body(&mut self, pattern: &Instance<'a>, rule: Node<'a>) -> Result<Vec<Node<'a>>> {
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
            let base = self.abstract_rule(pattern, child, id)?;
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

    /// The abstract rule that `id`, the attribute of `extends`, names.
    fn abstract_rule(
        &mut self,
        pattern: &Instance<'a>,
        extends: Node<'a>,
        id: Node<'a>,
    ) -> Result<Node<'a>> {
        let schema = self.schema;
        let wanted = id.value().trim();
        let is_wanted = |rule: &Node<'_>| {
            rule.attribute("id").map(str::trim) == Some(wanted) && is_abstract(*rule)
        };

        // The `extends` may itself stand in a rule of another pattern.
        let holder = extends.ancestors().nth(1);
        let beside = holder.into_iter().flat_map(Node::elements);
        let shared = schema.all("rules").flat_map(Node::elements);
        let allowed = beside
            .chain(pattern.content())
            .chain(shared)
            .chain(schema.all("rule"))
            .filter(|rule| syntax::name(*rule) == Some("rule"));
        if let Some(rule) = allowed.clone().find(is_wanted) {
            return Ok(rule);
        }

        let elsewhere = schema
            .patterns()
            .flat_map(|pattern| syntax::children(pattern, "rule"));
        let all = elsewhere.chain(allowed).filter(|rule| is_abstract(*rule));
        let rule = find("abstract rule", wanted, id, all)?;

        let message = format!("the abstract rule `{wanted}` belongs to another pattern");
        let help = "the standard forbids that; move it into <rules>, which all patterns may use";
        self.tolerate(invalid(id, message).with_help(help));
        Ok(rule)
    }

    /// Compiles an `assert` or a `report` of `rule`.
    fn check(
        &mut self,
        names: Names<'_>,
        pattern: &Instance<'a>,
        rule: Node<'a>,
        element: Node<'a>,
    ) -> Check {
        // The nearest decides. The parent is not `rule` if it is an abstract rule.
        let mut rules = vec![element.parent().unwrap_or(rule), rule];
        rules.dedup();
        let subject = std::iter::once(&element)
            .chain(&rules)
            .find_map(|owner| owner.attribute_node("", "subject"));

        let patterns = [pattern.element, pattern.template];
        let labels = self.assertion_labels(names, element, &rules, &patterns);
        let texts: Vec<_> = labels.iter().map(|label| label.text.clone()).collect();

        let mut origin = Assertion::default();
        origin.pattern = pattern.id();
        origin.constraint = self.schema.constraint_of(pattern.element);

        let test = element.attribute("test").unwrap_or_default();
        let details = Details {
            test_text: names.expand(test).into(),
            grade: Grade::new(origin).with(&labels, &texts),
            labels,
            diagnostics: self.diagnostics(names, element),
            properties: self.properties(names, element),
        };

        Check {
            test: self.required_query(names, element, "test", identity),
            is_report: element.local() == "report",
            subject: subject.map(|subject| self.query(names, subject, identity)),
            message: self.message(names, element),
            details: Box::new(details),
        }
    }
}
