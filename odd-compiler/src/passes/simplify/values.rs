//! Datatypes and their values (RELAX NG 4.16).

use indexmap::IndexMap;
use odd_runtime::internal::datatype::{Context, Datatype as Compiled};
use odd_runtime::{Diagnostic, Limits, Span};
use rustc_hash::FxBuildHasher;

use crate::forms::grammar::{Datatype, Param, Value};

/// An index into [`Datatypes`].
pub(super) type DatatypeIndex = usize;

/// A datatype's name and its parameters.
pub(super) type Key<'g> = (&'g Datatype, Vec<(&'g str, &'g str)>);

/// The distinct datatypes of a grammar, each checked once.
#[derive(Default)]
pub(super) struct Datatypes<'g>(IndexMap<Key<'g>, Compiled, FxBuildHasher>);

impl<'g> Datatypes<'g> {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn key(&self, index: DatatypeIndex) -> &Key<'g> {
        self.0.get_index(index).expect("only `add` makes indices").0
    }

    pub(super) fn get(&self, index: DatatypeIndex) -> &Compiled {
        &self.0[index]
    }

    pub(super) fn add(
        &mut self,
        name: &'g Datatype,
        params: &'g [Param],
        span: &Span,
        limits: &Limits,
    ) -> Result<DatatypeIndex, Diagnostic> {
        let key: Key<'g> = (
            name,
            params
                .iter()
                .map(|param| (&*param.name, &*param.value))
                .collect(),
        );
        if let Some(index) = self.0.get_index_of(&key) {
            return Ok(index);
        }
        let compiled =
            Compiled::new(&name.library, &name.name, &key.1, limits).map_err(|error| {
                let span = error
                    .parameter
                    .and_then(|index| params.get(index))
                    .map_or(span, |param| &param.span);
                Diagnostic::error(
                    if error.is_limit {
                        "limit"
                    } else {
                        "bad-datatype"
                    },
                    span.clone(),
                    error.message,
                )
            })?;
        Ok(self.0.insert_full(key, compiled).0)
    }

    /// The form in which the tables keep a value.
    pub(super) fn stored_value(
        &self,
        index: DatatypeIndex,
        value: &Value,
        span: &Span,
    ) -> Result<String, Diagnostic> {
        let (datatype, context) = (self.get(index), InSchema(value));
        datatype.stored_value(&value.text, &context).ok_or_else(|| {
            let message = format!(
                "{:?} is not a value of type `{}`",
                value.text, value.datatype.name
            );
            let help = datatype
                .explain(&value.text, &context)
                .unwrap_or_else(|| format!("expected {}", datatype.describe()));
            Diagnostic::error("bad-value", span.clone(), message).with_help(help)
        })
    }
}

/// The context of a `value` pattern, whose one prefix the reader has looked up.
struct InSchema<'a>(&'a Value);

impl Context for InSchema<'_> {
    fn namespace(&self, _prefix: &str) -> Option<&str> {
        self.0.ns.as_deref()
    }

    /// Entities are the document's to declare.
    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}
