//! Reads the datatype of an attribute, from its pattern in a declaration or from the row
//! "Datatype". ODD keeps apart what a pattern mixes: the type, how often it occurs, and the values.

use odd_runtime::Span;

use super::compact::UNSTATED;
use super::labels::Label;
use super::layout::is_name_char;
use super::names;
use super::table::Entry;
use crate::context::Context;
use crate::forms::grammar::ns;
use crate::forms::specs::{
    Content, ContentKind, DataType, Datatype, Index, Mode, Occurs, RefKind, Reference, ValList,
    ValListKind,
};

/// How many cells the row of a datatype may be broken into: a count, a name and more words.
const MOST_CELLS: usize = 3;

/// The value of an attribute as a declaration states it.
pub(super) struct DeclaredValue {
    /// `None` if the declaration has only values, or leaves the type out.
    content: Option<Content>,
    occurs: Occurs,
    pub(super) values: Option<ValList>,
}

impl DeclaredValue {
    /// `None` for `text`, which pages write for any value, and for a value that is left out.
    pub(super) fn of(value: &Content) -> Option<Self> {
        let (item, occurs) = match &value.kind {
            ContentKind::Text => return None,
            ContentKind::Ref(reference) if reference.key == UNSTATED => return None,
            ContentKind::List(inner) => repeated_item(inner).unwrap_or((value, Occurs::ONCE)),
            _ => (value, Occurs::ONCE),
        };

        // Sort the alternatives into fixed values and types.
        let mut items = Vec::new();
        let mut types = Vec::new();
        let mut pending = vec![item];
        while let Some(option) = pending.pop() {
            match &option.kind {
                ContentKind::Alternate(options) => pending.extend(options.iter().rev()),
                ContentKind::Values(list) => items.extend(list.items.iter().cloned()),
                _ => types.push(option.clone()),
            }
        }

        let kind = if types.is_empty() {
            ValListKind::Closed
        } else {
            ValListKind::Semi
        };
        let values = (!items.is_empty()).then(|| ValList {
            kind: Some(kind),
            items,
            mode: Mode::Add,
            span: value.span.clone(),
        });

        let has_gap = types
            .iter()
            .flat_map(Content::references)
            .any(|(reference, _)| reference.key == UNSTATED);
        let is_typed = !types.is_empty() && !has_gap;
        let content = is_typed.then(|| Content::alternate(types, value.span.clone()));
        Some(Self {
            content,
            occurs,
            values,
        })
    }

    /// Its datatype, with the gaps filled from `fallback`. `span` is that of the attribute.
    pub(super) fn datatype(&self, fallback: Option<&Datatype>, span: &Span) -> Option<Datatype> {
        let content = match (&self.content, fallback) {
            (Some(content), _) => content.clone(),
            (None, Some(fallback)) => fallback.content.clone(),
            (None, None) if self.occurs == Occurs::ONCE => return None,
            (None, None) => Content::new(ContentKind::Text, span.clone()),
        };

        let occurs = match fallback {
            Some(fallback) if is_published_as(fallback.occurs, self.occurs) => fallback.occurs,
            _ => self.occurs,
        };
        Some(Datatype { content, occurs })
    }
}

/// Whether `shown` may stand for `exact`. A generator of pages writes any count as `+` or `*`.
fn is_published_as(exact: Occurs, shown: Occurs) -> bool {
    let published = if exact.min == 0 {
        Occurs::ZERO_OR_MORE
    } else {
        Occurs::ONE_OR_MORE
    };
    exact != Occurs::ONCE && shown == published
}

/// The one item that the inside of a list repeats, and how often: `a, a+` is two or more.
fn repeated_item(inside: &Content) -> Option<(&Content, Occurs)> {
    let parts = match &inside.kind {
        ContentKind::Sequence(parts) => parts,
        _ => std::slice::from_ref(inside),
    };

    let (item, mut total) = without_repetition(parts.first()?);
    for (next, occurs) in parts[1..].iter().map(without_repetition) {
        match (&item.kind, &next.kind) {
            (ContentKind::Ref(first), ContentKind::Ref(next)) if first.key == next.key => {}
            _ => return None,
        }
        total.min += occurs.min;
        total.max = total.max.zip(occurs.max).map(|(sum, max)| sum + max);
    }

    (total != Occurs::ONCE).then_some((item, total))
}

fn without_repetition(part: &Content) -> (&Content, Occurs) {
    match &part.kind {
        ContentKind::Repeat(item, occurs) => (item, *occurs),
        _ => (part, Occurs::ONCE),
    }
}

/// The datatype in an entry's row: `teidata.word`, or in any language
/// `1–∞ occurrences of teidata.word separated by whitespace`.
pub(super) fn of_row(cx: &mut Context, entry: &Entry, index: &Index<'_>) -> Option<Datatype> {
    let cells: Vec<_> = entry.cells(Label::Datatype).take(MOST_CELLS).collect();
    let text = cells.first()?.text.through(&cells.last()?.text);
    let name = text.part(only_name(&text)?);

    let kind = if &*name == "text" {
        ContentKind::Text
    } else if !name.contains('.') {
        ContentKind::Data(Box::new(DataType {
            library: ns::XSD.into(),
            name: name.strip_prefix("xsd:").unwrap_or(&name).into(),
            facets: Vec::new(),
            except: None,
        }))
    } else if names::is_known(&name, index) {
        ContentKind::Ref(Reference::new(RefKind::Data, &*name))
    } else {
        cx.report(names::unknown(&name, name.span(), index));
        return None;
    };

    Some(Datatype {
        content: Content::new(kind, name.span()),
        occurs: leading_range(&text, cx.limits().max_occurs).unwrap_or(Occurs::ONCE),
    })
}

/// The one name of a datatype in `text`. Several are a pattern, which only a declaration states
/// exactly.
fn only_name(text: &str) -> Option<&str> {
    let mut words: Vec<_> = text
        .split(|c: char| !c.is_ascii() || !is_name_char(c))
        .filter(|word| !word.is_empty())
        .collect();
    if words.len() > 1 {
        words.retain(|word| word.trim_end_matches('.').contains('.') || word.starts_with("xsd:"));
    }

    match words[..] {
        [name] => Some(name),
        _ => None,
    }
}

/// The range such as `1–∞` or `2–3` that `text` starts with, if it stays within `limit`.
fn leading_range(text: &str, limit: usize) -> Option<Occurs> {
    let (before, after) = text.split_once(['–', '-', '−'])?;
    let min = before.trim().parse().ok()?;
    let digits = after.split(|c: char| !c.is_ascii_digit()).next()?;
    let max = digits.parse().ok();

    let largest = max.unwrap_or(min);
    (min <= largest && largest as usize <= limit).then_some(Occurs { min, max })
}
