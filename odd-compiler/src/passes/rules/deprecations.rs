//! Makes the rules that warn of any use of an element, attribute or value that has `@validUntil`.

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

/// Where a deprecation is declared, and where documents can meet it.
struct Occurrences<'a> {
    owner: &'a Spec,
    elements: Vec<&'a Spec>,
}

/// Adds a pattern for each deprecation. Returns the span of each pattern, with the spec that it
/// belongs to.
pub(super) fn draft<'a>(draft: &mut Draft, index: &'a Index<'a>) -> Vec<(Span, &'a Spec)> {
    // An attribute of a class gets one pattern for all the elements that have it.
    let mut all = IndexMap::<_, _, FxBuildHasher>::default();
    for element in index.specs.of_kind(SpecKind::Element) {
        for (deprecation, owner) in deprecations(index, element) {
            let occurrences = all.entry(deprecation).or_insert(Occurrences {
                owner,
                elements: Vec::new(),
            });
            occurrences.elements.push(element);
        }
    }

    let mut owners = Vec::new();
    for (deprecation, occurrences) in all {
        deprecation.draft(draft, index, &occurrences);
        owners.push((deprecation.span.clone(), occurrences.owner));
    }
    owners
}

/// What is deprecated of `element`, its attributes and their values, each with the spec that says
/// so.
fn deprecations<'a>(index: &'a Index<'a>, element: &'a Spec) -> Vec<(Deprecation<'a>, &'a Spec)> {
    let mut found = Vec::new();
    if let Some(date) = &element.valid_until {
        let deprecation = Deprecation {
            span: &element.span,
            date,
            attribute: None,
            value: None,
        };
        found.push((deprecation, element));
    }

    for attribute in index.attributes(element) {
        let def = &attribute.def;
        let mut add = |span, date, value| {
            let deprecation = Deprecation {
                span,
                date,
                attribute: Some((attribute.ns, attribute.name)),
                value,
            };
            found.push((deprecation, attribute.owner));
        };

        if let Some(date) = def.valid_until.as_deref() {
            add(&def.span, date, None);
        }
        for item in def.values.iter().flat_map(|values| &values.items) {
            if let Some(date) = item.valid_until.as_deref() {
                let value = index.specs.renamed(&item.docs).unwrap_or(&item.ident);
                add(&item.span, date, Some(value));
            }
        }
    }
    found
}

impl Deprecation<'_> {
    /// Adds its pattern. The wording is the one that TEI's users know, and that their scripts look
    /// for.
    fn draft(&self, draft: &mut Draft, index: &Index<'_>, occurrences: &Occurrences<'_>) {
        let Occurrences { owner, elements } = occurrences;
        let specs = index.specs;
        let span = self.span;

        let attribute = self
            .attribute
            .map(|(namespace, local)| draft.name(namespace, local));
        let attribute = attribute.as_deref();
        let id_words = [
            Some(&*owner.ident),
            attribute,
            self.value,
            Some("deprecated"),
        ];
        let id_words: Vec<_> = id_words.into_iter().flatten().collect();
        let id = draft.id(&id_words.join("-"));
        let context = draft.elements(specs, elements.iter().copied());
        let test = self.test(attribute);

        draft.open("pattern", &[("id", &id)], span);
        draft.open("rule", &[("context", &context)], span);
        draft.open("report", &[("test", &test), ("role", "nonfatal")], span);

        let what = self.description(attribute);
        draft.text(&format!("WARNING: use of deprecated {what} "), span);
        if let [element] = elements[..] {
            draft.text(specs.name(element), span);
        } else {
            draft.open("name", &[], span);
            draft.close();
        }

        let is_tei = elements
            .iter()
            .all(|element| specs.namespace(element) == TEI_NS);
        let from = if is_tei { "TEI" } else { "schema" };
        let date = self.date.trim();
        let ending = format!(" element will be removed from the {from} on {date}.");
        draft.text(&ending, span);

        draft.close(); // report
        draft.close(); // rule
        draft.close(); // pattern
    }

    /// The expression that is true on an element that uses it. `attribute` is the name as XPath has
    /// it.
    fn test(&self, attribute: Option<&str>) -> String {
        match (attribute, self.value) {
            (None, _) => "true()".to_owned(),
            (Some(name), None) => format!("@{name}"),
            (Some(name), Some(value))
                if value.is_empty() || value.contains(char::is_whitespace) =>
            {
                format!("@{name} = {}", literal(value))
            }
            // A single token may be one of several in the attribute.
            (Some(name), Some(value)) => format!("tokenize(@{name}, '\\s+') = {}", literal(value)),
        }
    }

    /// The words of the message that come before the name of the element.
    fn description(&self, attribute: Option<&str>) -> String {
        match (attribute, self.value) {
            (None, _) => "element — The".to_owned(),
            (Some(name), None) => format!("attribute — @{name} of the"),
            (Some(name), Some(value)) => {
                format!("attribute value — The value '{value}' of @{name} of the")
            }
        }
    }
}
