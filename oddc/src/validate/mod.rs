//! `oddc validate`.

mod paths;
mod pool;
mod worker;

use odd_project::{Outcome, Settings};
use odd_runtime::Diagnostics;

use crate::arguments::{Common, Validate};
use crate::report::Printer;
use crate::setup::{Setup, is_dash, skip_teardown};
use crate::usage;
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

    let paths = paths::documents(arguments)?;
    let Setup { project, inputs } = Setup::new(
        settings(arguments, common),
        common,
        &arguments.schema,
        printer,
    )?;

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

    let job = Job::new(project, schemas, printer);
    let mut report = printer.new_report();
    pool::run(&job, &paths, arguments.jobs, |checked| {
        let news = report.add_document(&checked);
        printer.complain(&news.about_schemas);
        printer.show(&news.findings)
    })?;

    skip_teardown(job);
    printer.finish(&report)
}

fn settings(arguments: &Validate, common: &Common) -> Settings {
    let mut settings = common.settings();

    settings.phase.clone_from(&arguments.phase);
    settings.checks_rules = !arguments.no_rules;
    settings.checks_ids = !arguments.no_ids;
    settings.xinclude = !arguments.no_xinclude;
    settings.allow_network = arguments.allow_network && !common.offline;

    // Naming a folder of documents allows them to read in it.
    let named_folders = arguments.paths.iter().filter(|path| path.is_dir());
    settings.allow_read = named_folders
        .chain(&arguments.allow_read)
        .cloned()
        .collect();

    settings
}
