//! Cuts a file into pages, and each page into its rows.

use odd_runtime::Diagnostic;

use super::labels::{LANGUAGES, Label};
use super::layout::{Cell, Role, split_name};
use super::rows::Piece;
use super::text::Excerpt;

/// How the footers of published pages start.
const FOOTERS: [&str; 5] = [
    "[English]",
    "TEI Guidelines Version",
    "TEI Guidelines P5",
    "TEI Consortium",
    "Date: 2",
];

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

    fn new(title: Title, pieces: &[Piece]) -> Self {
        let is_footer = |piece: &Piece| {
            FOOTERS
                .iter()
                .any(|footer| piece.cell.text.starts_with(footer))
        };
        let last_label = pieces
            .iter()
            .rposition(|piece| piece.label.is_some())
            .unwrap_or(0);
        let pieces = &pieces[..pieces[last_label..]
            .iter()
            .position(is_footer)
            .map_or(pieces.len(), |at| last_label + at)];
        // The heading of the next chapter.
        let is_chapter = |piece: &Piece| {
            !piece.cell.is_code() && unnumbered(&piece.cell.text).len() < piece.cell.text.len()
        };
        let pieces = match pieces {
            [rest @ .., last]
                if rest.len() > last_label + 1
                    && is_chapter(last)
                    && !last.cell.text.ends_with('.') =>
            {
                rest
            }
            _ => pieces,
        };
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
            if table_head.is_none()
                && piece.label.is_some_and(Label::is_of_attribute)
                && piece.label != Some(Label::Values)
            {
                // The row has lost its label, so its start went to the row before.
                let strays = page
                    .rows
                    .last_mut()
                    .map(|row| row.cells.split_off(row.cells.len().min(1)));
                let as_piece = |cell| Piece {
                    cell,
                    label: None,
                    languages: 0,
                    is_glued: false,
                };
                page.table
                    .extend(strays.into_iter().flatten().map(as_piece));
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
            } else if let Some(again) = Title::of(piece).filter(|again| *again.name == *page.name) {
                page.description = Vec::from_iter((!again.rest.is_empty()).then(|| Cell {
                    text: again.rest,
                    ..cell.clone()
                }));
            } else {
                page.description.push(cell.clone());
            }
        }
        page
    }
}

/// Whether the first of `pieces` is still in the row of attributes, whose label is `head`.
fn stays_in_table(head: &Cell, pieces: &[Piece]) -> bool {
    let cell = &pieces[0].cell;
    let is_shared = |label| matches!(label, Label::Note | Label::Example | Label::Schematron);
    match pieces[0].label {
        None => {
            cell.role != Role::Heading
                || cell.depth > head.depth
                || cell.text.starts_with(['@', '`'])
        }
        Some(label) if label.is_of_attribute() || label == Label::Deprecated => true,
        Some(label) if !is_shared(label) => false,
        Some(_) if matches!(head.role, Role::Key | Role::Heading) => cell.depth > head.depth,
        // Flat text: only what comes next shows whose note this is.
        Some(_) => pieces
            .iter()
            .filter_map(|piece| piece.label)
            .take(64)
            .find(|&label| !is_shared(label))
            .is_some_and(|next| {
                next.is_of_attribute()
                    || matches!(
                        next,
                        Label::Deprecated | Label::MemberOf | Label::ContainedBy
                    )
            }),
    }
}

/// The language that most labels are in. Pages in every language leave some labels in English.
fn language(pieces: &[Piece]) -> &'static str {
    let translated = || {
        pieces
            .iter()
            .map(|piece| piece.languages)
            .filter(|languages| languages & 1 == 0)
    };
    let votes = |language: usize| {
        translated()
            .filter(|languages| languages >> language & 1 == 1)
            .count()
    };
    LANGUAGES[(0..LANGUAGES.len())
        .rev()
        .max_by_key(|&language| votes(language))
        .unwrap_or(0)]
}

/// A heading without its number, such as `1.2.` or `Appendix A.3`.
fn unnumbered(heading: &str) -> &str {
    let heading = heading.strip_prefix("Appendix ").unwrap_or(heading);
    let is_number = |word: &str| {
        word.contains(|c: char| c.is_ascii_digit())
            && word
                .split('.')
                .all(|part| part.len() == 1 || part.bytes().all(|byte| byte.is_ascii_digit()))
    };
    heading
        .split_once(' ')
        .filter(|(word, _)| is_number(word))
        .map_or(heading, |(_, rest)| rest)
}

/// A cell that starts with a name as a title does.
struct Title {
    name: Excerpt,
    is_element: bool,
    rest: Excerpt,
}

impl Title {
    fn of(piece: &Piece) -> Option<Self> {
        let text = &piece.cell.text;
        if piece.label.is_some() || piece.cell.is_code() {
            return None;
        }
        let start = unnumbered(text).trim_start_matches(['`', ' ']);
        let bracketed = start.strip_prefix(['<', '＜']);
        let (name, rest) = split_name(bracketed.unwrap_or(start));
        // Prose in a script without spaces may follow a class's name directly.
        let name = if bracketed.is_none() && name.contains('.') {
            name.split(|c: char| c > '\u{2fff}').next()?
        } else {
            name
        };
        let rest = if bracketed.is_some() {
            rest.trim_start_matches('/').strip_prefix(['>', '＞'])?
        } else {
            &start[name.len()..]
        };
        let rest = text.part(rest.trim_start_matches(['`', ' ']));
        (!name.is_empty()).then(|| Self {
            name: text.part(name),
            is_element: bracketed.is_some(),
            rest,
        })
    }

    /// Whether the name could not be an ordinary word.
    fn is_distinct(&self) -> bool {
        self.is_element || self.name.trim_end_matches('.').contains('.')
    }

    /// Whether it is nothing but the name, with at most a namespace in brackets.
    fn is_bare(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('[') && !self.rest.contains(' ')
    }
}

/// The pages among `pieces`. Whatever comes before the first title is passed over.
pub(super) fn pages(pieces: &[Piece]) -> Result<Vec<Page>, Diagnostic> {
    let starts = starts(pieces)?;
    let ends = starts.iter().skip(1).copied().chain([pieces.len()]);
    let page = |(&start, end): (&usize, usize)| {
        Some(Page::new(Title::of(&pieces[start])?, &pieces[start..end]))
    };
    // A title without rows is an entry in a table of contents.
    let has_rows = |page: &Page| {
        page.rows
            .iter()
            .any(|row| row.label.is_some() || row.cells.iter().any(Cell::is_code))
    };
    let has_code = |page: &Page| {
        page.description
            .iter()
            .any(|cell| cell.role == Role::Compact)
    };
    Ok(starts
        .iter()
        .zip(ends)
        .filter_map(page)
        .filter(|page| has_rows(page) || has_code(page))
        .collect())
}

/// Where each page starts: at a heading that is a name, or at the title before a row that only starts pages.
fn starts(pieces: &[Piece]) -> Result<Vec<usize>, Diagnostic> {
    let has_modules = pieces
        .iter()
        .any(|piece| piece.label == Some(Label::Module));
    let mut starts = Vec::new();
    // Since when no row was seen, and whether the current page has had its module.
    let (mut rowless, mut has_module) = (0, false);
    for (at, piece) in pieces.iter().enumerate() {
        match piece.label {
            None => {
                let stands_out = piece.cell.role == Role::Heading
                    || !has_modules && piece.cell.role == Role::Loose;
                let is_heading = piece.cell.role == Role::Heading;
                let is_first_heading = at == 0 && piece.cell.depth == Some(1);
                let is_title = |title: Title| {
                    title.is_bare()
                        && (title.is_element
                            || is_heading && (title.is_distinct() || is_first_heading))
                };
                if stands_out && Title::of(piece).is_some_and(is_title) {
                    starts.push(at);
                    has_module = false;
                }
            }
            // These come before the module.
            Some(Label::Namespace | Label::Deprecated) => {}
            Some(label) => {
                let is_module = label == Label::Module;
                let is_declaration = matches!(label, Label::Declaration | Label::ContentModel)
                    && pieces.get(at + 1).is_some_and(|next| next.cell.is_code());
                if is_module && (has_module || starts.is_empty())
                    || is_declaration && starts.is_empty()
                {
                    let from = if starts.is_empty() { 0 } else { rowless };
                    starts.push(
                        from + title_before(&pieces[from..at])
                            .ok_or_else(|| untitled(&piece.cell))?,
                    );
                }
                has_module |= is_module;
                rowless = at + 1;
            }
        }
    }
    Ok(starts)
}

/// The title among the pieces that precede a page's first row.
fn title_before(pieces: &[Piece]) -> Option<usize> {
    let titles: Vec<_> = pieces
        .iter()
        .enumerate()
        .filter_map(|(at, piece)| Some((at, Title::of(piece)?)))
        .collect();
    // Published pages give the name twice: as a heading, and before the description.
    let repeated = titles
        .windows(2)
        .rfind(|pair| pair[0].1.is_bare() && *pair[0].1.name == *pair[1].1.name);
    let heading = || {
        titles
            .iter()
            .rfind(|(at, title)| pieces[*at].cell.role == Role::Heading && title.is_bare())
    };
    let distinct = || titles.iter().rfind(|(_, title)| title.is_distinct());
    repeated
        .map(|pair| &pair[0])
        .or_else(heading)
        .or_else(distinct)
        .map(|(at, _)| *at)
}

fn untitled(label: &Cell) -> Diagnostic {
    Diagnostic::error(
        "page-layout",
        label.text.span(),
        "this row belongs to a page that has no title",
    )
    .with_help(
        "start each page with the name of what it declares, such as `<entry>` or `att.typed`",
    )
}
