//! From a [`Grammar`] to [`Tables`]: simplification (RELAX NG section 4) and the restrictions of
//! section 7.
//!
//! The work is done on a [`draft::Draft`], in which each source pattern is one node and only
//! references share nodes. So every check runs once for each pattern and knows its exact place.
//! Equal patterns are merged last. No step recurses through references.

mod definitions;
mod draft;
mod expand;
mod id_types;
mod intern;
mod names;
mod overlap;
mod restrictions;
mod values;

use odd_runtime::tables::{PatternId, Tables};
use odd_runtime::{Diagnostic, Limits, Span};
use rustc_hash::FxHashMap;

use crate::context::Context;
use crate::forms::grammar::{Grammar, Str};

/// How many levels the tables may have for each level that one source pattern may have.
/// Following references adds up the depths of several definitions.
const EXPANSION_FACTOR: usize = 5;

/// A correct grammar, simplified.
#[derive(Clone, Debug)]
pub(crate) struct Simplified {
    /// Its patterns nest at most [`EXPANSION_FACTOR`] times `max_schema_depth` deep.
    pub(crate) tables: Tables,
    pub(crate) origins: Origins,
}

/// What the tables leave out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    /// One for each of `Tables::elements`.
    pub(crate) elements: Vec<Origin>,
    /// One for each attribute pattern. Two attribute declarations never share a pattern.
    pub(crate) attributes: FxHashMap<PatternId, Origin>,
    /// The pattern that each reachable definition of the outermost grammar became, in source order.
    pub(crate) defines: Vec<(Str, PatternId)>,
}

/// Where an element or attribute is declared.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// The name of the definition that holds it; empty in a start pattern.
    pub(crate) define: Str,
    pub(crate) documentation: Option<Str>,
    pub(crate) default_value: Option<Str>,
    pub(crate) span: Span,
}

/// Simplifies and checks a grammar, and reports what is wrong with it.
pub(crate) fn simplify(cx: &mut Context, grammar: &Grammar) -> Option<Simplified> {
    let (simplified, diagnostics) = run(grammar, cx.limits());
    diagnostics
        .into_iter()
        .for_each(|diagnostic| cx.report(diagnostic));
    simplified
}

/// Simplifies and checks a grammar. The result is `None` exactly when a diagnostic is an error.
pub(crate) fn run(grammar: &Grammar, limits: &Limits) -> (Option<Simplified>, Vec<Diagnostic>) {
    let mut draft = match expand::expand(grammar, limits) {
        Ok(draft) => draft,
        Err(errors) => return (None, errors),
    };
    if let Err(error) = draft.prune(limits.max_schema_depth.saturating_mul(EXPANSION_FACTOR)) {
        return (None, vec![error]);
    }
    let errors = restrictions::check(&draft, limits.max_errors);
    if !errors.is_empty() {
        return (None, errors);
    }
    (
        Some(intern::intern(&draft)),
        id_types::conflict(&draft).into_iter().collect(),
    )
}
