//! Prints diagnostics: findings on standard output, trouble with the job on standard error.

mod human;
mod json;
mod sources;

use std::io::{self, Write};

use odd_runtime::{Diagnostic, Diagnostics, Severity, Span};

pub(crate) use sources::Sources;

use crate::Outcome;
use crate::arguments::{Common, Style};

/// The findings of one run, printed as they come.
pub(crate) struct Report<'a> {
    style: Style,
    common: &'a Common,
    sources: &'a Sources,
    errors: usize,
    warnings: usize,
    /// The findings so far, in the formats that are one JSON value.
    values: Vec<serde_json::Value>,
}

/// How many documents were checked, and how many of them are valid.
#[derive(Clone, Copy)]
pub(crate) struct Documents {
    pub(crate) checked: usize,
    pub(crate) valid: usize,
}

impl<'a> Report<'a> {
    pub(crate) fn new(style: Style, common: &'a Common, sources: &'a Sources) -> Self {
        Self { style, common, sources, errors: 0, warnings: 0, values: Vec::new() }
    }

    /// Prints the findings for one document or schema, and returns what they come to.
    pub(crate) fn add(&mut self, findings: &[Diagnostic]) -> Result<Outcome, Diagnostics> {
        let outcome = findings.iter().map(outcome).max().unwrap_or(Outcome::Fine);
        let shown = limited(findings, self.common);
        self.errors += shown.iter().filter(|finding| finding.is_error()).count();
        self.warnings += shown.iter().filter(|finding| finding.severity() == Severity::Warning).count();
        match self.style {
            _ if shown.is_empty() => {}
            Style::Human | Style::Short => {
                let text = text(&shown, self.style, self.sources);
                anstream::stdout().write_all(text.as_bytes()).map_err(unprintable)?;
            }
            Style::Json => self.values.extend(shown.iter().map(json::finding)),
            Style::Sarif => self.values.extend(shown.iter().map(json::sarif_result)),
        }
        Ok(outcome)
    }

    /// Prints what closes the report.
    pub(crate) fn finish(self, outcome: Outcome, documents: Option<Documents>) -> Result<Outcome, Diagnostics> {
        match self.style {
            Style::Short => {}
            Style::Human => drop(writeln!(io::stderr(), "{}", human::summary(documents, self.errors, self.warnings))),
            Style::Json => print(format!("{:#}\n", json::report(self.values, outcome, documents)).as_bytes())?,
            Style::Sarif => print(format!("{:#}\n", json::sarif_log(self.values, outcome)).as_bytes())?,
        }
        Ok(outcome)
    }
}

/// Tells a verdict on the input from a failure to reach one.
fn outcome(finding: &Diagnostic) -> Outcome {
    match finding.code() {
        _ if !finding.is_error() => Outcome::Fine,
        "io" | "limit" | "internal" | "usage" | "no-schema" | "unreadable-file" | "unknown-input" => Outcome::Failed,
        _ => Outcome::Found,
    }
}

/// At most `--max-errors` findings, errors before warnings, and then a note if there were more.
fn limited(findings: &[Diagnostic], common: &Common) -> Vec<Diagnostic> {
    let most = common.limits().max_errors;
    if findings.iter().filter(|finding| finding.code() != "too-many-errors").count() <= most {
        return findings.to_vec();
    }
    let mut order: Vec<_> = (0..findings.len()).collect();
    order.sort_by_key(|&i| std::cmp::Reverse(findings[i].severity()));
    order.truncate(most);
    order.sort_unstable();
    let mut shown: Vec<_> = order.into_iter().map(|i| findings[i].clone()).collect();
    let file = Span::new(findings[0].span().file.clone(), 0, 0, 0);
    shown.push(
        Diagnostic::note("too-many-errors", file, format!("there are more findings than these {most}"))
            .with_help("raise --max-errors; 0 shows all"),
    );
    shown
}

fn text(diagnostics: &[Diagnostic], style: Style, sources: &Sources) -> String {
    match style {
        Style::Human => human::render(diagnostics, sources),
        _ => diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect(),
    }
}

/// Prints on standard error what is wrong with a schema or with the job.
pub(crate) fn complain(diagnostics: &[Diagnostic], style: Style, common: &Common, sources: &Sources) {
    let diagnostics: Vec<_> = limited(diagnostics, common).into_iter().filter(|d| d.code() != "closed-pipe").collect();
    if !diagnostics.is_empty() {
        // There is nowhere left to say that this failed.
        let _ = anstream::stderr().write_all(text(&diagnostics, style, sources).as_bytes());
    }
}

/// Writes to standard output.
pub(crate) fn print(bytes: &[u8]) -> Result<(), Diagnostics> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(unprintable)
}

/// A reader that has gone, as `head` does, ends the job without a word.
fn unprintable(error: io::Error) -> Diagnostics {
    let code = if error.kind() == io::ErrorKind::BrokenPipe { "closed-pipe" } else { "unwritable-file" };
    Diagnostic::error(code, Span::default(), format!("cannot write to standard output: {error}")).into()
}
