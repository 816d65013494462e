//! The format for people: each diagnostic with the line of the file that it is about.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use odd_project::Report;
use odd_runtime::{Diagnostic, Severity, Span};

use super::source_lines::{Lines, SourceLines};

/// How many characters of a line are kept on each side of the place.
const MARGIN: usize = 200;

/// One place that a diagnostic points at.
struct Place<'a> {
    span: &'a Span,
    /// `None` for its main place.
    label: Option<&'a str>,
}

/// The diagnostics with colour codes, which the output stream strips unless it is a terminal.
pub(super) fn render(diagnostics: &[Diagnostic], source_lines: &SourceLines) -> String {
    let spans = diagnostics.iter().flat_map(places).map(|place| place.span);
    let lines = source_lines.lines(spans);

    let renderer = Renderer::styled();
    let mut text = String::new();
    for diagnostic in diagnostics {
        text += &renderer.render(&[group(diagnostic, &lines)]);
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

fn group<'a>(diagnostic: &'a Diagnostic, lines: &'a Lines) -> Group<'a> {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    };
    let mut group = Group::with_title(
        level
            .primary_title(diagnostic.message())
            .id(diagnostic.code()),
    );

    for place in places(diagnostic) {
        group = with_place(group, &place, lines);
    }

    if let Some(path) = diagnostic.path() {
        group = group.element(Level::NOTE.with_name("at").message(without_controls(path)));
    }
    if let Some(help) = diagnostic.help() {
        group = group.element(Level::HELP.message(without_controls(help)));
    }
    group
}

/// Adds a place: as its line with a mark under it, or by name if the line cannot be read.
fn with_place<'a>(group: Group<'a>, place: &Place<'a>, lines: &'a Lines) -> Group<'a> {
    let Place { span, label } = *place;
    let Some(file) = &span.file else { return group };

    let Some(line) = lines.get(&(file.clone(), span.line)) else {
        return match label {
            Some(label) => {
                group.element(Level::NOTE.message(without_controls(&format!("{span}: {label}"))))
            }
            None => group.element(origin(span, file)),
        };
    };

    let (shown, marked) = excerpt(line, span);
    let kind = if label.is_some() {
        AnnotationKind::Context
    } else {
        AnnotationKind::Primary
    };
    let snippet = Snippet::source(shown)
        .line_start(span.line as usize)
        .annotation(kind.span(marked).label(label));

    // The renderer counts the column in what it is given, which is wrong if the line's start is
    // cut.
    let is_cut = span.column as usize > MARGIN + 1;
    if is_cut {
        group.element(origin(span, file)).element(snippet)
    } else {
        group.element(snippet.path(&**file))
    }
}

fn origin<'a>(span: &Span, file: &'a str) -> Origin<'a> {
    match span.line {
        0 => Origin::path(file),
        line => Origin::path(file)
            .line(line as usize)
            .char_column(span.column as usize),
    }
}

/// The part of a line around a span, and the span's bytes in that part.
fn excerpt<'a>(line: &'a str, span: &Span) -> (&'a str, Range<usize>) {
    let column = span.column.saturating_sub(1) as usize;
    let (_cut_off, line) = split_after(line, column.saturating_sub(MARGIN));

    let (before, rest) = split_after(line, column.min(MARGIN));
    let (marked, rest) = split_after(rest, (span.length as usize).clamp(1, MARGIN));
    let (after, _cut_off) = split_after(rest, MARGIN);

    let end = before.len() + marked.len();
    (&line[..end + after.len()], before.len()..end)
}

/// Splits `text` after so many characters, or at its end.
fn split_after(text: &str, characters: usize) -> (&str, &str) {
    // `nth` on `chars` skips in bulk, which matters in a document that is one long line.
    let mut rest = text.chars();
    if characters > 0 {
        rest.nth(characters - 1);
    }

    text.split_at(text.len() - rest.as_str().len())
}

/// The renderer passes escape codes in notes through, and users' text must not steer the terminal.
fn without_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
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
