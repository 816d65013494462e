//! One direction of the comparison, and its budget of work.
//!
//! The other modules add the steps of the comparison to [`Direction`] as methods. In all of them,
//! a pattern called `ours` belongs to `self.ours`, and one called `theirs` to `self.theirs`.

use odd_runtime::internal::interrupt;

use super::names::Names;
use super::side::Side;
use super::structure::Structures;

/// A few seconds' worth of [`Direction::work`]. After that, only easy pairs of patterns are
/// compared.
const MAX_WORK: u64 = 100_000_000;

/// The work that one pair of patterns may take.
const PAIR_WORK: u64 = MAX_WORK / 2;

/// The work that one pair of patterns may take once [`MAX_WORK`] is spent.
const PAIR_WORK_OVER_BUDGET: u64 = MAX_WORK / 5_000;

/// The question whether every document of one grammar, "ours", is valid under the other, "theirs".
#[derive(Clone, Copy)]
pub(super) struct Direction<'a> {
    pub(super) ours: &'a Side<'a>,
    pub(super) theirs: &'a Side<'a>,
    pub(super) names: &'a Names,
    pub(super) structures: &'a Structures,
}

impl Direction<'_> {
    pub(super) fn reversed(&self) -> Self {
        Self {
            ours: self.theirs,
            theirs: self.ours,
            ..*self
        }
    }

    /// How often a pattern of either grammar was looked at. Unlike a clock, it gives the same
    /// answers everywhere.
    pub(super) fn work(&self) -> u64 {
        self.ours.work.get() + self.theirs.work.get()
    }

    pub(super) fn reset_work(&self) {
        self.ours.work.set(0);
        self.theirs.work.set(0);
    }

    /// Whether this direction as a whole has spent its budget.
    pub(super) fn is_over_budget(&self) -> bool {
        self.work() > MAX_WORK
    }

    /// The [`Self::work`] at which to give up on a pair of patterns whose comparison starts here.
    pub(super) fn deadline(&self) -> u64 {
        interrupt::checkpoint();

        let allowance = if self.is_over_budget() {
            PAIR_WORK_OVER_BUDGET
        } else {
            PAIR_WORK
        };
        self.work() + allowance
    }
}
