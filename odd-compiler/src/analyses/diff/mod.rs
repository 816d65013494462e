//! Compares the languages of two grammars. Each direction is proved, refuted by a document, or left undecided.

mod attributes;
mod content;
mod example;
mod names;
mod report;
mod samples;
mod shapes;
mod side;
mod values;
mod walk;

use std::cell::RefCell;

use odd_runtime::Schema;
use odd_runtime::tables::{ElementId, NameClass};
use rustc_hash::FxHashMap;

use names::{Names, Symbol};
pub use report::{Diff, Difference, Verdict};
use shapes::Shapes;
use side::{Id, Node, Side};
use values::Inclusion;

/// A few seconds' worth of [`Direction::work`]. After that, only easy pairs of patterns are compared.
const MAX_WORK: u64 = 100_000_000;

impl Diff {
    /// Compares the documents that two grammars accept. IDs and Schematron rules play no part.
    pub fn new(old: &Schema, new: &Schema) -> Self {
        Self::compare(old, new, false)
    }

    /// The same answer as [`Diff::is_equivalent`], without the time that it takes to list the differences.
    pub fn are_equivalent(old: &Schema, new: &Schema) -> bool {
        Self::compare(old, new, true).is_equivalent()
    }

    fn compare(old: &Schema, new: &Schema, is_brief: bool) -> Self {
        let (names, sides) = (
            Names::new([old.tables(), new.tables()]),
            [Side::new(old), Side::new(new)],
        );
        let members = [names.members(old.tables()), names.members(new.tables())];
        let (have, known) = (
            [0, 1].map(|at| element_names(&sides[at], &members[at], names.count())),
            Default::default(),
        );
        let shapes = Shapes::default();
        let direction = Direction::new(&sides, &names, &shapes, &members, &have, &known);
        let is_settled = is_brief && have[0] != have[1];
        let outcomes = [direction, direction.reversed()].map(|it| {
            if is_settled {
                walk::Outcome::default()
            } else {
                walk::run(&it)
            }
        });
        let usual = sides.iter().zip(&members).find_map(|(side, members)| {
            match side.node(*side.leaves(side.start).first()?) {
                Node::Element(root) => {
                    members[side.tables.elements[root as usize].0 as usize].first()
                }
                _ => None,
            }
        });
        Self::of(
            outcomes,
            &names,
            usual.map_or("", |&symbol| names.get(symbol).0),
        )
    }
}

/// For each symbol, whether a valid document can have an element of that name.
fn element_names(side: &Side<'_>, members: &[Vec<Symbol>], count: usize) -> Vec<bool> {
    let (mut names, mut seen, mut todo) = (
        vec![false; count],
        rustc_hash::FxHashSet::default(),
        vec![side.start],
    );
    while let Some(id) = todo.pop() {
        match side.node(id) {
            _ if !seen.insert(id) => {}
            Node::Element(element) => {
                members[side.tables.elements[element as usize].0 as usize]
                    .iter()
                    .for_each(|&symbol| names[symbol] = true);
                todo.push(side.contents[element as usize]);
            }
            node => todo.extend(node.operands()),
        }
    }
    names
}

type KnownValues = RefCell<FxHashMap<(Id, Id), Inclusion>>;

/// The question whether every document of one grammar, "ours", is valid under the other, "theirs".
#[derive(Clone, Copy)]
struct Direction<'a> {
    from: &'a Side<'a>,
    to: &'a Side<'a>,
    names: &'a Names,
    shapes: &'a Shapes,
    /// The symbols in each name class.
    our_names: &'a [Vec<Symbol>],
    their_names: &'a [Vec<Symbol>],
    we_have: &'a [bool],
    they_have: &'a [bool],
    known_values: &'a KnownValues,
    known_in_reverse: &'a KnownValues,
}

impl<'a> Direction<'a> {
    fn new(
        sides: &'a [Side<'a>; 2],
        names: &'a Names,
        shapes: &'a Shapes,
        members: &'a [Vec<Vec<Symbol>>; 2],
        have: &'a [Vec<bool>; 2],
        known: &'a [KnownValues; 2],
    ) -> Self {
        Self {
            from: &sides[0],
            to: &sides[1],
            names,
            shapes,
            our_names: &members[0],
            their_names: &members[1],
            we_have: &have[0],
            they_have: &have[1],
            known_values: &known[0],
            known_in_reverse: &known[1],
        }
    }

    fn reversed(&self) -> Self {
        Self {
            from: self.to,
            to: self.from,
            names: self.names,
            shapes: self.shapes,
            our_names: self.their_names,
            their_names: self.our_names,
            we_have: self.they_have,
            they_have: self.we_have,
            known_values: self.known_in_reverse,
            known_in_reverse: self.known_values,
        }
    }

    /// How often a pattern of either grammar was looked at. Unlike a clock, it gives the same answers everywhere.
    fn work(&self) -> u64 {
        self.from.work.get() + self.to.work.get()
    }

    /// Whether the comparison as a whole has had its time.
    fn is_late(&self) -> bool {
        self.work() > MAX_WORK
    }

    /// The [`Self::work`] at which to give up on a pair of patterns that is taken up now.
    fn deadline(&self) -> u64 {
        self.work()
            + if self.is_late() {
                MAX_WORK / 5_000
            } else {
                MAX_WORK / 2
            }
    }

    fn our_symbols(&self, element: ElementId) -> &'a [Symbol] {
        &self.our_names[self.from.tables.elements[element as usize].0 as usize]
    }

    fn their_symbols(&self, element: ElementId) -> &'a [Symbol] {
        self.reversed().our_symbols(element)
    }

    fn is_wildcard(&self, element: ElementId) -> bool {
        let tables = self.from.tables;
        tables
            .alternatives(tables.elements[element as usize].0)
            .iter()
            .any(|class| !matches!(class, NameClass::Name(..)))
    }
}

/// Why their grammar refuses an element that ours accepts.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Fault {
    /// It has no element of that name.
    Element,
    /// It does not have this attribute there.
    Attribute(Symbol),
    Required(Symbol),
    /// It has this attribute, but not beside the others.
    Combination(Symbol),
    /// It refuses this value of an attribute, or this text.
    Value(Option<Symbol>, String),
    /// It refuses the children; those that it never allows there are listed.
    Content(Vec<Symbol>),
    /// It may refuse some value, but none was found.
    UnknownValues(Option<Symbol>),
    /// There are too many cases to go through.
    TooLarge,
}
