//! Puts the name or the value that was probably meant in the place of a wrong one.

use std::ops::Range;

use odd_runtime::internal::chars::is_space;
use odd_runtime::internal::suggest::nearest;

use super::{MAX_ALTERNATIVES, edit, fill, fix, prefer_sole, preferred};
use crate::editor::allowed::{self, Name, Tag, Values};
use crate::editor::skeleton::{Scope, Spelling, as_content, quoted};
use crate::editor::syntax::{Attribute, Element, unescape};
use crate::editor::{Document, Edit, Fix};

/// Renames an element in both its tags.
pub(super) fn element(document: &mut Document<'_>, element: Element<'_>) -> Option<Fix> {
    allowed::go_to(document, element.parent(), element.start_tag().start);
    let offers = allowed::elements(document.grammars);
    let here: Vec<_> = offers.into_iter().map(|offer| offer.name).collect();

    let mut all = Vec::new();
    allowed::ask_each(document.grammars, |validator, _| {
        let anywhere = validator.anywhere();
        all.extend(
            validator
                .elements_at(anywhere)
                .iter()
                .filter_map(|it| Name::of(&it.name)),
        );
    });

    // As in the message: a name that the schema does not know may be a slip for any.
    let (namespace, local) = (element.namespace(), element.local_name());
    let is_known = all.iter().any(|name| name.is(namespace, local));
    let elsewhere = || meant(namespace, local, &all).filter(|_| !is_known);
    let meant = meant(namespace, local, &here).or_else(elsewhere)?;

    let mut scope = Scope::new(Some(element), document.grammars);
    let Spelling { name, declaration } = scope.element(&meant.namespace, &meant.local);
    let title = format!("Change to <{name}{declaration}>");

    let mut edits = Vec::new();
    match element
        .attribute("xmlns")
        .filter(|_| !declaration.is_empty())
    {
        Some(wrong) => {
            edits.push(edit(element.name_range(), &name));
            edits.push(edit(wrong.range, declaration.trim_start()));
        }
        None => edits.push(edit(element.name_range(), format!("{name}{declaration}"))),
    }
    edits.extend(element.end_name_range().map(|range| edit(range, &name)));
    Some(preferred(fix(title, edits)))
}

/// Renames an attribute, or removes it.
pub(super) fn attribute(
    document: &mut Document<'_>,
    element: Element<'_>,
    attribute: &Attribute<'_>,
) -> Vec<Fix> {
    allowed::go_to_tag(document, element);
    let offers = allowed::attributes(document.grammars, &Tag::new(element, Some(attribute)));
    let names: Vec<_> = offers.into_iter().map(|offer| offer.name).collect();

    let mut fixes = Vec::new();
    if let Some(meant) = meant(
        element.namespace_of(attribute),
        attribute.local_name(),
        &names,
    ) {
        let mut scope = Scope::new(Some(element), document.grammars);
        let spelling = scope.attribute(&meant.namespace, &meant.local);
        let edits = vec![edit(
            attribute.name_range.clone(),
            spelling.after_declaration(),
        )];
        fixes.push(preferred(fix(
            format!("Change to @{}", spelling.name),
            edits,
        )));
    }

    let before = &document.source.text()[..attribute.range.start];
    let with_space = before.trim_end_matches(is_space).len()..attribute.range.end;
    fixes.push(fix(
        format!("Remove @{}", attribute.name()),
        vec![edit(with_space, "")],
    ));
    fixes
}

/// The same local name in another namespace is likelier than any misspelling.
fn meant<'n>(namespace: &str, local: &str, names: &'n [Name]) -> Option<&'n Name> {
    let others = || names.iter().filter(|name| !name.is(namespace, local));
    let locals = || others().map(|name| name.local.as_str());
    let meant = locals()
        .find(|&other| other == local)
        .or_else(|| nearest(local, locals()))?;

    let alike = others().filter(|name| name.local == meant);
    alike.min_by_key(|name| name.namespace != namespace)
}

pub(super) fn attribute_value(
    document: &mut Document<'_>,
    element: Element<'_>,
    attribute: &Attribute<'_>,
) -> Vec<Fix> {
    let Some(whole) = attribute.value_range.clone() else {
        return Vec::new();
    };
    let values = allowed::attribute_values(document, element, attribute);
    value(document, &values, whole, |range, text| {
        edit(range, quoted(text, attribute.quote()))
    })
}

pub(super) fn content(document: &mut Document<'_>, element: Element<'_>) -> Vec<Fix> {
    let whole = element.content_range();
    if document.source.text()[whole.clone()].contains('<') {
        return Vec::new();
    }

    allowed::go_to(document, Some(element), whole.start);
    let values = allowed::content_values(document.grammars);
    value(document, &values, whole, |range, text| {
        if element.is_empty_tag() {
            fill(element, &as_content(text))
        } else {
            edit(range, as_content(text))
        }
    })
}

/// For the first wrong word: the nearest value or, if none is near, each of a few.
fn value(
    document: &Document<'_>,
    values: &Values,
    whole: Range<usize>,
    write: impl Fn(Range<usize>, &str) -> Edit,
) -> Vec<Fix> {
    let text = document.source.text();
    let literals = values
        .literals()
        .into_iter()
        .filter(|it| it.namespace.is_none());
    let mut candidates: Vec<_> = literals.map(|it| it.text.as_str()).collect();

    let takes_references = values.pointer_mark() == Some("");
    let ids = if takes_references {
        allowed::ids(document)
    } else {
        Vec::new()
    };
    candidates.extend(ids.iter().map(|id| &*id.name));

    let is_wrong = |range: &Range<usize>| {
        let word = unescape(&text[range.clone()]);
        !candidates.contains(&&*word) && (takes_references || !values.allows(&word))
    };
    let words = values.words(text, whole.clone());
    let wrong = words.iter().find(|word| is_wrong(word)).cloned();
    let Some(wrong) = wrong.or(words.is_empty().then_some(whole)) else {
        return Vec::new();
    };

    let change_to = |value: &str| {
        fix(
            format!("Change to \"{value}\""),
            vec![write(wrong.clone(), value)],
        )
    };
    match nearest(&unescape(&text[wrong.clone()]), candidates.iter().copied()) {
        Some(meant) => vec![preferred(change_to(meant))],
        None if candidates.len() <= MAX_ALTERNATIVES => {
            prefer_sole(candidates.into_iter().map(change_to).collect())
        }
        None => Vec::new(),
    }
}
