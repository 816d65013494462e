//! Writes the reachable part of a draft as tables, in which equal patterns are one.

use std::borrow::Cow;

use indexmap::IndexSet;
use odd_runtime::tables::{
    self, DatatypeId, NameClassId, Pattern, PatternId, Run, StringId, Tables,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::draft::{Draft, Id, Kind};
use super::values::{DatatypeIndex, DatatypeKey};
use super::{Origins, Simplified};
use crate::forms::grammar::{NameClass, NameClassKind};

pub(super) fn intern(draft: &Draft<'_>) -> Simplified {
    let mut interner = Interner {
        datatype_ids: vec![None; draft.datatypes.len()],
        ..Interner::default()
    };

    // The live nodes are in ascending order, so operands come first.
    let mut ids: Vec<Option<PatternId>> = vec![None; draft.len()];
    let mut operands = Vec::new();
    for &id in &draft.live {
        operands.clear();
        operands.extend(draft.operands(id).iter().filter_map(|&id| ids[id]));
        ids[id] = Some(interner.node(draft, id, &mut operands));
    }

    let id_of = |id: Id| ids[id].expect("the start and the content of a live element are live");
    let mut elements = Vec::new();
    for element in draft.elements() {
        let class = interner.name_class(element.class);
        elements.push(tables::Element(class, id_of(element.content)));
    }

    let strings = interner.strings.iter();
    let tables = Tables {
        start: id_of(draft.start),
        strings: strings.map(|&text| Cow::Owned(text.to_owned())).collect(),
        patterns: interner.patterns.into(),
        operands: interner.operands.into(),
        name_classes: interner.name_classes.into_iter().collect(),
        elements: elements.into(),
        datatypes: interner.datatypes.into(),
    };
    Simplified {
        tables,
        origins: Origins::new(draft, &ids),
    }
}

/// The tables while they grow, each with an index of what it has.
#[derive(Default)]
struct Interner<'d> {
    strings: IndexSet<&'d str, FxBuildHasher>,
    patterns: Vec<Pattern>,
    pattern_ids: FxHashMap<Pattern, PatternId>,
    /// For each pattern: the last choice that listed it.
    listed_in: Vec<Option<Id>>,
    operands: Vec<u32>,
    runs: FxHashMap<Box<[u32]>, Run>,
    name_classes: IndexSet<tables::NameClass, FxBuildHasher>,
    datatypes: Vec<tables::Datatype>,
    /// By the index that the draft gives a datatype.
    datatype_ids: Vec<Option<DatatypeId>>,
    element_count: usize,
}

/// An index as the tables hold it.
pub(super) fn narrow(index: usize) -> u32 {
    u32::try_from(index).expect("a grammar that fits in memory has fewer than 2^32 patterns")
}

impl<'d> Interner<'d> {
    /// The pattern for a node whose operands have become `operands`.
    fn node(&mut self, draft: &'d Draft<'_>, id: Id, operands: &mut Vec<PatternId>) -> PatternId {
        let pattern = match draft.kind(id) {
            Kind::NotAllowed => Pattern::NotAllowed,
            Kind::Empty => Pattern::Empty,
            Kind::Text => Pattern::Text,
            Kind::Choice => {
                self.drop_repeated_alternatives(id, operands);
                if let [only] = operands[..] {
                    return only;
                }
                Pattern::Choice(self.run(operands))
            }
            Kind::Group => Pattern::Group(self.run(operands)),
            Kind::Interleave => Pattern::Interleave(self.run(operands)),
            Kind::OneOrMore => Pattern::OneOrMore(operands[0]),
            Kind::List => Pattern::List(operands[0]),
            Kind::Data(datatype) => {
                Pattern::Data(self.datatype(draft, datatype), operands.first().copied())
            }
            Kind::Value(datatype, value) => Pattern::Value(
                self.datatype(draft, datatype),
                self.string(&draft.values[value]),
            ),

            // Attributes that look alike stay apart: their documentation and default may differ.
            Kind::Attribute(index) => {
                let class = self.name_class(draft.declarations[index].class);
                return self.push(Pattern::Attribute(class, operands[0]));
            }
            Kind::Element(_) => {
                let element = narrow(self.element_count);
                self.element_count += 1;
                return self.push(Pattern::Element(element));
            }
        };

        let next = narrow(self.patterns.len());
        let id = *self.pattern_ids.entry(pattern).or_insert(next);
        if id == next { self.push(pattern) } else { id }
    }

    /// Keeps the first of each set of alternatives that have become one pattern.
    fn drop_repeated_alternatives(&mut self, choice: Id, operands: &mut Vec<PatternId>) {
        operands.retain(|&operand| {
            let last_choice = self.listed_in[operand as usize].replace(choice);
            last_choice != Some(choice)
        });
    }

    fn push(&mut self, pattern: Pattern) -> PatternId {
        self.patterns.push(pattern);
        self.listed_in.push(None);
        narrow(self.patterns.len() - 1)
    }

    fn string(&mut self, text: &'d str) -> StringId {
        narrow(self.strings.insert_full(text).0)
    }

    fn run(&mut self, ids: &[u32]) -> Run {
        if let Some(&run) = self.runs.get(ids) {
            return run;
        }

        let run = Run(narrow(self.operands.len()), narrow(ids.len()));
        self.operands.extend(ids);
        self.runs.insert(ids.into(), run);
        run
    }

    fn name_class(&mut self, class: &'d NameClass) -> NameClassId {
        let inner: Vec<NameClassId> = class
            .children()
            .iter()
            .map(|child| self.name_class(child))
            .collect();

        let class = match &class.kind {
            NameClassKind::Name(name) => {
                tables::NameClass::Name(self.string(&name.ns), self.string(&name.local))
            }
            NameClassKind::AnyName { .. } => tables::NameClass::AnyName(inner.first().copied()),
            NameClassKind::NsName { ns, .. } => {
                tables::NameClass::NsName(self.string(ns), inner.first().copied())
            }
            NameClassKind::Choice(_) if inner.len() == 1 => return inner[0],
            NameClassKind::Choice(_) => tables::NameClass::Choice(self.run(&inner)),
        };
        narrow(self.name_classes.insert_full(class).0)
    }

    fn datatype(&mut self, draft: &'d Draft<'_>, index: DatatypeIndex) -> DatatypeId {
        if let Some(id) = self.datatype_ids[index] {
            return id;
        }

        let DatatypeKey { name, params } = draft.datatypes.key(index);
        let mut strings = Vec::new();
        for &(param, value) in params {
            strings.push(self.string(param));
            strings.push(self.string(value));
        }
        let datatype = tables::Datatype(
            self.string(&name.library),
            self.string(&name.name),
            self.run(&strings),
        );

        let id = narrow(self.datatypes.len());
        self.datatypes.push(datatype);
        self.datatype_ids[index] = Some(id);
        id
    }
}
