//! The values of attributes and of elements: those that a schema lists, and pointers to IDs.

use std::ops::Range;

use odd_runtime::internal::chars::is_space;

use super::completion;
use crate::editor::allowed::{self, Values};
use crate::editor::skeleton::{Scope, as_content, quoted};
use crate::editor::syntax::{Attribute, Element};
use crate::editor::{Completion, CompletionKind, Document, Snippet};

/// In the value of an attribute, or just after an `=` that has no value yet.
pub(super) fn in_attribute(
    document: &mut Document<'_>,
    element: Element<'_>,
    attribute: &Attribute<'_>,
    offset: usize,
) -> Vec<Completion> {
    let values = allowed::attribute_values(document, element, attribute);
    let text = document.source.text();

    let Some(mut whole) = attribute.value_range.clone() else {
        let write = |value: &str| format!("\"{}\"", quoted(value, '"'));
        return complete(document, element, &values, offset..offset, write);
    };

    // Without a closing quote, it is not known how much of what follows belongs to the value.
    let quote = attribute.quote();
    let mut closing = String::new();
    if !attribute.has_closing_quote() {
        whole.end = offset;
        closing.push(quote);
    }

    let range = replaced(text, whole.clone(), offset, values.is_list());
    let write = |value: &str| quoted(value, quote) + &closing;
    let mut completions = complete(document, element, &values, range.clone(), write);

    if values.is_list() {
        let others = [&text[whole.start..range.start], &text[range.end..whole.end]];
        let others: Vec<_> = others.iter().flat_map(|it| it.split(is_space)).collect();
        completions.retain(|completion| !others.contains(&completion.label.as_str()));
    }
    completions
}

/// In the content of an element, which may be data.
pub(super) fn in_content(
    document: &mut Document<'_>,
    parent: Option<Element<'_>>,
    offset: usize,
) -> Vec<Completion> {
    let text = document.source.text();
    let Some(parent) = parent.filter(|parent| parent.children().next().is_none()) else {
        return Vec::new();
    };

    let content = parent.content_range();
    if text[content.clone()].contains('<') || !(content.start..=content.end).contains(&offset) {
        return Vec::new();
    }

    allowed::go_to(document, Some(parent), content.start);
    let values = allowed::content_values(document.grammars);
    let range = replaced(text, content, offset, values.is_list());

    complete(document, parent, &values, range, as_content)
}

/// The part of a value that a completion replaces: the cursor's word in a list, and else its line.
fn replaced(text: &str, value: Range<usize>, offset: usize, is_list: bool) -> Range<usize> {
    let is_inside = |c| !(matches!(c, '\n' | '\r') || (is_list && is_space(c)));
    let start = value.start + text[value.start..offset].trim_end_matches(is_inside).len();
    let end = value.end - text[offset..value.end].trim_start_matches(is_inside).len();

    let before = text[start..offset].trim_start_matches(is_space);
    let after = text[offset..end].trim_end_matches(is_space);
    offset - before.len()..offset + after.len()
}

fn complete(
    document: &Document<'_>,
    element: Element<'_>,
    values: &Values,
    range: Range<usize>,
    write: impl Fn(&str) -> String,
) -> Vec<Completion> {
    let offer = |kind, label: String| {
        let snippet = Snippet::plain(write(&label));
        completion(kind, label, range.clone(), snippet)
    };
    let mut completions = Vec::new();

    for literal in values.literals() {
        let mut label = literal.text.clone();
        if let Some(namespace) = &literal.namespace {
            let spelling = Scope::new(Some(element), document.grammars).element(namespace, &label);
            if !spelling.declaration.is_empty() {
                continue;
            }
            label = spelling.name;
        }
        completions.push(Completion {
            documentation: literal.documentation.clone(),
            ..offer(CompletionKind::Value, label)
        });
    }

    let Some(mark) = values.pointer_mark() else {
        return completions;
    };
    for id in allowed::ids(document) {
        let label = [mark, &id.name].concat();
        if values.allows(&label) {
            completions.push(Completion {
                detail: Some(id.element.name().to_owned()),
                documentation: id.excerpt(),
                ..offer(CompletionKind::Pointer, label)
            });
        }
    }
    completions
}
