//! What only the other crates of oddc use of diagnostics. It may change with any release.

use std::sync::Arc;

use super::{Assertion, Diagnostic};

#[doc(hidden)]
impl Diagnostic {
    /// Says which Schematron assertion has made this finding.
    #[must_use]
    pub fn with_assertion(mut self, assertion: Arc<Assertion>) -> Self {
        self.0.assertion = Some(assertion);
        self
    }

    /// Says that the cause is a file that cannot be read. Faults of one `kind` have one cure.
    #[must_use]
    pub fn with_file_fault(mut self, kind: Option<&'static str>) -> Self {
        self.0.file_fault = kind;
        self
    }

    /// Why a file could not be read, if that is the cause.
    pub fn file_fault(&self) -> Option<&'static str> {
        self.0.file_fault
    }

    /// Whether a character could steer a terminal, break a line, or reorder the text after it.
    ///
    /// The marks of direction are harmless, and text that runs from right to left needs them.
    pub fn is_unprintable(c: char) -> bool {
        let is_separator = matches!(c, '\u{2028}' | '\u{2029}');
        let is_override = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        c.is_control() || is_separator || is_override
    }

    /// `text` with an escape such as `\n` or `\u{9b}` for each unprintable character that is not
    /// among the `kept`.
    pub fn printable(text: &str, kept: &[char]) -> String {
        let mut printable = String::with_capacity(text.len());

        for c in text.chars() {
            if Self::is_unprintable(c) && !kept.contains(&c) {
                printable.extend(c.escape_default());
            } else {
                printable.push(c);
            }
        }
        printable
    }

    /// As [`Self::printable`], but with a space for each line end or tab, as befits prose.
    pub fn one_line(text: &str) -> String {
        Self::printable(&text.replace(['\n', '\r', '\t'], " "), &[])
    }
}
