//! Checks the resolved specs as a whole, for cycles of classes and for names that lead nowhere.

use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Span};

use crate::forms::specs::{
    AttItem, AttList, Content, ContentKind, Index, RefKind, Spec, SpecKind, Specs,
};

/// The most idents that a message shows of a cycle, counting the first again at the end.
const MAX_SHOWN: usize = 8;

/// Cuts the cycles of classes, and warns of them and of all else that is amiss.
pub(super) fn audit(specs: &mut Specs, warnings: &mut Vec<Diagnostic>) {
    cut_cycles(specs, warnings);

    let index = specs.index();
    for spec in specs.specs.values() {
        let mut names = NameCheck {
            index: &index,
            warnings,
        };
        names.memberships(spec);
        names.references(spec);
        names.attribute_references(spec);

        if let Some(content) = &spec.content {
            warnings.extend(lost_requirement(&index, spec, content));
        }
    }
}

fn cut_cycles(specs: &mut Specs, warnings: &mut Vec<Diagnostic>) {
    // One search need not find all the cycles.
    loop {
        let cycles = specs.class_order().cycles;
        if cycles.is_empty() {
            return;
        }
        for cycle in cycles {
            warnings.push(cut_cycle(specs, &cycle));
        }
    }
}

/// Removes one link from a cycle, given as positions of classes, and returns the warning about it.
fn cut_cycle(specs: &mut Specs, cycle: &[usize]) -> Diagnostic {
    // Link `n` leads from `idents[n]` to `idents[n + 1]`.
    let round_trip = cycle.iter().chain(&cycle[..1]);
    let mut idents: Vec<_> = round_trip
        .map(|&at| specs.specs[at].ident.clone())
        .collect();
    let membership_span = |link: usize| {
        let mut memberships = specs.specs[cycle[link]].classes.iter();
        let membership = memberships.find(|membership| membership.class == idents[link + 1])?;
        Some(&membership.span)
    };

    // The link to cut is the last that the user wrote.
    let is_own =
        |link: &usize| membership_span(*link).is_some_and(|span| !specs.is_inherited(span));
    let link = (0..cycle.len()).rfind(is_own).unwrap_or(cycle.len() - 1);
    let member = cycle[link];
    let class = &idents[link + 1];
    let span = membership_span(link)
        .unwrap_or(&specs.specs[member].span)
        .clone();

    // It may be a membership, an `attRef`, or both.
    let mut attributes = std::mem::take(&mut specs.specs[member].attributes);
    drop_references(&mut attributes, class, specs);
    let member = &mut specs.specs[member];
    member.attributes = attributes;
    member
        .classes
        .retain(|membership| membership.class != *class);

    if idents.len() > MAX_SHOWN {
        idents.splice(MAX_SHOWN - 2..idents.len() - 1, ["…".to_owned()]);
    }
    let message = format!("classes are members of each other: {}", idents.join(" → "));
    Diagnostic::warning("class-cycle", span, message)
        .with_help("remove this membership, which is ignored")
}

/// Removes the `attRef`s to `class` from `list`.
fn drop_references(list: &mut AttList, class: &str, specs: &Specs) {
    list.items.retain_mut(|item| match item {
        AttItem::Ref(reference) => {
            let (referenced, _) = reference.class_and_name(specs);
            referenced != Some(class)
        }
        AttItem::List(inner) => {
            drop_references(inner, class, specs);
            true
        }
        AttItem::Def(_) => true,
    });
}

/// Warns of the names in a spec that lead nowhere.
struct NameCheck<'a, 's> {
    index: &'a Index<'s>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl NameCheck<'_, '_> {
    fn memberships(&mut self, spec: &Spec) {
        for membership in &spec.classes {
            let class = self.index.specs.get(&membership.class);
            if !class.is_some_and(|class| class.kind.is_class()) {
                self.unknown("class", &membership.class, &membership.span);
            }
        }
    }

    /// Checks the references in the content of `spec` and in the datatypes of its attributes.
    fn references(&mut self, spec: &Spec) {
        let index = self.index;
        let datatypes = spec
            .attributes
            .defs()
            .filter_map(|def| Some(&def.datatype.as_ref()?.content));
        let models = spec.content.iter().chain(datatypes);

        for (reference, span) in models.flat_map(Content::references) {
            if !index.specs.is_inherited(span) && index.resolve(reference).is_none() {
                self.unknown(noun(reference.kind), &reference.key, span);
            }

            // For an attribute class, the filter lists attributes rather than specs.
            let is_model_class = || {
                index
                    .target(reference)
                    .is_some_and(|class| class.kind == SpecKind::ModelClass)
            };
            for name in reference.filter.names() {
                if index.specs.get(name).is_none() && is_model_class() {
                    self.unknown("member", name, span);
                }
            }
        }
    }

    fn attribute_references(&mut self, spec: &Spec) {
        let specs = self.index.specs;
        for item in spec.attributes.leaves() {
            let AttItem::Ref(reference) = item else {
                continue;
            };

            match reference.class_and_name(specs) {
                (Some(class), _) if specs.get(class).is_none() => {
                    self.unknown("class", class, &reference.span);
                }
                (None, Some(name)) if !self.index.is_imported(name) => {
                    self.unknown("pattern", name, &reference.span);
                }
                _ => {}
            }
        }
    }

    /// Warns that `name` leads nowhere, unless a source wrote it or the schema leaves it out.
    fn unknown(&mut self, noun: &str, name: &str, span: &Span) {
        let specs = self.index.specs;
        if specs.is_inherited(span) || specs.leaves_out(name) {
            return;
        }

        // TEI has renamed its datatypes from `data.*` to `teidata.*`.
        let help = match specs.get(&format!("tei{name}")) {
            Some(renamed) => Some(format!("it is called `{}` now", renamed.ident)),
            None => {
                let known = specs.specs.keys().chain(&specs.omitted);
                did_you_mean(name, known.map(String::as_str))
            }
        };

        let message = format!("there is no {noun} `{name}`, so this is left out");
        let warning = Diagnostic::warning("unknown-name", span.clone(), message);
        self.warnings.push(warning.with_optional_help(help));
    }
}

/// What messages call the target of such a reference.
fn noun(kind: RefKind) -> &'static str {
    match kind {
        RefKind::Element => "element",
        RefKind::Class => "class",
        RefKind::Macro => "macro",
        RefKind::Data => "datatype",
        RefKind::Pattern | RefKind::Define => "pattern",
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
        // What a macro held is not known any more, and most may be empty.
        ContentKind::Ref(reference) if reference.kind == RefKind::Macro => None,
        ContentKind::Ref(reference)
            if spec.kind == SpecKind::Element && specs.get(&reference.key).is_none() =>
        {
            let ident = &spec.ident;
            let lost = &reference.key;
            let place = specs.deletions.get(lost)?;

            let message =
                format!("`{ident}` requires `{lost}`, which is left out; it now does without");
            let help = format!(
                "documents of this schema are not valid under its source; \
                 keep `{lost}`, or delete `{ident}` too"
            );
            Some(Diagnostic::warning("deleted-required", place.clone(), message).with_help(help))
        }
        _ => None,
    }
}
