//! Turns the elements of a schema into [`Rules`] (ISO/IEC 19757-3, clauses 5 and 6).

mod declarations;
mod fallback;
mod message;
mod names;
mod rules;
mod vocabulary;
mod xslt;

use std::sync::Arc;

use odd_runtime::{Diagnostic, Diagnostics, Limits, Span};

use crate::Rules;
use crate::model::{Group, Query, Rule};
use crate::run::Dispatch;
use crate::syntax::Schema;
use crate::xpath::{Environment, Error, Program};

type Result<T> = std::result::Result<T, Diagnostic>;

/// What all the schemas add to.
struct Output {
    program: Program,
    /// The rules for the document itself, and those of each pattern that names other documents.
    groups: Vec<(Option<Query>, Vec<Rule>)>,
    patterns: usize,
    /// Errors for what cannot run, and warnings for what is ignored.
    faults: Vec<Diagnostic>,
}

/// Compiles one schema.
struct Compiler<'c, 'a> {
    out: &'c mut Output,
    schema: &'c Schema<'a>,
    environment: Arc<Environment>,
}

/// The rules with their faults. It fails only if it is not known which rules are to run, or at a limit.
pub(crate) fn compile(
    schemas: &[Schema<'_>],
    phase: Option<&str>,
    limits: Limits,
) -> std::result::Result<(Rules, Diagnostics), Diagnostics> {
    let mut out = Output {
        program: Program::new(limits),
        groups: vec![(None, Vec::new())],
        patterns: 0,
        faults: Vec::new(),
    };
    let has_phases = schemas
        .iter()
        .any(|schema| schema.all("phase").next().is_some());
    if let Some(phase) = phase.filter(|phase| !has_phases && !matches!(*phase, "#ALL" | "#DEFAULT"))
        && let Some(first) = schemas.iter().find_map(|schema| schema.parts.first())
    {
        let file = Span::new(first.span().file, 0, 0, 0);
        return Err(Diagnostic::error(
            "usage",
            file,
            format!("there is no phase `{phase}`: the rules have no phases"),
        )
        .into());
    }
    for schema in schemas {
        let mut compiler = Compiler {
            out: &mut out,
            schema,
            environment: Arc::default(),
        };
        compiler.schema(phase)?;
    }

    // A fault in an abstract rule or pattern is met once for each use.
    let Output {
        program,
        groups,
        mut faults,
        ..
    } = out;
    faults.sort_by(|a, b| (a.span(), a.message()).cmp(&(b.span(), b.message())));
    faults.dedup();
    if faults.iter().any(|fault| fault.code() == "limit") {
        return Err(faults.into());
    }

    let group = |(documents, rules): (_, Vec<_>)| Group {
        documents,
        dispatch: Dispatch::new(&rules, &program),
        rules,
    };
    let groups = groups
        .into_iter()
        .filter(|(_, rules)| !rules.is_empty())
        .map(group)
        .collect();
    Ok((Rules { program, groups }, faults.into()))
}

impl<'a> Compiler<'_, 'a> {
    fn schema(&mut self, phase: Option<&str>) -> Result<()> {
        let schema = self.schema;
        self.environment = Arc::new(Environment {
            namespaces: self.namespaces(),
            legacy: schema.is_legacy,
        });
        self.check_vocabulary();

        let phase = schema.phase(phase)?;
        let patterns = schema
            .active(phase)?
            .into_iter()
            .filter_map(|pattern| self.instance(pattern))
            .collect::<Vec<_>>();
        let globals = self.globals(phase, &patterns);
        for (pattern, own) in patterns.iter().zip(&globals.of_patterns) {
            self.pattern(pattern, &[own, &globals.shared]);
        }
        Ok(())
    }

    /// The value, or `None` once the error is recorded.
    fn ok<T>(&mut self, result: Result<T>) -> Option<T> {
        self.deferred(result).ok()
    }

    /// Records an error, and turns it into the one that a document gets if it needs the value.
    fn deferred<T>(&mut self, result: Result<T>) -> std::result::Result<T, Error> {
        result.map_err(|fault| {
            let error = Error::uncompiled(&fault);
            self.out.faults.push(fault);
            error
        })
    }
}
