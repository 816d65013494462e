//! Children and parents, for a caller that has no use for more than a certain number.
//!
//! Where most elements may hold most others, the whole answer is quadratic in the size of the
//! grammar. These searches keep nothing, and stop early.

use odd_runtime::tables::{ElementId, Pattern, PatternId, Tables};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Allowed, ContentModels, Lists};

pub(crate) struct Containment<'t> {
    content: ContentModels<'t>,
    /// By pattern: those that have it as an operand.
    users: Vec<Vec<PatternId>>,
    /// By pattern: the definitions whose whole content it is.
    owners: FxHashMap<PatternId, Vec<ElementId>>,
    /// By definition: the patterns that stand for it.
    references: Vec<Vec<PatternId>>,
    /// By definition: whether the searches for children find it.
    is_counted: Vec<bool>,
    /// By pattern: whether it is or has a leaf that is not a counted element.
    has_others: Vec<bool>,
}

impl<'t> Containment<'t> {
    /// The elements for which `is_counted` fails are left to [`Self::others`].
    pub(crate) fn new(tables: &'t Tables, is_counted: impl Fn(ElementId) -> bool) -> Self {
        let content = ContentModels::new(tables);
        let is_counted: Vec<_> = content.elements().map(is_counted).collect();

        let mut owners: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for element in content.elements() {
            let pattern = content.pattern(element);
            owners.entry(pattern).or_default().push(element);
        }

        let mut users = vec![Vec::new(); tables.patterns.len()];
        let mut references = vec![Vec::new(); tables.elements.len()];
        let mut other_leaves = Vec::new();
        for (id, &pattern) in (0..).zip(tables.patterns.iter()) {
            let operands = operands(tables, id);
            for &operand in operands {
                users[operand as usize].push(id);
            }

            match pattern {
                Pattern::Element(element) => {
                    references[element as usize].push(id);
                    if !is_counted[element as usize] {
                        other_leaves.push(id);
                    }
                }
                _ if operands.is_empty() => other_leaves.push(id),
                _ => {}
            }
        }

        let mut has_others = vec![false; tables.patterns.len()];
        for id in reachable(other_leaves, |id| &users[id as usize]) {
            has_others[id as usize] = true;
        }

        Self {
            content,
            users,
            owners,
            references,
            is_counted,
            has_others,
        }
    }

    /// The counted children of an element, in no order; `None` if there are more than `limit`.
    pub(crate) fn children(&self, element: ElementId, limit: usize) -> Option<Vec<ElementId>> {
        let tables = self.content.tables;
        let as_child = |id| match tables.pattern(id) {
            Pattern::Element(child) if self.is_counted[child as usize] => Some(child),
            _ => None,
        };

        let parts = reachable(vec![self.content.pattern(element)], |id| {
            operands(tables, id)
        });
        at_most(limit, parts.filter_map(as_child))
    }

    /// The parents of an element, in no order; `None` if there are more than `limit`.
    pub(crate) fn parents(&self, element: ElementId, limit: usize) -> Option<Vec<ElementId>> {
        let references = self.references[element as usize].clone();
        let holders = reachable(references, |id| &self.users[id as usize]);
        let parents = holders.filter_map(|id| self.owners.get(&id)).flatten();
        at_most(limit, parents.copied())
    }

    /// All that an element allows, apart from its counted children.
    pub(crate) fn others(&self, element: ElementId) -> Allowed {
        let roots = [self.content.pattern(element)];
        let is_wanted = |id| self.has_others[id as usize];
        let leaves = self.content.leaves_where(&roots, Lists::Whole, is_wanted);
        self.content.classify(leaves)
    }
}

/// The patterns that a pattern combines or repeats.
pub(super) fn operands(tables: &Tables, id: PatternId) -> &[PatternId] {
    match &tables.patterns[id as usize] {
        Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => tables.run(*run),
        Pattern::OneOrMore(operand) => std::slice::from_ref(operand),
        _ => &[],
    }
}

/// The patterns in `todo` and all to which `next` leads from them, each once.
fn reachable<'a>(
    mut todo: Vec<PatternId>,
    next: impl Fn(PatternId) -> &'a [PatternId],
) -> impl Iterator<Item = PatternId> {
    let mut seen = FxHashSet::default();
    std::iter::from_fn(move || {
        while let Some(id) = todo.pop() {
            if seen.insert(id) {
                todo.extend(next(id));
                return Some(id);
            }
        }
        None
    })
}

fn at_most(limit: usize, elements: impl Iterator<Item = ElementId>) -> Option<Vec<ElementId>> {
    let found: Vec<_> = elements.take(limit + 1).collect();
    (found.len() <= limit).then_some(found)
}
