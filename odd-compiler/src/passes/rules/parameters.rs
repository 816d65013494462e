//! Makes the rules that allow a processing model only the `param`s that the `paramList` of its
//! behaviour names.

use odd_runtime::Span;

use super::draft::{Draft, literal};
use crate::forms::specs::{Index, ProseBody, ProseKind, Spec, TEI_NS, ValItem};

/// Adds a pattern for each behaviour that lists parameters. Returns the span of each pattern, with
/// the spec of `model`, which it belongs to.
pub(super) fn draft<'a>(draft: &mut Draft, index: &'a Index<'a>) -> Vec<(Span, &'a Spec)> {
    let specs = index.specs;
    let (Some(model), Some(param)) = (specs.get("model"), specs.get("param")) else {
        return Vec::new();
    };

    let mut owners = Vec::new();
    let attributes = index.attributes(model);
    for attribute in attributes.filter(|attribute| attribute.def.ident == "behaviour") {
        for behaviour in attribute.def.values.iter().flat_map(|list| &list.items) {
            let names = parameter_names(behaviour);
            if names.is_empty() {
                continue;
            }

            let child = draft.elements(specs, [param]);
            let parent = draft.elements(specs, [model]);
            let value = literal(&behaviour.ident);
            let context = format!("{child}[parent::{parent}/@{}={value}]", attribute.name);
            draft_pattern(draft, behaviour, &context, &names);
            owners.push((behaviour.span.clone(), model));
        }
    }
    owners
}

/// Adds the pattern which asserts that each `param` in `context` has one of `names`.
fn draft_pattern(draft: &mut Draft, behaviour: &ValItem, context: &str, names: &[&str]) {
    let ValItem { ident, span, .. } = behaviour;
    let id = draft.id(&format!("model-{ident}-parameters"));
    let tests: Vec<_> = names
        .iter()
        .map(|name| format!("@name={}", literal(name)))
        .collect();
    let test = tests.join(" or ");

    draft.open("pattern", &[("id", &id)], span);
    draft.open("rule", &[("context", context)], span);
    draft.open("assert", &[("test", &test), ("role", "error")], span);

    let opening = format!("The behaviour \"{ident}\" has no parameter \"");
    draft.text(&opening, span);
    draft.open("value-of", &[("select", "@name")], span);
    draft.close();
    draft.text(&format!("\"; it takes {}.", names.join(", ")), span);

    draft.close(); // assert
    draft.close(); // rule
    draft.close(); // pattern
}

/// The idents in the `paramList` of a behaviour.
fn parameter_names(behaviour: &ValItem) -> Vec<&str> {
    let mut names = Vec::new();
    for prose in behaviour.docs.all(ProseKind::Other) {
        if let ProseBody::Markup(list) = &prose.body
            && list.node().is(TEI_NS, "paramList")
        {
            let specs = list.node().elements();
            names.extend(specs.filter_map(|spec| spec.attribute("ident")));
        }
    }
    names
}
