//! Where among the children of an element the schema wants one more.
//!
//! One pass over the children follows all readings of them at once: that without the new child,
//! and those in which it stands at some earlier place. Readings that reach the same derivative go
//! on as one, so there are seldom more than a few. The tree may be incomplete or invalid, so a
//! reading counts the faults that it meets, and the one with the fewest wins.

use std::cmp::Reverse;

use super::Validator;
use super::derive::Operation;
use super::patterns::{Id, NOT_ALLOWED, Patterns, TEXT};
use crate::tables::ElementId;

/// A reading is given up when it has this many more stray children than the best.
const MAX_EXTRA_STRAYS: usize = 16;

/// How many readings of children that are out of order are followed at once.
const MAX_READINGS: usize = 256;

/// What the content of an element is a sequence of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Item<'a> {
    Text,
    Element { namespace: &'a str, local: &'a str },
}

/// What is wrong with a sequence of children. The order of the fields puts the worse fault first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Faults {
    /// The children that are out of place, whatever is added.
    strays: usize,
    /// The places where something is missing.
    gaps: usize,
}

/// The best place for a new child.
pub(crate) struct Placement {
    /// How many of the children come before it.
    pub(crate) index: usize,
    /// What is still wrong with it there.
    pub(crate) faults: Faults,
}

/// Where a reading has the new child. Of two that are as good, the greater wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Nowhere,
    At(usize),
    /// After all the children that have been read.
    Last,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Reading {
    /// What should follow.
    expected: Id,
    /// What can follow, if anything may be missing.
    feasible: Id,
    faults: Faults,
    place: Place,
}

/// The content model of one element. Its methods take a child as an index into the items that it
/// was made for.
pub(crate) struct Order<'v, 's> {
    patterns: &'v mut Patterns<'s>,
    start: Reading,
    /// By item: the leaves of the content model that it matches.
    leaves: Vec<Vec<Id>>,
}

impl<'s> Validator<'s> {
    /// The content model of the element that has just been opened, as its attributes leave it.
    ///
    /// If they leave no room for the item `new`, they are taken to be unfinished, and all of
    /// `definitions` count.
    pub(crate) fn order(
        &mut self,
        definitions: &[ElementId],
        items: &[Item<'_>],
        new: usize,
    ) -> Order<'_, 's> {
        let threads = self.automaton[self.state].threads.iter();
        let alternatives = threads.map(|thread| thread.pattern).collect();
        let mut content = self.automaton.patterns.choice(alternatives);
        let mut leaves = self.leaves_by_item(content, items);

        if leaves[new].is_empty() {
            let whole_content = |&element| self.automaton.whole_content(element);
            let alternatives = definitions.iter().map(whole_content).collect();
            content = self.automaton.patterns.choice(alternatives);
            leaves = self.leaves_by_item(content, items);
        }

        let patterns = &mut self.automaton.patterns;
        let start = Reading {
            expected: content,
            feasible: patterns.apply(content, Operation::MakeAllOptional),
            faults: Faults::default(),
            place: Place::Nowhere,
        };
        Order {
            patterns,
            start,
            leaves,
        }
    }

    fn leaves_by_item(&mut self, content: Id, items: &[Item<'_>]) -> Vec<Vec<Id>> {
        let all = self.automaton.patterns.leaves(content);

        let leaves_of = |item: &Item<'_>| match *item {
            Item::Text if all.contains(&TEXT) => vec![TEXT],
            Item::Text => Vec::new(),
            Item::Element { namespace, local } => {
                let name = self.names.intern(namespace, local);
                let definitions = self.automaton.matching(&all, self.names[name].symbol);
                self.automaton.leaves_of(&definitions)
            }
        };
        items.iter().map(leaves_of).collect()
    }
}

impl Order<'_, '_> {
    /// What is wrong with `children`.
    pub(crate) fn faults(&mut self, children: &[usize]) -> Faults {
        let readings = self.read(children, None);
        let faults = readings.iter().map(|reading| reading.faults);
        faults.min().unwrap_or_default()
    }

    /// The last of the best places for `new`; `None` if it would put a child out of place.
    pub(crate) fn place(&mut self, children: &[usize], new: usize) -> Option<Placement> {
        let readings = self.read(children, Some(new));
        let fewest_strays = readings.iter().map(|reading| reading.faults.strays).min()?;

        let best = readings
            .iter()
            .filter(|reading| reading.place != Place::Nowhere)
            .filter(|reading| reading.faults.strays == fewest_strays)
            .min_by_key(|reading| (reading.faults, Reverse(reading.place)))?;
        let index = match best.place {
            Place::At(index) => index,
            _ => children.len(),
        };

        Some(Placement {
            index,
            faults: best.faults,
        })
    }

    /// The readings of all the children, up to the end tag.
    fn read(&mut self, children: &[usize], new: Option<usize>) -> Vec<Reading> {
        // To try each child as a stray is slow, and needless if the children are in order.
        let mut readings = self.follow(children, new, false);
        if readings.is_empty() {
            readings = self.follow(children, new, true);
        }

        for reading in &mut readings {
            reading.faults.gaps += usize::from(!self.patterns.is_nullable(reading.expected));
        }
        readings
    }

    fn follow(&mut self, children: &[usize], new: Option<usize>, has_strays: bool) -> Vec<Reading> {
        let mut readings = vec![self.start];
        self.add_new_child(&mut readings, new);

        // The items that are known to leave the readings as they are, as most do in a long list.
        let mut is_idle = vec![false; self.leaves.len()];

        for (index, &child) in children.iter().enumerate() {
            // What is allowed nowhere in the element says nothing about the order.
            if is_idle[child] || self.leaves[child].is_empty() {
                continue;
            }

            let mut next = Vec::new();
            for mut reading in readings.iter().copied() {
                if reading.place == Place::Last {
                    reading.place = Place::At(index);
                }
                next.extend(self.after(reading, child));
                if has_strays {
                    reading.faults.strays += 1;
                    next.push(reading);
                }
            }
            self.add_new_child(&mut next, new);
            if has_strays {
                keep_promising(&mut next);
            }

            if next == readings {
                is_idle[child] = true;
            } else {
                is_idle.fill(false);
                readings = next;
            }
        }
        readings
    }

    /// Adds the readings in which `new` comes next, and keeps the best of those that go on alike.
    fn add_new_child(&mut self, readings: &mut Vec<Reading>, new: Option<usize>) {
        if let Some(new) = new {
            let without = readings.iter().filter(|it| it.place == Place::Nowhere);
            let with: Vec<_> = without.filter_map(|&it| self.after(it, new)).collect();
            let place = Place::Last;
            readings.extend(with.into_iter().map(|it| Reading { place, ..it }));
        }

        let future = |it: &Reading| (it.place == Place::Nowhere, it.expected, it.feasible);
        readings.sort_unstable_by_key(|it| (future(it), it.faults, Reverse(it.place)));
        readings.dedup_by_key(|it| future(it));
    }

    /// A reading after one more child; `None` if that is out of place.
    fn after(&mut self, mut reading: Reading, child: usize) -> Option<Reading> {
        let leaves = &self.leaves[child];
        let mut derive = |pattern, operation: fn(Id) -> Operation| {
            let derivative = match leaves[..] {
                [] => NOT_ALLOWED,
                _ => self.patterns.apply_each(pattern, leaves, operation),
            };
            (derivative != NOT_ALLOWED).then_some(derivative)
        };

        reading.feasible = derive(reading.feasible, Operation::After)?;
        if let Some(expected) = derive(reading.expected, Operation::After) {
            reading.expected = expected;
        } else {
            let after_gap = derive(reading.expected, Operation::AfterSkipping);
            reading.expected = after_gap.unwrap_or(reading.feasible);
            reading.faults.gaps += 1;
        }
        Some(reading)
    }
}

/// Bounds the work on children that are out of order.
fn keep_promising(readings: &mut Vec<Reading>) {
    readings.sort_by_key(|it| (it.faults.strays, it.place != Place::Nowhere));
    readings.truncate(MAX_READINGS);

    let fewest = readings.first().map_or(0, |best| best.faults.strays);
    readings.retain(|it| it.faults.strays <= fewest + MAX_EXTRA_STRAYS);
}
