//! Compares two content models, as languages over child elements and text.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use odd_runtime::tables::ElementId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::example::Letter;
use super::names::Symbol;
use super::side::{EMPTY, Id, NOT_ALLOWED, Node, TEXT, add};
use super::values::Inclusion;
use super::{Direction, Fault};

/// How many steps the comparison of two content models may take.
const MAX_STEPS: usize = 100_000;

/// A place where a child of ours meets a definition of theirs.
pub(super) struct Meeting {
    pub(super) leaf: Id,
    pub(super) symbol: Symbol,
    pub(super) ours: ElementId,
    pub(super) theirs: ElementId,
    /// The siblings before it, and the pattern for those after it. `None` if any place will do.
    pub(super) route: Option<(Rc<[Letter]>, Id)>,
    /// The size of its siblings.
    pub(super) size: u32,
}

#[derive(Default)]
pub(super) struct Compared {
    /// Each with the content that shows it.
    pub(super) faults: Vec<(Fault, Vec<Letter>)>,
    pub(super) meetings: Vec<Meeting>,
}

impl Direction<'_> {
    /// A child counts as matching each definition of its name, except for the pairs that are `refuted`.
    pub(super) fn content(
        &self,
        ours: Id,
        theirs: Id,
        refuted: &dyn Fn(ElementId, ElementId) -> bool,
    ) -> Compared {
        if let Some(meetings) = self.by_twins(ours, theirs, refuted) {
            return Compared {
                faults: Vec::new(),
                meetings,
            };
        }
        let mut compared = Compared::default();
        match self.values(ours, theirs) {
            Inclusion::Proved => {}
            Inclusion::Refuted(text) => compared
                .faults
                .push((Fault::Value(None, text.clone()), vec![Letter::Text(text)])),
            Inclusion::Unknown => compared
                .faults
                .push((Fault::UnknownValues(None), Vec::new())),
        }
        let mut by_name: FxHashMap<Symbol, Vec<(Id, ElementId)>> = FxHashMap::default();
        for leaf in self.to.leaves(theirs) {
            let Node::Element(element) = self.to.node(leaf) else {
                continue;
            };
            self.their_symbols(element)
                .iter()
                .for_each(|&symbol| by_name.entry(symbol).or_default().push((leaf, element)));
        }
        if !self.by_shape(ours, theirs, &by_name, refuted, &mut compared) {
            self.by_words(ours, theirs, &by_name, refuted, &mut compared);
        }
        compared
    }

    /// The quickest way, which also takes attributes: both are spelled alike, so each child has its counterpart.
    pub(super) fn by_twins(
        &self,
        ours: Id,
        theirs: Id,
        refuted: &dyn Fn(ElementId, ElementId) -> bool,
    ) -> Option<Vec<Meeting>> {
        let (twins, mut meetings) = (self.twins(ours, theirs)?, Vec::new());
        for (leaf, size) in self.from.sibling_sizes(ours) {
            let Node::Element(ours) = self.from.node(leaf) else {
                continue;
            };
            for &theirs in &twins[&leaf] {
                if refuted(ours, theirs) {
                    return None;
                }
                meetings.push(Meeting {
                    leaf,
                    symbol: *self.our_symbols(ours).first()?,
                    ours,
                    theirs,
                    route: None,
                    size,
                });
            }
        }
        Some(meetings)
    }

    /// The quick way, which also copes with large interleaves: `ours` is `theirs` with parts left out.
    fn by_shape(
        &self,
        ours: Id,
        theirs: Id,
        by_name: &FxHashMap<Symbol, Vec<(Id, ElementId)>>,
        refuted: &dyn Fn(ElementId, ElementId) -> bool,
        compared: &mut Compared,
    ) -> bool {
        let (mut counterparts, mut meetings) = (FxHashMap::from_iter([(TEXT, TEXT)]), Vec::new());
        for (leaf, size) in self.from.sibling_sizes(ours) {
            let Node::Element(element) = self.from.node(leaf) else {
                continue;
            };
            let symbols = self.our_symbols(element);
            // That an element is gone is reported once, not with each of its parents.
            if !symbols.iter().any(|&symbol| self.they_have[symbol]) {
                counterparts.insert(leaf, NOT_ALLOWED);
                continue;
            }
            let Some(&[(other, definition)]) = symbols
                .first()
                .and_then(|symbol| by_name.get(symbol))
                .map(Vec::as_slice)
            else {
                return false;
            };
            if refuted(element, definition)
                || !symbols.iter().all(|symbol| {
                    by_name
                        .get(symbol)
                        .is_some_and(|it| *it == [(other, definition)])
                })
            {
                return false;
            }
            counterparts.insert(leaf, other);
            meetings.push(Meeting {
                leaf,
                symbol: symbols[0],
                ours: element,
                theirs: definition,
                route: None,
                size,
            });
        }
        let fits = meetings.is_empty()
            || self.is_part(ours, theirs, &counterparts, &mut FxHashMap::default());
        compared
            .meetings
            .extend(meetings.into_iter().filter(|_| fits));
        fits
    }

    fn is_part(
        &self,
        ours: Id,
        theirs: Id,
        counterparts: &FxHashMap<Id, Id>,
        known: &mut FxHashMap<(Id, Id), bool>,
    ) -> bool {
        if let Some(&known) = known.get(&(ours, theirs)) {
            return known;
        }
        let kept = |parts: &[Id]| {
            let is_gone = |&part: &Id| {
                self.from.facts(part).is_nullable
                    && self
                        .from
                        .leaves(part)
                        .iter()
                        .all(|leaf| counterparts.get(leaf) == Some(&NOT_ALLOWED))
            };
            parts
                .iter()
                .copied()
                .filter(|part| !is_gone(part))
                .collect::<Vec<_>>()
        };
        let mut is_part = |ours: Id, theirs: Id| self.is_part(ours, theirs, counterparts, known);
        let is_nullable = |id: &Id| self.to.facts(*id).is_nullable;
        let answer = match (self.from.node(ours), self.to.node(theirs)) {
            _ if ours == EMPTY => is_nullable(&theirs),
            _ if counterparts.get(&ours) == Some(&NOT_ALLOWED) => true,
            (Node::Choice(ours), _) => ours.iter().all(|&it| is_part(it, theirs)),
            (Node::Data(..) | Node::Value(..) | Node::List(_), _) => false,
            (_, Node::Choice(theirs)) => {
                counterparts
                    .get(&ours)
                    .is_some_and(|leaf| theirs.binary_search(leaf).is_ok())
                    || theirs.iter().any(|&it| is_part(ours, it))
            }
            (Node::OneOrMore(ours), Node::OneOrMore(_)) => is_part(ours, theirs),
            (_, Node::OneOrMore(theirs)) => is_part(ours, theirs),
            (Node::Group(ours), Node::Group(theirs)) => {
                let mut rest = theirs.iter();
                kept(&ours).iter().all(|&part| {
                    rest.find_map(|&it| {
                        if is_part(part, it) {
                            Some(true)
                        } else {
                            (!is_nullable(&it)).then_some(false)
                        }
                    }) == Some(true)
                }) && rest.all(is_nullable)
            }
            (Node::Group(ours) | Node::Interleave(ours), Node::Interleave(theirs)) => {
                let mut rest = theirs.to_vec();
                kept(&ours).iter().all(|&part| {
                    rest.iter()
                        .position(|&it| is_part(part, it))
                        .map(|at| rest.remove(at))
                        .is_some()
                }) && rest.iter().all(is_nullable)
            }
            _ => counterparts.get(&ours) == Some(&theirs),
        };
        *known.entry((ours, theirs)).or_insert(answer)
    }

    /// Runs both models side by side, smallest content first.
    fn by_words(
        &self,
        ours: Id,
        theirs: Id,
        by_name: &FxHashMap<Symbol, Vec<(Id, ElementId)>>,
        refuted: &dyn Fn(ElementId, ElementId) -> bool,
        compared: &mut Compared,
    ) {
        let (mut words, mut queue) = (
            vec![Rc::<[Letter]>::from([])],
            BinaryHeap::from([Reverse((0, 0, 0, ours, theirs, false))]),
        );
        let (mut seen, mut met, mut budget, mut lost) = (
            FxHashSet::default(),
            FxHashSet::default(),
            MAX_STEPS,
            Vec::new(),
        );
        let (mut failure, deadline): (Option<(u32, Vec<Letter>)>, _) = (None, self.deadline());
        while let Some(Reverse((total, size, word, ours, theirs, has_child))) = queue.pop() {
            let word = words[word].clone();
            if !seen.insert((ours, theirs, has_child)) {
                continue;
            }
            if has_child
                && (theirs == NOT_ALLOWED
                    || self.from.facts(ours).is_nullable && !self.to.facts(theirs).is_nullable)
            {
                failure.get_or_insert_with(|| {
                    (
                        total,
                        word.iter()
                            .cloned()
                            .chain(self.from.smallest(ours).into_iter().map(Letter::Leaf))
                            .collect(),
                    )
                });
                if theirs == NOT_ALLOWED {
                    continue;
                }
            }
            let (their_steps, mut targets) = (self.to.steps(theirs), FxHashMap::default());
            let mut offer = |letter: Letter, added: u32, state: (Id, Id, bool)| {
                let best = targets.entry(state).or_insert((added, letter.clone()));
                if added < best.0 {
                    *best = (added, letter);
                }
            };
            for &(leaf, rest) in self.from.steps(ours).iter() {
                budget = budget.saturating_sub(if failure.is_some() { 20 } else { 1 });
                if leaf == TEXT {
                    offer(
                        Letter::Text("x".into()),
                        1,
                        (rest, self.to.after(theirs, |leaf| leaf == TEXT), has_child),
                    );
                }
                let Node::Element(element) = self.from.node(leaf) else {
                    continue;
                };
                for &symbol in self
                    .our_symbols(element)
                    .iter()
                    .filter(|&&symbol| self.they_have[symbol])
                {
                    let (mut after, mut culprit) = (Vec::new(), None);
                    for &(other, definition) in by_name.get(&symbol).into_iter().flatten() {
                        let Ok(at) = their_steps.binary_search_by_key(&other, |step| step.0) else {
                            continue;
                        };
                        if refuted(element, definition) {
                            culprit = Some(definition);
                            continue;
                        }
                        after.push(their_steps[at].1);
                        if met.insert((element, definition)) {
                            let (route, size) = (
                                Some((word.clone(), rest)),
                                add(size, self.from.facts(rest).size),
                            );
                            compared.meetings.push(Meeting {
                                leaf,
                                symbol,
                                ours: element,
                                theirs: definition,
                                route,
                                size,
                            });
                        }
                    }
                    lost.extend((!by_name.contains_key(&symbol)).then_some(symbol));
                    offer(
                        Letter::Child(element, symbol, culprit),
                        self.from.facts(leaf).size,
                        (rest, self.to.choice(after), true),
                    );
                }
            }
            let mut targets: Vec<_> = targets
                .into_iter()
                .filter(|(state, _)| !seen.contains(state))
                .collect();
            targets.sort_by_key(|(state, _)| *state);
            for ((ours, theirs, has_child), (added, letter)) in targets {
                words.push(word.iter().cloned().chain([letter]).collect());
                let size = add(size, added);
                queue.push(Reverse((
                    add(size, self.from.facts(ours).size),
                    size,
                    words.len() - 1,
                    ours,
                    theirs,
                    has_child,
                )));
            }
            if budget == 0 || self.work() > deadline {
                compared
                    .faults
                    .extend(failure.is_none().then_some((Fault::TooLarge, Vec::new())));
                break;
            }
        }
        lost.sort_unstable();
        lost.dedup();
        compared
            .faults
            .extend(failure.map(|(_, word)| (Fault::Content(lost), word)));
    }
}
