//! What a DTD adds to a document: entities, attribute defaults and attribute types. The document is
//! not validated against it.
//!
//! [`subset`] and [`declarations`] parse it, from the tokens that a [`cursor`] gives. The parser of
//! content then looks entities and attributes up in the [`Dtd`].

mod cursor;
mod declarations;
mod declared;
mod normalize;
mod subset;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use declared::{DeclaredAttribute, DeclaredAttributes};
pub(crate) use normalize::collapse;
pub(crate) use subset::length;
pub(super) use subset::parse;

use super::environment::Environment;
use super::names::SpellingId;
use crate::resolve::ExternalId;
use crate::{Diagnostic, Span};

#[derive(Default)]
pub(super) struct Dtd {
    /// The general entities.
    entities: FxHashMap<Box<str>, Entity>,
    /// Indexed by the element's spelling.
    attributes: Vec<Option<AttributeList>>,
    is_standalone: bool,
    /// Whether it has an external subset or uses parameter entities. XML then does not demand that
    /// entities are declared (XML 4.1, "Entity Declared").
    allows_undeclared: bool,
    /// The first part of it that could not be read.
    unread: Option<Unread>,
}

struct Unread {
    location: String,
    /// Whether reading it was not allowed, so that the document may well be correct.
    is_refused: bool,
}

pub(super) struct Entity {
    pub(super) replacement: Replacement,
    /// Whether its declaration is in an external file, which a standalone document may not rely on.
    is_declared_outside: bool,
}

/// What an entity stands for.
#[derive(Clone)]
pub(super) enum Replacement {
    /// This text.
    Internal(Arc<str>),
    /// The file that this names.
    External(Arc<ExternalId>),
    /// Data in some notation, which only attributes may name.
    Unparsed,
}

/// The attributes that are declared for one element.
#[derive(Default)]
pub(super) struct AttributeList {
    pub(super) types: FxHashMap<SpellingId, AttributeType>,
    /// The names and the normalized values, in the order of their declarations.
    pub(super) defaults: Vec<(SpellingId, String)>,
}

#[derive(Clone, Copy)]
pub(super) struct AttributeType {
    /// Whether it is any type but CDATA.
    pub(super) is_tokenized: bool,
    pub(super) is_id: bool,
}

impl Dtd {
    #[inline(always)]
    pub(super) fn attributes(&self, element: SpellingId) -> Option<&AttributeList> {
        self.attributes.get(element as usize)?.as_ref()
    }

    /// Adds an attribute to an element's list. The first declaration of it binds (XML 3.3).
    fn declare_attribute(
        &mut self,
        element: SpellingId,
        name: SpellingId,
        kind: AttributeType,
        default: Option<String>,
    ) {
        let index = element as usize;
        if self.attributes.len() <= index {
            self.attributes.resize_with(index + 1, || None);
        }

        let list = self.attributes[index].get_or_insert_default();
        if let Entry::Vacant(entry) = list.types.entry(name) {
            entry.insert(kind);
            if let Some(value) = default {
                list.defaults.push((name, value));
            }
        }
    }

    /// Whether it declares attributes, which it knows by the numbers of one reader.
    pub(super) fn has_attributes(&self) -> bool {
        !self.attributes.is_empty()
    }

    pub(super) fn is_unparsed_entity(&self, name: &str) -> bool {
        self.entities
            .get(name)
            .is_some_and(|entity| matches!(entity.replacement, Replacement::Unparsed))
    }

    /// The general entity of this name; `None`, with a warning, for one that need not be declared
    /// and is not.
    pub(super) fn entity(
        &self,
        name: &str,
        environment: &mut Environment<'_>,
        span: &dyn Fn() -> Span,
    ) -> Result<Option<&Entity>, Diagnostic> {
        let message = match self.entities.get(name) {
            Some(entity) if entity.is_declared_outside && self.is_standalone => format!(
                "the entity `{name}` is declared outside a document that says it is standalone"
            ),
            Some(entity) => return Ok(Some(entity)),
            None => format!("the entity `&{name};` is not declared"),
        };
        let help = self.help_for_missing(name);

        if self.allows_undeclared && !self.is_standalone && self.unread.is_none() {
            let message = message + ", and is left out";
            environment.warn(Diagnostic::warning("entity", span(), message).with_help(help));
            return Ok(None);
        }

        let is_refused = self.unread.as_ref().is_some_and(|unread| unread.is_refused);
        let error = if is_refused && !self.is_standalone {
            Diagnostic::error("unreadable-file", span(), message)
        } else {
            Diagnostic::error("ill-formed", span(), message)
        };
        Err(error.with_help(help))
    }

    fn help_for_missing(&self, entity: &str) -> String {
        if let Some(Unread { location, .. }) = &self.unread {
            return format!("it may be declared in `{location}`, which could not be read");
        }

        let help = if entity == "nbsp" {
            "XML does not know HTML's entities: write `&#160;`"
        } else {
            "XML knows only `&amp;`, `&lt;`, `&gt;`, `&quot;` and `&apos;`: \
             write the character itself, or declare it"
        };
        help.into()
    }
}

/// The error for a reference to an entity inside that entity (XML 4.1, "No Recursion").
pub(super) fn refers_to_itself(entity: &str, span: Span) -> Diagnostic {
    let message = format!("the entity `{entity}` refers to itself");
    Diagnostic::error("ill-formed", span, message)
}
