//! Compares the attributes of two element definitions, and finds the pairs of content models that are left.

use indexmap::IndexMap;
use odd_runtime::tables::NameClassId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::example::Given;
use super::names::Symbol;
use super::side::{EMPTY, Id, NOT_ALLOWED, Node, Side};
use super::values::Inclusion;
use super::{Direction, Fault};

/// How many combinations of interdependent attributes are followed.
const MAX_STATES: usize = 2_000;

/// An attribute that has one name and depends on no other.
#[derive(Clone, Copy)]
struct Plain {
    pattern: Id,
    value: Id,
    is_required: bool,
}

/// Some attributes, and what each side then allows as content.
pub(super) struct Opening {
    pub(super) given: Vec<Given>,
    pub(super) ours: Id,
    pub(super) theirs: Id,
}

#[derive(Default)]
pub(super) struct Compared {
    /// Each with the attributes that show it, and the content that must then follow.
    pub(super) faults: Vec<(Fault, Vec<Given>, Id)>,
    pub(super) openings: Vec<Opening>,
}

impl Direction<'_> {
    pub(super) fn attributes(&self, ours: Id, theirs: Id) -> Compared {
        let ((mut our_plain, mut ours), (mut their_plain, mut theirs)) = (
            split(self.from, self.our_names, ours),
            split(self.to, self.their_names, theirs),
        );
        (ours, theirs) = self.without_shared_attributes(ours, theirs);
        let mut symbols: Vec<_> = classes(self.from, ours)
            .flat_map(|class| &self.our_names[class as usize])
            .copied()
            .collect();
        symbols
            .extend(classes(self.to, theirs).flat_map(|class| &self.their_names[class as usize]));
        symbols.sort_unstable();
        symbols.dedup();
        // What is plain on one side only is followed the long way on both.
        let take = |plain: &mut IndexMap<Symbol, Plain>, rest| {
            symbols
                .iter()
                .filter_map(|symbol| Some(plain.shift_remove(symbol)?.pattern))
                .chain([rest])
                .collect()
        };
        (ours, theirs) = (
            self.from.group(take(&mut our_plain, ours)),
            self.to.group(take(&mut their_plain, theirs)),
        );
        let required: Vec<_> = our_plain
            .iter()
            .filter(|it| it.1.is_required)
            .map(|(&symbol, it)| Given::Any(symbol, it.value))
            .collect();
        let mut compared = Compared::default();
        for (&symbol, plain) in &our_plain {
            let (fault, given) = match their_plain
                .get(&symbol)
                .map(|other| self.values(plain.value, other.value))
            {
                None => (Fault::Attribute(symbol), Given::Any(symbol, plain.value)),
                Some(Inclusion::Proved) => continue,
                Some(Inclusion::Refuted(text)) => (
                    Fault::Value(Some(symbol), text.clone()),
                    Given::Exactly(symbol, text),
                ),
                Some(Inclusion::Unknown) => (
                    Fault::UnknownValues(Some(symbol)),
                    Given::Any(symbol, plain.value),
                ),
            };
            compared.faults.push((
                fault,
                required
                    .iter()
                    .filter(|it| it.symbol() != symbol)
                    .cloned()
                    .chain([given])
                    .collect(),
                ours,
            ));
        }
        let lacking = their_plain.iter().filter(|(symbol, it)| {
            it.is_required && !our_plain.get(*symbol).is_some_and(|it| it.is_required)
        });
        compared
            .faults
            .extend(lacking.map(|(&symbol, _)| (Fault::Required(symbol), required.clone(), ours)));
        self.follow(
            &symbols,
            Opening {
                given: required,
                ours,
                theirs,
            },
            &mut compared,
        );
        compared
    }

    /// Takes each name in turn as absent, and as present with each kind of value.
    fn follow(&self, symbols: &[Symbol], first: Opening, compared: &mut Compared) {
        let (whole, deadline, mut states) = (first.theirs, self.deadline(), vec![first]);
        for (at, &symbol) in symbols.iter().enumerate() {
            let (mut next, is_unknown) = (
                IndexMap::new(),
                named(self.to, self.their_names, whole, symbol).is_empty(),
            );
            for Opening {
                given,
                ours,
                theirs,
            } in states
            {
                if next.len() > MAX_STATES || self.work() > deadline {
                    return compared.faults.push((Fault::TooLarge, Vec::new(), EMPTY));
                }
                let (our_leaves, their_leaves) = (
                    named(self.from, self.our_names, ours, symbol),
                    named(self.to, self.their_names, theirs, symbol),
                );
                let mut moves = vec![(None, ours, theirs, Fault::Required(symbol))];
                for (leaf, part) in our_leaves.iter().flat_map(|&(leaf, value)| {
                    self.from
                        .texts(value)
                        .into_iter()
                        .map(move |part| (leaf, part))
                }) {
                    let fitting: Vec<_> = their_leaves
                        .iter()
                        .filter(|it| self.leaf(part, it.1) == Inclusion::Proved)
                        .map(|it| it.0)
                        .collect();
                    let all = self.to.choice(their_leaves.iter().map(|it| it.1).collect());
                    let (fault, value) = match self.leaf(part, all) {
                        _ if is_unknown => (Fault::Attribute(symbol), Given::Any(symbol, part)),
                        Inclusion::Refuted(text) if all != NOT_ALLOWED => (
                            Fault::Value(Some(symbol), text.clone()),
                            Given::Exactly(symbol, text),
                        ),
                        _ if fitting.is_empty() && all != NOT_ALLOWED => {
                            (Fault::UnknownValues(Some(symbol)), Given::Any(symbol, part))
                        }
                        _ => (Fault::Combination(symbol), Given::Any(symbol, part)),
                    };
                    moves.push((
                        Some(value),
                        take(self.from, ours, &[leaf]),
                        take(self.to, theirs, &fitting),
                        fault,
                    ));
                }
                for (value, ours, theirs, fault) in moves {
                    let later = &symbols[at + 1..];
                    let (ours, theirs) = (
                        only(self.from, self.our_names, ours, later),
                        only(self.to, self.their_names, theirs, later),
                    );
                    let given = || given.iter().cloned().chain(value.clone()).collect();
                    match (ours, theirs) {
                        (NOT_ALLOWED, _) => {}
                        (_, NOT_ALLOWED)
                            if compared.faults.iter().any(|known| known.0 == fault) => {}
                        (_, NOT_ALLOWED) => compared.faults.push((fault, given(), ours)),
                        _ => _ = next.entry((ours, theirs)).or_insert_with(given),
                    }
                }
            }
            states = next
                .into_iter()
                .map(|((ours, theirs), given)| Opening {
                    given,
                    ours,
                    theirs,
                })
                .collect();
        }
        compared.openings = states;
    }
}

/// The plain attributes by name, and all the rest.
fn split(side: &Side<'_>, names: &[Vec<Symbol>], id: Id) -> (IndexMap<Symbol, Plain>, Id) {
    fn walk(
        side: &Side<'_>,
        names: &[Vec<Symbol>],
        id: Id,
        plain: &mut IndexMap<Symbol, Plain>,
    ) -> Id {
        let node = side.node(id);
        let (attribute, is_required) = match &node {
            _ if !side.facts(id).has_attributes => return id,
            Node::Group(operands) | Node::Interleave(operands) => {
                return side.rebuild(
                    &node,
                    operands
                        .iter()
                        .map(|&operand| walk(side, names, operand, plain))
                        .collect(),
                );
            }
            Node::Choice(operands) if operands.len() == 2 && operands[0] == EMPTY => {
                (side.node(operands[1]), false)
            }
            _ => (node, true),
        };
        match attribute {
            Node::Attribute(class, value) if let [symbol] = names[class as usize][..] => {
                plain.insert(
                    symbol,
                    Plain {
                        pattern: id,
                        value,
                        is_required,
                    },
                );
                EMPTY
            }
            _ => id,
        }
    }
    let mut plain = IndexMap::new();
    let rest = walk(side, names, id, &mut plain);
    (plain, rest)
}

fn attribute_leaves(side: &Side<'_>, id: Id) -> Vec<(Id, NameClassId, Id)> {
    let (mut todo, mut seen, mut found) = (vec![id], FxHashSet::default(), Vec::new());
    while let Some(id) = todo.pop() {
        match side.node(id) {
            _ if !side.facts(id).has_attributes || !seen.insert(id) => {}
            Node::Attribute(class, value) => found.push((id, class, value)),
            node => todo.extend(node.operands()),
        }
    }
    found
}

fn classes(side: &Side<'_>, id: Id) -> impl Iterator<Item = NameClassId> {
    attribute_leaves(side, id).into_iter().map(|leaf| leaf.1)
}

/// The attribute patterns that have this name, each with its value.
fn named(side: &Side<'_>, names: &[Vec<Symbol>], id: Id, symbol: Symbol) -> Vec<(Id, Id)> {
    let has_name =
        |leaf: &(Id, NameClassId, Id)| names[leaf.1 as usize].binary_search(&symbol).is_ok();
    attribute_leaves(side, id)
        .into_iter()
        .filter(has_name)
        .map(|(leaf, _, value)| (leaf, value))
        .collect()
}

/// What is left after one of these attribute patterns has matched.
fn take(side: &Side<'_>, id: Id, leaves: &[Id]) -> Id {
    match side.node(id) {
        _ if leaves.contains(&id) => EMPTY,
        _ if !side.facts(id).has_attributes => NOT_ALLOWED,
        Node::Choice(operands) => side.choice(
            operands
                .iter()
                .map(|&operand| take(side, operand, leaves))
                .collect(),
        ),
        Node::OneOrMore(operand) => side.group(vec![
            take(side, operand, leaves),
            side.choice(vec![id, EMPTY]),
        ]),
        node => {
            let operands = node.operands();
            let taken = operands
                .iter()
                .map(|&operand| take(side, operand, leaves))
                .enumerate()
                .filter(|it| it.1 != NOT_ALLOWED);
            side.choice(
                taken
                    .map(|(at, rest)| {
                        side.rebuild(
                            &node,
                            [&operands[..at], &[rest], &operands[at + 1..]].concat(),
                        )
                    })
                    .collect(),
            )
        }
    }
}

/// The pattern, once only attributes with the `later` names can still come.
fn only(side: &Side<'_>, names: &[Vec<Symbol>], id: Id, later: &[Symbol]) -> Id {
    fn walk(
        side: &Side<'_>,
        id: Id,
        may_come: &dyn Fn(NameClassId) -> bool,
        known: &mut FxHashMap<Id, Id>,
    ) -> Id {
        let result = match side.node(id) {
            _ if !side.facts(id).has_attributes => return id,
            _ if let Some(&known) = known.get(&id) => return known,
            Node::Attribute(class, _) => return if may_come(class) { id } else { NOT_ALLOWED },
            node => side.rebuild(
                &node,
                node.operands()
                    .iter()
                    .map(|&operand| walk(side, operand, may_come, known))
                    .collect(),
            ),
        };
        *known.entry(id).or_insert(result)
    }
    let may_come = |class: NameClassId| {
        names[class as usize]
            .iter()
            .rev()
            .any(|symbol| later.binary_search(symbol).is_ok())
    };
    walk(side, id, &may_come, &mut FxHashMap::default())
}
