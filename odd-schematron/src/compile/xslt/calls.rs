//! Functions and named templates, and the passing of parameters (XSLT 3.0, 9 and 10).
//!
//! A template is a function that keeps the focus of its caller. Its arguments are what
//! [`XsltContext`] holds, and then two for each parameter: whether it is given, and its value.

use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;
use odd_xpath::internal::ast::{Binder, Expr, Instruction, Kind, Recursion, XsltContext};
use odd_xpath::internal::call;

use super::Translator;
use super::attributes::flag;
use super::sequence::{children, content, holds_only, name_of};
use crate::compile::Result;
use crate::compile::names::uncompilable;
use crate::syntax::{invalid, required};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ExpandedName<'n> {
    pub(super) namespace: &'n str,
    pub(super) local: &'n str,
}

/// An `xsl:template` that has a name.
pub(super) struct Template<'s> {
    pub(super) namespace: Box<str>,
    pub(super) local: Box<str>,
    pub(super) element: Node<'s>,
    /// Its place among the functions of the program.
    pub(super) index: usize,
}

fn local(slot: usize) -> Expr {
    Expr::new(Kind::Local(slot))
}

impl<'s> Translator<'_, 's> {
    /// What a name means that is written in `attribute`.
    pub(super) fn expanded_name<'n>(
        &mut self,
        attribute: Node<'s>,
        name: &'n str,
    ) -> Result<ExpandedName<'n>>
    where
        's: 'n,
    {
        let braced = name.strip_prefix("Q{").and_then(|it| it.split_once('}'));
        let (namespace, local) = match (braced, name.split_once(':')) {
            (Some(parts), _) => parts,
            (None, Some((prefix, local))) => {
                self.stand_at(attribute);
                let namespace = self.scope.namespace(prefix);
                let fault = |error| uncompilable(attribute, name, &error);
                (namespace.map_err(fault)?, local)
            }
            (None, None) => ("", name),
        };
        Ok(ExpandedName { namespace, local })
    }

    /// What the `name` of an element means.
    pub(super) fn own_name(&mut self, element: Node<'s>) -> Result<ExpandedName<'s>> {
        self.expanded_name(required(element, "name")?, name_of(element)?)
    }

    /// The body of an `xsl:function`.
    pub(super) fn function(&mut self, element: Node<'s>, index: usize) -> Result<Expr> {
        self.check_attributes(element)?;

        let mut conversions = Vec::new();
        for parameter in children(element, "param") {
            self.check_attributes(parameter)?;
            if has_default(parameter) {
                let message = "the parameter of a function cannot have a default value";
                return Err(invalid(parameter, message));
            }

            let slot = self.declare_name(parameter)?;
            if parameter.attribute("as").is_some() {
                conversions.push((slot, self.typed(parameter, local(slot))?));
            }
        }

        let mut body = self.sequence(element, &["param"])?;

        // A parameter with a type is bound anew, to its converted value, before the body runs.
        for (slot, converted) in conversions {
            body = self.bounded(element, Expr::bind(Binder::Let, slot, converted, body))?;
        }
        self.result(element, index, body)
    }

    /// What the function or the template at `index` in the program gives with this body.
    fn result(&mut self, element: Node<'s>, index: usize, body: Expr) -> Result<Expr> {
        let length = self.declared_type(element)?.map(|kind| kind.length);
        let recursion = Recursion {
            index,
            slot: self.scope.new_slot(),
            has_free_length: length.is_none_or(|length| length == (0..=usize::MAX)),
        };
        self.typed(element, recursion.as_loop(body))
    }

    /// The body of an `xsl:template`.
    pub(super) fn template(&mut self, element: Node<'s>, index: usize) -> Result<Expr> {
        self.check_attributes(element)?;
        self.context = XsltContext {
            has_own_focus: true,
            regex_groups: Some(self.scope.new_slot()),
            group: Some(self.scope.new_slot()),
            grouping_key: Some(self.scope.new_slot()),
        };

        let parameters: Vec<_> = children(element, "param")
            .map(|parameter| (parameter, self.scope.new_slot(), self.scope.new_slot()))
            .collect();

        let mut statements = Vec::new();
        for (parameter, is_given, given) in parameters {
            let default = self.variable(parameter)?;
            let given = self.typed(parameter, local(given))?;
            let value = Expr::conditional(local(is_given), given, default);
            statements.push(self.declare(parameter, value)?);
        }

        let body = self.block(element, statements, &["param"])?;
        self.result(element, index, body)
    }

    pub(super) fn call_template(&mut self, element: Node<'s>) -> Result<Expr> {
        let template = self.called_template(element)?;
        let parameters: Vec<_> = children(template.element, "param").collect();
        // XSLT 1.0 ignores an argument that the template does not take.
        let given = arguments(element, &parameters, !self.scope.is_legacy())?;

        let context = self.context;
        let mut arguments = Vec::new();
        for slot in [context.regex_groups, context.group, context.grouping_key] {
            arguments.push(slot.map_or(Expr::empty(), local));
        }

        for parameter in parameters {
            match argument_for(parameter, &given) {
                Some(argument) => {
                    arguments.extend([call("true", Vec::new()), self.variable(argument)?]);
                }
                None if flag(parameter, "required")? == Some(true) => {
                    let name = name_of(parameter)?;
                    let message = format!("the template needs the parameter `{name}`");
                    return Err(invalid(element, message));
                }
                None => arguments.extend([Expr::empty(), Expr::empty()]),
            }
        }

        let index = template.index;
        Ok(Instruction::CallTemplate { index, arguments }.into())
    }
}

impl<'t, 's> Translator<'t, 's> {
    fn called_template(&mut self, call: Node<'s>) -> Result<&'t Template<'s>> {
        let ExpandedName { namespace, local } = self.own_name(call)?;
        let mut templates = self.templates.iter();

        let found = templates.find(|it| *it.namespace == *namespace && *it.local == *local);
        found.ok_or_else(|| {
            let help = did_you_mean(local, self.templates.iter().map(|it| &*it.local));
            invalid(call, format!("there is no template `{local}`")).with_optional_help(help)
        })
    }
}

pub(super) fn has_default(parameter: Node<'_>) -> bool {
    parameter.attribute("select").is_some() || !content(parameter, &[]).is_empty()
}

/// The `xsl:with-param` children of `caller`. If `is_strict`, each must be one of `parameters`.
pub(super) fn arguments<'s>(
    caller: Node<'s>,
    parameters: &[Node<'s>],
    is_strict: bool,
) -> Result<Vec<Node<'s>>> {
    holds_only(caller, &["with-param"])?;

    let mut arguments = Vec::new();
    for argument in children(caller, "with-param") {
        let name = name_of(argument)?;
        if argument_for(argument, &arguments).is_some() {
            let message = format!("the parameter `{name}` is given twice");
            return Err(invalid(argument, message));
        }

        // A tunnel parameter is meant for a template further on.
        if flag(argument, "tunnel")? == Some(true) {
            return Err(super::not_supported(argument, "a tunnel parameter"));
        }
        if is_strict && argument_for(argument, parameters).is_none() {
            let known = parameters.iter().filter_map(|it| it.attribute("name"));
            let fault = invalid(argument, format!("there is no parameter `{name}`"));
            return Err(fault.with_optional_help(did_you_mean(name, known)));
        }
        arguments.push(argument);
    }
    Ok(arguments)
}

/// The one of `arguments` that has the name of `parameter`.
pub(super) fn argument_for<'s>(parameter: Node<'_>, arguments: &[Node<'s>]) -> Option<Node<'s>> {
    let name = name_of(parameter).ok();
    arguments
        .iter()
        .copied()
        .find(|it| name_of(*it).ok() == name)
}
