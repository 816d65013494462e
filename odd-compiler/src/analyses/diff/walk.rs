//! Walks both grammars from the root, and finds the documents that ours accepts and theirs refuses.
//!
//! Where their grammar has one definition for each name in each place, every local fault is such a document. Where
//! it has several, a fault may be made up for by another; so each is put to the validators. If none is confirmed, the
//! faulty pairs of definitions are struck out until the rest simulate each other, which proves inclusion.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use odd_runtime::Validator;
use odd_runtime::tables::ElementId;
use odd_runtime::xml::Reader;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::{self, Opening};
use super::example::{Given, Letter, Tree, Writer};
use super::names::Symbol;
use super::side::{Id, Node, add};
use super::{Direction, Fault, content};

/// Our definition and theirs; theirs is `None` on a walk of our grammar alone. `None` for both is the document.
type Pair = Option<(ElementId, Option<ElementId>)>;

/// An element in a smallest document that leads to it.
struct Place {
    pair: Pair,
    symbol: Symbol,
    parent: usize,
    /// The parent's attributes, its content, the leaf that this is, and the route as in [`content::Meeting`].
    given: Rc<[Given]>,
    content: Id,
    leaf: Id,
    route: Option<(Rc<[Letter]>, Id)>,
}

pub(super) struct Finding {
    /// The element; `None` for the document as a whole.
    pub(super) element: Option<Symbol>,
    pub(super) fault: Fault,
    /// A document that the validators confirm.
    pub(super) example: Option<String>,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) findings: Vec<Finding>,
    /// Whether all of our documents are theirs; `None` if that is undecided.
    pub(super) is_included: Option<bool>,
}

struct Walk<'w> {
    direction: &'w Direction<'w>,
    validators: [Validator<'w>; 2],
    places: Vec<Place>,
    refutations: FxHashMap<(ElementId, ElementId), Rc<Tree>>,
}

pub(super) fn run(direction: &Direction<'_>) -> Outcome {
    // Each direction has its own share of work.
    [direction.from, direction.to]
        .iter()
        .for_each(|side| side.work.set(0));
    let mut validators = [
        direction.from.schema.validator(),
        direction.to.schema.validator(),
    ];
    validators
        .iter_mut()
        .for_each(|validator| validator.check_ids(false));
    let mut walk = Walk {
        direction,
        validators,
        places: Vec::new(),
        refutations: FxHashMap::default(),
    };
    let mut findings = walk.missing_elements();
    let mut doubts = None;
    loop {
        let faults = walk.explore(true);
        let is_root_faulty = faults.iter().any(|(place, ..)| *place == 0);
        let found: Vec<_> = faults
            .iter()
            .map(|(place, fault, tree)| walk.finding(*place, fault.clone(), tree))
            .collect();
        if faults.is_empty() && findings.is_empty() {
            return Outcome {
                findings,
                is_included: Some(true),
            };
        }
        let is_refuted = findings
            .iter()
            .chain(&found)
            .any(|finding| finding.example.is_some());
        if is_root_faulty || is_refuted || faults.is_empty() || direction.is_late() {
            // Later rounds only repeat the first one's doubts, further up.
            let later = found
                .into_iter()
                .filter(|finding| doubts.is_none() || finding.example.is_some());
            findings.extend(
                later
                    .collect::<Vec<_>>()
                    .into_iter()
                    .chain(doubts.into_iter().flatten()),
            );
            let is_included = findings
                .iter()
                .any(|finding| finding.example.is_some())
                .then_some(false);
            return Outcome {
                findings,
                is_included,
            };
        }
        doubts.get_or_insert(found);
        for (place, _, tree) in faults {
            if let Some((ours, Some(theirs))) = walk.places[place].pair {
                walk.refutations.entry((ours, theirs)).or_insert(tree);
            }
        }
    }
}

impl Walk<'_> {
    /// The elements whose names their grammar does not have at all.
    fn missing_elements(&mut self) -> Vec<Finding> {
        let (direction, mut seen, mut findings) =
            (self.direction, FxHashSet::default(), Vec::new());
        self.explore(false);
        for at in 1..self.places.len() {
            let Some((element, _)) = self.places[at].pair else {
                continue;
            };
            let missing = direction
                .our_symbols(element)
                .iter()
                .filter(|&&symbol| !direction.they_have[symbol]);
            // A wildcard takes in hundreds of names, and one speaks for them all.
            for &symbol in missing
                .take(if direction.is_wildcard(element) {
                    1
                } else {
                    usize::MAX
                })
                .filter(|&&symbol| seen.insert(symbol))
            {
                self.places[at].symbol = symbol;
                let letters = direction
                    .from
                    .smallest(direction.from.contents[element as usize])
                    .into_iter()
                    .map(Letter::Leaf)
                    .collect();
                findings.push(self.finding(
                    at,
                    Fault::Element,
                    &Rc::new(Tree {
                        given: Vec::new(),
                        letters,
                    }),
                ));
            }
        }
        findings
    }

    /// Visits each pair once, nearest first. Returns the faults, each with its place and an instance that has it.
    fn explore(&mut self, is_paired: bool) -> Vec<(usize, Fault, Rc<Tree>)> {
        let (direction, from) = (self.direction, self.direction.from);
        let root = Place {
            pair: None,
            symbol: 0,
            parent: 0,
            given: Rc::new([]),
            content: 0,
            leaf: 0,
            route: None,
        };
        let (mut offered, mut queue, mut best) = (
            vec![Some(root)],
            BinaryHeap::from([Reverse((0, 0))]),
            FxHashMap::default(),
        );
        let (mut faults, mut contents, mut sizes) =
            (Vec::new(), FxHashMap::default(), FxHashMap::default());
        self.places.clear();
        while let Some(Reverse((size, number))) = queue.pop() {
            let Some(place) = offered[number]
                .take()
                .filter(|place| best.get(&place.pair).is_none_or(|&it| it == (size, number)))
            else {
                continue;
            };
            let (ours, theirs) = match place.pair {
                None => (from.start, direction.to.start),
                Some((ours, theirs)) => (
                    from.contents[ours as usize],
                    theirs.map_or(0, |it| direction.to.contents[it as usize]),
                ),
            };
            let parent = self.places.len();
            self.places.push(place);
            let mut offer = |pair: Pair, added: u32, place: &dyn Fn() -> Place| {
                let size = add(add(size, added), 1);
                if best
                    .get(&pair)
                    .is_none_or(|known: &(u32, usize)| size < known.0)
                {
                    best.insert(pair, (size, offered.len()));
                    queue.push(Reverse((size, offered.len())));
                    offered.push(Some(place()));
                }
            };
            if !is_paired {
                for &(leaf, added) in sizes
                    .entry(ours)
                    .or_insert_with(|| from.sibling_sizes(ours))
                    .iter()
                {
                    let Node::Element(element) = from.node(leaf) else {
                        continue;
                    };
                    let (pair, symbol) = (Some((element, None)), direction.our_symbols(element)[0]);
                    offer(pair, added, &|| Place {
                        pair,
                        symbol,
                        parent,
                        given: Rc::new([]),
                        content: ours,
                        leaf,
                        route: None,
                    });
                }
                continue;
            }
            let refuted = |ours, theirs| self.refutations.contains_key(&(ours, theirs));
            let compared = match direction.by_twins(ours, theirs, &refuted) {
                Some(_) => attributes::Compared {
                    faults: Vec::new(),
                    openings: vec![Opening {
                        given: Vec::new(),
                        ours,
                        theirs,
                    }],
                },
                None => direction.attributes(ours, theirs),
            };
            let tree = |given, letters| Rc::new(Tree { given, letters });
            faults.extend(compared.faults.into_iter().map(|(fault, given, rest)| {
                (
                    parent,
                    fault,
                    tree(
                        given,
                        from.smallest(rest).into_iter().map(Letter::Leaf).collect(),
                    ),
                )
            }));
            for opening in compared.openings {
                let content: &content::Compared = contents
                    .entry((opening.ours, opening.theirs))
                    .or_insert_with(|| direction.content(opening.ours, opening.theirs, &refuted));
                faults.extend(content.faults.iter().map(|(fault, letters)| {
                    (
                        parent,
                        fault.clone(),
                        tree(opening.given.clone(), letters.clone()),
                    )
                }));
                let given: Rc<[Given]> = opening.given.into();
                for it in &content.meetings {
                    let pair = Some((it.ours, Some(it.theirs)));
                    let place = || Place {
                        pair,
                        symbol: it.symbol,
                        parent,
                        given: given.clone(),
                        content: opening.ours,
                        leaf: it.leaf,
                        route: it.route.clone(),
                    };
                    offer(pair, add(it.size, given.len() as u32), &place);
                }
            }
        }
        faults
    }

    fn finding(&mut self, at: usize, fault: Fault, tree: &Rc<Tree>) -> Finding {
        let is_doubt = matches!(fault, Fault::UnknownValues(_) | Fault::TooLarge);
        let example = (!is_doubt)
            .then(|| self.document(at, tree.clone()))
            .filter(|text| {
                let [ours, theirs] = &mut self.validators;
                !ours.validate(&mut Reader::from_text(text)).has_errors()
                    && theirs.validate(&mut Reader::from_text(text)).has_errors()
            });
        Finding {
            element: (at > 0).then(|| self.places[at].symbol),
            fault,
            example,
        }
    }

    fn document(&self, mut at: usize, mut tree: Rc<Tree>) -> String {
        let from = self.direction.from;
        while at > 0 {
            let place = &self.places[at];
            let letter = Letter::Tree(place.symbol, tree);
            let letters = match &place.route {
                None => from.around(place.content, place.leaf, letter),
                Some((before, rest)) => before
                    .iter()
                    .cloned()
                    .chain([letter])
                    .chain(from.smallest(*rest).into_iter().map(Letter::Leaf))
                    .collect(),
            };
            (tree, at) = (
                Rc::new(Tree {
                    given: place.given.to_vec(),
                    letters,
                }),
                place.parent,
            );
        }
        let mut writer = Writer {
            direction: self.direction,
            refutations: &self.refutations,
            markup: Default::default(),
            ids: 0,
            size: 0,
        };
        writer.letters(&tree.letters, "", true);
        writer.markup.finish().text
    }
}
