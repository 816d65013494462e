//! Turns the elements of a schema into [`Rules`] (ISO/IEC 19757-3, clauses 5 and 6).

mod declarations;
mod message;
mod names;
mod rules;
mod xslt;

use std::sync::Arc;

use odd_runtime::dom::Node;
use odd_runtime::{Diagnostic, Diagnostics, Limits, Span};

use crate::Rules;
use crate::model::{Group, Query, Rule};
use crate::run::Dispatch;
use crate::syntax::{self, Schema, invalid};
use crate::xpath::{Environment, Program};

type Result<T> = std::result::Result<T, Diagnostic>;

/// What all the schemas add to.
struct Output {
    program: Program,
    /// The rules for the document itself, and those of each pattern that names other documents.
    groups: Vec<(Option<Query>, Vec<Rule>)>,
    patterns: usize,
    errors: Vec<Diagnostic>,
}

/// Compiles one schema.
struct Compiler<'c, 'a> {
    out: &'c mut Output,
    schema: &'c Schema<'a>,
    environment: Arc<Environment>,
}

pub(crate) fn compile(
    schemas: &[Schema<'_>],
    phase: Option<&str>,
    limits: Limits,
) -> std::result::Result<Rules, Diagnostics> {
    let mut out =
        Output { program: Program::new(limits), groups: vec![(None, Vec::new())], patterns: 0, errors: Vec::new() };
    let has_phases = schemas.iter().any(|schema| schema.all("phase").next().is_some());
    if let Some(phase) = phase.filter(|phase| !has_phases && !matches!(*phase, "#ALL" | "#DEFAULT"))
        && let Some(first) = schemas.iter().find_map(|schema| schema.parts.first())
    {
        let file = Span::new(first.span().file, 0, 0, 0);
        return Err(
            Diagnostic::error("usage", file, format!("there is no phase `{phase}`: the rules have no phases")).into()
        );
    }
    for schema in schemas {
        let mut compiler = Compiler { out: &mut out, schema, environment: Arc::default() };
        let outcome = compiler.schema(phase);
        compiler.ok(outcome);
    }
    let Output { program, groups, mut errors, .. } = out;
    if !errors.is_empty() {
        // A fault in an abstract rule or pattern is met once for each use.
        errors.sort_by(|a, b| (a.span(), a.message()).cmp(&(b.span(), b.message())));
        errors.dedup();
        return Err(errors.into());
    }
    let group = |(documents, rules): (_, Vec<_>)| Group { documents, dispatch: Dispatch::new(&rules, &program), rules };
    let groups = groups.into_iter().filter(|(_, rules)| !rules.is_empty()).map(group).collect();
    Ok(Rules { program, groups })
}

impl<'a> Compiler<'_, 'a> {
    fn schema(&mut self, phase: Option<&str>) -> Result<()> {
        let schema = self.schema;
        for part in &schema.parts {
            let allowed = ["pattern", "rule", "ns", "let", "phase", "diagnostics", "properties", "rules", "title", "p"];
            self.expect(*part, &allowed, "a schema");
        }
        self.environment = Arc::new(Environment { namespaces: self.namespaces(), legacy: schema.is_legacy });
        let phase = schema.phase(phase)?;
        let patterns =
            schema.active(phase)?.into_iter().filter_map(|pattern| self.instance(pattern)).collect::<Vec<_>>();
        let globals = self.globals(phase, &patterns);
        for (pattern, own) in patterns.iter().zip(&globals.of_patterns) {
            self.pattern(pattern, &[own, &globals.shared]);
        }
        Ok(())
    }

    /// The value, or `None` once the error is recorded.
    fn ok<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.out.errors.push(error)).ok()
    }

    /// Refuses a Schematron element that means nothing in its place, since ignoring it would skip a check.
    fn expect(&mut self, element: Node<'_>, allowed: &[&str], place: &str) {
        let Some(name) = syntax::name(element).filter(|name| !allowed.contains(name)) else { return };
        self.out.errors.push(if name == "include" {
            invalid(element, "<include> needs another file, and these rules are compiled from text alone")
                .with_help("write the rules as one file with `oddc compile --to sch`")
        } else {
            invalid(element, format!("<{}> is not allowed in {place}", element.qualified()))
                .with_optional_help(odd_runtime::suggest::did_you_mean(name, allowed.iter().copied()))
        });
    }
}
