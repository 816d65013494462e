//! `oddc compile`.

pub(crate) mod rust;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use odd_compiler::{Compiled, Compiler, FileSet, Format, HtmlOptions, SafeWriter};
use odd_project::{Config, Outcome, Project};
use odd_runtime::internal::draft::is_special_file;
use odd_runtime::{Diagnostic, Diagnostics, Severity};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::arguments::{Common, Compile, Rust, Target};
use crate::report::{self, Printer};
use crate::setup::{Setup, is_dash, skip_teardown};
use crate::{globs, usage};

pub(crate) fn run(
    arguments: &Compile,
    common: &Common,
    printer: &Printer,
) -> Result<Outcome, Diagnostics> {
    let Some(output) = &arguments.output else {
        return compile_project(arguments, common, printer);
    };

    let target = target(arguments, output)?;
    let inputs = globs::expand(&arguments.inputs)?;
    let setup = Setup::new(common.settings(), common, &inputs, printer)?;

    let job = Job {
        inputs: &setup.inputs,
        output,
        target,
        is_flat: arguments.flat,
        css: &arguments.css,
        rust: arguments.rust.clone(),
        arguments,
    };
    run_job(&job, &setup.project, printer)?;
    Ok(Outcome::Passed)
}

/// One output to write.
struct Job<'a> {
    inputs: &'a [PathBuf],
    output: &'a Path,
    target: Target,
    is_flat: bool,
    css: &'a [PathBuf],
    rust: Rust,
    /// The flags that hold for all outputs.
    arguments: &'a Compile,
}

/// Writes the outputs that `oddc.toml` lists, in their order, since one may be the source of the next.
fn compile_project(
    arguments: &Compile,
    common: &Common,
    printer: &Printer,
) -> Result<Outcome, Diagnostics> {
    let setup = Setup::new(common.settings(), common, &[], printer)?;
    let config = setup.config("the schema, and the output with -o")?;
    if config.outputs().is_empty() {
        let help = "add a line `[[compile]]`, and below it `input` and `output`";
        return Err(usage("oddc.toml lists nothing to compile")
            .with_help(help)
            .into());
    }

    let project = setup.project.for_configured_schemas();
    for output in config.outputs() {
        let mut rust = arguments.rust.clone();
        rust.crate_name = rust.crate_name.or_else(|| output.crate_name.clone());

        let job = Job {
            inputs: &output.inputs,
            output: &output.path,
            target: Target::from_str(output.format, false).map_err(usage)?,
            is_flat: output.is_flat,
            css: &output.css,
            rust,
            arguments,
        };
        run_job(&job, &project, printer)?;
    }
    Ok(Outcome::Passed)
}

fn run_job(job: &Job<'_>, project: &Project, printer: &Printer) -> Result<(), Diagnostics> {
    let (compiled, mut warnings) = compile(
        project.compiler(),
        job.inputs,
        job.target,
        job.arguments.module,
    )?;
    if job.target == Target::Rust {
        // The crate will run the rules, so their faults are worth a warning now.
        let (_, faults) = compiled.rules_lenient()?;
        warnings.extend(faults);
    }
    printer.warn(project, warnings)?;

    write(&compiled, job, project, printer)?;
    skip_teardown(compiled);
    Ok(())
}

/// The schema and its warnings. A RELAX NG module is no schema, but it can be converted.
fn compile(
    compiler: &Compiler,
    inputs: &[PathBuf],
    target: Target,
    is_module: bool,
) -> Result<(Compiled, Diagnostics), Diagnostics> {
    let convertible = match (inputs, target) {
        ([input], Target::Rnc | Target::Rng) => Some(input),
        _ => None,
    };

    let outcome = match (is_module, convertible) {
        (false, _) => compiler.compile(inputs),
        (true, Some(input)) => compiler.module(input),
        (true, None) => {
            return Err(usage("--module converts one RNG or RNC file to RNG or RNC").into());
        }
    };
    let errors = match outcome {
        Ok(compiled) => {
            let warnings = compiled.warnings().clone();
            return Ok((compiled, warnings));
        }
        Err(errors) => errors,
    };

    // A module that was not announced as one is converted all the same, with a warning.
    let (Some(evidence), Some(input)) = (evidence_of_module(&errors), convertible) else {
        return Err(errors);
    };
    let compiled = compiler.module(input)?;

    let help = "it is converted, but its references are not checked; \
                pass --module to say that this is meant";
    let mut warnings = compiled.warnings().clone();
    warnings.push(
        evidence
            .clone()
            .with_severity(Severity::Warning)
            .with_help(help),
    );
    Ok((compiled, warnings))
}

/// The error which says that a grammar is only part of a schema, if all the others follow from
/// that.
fn evidence_of_module(diagnostics: &Diagnostics) -> Option<&Diagnostic> {
    let mut errors = diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error());
    if !errors.all(|error| matches!(error.code(), "module" | "undefined-reference")) {
        return None;
    }

    diagnostics.iter().find(|error| error.code() == "module")
}

fn write(
    compiled: &Compiled,
    job: &Job<'_>,
    project: &Project,
    printer: &Printer,
) -> Result<(), Diagnostics> {
    let output = job.output;
    let writer = SafeWriter::new()
        .force(job.arguments.force)
        .inputs(compiled.files())
        .inputs(&project.settings().catalogs)
        .inputs(project.config().map(Config::path));

    let format = match job.target {
        Target::Rnc => Format::Rnc,
        Target::Rng => Format::Rng,
        Target::Sch => Format::Sch,
        Target::Odd => Format::Odd,
        Target::Json => Format::Json,
        Target::Xsd => return write_xsd(compiled, output, &writer, project, printer),
        Target::Html => {
            let mut options = HtmlOptions::default();
            options.css = job.css.to_vec();

            let (site, warnings) = compiled.html_with(&options)?;
            printer.warn(project, warnings)?;
            return uninterrupted(|| writer.write_folder(output, &site));
        }
        Target::Rust => return write_crate(compiled, job, &writer, project, printer),
    };

    // A stream takes one file, so a whole schema goes there flat. A module keeps its references.
    if job.is_flat || (is_stream(output) && !job.arguments.module) {
        return write_text(&compiled.text(format)?, output, format, &writer);
    }

    let files = compiled.convert(format, output)?;
    if is_stream(output) {
        return write_text(files.main(), output, format, &writer);
    }
    uninterrupted(|| writer.write_files(&files))
}

/// Whether the output has no folder that side files could go to.
fn is_stream(output: &Path) -> bool {
    is_dash(output) || is_special_file(output)
}

fn write_text(
    text: &str,
    output: &Path,
    format: Format,
    writer: &SafeWriter,
) -> Result<(), Diagnostics> {
    if is_dash(output) {
        report::print(text.as_bytes())
    } else {
        uninterrupted(|| writer.write_file(output, format, text))
    }
}

fn write_xsd(
    compiled: &Compiled,
    output: &Path,
    writer: &SafeWriter,
    project: &Project,
    printer: &Printer,
) -> Result<(), Diagnostics> {
    if !is_stream(output) {
        let files = compiled.xsd(output)?;
        printer.warn(project, files.warnings().clone())?;
        return uninterrupted(|| writer.write_files(&files));
    }

    let files = compiled.xsd("schema.xsd")?;
    let mut warnings = files.warnings().clone();
    warnings.extend(missing_side_files(&files));
    printer.warn(project, warnings)?;

    if is_dash(output) {
        report::print(files.main().as_bytes())
    } else {
        uninterrupted(|| odd_compiler::write_file(output, files.main()))
    }
}

fn missing_side_files(files: &FileSet) -> Option<Diagnostic> {
    let side_files = files.side_files().files();
    let names: Vec<_> = side_files.map(|(name, _)| format!("`{name}`")).collect();
    if names.is_empty() {
        return None;
    }

    let message = format!(
        "only the main file is written, without {}",
        names.join(", ")
    );
    let help = "XSD needs one file for each namespace; name a file with -o to get them all";
    Some(
        usage(message)
            .with_severity(Severity::Warning)
            .with_help(help),
    )
}

fn write_crate(
    compiled: &Compiled,
    job: &Job<'_>,
    writer: &SafeWriter,
    project: &Project,
    printer: &Printer,
) -> Result<(), Diagnostics> {
    let options = rust::options(&job.rust)?;
    let files = compiled.rust(&options)?;
    if !options.validator_only {
        printer.warn(project, compiled.rust_warnings())?;
    }

    uninterrupted(|| writer.write_folder(job.output, &files))?;

    for note in rust::advice(&options, &files, job.output) {
        printer.note(note);
    }
    Ok(())
}

/// What to write, from `--to` or else from the extension of the output.
fn target(arguments: &Compile, output: &Path) -> Result<Target, Diagnostic> {
    let Some(target) = arguments.to.or_else(|| target_by_extension(output)) else {
        let message = format!("`{}` does not say which format to write", output.display());
        let help = "end it in .rnc, .rng, .xsd, .sch, .odd or .json, or pass --to; \
                    html and rust write a folder";
        return Err(usage(message).with_help(help));
    };

    if target.is_folder() && is_dash(output) {
        return Err(usage(
            "html and rust write a folder, which cannot go to standard output",
        ));
    }
    if target != Target::Html && !arguments.css.is_empty() {
        return Err(usage("--css needs --to html"));
    }
    if target != Target::Rust && arguments.rust != Rust::default() {
        return Err(usage("the options for a Rust crate need --to rust"));
    }
    if arguments.flat && !matches!(target, Target::Rnc | Target::Rng) {
        return Err(usage("--flat needs an output in RNC or RNG"));
    }
    Ok(target)
}

fn target_by_extension(output: &Path) -> Option<Target> {
    let extension = output.extension()?.to_str()?;
    let ignore_case = true;

    Target::from_str(extension, ignore_case)
        .ok()
        .filter(|target| !target.is_folder())
}

/// Holds an interrupt back while files are written, so that it leaves neither half a folder nor
/// temporary files.
fn uninterrupted<T>(write: impl FnOnce() -> Result<T, Diagnostic>) -> Result<(), Diagnostics> {
    let interrupted = Arc::new(AtomicBool::new(false));

    // A second interrupt is obeyed at once. If the handlers cannot be set, each file is still
    // replaced in one step.
    for signal in [SIGINT, SIGTERM] {
        let _ = signal_hook::flag::register_conditional_default(signal, interrupted.clone());
        let _ = signal_hook::flag::register(signal, interrupted.clone());
    }

    write()?;

    if interrupted.load(Ordering::Relaxed) {
        return Err(usage("interrupted; the output is complete").into());
    }
    Ok(())
}
