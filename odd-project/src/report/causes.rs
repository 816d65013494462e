//! Findings that many documents share, because the cause lies outside them. Each cause is shown
//! once.

use std::collections::HashMap;

use odd_runtime::{Diagnostic, Span};

/// The codes of findings that are about the schema, the rules or the settings, rather than a
/// document's content.
const SHARED: [&str; 6] = [
    "project-file",
    "no-schema",
    "unchecked-schema",
    "rule-failed",
    "rule-file-refused",
    "context-failed",
];

/// How many causes are remembered. A rule that fails on each of a million values has as many, so
/// further ones are shown wherever they occur.
pub(super) const MAX_CAUSES: usize = 10_000;

/// How many further documents a closing note names.
const NAMED: usize = 3;

/// What tells one cause from another.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Message(String),
    /// The place of a rule, and its message.
    Rule(Span, String),
    /// The place of a rule, and why it cannot read a file. The file may differ from node to node.
    FileOfRule(Span, &'static str),
}

struct Cause {
    /// Where it was shown.
    first: Span,
    /// Where further documents meet it.
    others: Vec<Span>,
}

/// The causes that have been shown.
#[derive(Default)]
pub(super) struct Causes {
    shown: Vec<Cause>,
    positions: HashMap<Key, usize>,
}

/// Whether other documents may turn out to have the same finding.
pub(super) fn may_be_shared(finding: &Diagnostic) -> bool {
    SHARED.contains(&finding.code())
}

impl Causes {
    /// Whether the cause of `finding` has been shown. If so, its place is noted.
    pub(super) fn repeats(&mut self, finding: &Diagnostic) -> bool {
        let Some(position) = self.position(finding) else {
            return false;
        };

        let cause = &mut self.shown[position];
        let latest = cause.others.last().unwrap_or(&cause.first);
        if latest.file != finding.span().file {
            cause.others.push(finding.span().clone());
        }
        true
    }

    /// Records that `finding` is shown.
    pub(super) fn remember(&mut self, finding: &Diagnostic) {
        if !may_be_shared(finding) || self.shown.len() == MAX_CAUSES {
            return;
        }

        for key in keys(finding) {
            self.positions.insert(key, self.shown.len());
        }
        self.shown.push(Cause {
            first: finding.span().clone(),
            others: Vec::new(),
        });
    }

    fn position(&self, finding: &Diagnostic) -> Option<usize> {
        if !may_be_shared(finding) {
            return None;
        }

        keys(finding)
            .iter()
            .find_map(|key| self.positions.get(key))
            .copied()
    }

    /// A note for each cause that further documents have met.
    pub(super) fn notes(&self) -> Vec<Diagnostic> {
        let note = |cause: &Cause| {
            let files = cause.others.iter().filter_map(|span| span.file.as_deref());
            let mut names: Vec<_> = files.take(NAMED).map(|file| format!("`{file}`")).collect();
            if cause.others.len() > NAMED {
                names.push(format!("and {} more", cause.others.len() - NAMED));
            }

            let message = format!(
                "what is said at {} holds for {} too",
                cause.first,
                names.join(", ")
            );
            Diagnostic::note("same-cause", Span::default(), message)
        };

        self.shown
            .iter()
            .filter(|cause| !cause.others.is_empty())
            .map(note)
            .collect()
    }

    /// `finding` with a related place for each further document that has met its cause.
    pub(super) fn with_other_places(&self, mut finding: Diagnostic) -> Diagnostic {
        if let Some(position) = self.position(&finding) {
            for span in &self.shown[position].others {
                finding = finding.with_related(span.clone(), "the same holds here");
            }
        }
        finding
    }
}

fn keys(finding: &Diagnostic) -> Vec<Key> {
    let message = finding.message().to_owned();
    let Some((rule, _)) = finding.related().first() else {
        return vec![Key::Message(message)];
    };

    match finding.file_fault() {
        // One file is one cause too, whichever rules ask for it.
        Some(kind) => vec![Key::FileOfRule(rule.clone(), kind), Key::Message(message)],
        None => vec![Key::Rule(rule.clone(), message)],
    }
}
