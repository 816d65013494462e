//! The XSLT that schemas embed: functions, named templates, variables and keys. `docs/xslt.md`
//! says where it ends.
//!
//! A [`Translator`] turns the content of one declaration into an expression. The files here add
//! methods to it, and `declarations` calls it.

mod attributes;
mod calls;
mod declarations;
mod loops;
mod nodes;
mod reach;
mod sequence;
pub(crate) mod syntax;

use odd_runtime::Diagnostic;
use odd_runtime::dom::Node;
use odd_xpath::internal::ast::{Expr, INSTRUCTIONS, XsltContext};
use odd_xpath::internal::{Environment, Error, Scope};

pub(super) use declarations::Stylesheet;

use super::Result;
use super::names::{Names, uncompilable};
use crate::syntax::invalid;
use calls::Template;
use loops::Loop;
use sequence::name_of;

/// The fault for an element of XSLT that oddc does not run, or not where it stands.
pub(super) fn unsupported(element: Node<'_>) -> Diagnostic {
    let name = element.qualified();
    if INSTRUCTIONS.contains(&element.local()) {
        let fault = invalid(element, format!("<{name}> is not supported here"));
        return fault.with_help("move it into a <let> or an <xsl:function>");
    }
    not_supported(element, &format!("<{name}>"))
}

/// The name of a global variable. A prefix that only its own library knows is resolved, so that the
/// schema finds the variable under any prefix.
pub(super) fn variable_name(element: Node<'_>) -> Result<Box<str>> {
    let name = name_of(element)?;
    let (prefix, local) = name.split_once(':').unwrap_or_default();

    let own = syntax::own_namespaces(element);
    Ok(match own.iter().find(|(known, _)| *known == prefix) {
        Some((_, namespace)) => format!("Q{{{namespace}}}{local}").into(),
        None => name.into(),
    })
}

fn not_supported(node: Node<'_>, what: &str) -> Diagnostic {
    invalid(node, format!("{what} is not supported"))
        .with_help("oddc runs only a part of XSLT; say it in XPath instead")
}

/// Translates the content of one declaration.
struct Translator<'t, 's> {
    scope: Scope<'s>,
    environment: &'s Environment,
    names: Names<'t>,
    templates: &'t [Template<'s>],
    declaration: Node<'s>,

    /// What the instructions around the one in hand provide.
    context: XsltContext,
    /// The slots of the variables in scope that are computed when they are first needed.
    variables: Vec<usize>,
    /// The innermost `xsl:iterate`.
    iteration: Option<Loop<'s>>,
    /// How many sequence constructors are open.
    depth: usize,
}

impl Translator<'_, '_> {
    /// Translates something that has another focus, and `context` with it.
    fn with_focus<T>(
        &mut self,
        context: XsltContext,
        translate: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.context, context);
        self.context.has_own_focus = true;
        let translated = translate(self);

        self.context = outer;
        translated
    }

    fn within_limit(&self, node: Node<'_>, depth: usize) -> Result<()> {
        let limit = self.scope.program.limits.max_xpath_depth;
        if depth > limit {
            Err(uncompilable(node, "", &Error::too_deep(limit)))
        } else {
            Ok(())
        }
    }

    /// Refuses an expression that is nested too deep.
    fn bounded(&self, node: Node<'_>, expr: Expr) -> Result<Expr> {
        self.within_limit(node, expr.depth as usize)?;
        Ok(expr)
    }
}
