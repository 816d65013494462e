//! Descriptions, notes and examples.

use super::definition::Notation;
use super::labels::Label;
use super::layout::{Cell, Role};
use super::markup;
use super::page::{Page, Row};
use crate::context::Context;
use crate::forms::specs::{Docs, EXAMPLES_NS, PlainProse, Prose, ProseBody, ProseKind, Spec};

pub(super) fn of_page(cx: &Context, page: &Page, spec: &mut Spec) {
    let mut prose = description(&page.description, page.lang);
    prose.extend(of_rows(cx, &page.rows, page));
    lay_over(&mut spec.docs, prose, page.lang);
    spec.valid_until = spec
        .valid_until
        .take()
        .or_else(|| deprecation(page.cells(Label::Deprecated)));
}

/// The date in a row that says when something will be removed.
pub(super) fn deprecation<'c>(cells: impl Iterator<Item = &'c Cell>) -> Option<String> {
    let mut words =
        cells.flat_map(|cell| cell.text.split(|c: char| !c.is_ascii_digit() && c != '-'));
    words
        .find(|word| word.split('-').map(str::len).eq([4, 2, 2]))
        .map(str::to_owned)
}

/// `(gloss) description [chapters of the Guidelines]`.
pub(super) fn description(cells: &[Cell], lang: &str) -> Vec<Prose> {
    let text = joined(cells.iter());
    let is_chapters = |(_, end): &(&str, &str)| {
        end.starts_with(|c: char| c.is_ascii_digit() || c.is_ascii_uppercase())
    };
    let before_chapters = text
        .strip_suffix([']', '］'])
        .and_then(|text| text.rsplit_once(['[', '［']))
        .filter(is_chapters);
    summary(before_chapters.map_or(&*text, |(text, _)| text), lang)
}

/// `(gloss) description`.
pub(super) fn summary(text: &str, lang: &str) -> Vec<Prose> {
    let glossed = text
        .trim_start()
        .strip_prefix(['(', '（'])
        .and_then(|rest| rest.split_once([')', '）']));
    let (gloss, desc) = glossed
        .filter(|(gloss, _)| !gloss.contains('('))
        .unwrap_or(("", text));
    let parts = [
        (ProseKind::Gloss, gloss.trim()),
        (ProseKind::Desc, desc.trim()),
    ]
    .into_iter();
    parts
        .filter(|(_, text)| !text.is_empty())
        .map(|(kind, text)| Prose::plain(kind, Some(lang), text))
        .collect()
}

/// The notes and examples in `rows`. Some pages give an example no label, so it may stand in any row.
pub(super) fn of_rows(cx: &Context, rows: &[Row], page: &Page) -> Vec<Prose> {
    let mut prose = Vec::new();
    for row in rows {
        let kind = match row.label {
            Some(Label::Note) => Some(ProseKind::Remarks),
            Some(Label::Values) => Some(ProseKind::ValDesc),
            Some(
                Label::Schematron | Label::ContentModel | Label::Declaration | Label::Processing,
            )
            | None => continue,
            _ => None,
        };
        let is_example = |cell: &&Cell| {
            let is_xml = matches!(cell.role, Role::Xml(_))
                && (cell.text.contains('<') || row.label == Some(Label::Example));
            is_xml && Notation::of(cell, row.label, page).is_none()
        };
        prose.extend(
            row.cells
                .iter()
                .filter(is_example)
                .map(|cell| example(cx, cell, page.lang)),
        );
        // Words after an unlabelled example name its source.
        let words: Vec<_> = row
            .cells
            .iter()
            .take_while(|cell| !cell.is_code())
            .collect();
        let is_one =
            |a: &&Cell, b: &&Cell| !a.text.gap(&b.text).contains("\n\n") && b.role != Role::Item;
        for (paragraph, kind) in words
            .chunk_by(is_one)
            .filter_map(|paragraph| Some((paragraph, kind?)))
        {
            let text = joined(paragraph.iter().copied());
            prose.push(Prose::plain(kind, Some(page.lang), text));
        }
    }
    prose
}

fn example(cx: &Context, cell: &Cell, lang: &str) -> Prose {
    let valid = if let Role::Xml(Some(valid)) = cell.role {
        format!(" valid='{valid}'")
    } else {
        String::new()
    };
    let open = format!("<exemplum xml:lang='{lang}'><egXML xmlns='{EXAMPLES_NS}'{valid}>");
    match markup::parse(&open, &[&cell.text], "</egXML></exemplum>", *cx.limits()) {
        Ok(document) => Prose {
            kind: ProseKind::Example,
            body: ProseBody::Markup(document.root_element().to_fragment()),
        },
        Err(error) => {
            let fault = (cell.role != Role::Xml(Some("false"))).then_some(error);
            let plain = PlainProse {
                lang: Some(lang.to_owned()),
                text: cell.text.to_string(),
                fault,
            };
            Prose {
                kind: ProseKind::Example,
                body: ProseBody::Plain(Box::new(plain)),
            }
        }
    }
}

/// The prose in `cells` as one line, without Markdown's back-ticks.
fn joined<'c>(cells: impl Iterator<Item = &'c Cell>) -> String {
    let words = cells
        .filter(|cell| !cell.is_code())
        .flat_map(|cell| cell.text.split_whitespace());
    words.collect::<Vec<_>>().join(" ").replace('`', "")
}

/// Prose that only repeats what `docs` has is left out, since the original has its markup and its true language.
pub(super) fn lay_over(docs: &mut Docs, mut prose: Vec<Prose>, lang: &str) {
    let letters = |all: Vec<&Prose>| -> String {
        all.into_iter()
            .map(Prose::text)
            .collect::<String>()
            .chars()
            .filter(|c| c.is_alphanumeric())
            .collect()
    };
    for kind in [
        ProseKind::Gloss,
        ProseKind::Desc,
        ProseKind::ValDesc,
        ProseKind::Remarks,
    ] {
        if letters(prose.iter().filter(|it| it.kind == kind).collect())
            == letters(docs.best(kind, &[lang]))
        {
            prose.retain(|it| it.kind != kind);
        }
    }
    docs.overlay(Docs {
        prose,
        ..Docs::default()
    });
}
