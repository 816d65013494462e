//! Gathers faults for as long as a document lasts, in bounded memory.

use std::mem;

use crate::{Diagnostic, Diagnostics, Span};

/// Diagnostics up to a limit, and then a note that there are more.
pub(super) struct Findings {
    kept: Diagnostics,
    limit: usize,
}

impl Findings {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            kept: Diagnostics::default(),
            // Without room for one error, an invalid document would pass.
            limit: limit.max(1),
        }
    }

    /// Whether any diagnostic has been left out.
    pub(super) fn has_overflowed(&self) -> bool {
        self.kept.len() > self.limit
    }

    pub(super) fn add(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            if self.kept.len() < self.limit {
                self.kept.push(diagnostic);
            } else if !self.has_overflowed() {
                let file = Span::new(diagnostic.span().file.clone(), 0, 0, 0);
                let note = Diagnostic::note("too-many-errors", file, "more errors are not shown");
                self.kept.push(note);
            }
        }
    }

    pub(super) fn kept(&self) -> &Diagnostics {
        &self.kept
    }

    pub(super) fn take(&mut self) -> Diagnostics {
        mem::take(&mut self.kept)
    }
}
