//! The `oddc` command: arguments, files, threads and printing.

mod arguments;
mod check;
mod compile;
mod diff;
mod explain;
mod init;
mod report;
mod schemas;
mod sources;
mod validate;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use odd_runtime::{Diagnostic, Diagnostics, Span};

use arguments::{Arguments, Command};
use report::Sources;

/// How a command ended; the number is its exit code. The worst outcome wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Fine = 0,
    /// A document is invalid, `check` found errors, or `diff` found a difference.
    Found = 1,
    /// The job could not be done.
    Failed = 2,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // The passes recurse as deep as the limits allow, which the main thread's stack may not.
    let worker = std::thread::Builder::new().stack_size(arguments.common.stack_size());
    let outcome = match worker
        .spawn(move || run(&arguments))
        .map(|worker| worker.join())
    {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(_)) => {
            fail("oddc stopped on a fault of its own, so nothing is known about the input")
        }
        Err(error) => fail(&format!(
            "cannot start a thread with the stack that these limits need: {error}"
        )),
    };
    ExitCode::from(outcome as u8)
}

fn run(Arguments { command, common }: &Arguments) -> Outcome {
    let sources = Sources::default();
    let outcome = match command {
        Command::Explain { code } => explain::run(code.as_deref()),
        Command::Init { folder } => init::run(folder),
        Command::Compile(arguments) => compile::run(arguments, common, &sources),
        Command::Validate(arguments) => validate::run(arguments, common, &sources),
        Command::Check(arguments) => check::run(arguments, common, &sources),
        Command::Diff(arguments) => diff::run(arguments, common, &sources),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "oddc", &mut script);
            report::print(&script).map(|()| Outcome::Fine)
        }
    };
    outcome.unwrap_or_else(|diagnostics: Diagnostics| {
        report::complain(&diagnostics, command.style(), common, &sources);
        Outcome::Failed
    })
}

fn fail(why: &str) -> Outcome {
    let _ = writeln!(std::io::stderr(), "error: {why}");
    Outcome::Failed
}

/// An error in how the command was called.
fn usage(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("usage", Span::default(), message)
}
