//! The diagnostics of one document, up to the limit on their number.

use crate::Setting;
use crate::{Diagnostic, Diagnostics, Span};

pub(super) struct Findings {
    kept: Vec<Diagnostic>,
    /// How many came after the limit was reached.
    dropped: usize,
    pub(super) limit: usize,
}

impl Findings {
    pub(super) fn new(limit: usize) -> Self {
        Self {
            kept: Vec::new(),
            dropped: 0,
            limit,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Counts an error, and says whether to word it and [`Self::push`] it. One always is, or the document would pass.
    pub(super) fn admit(&mut self) -> bool {
        let has_room = self.kept.len() < self.limit.max(1);
        self.dropped += usize::from(!has_room);
        has_room
    }

    pub(super) fn push(&mut self, diagnostic: Diagnostic) {
        self.kept.push(diagnostic);
    }

    pub(super) fn take(&mut self) -> Diagnostics {
        if let (dropped @ 1.., Some(last)) = (std::mem::take(&mut self.dropped), self.kept.last()) {
            let message = match dropped {
                1 => "1 more error is not shown".to_owned(),
                _ => format!("{dropped} more errors are not shown"),
            };
            let note = Diagnostic::note(
                "too-many-errors",
                Span::new(last.span().file.clone(), 0, 0, 0),
                message,
            );
            self.kept
                .push(note.with_help(format!("raise {} to see more", Setting::MaxErrors)));
        }
        std::mem::take(&mut self.kept).into()
    }
}
