//! Checks the attributes of a start tag: by table if all are plain, and else by derivatives.
//!
//! `definitions` says which attributes are plain.

use std::ops::Range;

use super::Validator;
use super::automaton::Thread;
use super::definitions::{Advanced, Candidate, Slot};
use super::derive::Operation;
use super::feed::Tag;
use super::ids;
use super::names::Name;
use super::patterns::Patterns;
use super::values::{ValueMatcher, words};
use crate::datatype::IdType;
use crate::tables::ElementId;

/// An attribute of the document.
#[derive(Clone, Copy)]
pub(super) struct TagAttribute<'a> {
    pub(super) name: Name,
    pub(super) value: &'a str,
}

impl<'s> Validator<'s> {
    /// The fast path. It returns false, and has changed nothing, if an attribute is wrong, missing,
    /// not plain, or met for the first time.
    #[inline(always)]
    pub(super) fn take_plain_attributes(
        &mut self,
        element: ElementId,
        attributes: &[TagAttribute<'_>],
        tag: &dyn Tag,
    ) -> bool {
        if attributes.is_empty() {
            self.automaton.definitions[element as usize]
                .as_ref()
                .is_some_and(|definition| definition.required == 0)
        } else {
            self.take_some_plain_attributes(element, attributes, tag)
        }
    }

    fn take_some_plain_attributes(
        &mut self,
        element: ElementId,
        attributes: &[TagAttribute<'_>],
        tag: &dyn Tag,
    ) -> bool {
        let automaton = &mut self.automaton;
        let Some(definition) = &automaton.definitions[element as usize] else {
            return false;
        };
        let mut matcher =
            ValueMatcher::new(automaton.schema, &mut automaton.patterns, tag.context());

        let mut required = 0;
        // From the first attribute that is an ID or a reference to the last.
        let mut with_ids = 0..0;
        for (index, attribute) in attributes.iter().enumerate() {
            let Some(&Slot::Plain {
                check,
                value,
                is_required,
            }) = definition.slots.get(attribute.name.column as usize)
            else {
                return false;
            };

            let mut allows = || check.allows(attribute.value, &mut matcher);
            let is_allowed = if check.is_cacheable {
                self.value_cache.allows(value, attribute.value, allows)
            } else {
                allows()
            };
            if !is_allowed {
                return false;
            }

            required += u32::from(is_required);
            if check.id_type.is_some() {
                if with_ids.is_empty() {
                    with_ids.start = index;
                }
                with_ids.end = index + 1;
            }
        }
        if required != definition.required {
            return false;
        }

        // IDs are recorded last, since the slow path would record them a second time.
        if self.checks_ids && !with_ids.is_empty() {
            self.record_plain_ids(element, attributes, with_ids, tag);
        }
        true
    }

    #[inline]
    fn record_plain_ids(
        &mut self,
        element: ElementId,
        attributes: &[TagAttribute<'_>],
        indices: Range<usize>,
        tag: &dyn Tag,
    ) {
        for index in indices {
            let attribute = attributes[index];
            if let Some(definition) = &self.automaton.definitions[element as usize]
                && let Slot::Plain { check, .. } = definition.slots[attribute.name.column as usize]
                && let Some(id_type) = check.id_type
            {
                self.record_id(id_type, attribute, index, tag);
            }
        }
    }

    /// The slow path. It reports what is wrong with the attributes, and returns the content of the
    /// definitions that fit best.
    pub(super) fn take_attributes(
        &mut self,
        definitions: &[ElementId],
        attributes: &[TagAttribute<'_>],
        tag: &dyn Tag,
    ) -> Vec<Thread> {
        let mut candidates = self.automaton.candidates(definitions);
        if candidates.is_empty() {
            if !definitions.is_empty() {
                self.report(tag, |validator| validator.unsatisfiable_element());
            }
            for &attribute in attributes {
                self.record_possible_id(attribute);
            }
            return Vec::new();
        }

        let mut refused = Vec::new();
        let mut survivors = Vec::new();
        for (index, attribute) in attributes.iter().enumerate() {
            self.take_attribute(&candidates, attributes, index, tag, &mut survivors);
            if survivors.is_empty() {
                refused.push(attribute.name);
            } else {
                candidates.clear();
                candidates.extend(survivors.drain(..).map(|survivor| survivor.candidate));
            }
        }

        if !self.is_feasible {
            let complete: Vec<_> = candidates
                .iter()
                .filter_map(|&candidate| self.automaton.close_tag(candidate))
                .collect();
            if !complete.is_empty() {
                return complete;
            }
            if !self.are_slips_for_missing(&refused, &candidates, attributes) {
                self.report(tag, |validator| {
                    validator.missing_attributes(&candidates, attributes)
                });
            }
        }

        candidates
            .into_iter()
            .map(|candidate| self.close_tag_leniently(candidate))
            .collect()
    }

    /// Checks the attribute of this index, and fills `survivors` with the candidates to go on
    /// with. There are none if no candidate allows its name.
    fn take_attribute(
        &mut self,
        candidates: &[Candidate],
        attributes: &[TagAttribute<'_>],
        index: usize,
        tag: &dyn Tag,
        survivors: &mut Vec<Advanced>,
    ) {
        let schema = self.automaton.schema;
        let context = tag.context();
        let attribute = attributes[index];
        let symbol = self.names[attribute.name].symbol;

        let fits = |patterns: &mut Patterns<'s>, value| {
            ValueMatcher::new(schema, patterns, context).allows(value, attribute.value)
        };
        self.automaton.advance(candidates, symbol, fits, survivors);
        if !survivors.is_empty() {
            let id_type = |survivor: &Advanced| schema.check(survivor.value).id_type;
            if self.checks_ids
                && let Some(id_type) = survivors.iter().find_map(id_type)
            {
                self.record_id(id_type, attribute, index, tag);
            }
            return;
        }

        // Go on as if the value were right, and note what it could have been.
        let mut values = Vec::new();
        let any_value = |_: &mut Patterns<'s>, value| {
            values.push(value);
            true
        };
        self.automaton
            .advance(candidates, symbol, any_value, survivors);
        self.record_possible_id(attribute);

        self.report_attribute(tag, index, attribute.name, |validator| {
            if survivors.is_empty() {
                validator.unexpected_attribute(candidates, attributes, index)
            } else {
                validator.invalid_value(&values, Some(attribute.name), attribute.value, context)
            }
        });
    }

    /// The content of a candidate, whatever attributes it lacks.
    fn close_tag_leniently(&mut self, candidate: Candidate) -> Thread {
        let patterns = &mut self.automaton.patterns;
        let mut pattern = patterns.apply(candidate.rest, Operation::CloseTagLeniently);
        if self.is_feasible {
            pattern = patterns.apply(pattern, Operation::MakeAllOptional);
        }

        Thread {
            element: candidate.element,
            pattern,
        }
    }

    fn record_id(
        &mut self,
        id_type: IdType,
        attribute: TagAttribute<'_>,
        index: usize,
        tag: &dyn Tag,
    ) {
        match id_type {
            IdType::Id => {
                let id = attribute.value.trim_ascii();
                if let Err(first) = self.ids.define(id, tag.span(Some(index))) {
                    self.report_attribute(tag, index, attribute.name, |_| {
                        ids::duplicate(id, first)
                    });
                }
            }
            IdType::IdRef | IdType::IdRefs => {
                let place = || ids::Place {
                    span: tag.span(Some(index)),
                    path: self.path.to_text(&self.names, Some(attribute.name)),
                    is_default: tag.is_default(index),
                };
                for id in words(attribute.value) {
                    self.ids.refer(id, place);
                }
            }
        }
    }

    /// An attribute that could not be checked may be meant as an ID, if its name says so.
    /// References to its value are then no new mistake.
    fn record_possible_id(&mut self, attribute: TagAttribute<'_>) {
        let local = self.names[attribute.name].local();
        if self.checks_ids && local.to_ascii_lowercase().contains("id") {
            self.ids.assume(attribute.value.trim_ascii());
        }
    }
}
