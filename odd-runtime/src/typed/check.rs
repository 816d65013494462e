//! Validates trees in memory, by walking them and feeding their events to a validator.
//!
//! Trees that are read are validated as they are read, in [`gather`](super::gather). This module is
//! for those that are built or changed by hand.

use std::{mem, slice};

use super::pool::{Checks, PooledValidator};
use super::scope::Scope;
use super::unwritable::why_unwritable;
use super::vocabulary::{Kind, Vocabulary};
use super::walk::Event;
use super::{Attribute, Element, Error};
use crate::validate::Root;
use crate::{Diagnostic, Diagnostics, Limits, Span};

/// Takes the events of a document, and finds what the grammar forbids and what XML cannot carry.
pub(super) struct Checker {
    /// `None` for a foreign element, which has no grammar, and once the document has ended.
    validator: Option<PooledValidator>,
    scope: Scope,
    /// The place of the latest tag, which is the nearest that a tree knows for any fault.
    span: Span,
    diagnostics: Diagnostics,
}

impl Checker {
    fn new(validator: Option<PooledValidator>, scope: Scope) -> Self {
        Self {
            validator,
            scope,
            span: Span::default(),
            diagnostics: Diagnostics::default(),
        }
    }

    pub(super) fn of_document(vocabulary: &'static Vocabulary) -> Self {
        let validator = vocabulary.begin(Root::Start, Checks::ALL);
        Self::new(Some(validator), Scope::default())
    }

    pub(super) fn check_ids(&mut self, on: bool) {
        if let Some(validator) = &mut self.validator {
            validator.check_ids(on);
        }
    }

    /// Takes events, up to the limit on errors.
    pub(super) fn check<'a>(
        &mut self,
        events: impl Iterator<Item = Event<'a>>,
    ) -> Result<(), Error> {
        for event in events {
            if self.diagnostics.len() >= Limits::DEFAULT.max_errors {
                break;
            }
            self.event(event);
        }

        Error::check(mem::take(&mut self.diagnostics))
    }

    /// The faults that show only at the end of a document: references to IDs that are not in it.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        match self.validator.take() {
            Some(mut validator) => Error::check(validator.finish()),
            None => Ok(()),
        }
    }

    fn event(&mut self, event: Event<'_>) {
        if let Event::Open(element) | Event::Close(element) = event {
            self.span = element.span();
        }
        if let Event::Open(element) = event {
            self.scope.enter(element);
        }

        if let Some(why) = why_unwritable(event) {
            let diagnostic = Diagnostic::error("unwritable", self.span.clone(), why);
            self.diagnostics.push(diagnostic);
        }
        self.validate(event);

        // An element's prefixes stay in scope until its text has been checked, at the end tag.
        if let Event::Close(_) = event {
            self.scope.leave();
        }
    }

    /// Checks one event against the grammar.
    fn validate(&mut self, event: Event<'_>) {
        let Some(validator) = &mut self.validator else {
            return;
        };

        match event {
            Event::Open(element) => open(validator, element, element.attributes(), &self.scope),
            Event::Close(_) => validator.close(&self.scope),
            Event::Text(text) if !text.is_empty() => validator.characters(text),
            _ => {}
        }

        // The validator was given no places, so its findings have none.
        if validator.has_diagnostics() {
            let found = validator.take_diagnostics().into_iter();
            let placed = found.map(|diagnostic| diagnostic.with_span(self.span.clone()));
            self.diagnostics.extend(placed);
        }
    }
}

/// Gives the validator the start tag of `element`, with these attributes.
fn open(
    validator: &mut PooledValidator,
    element: &Element,
    attributes: &[Attribute],
    scope: &Scope,
) {
    let name = element.tag_name();
    let mut attributes = attributes
        .iter()
        .map(|Attribute { name, value }| (name.namespace(), name.local(), value.as_str()));
    validator.open(name.namespace(), name.local(), &mut attributes, scope);
}

/// Checks that `element`, standing in `scope`, is valid as `kind`, leaving IDs aside.
pub(super) fn as_kind(element: &Element, kind: &'static Kind, scope: &Scope) -> Result<(), Error> {
    let validator = kind.begin(Checks::WITHOUT_IDS);
    Checker::new(Some(validator), scope.clone()).check(element.events())
}

/// Checks that the schema lets `element` have `attribute`, whatever else it has.
pub(super) fn attribute(element: &Element, attribute: &Attribute) -> Result<(), Error> {
    let Some(kind) = element.kind else {
        return Ok(());
    };

    let mut scope = Scope::default();
    scope.enter(element);

    let mut validator = kind.begin(Checks::FEASIBLE);
    open(&mut validator, element, slice::from_ref(attribute), &scope);
    Error::check(validator.take_diagnostics())
}

impl Element {
    /// Checks that it is valid under the grammar, that no ID occurs twice in it, and that XML can
    /// carry it. References to IDs are checked on a whole [`Document`](super::Document).
    pub fn validate(&self) -> Result<(), Error> {
        let validator = self.kind.map(|kind| kind.begin(Checks::ALL));
        Checker::new(validator, Scope::default()).check(self.events())
    }
}
