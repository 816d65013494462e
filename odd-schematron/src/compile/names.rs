//! What `$name` means where an expression stands, and the parsing of attributes under it.

use std::borrow::Cow;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_runtime::internal::chars::is_ncname_char;

use super::{Compiler, Result};
use crate::model::Query;
use crate::syntax::required;
use odd_xpath::internal::ast::{Binary, Expr, Kind, Uses, XsltContext};
use odd_xpath::internal::{Error, Scope, Variables, normalize_space, quoted};

/// A `param` of a pattern that instantiates an abstract one.
pub(super) struct Parameter<'a> {
    pub(super) name: &'a str,
    value: &'a str,
}

impl<'a> Parameter<'a> {
    pub(super) fn read(element: Node<'a>) -> Result<Self> {
        Ok(Self {
            name: required(element, "name")?.value().trim(),
            value: required(element, "value")?.value(),
        })
    }
}

/// The variables and parameters that are in scope.
#[derive(Clone, Copy)]
pub(super) struct Names<'n> {
    /// Innermost first.
    pub(super) variables: &'n [&'n Variables],
    pub(super) parameters: &'n [Parameter<'n>],
    /// In a rule with `visit-each`, the variable that holds the item.
    pub(super) visited: Option<usize>,
}

/// Each `$name` in `text`, with the offset of its `$`.
pub(super) fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('$').map(|(at, _)| {
        let rest = &text[at + 1..];
        let length = rest.find(|c| !is_ncname_char(c)).unwrap_or(rest.len());
        (at, &rest[..length])
    })
}

impl<'n> Names<'n> {
    pub(super) fn new(variables: &'n [&'n Variables], parameters: &'n [Parameter<'n>]) -> Self {
        Self {
            variables,
            parameters,
            visited: None,
        }
    }

    /// In a rule with `visit-each`, gives `expr` the item as its context: `$item ! (expr)`.
    pub(super) fn focused(self, expr: Expr) -> Expr {
        let Some(variable) = self.visited else {
            return expr;
        };
        let item = Expr::new(Kind::Variable(variable, Uses::CURRENT));
        Expr::binary(Binary::Map, item, expr)
    }

    /// In a rule with `visit-each`, the item is `current()` too.
    pub(super) fn context(self) -> XsltContext {
        XsltContext {
            has_own_focus: self.visited.is_some(),
            ..XsltContext::default()
        }
    }

    /// Replaces each parameter by its value, as plain text (ISO/IEC 19757-3, 6.2).
    pub(super) fn expand<'t>(self, text: &'t str) -> Cow<'t, str> {
        if self.parameters.is_empty() {
            return text.into();
        }

        let find = |name| self.parameters.iter().find(|known| known.name == name);
        let mut expanded = String::new();
        let mut copied = 0;

        for (at, name) in references(text) {
            // A message may end with a parameter and a full stop.
            if let Some(parameter) = find(name).or_else(|| find(name.trim_end_matches('.'))) {
                expanded += &text[copied..at];
                expanded += parameter.value;
                copied = at + '$'.len_utf8() + parameter.name.len();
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
        let expression = names.parse(&mut scope, attribute).map(|mut expr| {
            if names.visited.is_some() {
                expr = names.context().apply(expr, &[], &mut scope);
            }
            scope.finish(names.focused(adapt(expr)))
        });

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

/// The fault for an error in `source`, which is the expression that `attribute` holds.
pub(super) fn uncompilable(attribute: Node<'_>, source: &str, error: &Error) -> Diagnostic {
    // An attribute's line ends are lost, so the text shows the place better than a column could.
    let place = match error.offset().and_then(|offset| source.get(offset..)) {
        None | Some("") => String::new(),
        Some(rest) => format!(" at {}", quoted(&normalize_space(rest))),
    };

    let code = if error.is_limit() {
        "limit"
    } else {
        "invalid-xpath"
    };
    let message = format!("cannot compile `{}`{place}: {error}", attribute.local());
    Diagnostic::error(code, attribute.span(), message)
        .with_optional_help(error.help().map(str::to_owned))
}
