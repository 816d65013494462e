//! What all the files of one document share: the resolver, the limits and the warnings.

use std::io::{self, Read};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::Setting;
use crate::{Diagnostic, Limits, Resolver, Span};

/// What entering an entity or a file counts for, so that a flood of empty ones is stopped too.
const ENTITY_COST: usize = 8;
const FILE_COST: usize = 200;

#[derive(Default)]
pub(super) struct Environment<'a> {
    pub(super) resolver: Option<&'a dyn Resolver>,
    /// In place of `resolver`, for a reader that must own it.
    pub(super) shared_resolver: Option<Arc<dyn Resolver>>,
    pub(super) limits: Limits,
    pub(super) warnings: Vec<Diagnostic>,
    /// The bytes of the files, each counted once.
    pub(super) size: usize,
    /// The bytes that entities, defaults and files that are read again have added.
    added: usize,
    opened: FxHashSet<String>,
}

impl Environment<'_> {
    /// The file, and whether it was opened before.
    pub(super) fn open(&mut self, location: &str) -> io::Result<(Box<dyn Read + Send>, bool)> {
        let resolver = self.resolver.or(self.shared_resolver.as_deref());
        let resolver =
            resolver.ok_or_else(|| io::Error::other("no other file is read without a resolver"))?;
        self.added += FILE_COST;
        Ok((
            resolver.open(location)?,
            !self.opened.insert(location.to_owned()),
        ))
    }

    /// Counts bytes that came from a file.
    pub(super) fn receive(
        &mut self,
        bytes: usize,
        is_repeat: bool,
        span: impl FnOnce() -> Span,
    ) -> Result<(), Diagnostic> {
        self.size += if is_repeat { 0 } else { bytes };
        self.add(if is_repeat { bytes } else { 0 }, span)
    }

    pub(super) fn add(
        &mut self,
        bytes: usize,
        span: impl FnOnce() -> Span,
    ) -> Result<(), Diagnostic> {
        self.added = self.added.saturating_add(bytes + ENTITY_COST);
        let limit = self.limits.max_entity_expansion;
        if self.added <= limit.saturating_add(self.size.saturating_mul(10)) {
            return Ok(());
        }
        let error = Diagnostic::error(
            "limit",
            span(),
            format!("entities and inclusions add more than {limit} bytes"),
        );
        Err(error.with_help(format!(
            "if that is meant, raise {}",
            Setting::MaxEntityExpansion
        )))
    }

    /// Refuses to enter one more entity or inclusion when `depth` are open.
    pub(super) fn check_nesting(
        &self,
        depth: usize,
        span: impl FnOnce() -> Span,
    ) -> Result<(), Diagnostic> {
        let limit = self.limits.max_include_depth;
        if depth < limit {
            return Ok(());
        }
        let error = Diagnostic::error(
            "limit",
            span(),
            format!("entities or inclusions nest more than {limit} deep"),
        );
        Err(error.with_help(format!(
            "if that is meant, raise {}",
            Setting::MaxIncludeDepth
        )))
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < 100 {
            self.warnings.push(warning);
        }
    }
}
