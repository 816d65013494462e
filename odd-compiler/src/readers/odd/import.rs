//! `moduleRef/@url`: a RELAX NG grammar that joins the schema.

use odd_runtime::dom::Node;
use odd_runtime::resolve::join;
use rustc_hash::FxHashSet;

use super::{Reader, owned, pointer, tei_name};
use crate::forms::grammar::{Component, Grammar, Pattern, PatternKind, Str, ns};
use crate::forms::specs::Import;
use crate::readers::relaxng;

impl Reader<'_> {
    /// Without `@url` the grammar is all in the `content`, as in a compiled ODD.
    pub(crate) fn import(&mut self, node: Node<'_>) -> Option<Import> {
        let (url, span) = (owned(node, "url"), node.span());
        let mut import = Import {
            grammar: Grammar::default(),
            starts: Vec::new(),
            url,
            span,
        };
        if let Some(url) = &import.url {
            let url = pointer::expand(self.cx, node, url);
            let grammar =
                relaxng::read_module(self.cx, &join(&node.base(), &url), &import.span, self.ns);
            import.grammar = self.cx.ok(grammar)?;
            if let Some(prefix) = self.prefix(node) {
                let own = import
                    .grammar
                    .defines()
                    .map(|define| define.name.clone())
                    .collect();
                Renaming {
                    prefix: &prefix,
                    own,
                }
                .components(&mut import.grammar.components, 0);
            }
            take_starts(&mut import.grammar.components, &mut import.starts);
        }
        for child in node
            .elements()
            .filter(|child| tei_name(*child) != "content")
        {
            self.stray(child, &["content"]);
        }

        let contents = node
            .elements()
            .filter(|child| tei_name(*child) == "content");
        for child in contents.flat_map(Node::elements) {
            if child.namespace() == ns::RNG {
                let component = relaxng::embedded_component(self.cx, child, self.ns);
                import.grammar.components.extend(self.cx.ok(component));
            } else {
                self.stray(child, &[]);
            }
        }
        Some(import)
    }
}

fn take_starts(components: &mut Vec<Component>, starts: &mut Vec<Pattern>) {
    components.retain_mut(|component| {
        match component {
            Component::Start(start) => starts.push(start.pattern.clone()),
            Component::Div(div) => take_starts(&mut div.components, starts),
            _ => {}
        }
        !matches!(component, Component::Start(_))
    });
}

/// Puts a prefix before the names that a grammar defines. What it only refers to is the schema's, and stays.
struct Renaming<'a> {
    prefix: &'a str,
    own: FxHashSet<Str>,
}

impl Renaming<'_> {
    fn name(&self, name: &mut Str) {
        if self.own.contains(name) {
            *name = format!("{}{name}", self.prefix).into();
        }
    }

    /// `nesting` counts the grammars between the components and the one that is renamed.
    fn components(&self, components: &mut [Component], nesting: usize) {
        for component in components {
            match component {
                Component::Start(define) | Component::Define(define) => {
                    if nesting == 0 {
                        self.name(&mut define.name);
                    }
                    self.pattern(&mut define.pattern, nesting);
                }
                Component::Div(div) => self.components(&mut div.components, nesting),
                Component::Annotation(_) => {}
            }
        }
    }

    fn pattern(&self, pattern: &mut Pattern, nesting: usize) {
        match (&mut pattern.kind, nesting) {
            (PatternKind::Ref(name), 0) | (PatternKind::ParentRef(name), 1) => self.name(name),
            (PatternKind::Grammar(grammar), _) => {
                self.components(&mut grammar.components, nesting + 1)
            }
            _ => pattern
                .children_mut()
                .iter_mut()
                .for_each(|child| self.pattern(child, nesting)),
        }
    }
}
