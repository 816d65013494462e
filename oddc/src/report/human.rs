//! The format with source snippets.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use odd_runtime::{Diagnostic, Severity, Span};

use super::{Documents, Sources};

/// How many characters of a line are kept on each side of the place.
const MARGIN: usize = 200;

/// The diagnostics with colour codes, which the output stream strips unless it is a terminal.
pub(super) fn render(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let lines = sources.lines(diagnostics.iter().flat_map(places).map(|(span, _)| span));
    let renderer = Renderer::styled();
    let mut text = String::new();
    for diagnostic in diagnostics {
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
        for (span, label) in places(diagnostic) {
            let Some(file) = &span.file else { continue };
            let kind = if label.is_some() {
                AnnotationKind::Context
            } else {
                AnnotationKind::Primary
            };
            group = match (lines.get(&(file.clone(), span.line)), label) {
                (Some(line), _) => {
                    let (shown, place) = window(line, span);
                    let snippet = Snippet::source(shown).line_start(span.line as usize);
                    // The renderer counts the column in what it is given.
                    let cut = span.column as usize > MARGIN + 1;
                    let group = if cut {
                        group.element(origin(span, file))
                    } else {
                        group
                    };
                    group.element(
                        snippet
                            .path((!cut).then_some(&**file))
                            .annotation(kind.span(place).label(label)),
                    )
                }
                (None, Some(label)) => {
                    group.element(Level::NOTE.message(inert(&format!("{span}: {label}"))))
                }
                (None, None) => group.element(origin(span, file)),
            };
        }
        group = group.elements(
            diagnostic
                .path()
                .map(|path| Level::NOTE.with_name("at").message(inert(path))),
        );
        group = group.elements(
            diagnostic
                .help()
                .map(|help| Level::HELP.message(inert(help))),
        );
        text += &renderer.render(&[group]);
        text += "\n\n";
    }
    text
}

fn places(diagnostic: &Diagnostic) -> impl Iterator<Item = (&Span, Option<&str>)> {
    let related = diagnostic
        .related()
        .iter()
        .map(|(span, label)| (span, Some(label.as_str())));
    std::iter::once((diagnostic.span(), None)).chain(related)
}

fn origin<'a>(span: &Span, file: &'a str) -> Origin<'a> {
    match span.line {
        0 => Origin::path(file),
        line => Origin::path(file)
            .line(line as usize)
            .char_column(span.column as usize),
    }
}

/// The part of a line around a span, and the span's bytes in it.
fn window<'a>(line: &'a str, span: &Span) -> (&'a str, std::ops::Range<usize>) {
    fn split(text: &str, characters: usize) -> (&str, &str) {
        let mut rest = text.chars();
        characters.checked_sub(1).and_then(|last| rest.nth(last));
        text.split_at(text.len() - rest.as_str().len())
    }
    let column = span.column.saturating_sub(1) as usize;
    let (_, line) = split(line, column.saturating_sub(MARGIN));
    let (before, rest) = split(line, column.min(MARGIN));
    let (place, rest) = split(rest, (span.length as usize).clamp(1, MARGIN));
    let end = before.len() + place.len();
    (
        &line[..end + split(rest, MARGIN).0.len()],
        before.len()..end,
    )
}

/// The renderer passes escape codes in notes through, and users' text must not steer the terminal.
fn inert(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// The closing line, such as "3 documents, 2 valid: 4 errors, 1 warning".
pub(super) fn summary(documents: Option<Documents>, errors: usize, warnings: usize) -> String {
    let count = |n: usize, noun: &str| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
    let findings = match (errors, warnings) {
        (0, 0) => "no errors".to_owned(),
        (_, 0) => count(errors, "error"),
        _ => format!("{}, {}", count(errors, "error"), count(warnings, "warning")),
    };
    match documents {
        Some(Documents {
            checked,
            valid,
            not_fully_checked: 0,
        }) => {
            format!("{}, {valid} valid: {findings}", count(checked, "document"))
        }
        Some(Documents {
            checked,
            valid,
            not_fully_checked,
        }) => {
            format!(
                "{}, {valid} valid, {not_fully_checked} not fully checked: {findings}",
                count(checked, "document")
            )
        }
        None => findings,
    }
}
