//! `oddc check`.

use std::collections::HashSet;
use std::path::PathBuf;

use odd_compiler::CheckOptions;
use odd_project::{Config, Outcome, Project};
use odd_runtime::Diagnostics;

use crate::arguments::{Check, Common};
use crate::report::Printer;
use crate::setup::{FrontEnd, Setup};
use crate::{globs, usage};

pub(crate) fn run(
    arguments: &Check,
    common: &Common,
    printer: &Printer,
) -> Result<Outcome, Diagnostics> {
    let mut options = CheckOptions::default();
    options.inherited_examples = arguments.inherited_examples;

    let findings = findings(&arguments.inputs, &options, common, printer)?;

    let mut report = printer.new_report();
    printer.show(&report.add_schema(&findings))?;
    printer.finish(&report)
}

/// The findings for the schema that `inputs` make, or without any, for those of the project.
pub(crate) fn findings(
    inputs: &[PathBuf],
    options: &CheckOptions,
    common: &Common,
    front_end: &dyn FrontEnd,
) -> Result<Diagnostics, Diagnostics> {
    let inputs = globs::expand(inputs)?;
    front_end.set_subject(inputs.first());
    let setup = Setup::new(common.settings(), common, &inputs, front_end)?;

    if inputs.is_empty() {
        front_end.set_subject(setup.project.config().map(Config::path).as_ref());
        check_project(&setup, options)
    } else {
        Ok(setup.project.check(&setup.inputs, options))
    }
}

/// The findings for each schema that `oddc.toml` names. Those that several share come once.
fn check_project(setup: &Setup, options: &CheckOptions) -> Result<Diagnostics, Diagnostics> {
    let project = setup.project.for_configured_schemas();
    let schemas = schemas_of(setup.config("the schema to check")?, &project);
    if schemas.is_empty() {
        return Err(usage("oddc.toml names no schema, so name the one to check").into());
    }

    let mut seen = HashSet::new();
    let mut findings = Diagnostics::default();
    for inputs in schemas {
        for finding in project.check(inputs, options) {
            if seen.insert(finding.clone()) {
                findings.push(finding);
            }
        }
    }
    Ok(findings)
}

/// The inputs of each schema, once.
fn schemas_of(config: &Config, project: &Project) -> Vec<Vec<PathBuf>> {
    let mut schemas: Vec<_> = config
        .compiled_schemas()
        .into_iter()
        .map(<[_]>::to_vec)
        .collect();

    for listed in config.document_schemas() {
        for inputs in project.compiler().group_inputs(listed) {
            if !schemas.contains(&inputs) {
                schemas.push(inputs);
            }
        }
    }
    schemas
}
