//! Specs for a schema that is RELAX NG alone: an element for each definition that is one, and a macro for each other.

use indexmap::IndexMap;

use crate::forms::grammar::{Combine, Component, Define, Grammar, Pattern, PatternKind};
use crate::forms::specs::{Content, Prose, ProseKind, RefKind, Spec, SpecKind, Specs};

pub(super) fn specs(grammar: &Grammar, lang: Option<&str>) -> Specs {
    let mut specs = Specs::default();
    let default = grammar
        .prefixes
        .iter()
        .find(|(prefix, _)| prefix.is_empty());
    specs.schema.ns = Some(default.map(|(_, uri)| uri.to_string()).unwrap_or_default());
    specs.schema.doc_langs.extend(lang.map(str::to_owned));
    let mut start = "start".to_owned();
    while grammar.defines().any(|define| *define.name == start) {
        start.push('_');
    }
    let mut groups = IndexMap::<&str, Vec<&Define>>::new();
    for component in grammar.all_components() {
        match component {
            Component::Start(define) => groups.entry(&start).or_default().push(define),
            Component::Define(define) => groups.entry(&define.name).or_default().push(define),
            _ => {}
        }
    }
    for (name, defines) in groups {
        let spec = spec(name, &defines, &specs);
        specs.specs.insert(name.to_owned(), spec);
    }
    specs.schema.start = Some(vec![start]);
    specs
}

fn spec(name: &str, defines: &[&Define], specs: &Specs) -> Spec {
    let (first, patterns) = (
        defines[0],
        defines
            .iter()
            .map(|define| define.pattern.clone())
            .collect(),
    );
    let is_interleave = defines
        .iter()
        .any(|define| define.combine == Some(Combine::Interleave));
    let pattern = if is_interleave {
        Pattern::interleave
    } else {
        Pattern::choice
    }(patterns, first.span.clone());
    let mut spec = Spec::new(SpecKind::Macro, name, first.span.clone());
    let mut content = &pattern;
    if let PatternKind::Element(class, inner) = &pattern.kind
        && let Some(element) = class.as_name()
    {
        (spec.kind, content) = (SpecKind::Element, inner);
        spec.ns = (*element.ns != *specs.schema.namespace()).then(|| element.ns.to_string());
        spec.docs
            .alt_idents
            .extend((*element.local != *name).then(|| (None, element.local.to_string())));
    }
    let documentation = pattern
        .annotations
        .documentation()
        .or_else(|| first.annotations.documentation());
    spec.docs
        .prose
        .extend(documentation.map(|text| Prose::plain(ProseKind::Desc, None, &*text)));
    spec.content = Some(Content::from_pattern_with(content, RefKind::Pattern));
    spec
}
