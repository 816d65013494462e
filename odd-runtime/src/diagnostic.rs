//! The one form of every error, warning and finding, in all the crates of oddc: a [`Diagnostic`].
//! A job that goes on after a fault gives [`Diagnostics`].

mod assertion;
mod internal;

use std::borrow::Cow;
use std::fmt::{self, Write as _};
use std::sync::Arc;

pub use assertion::Assertion;

use crate::internal::passwords;
use crate::{Setting, Span};

/// How much a diagnostic matters. Only errors make a document invalid or a job fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// For information.
    Note,
    /// Probably a mistake.
    Warning,
    /// Certainly a mistake.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// An error, warning or note about a document or a schema.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic(Box<Fields>);

// Boxed so that `Result<_, Diagnostic>` stays small on hot paths.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Fields {
    severity: Severity,
    code: &'static str,
    message: String,
    span: Span,
    path: Option<String>,
    help: Option<String>,
    related: Vec<(Span, String)>,
    /// Why a file could not be read, if that is the cause.
    file_fault: Option<&'static str>,
    /// Shared by the findings of one assertion.
    assertion: Option<Arc<Assertion>>,
}

fn without_passwords(text: String) -> String {
    match passwords::hide(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(hidden) => hidden,
    }
}

impl Diagnostic {
    /// A diagnostic with a stable kebab-case `code` and a one-line `message`.
    pub fn new(
        severity: Severity,
        code: &'static str,
        span: Span,
        message: impl Into<String>,
    ) -> Self {
        Self(Box::new(Fields {
            severity,
            code,
            message: without_passwords(message.into()),
            span,
            path: None,
            help: None,
            related: Vec::new(),
            file_fault: None,
            assertion: None,
        }))
    }

    /// An error.
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, span, message)
    }

    /// A warning.
    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, span, message)
    }

    /// A note.
    pub fn note(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, span, message)
    }

    /// Adds a line that says how to mend the fault, or what may have been meant.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(without_passwords(help.into()));
        self
    }

    /// As [`Self::with_help`]; with `None` it has no help.
    #[must_use]
    pub fn with_optional_help(mut self, help: Option<String>) -> Self {
        self.0.help = help.map(without_passwords);
        self
    }

    /// Adds the path of the node concerned.
    #[must_use]
    pub fn with_path(mut self, path: impl Into<String>) -> Self {
        self.0.path = Some(path.into());
        self
    }

    /// Adds another place that explains it, such as an earlier definition.
    #[must_use]
    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.related.push((span, label.into()));
        self
    }

    /// Moves the diagnostic to another place.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.0.span = span;
        self
    }

    /// Changes the severity.
    #[must_use]
    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    /// Writes each [`Setting`] that it names as `spell` says, such as `--max-depth`.
    #[must_use]
    pub fn with_settings_spelled(mut self, spell: impl Fn(Setting) -> String) -> Self {
        for setting in self.settings() {
            let neutral = setting.to_string();
            let spelled = spell(setting);

            self.0.message = self.0.message.replace(&neutral, &spelled);
            if let Some(help) = &mut self.0.help {
                *help = help.replace(&neutral, &spelled);
            }
        }
        self
    }

    /// The settings that its message or help names, because changing them would mend the fault.
    pub fn settings(&self) -> Vec<Setting> {
        // They are found in the text, so that they survive where one error becomes part of another.
        let help = self.help().unwrap_or_default();
        let mentions = |words: &str| self.message().contains(words) || help.contains(words);

        // Most diagnostics name none, and need not have each setting spelled to learn that.
        if !mentions("the setting `") {
            return Vec::new();
        }

        Setting::ALL
            .into_iter()
            .filter(|setting| mentions(&setting.to_string()))
            .collect()
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Whether it is an error.
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// A stable name for the kind of fault, such as `unexpected-element`.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is.
    pub fn span(&self) -> &Span {
        &self.0.span
    }

    /// The path of the node concerned, such as `/TEI[1]/text[1]/body[1]/entry[7]`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// How to mend the fault, or what may have been meant.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The other places that explain it, each with a label.
    pub fn related(&self) -> &[(Span, String)] {
        &self.0.related
    }

    /// The Schematron assertion that has made this finding, if one has.
    pub fn assertion(&self) -> Option<&Assertion> {
        self.0.assertion.as_deref()
    }
}

/// Writes `file:line:column: severity: message; help (at path) [assertion]` on one line. Control
/// characters, which users' text and file names may hold, are written as escapes.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |span: &Span| Self::printable(&span.to_string(), &[]);

        let span = self.span();
        if span.file.is_some() || span.line > 0 {
            write!(f, "{}: ", place(span))?;
        }
        write!(f, "{}: {}", self.severity(), Self::one_line(self.message()))?;

        for (span, label) in self.related() {
            write!(f, "; {}: {}", place(span), Self::one_line(label))?;
        }
        if let Some(help) = self.help() {
            write!(f, "; {}", Self::one_line(help))?;
        }
        if let Some(path) = self.path() {
            write!(f, " (at {})", Self::one_line(path))?;
        }
        if let Some(assertion) = self.assertion()
            && assertion.labels().next().is_some()
        {
            write!(f, " [{}]", Self::one_line(&assertion.to_string()))?;
        }
        Ok(())
    }
}

impl std::error::Error for Diagnostic {}

/// All the diagnostics of one job. As an error, it prints one line for each.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// Whether any of them is an error.
    pub fn has_errors(&self) -> bool {
        self.0.iter().any(Diagnostic::is_error)
    }

    /// `Err` with all of them if any is an error, else `Ok` with the warnings and notes.
    pub fn into_result(self) -> Result<Self, Self> {
        if self.has_errors() {
            Err(self)
        } else {
            Ok(self)
        }
    }

    /// Adds one.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }
}

impl std::ops::Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl From<Vec<Diagnostic>> for Diagnostics {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self(diagnostics)
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        self.0.extend(diagnostics);
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.iter().enumerate() {
            if index > 0 {
                f.write_char('\n')?;
            }
            write!(f, "{diagnostic}")?;
        }
        Ok(())
    }
}

// `main` and `unwrap` print errors with `Debug`, so that is the form people read.
impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostics {}
