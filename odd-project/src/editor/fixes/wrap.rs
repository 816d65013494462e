//! Wraps the selection in an element that is allowed there, and can hold it.

use std::ops::Range;

use odd_runtime::Validator;
use odd_runtime::internal::chars::is_space;
use odd_runtime::validate::Point;
use rustc_hash::FxHashMap;

use super::{MAX_ALTERNATIVES, edit, fix};
use crate::editor::allowed::{self, Offer};
use crate::editor::skeleton::{Scope, Skeletons};
use crate::editor::syntax::{Content, Cursor, Element, MarkupKind, is_in_reference, unescape};
use crate::editor::{Document, Fix};

/// What a grammar sees of a part of an element's content.
#[derive(Clone, Copy)]
enum Item<'a> {
    Text,
    Element(Element<'a>),
}

/// The selection, and the rest of its parent.
struct Selection<'a> {
    inside: Vec<Item<'a>>,
    following: Vec<Item<'a>>,
    /// Its text, if it has no markup.
    data: Option<String>,
}

pub(in crate::editor) fn wrappings(
    document: &mut Document<'_>,
    selected: Range<usize>,
) -> Vec<Fix> {
    let tree = document.source.tree();
    let text = tree.text();
    let start = selected.end - text[selected.clone()].trim_start_matches(is_space).len();
    let end = start + text[start..selected.end].trim_end_matches(is_space).len();

    // The new tags must not cross other markup.
    let (Cursor::Content(parent), Cursor::Content(other)) = (tree.cursor(start), tree.cursor(end))
    else {
        return Vec::new();
    };
    if start == end || parent != other || [start, end].iter().any(|&at| is_in_reference(text, at)) {
        return Vec::new();
    }

    let selection = Selection::new(document, parent, start..end);
    allowed::go_to(document, parent, start);
    let mut offers = allowed::elements(document.grammars);
    allowed::ask_each(document.grammars, |validator, grammar| {
        selection.keep_fitting(validator, grammar, &mut offers);
    });

    let grammars = &*document.grammars;
    let mut skeletons = Skeletons::new(grammars);
    let wrap = |offer: &Offer| {
        // A new default namespace would change the names of the selected elements.
        let mut scope = Scope::new(parent, grammars);
        let spelling = match selection.data {
            Some(_) => scope.element(&offer.name.namespace, &offer.name.local),
            None => scope.keeping_default(&offer.name.namespace, &offer.name.local)?,
        };

        let edits = vec![
            edit(start..start, skeletons.start_tag(&spelling, offer, scope)),
            edit(end..end, format!("</{}>", spelling.name)),
        ];
        Some(fix(format!("Wrap in <{}>", spelling.name), edits))
    };
    offers.iter().filter_map(wrap).collect()
}

/// For an element that is not allowed where it is, if only a few may stand around it.
pub(super) fn misplaced(document: &mut Document<'_>, element: Element<'_>) -> Vec<Fix> {
    let mut fixes = wrappings(document, element.range());
    if fixes.len() > MAX_ALTERNATIVES {
        fixes.clear();
    }
    fixes
}

impl<'a> Selection<'a> {
    fn new(document: &Document<'a>, parent: Option<Element<'a>>, range: Range<usize>) -> Self {
        let tree = document.source.tree();
        let text = tree.text();
        let content: Vec<_> = match parent {
            Some(parent) => parent.content().collect(),
            None => tree.content().collect(),
        };

        let items_in = |part: Range<usize>| {
            let item = |content: &Content<'a>| {
                let own = content.range();
                let shared = text.get(own.start.max(part.start)..own.end.min(part.end))?;
                match content {
                    _ if shared.trim_matches(is_space).is_empty() => None,
                    Content::Element(element) => Some(Item::Element(*element)),
                    Content::Markup(markup) if markup.kind != MarkupKind::CData => None,
                    _ => Some(Item::Text),
                }
            };

            // What is included is taken to fit wherever the rest does.
            let mut items: Vec<_> = content.iter().filter_map(item).collect();
            if document.settings.xinclude {
                items.retain(
                    |item| !matches!(item, Item::Element(it) if allowed::is_inclusion(*it)),
                );
            }
            items
        };

        let selected = &text[range.clone()];
        Self {
            inside: items_in(range.clone()),
            following: items_in(range.end..text.len()),
            data: (!selected.contains('<')).then(|| unescape(selected).into_owned()),
        }
    }

    /// Keeps the elements that can hold the selection, and leave what follows it no worse off.
    fn keep_fitting(&self, validator: &mut Validator<'_>, grammar: usize, offers: &mut Vec<Offer>) {
        let start = validator.point();
        let unwrapped = after_all(validator, start, &self.inside);
        let least = unwrapped.map_or(0, |after| reach(validator, after, &self.following));

        let mut reaches = FxHashMap::default();
        offers.retain(
            |Offer {
                 name, declarations, ..
             }| {
                let Some(after) = validator.after_element(start, &name.namespace, &name.local)
                else {
                    return false;
                };
                let reach = reaches
                    .entry(after)
                    .or_insert_with(|| reach(validator, after, &self.following));

                // An offer has no declaration from a grammar that allows it only by a wildcard.
                let mut own = declarations
                    .iter()
                    .filter(|it| it.grammar == grammar)
                    .peekable();
                *reach >= least
                    && (own.peek().is_none()
                        || own.any(|it| {
                            validator
                                .inside(it.id)
                                .is_some_and(|at| self.fills(validator, at))
                        }))
            },
        );
    }

    /// Whether it will do as all the content from `start` on.
    fn fills(&self, validator: &mut Validator<'_>, start: Point) -> bool {
        match &self.data {
            Some(data) => validator.may_end_after(start, data),
            None => after_all(validator, start, &self.inside)
                .is_some_and(|end| validator.may_end_at(end)),
        }
    }
}

fn after(validator: &mut Validator<'_>, point: Point, item: Item<'_>) -> Option<Point> {
    match item {
        Item::Text => validator.after_text(point),
        Item::Element(it) => validator.after_element(point, it.namespace(), it.local_name()),
    }
}

fn after_all(validator: &mut Validator<'_>, start: Point, items: &[Item<'_>]) -> Option<Point> {
    items
        .iter()
        .try_fold(start, |point, &item| after(validator, point, item))
}

/// How many of `items` are allowed from `point` on, with the end tag after them as one more.
fn reach(validator: &mut Validator<'_>, mut point: Point, items: &[Item<'_>]) -> usize {
    for (index, &item) in items.iter().enumerate() {
        match after(validator, point, item) {
            Some(next) => point = next,
            None => return index,
        }
    }
    items.len() + usize::from(validator.may_end_at(point))
}
