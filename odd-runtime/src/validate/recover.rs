//! Where to go on after a mistake.
//!
//! The validator cannot know whether a stray element was added, moved or misnamed, or whether one
//! before it was lost. It goes on under all these readings at once, so the mistake has no echo.

use super::automaton::{Automaton, NO_ELEMENT, StateId};
use super::derive::Operation;
use super::names::Symbol;
use super::patterns::{Id, NOT_ALLOWED, Patterns, TEXT};
use crate::tables::ElementId;

/// Why an element does not fit where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Misfit {
    /// Something required must come before it.
    TooEarly,
    /// Its parent allows it, but no longer.
    TooLate,
    /// Its parent never allows it.
    Foreign,
}

impl Automaton<'_> {
    /// The definitions to check the element by, the parent's state after it, and the mistake.
    pub(super) fn recover_from_element(
        &mut self,
        from: StateId,
        symbol: Symbol,
    ) -> (Vec<ElementId>, StateId, Option<Misfit>) {
        let (mut threads, mut ahead, mut behind) = (Vec::new(), Vec::new(), Vec::new());
        for &(element, pattern) in self[from].threads.clone().iter() {
            let mut readings = vec![self.patterns.apply(pattern, Operation::AfterAnyElement)];
            let (matching, after) = self.skip_to(pattern, symbol);
            let leaves = self.leaves_of(&matching);
            let excused = leaves.iter().fold(pattern, |it, &leaf| {
                self.patterns.apply(it, Operation::Excuse(leaf))
            });
            readings.extend([after, excused]);
            if after == NOT_ALLOWED && element != NO_ELEMENT {
                let whole = self.whole_content(element);
                let (matching, after) = self.skip_to(whole, symbol);
                readings.push(self.patterns.apply(after, Operation::ExcuseAll));
                behind.extend(matching);
            }
            readings.extend(self.patterns.facts(pattern).has_data.then_some(TEXT));
            ahead.extend(matching);
            threads.push((element, self.patterns.choice(readings)));
        }
        let (mut candidates, misfit) = match (ahead, behind) {
            (ahead, _) if !ahead.is_empty() => (ahead, Misfit::TooEarly),
            (_, behind) if !behind.is_empty() => (behind, Misfit::TooLate),
            _ => (self.named(symbol), Misfit::Foreign),
        };
        candidates.sort_unstable();
        candidates.dedup();
        (candidates, self.state(threads), Some(misfit))
    }

    /// The state after text that is not allowed, and may stand for an element.
    pub(super) fn recover_from_text(&mut self, from: StateId) -> StateId {
        self.map(from, |patterns: &mut Patterns<'_>, pattern| {
            let replaced = patterns.apply(pattern, Operation::AfterAnyElement);
            patterns.choice(vec![pattern, replaced])
        })
    }

    /// What may stand in an element, whatever its attributes.
    pub(super) fn whole_content(&mut self, element: ElementId) -> Id {
        let rest = self.definition(element).rest;
        self.patterns.apply(rest, Operation::CloseLeniently)
    }

    /// The definitions of this name anywhere in `pattern`, and what may follow them.
    fn skip_to(&mut self, pattern: Id, symbol: Symbol) -> (Vec<ElementId>, Id) {
        let all = self.patterns.leaves(pattern);
        let matching = self.matching(&all, symbol);
        let leaves = self.leaves_of(&matching);
        (
            matching,
            self.patterns
                .apply_each(pattern, &leaves, Operation::AfterSkipping),
        )
    }
}
