//! What the schema says of the element, attribute or value at the cursor, and where.

use std::ops::Range;

use odd_runtime::Span;

use super::allowed::{self, Declared, Name, Offer, Tag, Values};
use super::skeleton::Scope;
use super::syntax::{Attribute, Cursor, Element, unescape};
use super::{Document, Grammar, Hover};

/// How many names or values a sentence lists before it counts the rest.
const MAX_LISTED: usize = 12;

/// The thing at the cursor.
struct Subject {
    hover: Hover,
    /// Where it is declared.
    spans: Vec<Span>,
}

pub(super) fn hover(document: &mut Document<'_>, offset: usize) -> Option<Hover> {
    Some(subject(document, offset)?.hover)
}

pub(super) fn declarations(document: &mut Document<'_>, offset: usize) -> Vec<Span> {
    let mut spans = Vec::new();
    for span in subject(document, offset).map_or_else(Vec::new, |subject| subject.spans) {
        if !spans.contains(&span) {
            spans.push(span);
        }
    }
    spans
}

fn subject(document: &mut Document<'_>, offset: usize) -> Option<Subject> {
    match document.source.tree().cursor(offset) {
        Cursor::StartTagName(it) => element(document, it, it.name_range()),
        Cursor::EndTag {
            element: Some(it),
            name_range,
            ..
        } => element(document, it, name_range),
        Cursor::AttributeName(element, it) => attribute(document, element, &it),
        Cursor::AttributeValue(element, it) => {
            let values = allowed::attribute_values(document, element, &it);
            value(document, &values, it.value_range.clone()?, offset)
                .or_else(|| attribute(document, element, &it))
        }
        Cursor::Content(Some(parent)) if parent.children().next().is_none() => {
            let content = parent.content_range();
            allowed::go_to(document, Some(parent), content.start);
            let values = allowed::content_values(document.grammars);
            value(document, &values, content, offset)
        }
        _ => None,
    }
}

fn element(
    document: &mut Document<'_>,
    element: Element<'_>,
    range: Range<usize>,
) -> Option<Subject> {
    allowed::go_to_tag(document, element);
    let grammars = &mut *document.grammars;

    let mut declarations = Vec::new();
    let mut children = Vec::new();
    let mut takes_text = true;
    allowed::ask_each(grammars, |validator, grammar| {
        allowed::open(validator, element);
        let definitions = validator.open_definitions();
        declarations.extend(Declared::all(grammar, &definitions));

        // Once nothing is required, all that may come at all may come next.
        validator.pass_unknown();
        let expected = validator.expected();
        takes_text &= expected.allows_text || !expected.values.is_empty();
        if children.is_empty() {
            children.extend(expected.elements.iter().map(|it| Name::of(&it.name)));
        }
    });
    if declarations.is_empty() {
        return None;
    }

    let mut names = Vec::new();
    for child in children.iter().flatten() {
        let mut scope = Scope::new(Some(element), grammars);
        names.push(scope.element(&child.namespace, &child.local).name);
    }
    names.sort_by_cached_key(|name| name.to_lowercase());
    if takes_text {
        names.insert(0, "text".to_owned());
    }
    if children.contains(&None) {
        names.push("other elements".to_owned());
    }

    let mut paragraphs = Vec::from_iter(allowed::documentation(grammars, &declarations));
    paragraphs.push(match names[..] {
        [] => "It is empty.".to_owned(),
        _ => format!("May contain: {}.", listed(&names)),
    });

    let title = format!("<{}>", element.name());
    Some(Subject {
        hover: Hover {
            range,
            title,
            paragraphs,
        },
        spans: spans(grammars, &declarations),
    })
}

fn attribute(
    document: &mut Document<'_>,
    element: Element<'_>,
    attribute: &Attribute<'_>,
) -> Option<Subject> {
    let values = allowed::attribute_values(document, element, attribute);
    let offers = allowed::attributes(document.grammars, &Tag::new(element, Some(attribute)));
    let grammars = &*document.grammars;

    let namespace = element.namespace_of(attribute);
    let is_it = |it: &&Offer| it.name.is(namespace, attribute.local_name());
    let Offer {
        is_required,
        declarations,
        ..
    } = offers.iter().find(is_it)?;

    let mut paragraphs = Vec::from_iter(allowed::documentation(grammars, declarations));
    paragraphs.extend(value_sentences(&values));

    let mut definitions = declarations.iter().filter_map(|it| it.definition(grammars));
    if *is_required {
        paragraphs.push("It is required.".to_owned());
    } else if let Some(default) = definitions.find_map(|it| it.default_value) {
        paragraphs.push(format!("Default: {default}"));
    }

    let hover = Hover {
        range: attribute.name_range.clone(),
        title: format!("@{}", attribute.name()),
        paragraphs,
    };
    Some(Subject {
        hover,
        spans: spans(grammars, declarations),
    })
}

fn value_sentences(values: &Values) -> Vec<String> {
    let mut sentences = Vec::new();

    let descriptions: Vec<_> = values.descriptions().collect();
    if !descriptions.is_empty() {
        let label = if values.is_list() {
            "Each word"
        } else {
            "Value"
        };
        sentences.push(format!("{label}: {}.", descriptions.join(", or ")));
    }

    let literals: Vec<_> = values.literals().iter().map(|it| it.text.clone()).collect();
    if !literals.is_empty() {
        let label = if values.is_closed() {
            "Allowed"
        } else {
            "Suggested"
        };
        sentences.push(format!("{label} values: {}.", listed(&literals)));
    }
    sentences
}

/// A value that the schema lists, or a pointer to an ID. `whole` is all the text that it is in.
fn value(
    document: &Document<'_>,
    values: &Values,
    whole: Range<usize>,
    offset: usize,
) -> Option<Subject> {
    let text = document.source.text();
    let mut words = values.words(text, whole).into_iter();
    let range = words.find(|word| word.start <= offset && offset <= word.end)?;
    let word = unescape(&text[range.clone()]);

    let mut hover = Hover {
        range,
        title: format!("\"{word}\""),
        paragraphs: Vec::new(),
    };
    if let Some(literal) = values
        .literals()
        .into_iter()
        .find(|it| it.is_written(&word))
    {
        hover.paragraphs.extend(literal.documentation.clone());
        let spans = literal.spans.clone();
        return (!spans.is_empty()).then_some(Subject { hover, spans });
    }

    let name = word.strip_prefix(values.pointer_mark()?)?;
    let id = allowed::ids(document)
        .into_iter()
        .find(|id| id.name == name)?;
    hover
        .paragraphs
        .push(format!("Points to <{}>.", id.element.name()));
    hover.paragraphs.extend(id.excerpt());
    Some(Subject {
        hover,
        spans: Vec::new(),
    })
}

fn spans(grammars: &[Grammar], declarations: &[Declared]) -> Vec<Span> {
    let definitions = declarations.iter().filter_map(|it| it.definition(grammars));
    definitions.map(|it| it.span.clone()).collect()
}

fn listed(items: &[String]) -> String {
    if items.len() <= MAX_LISTED + 1 {
        return items.join(", ");
    }
    format!(
        "{} and {} more",
        items[..MAX_LISTED].join(", "),
        items.len() - MAX_LISTED
    )
}
