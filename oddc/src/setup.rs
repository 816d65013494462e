//! Sets a project up for one run of the command.

use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

use odd_project::{Config, Project, Settings};
use odd_runtime::{Diagnostic, Diagnostics, Span};

use crate::arguments::Common;
use crate::downloads::Machine;
use crate::report::Printer;
use crate::usage;

/// What spans call standard input.
pub(crate) const STDIN: &str = "<stdin>";

/// Whether a path is `-`, which stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whoever has asked for a job: the command, which prints, or a program, which collects.
pub(crate) trait FrontEnd: Sync {
    /// A project on this machine, with the caller's settings alone.
    fn project(&self, settings: Settings, common: &Common) -> Result<Project, Diagnostic>;

    /// Takes over the settings of the project, which may ignore further codes.
    fn adopt(&self, settings: &Settings);

    /// Passes on what is wrong with a schema or with the job.
    fn complain(&self, diagnostics: &[Diagnostic]);

    /// Passes warnings on, or fails with them if they are denied.
    fn warn(&self, project: &Project, warnings: Diagnostics) -> Result<(), Diagnostics> {
        self.complain(&project.settings().grade(warnings).into_result()?);
        Ok(())
    }

    /// Keeps more of standard input, to show lines of it later.
    fn keep_stdin(&self, _bytes: &[u8]) {}

    /// Names the input that the next findings are about.
    fn set_subject(&self, _input: Option<&PathBuf>) {}

    fn shows_progress(&self) -> bool {
        false
    }
}

impl FrontEnd for Printer {
    fn project(&self, settings: Settings, common: &Common) -> Result<Project, Diagnostic> {
        Project::new(settings, Machine::new(common, self.for_notes()))
    }

    fn adopt(&self, settings: &Settings) {
        Printer::adopt(self, settings);
    }

    fn complain(&self, diagnostics: &[Diagnostic]) {
        Printer::complain(self, diagnostics);
    }

    fn keep_stdin(&self, bytes: &[u8]) {
        Printer::keep_stdin(self, bytes);
    }

    fn set_subject(&self, input: Option<&PathBuf>) {
        Printer::set_subject(self, input);
    }

    fn shows_progress(&self) -> bool {
        std::io::stderr().is_terminal()
    }
}

/// A project on this machine, and the schemas of the command line by the names that it knows.
pub(crate) struct Setup {
    /// It has the settings of the nearest `oddc.toml` above the schemas, or else above the working
    /// folder.
    pub(crate) project: Project,
    pub(crate) inputs: Vec<PathBuf>,
}

impl Setup {
    /// Reads standard input if one of `inputs` is `-`.
    pub(crate) fn new(
        settings: Settings,
        common: &Common,
        inputs: &[PathBuf],
        front_end: &dyn FrontEnd,
    ) -> Result<Self, Diagnostics> {
        Self::for_documents(settings, common, inputs, &[], front_end)
    }

    /// Like [`Self::new`], but looks for `oddc.toml` above `documents` before the working folder.
    pub(crate) fn for_documents(
        settings: Settings,
        common: &Common,
        inputs: &[PathBuf],
        documents: &[PathBuf],
        front_end: &dyn FrontEnd,
    ) -> Result<Self, Diagnostics> {
        let mut project = front_end.project(settings, common)?;

        if inputs.iter().any(|input| is_dash(input)) {
            let bytes = read_stdin()?;
            front_end.keep_stdin(&bytes);
            project = project.with_file(STDIN, bytes);
        }

        let project = match configured_near(&project, inputs.iter().chain(documents))? {
            Some(configured) => configured,
            None => project.for_folder(Path::new(""))?,
        };
        front_end.adopt(project.settings());
        front_end.warn(&project, project.catalog_warnings())?;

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

    /// The `oddc.toml` that stands in for the arguments of a command. `missing` says what they are.
    pub(crate) fn config(&self, missing: &str) -> Result<&Config, Diagnostic> {
        self.project.config().ok_or_else(|| {
            usage(format!("name {missing}")).with_help(
                "only a project with an oddc.toml needs no arguments, and `oddc init` starts one",
            )
        })
    }
}

/// The project of the first of these files and folders that has an `oddc.toml` above it.
pub(crate) fn configured_near<'a>(
    project: &Project,
    paths: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<Option<Project>, Diagnostic> {
    let mut last_folder = None;

    for path in paths {
        // A shell may have named thousands of files in one folder.
        if last_folder.is_some() && last_folder == path.parent() {
            continue;
        }

        let folder = match (path.metadata(), path.parent()) {
            (Ok(found), _) if found.is_dir() => path,
            (Ok(_), Some(parent)) => *last_folder.insert(parent),
            _ => continue,
        };
        let configured = project.for_folder(folder)?;
        if configured.config().is_some() {
            return Ok(Some(configured));
        }
    }
    Ok(None)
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
