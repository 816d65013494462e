//! Specs for a schema that is RELAX NG alone: an element for each that it declares by name, wherever
//! it does, and a macro for each other definition.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::emit::rnc;
use crate::forms::grammar::{
    Combine, Component, Define, Grammar, Name, NameClass, NameClassKind, Pattern, PatternKind, Str,
};
use crate::forms::specs::{Content, Prose, ProseKind, RefKind, Spec, SpecKind, Specs};
use crate::markup::snippet::Part;

pub(super) fn specs(grammar: &Grammar, lang: Option<&str>) -> Specs {
    let mut prefixes = grammar.prefixes.iter();
    let default = prefixes.find(|(prefix, _)| prefix.is_empty());

    let mut builder = Builder::default();
    let schema = &mut builder.specs.schema;
    schema.ns = Some(default.map(|(_, uri)| uri.to_string()).unwrap_or_default());
    schema.doc_langs.extend(lang.map(str::to_owned));

    let start = builder.add_grammar(grammar);
    let roots = names_in(&start).unwrap_or_else(|| {
        let ident = builder.claim("start");
        builder.add_spec(SpecKind::Macro, &ident, &start, None);
        vec![ident]
    });

    builder.specs.schema.start = Some(roots);
    builder.specs
}

/// An element that is declared inside a definition. Those that are alike share a page.
#[derive(PartialEq, Eq, Hash)]
struct InlineElement {
    namespace: Str,
    local: Str,
    /// In the compact syntax, with the namespace of each name in it.
    content: String,
    documentation: Option<Str>,
}

#[derive(Default)]
struct Builder {
    specs: Specs,
    /// For each grammar around the current pattern, the idents of its definitions by name.
    scopes: Vec<FxHashMap<Str, String>>,
    taken: FxHashSet<String>,
    /// The last number that was put after each name to make it an ident.
    numbers: FxHashMap<String, usize>,
    inline_idents: FxHashMap<InlineElement, String>,
}

impl Builder {
    /// `name` as an ident, with a number if another spec has it.
    fn claim(&mut self, name: &str) -> String {
        let mut ident = name.to_owned();

        while !self.taken.insert(ident.clone()) {
            let number = self.numbers.entry(name.to_owned()).or_insert(1);
            *number += 1;
            ident = format!("{name}.{number}");
        }
        ident
    }

    /// Adds the definitions of a grammar, which may be nested in another, and returns its start.
    fn add_grammar(&mut self, grammar: &Grammar) -> Pattern {
        let mut starts = Vec::new();
        let mut by_name = IndexMap::<&Str, Vec<&Define>>::new();
        for component in grammar.all_components() {
            match component {
                Component::Start(define) => starts.push(define),
                Component::Define(define) => by_name.entry(&define.name).or_default().push(define),
                _ => {}
            }
        }

        let names = by_name.keys();
        let scope = names
            .map(|&name| (name.clone(), self.claim(name)))
            .collect();
        self.scopes.push(scope);

        let mut start = combined(&starts);
        self.extract(&mut start, "start");
        for (name, defines) in by_name {
            let ident = self.ident_of(name, 0);
            self.add_definition(&ident, &defines);
        }

        self.scopes.pop();
        start
    }

    /// The ident of a definition in the grammar that is `levels_up` from the current one.
    fn ident_of(&self, name: &str, levels_up: usize) -> String {
        let scope = self.scopes.iter().rev().nth(levels_up);
        let ident = scope.and_then(|scope| scope.get(name));
        ident.map_or(name, String::as_str).to_owned()
    }

    /// Adds the spec for all the definitions of one name.
    fn add_definition(&mut self, ident: &str, defines: &[&Define]) {
        let mut pattern = combined(defines);
        let of_pattern = pattern.annotations.documentation();
        let of_define = defines[0].annotations.documentation();

        if let PatternKind::Element(class, content) = &mut pattern.kind
            && let Some(name) = class.as_name()
        {
            self.extract(content, &name.local);
            self.add_element(ident, name, content, of_pattern.or(of_define));
        } else {
            self.extract(&mut pattern, ident);
            self.add_spec(SpecKind::Macro, ident, &pattern, of_pattern.or(of_define));
        }
        self.specs.specs[ident].span = defines[0].span.clone();
    }

    fn add_spec(&mut self, kind: SpecKind, ident: &str, content: &Pattern, about: Option<Str>) {
        let mut spec = Spec::new(kind, ident, content.span.clone());
        spec.content = Some(Content::from_pattern_with(content, RefKind::Pattern));

        if let Some(text) = about {
            let description = Prose::plain(ProseKind::Desc, None, &*text);
            spec.docs.prose.push(description);
        }
        self.specs.specs.insert(ident.to_owned(), spec);
    }

    fn add_element(&mut self, ident: &str, name: &Name, content: &Pattern, about: Option<Str>) {
        self.add_spec(SpecKind::Element, ident, content, about);

        let is_foreign = *name.ns != *self.specs.schema.namespace();
        let spec = &mut self.specs.specs[ident];
        spec.ns = is_foreign.then(|| name.ns.to_string());
        if *name.local != *ident {
            spec.docs.alt_idents.push((None, name.local.to_string()));
        }
    }

    /// Makes a spec of each named element and each nested definition in `pattern`, which then refers
    /// to specs alone. `parent` is the name of the element or definition that it is in.
    fn extract(&mut self, pattern: &mut Pattern, parent: &str) {
        let span = pattern.span.clone();

        match &mut pattern.kind {
            PatternKind::Ref(name) => *name = self.ident_of(name, 0).into(),
            PatternKind::ParentRef(name) => {
                pattern.kind = PatternKind::Ref(self.ident_of(name, 1).into())
            }
            PatternKind::Grammar(grammar) => *pattern = self.add_grammar(grammar),
            PatternKind::Element(class, content) => {
                let (names, wildcards) = alternatives(class);
                self.extract(content, names.first().map_or(parent, |name| &name.local));

                let documentation = pattern.annotations.documentation();
                let mut choices = Vec::new();
                for name in names {
                    let ident = self.inline_element(name, content, documentation.clone(), parent);
                    choices.push(Pattern::reference(ident, span.clone()));
                }
                if choices.is_empty() {
                    return;
                }

                for wildcard in wildcards {
                    let content = (**content).clone();
                    choices.push(Pattern::element(wildcard.clone(), content, span.clone()));
                }
                *pattern = Pattern::choice(choices, span);
            }
            _ => {
                for child in pattern.children_mut() {
                    self.extract(child, parent);
                }
            }
        }
    }

    /// The ident of the spec for an element inside a definition: its name, or else `parent.name`.
    fn inline_element(
        &mut self,
        name: &Name,
        content: &Pattern,
        documentation: Option<Str>,
        parent: &str,
    ) -> String {
        let element = InlineElement {
            namespace: name.ns.clone(),
            local: name.local.clone(),
            content: fingerprint(content),
            documentation: documentation.clone(),
        };
        if let Some(ident) = self.inline_idents.get(&element) {
            return ident.clone();
        }

        let ident = if self.taken.contains(&*name.local) {
            self.claim(&format!("{parent}.{}", name.local))
        } else {
            self.claim(&name.local)
        };
        self.add_element(&ident, name, content, documentation);
        self.inline_idents.insert(element, ident.clone());
        ident
    }
}

/// A text that two patterns share only if they are the same.
fn fingerprint(content: &Pattern) -> String {
    let mut text = rnc::snippet(Part::Pattern(content), &[]).text;

    // The snippet has prefixes, but does not declare them.
    content.walk(&mut |pattern| match &pattern.kind {
        PatternKind::Element(class, _) | PatternKind::Attribute(class, _) => {
            let mut todo = vec![&**class];
            while let Some(class) = todo.pop() {
                match &class.kind {
                    NameClassKind::Name(Name { ns, .. }) | NameClassKind::NsName { ns, .. } => {
                        text.extend([" ", ns]);
                    }
                    _ => {}
                }
                todo.extend(class.children());
            }
        }
        PatternKind::Value(value) => text.extend([" ", value.ns.as_deref().unwrap_or_default()]),
        _ => {}
    });
    text
}

/// The names that a name class lists, and its wildcards.
fn alternatives(class: &NameClass) -> (Vec<&Name>, Vec<&NameClass>) {
    let mut names = Vec::new();
    let mut wildcards = Vec::new();
    let mut todo = vec![class];

    while let Some(class) = todo.pop() {
        match &class.kind {
            NameClassKind::Name(name) => names.push(name),
            NameClassKind::Choice(members) => todo.extend(members.iter().rev()),
            _ => wildcards.push(class),
        }
    }
    (names, wildcards)
}

/// The names in a pattern that is a reference or a choice of references; `None` for any other.
fn names_in(pattern: &Pattern) -> Option<Vec<String>> {
    match &pattern.kind {
        PatternKind::Ref(name) => Some(vec![name.to_string()]),
        PatternKind::Choice(members) if !members.is_empty() => {
            let names: Option<Vec<_>> = members.iter().map(names_in).collect();
            Some(names?.concat())
        }
        _ => None,
    }
}

/// The definitions of one name as one pattern (RELAX NG 4.17).
fn combined(defines: &[&Define]) -> Pattern {
    let patterns = defines.iter().map(|define| define.pattern.clone());
    let span = defines.first().map(|define| define.span.clone());
    let interleaves = |define: &&Define| define.combine == Some(Combine::Interleave);

    if defines.iter().any(interleaves) {
        Pattern::interleave(patterns.collect(), span.unwrap_or_default())
    } else {
        Pattern::choice(patterns.collect(), span.unwrap_or_default())
    }
}
