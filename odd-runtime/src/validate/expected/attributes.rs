//! The attributes that a start tag may still get, and their values.

use rustc_hash::FxHashSet;

use super::values::{ValueList, depends_on_context};
use super::{
    DefinitionId, ExpectedAttribute, ExpectedAttributes, ExpectedName, ExpectedValue, PartialTag,
    WrittenAttribute,
};
use crate::tables::{self, NameClassId, Pattern, PatternId};
use crate::validate::automaton::{Automaton, DEAD, LAX};
use crate::validate::definitions::Candidate;
use crate::validate::derive::Operation;
use crate::validate::patterns::{NOT_ALLOWED, Patterns, leaves_in};
use crate::validate::values::ValueMatcher;
use crate::validate::{Declaration, Validator};

/// An attribute pattern that a start tag may still match.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::validate) struct OpenAttribute {
    pub(in crate::validate) class: NameClassId,
    value: PatternId,
}

/// An open attribute, with the pattern of the tables that declares it.
struct Declared<'s> {
    declaration: Declaration,
    names: Vec<ExpectedName<'s>>,
    value: PatternId,
}

impl<'s> Validator<'s> {
    /// How a start tag that stands next may go on; `None` if no element of its name may start.
    ///
    /// The attributes that the tag has narrow the answer, by their names and by their values. One
    /// that is not allowed is passed over, and a wrong value counts as any value, just as when the
    /// validator goes on after reporting them.
    pub fn expected_attributes(&mut self, tag: &PartialTag<'_>) -> Option<ExpectedAttributes<'s>> {
        let candidates = self.candidates_after(tag)?;
        if candidates.is_empty() {
            return Some(any_attributes());
        }

        let declared = self.automaton.declared_attributes(&candidates);
        let mut seen = FxHashSet::default();
        let mut attributes = Vec::new();
        for name in declared.iter().flat_map(|attribute| &attribute.names) {
            if tag.has(name) || !seen.insert(name) {
                continue;
            }
            let definitions = declared
                .iter()
                .filter(|attribute| attribute.names.iter().any(|own| own.covers(name)))
                .map(|attribute| DefinitionId::new(attribute.declaration))
                .collect();
            let is_required = candidates
                .iter()
                .all(|&candidate| self.automaton.requires(candidate, name));

            attributes.push(ExpectedAttribute {
                name: name.clone(),
                is_required,
                definitions,
            });
        }

        let may_end = candidates
            .iter()
            .any(|&candidate| self.automaton.close_tag(candidate).is_some());
        Some(ExpectedAttributes {
            attributes,
            may_end,
        })
    }

    /// The values that an attribute may have in a start tag that stands next, given the tag's other
    /// attributes. There are none if the attribute or the element is not allowed.
    pub fn expected_values(
        &mut self,
        tag: &PartialTag<'_>,
        namespace: &str,
        local: &str,
    ) -> Vec<ExpectedValue<'s>> {
        // The value that the attribute has now is the one to be replaced.
        let mut tag = tag.clone();
        tag.remove(namespace, local);

        let Some(candidates) = self.candidates_after(&tag) else {
            return Vec::new();
        };
        if candidates.is_empty() {
            return vec![ExpectedValue::Text];
        }

        let mut values = ValueList::new(self.automaton.schema);
        for attribute in self.automaton.declared_attributes(&candidates) {
            let mut names = attribute.names.iter();
            if names.any(|name| name.contains(namespace, local)) {
                values.add(attribute.value, Some(attribute.declaration));
            }
        }
        values.finish()
    }

    /// The definitions that fit a tag so far. `None` if the element may not start, and an empty
    /// list if it may but is not checked.
    fn candidates_after(&mut self, tag: &PartialTag<'_>) -> Option<Vec<Candidate>> {
        let state = self.state_before_child();
        if state == DEAD {
            return None;
        }

        let name = self.names.intern(tag.namespace, tag.local);
        let symbol = self.names[name].symbol;
        let definitions = if state == LAX {
            self.automaton.named(symbol)
        } else {
            let first = self.automaton.gather(state, Patterns::first);
            self.automaton.matching(&first, symbol)
        };
        if state == LAX && definitions.is_empty() {
            return Some(Vec::new());
        }

        let mut candidates = self.automaton.candidates(&definitions);
        for &attribute in &tag.attributes {
            self.narrow(&mut candidates, attribute);
        }
        (!candidates.is_empty()).then_some(candidates)
    }

    /// Moves the candidates past an attribute as the validator would, but reports nothing.
    fn narrow(&mut self, candidates: &mut Vec<Candidate>, attribute: WrittenAttribute<'_>) {
        let automaton = &mut self.automaton;
        let schema = automaton.schema;
        let name = self.names.intern(attribute.namespace, attribute.local);
        let symbol = self.names[name].symbol;

        let fits = |patterns: &mut Patterns<'s>, value| {
            ValueMatcher::new(schema, patterns, &()).allows(value, attribute.value)
                || depends_on_context(schema, value)
        };
        let mut survivors = Vec::new();
        automaton.advance(candidates, symbol, fits, &mut survivors);
        if survivors.is_empty() {
            automaton.advance(candidates, symbol, |_, _| true, &mut survivors);
        }

        if !survivors.is_empty() {
            candidates.clear();
            candidates.extend(survivors.iter().map(|survivor| survivor.candidate));
        }
    }
}

impl<'s> Automaton<'s> {
    /// The attribute patterns that a candidate may still match. The plain ones are all there,
    /// whether or not the tag has them.
    pub(in crate::validate) fn open_attributes(
        &mut self,
        candidate: Candidate,
    ) -> Vec<OpenAttribute> {
        let mut open = Vec::new();
        for plain in &self.definition(candidate.element).plain {
            open.push(OpenAttribute {
                class: plain.class,
                value: plain.value,
            });
        }
        for other in self.patterns.attributes(candidate.rest) {
            open.push(OpenAttribute {
                class: other.class,
                value: other.value,
            });
        }
        open
    }

    /// The declarations of the open attributes of all candidates, each once.
    ///
    /// Interning makes one pattern of attributes that look alike, so they are found in the tables.
    fn declared_attributes(&mut self, candidates: &[Candidate]) -> Vec<Declared<'s>> {
        let tables = self.schema.tables();
        let mut declared = Vec::new();
        let mut seen = FxHashSet::default();

        for &candidate in candidates {
            let open: FxHashSet<_> = self.open_attributes(candidate).into_iter().collect();
            let tables::Element(_, content) = tables.elements[candidate.element as usize];

            for leaf in leaves_in(tables, content) {
                if let Pattern::Attribute(class, value) = tables.pattern(leaf)
                    && open.contains(&OpenAttribute { class, value })
                    && seen.insert(leaf)
                {
                    declared.push(Declared {
                        declaration: Declaration::Attribute(leaf),
                        names: ExpectedName::of_class(tables, class),
                        value,
                    });
                }
            }
        }
        declared
    }

    /// Whether a candidate can be completed only with an attribute of this name.
    fn requires(&mut self, candidate: Candidate, name: &ExpectedName<'s>) -> bool {
        let tables = self.schema.tables();
        let has_no_other_name = |class| {
            let names = ExpectedName::of_class(tables, class);
            names.iter().all(|own| own == name)
        };

        let mut plain = self.definition(candidate.element).plain.iter();
        if plain.any(|plain| plain.is_required && has_no_other_name(plain.class)) {
            return true;
        }

        let mut rest = candidate.rest;
        for attribute in self.patterns.attributes(rest) {
            if has_no_other_name(attribute.class) {
                let operation = Operation::ForbidAttribute(attribute.leaf);
                rest = self.patterns.apply(rest, operation);
            }
        }
        rest == NOT_ALLOWED
    }
}

impl PartialTag<'_> {
    /// Whether it has an attribute of just this name.
    fn has(&self, name: &ExpectedName<'_>) -> bool {
        let ExpectedName::Name { namespace, local } = *name else {
            return false;
        };
        self.attributes
            .iter()
            .any(|written| written.namespace == namespace && written.local == local)
    }
}

/// The answer for an element that has no definition, and so is not checked.
fn any_attributes() -> ExpectedAttributes<'static> {
    let any = ExpectedAttribute {
        name: ExpectedName::any(),
        is_required: false,
        definitions: Vec::new(),
    };
    ExpectedAttributes {
        attributes: vec![any],
        may_end: true,
    }
}
