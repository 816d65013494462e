//! What may be written at the cursor in a document.

mod attributes;
mod elements;
mod values;

use std::ops::Range;

use super::syntax::{Cursor, is_in_reference};
use super::{Completion, CompletionKind, Document, Snippet};

pub(super) fn completions(document: &mut Document<'_>, offset: usize) -> Vec<Completion> {
    let tree = document.source.tree();
    if is_in_reference(tree.text(), offset) {
        return Vec::new();
    }

    match tree.cursor(offset) {
        Cursor::Content(parent) => {
            let mut completions = values::in_content(document, parent, offset);
            completions.extend(elements::in_content(document, parent, offset));
            completions
        }
        Cursor::StartTagName(element) => elements::in_name(document, element, offset),
        Cursor::StartTag(element) => attributes::in_start_tag(document, element, offset),
        Cursor::AttributeName(element, attribute) => {
            attributes::in_name(document, element, &attribute, offset)
        }
        Cursor::AttributeValue(element, attribute) => {
            values::in_attribute(document, element, &attribute, offset)
        }
        Cursor::EndTag {
            open: Some(open),
            name_range,
            is_terminated,
            ..
        } => Vec::from_iter(elements::in_end_tag(
            open,
            name_range,
            is_terminated,
            offset,
        )),
        Cursor::EndTag { .. } | Cursor::Markup(_) => Vec::new(),
    }
}

/// A completion with nothing but what is written.
fn completion(
    kind: CompletionKind,
    label: String,
    range: Range<usize>,
    snippet: Snippet,
) -> Completion {
    Completion {
        label,
        kind,
        detail: None,
        documentation: None,
        range,
        filter: None,
        snippet,
    }
}
