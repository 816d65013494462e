//! Turns an [`Nfa`] into a table by the subset construction, so that a character costs one look-up.
//!
//! The whole table is made at once, and only for patterns that are small enough. It never changes
//! afterwards, so threads share it without locks.

use rustc_hash::FxHashMap;

use super::{Nfa, Threads};

/// The most work, in NFA states visited, that is spent on one table. It also keeps the number of
/// states within a [`StateId`].
const BUDGET: usize = 60_000;

type StateId = u16;

const START: StateId = 0;

/// The classes of the NFA that a character is in, one bit for each.
type Membership = u128;

/// A deterministic automaton. Characters with the same [`Membership`] share a column of its table.
#[derive(Debug)]
pub(super) struct Dfa {
    /// The columns of the ASCII characters, which saves a search in `runs`.
    ascii_columns: [u8; 128],
    runs: Vec<Run>,
    /// The number of columns.
    width: usize,
    /// The next state, with a row for each state.
    table: Vec<StateId>,
    /// For each state, whether a text that ends there is a match.
    accepting: Vec<bool>,
}

/// Consecutive characters that share a column. A run ends where the next one starts.
#[derive(Debug)]
struct Run {
    first_code: u32,
    column: u8,
}

impl Dfa {
    /// `None` if the table would be too large.
    pub(super) fn new(nfa: &Nfa) -> Option<Self> {
        let Columns { runs, memberships } = Columns::new(nfa)?;

        // Each state stands for a set of the NFA's states.
        let mut states = vec![nfa.start()];
        let mut ids: FxHashMap<Threads, StateId> = FxHashMap::from_iter([(nfa.start(), START)]);
        let mut table = Vec::new();
        let mut budget = BUDGET;

        // Filling one state's row may add more states.
        let mut current = 0;
        while current < states.len() {
            for membership in &memberships {
                let next = nfa.step_where(&states[current], |class| (membership >> class) & 1 == 1);
                budget = budget.checked_sub(1 + states[current].len() + next.len())?;

                let id = *ids.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() as StateId - 1
                });
                table.push(id);
            }
            current += 1;
        }

        Some(Self {
            ascii_columns: std::array::from_fn(|code| column_of(&runs, code as u32)),
            runs,
            width: memberships.len(),
            table,
            accepting: states.iter().map(Threads::accepts).collect(),
        })
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        let mut state = usize::from(START);

        for c in text.chars() {
            let column = match self.ascii_columns.get(c as usize) {
                Some(&column) => column,
                None => column_of(&self.runs, c.into()),
            };
            state = self.table[state * self.width + usize::from(column)].into();
        }

        self.accepting[state]
    }
}

/// The runs are sorted, and the first starts at 0, so every code is in one.
fn column_of(runs: &[Run], code: u32) -> u8 {
    let next_run = runs.partition_point(|run| run.first_code <= code);
    runs[next_run - 1].column
}

/// All characters, sorted into the groups that the pattern cannot tell apart.
struct Columns {
    runs: Vec<Run>,
    /// By column.
    memberships: Vec<Membership>,
}

/// A code at which one of a class's ranges starts, or which comes just after one.
struct Boundary {
    code: u32,
    class_bit: Membership,
}

impl Columns {
    /// `None` if there are more classes than a [`Membership`] has bits, or more than 256 columns.
    fn new(nfa: &Nfa) -> Option<Self> {
        let mut runs = Vec::new();
        let mut memberships = Vec::new();

        // Going through the codes in order, a class's bit flips at each of its boundaries.
        let mut membership = 0;
        for at_one_code in boundaries(nfa)?.chunk_by(|left, right| left.code == right.code) {
            for boundary in at_one_code {
                membership ^= boundary.class_bit;
            }

            let column = match memberships.iter().position(|&known| known == membership) {
                Some(column) => column,
                None => {
                    memberships.push(membership);
                    memberships.len() - 1
                }
            };
            runs.push(Run {
                first_code: at_one_code[0].code,
                column: u8::try_from(column).ok()?,
            });
        }

        Some(Self { runs, memberships })
    }
}

/// The boundaries of all the classes, in order of code.
fn boundaries(nfa: &Nfa) -> Option<Vec<Boundary>> {
    // This one flips nothing, but makes the first run start at 0.
    let mut boundaries = vec![Boundary {
        code: 0,
        class_bit: 0,
    }];

    for (index, class) in nfa.classes.iter().enumerate() {
        let class_bit = Membership::checked_shl(1, index as u32)?;
        for range in class.iter() {
            for code in [u32::from(range.start()), u32::from(range.end()) + 1] {
                boundaries.push(Boundary { code, class_bit });
            }
        }
    }

    boundaries.sort_by_key(|boundary| boundary.code);
    Some(boundaries)
}
