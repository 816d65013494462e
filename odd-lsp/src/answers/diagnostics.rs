//! Findings as the protocol's diagnostics.

use gen_lsp_types::{self as lsp, Code, DiagnosticRelatedInformation, DiagnosticSeverity, Message};
use odd_project::internal::editor::{Finding, Findings, Source};
use odd_project::{Diagnostic, Severity};

use super::View;
use super::view::Locator;

const SOURCE: &str = "oddc";

pub(crate) fn of_file(view: &View, findings: &Findings) -> Vec<lsp::Diagnostic> {
    let Some(source) = &findings.source else {
        return Vec::new();
    };

    let mut locator = Locator::new(view);
    let convert = |finding| of_finding(view, source, finding, &mut locator);
    findings.findings.iter().map(convert).collect()
}

pub(super) fn of_finding(
    view: &View,
    source: &Source,
    finding: &Finding,
    locator: &mut Locator<'_>,
) -> lsp::Diagnostic {
    let diagnostic = &finding.diagnostic;
    let mut lines = vec![diagnostic.message().to_owned()];
    lines.extend(diagnostic.help().map(|help| format!("help: {help}")));

    let mut related_information = Vec::new();
    for related in &finding.related {
        let message = Diagnostic::printable(&related.message, &[]);

        match locator.locate(&related.location) {
            Some(location) if view.capabilities.related_information => {
                related_information.push(DiagnosticRelatedInformation { location, message });
            }
            Some(location) => {
                let name = related.location.file.file_name().unwrap_or_default();
                let line = location.range.start.line + 1;
                lines.push(format!("{}:{line}: {message}", name.display()));
            }
            None => {}
        }
    }

    let severity = match diagnostic.severity() {
        Severity::Error => DiagnosticSeverity::Error,
        Severity::Warning => DiagnosticSeverity::Warning,
        _ => DiagnosticSeverity::Information,
    };

    lsp::Diagnostic {
        range: view.range(source, &finding.range),
        severity: Some(severity),
        code: Some(Code::String(diagnostic.code().to_owned())),
        source: Some(SOURCE.to_owned()),
        message: Message::String(Diagnostic::printable(&lines.join("\n"), &['\n'])),
        related_information: Some(related_information).filter(|all| !all.is_empty()),
        ..lsp::Diagnostic::default()
    }
}

/// What stands in for the findings of a file that could not be checked, lest it seem valid.
pub(crate) fn unchecked(why: &str) -> lsp::Diagnostic {
    let message = format!("nothing is known about this file, since {why}");

    lsp::Diagnostic {
        severity: Some(DiagnosticSeverity::Error),
        source: Some(SOURCE.to_owned()),
        message: Message::String(Diagnostic::printable(&message, &[])),
        ..lsp::Diagnostic::default()
    }
}
