//! Turns the elements of a schema into [`Rules`] (ISO/IEC 19757-3, clauses 5 and 6).
//!
//! An error in the schema is called a fault. It is recorded and compilation goes on; at run time,
//! it fails only the documents that need the faulty part.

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
use odd_xpath::internal::{Environment, Error, Program};

type Result<T> = std::result::Result<T, Diagnostic>;

/// What all the schemas add to.
struct Output {
    program: Program,
    /// The rules for the document being checked.
    main_rules: Vec<Rule>,
    /// A group for each pattern that names other documents.
    other_groups: Vec<PendingGroup>,
    /// How many patterns have been started, which is also the number of the current one.
    patterns: usize,
    /// Errors for what cannot run, and warnings for what is ignored.
    faults: Vec<Diagnostic>,
}

/// A [`Group`] without its dispatch table, which can be built only once all names are known.
struct PendingGroup {
    documents: Option<Query>,
    rules: Vec<Rule>,
}

/// Compiles one schema.
struct Compiler<'c, 'a> {
    out: &'c mut Output,
    schema: &'c Schema<'a>,
    environment: Arc<Environment>,
}

/// The rules with their faults. It fails only at a limit, or if it is unknown which rules to run.
pub(crate) fn compile(
    schemas: &[Schema<'_>],
    phase: Option<&str>,
    limits: Limits,
) -> std::result::Result<(Rules, Diagnostics), Diagnostics> {
    check_phase_is_possible(schemas, phase)?;

    let mut out = Output {
        program: Program::new(limits),
        main_rules: Vec::new(),
        other_groups: Vec::new(),
        patterns: 0,
        faults: Vec::new(),
    };
    for schema in schemas {
        let mut compiler = Compiler {
            out: &mut out,
            schema,
            environment: Arc::default(),
        };
        compiler.schema(phase)?;
    }

    // A fault in an abstract rule or pattern is met once for each use.
    let mut faults = out.faults;
    faults.sort_by(|a, b| (a.span(), a.message()).cmp(&(b.span(), b.message())));
    faults.dedup();
    if faults.iter().any(|fault| fault.code() == "limit") {
        return Err(faults.into());
    }

    let program = out.program;
    let main_group = PendingGroup {
        documents: None,
        rules: out.main_rules,
    };
    let groups = std::iter::once(main_group)
        .chain(out.other_groups)
        .filter(|group| !group.rules.is_empty())
        .map(|group| Group {
            documents: group.documents,
            dispatch: Dispatch::new(&group.rules, &program),
            rules: group.rules,
        })
        .collect();
    Ok((Rules { program, groups }, faults.into()))
}

/// Refuses the name of a phase if none of the schemas has phases.
fn check_phase_is_possible(schemas: &[Schema<'_>], phase: Option<&str>) -> Result<()> {
    let has_phases = schemas
        .iter()
        .any(|schema| schema.all("phase").next().is_some());

    if let Some(phase) = phase
        && !has_phases
        && !matches!(phase, "#ALL" | "#DEFAULT")
        && let Some(first) = schemas.iter().find_map(|schema| schema.parts.first())
    {
        let whole_file = Span::new(first.span().file, 0, 0, 0);
        let message = format!("there is no phase `{phase}`: the rules have no phases");
        return Err(Diagnostic::error("usage", whole_file, message));
    }
    Ok(())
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
    fn ok_or_record<T>(&mut self, result: Result<T>) -> Option<T> {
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
