//! Turns an [`Expr`] into a nondeterministic automaton by Thompson's construction, and runs that.
//!
//! A run keeps all the states that the text so far can lead to, so it never backtracks.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, Expr};

type StateId = u32;

/// The one accepting state. It has the lowest ID, so it comes first in [`Threads`].
const ACCEPT: StateId = 0;

#[derive(Clone, Copy, Debug)]
enum State {
    Accept,
    /// Reads one character of the class with this index in [`Nfa::classes`].
    Read {
        class: u32,
        next: StateId,
    },
    /// Goes on to both states, without reading.
    Fork(StateId, StateId),
}

/// A character after which no match is possible.
pub(crate) struct Mismatch {
    /// In characters, from 0.
    pub(crate) index: usize,
    pub(crate) found: char,
}

/// A nondeterministic automaton.
#[derive(Debug)]
pub struct Nfa {
    states: Vec<State>,
    pub(super) classes: Vec<ClassUnicode>,
    start: StateId,
}

/// The states that an [`Nfa`] may be in, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Threads(Vec<StateId>);

impl Threads {
    /// Whether the text so far is a match.
    pub fn accepts(&self) -> bool {
        self.0.first() == Some(&ACCEPT)
    }

    /// Whether no further text can give a match.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of states, which is what a step costs.
    pub fn len(&self) -> usize {
        self.0.len()
    }
}

impl Nfa {
    pub(super) fn new(expr: &Expr) -> Self {
        let mut builder = Builder {
            states: vec![State::Accept],
            classes: Vec::new(),
            class_indices: FxHashMap::default(),
        };
        let start = builder.compile(expr, ACCEPT);

        Self {
            states: builder.states,
            classes: builder.classes,
            start,
        }
    }

    /// At least as many bytes as the automaton for `expr` takes.
    pub(super) fn size_of(expr: &Expr) -> usize {
        let mut ranges = 0;
        let states = count_states(expr, &mut ranges);
        states
            .saturating_mul(size_of::<State>())
            .saturating_add(ranges * size_of::<ClassUnicodeRange>())
    }

    /// The states before any text.
    pub fn start(&self) -> Threads {
        self.closure(vec![self.start])
    }

    /// The states after one more character.
    pub fn step(&self, threads: &Threads, c: char) -> Threads {
        self.step_where(threads, |class| {
            let ranges = self.classes[class].ranges();
            let index = ranges.partition_point(|range| range.end() < c);
            ranges.get(index).is_some_and(|range| range.start() <= c)
        })
    }

    /// The states after a character, of which `is_in` says whether it is in the class at an index.
    pub(super) fn step_where(&self, threads: &Threads, is_in: impl Fn(usize) -> bool) -> Threads {
        let mut targets = Vec::new();
        for &id in &threads.0 {
            if let State::Read { class, next } = self.states[id as usize]
                && is_in(class as usize)
            {
                targets.push(next);
            }
        }

        self.closure(targets)
    }

    /// The character classes, as ranges. Characters that are in the same classes behave alike.
    pub fn classes(&self) -> impl Iterator<Item = impl Iterator<Item = (char, char)>> {
        self.classes
            .iter()
            .map(|class| class.iter().map(|range| (range.start(), range.end())))
    }

    /// The states that read or accept, among those that `todo` leads to without reading.
    fn closure(&self, mut todo: Vec<StateId>) -> Threads {
        let mut found = Vec::new();
        // Forks can form a cycle, as in `(a*)*`.
        let mut seen_forks = FxHashSet::default();

        while let Some(id) = todo.pop() {
            match self.states[id as usize] {
                State::Fork(left, right) if seen_forks.insert(id) => todo.extend([left, right]),
                State::Fork(..) => {}
                State::Accept | State::Read { .. } => found.push(id),
            }
        }

        found.sort_unstable();
        found.dedup();
        Threads(found)
    }

    /// The states after `text`, or the character that left none.
    pub(super) fn run(&self, text: &str) -> Result<Threads, Mismatch> {
        let mut threads = self.start();

        for (index, found) in text.chars().enumerate() {
            threads = self.step(&threads, found);
            if threads.is_empty() {
                return Err(Mismatch { index, found });
            }
        }

        Ok(threads)
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        self.run(text).is_ok_and(|threads| threads.accepts())
    }
}

/// At least as many states as `expr` needs. Adds at least as many ranges as its classes have to
/// `ranges`; the copies of a repeat share those.
fn count_states(expr: &Expr, ranges: &mut usize) -> usize {
    let mut count_all = |parts: &[Expr]| {
        let counts = parts.iter().map(|part| count_states(part, ranges));
        counts.fold(0, usize::saturating_add)
    };

    match expr {
        Expr::Class(class) => {
            *ranges += class.most_ranges();
            1
        }
        Expr::Sequence(parts) => count_all(parts),
        // Each branch may need a fork.
        Expr::Choice(branches) => count_all(branches).saturating_add(branches.len()),
        Expr::Repeat { body, min, max, .. } => {
            let copies = max.unwrap_or(*min).max(1) as usize;
            let body_and_fork = count_states(body, ranges).saturating_add(1);
            body_and_fork.saturating_mul(copies)
        }
        Expr::Capture { .. } | Expr::BackReference { .. } | Expr::Start | Expr::End => 0,
    }
}

/// Builds the automaton from its end to its start, so that each state's successor already exists.
struct Builder<'a> {
    states: Vec<State>,
    classes: Vec<ClassUnicode>,
    /// Where each class is in `classes`, so that it is resolved once.
    class_indices: FxHashMap<&'a Class, u32>,
}

impl<'a> Builder<'a> {
    fn add(&mut self, state: State) -> StateId {
        self.states.push(state);
        self.states.len() as StateId - 1
    }

    /// Returns a state that reads `expr` and then goes on to `next`.
    fn compile(&mut self, expr: &'a Expr, next: StateId) -> StateId {
        match expr {
            Expr::Class(class) => {
                let class = self.class_index(class);
                self.add(State::Read { class, next })
            }
            Expr::Sequence(parts) => {
                let mut entry = next;
                for part in parts.iter().rev() {
                    entry = self.compile(part, entry);
                }
                entry
            }
            Expr::Choice(branches) => self.choice(branches, next),
            Expr::Repeat { body, min, max, .. } => match *max {
                Some(max) => self.bounded_repeat(body, *min, max, next),
                None => self.unbounded_repeat(body, *min, next),
            },
            Expr::Capture { .. } | Expr::BackReference { .. } | Expr::Start | Expr::End => {
                unreachable!("not in the dialect of XSD")
            }
        }
    }

    fn class_index(&mut self, class: &'a Class) -> u32 {
        *self.class_indices.entry(class).or_insert_with(|| {
            self.classes.push(class.resolve(&|_| {}));
            self.classes.len() as u32 - 1
        })
    }

    fn choice(&mut self, branches: &'a [Expr], next: StateId) -> StateId {
        let entries: Vec<_> = branches
            .iter()
            .map(|branch| self.compile(branch, next))
            .collect();

        entries
            .into_iter()
            .reduce(|left, right| self.add(State::Fork(left, right)))
            .unwrap_or(next)
    }

    /// Builds `a{2,4}` as `aa(a(a)?)?`.
    fn bounded_repeat(&mut self, body: &'a Expr, min: u32, max: u32, next: StateId) -> StateId {
        let mut optional = next;
        for _ in min..max {
            let copy = self.compile(body, optional);
            optional = self.add(State::Fork(copy, next));
        }

        self.copies(body, min, optional)
    }

    /// Builds `a{3,}` as `aaa+`.
    fn unbounded_repeat(&mut self, body: &'a Expr, min: u32, next: StateId) -> StateId {
        // The fork and the last copy lead to each other, so the fork is completed afterwards.
        let fork = self.add(State::Fork(next, next));
        let last_copy = self.compile(body, fork);
        self.states[fork as usize] = State::Fork(last_copy, next);

        if min == 0 {
            fork
        } else {
            self.copies(body, min - 1, last_copy)
        }
    }

    /// Returns a state that reads `body` exactly `count` times and then goes on to `next`.
    fn copies(&mut self, body: &'a Expr, count: u32, next: StateId) -> StateId {
        let mut entry = next;
        for _ in 0..count {
            entry = self.compile(body, entry);
        }
        entry
    }
}
