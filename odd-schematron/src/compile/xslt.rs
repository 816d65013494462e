//! The XSLT that schemas embed: keys, functions and variables. Their instructions become XPath.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Builder, Kind as NodeKind, Node};

use super::Result;
use super::declarations::is_variable;
use super::message::joined;
use super::names::{Names, uncompilable};
use crate::syntax::{self, XSL, invalid, required};
use crate::xpath::ast::{Axis, Binary, Binder, Expr, Kind, NodeTest, Unary};
use crate::xpath::{Error, Expression, Key, Scope, UserFunction};

pub(super) fn unsupported(element: Node<'_>) -> Diagnostic {
    invalid(
        element,
        format!("<{}> is not supported here", element.qualified()),
    )
    .with_help("say it in XPath, in a <let> or an <xsl:function>")
}

pub(super) fn key(scope: &mut Scope<'_>, names: Names<'_>, element: Node<'_>) -> Result<Key> {
    let name = required(element, "name")?.value().trim().into();
    let source = match element
        .parent()
        .filter(|rule| syntax::name(*rule) == Some("rule"))
    {
        Some(rule) => required(rule, "context")?,
        None => required(element, "match")?,
    };
    let nodes = names.parse(scope, source)?;
    let nodes = scope
        .finish_pattern(nodes)
        .map_err(|error| uncompilable(source, source.value(), &error))?;
    let value = Body {
        scope,
        names,
        depth: 0,
    }
    .value(element, &["use", "path"])?;
    Ok(Key {
        name,
        nodes,
        value: scope.finish(value),
    })
}

/// Makes a function known, and returns its place in the program.
pub(super) fn declare_function(scope: &mut Scope<'_>, element: Node<'_>) -> Result<usize> {
    let name = required(element, "name")?;
    let (prefix, local) = name
        .value()
        .trim()
        .split_once(':')
        .ok_or_else(|| invalid(name, "a function's name needs a prefix"))?;
    let namespace = scope
        .namespace(prefix)
        .map_err(|error| uncompilable(name, name.value(), &error))?;
    let arity = parameters(element).count();
    scope.program.functions.push(UserFunction {
        namespace: namespace.into(),
        local: local.into(),
        arity,
        body: None,
    });
    Ok(scope.program.functions.len() - 1)
}

pub(super) fn function(
    scope: &mut Scope<'_>,
    names: Names<'_>,
    element: Node<'_>,
) -> Result<Expression> {
    let (mut body, mut conversions) = (
        Body {
            scope,
            names,
            depth: 0,
        },
        Vec::new(),
    );
    for parameter in parameters(element) {
        let slot = body
            .scope
            .declare(required(parameter, "name")?.value().trim());
        if parameter.attribute("as").is_some() {
            conversions.push((slot, body.typed(parameter, Expr::new(Kind::Local(slot)))?));
        }
    }
    let result = body.sequence(
        &content(element)
            .filter(|node| !node.is(XSL, "param"))
            .collect::<Vec<_>>(),
    )?;
    let mut result = body.typed(element, result)?;
    for (slot, value) in conversions {
        result = body.bounded(element, Expr::bind(Binder::Let, slot, value, result))?;
    }
    Ok(scope.finish(result))
}

/// The value of a `let`, an `xsl:variable` or an `xsl:param`.
pub(super) fn variable(scope: &mut Scope<'_>, names: Names<'_>, element: Node<'_>) -> Result<Expr> {
    Body {
        scope,
        names,
        depth: 0,
    }
    .variable(element)
}

fn parameters(function: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    function.elements().filter(|child| child.is(XSL, "param"))
}

/// The children that XSLT does not strip from a stylesheet.
fn content(element: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    element.children().filter(|node| {
        node.is_element() || node.kind() == NodeKind::Text && !node.value().trim_ascii().is_empty()
    })
}

/// Compiles a sequence constructor (XSLT 2.0, 5.7). Text comes out as strings, not as nodes.
struct Body<'b, 's> {
    scope: &'b mut Scope<'s>,
    names: Names<'b>,
    depth: usize,
}

impl Body<'_, '_> {
    fn variable(&mut self, element: Node<'_>) -> Result<Expr> {
        let is_literal = content(element).next().is_some()
            && element.descendants().all(|node| node.namespace() != XSL);
        let has_type = element.attribute("as").is_some();
        let value = match ["value", "select"]
            .iter()
            .find_map(|name| element.attribute_node("", name))
        {
            Some(attribute) => self.names.parse(self.scope, attribute)?,
            None if is_literal && has_type => Expr::path(
                tree(element)?,
                Expr::step(Axis::Child, NodeTest::Any, Vec::new()),
            ),
            None if is_literal => tree(element)?,
            None if element.namespace() != XSL && content(element).next().is_none() => {
                return Err(invalid(element, "<let> needs a `value`"));
            }
            None if has_type => self.value(element, &[])?,
            None => {
                let text = joined(self.value(element, &[])?, Some(""), false);
                crate::xpath::untyped(text)
            }
        };
        self.typed(element, value)
    }

    /// The first of these attributes that is there, or else the content.
    fn value(&mut self, element: Node<'_>, attributes: &[&str]) -> Result<Expr> {
        match attributes
            .iter()
            .find_map(|name| element.attribute_node("", name))
        {
            Some(attribute) => self.names.parse(self.scope, attribute),
            None => self.sequence(&content(element).collect::<Vec<_>>()),
        }
    }

    fn typed(&mut self, element: Node<'_>, value: Expr) -> Result<Expr> {
        let Some(source) = element.attribute_node("", "as") else {
            return Ok(value);
        };
        let wanted = self
            .scope
            .parse_type(source.value())
            .map_err(|error| uncompilable(source, source.value(), &error))?;
        Ok(Expr::new(Kind::Unary(
            Unary::Convert(wanted),
            Box::new(value),
        )))
    }

    fn within_limit(&self, node: Node<'_>, depth: usize) -> Result<()> {
        let limit = self.scope.program.limits.max_xpath_depth;
        if depth > limit {
            Err(uncompilable(node, "", &Error::too_deep(limit)))
        } else {
            Ok(())
        }
    }

    fn bounded(&self, node: Node<'_>, expr: Expr) -> Result<Expr> {
        self.within_limit(node, expr.depth as usize).map(|()| expr)
    }

    fn sequence(&mut self, nodes: &[Node<'_>]) -> Result<Expr> {
        let mut items = Vec::new();
        self.depth += 1;
        for (at, &node) in nodes.iter().enumerate() {
            self.within_limit(node, self.depth)?;
            if !is_variable(node) {
                let item = self.instruction(node)?;
                items.push(self.bounded(node, item)?);
                continue;
            }
            let value = self.variable(node)?;
            let slot = self.scope.declare(required(node, "name")?.value().trim());
            let rest = self.sequence(&nodes[at + 1..])?;
            self.scope.undeclare();
            items.push(self.bounded(node, Expr::bind(Binder::Let, slot, value, rest))?);
            break;
        }
        self.depth -= 1;
        Ok(if items.len() == 1 {
            items.remove(0)
        } else {
            Expr::new(Kind::Sequence(items))
        })
    }

    fn instruction(&mut self, node: Node<'_>) -> Result<Expr> {
        if !node.is_element() || node.is(XSL, "text") {
            return Ok(crate::xpath::untyped(Expr::string(node.text())));
        }
        match if node.namespace() == XSL {
            node.local()
        } else {
            ""
        } {
            "sequence" | "copy-of" => self.value(node, &["select"]),
            "value-of" => {
                let separator = node
                    .attribute("separator")
                    .or(node.attribute("select").is_none().then_some(""));
                let text = joined(
                    self.value(node, &["select"])?,
                    separator,
                    self.scope.is_legacy(),
                );
                Ok(crate::xpath::untyped(text))
            }
            "if" => self.branch(node, Expr::empty()),
            "choose" => content(node).collect::<Vec<_>>().into_iter().try_rfold(
                Expr::empty(),
                |rest, child| match child.local() {
                    "when" => self.branch(child, rest),
                    "otherwise" => self.value(child, &[]),
                    _ => Err(invalid(
                        child,
                        "<xsl:choose> holds only <xsl:when> and <xsl:otherwise>",
                    )),
                },
            ),
            "for-each" => {
                let (items, each) = (
                    self.names.parse(self.scope, required(node, "select")?)?,
                    self.value(node, &[])?,
                );
                if each.uses_current() {
                    return Err(invalid(
                        node,
                        "`current()` is not supported inside <xsl:for-each>",
                    )
                    .with_help("bind `.` to a variable"));
                }
                Ok(Expr::binary(Binary::Map, items, each))
            }
            _ => Err(unsupported(node)),
        }
    }

    fn branch(&mut self, element: Node<'_>, otherwise: Expr) -> Result<Expr> {
        let (test, then) = (
            self.names.parse(self.scope, required(element, "test")?)?,
            self.value(element, &[])?,
        );
        self.bounded(
            element,
            Expr::new(Kind::If(Box::new([test, then, otherwise]))),
        )
    }
}

/// A document that holds a copy of the content.
fn tree(element: Node<'_>) -> Result<Expr> {
    let mut builder = Builder::new();
    content(element).for_each(|node| builder.add_copy(node));
    Ok(Expr::new(Kind::Tree(builder.finish()?)))
}
