//! `oddc validate`.

mod access;
mod document;
mod models;
mod paths;
mod pool;

use odd_compiler::{Catalog, Compiled};
use odd_runtime::{Diagnostics, Schema};
use odd_schematron::Rules;

use crate::arguments::{Common, Validate};
use crate::report::{self, Documents, Report, Sources};
use crate::{Outcome, schemas, usage};
use access::Access;
use models::Models;

/// A schema as far as it is to be checked.
#[derive(Clone, Copy)]
struct Standard {
    grammar: Option<&'static Schema>,
    rules: Option<&'static Rules>,
}

impl Standard {
    /// Also returns the warnings about the schema.
    fn new(compiled: Compiled, arguments: &Validate) -> Result<(Self, Diagnostics), Diagnostics> {
        let compiled = schemas::keep(compiled);
        let (mut standard, mut warnings) =
            (Self { grammar: compiled.schema(), rules: None }, compiled.warnings().clone());
        if !arguments.no_rules {
            let (rules, more) = compiled.rules()?;
            standard.rules = (!rules.is_empty()).then(|| &*Box::leak(Box::new(rules)));
            warnings.extend(more);
        }
        Ok((standard, warnings))
    }
}

/// What the threads of one run share.
struct Job<'a> {
    arguments: &'a Validate,
    common: &'a Common,
    sources: &'a Sources,
    access: Access,
    /// From `--schema`. Without any, each document names its own.
    standards: Vec<Standard>,
    models: Models,
}

pub(crate) fn run(arguments: &Validate, common: &Common, sources: &Sources) -> Result<Outcome, Diagnostics> {
    if arguments.paths.iter().chain(&arguments.schema).filter(|path| schemas::is_dash(path)).count() > 1 {
        return Err(usage("standard input can be read only once").into());
    }
    let paths = paths::documents(arguments)?;
    let mut compiler = schemas::compiler(common)?;
    if let Some(phase) = &arguments.phase {
        compiler = compiler.phase(phase);
    }
    let (compiler, inputs) = schemas::with_stdin(compiler, &arguments.schema, sources)?;
    let mut standards = Vec::new();
    for compiled in compiler.compile_each(inputs)? {
        let (standard, warnings) = Standard::new(compiled, arguments)?;
        schemas::accept(&warnings, arguments.format, common, sources)?;
        standards.push(standard);
    }
    if arguments.no_rules && !standards.is_empty() && standards.iter().all(|standard| standard.grammar.is_none()) {
        return Err(usage("the schema is Schematron alone, so --no-rules leaves nothing to check").into());
    }
    let access = Access::new(arguments, Catalog::read(&common.catalog)?);
    let job = Job { arguments, common, sources, access, standards, models: Models::new(compiler) };

    let mut report = Report::new(arguments.format, common, sources);
    let (mut worst, mut valid) = (Outcome::Fine, 0);
    pool::run(&job, &paths, |checked| {
        for model in checked.models {
            report::complain(&model.take_diagnostics(), arguments.format, common, sources);
        }
        let outcome = report.add(&schemas::judge(checked.findings, common))?;
        valid += usize::from(outcome == Outcome::Fine);
        worst = worst.max(outcome);
        Ok(())
    })?;
    report.finish(worst, Some(Documents { checked: paths.len(), valid }))
}
