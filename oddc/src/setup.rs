//! Sets a project up for one run of the command.

use std::io::Read;
use std::path::{Path, PathBuf};

use odd_project::{Project, Settings};
use odd_runtime::{Diagnostic, Span};

use crate::arguments::Common;
use crate::downloads::Machine;
use crate::report::Printer;

/// What spans call standard input.
pub(crate) const STDIN: &str = "<stdin>";

/// Whether a path is `-`, which stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A project on this machine, and the schemas of the command line by the names that it knows.
pub(crate) struct Setup {
    pub(crate) project: Project,
    pub(crate) inputs: Vec<PathBuf>,
}

impl Setup {
    /// Reads standard input if one of `inputs` is `-`.
    pub(crate) fn new(
        settings: Settings,
        common: &Common,
        inputs: &[PathBuf],
        printer: &Printer,
    ) -> Result<Self, Diagnostic> {
        let mut project = Project::new(
            settings,
            Machine {
                offline: common.offline,
            },
        )?;

        if inputs.iter().any(|input| is_dash(input)) {
            let bytes = read_stdin()?;
            printer.keep_stdin(&bytes);
            project = project.with_file(STDIN, bytes);
        }

        let rename = |input: &PathBuf| {
            if is_dash(input) {
                STDIN.into()
            } else {
                input.clone()
            }
        };
        Ok(Self {
            project,
            inputs: inputs.iter().map(rename).collect(),
        })
    }
}

fn read_stdin() -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();

    match std::io::stdin().read_to_end(&mut bytes) {
        Ok(_) => Ok(bytes),
        Err(error) => {
            let message = format!("cannot read standard input: {error}");
            Err(Diagnostic::error(
                "unreadable-file",
                Span::file(STDIN),
                message,
            ))
        }
    }
}

/// Leaves a value to the end of the process, which is about to come. Taking a compiled TEI apart
/// piece by piece is work that nothing needs.
pub(crate) fn skip_teardown<T>(value: T) {
    std::mem::forget(value);
}
