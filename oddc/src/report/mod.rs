//! Prints diagnostics: findings on standard output, trouble with the job on standard error.

mod causes;
mod human;
mod json;
mod sources;

use std::io::{self, Write};

use odd_runtime::{Diagnostic, Diagnostics, Severity, Span};

use causes::Causes;
pub(crate) use sources::Sources;

use crate::Outcome;
use crate::arguments::{Common, Style};

/// The findings of one run, printed as they come.
pub(crate) struct Report<'a> {
    style: Style,
    common: &'a Common,
    sources: &'a Sources,
    outcome: Outcome,
    /// `None` if the run is about a schema.
    documents: Option<Documents>,
    errors: usize,
    warnings: usize,
    /// The findings so far, for the formats that are one JSON value.
    kept: Vec<Diagnostic>,
    causes: Causes,
}

/// How many documents were checked, and what came of it. Those not counted otherwise are invalid.
#[derive(Clone, Copy, Default)]
struct Documents {
    checked: usize,
    valid: usize,
    not_fully_checked: usize,
}

impl<'a> Report<'a> {
    pub(crate) fn new(style: Style, common: &'a Common, sources: &'a Sources) -> Self {
        Self {
            style,
            common,
            sources,
            outcome: Outcome::Fine,
            documents: None,
            errors: 0,
            warnings: 0,
            kept: Vec::new(),
            causes: Causes::default(),
        }
    }

    pub(crate) fn for_documents(style: Style, common: &'a Common, sources: &'a Sources) -> Self {
        Self {
            documents: Some(Documents::default()),
            ..Self::new(style, common, sources)
        }
    }

    /// Prints the findings for a schema.
    pub(crate) fn add(&mut self, findings: &[Diagnostic]) -> Result<(), Diagnostics> {
        self.outcome = self.outcome.max(outcome(findings));
        self.show(limited(findings, self.common))
    }

    /// Prints the findings for one document, but for those whose cause an earlier document has shown.
    pub(crate) fn add_document(&mut self, findings: &[Diagnostic]) -> Result<(), Diagnostics> {
        let findings = &spelled(findings);
        let outcome = outcome(findings);
        self.outcome = self.outcome.max(outcome);

        let documents = self.documents.get_or_insert_default();
        documents.checked += 1;
        documents.valid += usize::from(outcome == Outcome::Fine);
        documents.not_fully_checked += usize::from(outcome == Outcome::Failed);

        let news: Vec<_> = findings
            .iter()
            .filter(|finding| self.causes.is_new(finding))
            .cloned()
            .collect();
        self.show(limited(&news, self.common))
    }

    fn show(&mut self, findings: Vec<Diagnostic>) -> Result<(), Diagnostics> {
        self.errors += findings.iter().filter(|finding| finding.is_error()).count();
        self.warnings += findings
            .iter()
            .filter(|finding| finding.severity() == Severity::Warning)
            .count();

        match self.style {
            _ if findings.is_empty() => {}
            Style::Human | Style::Short => {
                let text = text(&findings, self.style, self.sources);
                anstream::stdout()
                    .write_all(text.as_bytes())
                    .map_err(unprintable)?;
            }
            Style::Json | Style::Sarif => self.kept.extend(findings),
        }
        Ok(())
    }

    /// Prints what closes the report, and returns what all its findings come to.
    pub(crate) fn finish(mut self) -> Result<Outcome, Diagnostics> {
        if matches!(self.style, Style::Human | Style::Short) {
            self.show(self.causes.notes())?;
        }

        let findings = self
            .kept
            .into_iter()
            .map(|finding| self.causes.with_other_places(finding));
        match self.style {
            Style::Short => {}
            Style::Human => {
                let _ = writeln!(
                    io::stderr(),
                    "{}",
                    human::summary(self.documents, self.errors, self.warnings)
                );
            }
            Style::Json => {
                let values = findings.map(|finding| json::finding(&finding)).collect();
                print(
                    format!("{:#}\n", json::report(values, self.outcome, self.documents))
                        .as_bytes(),
                )?;
            }
            Style::Sarif => {
                let results = findings
                    .map(|finding| json::sarif_result(&finding))
                    .collect();
                print(format!("{:#}\n", json::sarif_log(results, self.outcome)).as_bytes())?;
            }
        }
        Ok(self.outcome)
    }
}

/// Whether a finding says that there is no verdict on the input.
fn is_failure(finding: &Diagnostic) -> bool {
    let codes = [
        "io",
        "limit",
        "internal",
        "usage",
        "no-schema",
        "unreadable-file",
        "unknown-input",
    ];
    finding.is_error() && codes.contains(&finding.code())
}

/// Whether a finding says that the rest of a document was not looked at. To ignore it would pass the document unseen.
pub(crate) fn ends_the_check(finding: &Diagnostic) -> bool {
    is_failure(finding)
        || finding.is_error()
            && matches!(
                finding.code(),
                "ill-formed" | "entity" | "xinclude" | "encoding"
            )
}

/// What the findings for one document or schema come to.
fn outcome(findings: &[Diagnostic]) -> Outcome {
    let errors = || findings.iter().filter(|finding| finding.is_error());

    if errors().next().is_none() {
        Outcome::Fine
    } else if errors().any(is_failure) {
        Outcome::Failed
    } else if errors().all(|error| error.code() == "rule-failed") {
        // A rule that could not run leaves the verdict open, unless something else has settled it.
        Outcome::Failed
    } else {
        Outcome::Found
    }
}

/// At most `--max-errors` findings, errors before warnings, and then a note if there were more.
fn limited(findings: &[Diagnostic], common: &Common) -> Vec<Diagnostic> {
    let findings = spelled(findings);
    let most = common.limits().max_errors;
    if findings
        .iter()
        .filter(|finding| finding.code() != "too-many-errors")
        .count()
        <= most
    {
        return findings.to_vec();
    }
    let mut order: Vec<_> = (0..findings.len()).collect();
    order.sort_by_key(|&i| std::cmp::Reverse(findings[i].severity()));
    order.truncate(most);
    order.sort_unstable();
    let mut shown: Vec<_> = order.into_iter().map(|i| findings[i].clone()).collect();
    let file = Span::new(findings[0].span().file.clone(), 0, 0, 0);
    shown.push(
        Diagnostic::note(
            "too-many-errors",
            file,
            format!("there are more findings than these {most}"),
        )
        .with_help("raise --max-errors; 0 shows all"),
    );
    shown
}

fn text(diagnostics: &[Diagnostic], style: Style, sources: &Sources) -> String {
    match style {
        Style::Human => human::render(diagnostics, sources),
        _ => diagnostics
            .iter()
            .map(|diagnostic| format!("{diagnostic}\n"))
            .collect(),
    }
}

/// Prints on standard error what is wrong with a schema or with the job.
pub(crate) fn complain(
    diagnostics: &[Diagnostic],
    style: Style,
    common: &Common,
    sources: &Sources,
) {
    let diagnostics: Vec<_> = limited(diagnostics, common)
        .into_iter()
        .filter(|d| d.code() != "closed-pipe")
        .collect();
    if !diagnostics.is_empty() {
        // There is nowhere left to say that this failed.
        let _ = anstream::stderr().write_all(text(&diagnostics, style, sources).as_bytes());
    }
}

/// Writes to standard output.
pub(crate) fn print(bytes: &[u8]) -> Result<(), Diagnostics> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(bytes)
        .and_then(|()| stdout.flush())
        .map_err(unprintable)
}

/// A reader that has gone, as `head` does, ends the job without a word.
fn unprintable(error: io::Error) -> Diagnostics {
    let code = if error.kind() == io::ErrorKind::BrokenPipe {
        "closed-pipe"
    } else {
        "unwritable-file"
    };
    Diagnostic::error(
        code,
        Span::default(),
        format!("cannot write to standard output: {error}"),
    )
    .into()
}

fn spelled(findings: &[Diagnostic]) -> Vec<Diagnostic> {
    let as_flag = |setting: odd_runtime::Setting| format!("--{}", setting.name().replace('_', "-"));
    findings
        .iter()
        .map(|it| it.clone().with_settings_spelled(as_flag))
        .collect()
}
