//! The datatypes of XML Schema, and RELAX NG's own.
#![allow(unused_variables)]

use crate::Limits;

/// The URI of the XML Schema datatype library.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema-datatypes";

/// What a value may depend on, apart from its text.
pub trait Context {
    /// The namespace bound to `prefix`; the empty prefix is the default namespace.
    fn namespace(&self, prefix: &str) -> Option<&str>;
    /// Whether the DTD declares an unparsed entity of this name.
    fn is_unparsed_entity(&self, name: &str) -> bool;
}

/// A datatype's part in ID checking (RELAX NG DTD Compatibility, section 4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IdType {
    /// `ID`.
    Id,
    /// `IDREF`.
    IdRef,
    /// `IDREFS`.
    IdRefs,
}

/// Why a datatype cannot be made.
#[derive(Clone, Debug)]
pub struct DatatypeError {
    /// The index of the parameter at fault, if one is.
    pub parameter: Option<usize>,
    /// The cause.
    pub message: String,
}

/// A datatype with its facets.
#[derive(Debug)]
pub struct Datatype {}

impl Datatype {
    /// Looks a datatype up and checks its parameters. The built-in library's URI is empty.
    pub fn new(library: &str, name: &str, parameters: &[(&str, &str)], limits: &Limits) -> Result<Self, DatatypeError> {
        Ok(Self {})
    }

    /// Whether `text`, before white space handling, is a value of this type.
    pub fn allows(&self, text: &str, context: &dyn Context) -> bool {
        true
    }

    /// Whether every string is allowed, so that the text need not be looked at.
    pub fn allows_everything(&self) -> bool {
        false
    }

    /// Whether [`Self::allows`] or [`Self::equals`] consults the context.
    pub fn needs_context(&self) -> bool {
        false
    }

    /// The form in which [`Tables`](crate::tables::Tables) keep a `value`: the text as written, but
    /// `{namespace}local` for a QName or NOTATION. `None` if it is not a value of this type.
    pub fn stored_value(&self, text: &str, context: &dyn Context) -> Option<String> {
        Some(text.to_owned())
    }

    /// Whether `text` is the same value as `stored`, which comes from [`Self::stored_value`].
    pub fn equals(&self, stored: &str, text: &str, context: &dyn Context) -> bool {
        stored == text
    }

    /// The type's part in ID checking.
    pub fn id_type(&self) -> Option<IdType> {
        None
    }

    /// What the type allows, to follow "expected", such as "an integer of at least 1".
    pub fn describe(&self) -> String {
        String::new()
    }

    /// What is wrong with `text`, such as "there is no month 13", if that adds to [`Self::describe`].
    pub fn explain(&self, text: &str, context: &dyn Context) -> Option<String> {
        None
    }
}
