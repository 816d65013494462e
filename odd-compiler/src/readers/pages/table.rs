//! The row of attributes: the classes that it lists, and what it says of each attribute of the page's own.

use odd_runtime::Diagnostic;

use super::labels::Label;
use super::layout::{Cell, Role, is_name_char, split_name};
use super::page::{Page, Row, cells_of};
use super::rows::Piece;
use super::text::Excerpt;
use crate::forms::specs::ValListKind;

#[derive(Debug, Default)]
pub(super) struct Table {
    /// Classes and their superclasses, side by side.
    pub(super) classes: Vec<Excerpt>,

    pub(super) entries: Vec<Entry>,
}

/// What the table says of one attribute.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) name: Excerpt,
    pub(super) description: Vec<Cell>,
    pub(super) rows: Vec<Row>,
}

/// An item of a list of values.
#[derive(Debug)]
pub(super) struct Listed {
    pub(super) value: Excerpt,
    pub(super) description: Vec<Cell>,
    pub(super) is_default: bool,
}

impl Table {
    /// `known` are the names that an attribute here is likely to have, which settle where a name ends.
    pub(super) fn read(page: &Page, known: &[String]) -> Result<Self, Diagnostic> {
        let pieces = &page.table;
        let mut heads = heads(page, known)?.into_iter().peekable();
        let mut table = Self::default();

        for (at, piece) in pieces.iter().enumerate() {
            let cell = &piece.cell;
            if let Some((_, name)) = heads.next_if(|(head, _)| *head == at) {
                if let Some(first) = table.entries.iter().find(|entry| *entry.name == *name) {
                    let message = format!("the attribute `{name}` is described twice");
                    return Err(Diagnostic::error("page-layout", name.span(), message)
                        .with_related(first.name.span(), "first described here"));
                }
                let rest = &cell.text[cell.text.find(&*name).unwrap_or(0) + name.len()..];
                let text = cell
                    .text
                    .part(rest.trim_start_matches(['`', ':', '：', ' ']));
                let description = Vec::from_iter((!text.is_empty()).then(|| Cell {
                    text,
                    ..cell.clone()
                }));
                table.entries.push(Entry {
                    name,
                    description,
                    rows: Vec::new(),
                });
                continue;
            }
            match (table.entries.last_mut(), piece.label) {
                (None, None) if !cell.is_code() => table.list_classes(&cell.text),
                (None, Some(label)) if label.is_of_attribute() => return Err(nameless(cell)),
                (None, _) => {}
                (Some(entry), Some(_)) => entry.rows.push(Row {
                    label: piece.label,
                    cells: Vec::new(),
                }),
                (Some(entry), None) => {
                    entry
                        .rows
                        .last_mut()
                        .map_or(&mut entry.description, |row| &mut row.cells)
                        .push(cell.clone());
                }
            }
        }
        Ok(table)
    }

    fn list_classes(&mut self, text: &Excerpt) {
        for word in text
            .split(|c| !is_name_char(c) && c != '@')
            .filter(|word| !word.is_empty())
        {
            if word.trim_end_matches('.').contains('.') && !word.starts_with('@') {
                self.classes
                    .push(text.part(word.split('@').next().unwrap_or(word)));
            }
        }
    }
}

fn nameless(cell: &Cell) -> Diagnostic {
    Diagnostic::error(
        "page-layout",
        cell.text.span(),
        "cannot tell the name of the attribute that this describes",
    )
    .with_help("put the name on a line of its own, or use the page's HTML file")
}

/// The name that is all of `cell`.
fn bare_name(cell: &Cell) -> Option<&str> {
    let (name, rest) = split_name(cell.text.trim_matches('`').trim_start_matches('@'));
    (!name.is_empty() && rest.is_empty() && !cell.is_code() && !name.starts_with("att."))
        .then_some(name)
}

/// Where each attribute starts, and its name.
fn heads(page: &Page, known: &[String]) -> Result<Vec<(usize, Excerpt)>, Diagnostic> {
    let pieces = &page.table;
    let named =
        |at: usize| bare_name(&pieces[at].cell).map(|name| (at, pieces[at].cell.text.part(name)));
    let texts = || (0..pieces.len()).filter(|&at| pieces[at].label.is_none());
    let with_role = |role| texts().filter(move |&at| pieces[at].cell.role == role);
    if with_role(Role::Heading).next().is_some() {
        return with_role(Role::Heading)
            .map(|at| named(at).ok_or_else(|| nameless(&pieces[at].cell)))
            .collect();
    }
    if let Some(depth) = with_role(Role::Key).map(|at| pieces[at].cell.depth).min() {
        return Ok(with_role(Role::Key)
            .filter(|&at| pieces[at].cell.depth == depth)
            .filter_map(named)
            .collect());
    }
    let mut heads = Vec::new();
    let mut last: Option<(usize, Label)> = None;
    for (at, label) in pieces
        .iter()
        .enumerate()
        .filter_map(|(at, piece)| Some((at, piece.label?)))
    {
        let continues =
            last.is_some_and(|(_, last)| matches!(last, Label::DerivedFrom | Label::Deprecated));
        if label.opens_attribute() && !continues {
            // The cell after a label is that row's own.
            let from = last.map_or(0, |(last, _)| (last + 2).min(at));
            let in_values = last.is_some_and(|(_, last)| last.lists_values());
            let (offset, name) = head_among(&pieces[from..at], known, in_values, page.is_glued)
                .ok_or_else(|| nameless(&pieces[at.saturating_sub(1)].cell))?;
            heads.push((from + offset, name));
        }
        last = Some((at, label));
    }
    // Tables inside tables are often lost, which leaves a name and its description.
    let first_label = pieces
        .iter()
        .position(|piece| piece.label.is_some())
        .unwrap_or(pieces.len());
    for (at, name) in (0..first_label).filter_map(named) {
        let next = pieces.get(at + 1);
        let is_described =
            next.is_some_and(|next| next.label.is_some() || next.cell.text.contains(' '));
        let in_list = pieces[at].cell.role == Role::Item
            || next.is_some_and(|next| next.cell.text.starts_with("att."));
        let is_new = !heads.iter().any(|(_, head)| **head == *name);
        if is_described && !in_list && is_new && known.iter().any(|known| **known == *name) {
            heads.push((at, name));
        }
    }
    heads.sort_by_key(|(at, _)| *at);
    Ok(heads)
}

/// Finds the name in the pieces that end with an attribute's description.
fn head_among(
    pieces: &[Piece],
    known: &[String],
    in_values: bool,
    is_glued: bool,
) -> Option<(usize, Excerpt)> {
    let last = pieces.len().checked_sub(1)?;
    let cell = |at: usize| &pieces[at].cell;
    let bare = |at: usize| {
        bare_name(cell(at))
            .filter(|name| name.is_ascii())
            .map(|name| (at, cell(at).text.part(name)))
    };
    let is_known = |(_, name): &(usize, Excerpt)| known.iter().any(|known| **known == **name);
    // The longest known name that the cell starts with.
    let led = |at: usize, needs_break: bool| {
        let text = cell(at).text.trim_start_matches(['`', '@']);
        let leads = |name: &&String| {
            text.strip_prefix(&***name).is_some_and(|rest| {
                !needs_break || !rest.starts_with(|c: char| c.is_ascii_alphanumeric())
            })
        };
        let name = known
            .iter()
            .filter(leads)
            .max_by_key(|name| name.len())
            .filter(|_| !cell(at).is_code())?;
        Some((at, cell(at).text.part(&text[..name.len()])))
    };
    let before = last
        .checked_sub(1)
        .and_then(bare)
        .filter(|(at, _)| cell(*at).role != Role::Item);
    let first_word = || {
        let text = cell(last).text.trim_start_matches(['`', '@']);
        let name = split_name(text)
            .0
            .split(|c: char| !c.is_ascii())
            .next()
            .filter(|name| !name.is_empty())?;
        (!is_glued || !text[name.len()..].starts_with(' '))
            .then(|| (last, cell(last).text.part(name)))
    };
    let on_one_line = before
        .clone()
        .filter(|(at, _)| !cell(*at).text.gap(&cell(last).text).contains('\n'));
    let is_listed = |at: usize| {
        at > 0 && cell(at - 1).text.starts_with(['@']) || cell(at).text.starts_with('@')
    };
    on_one_line
        .or_else(|| {
            before
                .clone()
                .filter(|head| is_known(head) && !is_listed(head.0) && led(last, true).is_none())
                .filter(|head| !cell(last).text.starts_with(&*head.1))
        })
        .or_else(|| led(last, !is_glued))
        .or_else(|| bare(last).filter(|_| before.is_none() || in_values))
        .or_else(|| {
            before
                .clone()
                .filter(|head| !in_values && !is_listed(head.0))
        })
        .or_else(|| before.clone().filter(is_known))
        // A description that was wrapped over a few lines.
        .or_else(|| {
            (last.saturating_sub(4)..last)
                .rev()
                .filter(|&at| !is_listed(at) && !in_values)
                .find_map(|at| led(at, true))
        })
        .or_else(first_word)
}

impl Entry {
    pub(super) fn cells(&self, label: Label) -> impl Iterator<Item = &Cell> {
        cells_of(&self.rows, label)
    }

    /// Its list of values. `is_known` tells whether a word is one of the values that it is likely to have.
    pub(super) fn values(
        &self,
        is_known: impl Fn(&str) -> Option<bool>,
    ) -> Option<(ValListKind, Vec<Listed>)> {
        let row = self
            .rows
            .iter()
            .find(|row| row.label.is_some_and(Label::lists_values))?;
        let kind = match row.label? {
            Label::LegalValues => ValListKind::Closed,
            Label::SuggestedValues => ValListKind::Semi,
            _ => ValListKind::Open,
        };
        let key_depth = row
            .cells
            .iter()
            .find(|cell| cell.role == Role::Key)
            .map(|cell| cell.depth);
        let has_keys = key_depth.is_some();
        let mut items: Vec<Listed> = Vec::new();
        // Examples follow the list in rows without a label.
        let cells = row
            .cells
            .iter()
            .take_while(|cell| !cell.is_code() && key_depth.is_none_or(|it| cell.depth >= it));
        // In a Markdown table, two spaces are all that is left of a line break.
        let lines = |cell: &Cell| -> Vec<Cell> {
            let lines = cell
                .text
                .split("  ")
                .map(str::trim)
                .filter(|line| !line.is_empty());
            lines
                .map(|line| Cell {
                    text: cell.text.part(line),
                    ..cell.clone()
                })
                .collect()
        };
        for cell in &cells
            .flat_map(lines)
            .take_while(|line| has_keys || !is_markup(&line.text))
            .collect::<Vec<_>>()
        {
            let (text, is_default) = without_default_mark(&cell.text);
            let is_described = items.last().is_none_or(|item| !item.description.is_empty());
            let values = match cell.role {
                Role::Key => vec![(text, &text[..0])],
                _ if has_keys || text.is_empty() => Vec::new(),
                _ => values_in(text, cell.role == Role::Item, is_described, &is_known),
            };
            let description = |text: &str| {
                (!text.is_empty()).then(|| Cell {
                    text: cell.text.part(text),
                    ..cell.clone()
                })
            };
            if let (Some(item), []) = (items.last_mut(), &*values) {
                item.description.extend(description(text));
            }
            items.extend(values.into_iter().map(|(value, rest)| Listed {
                value: cell.text.part(value),
                description: Vec::from_iter(description(rest)),
                is_default: false,
            }));
            items
                .last_mut()
                .into_iter()
                .for_each(|item| item.is_default |= is_default);
        }
        Some((kind, items))
    }
}

/// Whether `line` opens an example, rather than a description that starts with the name of an element.
fn is_markup(line: &str) -> bool {
    line.starts_with('<')
        && line
            .split_once('>')
            .is_none_or(|(tag, rest)| tag.contains('=') || rest.is_empty())
}

fn without_default_mark(text: &str) -> (&str, bool) {
    let marked = text
        .strip_suffix([']', '］'])
        .and_then(|text| text.rsplit_once(['[', '［']));
    let is_default = |word| {
        Label::row(word).is_some_and(|found| found.label == Label::Default && found.rest.is_empty())
    };
    marked
        .filter(|(_, word)| is_default(word))
        .map_or((text, false), |(text, _)| (text.trim_end(), true))
}

/// The values that a line of plain text or Markdown gives, each with its description; none if it only describes one.
fn values_in<'t>(
    text: &'t str,
    is_item: bool,
    last_is_described: bool,
    is_known: &impl Fn(&str) -> Option<bool>,
) -> Vec<(&'t str, &'t str)> {
    let rest = |rest: &'t str| rest.trim_start_matches([':', '：', ' ', '—', '–']);
    let is_word = |word: &str| {
        !word.is_empty()
            && !word.contains([' ', '。', '、', '，', '．'])
            && !word.starts_with(['(', '（'])
    };
    let words: Vec<_> = text
        .split(", ")
        .map(|word| word.trim_matches('`'))
        .collect();
    if words.len() > 1
        && last_is_described
        && words
            .iter()
            .all(|word| is_word(word) && !word.ends_with('.'))
    {
        return words.into_iter().map(|word| (word, &word[..0])).collect();
    }
    if let Some((value, after)) = text
        .strip_prefix('`')
        .and_then(|quoted| quoted.split_once('`'))
    {
        return vec![(value, rest(after))];
    }
    let (word, after) = text
        .split_once([' ', '(', '（', '：'])
        .map_or((text, ""), |(word, _)| text.split_at(word.len()));
    let is_value = match is_known(text) {
        Some(is_value) if after.is_empty() || is_value => {
            return Vec::from_iter(is_value.then_some((text, &text[..0])));
        }
        _ if after.is_empty() => {
            is_word(word)
                && !word.ends_with('.')
                && (word.is_ascii() || last_is_described || is_item)
        }
        _ if word.ends_with(':') || after.starts_with('：') => is_item || last_is_described,
        _ => {
            last_is_described
                && is_word(word)
                && (is_known(word) == Some(true) || after.trim_start().starts_with('('))
        }
    };
    Vec::from_iter(is_value.then(|| (word.trim_end_matches(':'), rest(after))))
}
