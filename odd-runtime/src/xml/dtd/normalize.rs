//! Attribute-value normalization (XML 3.3.3), for the values in start tags and the DTD's defaults.

use super::{Dtd, Replacement, refers_to_itself};
use crate::xml::environment::Environment;
use crate::xml::token::{self, Reference};
use crate::{Diagnostic, Span};

/// An entity whose replacement text is being normalized.
struct OpenEntity<'t> {
    name: &'t str,
    /// The text after the reference to it.
    after: &'t str,
}

impl Dtd {
    /// Appends an attribute's value, with references resolved and each tab or line end as a space.
    #[inline(never)]
    pub(in crate::xml) fn normalize(
        &self,
        written: &str,
        value: &mut String,
        environment: &mut Environment<'_>,
        span: &dyn Fn() -> Span,
    ) -> Result<(), Diagnostic> {
        let error = |message: String| Diagnostic::error("ill-formed", span(), message);
        let is_special = |byte: u8| byte < b' ' || byte == b'&' || byte == b'<';

        let mut open: Vec<OpenEntity<'_>> = Vec::new();
        let mut rest = written;
        loop {
            let plain = rest.bytes().position(is_special).unwrap_or(rest.len());
            value.push_str(&rest[..plain]);
            rest = &rest[plain..];

            match rest.bytes().next() {
                None => match open.pop() {
                    Some(entity) => rest = entity.after,
                    None => return Ok(()),
                },
                Some(b'<') => {
                    let message = "an attribute value may not hold `<`, even through an entity";
                    return Err(error(message.into()));
                }
                Some(b'&') => {
                    let (reference, length) = token::reference(rest).map_err(error)?;
                    rest = &rest[length..];

                    match reference {
                        Reference::Character(c) | Reference::Predefined(c) => value.push(c),
                        Reference::Entity(name) => {
                            if let Some(text) =
                                self.text_in_value(name, &open, environment, span)?
                            {
                                open.push(OpenEntity { name, after: rest });
                                rest = text;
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

    /// The replacement text of an entity that an attribute value refers to; `None` if the entity is
    /// left out.
    fn text_in_value(
        &self,
        name: &str,
        open: &[OpenEntity<'_>],
        environment: &mut Environment<'_>,
        span: &dyn Fn() -> Span,
    ) -> Result<Option<&str>, Diagnostic> {
        let Some(entity) = self.entity(name, environment, span)? else {
            return Ok(None);
        };
        if open.iter().any(|outer| outer.name == name) {
            return Err(refers_to_itself(name, span()));
        }
        let Replacement::Internal(text) = &entity.replacement else {
            let message = format!("an attribute may not use the external entity `{name}`");
            return Err(Diagnostic::error("ill-formed", span(), message));
        };

        environment.check_nesting(open.len(), span)?;
        environment.add(text.len(), span)?;
        Ok(Some(text))
    }
}

/// The further normalization of a value whose type is not CDATA: single spaces between its tokens.
pub(crate) fn collapse(value: &str) -> String {
    let tokens: Vec<_> = value.split(' ').filter(|token| !token.is_empty()).collect();
    tokens.join(" ")
}
