//! The RELAX NG validator.
//!
//! A [`Schema`] makes [`Validator`]s. A validator checks whole documents, and can also say what
//! may come next in one that it has read in part: see [`Validator::expected`].
//!
//! It works by derivatives: the derivative of a pattern with respect to a tag or a text is the
//! pattern for what may follow. Derivatives are memoized, as they are met, into a table by state
//! and name, so the usual tag costs one look-up. The open elements are an explicit stack, and
//! nothing recurses over the document or the schema.

// Patterns, their derivatives, and the tables in which those are memoized.
mod automaton;
mod definitions;
mod derive;
mod patterns;
mod recover;
mod schema;
mod value_cache;
mod values;

// The walk over a document.
mod attributes;
mod content;
mod feed;
mod findings;
mod id_attributes;
mod ids;
mod internal;
mod names;
mod owned;
mod path;
#[cfg(feature = "roxmltree")]
pub(crate) mod roxml;
mod validator;

// What may come next, as data and in words.
mod expected;
mod messages;
pub(crate) mod placement;

pub use expected::{
    DefinitionId, Expected, ExpectedAttribute, ExpectedAttributes, ExpectedElement, ExpectedName,
    ExpectedValue, PartialTag, Point,
};
pub(crate) use feed::Tag;
pub use internal::{Declaration, Renaming, Root};
pub use owned::OwnedValidator;
pub use schema::Schema;
pub use validator::Validator;
