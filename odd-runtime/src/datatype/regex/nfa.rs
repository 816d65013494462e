//! Thompson's construction, over characters.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, Expr};

type StateId = u32;

const ACCEPT: StateId = 0;

#[derive(Clone, Copy, Debug)]
enum State {
    Accept,
    Read { class: u32, next: StateId },
    Fork(StateId, StateId),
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
            known: FxHashMap::default(),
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
            ranges
                .get(ranges.partition_point(|range| range.end() < c))
                .is_some_and(|range| range.start() <= c)
        })
    }

    /// The states after a character that is in just the classes, by index, that `is_in` picks.
    pub(super) fn step_where(&self, threads: &Threads, is_in: impl Fn(usize) -> bool) -> Threads {
        let targets = threads
            .0
            .iter()
            .filter_map(|&id| match self.states[id as usize] {
                State::Read { class, next } if is_in(class as usize) => Some(next),
                _ => None,
            });
        self.closure(targets.collect())
    }

    /// The character classes, as ranges. Characters that are in the same classes behave alike.
    pub fn classes(&self) -> impl Iterator<Item = impl Iterator<Item = (char, char)>> {
        self.classes
            .iter()
            .map(|class| class.iter().map(|range| (range.start(), range.end())))
    }

    fn closure(&self, mut todo: Vec<StateId>) -> Threads {
        let (mut found, mut forks) = (Vec::new(), FxHashSet::default());
        while let Some(id) = todo.pop() {
            match self.states[id as usize] {
                State::Fork(left, right) if forks.insert(id) => todo.extend([left, right]),
                State::Fork(..) => {}
                State::Accept | State::Read { .. } => found.push(id),
            }
        }
        found.sort_unstable();
        found.dedup();
        Threads(found)
    }

    /// The states after `text`, or the character that left none, with its index.
    pub(super) fn run(&self, text: &str) -> Result<Threads, (usize, char)> {
        text.chars()
            .enumerate()
            .try_fold(self.start(), |threads, (index, c)| {
                let next = self.step(&threads, c);
                if next.is_empty() {
                    Err((index, c))
                } else {
                    Ok(next)
                }
            })
    }

    pub(super) fn matches(&self, text: &str) -> bool {
        self.run(text).is_ok_and(|threads| threads.accepts())
    }
}

/// Bounds the states that `expr` needs, and adds a bound on the ranges of its classes to `ranges`.
fn count_states(expr: &Expr, ranges: &mut usize) -> usize {
    match expr {
        Expr::Class(class) => {
            *ranges += class.most_ranges();
            1
        }
        Expr::Sequence(parts) => parts.iter().fold(0, |sum, part| {
            sum.saturating_add(count_states(part, ranges))
        }),
        Expr::Choice(parts) => parts.iter().fold(parts.len(), |sum, part| {
            sum.saturating_add(count_states(part, ranges))
        }),
        Expr::Repeat { body, min, max, .. } => {
            let copies = max.unwrap_or(*min).max(1) as usize;
            count_states(body, ranges)
                .saturating_add(1)
                .saturating_mul(copies)
        }
        Expr::Capture { .. } | Expr::BackReference { .. } | Expr::Start | Expr::End => 0,
    }
}

struct Builder<'a> {
    states: Vec<State>,
    classes: Vec<ClassUnicode>,
    known: FxHashMap<&'a Class, u32>,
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
                let class = *self.known.entry(class).or_insert_with(|| {
                    self.classes.push(class.resolve(&|_| {}));
                    self.classes.len() as u32 - 1
                });
                self.add(State::Read { class, next })
            }
            Expr::Sequence(parts) => parts
                .iter()
                .rfold(next, |next, part| self.compile(part, next)),
            Expr::Choice(branches) => {
                let entries: Vec<_> = branches
                    .iter()
                    .map(|branch| self.compile(branch, next))
                    .collect();
                entries
                    .into_iter()
                    .reduce(|left, right| self.add(State::Fork(left, right)))
                    .unwrap_or(next)
            }
            Expr::Repeat {
                body,
                min,
                max: Some(max),
                ..
            } => {
                let optional = (*min..*max).fold(next, |rest, _| {
                    let copy = self.compile(body, rest);
                    self.add(State::Fork(copy, next))
                });
                (0..*min).fold(optional, |rest, _| self.compile(body, rest))
            }
            Expr::Repeat {
                body,
                min,
                max: None,
                ..
            } => {
                let again = self.add(State::Fork(next, next));
                let last = self.compile(body, again);
                self.states[again as usize] = State::Fork(last, next);
                if *min == 0 {
                    again
                } else {
                    (1..*min).fold(last, |rest, _| self.compile(body, rest))
                }
            }
            Expr::Capture { .. } | Expr::BackReference { .. } | Expr::Start | Expr::End => {
                unreachable!("not in the dialect of XSD")
            }
        }
    }
}
