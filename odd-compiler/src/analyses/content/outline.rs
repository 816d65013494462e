//! How often children occur in an element, and among which of them it chooses.

use std::collections::{BTreeMap, BTreeSet};

use odd_runtime::tables::{ElementId, Pattern, PatternId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::NamedElements;
use super::containment::operands;

/// How often something occurs in valid content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occurs {
    Once,
    AtMostOnce,
    Repeatedly,
}

/// The least and the greatest number of occurrences. The greatest number stands for any more too.
#[derive(Clone, Copy, Default)]
struct Count {
    min: u8,
    max: u8,
}

impl Count {
    fn of_leaf(is_certain: bool, is_possible: bool) -> Self {
        Self {
            min: is_certain.into(),
            max: is_possible.into(),
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            min: self.min.saturating_add(other.min),
            max: self.max.saturating_add(other.max),
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    fn repeated(self) -> Self {
        Self {
            min: self.min,
            max: self.max.saturating_mul(u8::MAX),
        }
    }

    fn occurs(self) -> Occurs {
        match (self.min, self.max) {
            (1, 1) => Occurs::Once,
            (_, 0 | 1) => Occurs::AtMostOnce,
            _ => Occurs::Repeatedly,
        }
    }
}

/// By position in [`NamedElements`].
type Counts = BTreeMap<usize, Count>;

/// Choices of elements that an outline does not look into, each with its members. Where most
/// elements use one large class, to look into it for each would take quadratic time.
pub(crate) type Closed<'a> = FxHashMap<PatternId, &'a BTreeSet<usize>>;

/// A child that the content names outside the closed choices.
pub(crate) struct Child {
    /// A position in [`NamedElements`].
    pub(crate) position: usize,
    pub(crate) occurs: Occurs,
    /// The definitions that it can have here; empty if a wildcard or a closed choice has it too.
    pub(crate) definitions: Vec<ElementId>,
}

/// A choice among children.
pub(crate) struct Choice {
    pub(crate) pattern: PatternId,
    /// Whether it stands in a repetition.
    pub(crate) is_repeated: bool,
}

/// The content of an element, in any of its definitions.
pub(crate) struct Outline<'a, 't> {
    named: &'a NamedElements<'t>,
    closed: &'a Closed<'a>,
    /// The pattern of each definition.
    roots: &'a [PatternId],
    /// These and all patterns in them, in ascending order, so that operands come first.
    patterns: Vec<PatternId>,
}

impl<'a, 't> Outline<'a, 't> {
    pub(crate) fn new(
        named: &'a NamedElements<'t>,
        closed: &'a Closed<'a>,
        roots: &'a [PatternId],
    ) -> Self {
        let mut outline = Self {
            named,
            closed,
            roots,
            patterns: Vec::new(),
        };

        let mut seen = FxHashSet::default();
        let mut todo = roots.to_vec();
        while let Some(id) = todo.pop() {
            if seen.insert(id) {
                outline.patterns.push(id);
                todo.extend(outline.operands(id));
            }
        }

        outline.patterns.sort_unstable();
        outline
    }

    fn operands(&self, id: PatternId) -> &'t [PatternId] {
        if self.closed.contains_key(&id) {
            return &[];
        }
        operands(self.named.content.tables, id)
    }

    fn pattern(&self, id: PatternId) -> Pattern {
        self.named.content.tables.pattern(id)
    }

    /// The index of a pattern in [`Self::patterns`].
    fn index(&self, id: PatternId) -> usize {
        self.patterns.partition_point(|&other| other < id)
    }

    /// Counts what `of_leaf` counts in each pattern that has no operands.
    fn count(&self, of_leaf: impl Fn(PatternId) -> Count) -> Count {
        let mut counts: Vec<Count> = Vec::with_capacity(self.patterns.len());
        for &id in &self.patterns {
            let operands = self.operands(id).iter();
            let operands = operands.map(|&operand| counts[self.index(operand)]);
            let count = match self.pattern(id) {
                Pattern::Choice(_) => operands.reduce(Count::or),
                Pattern::OneOrMore(_) => operands.map(Count::repeated).next(),
                _ => operands.reduce(Count::and),
            };
            counts.push(count.unwrap_or_else(|| of_leaf(id)));
        }

        let of_roots = self.roots.iter().map(|&root| counts[self.index(root)]);
        of_roots.reduce(Count::or).unwrap_or_default()
    }

    /// Whether the content can be without a value.
    pub(crate) fn may_lack_value(&self) -> bool {
        let count = self.count(|leaf| match self.pattern(leaf) {
            Pattern::Data(..) | Pattern::Value(..) | Pattern::List(_) => Count::of_leaf(true, true),
            _ => Count::default(),
        });
        count.min == 0
    }

    /// How often the children at these positions occur, taken together.
    pub(crate) fn occurs(&self, members: &BTreeSet<usize>) -> Occurs {
        let is_member = |position: &usize| members.contains(position);
        let count = self.count(|leaf| match (self.closed.get(&leaf), self.pattern(leaf)) {
            (Some(&closed), _) if std::ptr::eq(closed, members) => Count::of_leaf(true, true),
            (Some(closed), _) => {
                Count::of_leaf(closed.is_subset(members), !closed.is_disjoint(members))
            }
            (_, Pattern::Element(element)) if self.named.has_wildcard(element) => {
                let matches = |&member: &usize| self.named.matches(element, member);
                Count::of_leaf(false, members.iter().any(matches))
            }
            (_, Pattern::Element(element)) => {
                let names = self.named.positions(element);
                Count::of_leaf(names.iter().all(is_member), names.iter().any(is_member))
            }
            _ => Count::default(),
        });
        count.occurs()
    }

    /// The children, in the order of their names.
    pub(crate) fn children(&self) -> Vec<Child> {
        let mut definitions: BTreeMap<usize, Vec<ElementId>> = BTreeMap::new();
        let mut wildcards = Vec::new();
        let mut closed = Vec::new();
        for &id in &self.patterns {
            closed.extend(self.closed.get(&id).copied());
            if let Pattern::Element(element) = self.pattern(id) {
                for &position in self.named.positions(element) {
                    definitions.entry(position).or_default().push(element);
                }
                wildcards.extend(self.named.has_wildcard(element).then_some(element));
            }
        }

        let counts = self.counts_by_name();
        let child = |(position, mut definitions): (usize, Vec<ElementId>)| {
            let mut occurs = counts[&position].occurs();

            let in_wildcard = |&wildcard: &ElementId| self.named.matches(wildcard, position);
            let in_closed = |members: &&BTreeSet<usize>| members.contains(&position);
            if wildcards.iter().any(in_wildcard) || closed.iter().any(in_closed) {
                occurs = self.occurs(&BTreeSet::from([position]));
                definitions.clear();
            }

            Child {
                position,
                occurs,
                definitions,
            }
        };
        definitions.into_iter().map(child).collect()
    }

    /// Counts all the children at once, as far as they are named outside the closed choices.
    fn counts_by_name(&self) -> Counts {
        let mut all: Vec<Counts> = Vec::with_capacity(self.patterns.len());

        for &id in &self.patterns {
            let operands = self.operands(id).iter();
            let operands: Vec<_> = operands.map(|&id| &all[self.index(id)]).collect();
            let counts = match self.pattern(id) {
                Pattern::Element(element) => {
                    let names = self.named.positions(element);
                    let is_certain = names.len() == 1 && !self.named.has_wildcard(element);
                    let count = Count::of_leaf(is_certain, true);
                    names.iter().map(|&name| (name, count)).collect()
                }
                Pattern::Choice(_) => any_of(&operands),
                Pattern::OneOrMore(_) => {
                    let once = operands[0].iter();
                    once.map(|(&name, count)| (name, count.repeated()))
                        .collect()
                }
                _ => all_of(&operands),
            };
            all.push(counts);
        }

        let of_roots = self.roots.iter().map(|&root| &all[self.index(root)]);
        any_of(&of_roots.collect::<Vec<_>>())
    }

    /// The outermost choices in which several alternatives have children, in the order of the
    /// grammar.
    pub(crate) fn choices(&self) -> Vec<Choice> {
        let mut has_child: Vec<bool> = Vec::with_capacity(self.patterns.len());
        for &id in &self.patterns {
            let is_child = matches!(self.pattern(id), Pattern::Element(_));
            let mut operands = self.operands(id).iter();
            let holds_child = operands.any(|&operand| has_child[self.index(operand)]);
            has_child.push(is_child || holds_child || self.closed.contains_key(&id));
        }

        let mut choices = Vec::new();
        let mut seen = FxHashSet::default();
        let mut todo: Vec<_> = self.roots.iter().rev().map(|&id| (id, false)).collect();
        while let Some((id, is_repeated)) = todo.pop() {
            if !seen.insert(id) {
                continue;
            }

            let operands = self.operands(id).iter();
            let with_children = operands.filter(|&&operand| has_child[self.index(operand)]);
            let is_choice = match self.pattern(id) {
                Pattern::Choice(_) => with_children.clone().count() > 1,
                Pattern::Element(element) => self.named.positions(element).len() > 1,
                _ => false,
            };
            if is_choice || self.closed.contains_key(&id) {
                choices.push(Choice {
                    pattern: id,
                    is_repeated,
                });
            } else {
                let is_repeated = is_repeated || matches!(self.pattern(id), Pattern::OneOrMore(_));
                todo.extend(with_children.rev().map(|&id| (id, is_repeated)));
            }
        }
        choices
    }
}

fn all_of(operands: &[&Counts]) -> Counts {
    let mut counts = Counts::new();
    for (&name, &count) in operands.iter().copied().flatten() {
        let sum = counts.entry(name).or_default();
        *sum = sum.and(count);
    }
    counts
}

fn any_of(alternatives: &[&Counts]) -> Counts {
    let mut counts = Counts::new();
    for (&name, &count) in alternatives.iter().copied().flatten() {
        let either = counts.entry(name).or_insert(count);
        *either = either.or(count);
    }

    for (name, count) in &mut counts {
        if !alternatives.iter().all(|other| other.contains_key(name)) {
            count.min = 0;
        }
    }
    counts
}
