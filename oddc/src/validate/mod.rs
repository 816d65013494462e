//! `oddc validate`.

mod gitignore;
mod paths;
mod pool;
mod worker;

use std::path::PathBuf;

use odd_project::{Outcome, Settings};
use odd_runtime::Diagnostics;

use crate::arguments::{Common, Style, Validate};
use crate::report::Printer;
use crate::setup::{Setup, is_dash, skip_teardown};
use crate::{globs, usage};
use worker::Job;

pub(crate) fn run(
    arguments: &Validate,
    common: &Common,
    printer: &Printer,
) -> Result<Outcome, Diagnostics> {
    let all_inputs = arguments.paths.iter().chain(&arguments.schema);
    if all_inputs.filter(|path| is_dash(path)).count() > 1 {
        return Err(usage("standard input can be read only once").into());
    }

    let named = globs::expand(&arguments.paths)?;
    let schemas = globs::expand(&arguments.schema)?;
    let settings = settings(arguments, &named, common);
    let setup = Setup::for_documents(settings, common, &schemas, &named, printer)?;

    let paths = if named.is_empty() {
        documents_of_project(&setup, arguments, printer)?
    } else {
        paths::documents(&setup.project, &named, arguments)?
    };
    let Setup { project, inputs } = setup;

    printer.set_subject(schemas.first());
    let (schemas, warnings) = project.load(&inputs)?;
    printer.complain(&warnings);

    let has_grammar = schemas
        .iter()
        .any(|schema| schema.compiled().schema().is_some());
    if arguments.no_rules && !schemas.is_empty() && !has_grammar {
        return Err(
            usage("the schema is Schematron alone, so --no-rules leaves nothing to check").into(),
        );
    }

    let job = Job::new(project, schemas, &paths, printer);
    let mut report = printer.new_report();
    pool::run(&job, &paths, arguments.jobs, |checked| {
        let news = report.add_document(&checked);
        printer.complain(&news.about_schemas);
        printer.show_document(&checked, &news.findings)
    })?;

    let mut idle = job.project.idle_parameters();
    if named.is_empty() && inputs.is_empty() {
        idle.extend(job.project.idle_configured_parameters());
    }
    printer.set_subject(None);
    printer.show(&report.add_schema(&idle))?;

    skip_teardown(job);
    printer.finish(&report)
}

fn documents_of_project(
    setup: &Setup,
    arguments: &Validate,
    printer: &Printer,
) -> Result<Vec<PathBuf>, Diagnostics> {
    let config = setup.config("the files or folders to validate")?;
    let documents = paths::documents_of_project(&setup.project, config.folder(), arguments)?;

    printer.warn(&setup.project, config.idle_patterns(&documents).into())?;
    Ok(documents)
}

fn settings(arguments: &Validate, paths: &[PathBuf], common: &Common) -> Settings {
    let mut settings = common.settings();

    settings.phase.clone_from(&arguments.phase);
    settings.parameters.clone_from(&arguments.param);
    settings.records_svrl = arguments.format == Style::Svrl;
    settings.checks_rules = !arguments.no_rules;
    settings.checks_ids = !arguments.no_ids;
    settings.xinclude = !arguments.no_xinclude;

    // Naming a folder of documents allows them to read in it.
    settings.document_folders = paths.iter().filter(|path| path.is_dir()).cloned().collect();

    settings
}
