//! Classes that give nothing to any element.

use odd_runtime::Diagnostic;
use rustc_hash::FxHashSet;

use super::Subject;
use crate::context::Context;
use crate::forms::specs::{Content, Index, Spec, SpecKind};

/// Only the inputs' own classes are checked. Leaving elements out empties dozens of the source's,
/// as it should.
pub(super) fn check(cx: &mut Context, subject: &Subject) {
    let Some(index) = &subject.index else { return };
    let in_use = classes_in_use(index);

    for class in index.specs.specs.values() {
        if !class.kind.is_class() || !subject.owns(&class.span) {
            continue;
        }

        let ident = class.ident.as_str();
        let warning = |fault: &str| {
            let message = format!("{} `{ident}` {fault}", class.kind.noun());
            Diagnostic::warning("empty-class", class.span.clone(), message)
        };

        if class.kind == SpecKind::AttClass && index.slots(class).is_empty() {
            let help = "declare some in its <attList>, or remove the class";
            cx.report(warning("has no attributes").with_help(help));
        } else if !in_use.contains(ident) {
            let help =
                format!("add <memberOf key=\"{ident}\"/> to an element, or remove the class");
            cx.report(warning("has no elements as members").with_help(help));
        }
    }
}

/// The classes that some element belongs to, however indirectly, or takes attributes from.
fn classes_in_use<'a>(index: &Index<'a>) -> FxHashSet<&'a str> {
    let specs = index.specs;
    let named_in_content = specs
        .specs
        .values()
        .flat_map(|spec| &spec.content)
        .flat_map(Content::references)
        .filter_map(|(reference, _)| index.target(reference))
        .filter(|spec| spec.kind == SpecKind::AttClass);

    let mut todo: Vec<&Spec> = specs.of_kind(SpecKind::Element).collect();
    todo.extend(named_in_content);

    let mut seen = FxHashSet::default();
    while let Some(spec) = todo.pop() {
        if seen.insert(spec.ident.as_str()) {
            let needed = specs.classes_needed_by(spec);
            todo.extend(needed.map(|position| &specs.specs[position]));
        }
    }
    seen
}
