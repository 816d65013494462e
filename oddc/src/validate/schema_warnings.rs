//! Sums up what is amiss in a schema. Whoever validates documents need not be its author.

use std::collections::BTreeSet;

use odd_runtime::{Diagnostic, Diagnostics, Severity, Span};

use crate::arguments::Common;
use crate::schemas;

const CODE: &str = "schema-warnings";

/// The diagnostics about the schema called `name`, with one line in place of all the warnings.
///
/// Under `--deny-warnings` they are errors, and each is shown.
pub(super) fn summarize(diagnostics: Diagnostics, name: &str, common: &Common) -> Diagnostics {
    let judged = schemas::judge(diagnostics, common).into_iter();
    let (warnings, mut shown): (Vec<_>, Vec<_>) =
        judged.partition(|it| it.severity() == Severity::Warning);
    if warnings.is_empty() || common.ignores(CODE) {
        return shown.into();
    }

    let codes: BTreeSet<_> = warnings.iter().map(Diagnostic::code).collect();
    let codes = Vec::from_iter(codes).join(", ");
    let count = match warnings.len() {
        1 => "1 warning".to_owned(),
        many => format!("{many} warnings"),
    };

    let message = format!("the schema has {count} ({codes}); see `oddc check {name}`");
    shown.push(Diagnostic::warning(CODE, Span::default(), message));
    shown.into()
}
