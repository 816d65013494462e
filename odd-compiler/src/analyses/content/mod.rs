//! Answers "What may this element hold, and which attributes?" from the tables.
//!
//! [`ContentModels`] answers for each element definition, and [`NamedElements`] joins the
//! definitions that share a name. The answers leave order aside; what may come next at some place
//! in a document is a question for the validator. Each table of answers is made when it is first
//! needed, so nobody pays for a question that they do not ask.

mod by_name;
mod containment;
mod names;
mod occurrence;
mod outline;
mod required;
mod satisfiable;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;

use odd_runtime::tables::{Element, ElementId, NameClassId, Pattern, PatternId, Tables};
use rustc_hash::FxHashSet;

pub(crate) use by_name::{AllowedNames, AttributesByName, NamedElements};
pub(crate) use containment::Containment;
pub(crate) use names::Name;
use occurrence::Required;
pub(crate) use outline::{Child, Closed, Occurs, Outline};
pub(crate) use required::RequiredChildren;

/// What is known of the content of each element definition of one grammar.
pub(crate) struct ContentModels<'t> {
    pub(crate) tables: &'t Tables,
    /// By pattern.
    satisfiable: OnceCell<Vec<bool>>,
    required: OnceCell<Required<'t>>,
}

/// All that some content allows, short of what is inside its children and attributes. Each list is
/// in the order of the grammar, and has no duplicates.
#[derive(Debug, Default)]
pub(crate) struct Allowed {
    pub(crate) children: Vec<ElementId>,
    /// The `attribute` patterns.
    pub(crate) attributes: Vec<PatternId>,
    /// The `data`, `value` and `list` patterns, for content that is one value.
    pub(crate) values: Vec<PatternId>,
    pub(crate) has_text: bool,
}

/// What a walk does with a `list` pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lists {
    /// The list is one leaf.
    Whole,
    /// The patterns for its items are the leaves.
    Items,
}

impl<'t> ContentModels<'t> {
    pub(crate) fn new(tables: &'t Tables) -> Self {
        Self {
            tables,
            satisfiable: OnceCell::new(),
            required: OnceCell::new(),
        }
    }

    /// Every element definition.
    pub(crate) fn elements(&self) -> impl Iterator<Item = ElementId> + use<> {
        0..self.tables.elements.len() as ElementId
    }

    pub(crate) fn name_class(&self, element: ElementId) -> NameClassId {
        let Element(class, _) = self.tables.elements[element as usize];
        class
    }

    /// The pattern for the attributes and the content of an element.
    pub(crate) fn pattern(&self, element: ElementId) -> PatternId {
        let Element(_, content) = self.tables.elements[element as usize];
        content
    }

    /// What any of the patterns names, whether or not that can ever be valid.
    pub(crate) fn allowed_in(&self, patterns: &[PatternId]) -> Allowed {
        self.classify(self.leaves(patterns, Lists::Whole))
    }

    /// The patterns under `roots` that do not merely combine or repeat others: each once, in the
    /// order of the grammar. Elements and attributes are not entered.
    pub(crate) fn leaves(&self, roots: &[PatternId], lists: Lists) -> Vec<PatternId> {
        self.leaves_where(roots, lists, |_| true)
    }

    /// As [`Self::leaves`], passing over each pattern that is not wanted, and all that is in it.
    fn leaves_where(
        &self,
        roots: &[PatternId],
        lists: Lists,
        is_wanted: impl Fn(PatternId) -> bool,
    ) -> Vec<PatternId> {
        let mut leaves = Vec::new();
        let mut seen = FxHashSet::default();
        let mut todo: Vec<_> = roots.iter().rev().copied().collect();

        while let Some(id) = todo.pop() {
            if !is_wanted(id) || !seen.insert(id) {
                continue;
            }
            match self.tables.pattern(id) {
                Pattern::Choice(run) | Pattern::Group(run) | Pattern::Interleave(run) => {
                    todo.extend(self.tables.run(run).iter().rev());
                }
                Pattern::OneOrMore(inner) => todo.push(inner),
                Pattern::List(inner) if lists == Lists::Items => todo.push(inner),
                _ => leaves.push(id),
            }
        }

        leaves
    }

    fn classify(&self, leaves: Vec<PatternId>) -> Allowed {
        let mut allowed = Allowed::default();
        for leaf in leaves {
            match self.tables.pattern(leaf) {
                Pattern::Element(element) => allowed.children.push(element),
                Pattern::Attribute(..) => allowed.attributes.push(leaf),
                Pattern::Data(..) | Pattern::Value(..) | Pattern::List(_) => {
                    allowed.values.push(leaf);
                }
                Pattern::Text => allowed.has_text = true,
                _ => {}
            }
        }
        allowed
    }
}
