//! Specs for a schema that is RELAX NG alone: an element for each definition that is one, and a
//! macro for each other.

use indexmap::IndexMap;

use crate::forms::grammar::{Combine, Component, Define, Grammar, Pattern, PatternKind};
use crate::forms::specs::{Content, Prose, ProseKind, RefKind, Spec, SpecKind, Specs};

pub(super) fn specs(grammar: &Grammar, lang: Option<&str>) -> Specs {
    let mut prefixes = grammar.prefixes.iter();
    let default = prefixes.find(|(prefix, _)| prefix.is_empty());

    let mut specs = Specs::default();
    specs.schema.ns = Some(default.map(|(_, uri)| uri.to_string()).unwrap_or_default());
    if let Some(lang) = lang {
        specs.schema.doc_langs.push(lang.to_owned());
    }

    // The start becomes a macro, under a name that no definition has.
    let mut start = "start".to_owned();
    while grammar.defines().any(|define| *define.name == start) {
        start.push('_');
    }

    let mut by_name = IndexMap::<&str, Vec<&Define>>::new();
    for component in grammar.all_components() {
        match component {
            Component::Start(define) => by_name.entry(&start).or_default().push(define),
            Component::Define(define) => by_name.entry(&define.name).or_default().push(define),
            _ => {}
        }
    }
    for (name, defines) in by_name {
        let spec = spec(name, &defines, &specs);
        specs.specs.insert(name.to_owned(), spec);
    }

    specs.schema.start = Some(vec![start]);
    specs
}

/// The spec for all the definitions of one name.
fn spec(name: &str, defines: &[&Define], specs: &Specs) -> Spec {
    let first = defines[0];
    let pattern = combined(defines);
    let mut spec = Spec::new(SpecKind::Macro, name, first.span.clone());

    let mut content = &pattern;
    if let PatternKind::Element(class, inner) = &pattern.kind
        && let Some(element) = class.as_name()
    {
        content = inner;
        spec.kind = SpecKind::Element;
        if *element.ns != *specs.schema.namespace() {
            spec.ns = Some(element.ns.to_string());
        }
        if *element.local != *name {
            spec.docs.alt_idents.push((None, element.local.to_string()));
        }
    }
    spec.content = Some(Content::from_pattern_with(content, RefKind::Pattern));

    let documentation = pattern.annotations.documentation();
    if let Some(text) = documentation.or_else(|| first.annotations.documentation()) {
        let description = Prose::plain(ProseKind::Desc, None, &*text);
        spec.docs.prose.push(description);
    }
    spec
}

/// The definitions of one name as one pattern (RELAX NG 4.17).
fn combined(defines: &[&Define]) -> Pattern {
    let patterns = defines.iter().map(|define| define.pattern.clone());
    let span = defines[0].span.clone();
    let interleaves = |define: &&Define| define.combine == Some(Combine::Interleave);

    if defines.iter().any(interleaves) {
        Pattern::interleave(patterns.collect(), span)
    } else {
        Pattern::choice(patterns.collect(), span)
    }
}
