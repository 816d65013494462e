//! What valid documents can hold, as far as the tables tell.

use odd_runtime::tables::{Element, ElementId, NameClass, NameClassId, Pattern, PatternId, Tables};
use rustc_hash::FxHashSet;

pub(super) struct Shape<'a> {
    pub(super) tables: &'a Tables,
    /// For each pattern, whether anything finite matches it.
    satisfiable: Vec<bool>,
}

impl<'a> Shape<'a> {
    /// A pattern is satisfiable once enough of its parts are: one for a choice, all for the rest.
    pub(super) fn new(tables: &'a Tables) -> Self {
        let count = tables.patterns.len();
        let mut users = vec![Vec::new(); count];
        let mut missing = Vec::with_capacity(count);
        for (id, pattern) in tables.patterns.iter().enumerate() {
            let parts = parts(tables, pattern);
            parts.iter().for_each(|&part| users[part as usize].push(id));
            missing.push(
                if matches!(pattern, Pattern::Choice(_) | Pattern::NotAllowed) {
                    1
                } else {
                    parts.len()
                },
            );
        }
        let mut todo: Vec<usize> = (0..count).filter(|&id| missing[id] == 0).collect();
        while let Some(id) = todo.pop() {
            for &user in &users[id] {
                if missing[user] == 1 {
                    todo.push(user);
                }
                missing[user] = missing[user].saturating_sub(1);
            }
        }
        Self {
            tables,
            satisfiable: missing.into_iter().map(|missing| missing == 0).collect(),
        }
    }

    pub(super) fn is_satisfiable(&self, pattern: PatternId) -> bool {
        self.satisfiable[pattern as usize]
    }

    pub(super) fn elements(&self) -> impl Iterator<Item = (ElementId, Element)> + use<'a> {
        (0..).zip(self.tables.elements.iter().copied())
    }

    /// The elements, attributes, values and datatypes that can match directly in `root`.
    pub(super) fn leaves(&self, root: PatternId) -> Vec<PatternId> {
        self.leaves_where(root, true)
    }

    /// An element without which `root` cannot be satisfied, and which cannot be satisfied itself.
    pub(super) fn obstacle(&self, root: PatternId) -> Option<ElementId> {
        self.leaves_where(root, false).into_iter().find_map(|leaf| {
            match self.tables.pattern(leaf) {
                Pattern::Element(element) => Some(element),
                _ => None,
            }
        })
    }

    /// The leaves under `root`, in order, following only patterns that are satisfiable, or only those that are not.
    fn leaves_where(&self, root: PatternId, satisfiable: bool) -> Vec<PatternId> {
        let (mut found, mut seen, mut todo) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(id) = todo.pop() {
            if self.is_satisfiable(id) == satisfiable && seen.insert(id) {
                match &self.tables.patterns[id as usize] {
                    Pattern::NotAllowed | Pattern::Empty => {}
                    Pattern::Element(_) | Pattern::Attribute(..) | Pattern::Text => found.push(id),
                    Pattern::Data(..) | Pattern::Value(..) => found.push(id),
                    compound => todo.extend(parts(self.tables, compound).iter().rev()),
                }
            }
        }
        found
    }

    /// The names that a class lists, as namespace and local name. Wildcards list none.
    pub(super) fn names(
        &self,
        class: NameClassId,
    ) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        let tables = self.tables;
        tables
            .alternatives(class)
            .into_iter()
            .filter_map(move |alternative| match alternative {
                NameClass::Name(namespace, local) => {
                    Some((tables.string(namespace), tables.string(local)))
                }
                _ => None,
            })
    }

    /// What a message calls an element or attribute of this class.
    pub(super) fn name(&self, class: NameClassId) -> &'a str {
        self.names(class).next().map_or("*", |(_, local)| local)
    }
}

/// The patterns that must match, or may match, for `pattern` to match.
fn parts<'a>(tables: &'a Tables, pattern: &'a Pattern) -> &'a [PatternId] {
    match pattern {
        Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => tables.run(*run),
        Pattern::OneOrMore(part) | Pattern::List(part) | Pattern::Attribute(_, part) => {
            std::slice::from_ref(part)
        }
        Pattern::Element(element) => std::slice::from_ref(&tables.elements[*element as usize].1),
        Pattern::NotAllowed
        | Pattern::Empty
        | Pattern::Text
        | Pattern::Data(..)
        | Pattern::Value(..) => &[],
    }
}
