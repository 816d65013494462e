//! Where to go on after a mistake.
//!
//! The validator cannot know whether a stray element was added, moved or misnamed, or whether one
//! before it was lost. It goes on under all these readings at once, so that one mistake gives one
//! error.

use super::automaton::{Automaton, NO_ELEMENT, StateId, Thread};
use super::derive::Operation;
use super::names::Symbol;
use super::patterns::{Id, NOT_ALLOWED, TEXT};
use crate::tables::ElementId;

/// Why an element does not fit where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Misplacement {
    /// Something required must come before it.
    TooEarly,
    /// Its parent allows it, but no longer.
    TooLate,
    /// Its parent never allows it.
    WrongParent,
}

/// How to go on after an element that does not fit.
pub(super) struct Recovery {
    /// The definitions to check the element by.
    pub(super) definitions: Vec<ElementId>,
    /// The parent's state after it.
    pub(super) after: StateId,
    pub(super) misplacement: Misplacement,
}

/// The definitions of a stray element's name that its parent has in other places.
#[derive(Default)]
struct Elsewhere {
    ahead: Vec<ElementId>,
    behind: Vec<ElementId>,
}

impl Automaton<'_> {
    pub(super) fn recover_from_element(&mut self, from: StateId, symbol: Symbol) -> Recovery {
        let mut elsewhere = Elsewhere::default();
        let mut threads = self[from].threads.to_vec();
        for thread in &mut threads {
            thread.pattern = self.after_stray_element(*thread, symbol, &mut elsewhere);
        }

        let (mut definitions, misplacement) = if !elsewhere.ahead.is_empty() {
            (elsewhere.ahead, Misplacement::TooEarly)
        } else if !elsewhere.behind.is_empty() {
            (elsewhere.behind, Misplacement::TooLate)
        } else {
            (self.named(symbol), Misplacement::WrongParent)
        };
        definitions.sort_unstable();
        definitions.dedup();

        Recovery {
            definitions,
            after: self.state(threads),
            misplacement,
        }
    }

    /// The choice of what may follow a stray element under each reading of the mistake.
    fn after_stray_element(
        &mut self,
        Thread { element, pattern }: Thread,
        symbol: Symbol,
        elsewhere: &mut Elsewhere,
    ) -> Id {
        // It is misnamed, and stands for an element that is allowed here.
        let misnamed = self.patterns.apply(pattern, Operation::AfterAnyElement);

        // What should come before it is lost.
        let (ahead, skipped) = self.skip_to(pattern, symbol);

        // It is added, or moved here from further on, where it may then be left out.
        let mut moved = pattern;
        for leaf in self.leaves_of(&ahead) {
            moved = self.patterns.apply(moved, Operation::MakeOptional(leaf));
        }
        elsewhere.ahead.extend(ahead);
        let mut readings = vec![misnamed, skipped, moved];

        // It is in its place, and what came before it was too early.
        if skipped == NOT_ALLOWED && element != NO_ELEMENT {
            let whole = self.whole_content(element);
            let (behind, after) = self.skip_to(whole, symbol);
            readings.push(self.patterns.apply(after, Operation::MakeAllOptional));
            elsewhere.behind.extend(behind);
        }

        // It interrupts data, whose remainder cannot be checked.
        if self.patterns.facts(pattern).has_data {
            readings.push(TEXT);
        }
        self.patterns.choice(readings)
    }

    /// The state after text that is not allowed, and may stand for an element.
    pub(super) fn recover_from_text(&mut self, from: StateId) -> StateId {
        self.map(from, |patterns, pattern| {
            let replaced = patterns.apply(pattern, Operation::AfterAnyElement);
            patterns.choice(vec![pattern, replaced])
        })
    }

    /// What may stand in an element, whatever its attributes.
    pub(super) fn whole_content(&mut self, element: ElementId) -> Id {
        let rest = self.definition(element).rest;
        self.patterns.apply(rest, Operation::CloseTagLeniently)
    }

    /// The definitions of this name anywhere in `pattern`, and what may follow them.
    fn skip_to(&mut self, pattern: Id, symbol: Symbol) -> (Vec<ElementId>, Id) {
        let all = self.patterns.leaves(pattern);
        let definitions = self.matching(&all, symbol);

        let leaves = self.leaves_of(&definitions);
        let after = self
            .patterns
            .apply_each(pattern, &leaves, Operation::AfterSkipping);
        (definitions, after)
    }
}
