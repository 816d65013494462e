//! Messages about elements and text that are misplaced or missing.
//!
//! When a start tag is refused, its element is already on the path, but the state is still that of
//! its parent. So each function is told the [`Level`] of the element that the state belongs to.

use super::names::NameList;
use super::values::value_items;
use super::wording::joined;
use super::{Level, error};
use crate::Diagnostic;
use crate::validate::automaton::NO_ELEMENT;
use crate::validate::derive::Operation;
use crate::validate::expected::values_of;
use crate::validate::names::{Name, Symbol};
use crate::validate::patterns::{Id, Patterns};
use crate::validate::recover::Misplacement;
use crate::validate::{ExpectedElement, Validator};

/// With more missing things than this, it is not worked out whether all of them are required.
const MAX_JOINTLY_REQUIRED: usize = 7;

/// With more possible parents than this, naming them is no help.
const MAX_SUGGESTED_PARENTS: usize = 3;

impl<'s> Validator<'s> {
    pub(in crate::validate) fn unexpected_element(
        &mut self,
        misplacement: Misplacement,
        name: Name,
    ) -> Diagnostic {
        let element = self.quoted_element(Level::Innermost);
        let parent = self.quoted_element(Level::Parent);
        if misplacement == Misplacement::TooEarly {
            let missing = self.missing_phrase(Level::Parent);
            let message = format!(
                "element {element} is not allowed yet in {parent}: expected {missing} before it"
            );
            return error("missing-element", message);
        }

        let is_too_late = misplacement == Misplacement::TooLate;
        let place = match self.open_element(Level::Parent) {
            None => "as the root".to_owned(),
            Some(_) if is_too_late => format!("at this point in {parent}"),
            Some(_) => format!("in {parent}"),
        };
        let expected = self.expected_phrase(Some(name), Level::Parent);
        let message = format!("element {element} is not allowed {place}: expected {expected}");

        let help = if is_too_late {
            Some(format!(
                "{parent} can hold {element}, but not after what comes before it here"
            ))
        } else {
            self.help_for_element(name)
        };
        error("unexpected-element", message).with_optional_help(help)
    }

    pub(in crate::validate) fn unsatisfiable_element(&self) -> Diagnostic {
        let element = self.quoted_element(Level::Innermost);
        let message =
            format!("element {element} can never be valid: the schema allows it no content");
        error("unexpected-element", message)
    }

    pub(in crate::validate) fn incomplete_element(&mut self) -> Diagnostic {
        let element = self.quoted_element(Level::Innermost);
        let missing = self.missing_phrase(Level::Innermost);
        let message = format!("element {element} is incomplete: expected {missing}");
        error("missing-element", message)
    }

    pub(in crate::validate) fn unexpected_text(&mut self) -> Diagnostic {
        let element = self.quoted_element(Level::Innermost);
        let expected = self.expected_phrase(None, Level::Innermost);
        let message = format!("text is not allowed here in {element}: expected {expected}");
        error("unexpected-text", message)
    }

    /// The names of elements, as seen from inside an open element.
    fn element_names(&self, elements: Vec<ExpectedElement<'s>>, level: Level) -> NameList<'s> {
        let container = self.open_element(level);
        let namespace = container.map(|name| &*self.names[name].namespace);
        NameList::new(elements.into_iter().map(|element| element.name), namespace)
    }

    fn names_among(&self, leaves: &[Id], level: Level) -> NameList<'s> {
        self.element_names(self.automaton.elements_among(leaves), level)
    }

    /// All that may come next. Of many elements, those nearest to `wrong` are named.
    fn expected_phrase(&mut self, wrong: Option<Name>, level: Level) -> String {
        let expected = self.automaton.expected(self.state);
        let wrong = wrong.map(|name| self.names[name].local());

        let mut items = Vec::new();
        if expected.allows_text {
            items.push("text".to_owned());
        }
        items.extend(value_items(&expected.values, None));
        if expected.may_end && self.open_element(level).is_some() {
            items.push(format!("the end of {}", self.quoted_element(level)));
        }

        let names = self.element_names(expected.elements, level);
        items.extend(names.items(wrong, "element"));
        joined(&items, "or")
    }

    /// What an open element cannot do without.
    pub(super) fn missing_phrase(&mut self, level: Level) -> String {
        let needed = self.automaton.gather(self.state, Patterns::needed);
        let data = self.automaton.patterns.data_among(&needed);

        let mut items = self.names_among(&needed, level).items(None, "element");
        items.extend(value_items(&values_of(self.automaton.schema, &data), None));

        let conjunction = if self.are_all_required(&needed) {
            "and"
        } else {
            "or"
        };
        joined(&items, conjunction)
    }

    /// Whether each of `needed` is still missing when all the others are made optional.
    fn are_all_required(&mut self, needed: &[Id]) -> bool {
        let [thread] = *self.automaton[self.state].threads else {
            return false;
        };
        if needed.len() > MAX_JOINTLY_REQUIRED {
            return false;
        }

        let patterns = &mut self.automaton.patterns;
        needed.iter().all(|&leaf| {
            let mut rest = thread.pattern;
            for &other in needed.iter().filter(|&&other| other != leaf) {
                rest = patterns.apply(rest, Operation::MakeOptional(other));
            }
            patterns.needed(rest).contains(&leaf)
        })
    }

    /// How to mend an element that its parent never allows.
    fn help_for_element(&mut self, name: Name) -> Option<String> {
        let symbol = self.names[name].symbol;
        let first = self.automaton.gather(self.state, Patterns::first);
        let is_known = !self.automaton.named(symbol).is_empty();
        let is_root = self.automaton[self.state].element == NO_ELEMENT;

        // An element may be missing around it.
        if is_known && !is_root {
            let mut parents = first.clone();
            parents.retain(|&leaf| self.may_hold(leaf, symbol));
            let parents = self.names_among(&parents, Level::Parent);
            let parents = parents.items(None, "element");
            if (1..=MAX_SUGGESTED_PARENTS).contains(&parents.len()) {
                return Some(format!("it may stand inside {}", joined(&parents, "or")));
            }
        }

        // It may be a slip for a name that is expected or, if it is unknown, for any name.
        let mut all = Vec::new();
        if !is_known {
            let elements: Vec<_> = self.automaton.elements().collect();
            all = self.automaton.leaves_of(&elements);
        }
        for leaves in [&first, &all] {
            let names = self.names_among(leaves, Level::Parent);
            if let Some(suggestion) = names.suggestion(&self.names[name]) {
                return Some(suggestion);
            }
        }
        (!is_known).then(|| "the schema has no element of this name".into())
    }

    /// Whether `leaf` is an element that may have a child of this name.
    fn may_hold(&mut self, leaf: Id, child: Symbol) -> bool {
        let Some(element) = self.automaton.patterns.as_element(leaf) else {
            return false;
        };
        let content = self.automaton.whole_content(element);
        let children = self.automaton.patterns.leaves(content);
        !self.automaton.matching(&children, child).is_empty()
    }
}
