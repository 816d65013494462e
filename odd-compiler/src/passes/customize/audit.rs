//! What is amiss in the specs as a whole: cycles of classes, and names that lead nowhere.

use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Span};

use crate::forms::specs::order::dependencies_first;
use crate::forms::specs::{
    AttItem, AttList, Content, ContentKind, Index, RefKind, Spec, SpecKind, Specs,
};

/// Cuts the cycles, and warns of the rest.
pub(super) fn audit(specs: &mut Specs, warnings: &mut Vec<Diagnostic>) {
    cut_cycles(specs, warnings);
    let index = specs.index();
    for spec in specs.specs.values() {
        unknown_names(&index, spec, warnings);
        warnings.extend(
            spec.content
                .as_ref()
                .and_then(|content| lost_requirement(&index, spec, content)),
        );
    }
}

fn cut_cycles(specs: &mut Specs, warnings: &mut Vec<Diagnostic>) {
    loop {
        let cycles = dependencies_first(specs.specs.len(), |at| {
            specs.classes_needed_by(&specs.specs[at])
        })
        .cycles;
        if cycles.is_empty() {
            return;
        }
        for cycle in cycles {
            let mut idents: Vec<_> = cycle
                .iter()
                .chain(&cycle[..1])
                .map(|&at| specs.specs[at].ident.clone())
                .collect();
            let link = |from: usize| {
                specs.specs[cycle[from]]
                    .classes
                    .iter()
                    .find(|it| it.class == idents[from + 1])
                    .map(|it| it.span.clone())
            };
            // The link to cut is the last that the user wrote.
            let own = (0..cycle.len())
                .rfind(|&from| link(from).is_some_and(|span| !specs.is_inherited(&span)));
            let from = own.unwrap_or(cycle.len() - 1);
            let (span, class) = (
                link(from).unwrap_or_else(|| specs.specs[cycle[from]].span.clone()),
                idents[from + 1].clone(),
            );
            let mut attributes = std::mem::take(&mut specs.specs[cycle[from]].attributes);
            drop_references(&mut attributes, &class, specs);
            specs.specs[cycle[from]].attributes = attributes;
            specs.specs[cycle[from]]
                .classes
                .retain(|membership| membership.class != class);
            if idents.len() > 8 {
                idents.splice(6..idents.len() - 1, ["…".to_owned()]);
            }
            let message = format!("classes are members of each other: {}", idents.join(" → "));
            warnings.push(
                Diagnostic::warning("class-cycle", span, message)
                    .with_help("remove this membership, which is ignored"),
            );
        }
    }
}

fn drop_references(list: &mut AttList, class: &str, specs: &Specs) {
    list.items.retain_mut(|item| match item {
        AttItem::Ref(reference) => reference.class_and_name(specs).0 != Some(class),
        AttItem::List(inner) => {
            drop_references(inner, class, specs);
            true
        }
        AttItem::Def(_) => true,
    });
}

fn unknown_names(index: &Index<'_>, spec: &Spec, warnings: &mut Vec<Diagnostic>) {
    let specs = index.specs;
    let mut unknown = |noun: &str, name: &str, span: &Span| {
        if !specs.is_inherited(span) && !specs.leaves_out(name) {
            let known = specs.specs.keys().chain(&specs.omitted).map(String::as_str);
            let renamed = specs
                .get(&format!("tei{name}"))
                .map(|spec| format!("it is called `{}` now", spec.ident));
            let warning = Diagnostic::warning(
                "unknown-name",
                span.clone(),
                format!("there is no {noun} `{name}`, so this is left out"),
            );
            warnings
                .push(warning.with_optional_help(renamed.or_else(|| did_you_mean(name, known))));
        }
    };
    for membership in spec.classes.iter().filter(|it| {
        !specs
            .get(&it.class)
            .is_some_and(|class| class.kind.is_class())
    }) {
        unknown("class", &membership.class, &membership.span);
    }
    let datatypes = spec
        .attributes
        .defs()
        .filter_map(|def| Some(&def.datatype.as_ref()?.content));
    for (reference, span) in spec
        .content
        .iter()
        .chain(datatypes)
        .flat_map(Content::references)
    {
        if !specs.is_inherited(span) && index.resolve(reference).is_none() {
            let noun = match reference.kind {
                RefKind::Element => "element",
                RefKind::Class => "class",
                RefKind::Macro => "macro",
                RefKind::Data => "datatype",
                RefKind::Pattern | RefKind::Define => "pattern",
            };
            unknown(noun, &reference.key, span);
        }
        reference
            .filter
            .names()
            .iter()
            .filter(|name| {
                specs.get(name).is_none()
                    && index
                        .target(reference)
                        .is_some_and(|it| it.kind == SpecKind::ModelClass)
            })
            .for_each(|name| unknown("member", name, span));
    }
    for item in spec.attributes.leaves() {
        let AttItem::Ref(reference) = item else {
            continue;
        };
        match reference.class_and_name(specs) {
            (Some(class), _) if specs.get(class).is_none() => {
                unknown("class", class, &reference.span)
            }
            (None, Some(name)) if !index.is_imported(name) => {
                unknown("pattern", name, &reference.span)
            }
            _ => {}
        }
    }
}

/// The warning for an element that the content of `spec` requires, and that the schema leaves out.
fn lost_requirement(index: &Index<'_>, spec: &Spec, content: &Content) -> Option<Diagnostic> {
    let specs = index.specs;
    match &content.kind {
        ContentKind::Sequence(items) | ContentKind::Interleave(items) => items
            .iter()
            .find_map(|item| lost_requirement(index, spec, item)),
        ContentKind::Repeat(item, occurs) if occurs.min > 0 => lost_requirement(index, spec, item),
        ContentKind::Ref(reference)
            if spec.kind == SpecKind::Element && specs.get(&reference.key).is_none() =>
        {
            let place = specs.deletions.get(&reference.key)?;
            let message = format!(
                "`{}` requires `{}`, which is left out; it now does without",
                spec.ident, reference.key
            );
            let warning = Diagnostic::warning("deleted-required", place.clone(), message);
            Some(warning.with_help(format!(
                "documents of this schema are not valid under its source; keep `{}`, or delete `{}` too",
                reference.key, spec.ident
            )))
        }
        _ => None,
    }
}
