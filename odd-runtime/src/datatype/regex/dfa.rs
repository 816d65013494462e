//! The subset construction, for the patterns small enough to have it done at once. The table never
//! changes afterwards, so threads share it without locks.

use rustc_hash::FxHashMap;

use super::{Nfa, Threads};

/// The most work, in NFA states visited, spent on one table. It also keeps state numbers within `u16`.
const BUDGET: usize = 60_000;

/// The classes that a character is in, one bit for each.
type Membership = u128;

/// A deterministic automaton. Characters with the same [`Membership`] share a column.
#[derive(Debug)]
pub(super) struct Dfa {
    ascii_columns: [u8; 128],
    /// Where each run of characters with one column starts, in order.
    runs: Vec<(u32, u8)>,
    width: usize,
    /// The next state by state and column. The start is state 0.
    table: Vec<u16>,
    accepting: Vec<bool>,
}

impl Dfa {
    /// `None` if the table would be too large.
    pub(super) fn new(nfa: &Nfa) -> Option<Self> {
        let Columns { runs, memberships } = Columns::new(nfa)?;
        let mut states = vec![nfa.start()];
        let mut numbers: FxHashMap<Threads, u16> = FxHashMap::from_iter([(nfa.start(), 0)]);
        let (mut table, mut budget, mut current) = (Vec::new(), BUDGET, 0);
        while current < states.len() {
            for membership in &memberships {
                let next = nfa.step_where(&states[current], |class| membership >> class & 1 == 1);
                budget = budget.checked_sub(1 + states[current].len() + next.len())?;
                table.push(*numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() as u16 - 1
                }));
            }
            current += 1;
        }
        Some(Self {
            ascii_columns: std::array::from_fn(|code| column(&runs, code as u32)),
            runs,
            width: memberships.len(),
            table,
            accepting: states.iter().map(Threads::accepts).collect(),
        })
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        let end = text.chars().fold(0, |state, c| {
            let column = self
                .ascii_columns
                .get(c as usize)
                .copied()
                .unwrap_or_else(|| column(&self.runs, c.into()));
            usize::from(self.table[state * self.width + usize::from(column)])
        });
        self.accepting[end]
    }
}

fn column(runs: &[(u32, u8)], code: u32) -> u8 {
    runs[runs.partition_point(|&(start, _)| start <= code) - 1].1
}

struct Columns {
    runs: Vec<(u32, u8)>,
    memberships: Vec<Membership>,
}

impl Columns {
    fn new(nfa: &Nfa) -> Option<Self> {
        // Each class's bit flips where one of its ranges starts, and again after it ends.
        let mut flips: Vec<(u32, Membership)> = vec![(0, 0)];
        for (index, class) in nfa.classes.iter().enumerate() {
            let bit = Membership::checked_shl(1, index as u32)?;
            flips.extend(
                class
                    .iter()
                    .flat_map(|range| [(range.start().into(), bit), (range.end() as u32 + 1, bit)]),
            );
        }
        flips.sort_by_key(|&(code, _)| code);
        let (mut runs, mut memberships, mut membership) = (Vec::new(), Vec::new(), 0);
        for at_one_code in flips.chunk_by(|left, right| left.0 == right.0) {
            membership = at_one_code
                .iter()
                .fold(membership, |bits, (_, bit)| bits ^ bit);
            let column = memberships
                .iter()
                .position(|&known| known == membership)
                .unwrap_or_else(|| {
                    memberships.push(membership);
                    memberships.len() - 1
                });
            runs.push((at_one_code[0].0, u8::try_from(column).ok()?));
        }
        Some(Self { runs, memberships })
    }
}
