//! Imported grammars: which of their defines are used, and what they need of the specs.

use odd_runtime::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, Place};
use crate::forms::grammar::{Annotations, Component, Define, Div, Pattern, PatternKind, Str};
use crate::forms::specs::{RefKind, Specs};

/// The components of the imported grammars, and which of them the schema uses so far.
pub(super) struct Imports<'a> {
    specs: &'a Specs,
    /// By name. Defines that combine share one.
    defines: FxHashMap<&'a str, Vec<&'a Define>>,
    starts: Vec<&'a Define>,
    used: FxHashSet<&'a str>,
    /// The used defines whose references are yet to be followed.
    todo: Vec<&'a Define>,
}

impl<'a> Imports<'a> {
    pub(super) fn new(specs: &'a Specs) -> Self {
        let mut imports = Self {
            specs,
            defines: FxHashMap::default(),
            starts: Vec::new(),
            used: FxHashSet::default(),
            todo: Vec::new(),
        };

        let grammars = specs.imports.iter().map(|import| &import.grammar);
        for component in grammars.flat_map(|grammar| grammar.all_components()) {
            match component {
                Component::Start(start) => imports.starts.push(start),
                Component::Define(define) => {
                    let same_name = imports.defines.entry(&define.name).or_default();
                    same_name.push(define);
                }
                Component::Div(_) | Component::Annotation(_) => {}
            }
        }
        imports
    }

    pub(super) fn has_start(&self) -> bool {
        !self.starts.is_empty()
    }

    /// Whether an import defines this name, rather than only adding to it.
    pub(super) fn defines_alone(&self, name: &str) -> bool {
        self.defines
            .get(name)
            .is_some_and(|defines| defines.iter().any(|define| define.combine.is_none()))
    }

    /// Keeps the defines of this name, if there are any.
    pub(super) fn want(&mut self, name: &str) {
        if let Some((name, defines)) = self.defines.get_key_value(name)
            && self.used.insert(name)
        {
            self.todo.extend(defines);
        }
    }

    /// A `div` for each grammar, with the defines that are used.
    pub(super) fn used(&self) -> impl Iterator<Item = Component> {
        self.specs.imports.iter().filter_map(|import| {
            self.used_div(&import.grammar.components, &import.grammar.annotations)
        })
    }

    /// A `div` of `components` without the unused defines; `None` if nothing is left.
    fn used_div(&self, components: &[Component], annotations: &Annotations) -> Option<Component> {
        let kept = |component: &Component| match component {
            Component::Define(define) if !self.used.contains(&*define.name) => None,
            Component::Div(div) => self.used_div(&div.components, &div.annotations),
            other => Some(other.clone()),
        };

        let components: Vec<_> = components.iter().filter_map(kept).collect();
        if components.is_empty() {
            return None;
        }
        Some(Component::Div(Div {
            components,
            annotations: annotations.clone(),
            included: None,
        }))
    }
}

impl Lowering<'_> {
    /// Queues the starts that the imports declare, which are always used.
    pub(super) fn follow_imported_starts(&mut self) {
        self.imports.todo.extend(&self.imports.starts);
    }

    /// Follows the references of one imported define. False if none is waiting.
    pub(super) fn follow_next_import(&mut self) -> bool {
        let Some(define) = self.imports.todo.pop() else {
            return false;
        };
        self.follow(&define.pattern, 0);
        true
    }

    /// Provides what a pattern of RELAX NG refers to. `nesting` counts the grammars around it.
    pub(super) fn follow(&mut self, pattern: &Pattern, nesting: usize) {
        match (&pattern.kind, nesting) {
            (PatternKind::Ref(name), 0) | (PatternKind::ParentRef(name), 1) => {
                self.provide(name, &pattern.span)
            }
            (PatternKind::Grammar(grammar), _) => {
                for component in grammar.all_components() {
                    if let Component::Start(define) | Component::Define(define) = component {
                        self.follow(&define.pattern, nesting + 1);
                    }
                }
            }
            _ => {
                for child in pattern.children() {
                    self.follow(child, nesting);
                }
            }
        }
    }

    /// Sees to it that the grammar has a define called `name`, if the specs give that a meaning.
    fn provide(&mut self, name: &Str, span: &Span) {
        self.imports.want(name);
        if self.taken.contains(name) || self.imports.defines_alone(name) {
            return;
        }

        let pattern = match self.index.resolve_name(name, RefKind::Define) {
            Some(target) => self.target(target, span),
            None if self.specs.leaves_out(name) && name.contains(".attribute") => {
                Pattern::new(PatternKind::Empty, span.clone())
            }
            None if self.specs.leaves_out(name) => {
                Pattern::new(PatternKind::NotAllowed, span.clone())
            }
            None => return,
        };

        // A name that lacks the schema's prefix, or is that of something left out, needs a define
        // of its own.
        let is_defined = matches!(&pattern.kind, PatternKind::Ref(target) if target == name);
        if !is_defined && self.taken.insert(name.clone()) {
            let define = Define::new(name.clone(), pattern, span.clone());
            self.defines.push((Place::LAST, define));
        }
    }
}
