//! A validator that keeps its schema alive.

use std::sync::Arc;

use super::{Schema, Validator};
use crate::Diagnostics;
use crate::xml::{EndTag, Reader, Sink, StartTag, Text};

self_cell::self_cell!(
    struct WithSchema {
        owner: Arc<Schema>,
        #[not_covariant]
        dependent: Validator,
    }
);

/// A [`Validator`] that shares its schema rather than borrowing it, so that it can be stored or
/// sent anywhere.
pub struct OwnedValidator(WithSchema);

impl OwnedValidator {
    /// A validator for `schema`. It gets faster with use, so keep it for the next document.
    pub fn new(schema: Arc<Schema>) -> Self {
        Self(WithSchema::new(schema, |schema| schema.validator()))
    }

    /// The schema that it checks against.
    pub fn schema(&self) -> &Arc<Schema> {
        self.0.borrow_owner()
    }

    /// As [`Validator::validate`].
    pub fn validate(&mut self, reader: &mut Reader<'_>) -> Diagnostics {
        self.with(|validator| validator.validate(reader))
    }

    /// Lends the validator itself, for all its other methods.
    #[inline]
    pub fn with<T>(&mut self, job: impl FnOnce(&mut Validator<'_>) -> T) -> T {
        self.0.with_dependent_mut(|_, validator| job(validator))
    }
}

impl std::fmt::Debug for OwnedValidator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("OwnedValidator")
            .field(self.schema())
            .finish()
    }
}

impl Sink for OwnedValidator {
    #[inline]
    fn start(&mut self, tag: &StartTag<'_>) {
        self.with(|validator| validator.start(tag));
    }

    #[inline]
    fn end(&mut self, tag: &EndTag<'_>) {
        self.with(|validator| validator.end(tag));
    }

    #[inline]
    fn text(&mut self, text: &Text<'_>) {
        self.with(|validator| validator.text(text));
    }
}
