//! The format for people: each diagnostic with the line of the file that it is about.
//!
//! The renderer passes some control characters through, so it is given none.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use odd_project::Report;
use odd_runtime::{Diagnostic, Severity, Span};

use super::source_lines::{Excerpts, SourceLines};

/// One place that a diagnostic points at.
struct Place<'a> {
    span: &'a Span,
    /// `None` for its main place.
    label: Option<&'a str>,
}

/// The diagnostics with colour codes, which the output stream strips unless it is a terminal.
pub(super) fn render(diagnostics: &[Diagnostic], source_lines: &SourceLines) -> String {
    let spans = diagnostics.iter().flat_map(places).map(|place| place.span);
    let excerpts = source_lines.excerpts(spans);

    let renderer = Renderer::styled();
    let mut text = String::new();
    for diagnostic in diagnostics {
        text += &renderer.render(&[group(diagnostic, &excerpts)]);
        text += "\n\n";
    }
    text
}

fn places(diagnostic: &Diagnostic) -> impl Iterator<Item = Place<'_>> {
    let main = Place {
        span: diagnostic.span(),
        label: None,
    };
    let related = diagnostic.related().iter().map(|(span, label)| Place {
        span,
        label: Some(label),
    });

    std::iter::once(main).chain(related)
}

fn group<'a>(diagnostic: &'a Diagnostic, excerpts: &Excerpts) -> Group<'a> {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let mut group = Group::with_title(
        level
            .primary_title(Diagnostic::one_line(diagnostic.message()))
            .id(diagnostic.code()),
    );

    for place in places(diagnostic) {
        group = with_place(group, &place, excerpts);
    }

    if let Some(path) = diagnostic.path() {
        group = group.element(
            Level::NOTE
                .with_name("at")
                .message(Diagnostic::one_line(path)),
        );
    }
    if let Some(assertion) = diagnostic.assertion() {
        for (name, value) in assertion.labels() {
            let label = Level::NOTE.with_name(name);
            group = group.element(label.message(Diagnostic::one_line(value)));
        }
    }
    if let Some(help) = diagnostic.help() {
        group = group.element(Level::HELP.message(Diagnostic::one_line(help)));
    }
    group
}

/// Adds a place: as its line with a mark under it, or by name if the line cannot be read.
fn with_place<'a>(group: Group<'a>, place: &Place<'a>, excerpts: &Excerpts) -> Group<'a> {
    let span = place.span;
    let Some(file) = &span.file else { return group };
    let file = Diagnostic::printable(file, &[]);
    let label = place.label.map(Diagnostic::one_line);

    let Some(excerpt) = excerpts.get(span) else {
        return match label {
            Some(label) => {
                let place = Diagnostic::printable(&span.to_string(), &[]);
                group.element(Level::NOTE.message(format!("{place}: {label}")))
            }
            None => group.element(origin(span, file)),
        };
    };

    let kind = if label.is_some() {
        AnnotationKind::Context
    } else {
        AnnotationKind::Primary
    };
    let snippet = Snippet::source(excerpt.text)
        .line_start(span.line as usize)
        .annotation(kind.span(excerpt.marked).label(label));

    // The renderer counts the column in what it is given, which is wrong if the line's start is
    // cut.
    if excerpt.is_cut {
        group.element(origin(span, file)).element(snippet)
    } else {
        group.element(snippet.path(file))
    }
}

fn origin(span: &Span, file: String) -> Origin<'static> {
    match span.line {
        0 => Origin::path(file),
        line => Origin::path(file)
            .line(line as usize)
            .char_column(span.column as usize),
    }
}

/// The closing line, such as "3 documents, 2 valid: 4 errors, 1 warning".
pub(super) fn summary(report: &Report) -> String {
    let findings = match (report.errors(), report.warnings()) {
        (0, 0) => "no errors".to_owned(),
        (errors, 0) => counted(errors, "error"),
        (errors, warnings) => format!(
            "{}, {}",
            counted(errors, "error"),
            counted(warnings, "warning")
        ),
    };
    let Some(documents) = report.documents() else {
        return findings;
    };

    let mut verdicts = format!(
        "{}, {} valid",
        counted(documents.checked, "document"),
        documents.valid
    );
    if documents.not_fully_checked > 0 {
        verdicts += &format!(", {} not fully checked", documents.not_fully_checked);
    }
    format!("{verdicts}: {findings}")
}

fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
