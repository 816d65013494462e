//! Datatypes and their values (RELAX NG 4.16).

use indexmap::IndexMap;
use odd_runtime::internal::datatype::{Context, Datatype as Compiled, DatatypeError};
use odd_runtime::{Diagnostic, Limits, Span};
use rustc_hash::FxBuildHasher;

use crate::forms::grammar::{Datatype, Param, Value};

/// An index into [`Datatypes`].
pub(super) type DatatypeIndex = usize;

/// What tells one datatype from another.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct DatatypeKey<'g> {
    pub(super) name: &'g Datatype,
    /// The name and the value of each parameter.
    pub(super) params: Vec<(&'g str, &'g str)>,
}

/// The distinct datatypes of a grammar, each checked once.
#[derive(Default)]
pub(super) struct Datatypes<'g> {
    known: IndexMap<DatatypeKey<'g>, Compiled, FxBuildHasher>,
}

impl<'g> Datatypes<'g> {
    pub(super) fn len(&self) -> usize {
        self.known.len()
    }

    pub(super) fn key(&self, index: DatatypeIndex) -> &DatatypeKey<'g> {
        let (key, _) = self
            .known
            .get_index(index)
            .expect("only `add` makes indices");
        key
    }

    pub(super) fn get(&self, index: DatatypeIndex) -> &Compiled {
        &self.known[index]
    }

    /// Finds a datatype, or checks and adds it. `span` is that of the pattern that uses it.
    pub(super) fn add(
        &mut self,
        name: &'g Datatype,
        params: &'g [Param],
        span: &Span,
        limits: &Limits,
    ) -> Result<DatatypeIndex, Diagnostic> {
        let pairs = params.iter().map(|param| (&*param.name, &*param.value));
        let key = DatatypeKey {
            name,
            params: pairs.collect(),
        };
        if let Some(index) = self.known.get_index_of(&key) {
            return Ok(index);
        }

        let compiled = Compiled::new(&name.library, &name.name, &key.params, limits)
            .map_err(|error| bad_datatype(error, params, span))?;
        let (index, _) = self.known.insert_full(key, compiled);
        Ok(index)
    }

    /// The form in which the tables keep a value.
    pub(super) fn stored_value(
        &self,
        index: DatatypeIndex,
        value: &Value,
        span: &Span,
    ) -> Result<String, Diagnostic> {
        let datatype = self.get(index);
        let context = InSchema { value };
        if let Some(stored) = datatype.stored_value(&value.text, &context) {
            return Ok(stored);
        }

        let message = format!(
            "{:?} is not a value of type `{}`",
            value.text, value.datatype.name
        );
        let help = datatype
            .explain(&value.text, &context)
            .unwrap_or_else(|| format!("expected {}", datatype.describe()));
        Err(Diagnostic::error("bad-value", span.clone(), message).with_help(help))
    }
}

/// The error at the parameter that is at fault, or else at the pattern.
fn bad_datatype(error: DatatypeError, params: &[Param], pattern: &Span) -> Diagnostic {
    let param = error.parameter.and_then(|index| params.get(index));
    let span = param.map_or(pattern, |param| &param.span).clone();

    if error.is_limit {
        Diagnostic::error("limit", span, error.message)
    } else {
        Diagnostic::error("bad-datatype", span, error.message)
    }
}

/// The context of a `value` pattern, whose one prefix the reader has looked up.
struct InSchema<'a> {
    value: &'a Value,
}

impl Context for InSchema<'_> {
    fn namespace(&self, _prefix: &str) -> Option<&str> {
        self.value.ns.as_deref()
    }

    /// Entities are the document's to declare.
    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}
