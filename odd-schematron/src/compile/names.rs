//! What `$name` means where an expression stands, and the parsing of attributes under it.

use std::borrow::Cow;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::chars::is_ncname_char;

use super::{Compiler, Result};
use crate::model::Query;
use crate::syntax::required;
use crate::xpath::ast::Expr;
use crate::xpath::{Error, Scope, Variables, quoted};

/// The `param`s of a pattern that instantiates an abstract one, as name and value.
pub(super) type Parameters<'a> = [(&'a str, &'a str)];

#[derive(Clone, Copy)]
pub(super) struct Names<'n> {
    /// Innermost first.
    pub(super) variables: &'n [&'n Variables],
    pub(super) parameters: &'n Parameters<'n>,
}

/// Each `$name` in `text`, with the offset of its `$`.
pub(super) fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('$').map(|(at, _)| {
        let rest = &text[at + 1..];
        (
            at,
            &rest[..rest.find(|c| !is_ncname_char(c)).unwrap_or(rest.len())],
        )
    })
}

impl Names<'_> {
    /// Puts the parameters in. They are text, not values (ISO/IEC 19757-3, 6.2).
    pub(super) fn expand<'t>(self, text: &'t str) -> Cow<'t, str> {
        if self.parameters.is_empty() {
            return text.into();
        }
        let (mut expanded, mut copied) = (String::new(), 0);
        for (at, name) in references(text) {
            // A message may end with a parameter and a full stop.
            let known = |name| self.parameters.iter().find(|(known, _)| *known == name);
            if let Some((name, value)) = known(name).or_else(|| known(name.trim_end_matches('.'))) {
                expanded.extend([&text[copied..at], value]);
                copied = at + 1 + name.len();
            }
        }
        (expanded + &text[copied..]).into()
    }

    /// Parses the value of an attribute.
    pub(super) fn parse(self, scope: &mut Scope<'_>, attribute: Node<'_>) -> Result<Expr> {
        let source = self.expand(attribute.value());
        scope
            .parse(&source)
            .map_err(|error| uncompilable(attribute, &source, &error))
    }
}

impl Compiler<'_, '_> {
    pub(super) fn scope<'s>(&'s mut self, names: Names<'s>, element: Node<'s>) -> Scope<'s> {
        Scope::new(
            &mut self.out.program,
            &self.environment,
            names.variables,
            element,
        )
    }

    /// Compiles an attribute, once `adapt` has been applied to it.
    pub(super) fn query(
        &mut self,
        names: Names<'_>,
        attribute: Node<'_>,
        adapt: impl FnOnce(Expr) -> Expr,
    ) -> Query {
        let mut scope = self.scope(names, attribute);
        let expression = names
            .parse(&mut scope, attribute)
            .map(|expr| scope.finish(adapt(expr)));
        Query {
            expression: self.deferred(expression),
            source: attribute.to_fragment(),
        }
    }

    /// As [`Self::query`], for an attribute that `element` may lack.
    pub(super) fn required_query(
        &mut self,
        names: Names<'_>,
        element: Node<'_>,
        attribute: &str,
        adapt: impl FnOnce(Expr) -> Expr,
    ) -> Query {
        match required(element, attribute) {
            Ok(attribute) => self.query(names, attribute, adapt),
            Err(fault) => self.faulty_query(element, fault),
        }
    }

    /// A query that fails wherever it is needed.
    pub(super) fn faulty_query(&mut self, source: Node<'_>, fault: Diagnostic) -> Query {
        Query {
            expression: self.deferred(Err(fault)),
            source: source.to_fragment(),
        }
    }
}

pub(super) fn uncompilable(attribute: Node<'_>, source: &str, error: &Error) -> Diagnostic {
    // An attribute's line ends are lost, so the text shows the place better than a column could.
    let rest = error
        .offset()
        .and_then(|offset| source.get(offset..))
        .filter(|rest| !rest.is_empty());
    let place = rest
        .map(|rest| format!(" at {}", quoted(&crate::xpath::normalize_space(rest))))
        .unwrap_or_default();
    let code = if error.is_limit() {
        "limit"
    } else {
        "invalid-xpath"
    };
    Diagnostic::error(
        code,
        attribute.span(),
        format!("cannot compile `{}`{place}: {error}", attribute.local()),
    )
    .with_optional_help(error.help().map(str::to_owned))
}
