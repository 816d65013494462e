//! Maintenance commands: `cargo xtask regen | conformance | bench | playground | ci`.

mod bench;
mod conformance;
mod playground;
mod regen;
mod wheel;
mod workspace;

use std::process::{Command, ExitCode};

use anyhow::{Result, bail};

use regen::Mode;

const USAGE: &str = "\
usage: cargo xtask COMMAND

  regen                    check specs/, write generated/ from it, and say what has changed
  regen --check            write nothing, and fail if generated/ is stale
  regen --watch            run regen again each time that a file in specs/ is saved
  conformance [SUITE...]   run the suites in ../shared and the comparisons with peers
  conformance --thorough   the same, with every input where that takes a sample
  bench [ROW...]           time oddc beside its peers
  playground               build the playground and the npm package, in target/
  ci                       run all that CI runs";

/// Runs the command that the program's arguments name.
pub fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[&str]) -> Result<()> {
    match arguments {
        ["regen"] => regen::once(Mode::Write),
        ["regen", "--check"] => regen::once(Mode::Check),
        ["regen", "--watch"] => regen::watch(),
        ["conformance", suites @ ..] => conformance::run(suites),
        ["bench", rows @ ..] => bench::run(rows),
        ["playground"] => playground::run(),
        ["ci"] => workspace::run(
            Command::new("bash")
                .arg(".ci/run")
                .current_dir(workspace::root()),
        ),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("{USAGE}"),
    }
}
