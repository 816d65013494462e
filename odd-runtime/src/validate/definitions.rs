//! Element definitions, and how each follows the attributes of a start tag.
//!
//! Most attributes are *plain*: they have one name, and are required or optional whatever else the
//! element has. Those are looked up in a table. The others (wildcards, choices between attributes,
//! attributes that decide the content) stay in the pattern, and are matched by derivatives.

use super::automaton::{Automaton, Thread};
use super::derive::{Operation, PlainAttribute};
use super::names::Symbol;
use super::patterns::{Id, NOT_ALLOWED, Patterns};
use super::values::ValueCheck;
use crate::tables::{self, ElementId, PatternId};

/// An element definition, split into its plain attributes and the rest.
pub(super) struct Definition<'s> {
    pub(super) plain: Vec<PlainAttribute>,
    /// The content and the other attributes.
    pub(super) rest: Id,
    /// How many plain attributes are required. No attribute occurs twice in a tag, so counting
    /// them shows that all are there.
    pub(super) required: u32,
    /// By symbol.
    pub(super) slots: Vec<Slot<'s>>,
}

/// What a definition makes of an attribute's name.
#[derive(Clone, Copy)]
pub(super) enum Slot<'s> {
    /// The name has not been looked up yet.
    Unknown,
    NotPlain,
    Plain {
        check: &'s ValueCheck,
        value: PatternId,
        is_required: bool,
    },
}

/// A definition that fits a start tag so far.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) element: ElementId,
    /// What is left of [`Definition::rest`].
    pub(super) rest: Id,
    /// How many of the required plain attributes have occurred.
    required: u32,
}

/// The outcome of one attribute for one candidate.
#[derive(Clone, Copy)]
pub(super) struct Advanced {
    pub(super) candidate: Candidate,
    /// The first pattern that the attribute's value matched.
    pub(super) value: PatternId,
}

impl Definition<'_> {
    fn new(patterns: &mut Patterns<'_>, element: ElementId) -> Self {
        let tables::Element(_, content) = patterns.tables.elements[element as usize];
        let content = patterns.import(content);
        let plain = patterns.plain_attributes(content);
        let required = plain.iter().filter(|plain| plain.is_required).count();

        Self {
            plain,
            rest: patterns.apply(content, Operation::WithoutPlainAttributes),
            required: required as u32,
            slots: Vec::new(),
        }
    }
}

impl<'s> Automaton<'s> {
    /// A definition, which is split on its first use.
    pub(super) fn definition(&mut self, element: ElementId) -> &mut Definition<'s> {
        self.definitions[element as usize]
            .get_or_insert_with(|| Box::new(Definition::new(&mut self.patterns, element)))
    }

    fn slot(&mut self, element: ElementId, symbol: Symbol) -> Slot<'s> {
        let schema = self.schema;
        let column = symbol.index as usize;
        let Definition { plain, slots, .. } = self.definition(element);
        if slots.len() <= column {
            slots.resize(column + 1, Slot::Unknown);
        }

        if let Slot::Unknown = slots[column] {
            let has_name = |plain: &&PlainAttribute| symbol.is_in(schema.tables(), plain.class);
            slots[column] = match plain.iter().find(has_name) {
                Some(attribute) => Slot::Plain {
                    check: schema.check(attribute.value),
                    value: attribute.value,
                    is_required: attribute.is_required,
                },
                None => Slot::NotPlain,
            };
        }
        slots[column]
    }

    /// The candidates before the first attribute. A definition that nothing matches is none.
    pub(super) fn candidates(&mut self, definitions: &[ElementId]) -> Vec<Candidate> {
        let mut candidates = Vec::with_capacity(definitions.len());
        for &element in definitions {
            let rest = self.definition(element).rest;
            if rest != NOT_ALLOWED {
                candidates.push(Candidate {
                    element,
                    rest,
                    required: 0,
                });
            }
        }
        candidates
    }

    /// Adds to `survivors` the candidates that allow an attribute of this name. `fits` says
    /// whether the attribute's value matches a pattern.
    pub(super) fn advance(
        &mut self,
        candidates: &[Candidate],
        symbol: Symbol,
        mut fits: impl FnMut(&mut Patterns<'s>, PatternId) -> bool,
        survivors: &mut Vec<Advanced>,
    ) {
        for &candidate in candidates {
            if let Some(advanced) = self.advance_one(candidate, symbol, &mut fits) {
                survivors.push(advanced);
            }
        }
    }

    fn advance_one(
        &mut self,
        mut candidate: Candidate,
        symbol: Symbol,
        fits: &mut impl FnMut(&mut Patterns<'s>, PatternId) -> bool,
    ) -> Option<Advanced> {
        if let Slot::Plain {
            value, is_required, ..
        } = self.slot(candidate.element, symbol)
        {
            candidate.required += u32::from(is_required);
            return fits(&mut self.patterns, value).then_some(Advanced { candidate, value });
        }

        // What is left is the choice of the derivatives for all attribute patterns that match.
        let before = candidate.rest;
        let mut first_value = None;
        for attribute in self.attributes_named(before, symbol).iter() {
            if !fits(&mut self.patterns, attribute.value) {
                continue;
            }
            let operation = Operation::AfterAttribute(attribute.leaf);
            let after = self.patterns.apply(before, operation);
            if first_value.is_none() {
                first_value = Some(attribute.value);
                candidate.rest = after;
            } else {
                candidate.rest = self.patterns.choice(vec![candidate.rest, after]);
            }
        }
        first_value.map(|value| Advanced { candidate, value })
    }

    /// The content of a candidate when the start tag ends; `None` if it lacks an attribute.
    pub(super) fn close_tag(&mut self, candidate: Candidate) -> Option<Thread> {
        let element = candidate.element;
        let pattern = self.patterns.apply(candidate.rest, Operation::CloseTag);

        let is_complete =
            pattern != NOT_ALLOWED && candidate.required == self.definition(element).required;
        is_complete.then_some(Thread { element, pattern })
    }
}
