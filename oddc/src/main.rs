//! The `oddc` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = std::env::args_os().collect();
    ExitCode::from(oddc::internal::main(arguments))
}
