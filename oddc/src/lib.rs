//! The `oddc` command: arguments, threads, downloads and printing. The work itself is done by
//! `odd-project` and `odd-compiler`.
//!
//! It is a library only so that the Python package can offer the command too, and promises nothing.

mod arguments;
mod check;
mod compile;
mod diff;
mod downloads;
mod explain;
mod globs;
mod init;
#[doc(hidden)]
pub mod internal;
mod lsp;
mod report;
mod setup;
mod validate;

use std::ffi::OsString;
use std::io::Write;

use clap::CommandFactory;
use odd_project::Outcome;
use odd_runtime::{Diagnostic, Diagnostics, Span};

use arguments::{Arguments, Command};
use report::Printer;

fn main(arguments: Vec<OsString>) -> u8 {
    let arguments = report::parse_arguments::<Arguments>(arguments).with_defaults();

    // The passes recurse as deep as the limits allow, which the main thread's stack may not.
    let stack_size = arguments.common.limits().stack_size();
    let worker = std::thread::Builder::new()
        .stack_size(stack_size)
        .spawn(move || run(&arguments));

    let outcome = match worker.map(|worker| worker.join()) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_panic)) => {
            fail("oddc stopped on a fault of its own, so nothing is known about the input")
        }
        Err(error) => fail(&format!(
            "cannot start a thread with the stack that these limits need: {error}"
        )),
    };

    match outcome {
        Outcome::Passed => 0,
        Outcome::Invalid => 1,
        Outcome::Incomplete => 2,
    }
}

fn run(Arguments { command, common }: &Arguments) -> Outcome {
    let printer = Printer::new(command.style(), common.settings());

    let outcome = match command {
        Command::Init { folder } => init::run(folder),
        Command::Compile(arguments) => compile::run(arguments, common, &printer),
        Command::Validate(arguments) => validate::run(arguments, common, &printer),
        Command::Check(arguments) => check::run(arguments, common, &printer),
        Command::Diff(arguments) => diff::run(arguments, common, &printer),
        Command::Explain { code } => explain::run(code.as_deref()),
        Command::Lsp { .. } => Ok(lsp::run(common)),
        Command::Completions { shell } => print_completions(*shell),
    };

    outcome.unwrap_or_else(|errors| {
        printer.complain(&errors);
        Outcome::Incomplete
    })
}

fn print_completions(shell: clap_complete::Shell) -> Result<Outcome, Diagnostics> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "oddc", &mut script);

    report::print(&script)?;
    Ok(Outcome::Passed)
}

fn fail(why: &str) -> Outcome {
    // There is nowhere left to say that this failed.
    let _ = writeln!(std::io::stderr(), "error: {why}");
    Outcome::Incomplete
}

/// An error in how the command was called.
fn usage(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("usage", Span::default(), message)
}
