//! Reads `moduleRef/@url`: a RELAX NG grammar that joins the schema.

use odd_runtime::dom::Node;
use odd_runtime::resolve::join;
use rustc_hash::FxHashSet;

use super::{Reader, owned, pointer, tei_name};
use crate::forms::grammar::{Component, Grammar, Pattern, PatternKind, Str, ns};
use crate::forms::specs::Import;
use crate::readers::relaxng;

impl Reader<'_> {
    /// Reads a `moduleRef` that brings in RELAX NG. Without `@url` the grammar is all in its
    /// `content`, as in a compiled ODD.
    pub(crate) fn import(&mut self, node: Node<'_>) -> Option<Import> {
        let mut import = Import {
            grammar: Grammar::default(),
            starts: Vec::new(),
            url: owned(node, "url"),
            span: node.span(),
        };
        if let Some(url) = &import.url {
            import.grammar = self.imported_grammar(node, url)?;
            take_starts(&mut import.grammar.components, &mut import.starts);
        }

        let (contents, others): (Vec<_>, Vec<_>) = node
            .elements()
            .partition(|child| tei_name(*child) == "content");
        for child in others {
            self.stray(child, &["content"]);
        }

        for child in contents.into_iter().flat_map(Node::elements) {
            if child.namespace() == ns::RNG {
                let component = relaxng::embedded_component(self.cx, child, self.ns);
                import.grammar.components.extend(self.cx.ok(component));
            } else {
                self.stray(child, &[]);
            }
        }
        Some(import)
    }

    /// The grammar at `url`, with the `@prefix` of the `moduleRef` before the names that it
    /// defines.
    fn imported_grammar(&mut self, node: Node<'_>, url: &str) -> Option<Grammar> {
        let url = pointer::expand(self.cx, node, url);
        let location = join(&node.base(), &url);
        let grammar = relaxng::read_module(self.cx, &location, &node.span(), self.ns);
        let mut grammar = self.cx.ok(grammar)?;

        if let Some(prefix) = self.prefix(node) {
            let renaming = Renaming {
                prefix: &prefix,
                own: grammar
                    .defines()
                    .map(|define| define.name.clone())
                    .collect(),
            };
            renaming.components(&mut grammar.components, 0);
        }
        Some(grammar)
    }
}

/// Moves the start patterns out of `components`, and into `starts`.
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

/// Puts a prefix before the names that a grammar defines. What it only refers to is the schema's,
/// and stays.
struct Renaming<'a> {
    prefix: &'a str,
    /// The names that the grammar defines.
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
            _ => {
                for child in pattern.children_mut() {
                    self.pattern(child, nesting);
                }
            }
        }
    }
}
