//! The TEI Stylesheets' `<?NameList?>`: a choice of every element that has a place in the schema.

use odd_runtime::Span;
use rustc_hash::FxHashSet;

use crate::forms::grammar::PatternKind;
use crate::forms::specs::{Content, ContentKind, RefKind, Reference, Spec, SpecKind, Specs};
use crate::readers::odd::EVERY_ELEMENT;

pub(super) fn expand(specs: &mut Specs) {
    for at in 0..specs.specs.len() {
        if let Some(Content {
            kind: ContentKind::Ref(reference),
            span,
        }) = &specs.specs[at].content
            && reference.key == EVERY_ELEMENT
        {
            specs.specs[at].content = Some(every_element(specs, span));
        }
    }
}

fn every_element(specs: &Specs, span: &Span) -> Content {
    let (index, contents) = (
        specs.index(),
        specs.specs.values().flat_map(|spec| &spec.content),
    );
    let named: FxHashSet<_> = contents
        .flat_map(Content::references)
        .map(|it| it.0.key.as_str())
        .chain(index.roots())
        .collect();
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
    let defines = specs
        .imports
        .iter()
        .flat_map(|import| import.grammar.defines());
    let imported = defines
        .filter(|define| matches!(define.pattern.kind, PatternKind::Element(..)))
        .map(|define| Reference::new(RefKind::Define, &*define.name));
    Content::alternate(
        own.chain(imported)
            .map(|it| Content::new(ContentKind::Ref(it), span.clone()))
            .collect(),
        span.clone(),
    )
}
