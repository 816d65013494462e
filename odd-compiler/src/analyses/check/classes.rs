//! Classes that give nothing to any element.

use odd_runtime::Diagnostic;
use rustc_hash::FxHashSet;

use super::Subject;
use crate::context::Context;
use crate::forms::specs::{Content, Index, Spec, SpecKind};

/// Only the inputs' own classes are judged: leaving elements out empties dozens of the source's, as it should.
pub(super) fn check(cx: &mut Context, subject: &Subject) {
    let Some(index) = &subject.index else { return };
    let in_use = classes_in_use(index);
    for class in index
        .specs
        .specs
        .values()
        .filter(|spec| spec.kind.is_class() && subject.owns(&spec.span))
    {
        let join = || {
            format!(
                "add <memberOf key=\"{}\"/> to an element, or remove the class",
                class.ident
            )
        };
        let (fault, help) = match class.kind {
            SpecKind::AttClass if index.slots(class).is_empty() => (
                "has no attributes",
                "declare some in its <attList>, or remove the class".to_owned(),
            ),
            _ if !in_use.contains(class.ident.as_str()) => ("has no elements as members", join()),
            _ => continue,
        };
        let message = format!("{} `{}` {fault}", class.kind.noun(), class.ident);
        cx.report(Diagnostic::warning("empty-class", class.span.clone(), message).with_help(help));
    }
}

/// The classes that some element belongs to, however indirectly, or takes attributes from.
fn classes_in_use<'a>(index: &Index<'a>) -> FxHashSet<&'a str> {
    let specs = index.specs;
    let references = specs
        .specs
        .values()
        .flat_map(|spec| &spec.content)
        .flat_map(Content::references);
    let in_content = references.filter_map(|(reference, _)| index.target(reference));
    let in_content = in_content.filter(|spec| spec.kind == SpecKind::AttClass);
    let mut todo: Vec<&Spec> = specs.of_kind(SpecKind::Element).chain(in_content).collect();
    let mut seen = FxHashSet::default();
    while let Some(spec) = todo.pop() {
        if seen.insert(spec.ident.as_str()) {
            todo.extend(
                specs
                    .classes_needed_by(spec)
                    .map(|position| &specs.specs[position]),
            );
        }
    }
    seen
}
