//! `oddc validate`.

mod gitignore;
mod paths;
mod pool;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;

use odd_project::{LoadedSchema, Outcome, Settings};
use odd_runtime::{Diagnostic, Diagnostics, Setting};

use crate::arguments::{Common, Style, Validate};
use crate::report::Printer;
use crate::setup::{FrontEnd, Setup, is_dash, skip_teardown};
use crate::{globs, usage};
pub(crate) use pool::run as check_documents;
use worker::Job;

pub(crate) fn run(
    arguments: &Validate,
    common: &Common,
    printer: &Printer,
) -> Result<Outcome, Diagnostics> {
    let job = prepare(arguments, common, None, printer)?;

    let mut report = printer.new_report();
    check_documents(&job, arguments.jobs, |_, checked| {
        let news = report.add_document(&checked);
        printer.complain(&news.about_schemas);
        printer.show_document(&checked, &news.findings)
    })?;

    printer.set_subject(None);
    printer.show(&report.add_schema(&job.idle_parameters()))?;

    skip_teardown(job);
    printer.finish(&report)
}

/// Finds the documents, and loads the schemas that the arguments name unless they are `loaded`.
pub(crate) fn prepare<'a>(
    arguments: &Validate,
    common: &Common,
    loaded: Option<&[Arc<LoadedSchema>]>,
    front_end: &'a dyn FrontEnd,
) -> Result<Job<'a>, Diagnostics> {
    let all_inputs = arguments.paths.iter().chain(&arguments.schema);
    if all_inputs.filter(|path| is_dash(path)).count() > 1 {
        return Err(usage("standard input can be read only once").into());
    }

    let named = globs::expand(&arguments.paths)?;
    let schemas = globs::expand(&arguments.schema)?;
    let settings = settings(arguments, &named, common);
    let setup = Setup::for_documents(settings, common, &schemas, &named, front_end)?;

    let paths = if named.is_empty() {
        documents_of_project(&setup, arguments, front_end)?
    } else {
        paths::documents(&setup.project, &named, arguments)?
    };
    let Setup { project, inputs } = setup;

    front_end.set_subject(schemas.first());
    let (schemas, warnings) = match loaded {
        Some(loaded) => (loaded.to_vec(), Diagnostics::default()),
        None => project.load(&inputs)?,
    };
    front_end.complain(&warnings);
    require_something_to_check(arguments, &schemas)?;

    let mut job = Job::new(project, schemas, paths, front_end);
    job.is_whole_project = named.is_empty() && inputs.is_empty();
    Ok(job)
}

/// Fails if every document would pass unseen.
pub(crate) fn require_something_to_check(
    arguments: &Validate,
    schemas: &[Arc<LoadedSchema>],
) -> Result<(), Diagnostic> {
    let has_grammar = schemas
        .iter()
        .any(|schema| schema.compiled().schema().is_some());

    if arguments.no_rules && !schemas.is_empty() && !has_grammar {
        return Err(usage(format!(
            "the schema is Schematron alone, so {} leaves nothing to check",
            Setting::NoRules
        )));
    }
    Ok(())
}

fn documents_of_project(
    setup: &Setup,
    arguments: &Validate,
    front_end: &dyn FrontEnd,
) -> Result<Vec<PathBuf>, Diagnostics> {
    let config = setup.config("the files or folders to validate")?;
    let documents = paths::documents_of_project(&setup.project, config.folder(), arguments)?;

    front_end.warn(&setup.project, config.idle_patterns(&documents).into())?;
    Ok(documents)
}

/// The settings that the arguments make, for the documents and folders in `paths`.
pub(crate) fn settings(arguments: &Validate, paths: &[PathBuf], common: &Common) -> Settings {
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
