//! The attributes of a start tag: a table for those of the usual shape, derivatives for the others.

use super::Validator;
use super::automaton::{Automaton, Thread};
use super::derive::{Operation, PlainAttribute};
use super::feed::Site;
use super::names::{Name, Symbol};
use super::patterns::{Id, NOT_ALLOWED};
use super::values::{Check, Judge};
use crate::datatype::IdType;
use crate::tables::{ElementId, PatternId};

/// An attribute of the document.
#[derive(Clone, Copy)]
pub(super) struct Given<'a> {
    pub(super) name: Name,
    pub(super) value: &'a str,
}

/// An element definition, split into its plain attributes and the rest.
pub(super) struct Definition<'s> {
    pub(super) plain: Vec<PlainAttribute>,
    pub(super) rest: Id,
    /// No attribute occurs twice in a tag, so counting the required ones shows that all are there.
    required: u32,
    /// By symbol.
    slots: Vec<Slot<'s>>,
}

#[derive(Clone, Copy)]
enum Slot<'s> {
    Unknown,
    NotPlain,
    Plain {
        check: &'s Check,
        value: PatternId,
        is_required: bool,
    },
}

/// One definition's progress through a tag.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub(super) element: ElementId,
    pub(super) rest: Id,
    required: u32,
}

impl<'s> Automaton<'s> {
    pub(super) fn definition(&mut self, element: ElementId) -> &mut Definition<'s> {
        let patterns = &mut self.patterns;
        self.definitions[element as usize].get_or_insert_with(|| {
            let content = patterns.import(patterns.tables.elements[element as usize].1);
            let plain = patterns.plain_attributes(content);
            let required = plain
                .iter()
                .filter(|attribute| attribute.is_required)
                .count() as u32;
            let rest = patterns.apply(content, Operation::WithoutPlainAttributes);
            Box::new(Definition {
                plain,
                rest,
                required,
                slots: Vec::new(),
            })
        })
    }

    fn slot(&mut self, element: ElementId, symbol: Symbol) -> Slot<'s> {
        let (schema, column) = (self.schema, symbol.index as usize);
        let Definition { plain, slots, .. } = self.definition(element);
        slots.resize(slots.len().max(column + 1), Slot::Unknown);
        if let Slot::Unknown = slots[column] {
            slots[column] = match plain
                .iter()
                .find(|attribute| symbol.is_in(schema.tables(), attribute.class))
            {
                Some(&PlainAttribute {
                    value, is_required, ..
                }) => Slot::Plain {
                    check: schema.check(value),
                    value,
                    is_required,
                },
                None => Slot::NotPlain,
            };
        }
        slots[column]
    }

    /// The attempt after an attribute whose value `fits` says yes to, with the value's pattern.
    fn advance(
        &mut self,
        attempt: Attempt,
        symbol: Symbol,
        mut fits: impl FnMut(&mut Self, PatternId) -> bool,
    ) -> Option<(Attempt, PatternId)> {
        if let Slot::Plain {
            value, is_required, ..
        } = self.slot(attempt.element, symbol)
        {
            let required = attempt.required + u32::from(is_required);
            return fits(self, value).then_some((
                Attempt {
                    required,
                    ..attempt
                },
                value,
            ));
        }
        let (mut rest, mut matched) = (NOT_ALLOWED, None);
        for &(leaf, value) in self.attributes_named(attempt.rest, symbol).iter() {
            if fits(self, value) {
                let after = self
                    .patterns
                    .apply(attempt.rest, Operation::AfterAttribute(leaf));
                rest = if matched.is_none() {
                    after
                } else {
                    self.patterns.choice(vec![rest, after])
                };
                matched = matched.or(Some(value));
            }
        }
        matched.map(|value| (Attempt { rest, ..attempt }, value))
    }
}

impl Validator<'_> {
    /// The fast path. False if an attribute is new, wrong, missing or not plain; then nothing has happened.
    #[inline(always)]
    pub(super) fn take_plain_attributes(
        &mut self,
        element: ElementId,
        given: &[Given<'_>],
        site: &dyn Site,
    ) -> bool {
        match given {
            [] => self.automaton.definitions[element as usize]
                .as_ref()
                .is_some_and(|it| it.required == 0),
            _ => self.take_some_plain_attributes(element, given, site),
        }
    }

    fn take_some_plain_attributes(
        &mut self,
        element: ElementId,
        given: &[Given<'_>],
        site: &dyn Site,
    ) -> bool {
        let Automaton {
            schema,
            patterns,
            definitions,
            ..
        } = &mut self.automaton;
        let Some(definition) = &definitions[element as usize] else {
            return false;
        };
        let mut judge = Judge {
            schema,
            patterns,
            context: site.context(),
        };
        let (mut required, mut id) = (0, None);
        for (index, attribute) in given.iter().enumerate() {
            let Some(&Slot::Plain {
                check,
                value,
                is_required,
            }) = definition.slots.get(attribute.name.column as usize)
            else {
                return false;
            };
            let mut allows = || check.allows(attribute.value, &mut judge);
            if !if check.is_memorable {
                self.accepted.recall(value, attribute.value, allows)
            } else {
                allows()
            } {
                return false;
            }
            required += u32::from(is_required);
            if check.id_type.is_some() {
                id = Some(id.map_or((index, index), |(first, _)| (first, index)));
            }
        }
        if required != definition.required {
            return false;
        }
        if let Some((first, last)) = id.filter(|_| self.checks_ids) {
            for (index, attribute) in given.iter().enumerate().take(last + 1).skip(first) {
                let slots = self.automaton.definitions[element as usize]
                    .as_ref()
                    .map(|definition| &definition.slots);
                if let Some(&Slot::Plain { check, .. }) =
                    slots.and_then(|it| it.get(attribute.name.column as usize))
                {
                    self.note_id(check.id_type, *attribute, index, site);
                }
            }
        }
        true
    }

    /// Reports what is wrong with the attributes, and returns the content of the definitions that fit best.
    pub(super) fn take_attributes(
        &mut self,
        candidates: &[ElementId],
        given: &[Given<'_>],
        site: &dyn Site,
    ) -> Vec<Thread> {
        let start = |&element: &ElementId| Attempt {
            element,
            rest: self.automaton.definition(element).rest,
            required: 0,
        };
        let mut attempts: Vec<_> = candidates.iter().map(start).collect();
        attempts.retain(|attempt| attempt.rest != NOT_ALLOWED);
        if attempts.is_empty() {
            if !candidates.is_empty() {
                self.report(site, None, |validator| validator.unsatisfiable_element());
            }
            given
                .iter()
                .for_each(|attribute| self.note_possible_id(*attribute));
            return Vec::new();
        }
        let (mut strays, mut next) = (Vec::new(), Vec::new());
        for (index, &attribute) in given.iter().enumerate() {
            let (symbol, context, place) = (
                self.names[attribute.name].symbol,
                site.context(),
                Some((index, attribute.name)),
            );
            let allows = |automaton: &mut Automaton<'_>, value| {
                Judge {
                    schema: automaton.schema,
                    patterns: &mut automaton.patterns,
                    context,
                }
                .allows(value, attribute.value)
            };
            next.extend(
                attempts
                    .iter()
                    .filter_map(|&attempt| self.automaton.advance(attempt, symbol, allows)),
            );
            if !next.is_empty() {
                let id_type = next
                    .iter()
                    .find_map(|&(_, value)| self.automaton.schema.check(value).id_type);
                self.note_id(id_type.filter(|_| self.checks_ids), attribute, index, site);
            } else {
                let mut values = Vec::new();
                let mut whatever = |_: &mut Automaton<'_>, value| {
                    values.push(value);
                    true
                };
                next.extend(
                    attempts
                        .iter()
                        .filter_map(|&it| self.automaton.advance(it, symbol, &mut whatever)),
                );
                self.note_possible_id(attribute);
                if next.is_empty() {
                    strays.push(attribute.name);
                    self.report(site, place, |validator| {
                        validator.unexpected_attribute(&attempts, given, index)
                    });
                    continue;
                }
                self.report(site, place, |it| {
                    it.invalid_value(&values, Some(attribute.name), attribute.value, context)
                });
            }
            attempts.clear();
            attempts.extend(next.drain(..).map(|(attempt, _)| attempt));
        }
        if !self.is_feasible {
            let complete: Vec<_> = attempts
                .iter()
                .filter_map(|&attempt| self.close_tag(attempt))
                .collect();
            if !complete.is_empty() {
                return complete;
            }
            if !self.stands_for_missing(&attempts, given, &strays) {
                self.report(site, None, |validator| {
                    validator.missing_attributes(&attempts, given)
                });
            }
        }
        let lenient = |Attempt { element, rest, .. }| {
            let content = self
                .automaton
                .patterns
                .apply(rest, Operation::CloseLeniently);
            (
                element,
                if self.is_feasible {
                    self.automaton.patterns.apply(content, Operation::ExcuseAll)
                } else {
                    content
                },
            )
        };
        attempts.into_iter().map(lenient).collect()
    }

    fn close_tag(
        &mut self,
        Attempt {
            element,
            rest,
            required,
        }: Attempt,
    ) -> Option<Thread> {
        let content = self.automaton.patterns.apply(rest, Operation::Close);
        (content != NOT_ALLOWED && required == self.automaton.definition(element).required)
            .then_some((element, content))
    }

    fn note_id(
        &mut self,
        id_type: Option<IdType>,
        attribute: Given<'_>,
        index: usize,
        site: &dyn Site,
    ) {
        match id_type {
            None => {}
            Some(IdType::Id) => {
                let id = attribute.value.trim_ascii();
                if let Err(first) = self.ids.define(id, site.span(Some(index))) {
                    self.report(site, Some((index, attribute.name)), |_| {
                        super::ids::duplicate(id, first)
                    });
                }
            }
            Some(IdType::IdRef | IdType::IdRefs) => {
                let place = || {
                    (
                        site.span(Some(index)),
                        self.path.to_text(&self.names, Some(attribute.name)),
                    )
                };
                super::values::words(attribute.value).for_each(|id| self.ids.refer(id, place));
            }
        }
    }

    /// An attribute that could not be checked may be meant as an ID. References to it are no new mistake.
    fn note_possible_id(&mut self, attribute: Given<'_>) {
        if self.checks_ids
            && self.names[attribute.name]
                .local()
                .to_ascii_lowercase()
                .contains("id")
        {
            self.ids.excuse(attribute.value.trim_ascii());
        }
    }
}
