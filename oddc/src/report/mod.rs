//! Prints diagnostics: findings on standard output, trouble with the job on standard error.

mod arguments;
mod github;
mod human;
mod log;
mod oxygen;
mod parts;
mod source_lines;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use odd_project::{Checked, Outcome, Project, Report, Settings};
use odd_runtime::{Diagnostic, Diagnostics, Span};

use crate::arguments::Style;
use crate::setup::is_dash;
pub(crate) use arguments::parse_arguments;
use log::Log;
use source_lines::SourceLines;

/// Prints in the format that the user chose.
pub(crate) struct Printer {
    style: Style,
    /// Those of the command line.
    own_settings: Settings,
    /// Those with the settings of `oddc.toml`, once that is read.
    project_settings: Arc<OnceLock<Settings>>,
    source_lines: SourceLines,
    /// `None` for the formats that are lines of text.
    log: Option<Mutex<Log>>,
    /// The input that the next findings are about. Only Oxygen's format asks for it here.
    subject: Mutex<Option<PathBuf>>,
}

impl Printer {
    pub(crate) fn new(style: Style, settings: Settings) -> Self {
        let log = match style {
            Style::Json => Some(Log::json()),
            Style::Sarif => Some(Log::sarif()),
            Style::Svrl => Some(Log::svrl(&settings)),
            Style::Human | Style::Short | Style::Github | Style::Oxygen => None,
        };

        Self {
            style,
            own_settings: settings,
            project_settings: Arc::default(),
            source_lines: SourceLines::default(),
            log: log.map(Mutex::new),
            subject: Mutex::default(),
        }
    }

    /// A printer for notes about the job, which ignores what this one does.
    pub(crate) fn for_notes(&self) -> Self {
        // GitHub reads commands from standard error too, and a note may quote a document.
        let style = match self.style {
            Style::Github => Style::Github,
            _ => Style::Human,
        };

        Self {
            project_settings: self.project_settings.clone(),
            ..Self::new(style, self.own_settings.clone())
        }
    }

    /// Takes over the settings of the project, which may ignore further codes.
    pub(crate) fn adopt(&self, settings: &Settings) {
        self.project_settings.get_or_init(|| settings.clone());
    }

    fn settings(&self) -> &Settings {
        self.project_settings.get().unwrap_or(&self.own_settings)
    }

    /// Keeps more of standard input, to show lines of it later.
    pub(crate) fn keep_stdin(&self, bytes: &[u8]) {
        self.source_lines.keep_stdin(bytes);
    }

    fn log(&self) -> Option<MutexGuard<'_, Log>> {
        let log = self.log.as_ref()?;
        Some(log.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Names the input that the next findings are about, for those that have no place in a file.
    pub(crate) fn set_subject(&self, input: Option<&PathBuf>) {
        let file = input.filter(|input| !is_dash(input));

        if let Some(mut log) = self.log() {
            log.set_subject(file.map(|file| file.to_string_lossy()).as_deref());
        } else if self.style == Style::Oxygen {
            *self.subject() = file.cloned();
        }
    }

    fn subject(&self) -> MutexGuard<'_, Option<PathBuf>> {
        self.subject.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn new_report(&self) -> Report {
        Report::counting(self.settings())
    }

    /// Prints the findings that a report has just returned.
    pub(crate) fn show(&self, findings: &[Diagnostic]) -> Result<(), Diagnostics> {
        if findings.is_empty() {
            return Ok(());
        }

        let written = match self.log() {
            Some(mut log) => {
                self.show_beside(&log, findings);
                log.write(findings)
            }
            None => anstream::stdout().write_all(self.text(findings).as_bytes()),
        };
        written.map_err(unprintable)
    }

    /// Prints what came of a document, for which a report has just returned `findings`.
    pub(crate) fn show_document(
        &self,
        checked: &Checked,
        findings: &[Diagnostic],
    ) -> Result<(), Diagnostics> {
        let Some(mut log) = self.log() else {
            return self.show(findings);
        };

        self.show_beside(&log, findings);
        log.write_document(checked, findings).map_err(unprintable)
    }

    /// Prints on standard error the findings for which the log has no room.
    fn show_beside(&self, log: &Log, findings: &[Diagnostic]) {
        for finding in findings.iter().filter(|finding| !log.has_room_for(finding)) {
            write_to_stderr(&format!("{finding}\n"));
        }
    }

    /// Prints what closes the report, and returns what all its findings come to.
    pub(crate) fn finish(&self, report: &Report) -> Result<Outcome, Diagnostics> {
        match self.log() {
            Some(mut log) => {
                self.show_beside(&log, &report.closing_notes());
                log.finish(report).map_err(unprintable)?;
            }
            None => self.show(&report.closing_notes())?,
        }

        if matches!(self.style, Style::Human | Style::Github) {
            write_to_stderr(&format!("{}\n", human::summary(report)));
        }
        Ok(report.outcome())
    }

    /// Prints the warnings about a schema, or fails with them under `--deny-warnings`.
    pub(crate) fn warn(&self, project: &Project, warnings: Diagnostics) -> Result<(), Diagnostics> {
        let graded = project.settings().grade(warnings).into_result()?;
        self.complain(&graded);
        Ok(())
    }

    /// Prints a note about the job, unless it is ignored.
    pub(crate) fn note(&self, note: Diagnostic) {
        self.complain(&self.settings().grade(note.into()));
    }

    /// Prints on standard error what is wrong with a schema or with the job. The errors go into
    /// JSON, SARIF and SVRL too, since they say why there is no verdict.
    pub(crate) fn complain(&self, diagnostics: &[Diagnostic]) {
        let mut shown = self.settings().presentable(diagnostics);

        // A reader that has gone, as `head` does, ends the job without a word.
        shown.retain(|diagnostic| diagnostic.code() != "closed-pipe");
        if shown.is_empty() {
            return;
        }

        // Oxygen is to list these among the findings.
        if self.style == Style::Oxygen && self.show(&shown).is_ok() {
            return;
        }
        write_to_stderr(&self.text(&shown));

        if let Some(mut log) = self.log() {
            shown.retain(Diagnostic::is_error);
            // The job fails in any case, and standard error has the reason.
            let _ = log.write(&shown);
        }
    }

    fn text(&self, diagnostics: &[Diagnostic]) -> String {
        match self.style {
            Style::Human => human::render(diagnostics, &self.source_lines),
            Style::Github => github::render(diagnostics),
            Style::Oxygen => oxygen::render(diagnostics, self.subject().as_deref()),
            _ => diagnostics
                .iter()
                .map(|diagnostic| format!("{diagnostic}\n"))
                .collect(),
        }
    }
}

fn write_to_stderr(text: &str) {
    // There is nowhere left to say that this failed.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Writes to standard output. A file or a pipe gets the very bytes, and a terminal gets escapes for
/// control characters, which a schema that is printed may hold.
pub(crate) fn print(bytes: &[u8]) -> Result<(), Diagnostics> {
    let mut stdout = io::stdout().lock();

    let written = if stdout.is_terminal() {
        let text = Diagnostic::printable(&String::from_utf8_lossy(bytes), &['\n', '\t']);
        stdout.write_all(text.as_bytes())
    } else {
        stdout.write_all(bytes)
    };
    written.map_err(unprintable)?;
    stdout.flush().map_err(unprintable)
}

fn unprintable(error: io::Error) -> Diagnostics {
    let code = match error.kind() {
        io::ErrorKind::BrokenPipe => "closed-pipe",
        _ => "unwritable-file",
    };

    let message = format!("cannot write to standard output: {error}");
    Diagnostic::error(code, Span::default(), message).into()
}
