//! `oddc validate`.

mod access;
mod document;
mod models;
mod paths;
mod pool;
mod schema_warnings;

use std::collections::HashSet;

use odd_compiler::{Catalog, Compiled};
use odd_runtime::{Diagnostic, Diagnostics, Schema};
use odd_schematron::Rules;

use crate::arguments::{Common, Validate};
use crate::report::{self, Report, Sources};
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
        let (mut standard, mut warnings) = (
            Self {
                grammar: compiled.schema(),
                rules: None,
            },
            compiled.warnings().clone(),
        );
        if !arguments.no_rules {
            let (rules, more) = compiled.rules_lenient()?;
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

pub(crate) fn run(
    arguments: &Validate,
    common: &Common,
    sources: &Sources,
) -> Result<Outcome, Diagnostics> {
    if arguments
        .paths
        .iter()
        .chain(&arguments.schema)
        .filter(|path| schemas::is_dash(path))
        .count()
        > 1
    {
        return Err(usage("standard input can be read only once").into());
    }
    let paths = paths::documents(arguments)?;
    let mut compiler = schemas::compiler(common)?;
    if let Some(phase) = &arguments.phase {
        compiler = compiler.phase(phase);
    }
    let (compiler, inputs) = schemas::with_stdin(compiler, &arguments.schema, sources)?;
    let mut standards = Vec::new();
    let mut warnings = Diagnostics::default();
    for compiled in compiler.compile_each(&inputs)? {
        let (standard, more) = Standard::new(compiled, arguments)?;
        standards.push(standard);
        warnings.extend(more);
    }

    let name = if let [only] = &inputs[..] {
        only.to_string_lossy()
    } else {
        "SCHEMA".into()
    };
    let summary = schema_warnings::summarize(warnings, &name, common).into_result()?;
    report::complain(&summary, arguments.format, common, sources);

    if arguments.no_rules
        && !standards.is_empty()
        && standards.iter().all(|standard| standard.grammar.is_none())
    {
        return Err(
            usage("the schema is Schematron alone, so --no-rules leaves nothing to check").into(),
        );
    }
    let access = Access::new(arguments, Catalog::read(&common.catalog)?);
    let job = Job {
        arguments,
        common,
        sources,
        access,
        standards,
        models: Models::new(compiler),
    };

    let mut report = Report::for_documents(arguments.format, common, sources);
    let mut said = HashSet::new();
    pool::run(&job, &paths, |checked| {
        // A schema that fails is tried again for each folder, and will mostly fail for the same reasons.
        for model in checked.models {
            let news: Vec<_> = model
                .take_diagnostics()
                .into_iter()
                .filter(|it| said.insert(it.clone()))
                .collect();
            report::complain(&news, arguments.format, common, sources);
        }

        let is_wanted = |finding: &Diagnostic| {
            !common.ignores(finding.code()) || report::ends_the_check(finding)
        };
        let findings: Vec<_> = checked.findings.into_iter().filter(is_wanted).collect();
        report.add_document(&schemas::judge(findings.into(), common))
    })?;
    report.finish()
}
