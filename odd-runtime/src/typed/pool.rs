//! Validators that are kept for reuse.
//!
//! A validator memoizes the derivatives that it computes. Reusing it means that a builder's
//! `build()` need not start with empty tables for each element.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::validate::Root;
use crate::{Limits, Schema, Validator};

/// How a validator is set up for one document or element.
#[derive(Clone, Copy)]
pub(super) struct Checks {
    /// Whether IDs must be unique and references to them must resolve.
    pub(super) ids: bool,
    /// Whether missing attributes and children are let pass.
    pub(super) feasible: bool,
    pub(super) max_errors: usize,
}

impl Checks {
    pub(super) const ALL: Self = Self {
        ids: true,
        feasible: false,
        max_errors: Limits::DEFAULT.max_errors,
    };

    pub(super) const WITHOUT_IDS: Self = Self {
        ids: false,
        ..Self::ALL
    };

    /// For an element that is not complete.
    pub(super) const FEASIBLE: Self = Self {
        feasible: true,
        ..Self::WITHOUT_IDS
    };
}

/// The validators of one schema that are not in use.
pub(super) struct Pool {
    idle: Mutex<Vec<Validator<'static>>>,
}

impl Pool {
    pub(super) const fn new() -> Self {
        Self {
            idle: Mutex::new(Vec::new()),
        }
    }

    /// An idle validator, or else a new one for `schema`, that has begun a document at `root`.
    pub(super) fn begin(
        &'static self,
        schema: &'static Schema,
        root: Root<'_>,
        checks: Checks,
    ) -> PooledValidator {
        let idle = self.lock().pop();
        let mut validator = idle.unwrap_or_else(|| schema.validator());

        validator.check_ids(checks.ids);
        validator.feasible(checks.feasible);
        validator.max_errors(checks.max_errors);
        validator.begin(root);

        PooledValidator {
            validator: Some(validator),
            pool: self,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Validator<'static>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A validator that goes back to its pool when it is dropped.
pub(super) struct PooledValidator {
    /// `None` only while it is being dropped.
    validator: Option<Validator<'static>>,
    pool: &'static Pool,
}

impl Deref for PooledValidator {
    type Target = Validator<'static>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        self.validator
            .as_ref()
            .expect("the validator is there until it is dropped")
    }
}

impl DerefMut for PooledValidator {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.validator
            .as_mut()
            .expect("the validator is there until it is dropped")
    }
}

impl Drop for PooledValidator {
    fn drop(&mut self) {
        // A panic may have left the validator's tables half updated.
        if std::thread::panicking() {
            return;
        }

        if let Some(validator) = self.validator.take() {
            self.pool.lock().push(validator);
        }
    }
}
