//! The static context: what the names in an expression mean.

use std::borrow::Cow;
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
use super::value::QName;

/// Variables by name, as places in [`Program::variables`].
pub type Variables = FxHashMap<Box<str>, usize>;

/// Compiles one expression, which may be put together from several pieces of source.
pub struct Scope<'s> {
    pub program: &'s mut Program,
    environment: &'s Arc<Environment>,
    /// Innermost first.
    variables: &'s [&'s Variables],
    /// Where the expression stands. Its namespace declarations supply the prefixes that the schema
    /// does not.
    element: dom::Node<'s>,
    /// The prefixes that XSLT declares around the expression. They go before the schema's.
    pub own_namespaces: Vec<(&'s str, &'s str)>,
    /// The namespace of an element's name that has no prefix.
    pub default_namespace: &'s str,
    /// The local variables in scope, outermost first.
    locals: Vec<Local>,
    /// How many slots the frame has so far. A slot is never reused.
    local_count: usize,
}

struct Local {
    /// As [`Scope::expanded`] gives it.
    name: Box<str>,
    slot: usize,
}

impl<'s> Scope<'s> {
    pub fn new(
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
            own_namespaces: Vec::new(),
            default_namespace: "",
            locals: Vec::new(),
            local_count: 0,
        }
    }

    pub fn parse(&mut self, source: &str) -> Result<Expr> {
        Parser::new(source, self)?.whole(Parser::expression)
    }

    pub fn parse_type(&mut self, source: &str) -> Result<SequenceType> {
        Parser::new(source, self)?.whole(Parser::sequence_type)
    }

    /// Plans a parsed expression.
    pub fn finish(&mut self, expr: Expr) -> Expression {
        let expr = self.planner().plan(expr);
        Expression {
            expr,
            environment: self.environment.clone(),
            file: self.element.span().file,
        }
    }

    /// Plans a parsed expression as a match pattern.
    pub fn finish_pattern(&mut self, expr: Expr) -> Result<Pattern> {
        let static_context = self.finish(Expr::empty());
        Pattern::new(expr, static_context, &mut self.planner())
    }

    pub fn is_legacy(&self) -> bool {
        self.environment.legacy
    }

    fn planner(&mut self) -> Planner<'_> {
        Planner {
            slots: &mut self.program.cache_slots,
            shared_slots: &mut self.program.shared_slots,
            locals: &mut self.local_count,
            legacy: self.environment.legacy,
        }
    }

    /// Brings a local variable into scope, and returns its slot.
    pub fn declare(&mut self, name: &str) -> usize {
        let slot = self.local_count;
        self.local_count += 1;
        self.locals.push(Local {
            name: self.expanded(name).into(),
            slot,
        });
        slot
    }

    /// Ends the scope of the innermost local variable.
    pub fn undeclare(&mut self) {
        self.locals.pop();
    }

    /// The slot that the next local variable will get.
    pub(crate) fn next_slot(&self) -> usize {
        self.local_count
    }

    /// The name of a variable as `Q{namespace}local`, if it has a prefix that is declared.
    fn expanded<'n>(&self, name: &'n str) -> Cow<'n, str> {
        if let Some((prefix, local)) = QName::split(name)
            && !prefix.is_empty()
            && let Ok(namespace) = self.namespace(prefix)
        {
            return format!("Q{{{namespace}}}{local}").into();
        }
        name.into()
    }

    /// The slot of a local variable.
    pub(crate) fn local(&self, name: &str) -> Option<usize> {
        let name = self.expanded(name);
        let local = self.locals.iter().rfind(|local| *local.name == *name)?;
        Some(local.slot)
    }

    /// The place of a variable of the schema, which may be declared with another prefix.
    fn declared(&self, name: &str) -> Option<usize> {
        if let Some(&index) = self.variables.iter().find_map(|scope| scope.get(name)) {
            return Some(index);
        }

        let name = self.expanded(name);
        let mut all = self.variables.iter().copied().flatten();
        let (_, &index) = all.find(|(known, _)| self.expanded(known) == name)?;
        Some(index)
    }

    /// Resolves `$name`.
    pub(crate) fn variable(&self, name: &str) -> Result<Expr> {
        if let Some(slot) = self.local(name) {
            return Ok(Expr::new(Kind::Local(slot)));
        }

        let index = self.declared(name).ok_or_else(|| self.undefined(name))?;
        let uses = if self.program.variables[index].varies() {
            Uses::CURRENT
        } else {
            Uses::NOTHING
        };
        Ok(Expr::new(Kind::Variable(index, uses)))
    }

    fn undefined(&self, name: &str) -> Error {
        let locals = self.locals.iter().map(|local| &local.name);
        let declared = self.variables.iter().flat_map(|scope| scope.keys());
        let help = did_you_mean(name, locals.chain(declared).map(|known| &**known));

        Error::new("XPST0008", format!("the variable `${name}` is not defined"))
            .with_optional_help(help)
    }

    /// Resolves a prefix: by the schema's `ns`, else by the XML declarations, else by convention.
    pub fn namespace(&self, prefix: &str) -> Result<&'s str> {
        if let Some((_, namespace)) = self.own_namespaces.iter().find(|(it, _)| *it == prefix) {
            return Ok(namespace);
        }
        if let Some(namespace) = self.environment.namespaces.get(prefix) {
            return Ok(namespace);
        }

        let namespace = self
            .element
            .lookup(prefix)
            .or(super::conventional_namespace(prefix));
        namespace.ok_or_else(|| {
            let help = format!("declare it with <sch:ns prefix=\"{prefix}\" uri=\"…\"/>");
            Error::new("XPST0081", format!("the prefix `{prefix}` is not declared")).with_help(help)
        })
    }
}
