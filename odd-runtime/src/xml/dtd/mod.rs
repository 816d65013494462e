//! What a DTD adds to a document: entities, attribute defaults and attribute types. It is not validated against.

mod cursor;
mod declarations;
mod subset;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use subset::{length, parse};

use super::environment::Environment;
use super::names::SpellingId;
use super::token::{self, Reference};
use crate::{Diagnostic, Span};

#[derive(Default)]
pub(super) struct Dtd {
    entities: FxHashMap<Box<str>, Entity>,
    /// By the element's spelling.
    attributes: Vec<Option<AttributeList>>,
    is_standalone: bool,
    /// It has an external subset or uses parameter entities, so XML does not demand that entities are declared.
    is_open: bool,
    /// A part of it that could not be read.
    unread: Option<Arc<str>>,
}

#[derive(Clone)]
pub(super) struct Entity {
    pub(super) replacement: Replacement,
    is_declared_outside: bool,
}

#[derive(Clone)]
pub(super) enum Replacement {
    Internal(Arc<str>),
    External(Arc<str>),
    Unparsed,
}

#[derive(Default)]
pub(super) struct AttributeList {
    pub(super) types: FxHashMap<SpellingId, AttributeType>,
    pub(super) defaults: Vec<(SpellingId, String)>,
}

#[derive(Clone, Copy)]
pub(super) struct AttributeType {
    pub(super) is_tokenized: bool,
    pub(super) is_id: bool,
}

impl Dtd {
    #[inline(always)]
    pub(super) fn attributes(&self, element: SpellingId) -> Option<&AttributeList> {
        self.attributes.get(element as usize)?.as_ref()
    }

    pub(super) fn is_unparsed_entity(&self, name: &str) -> bool {
        self.entities
            .get(name)
            .is_some_and(|entity| matches!(entity.replacement, Replacement::Unparsed))
    }

    /// `None`, with a warning, for an entity that need not be declared and is not.
    pub(super) fn entity(
        &self,
        name: &str,
        environment: &mut Environment<'_>,
        span: &dyn Fn() -> Span,
    ) -> Result<Option<&Entity>, Diagnostic> {
        let message = match self.entities.get(name) {
            Some(entity) if !(entity.is_declared_outside && self.is_standalone) => {
                return Ok(Some(entity));
            }
            Some(_) => format!(
                "the entity `{name}` is declared outside a document that says it is standalone"
            ),
            None => format!("the entity `&{name};` is not declared"),
        };
        let help = match (&self.unread, name) {
            (Some(location), _) => format!("it may be declared in `{location}`, which could not be read"),
            (None, "nbsp") => "XML does not know HTML's entities: write `&#160;`".into(),
            _ => "XML knows only `&amp;`, `&lt;`, `&gt;`, `&quot;` and `&apos;`: write the character itself, or declare it".into(),
        };
        if self.is_open && !self.is_standalone && self.unread.is_none() {
            environment.warn(
                Diagnostic::warning("entity", span(), message + ", and is left out")
                    .with_help(help),
            );
            return Ok(None);
        }
        Err(Diagnostic::error("ill-formed", span(), message).with_help(help))
    }

    /// Appends an attribute's value, with references and white space resolved (XML 3.3.3).
    #[inline(never)]
    pub(super) fn normalize(
        &self,
        written: &str,
        value: &mut String,
        environment: &mut Environment<'_>,
        span: &dyn Fn() -> Span,
    ) -> Result<(), Diagnostic> {
        let error = |message: String| Diagnostic::error("ill-formed", span(), message);
        let (mut rest, mut outer) = (written, Vec::<(&str, &str)>::new());
        loop {
            let plain = rest
                .bytes()
                .position(|byte| byte < b' ' || byte == b'&' || byte == b'<')
                .unwrap_or(rest.len());
            value.push_str(&rest[..plain]);
            rest = &rest[plain..];
            match rest.bytes().next() {
                None => match outer.pop() {
                    Some((_, after)) => rest = after,
                    None => return Ok(()),
                },
                Some(b'<') => {
                    return Err(error(
                        "an attribute value may not hold `<`, even through an entity".into(),
                    ));
                }
                Some(b'&') => {
                    let (reference, length) = token::reference(rest).map_err(error)?;
                    rest = &rest[length..];
                    match reference {
                        Reference::Character(c) | Reference::Predefined(c) => value.push(c),
                        Reference::Entity(name) => {
                            match self
                                .entity(name, environment, span)?
                                .map(|it| &it.replacement)
                            {
                                None => {}
                                _ if outer.iter().any(|it| it.0 == name) => {
                                    return Err(refers_to_itself(name, span()));
                                }
                                Some(Replacement::Internal(text)) => {
                                    environment.check_nesting(outer.len(), span)?;
                                    environment.add(text.len(), span)?;
                                    outer.push((name, std::mem::replace(&mut rest, text)));
                                }
                                Some(_) => {
                                    return Err(error(format!(
                                        "an attribute may not use the external entity `{name}`"
                                    )));
                                }
                            }
                        }
                    }
                }
                Some(_) => {
                    value.push(' ');
                    rest = &rest[1..];
                }
            }
        }
    }
}

pub(super) fn refers_to_itself(entity: &str, span: Span) -> Diagnostic {
    Diagnostic::error(
        "ill-formed",
        span,
        format!("the entity `{entity}` refers to itself"),
    )
}

/// The value of an attribute whose type is not CDATA.
pub(super) fn collapse(value: &str) -> String {
    value
        .split(' ')
        .filter(|token| !token.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}
