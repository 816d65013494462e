//! The static context: what the names in an expression mean.

use std::sync::Arc;

use odd_runtime::dom;
use odd_runtime::internal::suggest::did_you_mean;
use rustc_hash::FxHashMap;

use super::ast::{Expr, Kind, SequenceType, Uses};
use super::error::{Error, Result};
use super::parser::Parser;
use super::pattern::Pattern;
use super::plan::Planner;
use super::program::{Environment, Expression, Program};

/// Variables by name, as places in [`Program::variables`].
pub(crate) type Variables = FxHashMap<Box<str>, usize>;

/// Compiles one expression, which may be put together from several pieces of source.
pub(crate) struct Scope<'s> {
    pub(crate) program: &'s mut Program,
    environment: &'s Arc<Environment>,
    /// Innermost first.
    variables: &'s [&'s Variables],
    /// Where the expression stands; its namespace declarations supply the prefixes that the schema does not.
    element: dom::Node<'s>,
    /// The local variables in scope, with their slots.
    locals: Vec<(Box<str>, usize)>,
    local_count: usize,
}

impl<'s> Scope<'s> {
    pub(crate) fn new(
        program: &'s mut Program,
        environment: &'s Arc<Environment>,
        variables: &'s [&'s Variables],
        element: dom::Node<'s>,
    ) -> Self {
        Self {
            program,
            environment,
            variables,
            element,
            locals: Vec::new(),
            local_count: 0,
        }
    }

    pub(crate) fn parse(&mut self, source: &str) -> Result<Expr> {
        Parser::new(source, self)?.whole(Parser::expression)
    }

    pub(crate) fn parse_type(&mut self, source: &str) -> Result<SequenceType> {
        Parser::new(source, self)?.whole(Parser::sequence_type)
    }

    /// Plans a parsed expression.
    pub(crate) fn finish(&mut self, expr: Expr) -> Expression {
        let expr = self.planner().plan(expr);
        Expression {
            expr,
            environment: self.environment.clone(),
            file: self.element.span().file,
        }
    }

    /// Plans a parsed expression as a match pattern.
    pub(crate) fn finish_pattern(&mut self, expr: Expr) -> Result<Pattern> {
        let whole = self.finish(Expr::empty());
        Pattern::new(expr, whole, &mut self.planner())
    }

    pub(crate) fn is_legacy(&self) -> bool {
        self.environment.legacy
    }

    fn planner(&mut self) -> Planner<'_> {
        Planner {
            slots: &mut self.program.cache_slots,
            locals: &mut self.local_count,
            legacy: self.environment.legacy,
        }
    }

    /// Brings a local variable into scope, and returns its slot.
    pub(crate) fn declare(&mut self, name: &str) -> usize {
        self.locals.push((name.into(), self.local_count));
        self.local_count += 1;
        self.local_count - 1
    }

    /// Ends the scope of the innermost local variable.
    pub(crate) fn undeclare(&mut self) {
        self.locals.pop();
    }

    pub(super) fn variable(&self, name: &str) -> Result<Expr> {
        if let Some((_, slot)) = self.locals.iter().rfind(|(local, _)| **local == *name) {
            return Ok(Expr::new(Kind::Local(*slot)));
        }
        if let Some(&index) = self
            .variables
            .iter()
            .find_map(|variables| variables.get(name))
        {
            let uses = if self.program.variables[index].varies() {
                Uses::CURRENT
            } else {
                Uses::NOTHING
            };
            return Ok(Expr::new(Kind::Variable(index, uses)));
        }
        let declared = self.variables.iter().flat_map(|variables| variables.keys());
        let known = self
            .locals
            .iter()
            .map(|(local, _)| local)
            .chain(declared)
            .map(|known| &**known);
        Err(
            Error::new("XPST0008", format!("the variable `${name}` is not defined"))
                .with_optional_help(did_you_mean(name, known)),
        )
    }

    pub(crate) fn namespace(&self, prefix: &str) -> Result<&'s str> {
        let declared = self
            .environment
            .namespaces
            .get(prefix)
            .map(|namespace| &**namespace);
        declared
            .or_else(|| self.element.lookup(prefix))
            .or(super::conventional_namespace(prefix))
            .ok_or_else(|| {
                Error::new("XPST0081", format!("the prefix `{prefix}` is not declared")).with_help(
                    format!("declare it with <sch:ns prefix=\"{prefix}\" uri=\"…\"/>"),
                )
            })
    }
}
