//! Elements and end tags.

use std::ops::Range;

use super::completion;
use crate::editor::allowed::{self, Offer};
use crate::editor::skeleton::{Layout, Scope, Skeletons, Spelling, indentation_step};
use crate::editor::syntax::{Element, indentation_at, is_name_char};
use crate::editor::{Completion, CompletionKind, Document, Grammar, Snippet, SnippetPart};

/// Where a new element is to be written.
struct Slot<'a> {
    parent: Option<Element<'a>>,
    /// What it replaces.
    range: Range<usize>,
    /// Whether its `<` is there, just before the range.
    has_opener: bool,
}

impl Slot<'_> {
    fn start(&self) -> usize {
        self.range.start - usize::from(self.has_opener)
    }
}

/// In text, or between tags.
pub(super) fn in_content(
    document: &mut Document<'_>,
    parent: Option<Element<'_>>,
    offset: usize,
) -> Vec<Completion> {
    let text = document.source.text();
    let mut slot = Slot {
        parent,
        range: offset..offset,
        has_opener: text[..offset].ends_with('<'),
    };

    // Many editors write the `>` along with the `<`.
    if slot.has_opener && text[offset..].starts_with('>') {
        slot.range.end += 1;
    }

    // Where no text may stand, a word is the start of a name.
    let word_start = text[..offset].trim_end_matches(is_name_char).len();
    if word_start < offset {
        allowed::go_to(document, parent, word_start);
        if !allowed::allows_text(document.grammars) {
            slot.range.start = word_start;
        }
    }

    let mut completions = Vec::from_iter(end_tag(&slot));
    while let Some(ended) = slot.parent.filter(|it| it.ends_before_tag_at(slot.start())) {
        slot.parent = ended.parent();
    }
    completions.extend(new_elements(document, &slot));
    completions
}

/// In the name of a start tag.
pub(super) fn in_name(
    document: &mut Document<'_>,
    element: Element<'_>,
    offset: usize,
) -> Vec<Completion> {
    let name = element.name_range();
    let has_attributes = element.attributes().any(|it| it.value_range.is_some());

    if element.is_unclosed() && !has_attributes {
        // What follows the cursor was there before the tag was begun, unless it is the tag's end.
        let is_bare = element.is_terminated() && element.start_tag().end == name.end + 1;
        let slot = Slot {
            parent: element.parent(),
            range: name.start..if is_bare { name.end + 1 } else { offset },
            has_opener: true,
        };
        return new_elements(document, &slot);
    }

    let offers = offers(document, element.parent(), element.start_tag().start);
    let grammars = &*document.grammars;
    let rename = |offer: &Offer| {
        let mut scope = Scope::new(Some(element), grammars);
        let spelling = scope.keeping_default(&offer.name.namespace, &offer.name.local)?;
        let snippet = Snippet::plain([&*spelling.name, &spelling.declaration].concat());
        Some(element_completion(
            grammars,
            offer,
            spelling,
            name.clone(),
            snippet,
        ))
    };
    offers.iter().filter_map(rename).collect()
}

/// In an end tag, which `open` is the element before.
pub(super) fn in_end_tag(
    open: Element<'_>,
    mut name: Range<usize>,
    is_terminated: bool,
    offset: usize,
) -> Option<Completion> {
    if offset < name.start || offset > name.end {
        return None;
    }

    let mut text = open.name().to_owned();
    if !is_terminated {
        // What follows the cursor is then a word of the text.
        name.end = offset;
        text.push('>');
    }
    let label = open.name().to_owned();
    Some(completion(
        CompletionKind::EndTag,
        label,
        name,
        Snippet::plain(text),
    ))
}

/// The end tag of the parent, if it lacks one.
fn end_tag(slot: &Slot<'_>) -> Option<Completion> {
    // It may seem to have one, which it has taken from an ancestor of the same name.
    let parent = slot.parent?;
    let mut ancestors = parent.ancestors_or_self();
    ancestors.find(|ancestor| ancestor.is_unclosed() && ancestor.name() == parent.name())?;

    let label = format!("/{}", parent.name());
    let opener = if slot.has_opener { "" } else { "<" };
    let snippet = Snippet::plain(format!("{opener}{label}>"));
    Some(completion(
        CompletionKind::EndTag,
        label,
        slot.range.clone(),
        snippet,
    ))
}

fn offers(document: &mut Document<'_>, parent: Option<Element<'_>>, offset: usize) -> Vec<Offer> {
    // The schema's elements stand in `xi:fallback`, and not beside it.
    if document.settings.xinclude && parent.is_some_and(allowed::is_inclusion) {
        return Vec::new();
    }

    allowed::go_to(document, parent, offset);
    allowed::elements(document.grammars)
}

fn new_elements(document: &mut Document<'_>, slot: &Slot<'_>) -> Vec<Completion> {
    let offers = offers(document, slot.parent, slot.start());

    // Editors indent the lines of a snippet like the line that it starts on.
    let starts_line = indentation_at(document.source.text(), slot.start()).is_some();
    let layout = starts_line.then(|| Layout {
        new_line: "\n".to_owned(),
        step: indentation_step(slot.parent),
    });

    let grammars = &*document.grammars;
    let mut skeletons = Skeletons::new(grammars);
    let complete = |offer: &Offer| {
        let mut scope = Scope::new(slot.parent, grammars);
        let spelling = scope.element(&offer.name.namespace, &offer.name.local);
        let mut snippet = skeletons.element(&spelling, &offer.declarations, scope, layout.as_ref());

        if !slot.has_opener
            && let Some(SnippetPart::Text(first)) = snippet.0.first_mut()
        {
            first.insert(0, '<');
        }
        element_completion(grammars, offer, spelling, slot.range.clone(), snippet)
    };
    offers.iter().map(complete).collect()
}

fn element_completion(
    grammars: &[Grammar],
    offer: &Offer,
    spelling: Spelling,
    range: Range<usize>,
    snippet: Snippet,
) -> Completion {
    // Two elements of one local name differ in nothing else that the list shows.
    let is_foreign = !spelling.declaration.is_empty() && !offer.name.namespace.is_empty();

    Completion {
        detail: is_foreign.then(|| offer.name.namespace.clone()),
        documentation: allowed::documentation(grammars, &offer.declarations),
        ..completion(CompletionKind::Element, spelling.name, range, snippet)
    }
}
