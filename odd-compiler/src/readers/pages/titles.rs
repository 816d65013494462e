//! Finds the titles of pages, and with them where each page of a file starts.

use odd_runtime::Diagnostic;

use super::labels::Label;
use super::layout::{Cell, Role, split_name};
use super::rows::Piece;
use super::text::Excerpt;

/// The first character of the scripts that are written without spaces: Chinese and Japanese.
const FIRST_CJK: char = '\u{3000}';

/// A cell that starts with a name as a title does.
pub(super) struct Title {
    pub(super) name: Excerpt,
    /// Whether the name is in angle brackets.
    pub(super) is_element: bool,
    /// What follows the name.
    pub(super) rest: Excerpt,
}

impl Title {
    pub(super) fn of(piece: &Piece) -> Option<Self> {
        if piece.label.is_some() || piece.cell.is_code() {
            return None;
        }

        let text = &piece.cell.text;
        let start = unnumbered(text).trim_start_matches(['`', ' ']);
        let bracketed = start.strip_prefix(['<', '＜']);
        let (name, rest) = match bracketed {
            Some(tag) => split_element_name(tag)?,
            None => split_other_name(start),
        };
        if name.is_empty() {
            return None;
        }

        Some(Self {
            name: text.part(name),
            is_element: bracketed.is_some(),
            rest: text.part(rest.trim_start_matches(['`', ' '])),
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

/// The name in a tag that has lost its `<`, and what follows the tag.
fn split_element_name(tag: &str) -> Option<(&str, &str)> {
    let (name, rest) = split_name(tag);
    Some((
        name,
        rest.trim_start_matches('/').strip_prefix(['>', '＞'])?,
    ))
}

/// The name that `text` starts with, and the rest.
fn split_other_name(text: &str) -> (&str, &str) {
    let (name, _) = split_name(text);
    // Prose in a script without spaces may follow the name of a class directly.
    match name.find(|c| c >= FIRST_CJK) {
        Some(end) if name.contains('.') => text.split_at(end),
        _ => text.split_at(name.len()),
    }
}

/// A heading without its number, such as `1.2.` or `Appendix A.3`.
pub(super) fn unnumbered(heading: &str) -> &str {
    let heading = heading.strip_prefix("Appendix ").unwrap_or(heading);
    match heading.split_once(' ') {
        Some((word, rest)) if is_section_number(word) => rest,
        _ => heading,
    }
}

fn is_section_number(word: &str) -> bool {
    let is_part = |part: &str| part.len() == 1 || part.bytes().all(|byte| byte.is_ascii_digit());
    word.contains(|c: char| c.is_ascii_digit()) && word.split('.').all(is_part)
}

/// The index of the title of each page. That is a heading that is a name, or else the title before
/// a row that shows a new page to have begun.
pub(super) fn page_starts(pieces: &[Piece]) -> Result<Vec<usize>, Diagnostic> {
    let has_modules = pieces
        .iter()
        .any(|piece| piece.label == Some(Label::Module));
    let mut starts = Vec::new();
    let mut after_last_label = 0;
    let mut page_has_module = false;

    for (at, piece) in pieces.iter().enumerate() {
        let label = match piece.label {
            None => {
                if is_title_by_itself(piece, at == 0, has_modules) {
                    starts.push(at);
                    page_has_module = false;
                }
                continue;
            }
            // These rows stand between a title and the row of its module.
            Some(Label::Namespace | Label::Deprecated) => continue,
            Some(label) => label,
        };

        let is_module = label == Label::Module;
        let is_declaration = matches!(label, Label::Declaration | Label::ContentModel)
            && pieces.get(at + 1).is_some_and(|next| next.cell.is_code());
        let starts_first_page = starts.is_empty() && (is_module || is_declaration);
        if starts_first_page || is_module && page_has_module {
            let from = if starts.is_empty() {
                0
            } else {
                after_last_label
            };
            let title = title_among(&pieces[from..at]).ok_or_else(|| untitled(&piece.cell))?;
            starts.push(from + title);
        }

        page_has_module |= is_module;
        after_last_label = at + 1;
    }

    Ok(starts)
}

/// Whether `piece` starts a page, whatever follows it. A plain line can do so only in a file that
/// has no rows of modules to go by.
fn is_title_by_itself(piece: &Piece, is_first: bool, has_modules: bool) -> bool {
    let Some(title) = Title::of(piece).filter(Title::is_bare) else {
        return false;
    };

    match piece.cell.role {
        Role::Heading => title.is_distinct() || is_first && piece.cell.depth == Some(1),
        Role::Loose => title.is_element && !has_modules,
        _ => false,
    }
}

/// The index of the title among the pieces that precede a page's first row.
fn title_among(pieces: &[Piece]) -> Option<usize> {
    let titles: Vec<_> = pieces
        .iter()
        .enumerate()
        .filter_map(|(at, piece)| Some((at, Title::of(piece)?)))
        .collect();

    // Published pages give the name twice: as a heading, and before the description.
    for pair in titles.windows(2).rev() {
        if let [(at, first), (_, second)] = pair
            && first.is_bare()
            && *first.name == *second.name
        {
            return Some(*at);
        }
    }

    let heading = titles
        .iter()
        .rfind(|(at, title)| pieces[*at].cell.role == Role::Heading && title.is_bare());
    let (at, _) = heading.or_else(|| titles.iter().rfind(|(_, title)| title.is_distinct()))?;
    Some(*at)
}

fn untitled(label: &Cell) -> Diagnostic {
    let message = "this row belongs to a page that has no title";
    Diagnostic::error("page-layout", label.text.span(), message).with_help(
        "start each page with the name of what it declares, such as `<entry>` or `att.typed`",
    )
}
