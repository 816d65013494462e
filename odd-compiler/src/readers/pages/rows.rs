//! Tells the labels among the cells from prose that merely starts with the same words.

use super::labels::Label;
use super::layout::{Cell, Role, is_name_char, split_name};

/// A cell that is known to be a label, or known not to be one.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) cell: Cell,
    pub(super) label: Option<Label>,
    /// As [`Found::languages`](super::labels::Found::languages).
    pub(super) languages: u8,
    /// Whether copying left nothing between this label and its value.
    pub(super) is_glued: bool,
}

impl Piece {
    fn text(cell: Cell) -> Self {
        Self {
            cell,
            label: None,
            languages: 0,
            is_glued: false,
        }
    }
}

/// The cells, with each label cut from the value that follows it.
pub(super) fn pieces(cells: &[Cell]) -> Vec<Piece> {
    let mut pieces = Vec::with_capacity(cells.len());
    let mut last: Option<(Label, &Cell)> = None;
    for (at, cell) in cells.iter().enumerate() {
        let text = cell.text.trim_start_matches(['*', '_']);
        let is_listed_value = last.is_some_and(|(label, head)| {
            label.lists_values()
                && cell.role == Role::Key
                && head.role == Role::Key
                && cell.depth > head.depth
        });
        let found = Label::row(text)
            .filter(|_| !cell.is_code() && cell.role != Role::Value && !is_listed_value);
        let found = found.and_then(|found| {
            let rest = found.rest.trim_start_matches(['*', '_', ' ']);
            let after_colon = rest.strip_prefix([':', '：']);
            let value = after_colon.unwrap_or(rest).trim_start_matches(['*', ' ']);
            let is_marked = matches!(cell.role, Role::Key | Role::Heading);
            let in_note = last.is_some_and(|(label, _)| label == Label::Note);
            let fits = value.is_empty()
                || !is_marked
                    && fits(
                        found.label,
                        value,
                        after_colon.is_some(),
                        in_note,
                        &cells[at + 1..],
                    );
            // Without a date, it is one of a list of values.
            let is_undated = found.label == Label::Deprecated
                && value.is_empty()
                && !is_marked
                && !cells
                    .get(at + 1)
                    .is_some_and(|next| next.text.contains(|c: char| c.is_ascii_digit()));
            (fits && !is_undated).then_some((found, value))
        });
        let Some((found, value)) = found else {
            pieces.push(Piece::text(cell.clone()));
            continue;
        };
        last = Some((found.label, cell));
        pieces.push(Piece {
            cell: Cell {
                text: cell.text.part(&text[..text.len() - found.rest.len()]),
                ..cell.clone()
            },
            label: Some(found.label),
            languages: found.languages,
            is_glued: found.rest.starts_with(char::is_alphanumeric),
        });
        if !value.is_empty() {
            pieces.push(Piece::text(Cell {
                text: cell.text.part(value),
                role: Role::Loose,
                depth: cell.depth,
            }));
        }
    }
    pieces
}

/// Whether `value` can be what a row with this label starts with.
fn fits(label: Label, value: &str, has_colon: bool, in_note: bool, following: &[Cell]) -> bool {
    let value = value.trim_matches('`');
    let (name, after_name) = split_name(value);
    let is_sentence = value.ends_with(['.', '。', '．']) || value.contains(['、', '，']);
    let is_names = !is_sentence
        && value
            .chars()
            .all(|c| c.is_ascii() && is_name_char(c) || " ,[]`".contains(c));
    match label {
        Label::Module => {
            let after_name = after_name.trim_start_matches(['`', ' ']);
            !name.is_empty() && name.is_ascii() && !is_sentence && after_name.is_empty()
                || !name.is_empty() && after_name.starts_with(['—', '–', '-', '－'])
        }
        Label::Namespace => !value.contains(' ') && (has_colon || value.contains(':')),
        Label::Status => {
            Label::status(value).is_some_and(|found| found.rest.is_empty()) || has_colon && !in_note
        }
        Label::DerivedFrom => is_names && !value.contains(' '),
        Label::LegalValues | Label::SuggestedValues | Label::SampleValues => {
            has_colon || !in_note && is_names
        }
        Label::Attributes => {
            let has_status = |cell: &Cell| {
                Label::row(&cell.text).is_some_and(|found| found.label.opens_attribute())
            };
            value.starts_with("att.")
                || !in_note && (has_colon || following.iter().take(2).any(has_status))
        }
        Label::Note => has_colon || !value.starts_with(char::is_lowercase),
        Label::Example => {
            has_colon
                || following.first().is_some_and(Cell::is_code) && !in_note
                || value.starts_with('<')
        }
        // What is left of a block that did not survive copying.
        Label::Schematron | Label::ContentModel => value.starts_with('<'),
        Label::Declaration => {
            value.starts_with('<') || value.starts_with("element ") || after_name.starts_with(" =")
        }
        Label::Deprecated => {
            has_colon || !is_sentence && value.contains(|c: char| c.is_ascii_digit())
        }
        _ if in_note && !has_colon => false,
        Label::MemberOf => has_colon || is_names && name.contains('.'),
        Label::Members | Label::UsedBy => {
            has_colon || is_names || after_name.starts_with(':') || value.ends_with(':')
        }
        Label::Default => has_colon || !value.contains(' '),
        Label::Datatype => has_colon || !is_sentence,

        Label::Values => has_colon,
        _ => !is_sentence,
    }
}
