//! Holds the `param`s of a processing model to the `paramList` of its behaviour.

use odd_runtime::Span;

use super::draft::{Draft, literal};
use crate::forms::specs::{Index, ProseBody, ProseKind, Spec, TEI_NS, ValItem};

/// Adds a pattern for each behaviour that lists parameters, and returns the span that it has with the spec of `model`.
pub(super) fn draft<'a>(draft: &mut Draft, index: &'a Index<'a>) -> Vec<(Span, &'a Spec)> {
    let specs = index.specs;
    let (Some(model), Some(param)) = (specs.get("model"), specs.get("param")) else {
        return Vec::new();
    };
    let behaviour = index
        .attributes(model)
        .filter(|attribute| attribute.def.ident == "behaviour");
    let mut spans = Vec::new();
    for (attribute, item) in behaviour.flat_map(|it| {
        it.def
            .values
            .iter()
            .flat_map(|list| &list.items)
            .map(move |item| (it, item))
    }) {
        let names = names(item);
        if names.is_empty() {
            continue;
        }
        let (child, parent) = (
            draft.elements(specs, [param]),
            draft.elements(specs, [model]),
        );
        let context = format!(
            "{child}[parent::{parent}/@{}={}]",
            attribute.name,
            literal(&item.ident)
        );
        let test = names
            .iter()
            .map(|name| format!("@name={}", literal(name)))
            .collect::<Vec<_>>()
            .join(" or ");
        let (id, span) = (
            draft.id(&format!("model-{}-parameters", item.ident)),
            &item.span,
        );
        draft.open("pattern", &[("id", &id)], span);
        draft.open("rule", &[("context", &context)], span);
        draft.open("assert", &[("test", &test), ("role", "error")], span);
        draft.text(
            &format!("The behaviour \"{}\" has no parameter \"", item.ident),
            span,
        );
        draft.open("value-of", &[("select", "@name")], span);
        draft.close();
        draft.text(&format!("\"; it takes {}.", names.join(", ")), span);
        (0..3).for_each(|_| draft.close());
        spans.push((span.clone(), model));
    }
    spans
}

fn names(item: &ValItem) -> Vec<&str> {
    let elements = item
        .docs
        .all(ProseKind::Other)
        .filter_map(|prose| match &prose.body {
            ProseBody::Markup(element) => Some(element.node()),
            ProseBody::Plain(_) => None,
        });
    let lists = elements.filter(|element| element.is(TEI_NS, "paramList"));
    lists
        .flat_map(|list| list.elements())
        .filter_map(|spec| spec.attribute("ident"))
        .collect()
}
