//! `oddc compile`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use odd_compiler::{Compiled, Compiler, Format, Runtime, RustOptions};
use odd_runtime::{Diagnostic, Diagnostics, Severity};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::arguments::{Common, Compile, Plain, Rust, Style, Target};
use crate::report::{self, Sources};
use crate::{Outcome, schemas, usage};

pub(crate) fn run(
    arguments: &Compile,
    common: &Common,
    sources: &Sources,
) -> Result<Outcome, Diagnostics> {
    let (target, output) = (target(arguments)?, &arguments.output);
    let (compiler, inputs) =
        schemas::with_stdin(schemas::compiler(common)?, &arguments.inputs, sources)?;
    let (compiled, mut warnings) = compile(&compiler, &inputs, target, arguments.module)?;
    let compiled = schemas::keep(compiled);
    if target == Target::Rust {
        // The crate will run the rules, so their faults are worth a warning now.
        warnings.extend(compiled.rules_lenient()?.1);
    }

    let style = if matches!(arguments.format, Plain::Short) {
        Style::Short
    } else {
        Style::Human
    };
    schemas::accept(&warnings, style, common, sources)?;
    if let Some(input) = compiled.files().find(|input| same_file(input, output)) {
        return Err(usage(format!(
            "the output would replace the input `{}`",
            input.display()
        ))
        .into());
    }
    let format = match target {
        Target::Rnc => Format::Rnc,
        Target::Rng => Format::Rng,
        Target::Sch => Format::Sch,
        Target::Odd => Format::Odd,
        Target::Json => Format::Json,
        Target::Html | Target::Rust => {
            let folder = if target == Target::Html {
                compiled.html()?
            } else {
                let options = rust_options(&arguments.rust)?;
                let folder = compiled.rust(&options)?;
                if options.runtime == Runtime::Registry {
                    let note = usage(
                        "the crate asks the registry for odd-runtime, which is not published yet",
                    );
                    let note = note
                        .with_help("pass --runtime-git URL or --runtime-path DIR")
                        .with_severity(Severity::Note);
                    schemas::accept(&note.into(), style, common, sources)?;
                }
                folder
            };
            return uninterrupted(|| folder.write(output));
        }
    };
    let text = compiled.text(format)?;
    if schemas::is_dash(output) {
        return report::print(text.as_bytes()).map(|()| Outcome::Fine);
    }
    uninterrupted(|| odd_compiler::write_file(output, &text))
}

/// The schema and its warnings. A RELAX NG module is no schema, but it can be converted.
fn compile(
    compiler: &Compiler,
    inputs: &[PathBuf],
    target: Target,
    is_module: bool,
) -> Result<(Compiled, Diagnostics), Diagnostics> {
    let lone = match (inputs, target) {
        ([input], Target::Rnc | Target::Rng) => Ok(input),
        _ => Err(usage("--module converts one RNG or RNC file to RNG or RNC")),
    };
    let (compiled, note) = match if is_module {
        compiler.module(lone.clone()?)
    } else {
        compiler.compile(inputs)
    } {
        Ok(compiled) => (compiled, None),
        Err(errors) => {
            let is_only_incomplete = errors.iter().all(|error| {
                !error.is_error() || matches!(error.code(), "module" | "undefined-reference")
            });
            let found = errors
                .iter()
                .find(|error| error.code() == "module")
                .filter(|_| is_only_incomplete);
            let (Some(found), Ok(input)) = (found, lone) else {
                return Err(errors);
            };
            let help = "it is converted, but its references are not checked; pass --module to say that this is meant";
            (
                compiler.module(input)?,
                Some(
                    found
                        .clone()
                        .with_severity(Severity::Warning)
                        .with_help(help),
                ),
            )
        }
    };
    let warnings: Vec<_> = compiled.warnings().iter().cloned().chain(note).collect();
    Ok((compiled, warnings.into()))
}

fn target(arguments: &Compile) -> Result<Target, Diagnostic> {
    let by_extension = || {
        let target = Target::from_str(arguments.output.extension()?.to_str()?, true).ok()?;
        (!matches!(target, Target::Html | Target::Rust)).then_some(target)
    };
    let Some(target) = arguments.to.or_else(by_extension) else {
        let error = usage(format!(
            "`{}` does not say which format to write",
            arguments.output.display()
        ));
        return Err(error.with_help(
            "end it in .rnc, .rng, .sch, .odd or .json, or pass --to; html and rust write a folder",
        ));
    };
    if matches!(target, Target::Html | Target::Rust) && schemas::is_dash(&arguments.output) {
        return Err(usage(
            "html and rust write a folder, which cannot go to standard output",
        ));
    }
    if target != Target::Rust && arguments.rust != Rust::default() {
        return Err(usage("the options for a Rust crate need --to rust"));
    }
    Ok(target)
}

fn rust_options(flags: &Rust) -> Result<RustOptions, Diagnostic> {
    let mut options = RustOptions::default();
    options.crate_name.clone_from(&flags.crate_name);
    options.validator_only = flags.validator_only;
    if let Some(url) = &flags.runtime_git {
        options.runtime = Runtime::Git(url.clone());
    }
    if let Some(root) = &flags.runtime_path {
        let found = std::path::absolute(root)
            .ok()
            .filter(|root| root.join("odd-runtime/Cargo.toml").is_file());
        let missing = || {
            usage(format!(
                "`{}` is not a checkout of oddc: it has no odd-runtime/Cargo.toml",
                root.display()
            ))
        };
        options.runtime = Runtime::Path(found.ok_or_else(missing)?);
    }
    Ok(options)
}

fn same_file(a: &Path, b: &Path) -> bool {
    b.is_file()
        && a.canonicalize()
            .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Holds an interrupt back while files are written, so that it leaves neither half a folder nor temporary files.
fn uninterrupted<T>(write: impl FnOnce() -> Result<T, Diagnostic>) -> Result<Outcome, Diagnostics> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // A second one is obeyed at once. Without the handlers, each file is still replaced atomically.
        let _ = signal_hook::flag::register_conditional_default(signal, interrupted.clone());
        let _ = signal_hook::flag::register(signal, interrupted.clone());
    }
    write()?;
    if interrupted.load(Ordering::Relaxed) {
        return Err(usage("interrupted; the output is complete").into());
    }
    Ok(Outcome::Fine)
}
