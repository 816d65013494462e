//! Notes on the parts of an ODD for which the TEI Stylesheets give another language than the
//! Guidelines do.
//!
//! The ODD reader notes what can be seen in one element. The rest needs the resolved specs, and is
//! found here.

use super::Subject;
use crate::context::Context;
use crate::forms::specs::{
    AttDef, AttItem, Content, Index, Mode, RefKind, Spec, SpecKind, stylesheets_differ,
};

pub(super) fn check(cx: &mut Context, subject: &Subject) {
    let Some(index) = &subject.index else { return };
    for note in &index.specs.stylesheet_notes {
        cx.report(note.clone());
    }

    for element in index.specs.of_kind(SpecKind::Element) {
        for def in element.attributes.defs() {
            if def.mode != Mode::Add {
                overridden_attribute(cx, subject, index, element, def);
            }
        }
    }

    references_to_imports(cx, subject, index);
}

/// Where an element overrides an attribute of a class, the Stylesheets take the class apart, and
/// lose some of it.
fn overridden_attribute(
    cx: &mut Context,
    subject: &Subject,
    index: &Index,
    element: &Spec,
    def: &AttDef,
) {
    for class in index.classes(element) {
        let mut attributes = index.attributes(class);
        let Some(inherited) = attributes.find(|attribute| attribute.def.key() == def.key()) else {
            continue;
        };

        let is_renamed =
            index.specs.renamed(&inherited.def.docs).is_some() && def.docs.alt_idents.is_empty();
        if is_renamed && def.mode == Mode::Change && subject.owns(&inherited.def.span) {
            let what = format!(
                "lose the `altIdent` of `{}` on the elements that change the attribute",
                def.ident
            );
            cx.report(stylesheets_differ(inherited.def.span.clone(), &what));
        }

        for item in class.attributes.leaves() {
            if let AttItem::Ref(reference) = item
                && subject.owns(&reference.span)
            {
                let what = format!(
                    "lose this `attRef` on the elements that change an attribute of `{}`",
                    class.ident
                );
                cx.report(stylesheets_differ(reference.span.clone(), &what));
            }
        }
    }
}

/// A reference to a spec that is left out means nothing, but the Stylesheets let it reach an
/// import of that name.
fn references_to_imports(cx: &mut Context, subject: &Subject, index: &Index) {
    let specs = index.specs;
    let references = specs
        .specs
        .values()
        .flat_map(|spec| &spec.content)
        .flat_map(Content::references);

    for (reference, _) in references {
        let name = &reference.key;
        let is_taken_over = reference.kind == RefKind::Element
            && index.is_imported(name)
            && index.resolve(reference).is_none();
        if !is_taken_over {
            continue;
        }

        for import in &specs.imports {
            let mut defines = import.grammar.defines();
            if subject.owns(&import.span) && defines.any(|define| *define.name == **name) {
                let what = format!(
                    "put this grammar's `{name}` in the place of the element `{name}`, \
                     which is left out"
                );
                let note = stylesheets_differ(import.span.clone(), &what);
                cx.report(note.with_help("give the `moduleRef` a `prefix`"));
            }
        }
    }
}
