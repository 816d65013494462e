//! Warns of the use of what has `@validUntil`.

use indexmap::IndexMap;
use odd_runtime::Span;
use rustc_hash::FxBuildHasher;

use super::draft::{Draft, literal};
use crate::forms::specs::{Index, Spec, SpecKind, TEI_NS};

/// One deprecated element, attribute or value.
#[derive(PartialEq, Eq, Hash)]
struct Deprecation<'a> {
    span: &'a Span,
    date: &'a str,
    /// The namespace and the local name.
    attribute: Option<(&'a str, &'a str)>,
    value: Option<&'a str>,
}

/// Adds a pattern for each, and returns the span that it has with the spec that it belongs to.
pub(super) fn draft<'a>(draft: &mut Draft, index: &'a Index<'a>) -> Vec<(Span, &'a Spec)> {
    let specs = index.specs;
    let mut all = IndexMap::<_, (&Spec, Vec<&Spec>), FxBuildHasher>::default();
    for element in specs.of_kind(SpecKind::Element) {
        let mut note = |owner, span, date: &'a Option<String>, attribute, value| {
            if let Some(date) = date {
                all.entry(Deprecation {
                    span,
                    date,
                    attribute,
                    value,
                })
                .or_insert((owner, Vec::new()))
                .1
                .push(element);
            }
        };
        note(element, &element.span, &element.valid_until, None, None);
        for attribute in index.attributes(element) {
            let (def, name) = (&attribute.def, Some((attribute.ns, attribute.name)));
            note(attribute.owner, &def.span, &def.valid_until, name, None);
            for item in def
                .values
                .iter()
                .flat_map(|values| &values.items)
                .filter(|item| item.valid_until.is_some())
            {
                note(
                    attribute.owner,
                    &item.span,
                    &item.valid_until,
                    name,
                    Some(specs.renamed(&item.docs).unwrap_or(&item.ident)),
                );
            }
        }
    }
    let pattern = |(deprecation, (owner, elements)): (Deprecation<'_>, (&'a Spec, Vec<&Spec>))| {
        deprecation.draft(draft, index, owner, &elements);
        (deprecation.span.clone(), owner)
    };
    all.into_iter().map(pattern).collect()
}

impl Deprecation<'_> {
    /// The wording is the one that TEI's users know, and that their scripts look for.
    fn draft(&self, draft: &mut Draft, index: &Index<'_>, owner: &Spec, elements: &[&Spec]) {
        let (specs, span) = (index.specs, self.span);
        let attribute = self
            .attribute
            .map(|(namespace, local)| draft.name(namespace, local));
        let (test, what) = match (&attribute, self.value) {
            (None, _) => ("true()".to_owned(), "element — The".to_owned()),
            (Some(name), None) => (format!("@{name}"), format!("attribute — @{name} of the")),
            (Some(name), Some(value)) => {
                let is_token = !value.is_empty() && !value.contains(char::is_whitespace);
                let values = if is_token {
                    format!("tokenize(@{name}, '\\s+')")
                } else {
                    format!("@{name}")
                };
                let test = format!("{values} = {}", literal(value));
                (
                    test,
                    format!("attribute value — The value '{value}' of @{name} of the"),
                )
            }
        };
        let words = [
            Some(&*owner.ident),
            attribute.as_deref(),
            self.value,
            Some("deprecated"),
        ];
        let id = draft.id(&words.into_iter().flatten().collect::<Vec<_>>().join("-"));
        let context = draft.elements(specs, elements.iter().copied());
        draft.open("pattern", &[("id", &id)], span);
        draft.open("rule", &[("context", &context)], span);
        draft.open("report", &[("test", &test), ("role", "nonfatal")], span);
        draft.text(&format!("WARNING: use of deprecated {what} "), span);
        if let [element] = elements {
            draft.text(specs.name(element), span);
        } else {
            draft.open("name", &[], span);
            draft.close();
        }
        let from = if elements
            .iter()
            .all(|element| specs.namespace(element) == TEI_NS)
        {
            "TEI"
        } else {
            "schema"
        };
        draft.text(
            &format!(
                " element will be removed from the {from} on {}.",
                self.date.trim()
            ),
            span,
        );
        (0..3).for_each(|_| draft.close());
    }
}
