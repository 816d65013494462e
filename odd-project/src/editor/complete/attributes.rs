//! The names of attributes.

use std::ops::Range;

use odd_runtime::internal::chars::is_space;

use super::{completion, values};
use crate::editor::allowed::{self, Offer, Tag};
use crate::editor::skeleton::{Scope, Spelling};
use crate::editor::syntax::{Attribute, Element, is_name_char};
use crate::editor::{Completion, CompletionKind, Document, Snippet, SnippetPart};

/// In a start tag, but in no name and no value.
pub(super) fn in_start_tag(
    document: &mut Document<'_>,
    element: Element<'_>,
    offset: usize,
) -> Vec<Completion> {
    let before = &document.source.text()[..offset];

    let is_awaiting_value = |attribute: &Attribute<'_>| {
        attribute.value_range.is_none() && attribute.range.end == offset && before.ends_with('=')
    };
    if let Some(attribute) = element.attributes().find(is_awaiting_value) {
        return values::in_attribute(document, element, &attribute, offset);
    }

    let is_around = |it: Attribute<'_>| it.range.start < offset && offset < it.range.end;
    if !before.ends_with(is_space) || element.attributes().any(is_around) {
        return Vec::new();
    }
    new_attributes(document, element, offset..offset)
}

/// In the name of an attribute.
pub(super) fn in_name(
    document: &mut Document<'_>,
    element: Element<'_>,
    attribute: &Attribute<'_>,
    offset: usize,
) -> Vec<Completion> {
    let name = attribute.name_range.clone();
    if offset == name.start {
        return in_start_tag(document, element, offset);
    }

    if attribute.range == name {
        // In a tag without its end, what follows the cursor may be a word of the text.
        let end = if element.is_terminated() {
            name.end
        } else {
            offset
        };
        return new_attributes(document, element, name.start..end);
    }

    complete(document, element, Some(attribute), name, |spelling| {
        Snippet::plain(spelling.after_declaration())
    })
}

fn new_attributes(
    document: &mut Document<'_>,
    element: Element<'_>,
    range: Range<usize>,
) -> Vec<Completion> {
    let touches_next = document.source.text()[range.end..].starts_with(is_name_char);
    let space = if touches_next { " " } else { "" };

    complete(document, element, None, range, |spelling| {
        Snippet(vec![
            SnippetPart::Text(format!("{}=\"", spelling.name)),
            SnippetPart::Cursor,
            SnippetPart::Text(format!("\"{}{space}", spelling.declaration)),
        ])
    })
}

/// The attributes that may be added, or take the place of `replaced`.
fn complete(
    document: &mut Document<'_>,
    element: Element<'_>,
    replaced: Option<&Attribute<'_>>,
    range: Range<usize>,
    write: impl Fn(&Spelling) -> Snippet,
) -> Vec<Completion> {
    allowed::go_to_tag(document, element);
    let offers = allowed::attributes(document.grammars, &Tag::new(element, replaced));

    let grammars = &*document.grammars;
    let complete = |offer: &Offer| {
        let mut scope = Scope::new(Some(element), grammars);
        let spelling = scope.attribute(&offer.name.namespace, &offer.name.local);
        let snippet = write(&spelling);

        Completion {
            detail: offer.is_required.then(|| "required".to_owned()),
            documentation: allowed::documentation(grammars, &offer.declarations),
            ..completion(
                CompletionKind::Attribute,
                spelling.name,
                range.clone(),
                snippet,
            )
        }
    };
    offers.iter().map(complete).collect()
}
