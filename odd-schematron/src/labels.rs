//! The attributes that name and grade rules and assertions, and the severity that follows from them.

use std::sync::Arc;

use odd_runtime::{Assertion, Severity};

use crate::model::{Grade, Query};

/// An `id`, `severity`, `role`, `flag` or `see`.
#[derive(Debug)]
pub(crate) struct Label {
    pub(crate) name: &'static str,
    /// False if an assertion has it from its rule or its pattern.
    pub(crate) is_own: bool,
    pub(crate) text: String,
    /// Gives the text, if the attribute refers to a variable.
    pub(crate) variable: Option<Query>,
}

impl Grade {
    /// An error that has no labels but those of `assertion`.
    pub(crate) fn new(assertion: Assertion) -> Self {
        Self {
            severity: Severity::Error,
            assertion: Arc::new(assertion),
        }
    }

    /// This grade under `labels`, whose values are `texts`. Of several, the first decides.
    pub(crate) fn with(&self, labels: &[Label], texts: &[String]) -> Self {
        let mut severity = None;
        let mut assertion = Assertion::default();
        assertion.constraint.clone_from(&self.assertion.constraint);
        assertion.pattern.clone_from(&self.assertion.pattern);

        for (label, text) in labels.iter().zip(texts) {
            severity = severity.or_else(|| match label.name {
                "severity" | "role" => severity_of(text),
                "flag" => text.split_ascii_whitespace().find_map(severity_of),
                _ => None,
            });

            let field = match label.name {
                "id" => &mut assertion.id,
                "role" => &mut assertion.role,
                "flag" => &mut assertion.flag,
                "see" => &mut assertion.see,
                _ => continue,
            };
            if field.is_none() && !text.is_empty() {
                *field = Some(text.clone());
            }
        }

        Self {
            severity: severity.unwrap_or(Severity::Error),
            assertion: Arc::new(assertion),
        }
    }
}

/// The standard leaves roles open. These are the ones that TEI, MEI and the common editors use.
fn severity_of(word: &str) -> Option<Severity> {
    match word.to_ascii_lowercase().as_str() {
        "fatal" | "error" => Some(Severity::Error),
        "warning" | "warn" | "nonfatal" | "non-fatal" | "caution" => Some(Severity::Warning),
        "info" | "information" | "informational" | "note" | "hint" => Some(Severity::Note),
        _ => None,
    }
}
