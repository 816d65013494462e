//! `oddc compile`.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use odd_compiler::{Format, RustOptions};
use odd_runtime::{Diagnostic, Diagnostics};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::arguments::{Common, Compile, Plain, Rust, Style, Target};
use crate::report::{self, Sources};
use crate::{Outcome, schemas, usage};

pub(crate) fn run(arguments: &Compile, common: &Common, sources: &Sources) -> Result<Outcome, Diagnostics> {
    let (target, output) = (target(arguments)?, &arguments.output);
    let (compiler, inputs) = schemas::with_stdin(schemas::compiler(common)?, &arguments.inputs, sources)?;
    let compiled = schemas::keep(compiler.compile(inputs)?);
    let style = if matches!(arguments.format, Plain::Short) { Style::Short } else { Style::Human };
    schemas::accept(compiled.warnings(), style, common, sources)?;
    if let Some(input) = compiled.files().find(|input| same_file(input, output)) {
        return Err(usage(format!("the output would replace the input `{}`", input.display())).into());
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
                compiled.rust(&rust_options(&arguments.rust))?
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

fn target(arguments: &Compile) -> Result<Target, Diagnostic> {
    let by_extension = || {
        let target = Target::from_str(arguments.output.extension()?.to_str()?, true).ok()?;
        (!matches!(target, Target::Html | Target::Rust)).then_some(target)
    };
    let Some(target) = arguments.to.or_else(by_extension) else {
        let error = usage(format!("`{}` does not say which format to write", arguments.output.display()));
        return Err(
            error.with_help("end it in .rnc, .rng, .sch, .odd or .json, or pass --to; html and rust write a folder")
        );
    };
    if matches!(target, Target::Html | Target::Rust) && schemas::is_dash(&arguments.output) {
        return Err(usage("html and rust write a folder, which cannot go to standard output"));
    }
    if target != Target::Rust && arguments.rust != Rust::default() {
        return Err(usage("the options for a Rust crate need --to rust"));
    }
    Ok(target)
}

fn rust_options(flags: &Rust) -> RustOptions {
    let mut options = RustOptions::default();
    options.crate_name.clone_from(&flags.crate_name);
    options.validator_only = flags.validator_only;
    options
}

fn same_file(a: &Path, b: &Path) -> bool {
    b.is_file() && a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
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
