//! The TEI Stylesheets' `<?NameList?>`: a choice of every element that has a place in the schema.

use odd_runtime::Span;
use rustc_hash::FxHashSet;

use crate::forms::grammar::PatternKind;
use crate::forms::specs::{Content, ContentKind, RefKind, Reference, Spec, SpecKind, Specs};
use crate::readers::odd::EVERY_ELEMENT;

/// Replaces each content that is a `<?NameList?>` by the choice that it stands for.
pub(super) fn expand(specs: &mut Specs) {
    for at in 0..specs.specs.len() {
        if let Some(content) = &specs.specs[at].content
            && let ContentKind::Ref(reference) = &content.kind
            && reference.key == EVERY_ELEMENT
        {
            specs.specs[at].content = Some(every_element(specs, &content.span));
        }
    }
}

fn every_element(specs: &Specs, span: &Span) -> Content {
    let index = specs.index();
    let contents = specs.specs.values().flat_map(|spec| &spec.content);
    let named: FxHashSet<_> = contents
        .flat_map(Content::references)
        .map(|(reference, _)| reference.key.as_str())
        .chain(index.roots())
        .collect();

    // An element has a place if it is named, is the user's own, or is in a model class.
    let has_place = |spec: &&Spec| {
        named.contains(&*spec.ident)
            || !specs.is_inherited(&spec.span)
            || index
                .classes(spec)
                .any(|class| class.kind == SpecKind::ModelClass)
    };
    let own = specs
        .of_kind(SpecKind::Element)
        .filter(has_place)
        .map(|spec| Reference::new(RefKind::Element, &spec.ident));
    let imported = specs
        .imported_defines()
        .filter(|define| matches!(define.pattern.kind, PatternKind::Element(..)))
        .map(|define| Reference::new(RefKind::Define, &*define.name));

    let alternatives = own
        .chain(imported)
        .map(|reference| Content::new(ContentKind::Ref(reference), span.clone()))
        .collect();
    Content::alternate(alternatives, span.clone())
}
