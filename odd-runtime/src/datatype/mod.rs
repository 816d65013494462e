//! The datatypes of XML Schema 1.0, and RELAX NG's own.
//!
//! A [`Datatype`] is a built-in type with facets. To check a text, it normalizes the white space,
//! parses the text into a value, and tests each facet. The validator uses it for `data` and `value`
//! patterns, and our other crates reach it through `internal::datatype`.
//!
//! Where the standard is loose or its editions differ, a value gets the verdict that Jing gives it.

mod describe;
mod explain;
mod facet;
mod kind;
pub mod lexical;
mod regex;
#[cfg(test)]
mod tests;
mod value;

use std::cmp::Ordering;

use crate::Limits;
pub(crate) use explain::why_not_a_moment;
use facet::Facet;
use kind::{Kind, NameKind};
use value::{Detached, Value};

/// What datatypes are made of, for the compiler's reasoning about them. Not a stable interface.
pub mod parts {
    pub use super::facet::{Bound, Facet};
    pub use super::kind::{Kind, NameKind};
    pub use super::regex::{Nfa, Regex, RegexError, Threads};
}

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
#[non_exhaustive]
pub struct DatatypeError {
    /// The index of the parameter at fault, if one is.
    pub parameter: Option<usize>,
    /// The cause.
    pub message: String,
    /// Whether the cause is one of the [`Limits`], not a mistake.
    pub is_limit: bool,
}

impl DatatypeError {
    fn new(message: String) -> Self {
        Self {
            parameter: None,
            message,
            is_limit: false,
        }
    }
}

impl std::fmt::Display for DatatypeError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for DatatypeError {}

/// A datatype with its facets.
#[derive(Debug)]
pub struct Datatype {
    kind: Kind,
    facets: Vec<Facet>,
}

impl Datatype {
    /// Looks a datatype up and checks its parameters. The built-in library's URI is empty.
    pub fn new(
        library: &str,
        name: &str,
        parameters: &[(&str, &str)],
        limits: &Limits,
    ) -> Result<Self, DatatypeError> {
        let kind = Kind::look_up(library, name).map_err(DatatypeError::new)?;
        let mut datatype = Self {
            kind,
            facets: Vec::with_capacity(parameters.len()),
        };

        // Each facet is checked against the type as the earlier ones have restricted it.
        for (index, (parameter, value)) in parameters.iter().enumerate() {
            let facet = if library == XSD {
                Facet::new(&datatype, parameter, value, limits)
            } else {
                Err(DatatypeError::new(format!(
                    "this `{name}` takes no parameters; `xsd:{name}` of XML Schema does"
                )))
            };

            let facet = facet.map_err(|error| DatatypeError {
                parameter: Some(index),
                ..error
            })?;
            datatype.facets.push(facet);
        }

        Ok(datatype)
    }

    /// Whether `text`, before white space handling, is a value of this type.
    pub fn allows(&self, text: &str, context: &dyn Context) -> bool {
        if self.allows_everything() {
            return true;
        }

        let text = self.kind.white_space().normalize(text);
        let Some(value) = Value::parse(self.kind, &text, context) else {
            return false;
        };

        self.facets
            .iter()
            .all(|facet| facet.allows(self.kind, &text, &value))
    }

    /// Whether every string is allowed, so that the text need not be looked at.
    pub fn allows_everything(&self) -> bool {
        matches!(self.kind, Kind::String(_)) && self.facets.is_empty()
    }

    /// Whether [`Self::allows`] or [`Self::equals`] consults the context.
    pub fn needs_context(&self) -> bool {
        matches!(
            self.kind,
            Kind::QName | Kind::Name(NameKind::Entity) | Kind::Names(NameKind::Entity)
        )
    }

    /// The form in which [`Tables`](crate::tables::Tables) keep a `value`: the text as written, but
    /// `{namespace}local` for a QName or NOTATION. `None` if it is not a value of this type.
    pub fn stored_value(&self, text: &str, context: &dyn Context) -> Option<String> {
        if self.kind != Kind::QName {
            // Entities are declared by documents, so a schema may name any.
            return self.allows(text, &Detached).then(|| text.to_owned());
        }

        match Value::parse(self.kind, lexical::trim(text), context)? {
            Value::QName { namespace, local } => Some(format!("{{{namespace}}}{local}")),
            _ => None,
        }
    }

    /// Whether `text` is the same value as `stored`, which comes from [`Self::stored_value`].
    pub fn equals(&self, stored: &str, text: &str, context: &dyn Context) -> bool {
        let white_space = self.kind.white_space();
        let text = white_space.normalize(text);

        match self.kind {
            Kind::String(_) => text == white_space.normalize(stored),
            Kind::QName => {
                let expected = stored
                    .strip_prefix('{')
                    .and_then(|name| name.rsplit_once('}'));
                match Value::parse(self.kind, &text, context) {
                    Some(Value::QName { namespace, local }) => expected == Some((namespace, local)),
                    _ => false,
                }
            }
            _ => self.order(&text, stored, context) == Some(Ordering::Equal),
        }
    }

    /// How the values of two texts compare; `None` if they have no order, or one is not a value.
    pub fn order(&self, left: &str, right: &str, context: &dyn Context) -> Option<Ordering> {
        let white_space = self.kind.white_space();
        let left = white_space.normalize(left);
        let right = white_space.normalize(right);

        let left = Value::parse(self.kind, &left, context)?;
        let right = Value::parse(self.kind, &right, context)?;
        left.order(&right)
    }

    /// The type's part in ID checking.
    pub fn id_type(&self) -> Option<IdType> {
        self.kind.id_type()
    }

    /// The built-in type.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The restrictions of the built-in type.
    pub fn facets(&self) -> &[Facet] {
        &self.facets
    }
}

/// No document: no prefix and no entity is declared.
impl Context for () {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        prefix.is_empty().then_some("")
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        false
    }
}
