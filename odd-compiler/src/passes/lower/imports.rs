//! Imported grammars: which of their defines are used, and what they need of the specs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::forms::grammar::{Component, Define, Div, Pattern, PatternKind, Str};
use crate::forms::specs::{RefKind, Specs};

pub(super) struct Imports<'a> {
    specs: &'a Specs,
    defines: FxHashMap<&'a str, Vec<&'a Define>>,
    starts: Vec<&'a Define>,
    used: FxHashSet<&'a str>,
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
        for component in specs
            .imports
            .iter()
            .flat_map(|import| import.grammar.all_components())
        {
            match component {
                Component::Start(start) => imports.starts.push(start),
                Component::Define(define) => imports
                    .defines
                    .entry(&define.name)
                    .or_default()
                    .push(define),
                _ => {}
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
            let components = self.used_of(&import.grammar.components);
            (!components.is_empty()).then(|| {
                Component::Div(Div {
                    components,
                    annotations: import.grammar.annotations.clone(),
                })
            })
        })
    }

    fn used_of(&self, components: &[Component]) -> Vec<Component> {
        let kept = |component: &Component| match component {
            Component::Define(define) if !self.used.contains(&*define.name) => None,
            Component::Div(div) => {
                let components = self.used_of(&div.components);
                (!components.is_empty()).then(|| {
                    Component::Div(Div {
                        components,
                        annotations: div.annotations.clone(),
                    })
                })
            }
            other => Some(other.clone()),
        };
        components.iter().filter_map(kept).collect()
    }
}

impl Lowering<'_> {
    pub(super) fn follow_imported_starts(&mut self) {
        self.imports.todo.extend(&self.imports.starts);
    }

    /// False if no imported define is waiting.
    pub(super) fn follow_next_import(&mut self) -> bool {
        self.imports
            .todo
            .pop()
            .map(|define| self.follow(&define.pattern, 0))
            .is_some()
    }

    /// Provides what a pattern of RELAX NG refers to. `nesting` counts the grammars around it.
    pub(super) fn follow(&mut self, pattern: &Pattern, nesting: usize) {
        match (&pattern.kind, nesting) {
            (PatternKind::Ref(name), 0) | (PatternKind::ParentRef(name), 1) => {
                self.provide(name, pattern)
            }
            (PatternKind::Grammar(grammar), _) => {
                for component in grammar.all_components() {
                    if let Component::Start(define) | Component::Define(define) = component {
                        self.follow(&define.pattern, nesting + 1);
                    }
                }
            }
            _ => pattern
                .children()
                .iter()
                .for_each(|child| self.follow(child, nesting)),
        }
    }

    fn provide(&mut self, name: &Str, Pattern { span, .. }: &Pattern) {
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
        // The name may lack the schema's prefix, or be that of something left out.
        if !matches!(&pattern.kind, PatternKind::Ref(target) if target == name)
            && self.taken.insert(name.clone())
        {
            self.defines.push((
                (usize::MAX, 0),
                Define::new(name.clone(), pattern, span.clone()),
            ));
        }
    }
}
