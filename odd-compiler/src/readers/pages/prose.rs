//! Reads the descriptions, notes and examples on a page, and lays them over a spec's own.

use super::definition::Notation;
use super::labels::Label;
use super::layout::{Cell, Role};
use super::markup;
use super::page::{Page, Row};
use crate::context::Context;
use crate::forms::specs::{Docs, EXAMPLES_NS, PlainProse, Prose, ProseBody, ProseKind, Spec};

/// Gives `spec` the prose of its page, and any date of deprecation.
pub(super) fn of_page(cx: &Context, page: &Page, spec: &mut Spec) {
    let mut prose = description(&page.description, page.lang);
    prose.extend(of_rows(cx, &page.rows, page));
    lay_over(&mut spec.docs, prose, page.lang);

    if spec.valid_until.is_none() {
        spec.valid_until = deprecation(page.cells(Label::Deprecated));
    }
}

/// The date, as YYYY-MM-DD, in a row that says when something will be removed.
pub(super) fn deprecation<'c>(cells: impl Iterator<Item = &'c Cell>) -> Option<String> {
    let mut words =
        cells.flat_map(|cell| cell.text.split(|c: char| !c.is_ascii_digit() && c != '-'));
    words
        .find(|word| word.split('-').map(str::len).eq([4, 2, 2]))
        .map(str::to_owned)
}

/// The prose of `(gloss) description [chapters of the Guidelines]`, without the chapters.
pub(super) fn description(cells: &[Cell], lang: &str) -> Vec<Prose> {
    let text = joined(cells);
    let starts_chapter = |c: char| c.is_ascii_digit() || c.is_ascii_uppercase();
    match split_final_brackets(&text) {
        Some((before, inside)) if inside.starts_with(starts_chapter) => summary(before, lang),
        _ => summary(&text, lang),
    }
}

/// What stands before and inside the square brackets that `text` ends with.
pub(super) fn split_final_brackets(text: &str) -> Option<(&str, &str)> {
    text.strip_suffix([']', '］'])?.rsplit_once(['[', '［'])
}

/// The prose of `(gloss) description`.
pub(super) fn summary(text: &str, lang: &str) -> Vec<Prose> {
    let glossed = text
        .trim_start()
        .strip_prefix(['(', '（'])
        .and_then(|rest| rest.split_once([')', '）']));
    let (gloss, desc) = glossed
        .filter(|(gloss, _)| !gloss.contains('('))
        .unwrap_or(("", text));

    let mut prose = Vec::new();
    for (kind, text) in [
        (ProseKind::Gloss, gloss.trim()),
        (ProseKind::Desc, desc.trim()),
    ] {
        if !text.is_empty() {
            prose.push(Prose::plain(kind, Some(lang), text));
        }
    }
    prose
}

/// The notes and examples in `rows`. Some pages give an example no label, so it may be in any row.
pub(super) fn of_rows(cx: &Context, rows: &[Row], page: &Page) -> Vec<Prose> {
    let mut prose = Vec::new();
    for row in rows {
        let kind = match row.label {
            None | Some(Label::Schematron | Label::Processing) => continue,
            Some(Label::ContentModel | Label::Declaration) => continue,
            Some(Label::Note) => Some(ProseKind::Remarks),
            Some(Label::Values) => Some(ProseKind::ValDesc),
            Some(_) => None,
        };

        for cell in &row.cells {
            if is_example(cell, row, page) {
                prose.push(example(cx, cell, page.lang));
            }
        }
        if let Some(kind) = kind {
            for paragraph in paragraphs(row) {
                prose.push(Prose::plain(kind, Some(page.lang), joined(paragraph)));
            }
        }
    }
    prose
}

/// The cells of each paragraph before any code. Words after an unlabelled example name its source.
fn paragraphs(row: &Row) -> impl Iterator<Item = &[Cell]> {
    let end = row
        .cells
        .iter()
        .position(Cell::is_code)
        .unwrap_or(row.cells.len());
    row.cells[..end].chunk_by(|cell, next| {
        !cell.text.gap(&next.text).contains("\n\n") && next.role != Role::Item
    })
}

fn is_example(cell: &Cell, row: &Row, page: &Page) -> bool {
    matches!(cell.role, Role::Xml(_))
        && (cell.text.contains('<') || row.label == Some(Label::Example))
        && Notation::of(cell, row.label, page).is_none()
}

/// The `exemplum` of a block, or its plain text if it is not well-formed.
fn example(cx: &Context, cell: &Cell, lang: &str) -> Prose {
    let valid = match cell.role {
        Role::Xml(Some(valid)) => format!(" valid='{valid}'"),
        _ => String::new(),
    };
    let open = format!("<exemplum xml:lang='{lang}'><egXML xmlns='{EXAMPLES_NS}'{valid}>");

    let body = match markup::parse(&open, &[&cell.text], "</egXML></exemplum>", *cx.limits()) {
        Ok(document) => ProseBody::Markup(document.root_element().to_fragment()),
        Err(error) => {
            let is_marked_invalid = cell.role == Role::Xml(Some("false"));
            ProseBody::Plain(Box::new(PlainProse {
                lang: Some(lang.to_owned()),
                text: cell.text.to_string(),
                fault: (!is_marked_invalid).then_some(error),
            }))
        }
    };

    Prose {
        kind: ProseKind::Example,
        body,
    }
}

/// The prose in `cells` as one line, without Markdown's back-ticks.
fn joined(cells: &[Cell]) -> String {
    let words = cells
        .iter()
        .filter(|cell| !cell.is_code())
        .flat_map(|cell| cell.text.split_whitespace());
    words.collect::<Vec<_>>().join(" ").replace('`', "")
}

/// Lays `prose` over `docs`. Prose that only repeats what is there is left out, since the original
/// has its markup and its true language.
pub(super) fn lay_over(docs: &mut Docs, mut prose: Vec<Prose>, lang: &str) {
    let kinds = [
        ProseKind::Gloss,
        ProseKind::Desc,
        ProseKind::ValDesc,
        ProseKind::Remarks,
    ];
    for kind in kinds {
        let on_page = letters(prose.iter().filter(|part| part.kind == kind));
        if on_page == letters(docs.best(kind, &[lang])) {
            prose.retain(|part| part.kind != kind);
        }
    }

    docs.overlay(Docs {
        prose,
        ..Docs::default()
    });
}

/// The letters and digits of some prose, which is all that surely survives publishing.
fn letters<'p>(prose: impl IntoIterator<Item = &'p Prose>) -> String {
    let mut text: String = prose.into_iter().map(Prose::text).collect();
    text.retain(char::is_alphanumeric);
    text
}
