//! Cuts a file into pages, and each page into its rows.

use odd_runtime::Diagnostic;

use super::labels::{LANGUAGES, Label, Languages};
use super::layout::{Cell, Role};
use super::rows::Piece;
use super::text::Excerpt;
use super::titles::{self, Title};

/// How the footers of published pages start.
const FOOTERS: [&str; 5] = [
    "[English]",
    "TEI Guidelines Version",
    "TEI Guidelines P5",
    "TEI Consortium",
    "Date: 2",
];

/// How many labels ahead to look for one that shows whose note or example a row is.
const LOOKAHEAD: usize = 64;

/// The reference page of one element, class, macro or datatype.
#[derive(Debug)]
pub(super) struct Page {
    pub(super) name: Excerpt,
    /// Whether the title has the name in angle brackets.
    pub(super) is_element: bool,
    pub(super) lang: &'static str,
    /// What stands between the title and the first row.
    pub(super) description: Vec<Cell>,
    pub(super) rows: Vec<Row>,
    /// The content of the row of attributes, which has rows of its own.
    pub(super) table: Vec<Piece>,
    /// Whether copying joined cells with nothing between them.
    pub(super) is_glued: bool,
}

/// A label, and the cells up to the next one.
#[derive(Debug)]
pub(super) struct Row {
    /// `None` under a heading that is no label.
    pub(super) label: Option<Label>,
    pub(super) cells: Vec<Cell>,
}

/// The cells of the rows that have one label.
pub(super) fn cells_of(rows: &[Row], label: Label) -> impl Iterator<Item = &Cell> {
    rows.iter()
        .filter(move |row| row.label == Some(label))
        .flat_map(|row| &row.cells)
}

impl Page {
    pub(super) fn cells(&self, label: Label) -> impl Iterator<Item = &Cell> {
        cells_of(&self.rows, label)
    }

    /// Every cell outside the row of attributes, with the label of its row.
    pub(super) fn labelled_cells(&self) -> impl Iterator<Item = (Option<Label>, &Cell)> {
        let in_rows = self
            .rows
            .iter()
            .flat_map(|row| row.cells.iter().map(|cell| (row.label, cell)));
        self.description
            .iter()
            .map(|cell| (None, cell))
            .chain(in_rows)
    }

    pub(super) fn has(&self, label: Label) -> bool {
        self.rows.iter().any(|row| row.label == Some(label))
    }

    /// Whether there is more to it than a title, which alone is an entry in a table of contents.
    fn has_substance(&self) -> bool {
        let is_telling = |row: &Row| row.label.is_some() || row.cells.iter().any(Cell::is_code);
        self.rows.iter().any(is_telling)
            || self
                .description
                .iter()
                .any(|cell| cell.role == Role::Compact)
    }

    /// The page of `pieces`, of which the first is its title.
    fn new(title: Title, pieces: &[Piece]) -> Self {
        let pieces = without_trailer(pieces);
        let mut page = Self {
            name: title.name,
            is_element: title.is_element,
            lang: language(pieces),
            description: Vec::new(),
            rows: Vec::new(),
            table: Vec::new(),
            is_glued: pieces.iter().any(|piece| piece.is_glued),
        };

        // The label of the row of attributes, while in that row.
        let mut table_head: Option<&Cell> = None;
        for (at, piece) in pieces.iter().enumerate() {
            let cell = &piece.cell;
            let belongs_in_table = piece
                .label
                .is_some_and(|label| label.is_of_attribute() && label != Label::Values);
            if table_head.is_none() && belongs_in_table {
                page.recover_start_of_table();
                table_head = Some(cell);
            }

            if table_head.is_some_and(|head| stays_in_table(head, &pieces[at..])) {
                page.table.push(piece.clone());
            } else if piece.label.is_some() || cell.role == Role::Heading && !page.rows.is_empty() {
                table_head = (piece.label == Some(Label::Attributes)).then_some(cell);
                page.rows.push(Row {
                    label: piece.label,
                    cells: Vec::new(),
                });
            } else if let Some(row) = page.rows.last_mut() {
                row.cells.push(cell.clone());
            } else {
                page.describe(piece);
            }
        }

        page
    }

    /// If the row of attributes has lost its label, its start has gone to the row before. That row
    /// keeps only its first cell.
    fn recover_start_of_table(&mut self) {
        if let Some(row) = self.rows.last_mut() {
            let strays = row.cells.split_off(row.cells.len().min(1));
            self.table.extend(strays.into_iter().map(Piece::text));
        }
    }

    /// Adds a piece to the description, which starts anew wherever the page's name is repeated.
    fn describe(&mut self, piece: &Piece) {
        match Title::of(piece) {
            Some(title) if *title.name == *self.name => {
                self.description.clear();
                if !title.rest.is_empty() {
                    self.description.push(piece.cell.part(&title.rest));
                }
            }
            _ => self.description.push(piece.cell.clone()),
        }
    }
}

/// The pages among `pieces`. Whatever comes before the first title is passed over.
pub(super) fn pages(pieces: &[Piece]) -> Result<Vec<Page>, Diagnostic> {
    let starts = titles::page_starts(pieces)?;

    let mut pages = Vec::new();
    for (number, &start) in starts.iter().enumerate() {
        let end = starts.get(number + 1).copied().unwrap_or(pieces.len());
        if let Some(title) = Title::of(&pieces[start]) {
            pages.push(Page::new(title, &pieces[start..end]));
        }
    }

    pages.retain(Page::has_substance);
    Ok(pages)
}

/// `pieces` without what may follow a page's last row: a footer, or the next chapter's heading.
fn without_trailer(mut pieces: &[Piece]) -> &[Piece] {
    let last_label = pieces
        .iter()
        .rposition(|piece| piece.label.is_some())
        .unwrap_or(0);
    if let Some(distance) = pieces[last_label..].iter().position(is_footer) {
        pieces = &pieces[..last_label + distance];
    }

    // The piece right after the last label is that row's own.
    match pieces {
        [rest @ .., last] if rest.len() > last_label + 1 && is_chapter_heading(&last.cell) => rest,
        _ => pieces,
    }
}

fn is_footer(piece: &Piece) -> bool {
    FOOTERS
        .iter()
        .any(|footer| piece.cell.text.starts_with(footer))
}

fn is_chapter_heading(cell: &Cell) -> bool {
    let is_numbered = titles::unnumbered(&cell.text).len() < cell.text.len();
    is_numbered && !cell.is_code() && !cell.text.ends_with('.')
}

/// Whether the first of `pieces` is still in the row of attributes, whose label is `head`.
fn stays_in_table(head: &Cell, pieces: &[Piece]) -> bool {
    let cell = &pieces[0].cell;
    let is_deeper = cell.depth > head.depth;

    match pieces[0].label {
        None => cell.role != Role::Heading || is_deeper || cell.text.starts_with(['@', '`']),
        Some(label) if label.is_of_attribute() || label == Label::Deprecated => true,
        Some(label) if !is_shared(label) => false,
        Some(_) if matches!(head.role, Role::Key | Role::Heading) => is_deeper,
        // In flat text, only the rows that come next show whose note this is.
        Some(_) => {
            let mut ahead = pieces
                .iter()
                .filter_map(|piece| piece.label)
                .take(LOOKAHEAD);
            match ahead.find(|&label| !is_shared(label)) {
                Some(Label::Deprecated | Label::MemberOf | Label::ContainedBy) => true,
                Some(next) => next.is_of_attribute(),
                None => false,
            }
        }
    }
}

/// Whether both a page and each of its attributes may have a row with this label.
fn is_shared(label: Label) -> bool {
    matches!(label, Label::Note | Label::Example | Label::Schematron)
}

/// The language that most labels are in, and of several such the first. Pages in every language
/// leave some labels in English, so those have no vote.
fn language(pieces: &[Piece]) -> &'static str {
    let votes = |language: usize| {
        let spelled_in = pieces.iter().map(|piece| piece.languages);
        spelled_in
            .filter(|languages| {
                languages.contains(language) && !languages.contains(Languages::ENGLISH)
            })
            .count()
    };

    let winner = (0..LANGUAGES.len())
        .rev()
        .max_by_key(|&language| votes(language));
    LANGUAGES[winner.unwrap_or(Languages::ENGLISH)]
}
