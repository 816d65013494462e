//! Which patterns anything finite can match, and so what valid documents really can hold.

use odd_runtime::tables::{Element, ElementId, Pattern, PatternId, Tables};

use super::{Allowed, ContentModels, Lists};

impl ContentModels<'_> {
    pub(crate) fn is_satisfiable(&self, pattern: PatternId) -> bool {
        self.satisfiable.get_or_init(|| satisfiable(self.tables))[pattern as usize]
    }

    /// As [`Self::allowed_in`], without what can only occur beside something unsatisfiable.
    pub(crate) fn possible_in(&self, pattern: PatternId, lists: Lists) -> Allowed {
        self.classify(self.leaves_where(&[pattern], lists, |id| self.is_satisfiable(id)))
    }

    /// A child that `element` cannot do without, and that is unsatisfiable itself.
    pub(crate) fn unsatisfiable_child(&self, element: ElementId) -> Option<ElementId> {
        let is_unsatisfiable = |id| !self.is_satisfiable(id);
        let leaves = self.leaves_where(&[self.pattern(element)], Lists::Whole, is_unsatisfiable);
        self.classify(leaves).children.first().copied()
    }
}

/// A pattern is satisfiable once enough of its parts are: one for a choice, all for the rest.
/// Elements may be recursive, so this spreads upwards from the leaves until nothing changes.
fn satisfiable(tables: &Tables) -> Vec<bool> {
    let count = tables.patterns.len();
    let mut users = vec![Vec::new(); count];
    // How many more parts each pattern needs.
    let mut missing = Vec::with_capacity(count);

    for (id, pattern) in tables.patterns.iter().enumerate() {
        let parts = parts(tables, pattern);
        for &part in parts {
            users[part as usize].push(id);
        }
        missing.push(match pattern {
            Pattern::Choice(_) | Pattern::NotAllowed => 1,
            _ => parts.len(),
        });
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

    missing.into_iter().map(|missing| missing == 0).collect()
}

/// The patterns that must match, or may match, for `pattern` to match.
fn parts<'a>(tables: &'a Tables, pattern: &'a Pattern) -> &'a [PatternId] {
    match pattern {
        Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => tables.run(*run),
        Pattern::OneOrMore(part) | Pattern::List(part) | Pattern::Attribute(_, part) => {
            std::slice::from_ref(part)
        }
        Pattern::Element(element) => {
            let Element(_, content) = &tables.elements[*element as usize];
            std::slice::from_ref(content)
        }
        Pattern::NotAllowed
        | Pattern::Empty
        | Pattern::Text
        | Pattern::Data(..)
        | Pattern::Value(..) => &[],
    }
}
