//! The XSLT that schemas embed: keys, functions and variables. Their instructions become XPath.

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Builder, Kind as NodeKind, Node};

use super::Result;
use super::declarations::is_variable;
use super::message::joined;
use super::names::{Names, uncompilable};
use crate::syntax::{self, XSL, invalid, required};
use odd_xpath::internal::ast::{Axis, Binary, Binder, Expr, Instruction, Kind, NodeTest, Unary};
use odd_xpath::internal::{Error, Expression, Key, Scope, UserFunction, untyped};

pub(super) fn unsupported(element: Node<'_>) -> Diagnostic {
    let message = format!("<{}> is not supported here", element.qualified());
    invalid(element, message).with_help("say it in XPath, in a <let> or an <xsl:function>")
}

/// Compiles an `xsl:key`, or a `key` of Schematron 1.5, which matches the context of its rule.
pub(super) fn key(scope: &mut Scope<'_>, names: Names<'_>, element: Node<'_>) -> Result<Key> {
    let name = required(element, "name")?.value().trim().into();

    let source = match element.parent() {
        Some(rule) if syntax::name(rule) == Some("rule") => required(rule, "context")?,
        _ => required(element, "match")?,
    };
    let nodes = names.parse(scope, source)?;
    let nodes = scope
        .finish_pattern(nodes)
        .map_err(|error| uncompilable(source, source.value(), &error))?;

    let value = Translator::new(scope, names).value(element, &["use", "path"])?;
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

/// Compiles the body of an `xsl:function`.
pub(super) fn function(
    scope: &mut Scope<'_>,
    names: Names<'_>,
    element: Node<'_>,
) -> Result<Expression> {
    let mut translator = Translator::new(scope, names);

    let mut conversions = Vec::new();
    for parameter in parameters(element) {
        let name = required(parameter, "name")?.value().trim();
        let slot = translator.scope.declare(name);
        if parameter.attribute("as").is_some() {
            let converted = translator.typed(parameter, Expr::new(Kind::Local(slot)))?;
            conversions.push((slot, converted));
        }
    }

    let instructions: Vec<_> = content(element)
        .filter(|node| !node.is(XSL, "param"))
        .collect();
    let body = translator.sequence(&instructions)?;
    let mut body = translator.typed(element, body)?;

    // A parameter with a type is bound anew, to its converted value, before the body runs.
    for (slot, converted) in conversions {
        body = translator.bounded(element, Expr::bind(Binder::Let, slot, converted, body))?;
    }
    Ok(scope.finish(body))
}

/// The value of a `let`, an `xsl:variable` or an `xsl:param`.
pub(super) fn variable(scope: &mut Scope<'_>, names: Names<'_>, element: Node<'_>) -> Result<Expr> {
    Translator::new(scope, names).variable(element)
}

fn parameters(function: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    function.elements().filter(|child| child.is(XSL, "param"))
}

/// The children that XSLT does not strip from a stylesheet.
fn content(element: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    element.children().filter(|node| match node.kind() {
        NodeKind::Element => true,
        NodeKind::Text => !node.value().trim_ascii().is_empty(),
        _ => false,
    })
}

/// The first of these attributes that `element` has.
fn first_attribute<'a>(element: Node<'a>, names: &[&str]) -> Option<Node<'a>> {
    names
        .iter()
        .find_map(|name| element.attribute_node("", name))
}

/// Translates sequence constructors (XSLT 2.0, 5.7) to XPath. Text becomes strings, not nodes.
struct Translator<'t, 's> {
    scope: &'t mut Scope<'s>,
    names: Names<'t>,
    /// How many sequence constructors are open.
    depth: usize,
}

impl<'t, 's> Translator<'t, 's> {
    fn new(scope: &'t mut Scope<'s>, names: Names<'t>) -> Self {
        Self {
            scope,
            names,
            depth: 0,
        }
    }

    fn variable(&mut self, element: Node<'_>) -> Result<Expr> {
        let has_content = content(element).next().is_some();
        let is_literal = has_content && element.descendants().all(|node| node.namespace() != XSL);
        let has_type = element.attribute("as").is_some();

        // With a type, content is a sequence. Without one it is a document (XSLT 2.0, 9.3), for
        // which its text stands in if instructions compute it.
        let value = match first_attribute(element, &["value", "select"]) {
            Some(attribute) => self.names.parse(self.scope, attribute)?,
            None if is_literal && has_type => {
                let children = Expr::step(Axis::Child, NodeTest::Any, Vec::new());
                Expr::path(tree(element)?, children)
            }
            None if is_literal => tree(element)?,
            None if element.namespace() != XSL && !has_content => {
                return Err(invalid(element, "<let> needs a `value`"));
            }
            None if has_type => self.children(element)?,
            None => untyped(joined(self.children(element)?, Some(""), false)),
        };
        self.typed(element, value)
    }

    /// The first of these attributes that is there, or else the content.
    fn value(&mut self, element: Node<'_>, attributes: &[&str]) -> Result<Expr> {
        match first_attribute(element, attributes) {
            Some(attribute) => self.names.parse(self.scope, attribute),
            None => self.children(element),
        }
    }

    /// The content of `element`, as a sequence constructor.
    fn children(&mut self, element: Node<'_>) -> Result<Expr> {
        let nodes: Vec<_> = content(element).collect();
        self.sequence(&nodes)
    }

    /// Converts `value` to the type in the `as` attribute of `element`, if it has one.
    fn typed(&mut self, element: Node<'_>, value: Expr) -> Result<Expr> {
        let Some(source) = element.attribute_node("", "as") else {
            return Ok(value);
        };
        let wanted = self
            .scope
            .parse_type(source.value())
            .map_err(|error| uncompilable(source, source.value(), &error))?;
        Ok(Expr::unary(Unary::Convert(wanted), value))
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

            // A variable becomes a `let` whose body is all that follows it.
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
            return Ok(untyped(Expr::string(node.text())));
        }
        if node.namespace() != XSL {
            return Err(unsupported(node));
        }

        match node.local() {
            "sequence" | "copy-of" => self.value(node, &["select"]),
            "value-of" => self.value_of(node),
            "if" => self.branch(node, Expr::empty()),
            "choose" => self.choose(node),
            "for-each" => self.for_each(node),
            _ => Err(unsupported(node)),
        }
    }

    fn value_of(&mut self, element: Node<'_>) -> Result<Expr> {
        // The items of the content are joined without the usual space (XSLT 2.0, 11.4.3).
        let separator = match element.attribute("separator") {
            None if element.attribute("select").is_none() => Some(""),
            given => given,
        };

        let value = self.value(element, &["select"])?;
        Ok(untyped(joined(value, separator, self.scope.is_legacy())))
    }

    /// Becomes a chain of `if`s, which is built from the last branch to the first.
    fn choose(&mut self, element: Node<'_>) -> Result<Expr> {
        let branches: Vec<_> = content(element).collect();

        let mut chain = Expr::empty();
        for branch in branches.into_iter().rev() {
            chain = match branch.local() {
                "when" => self.branch(branch, chain)?,
                "otherwise" => self.children(branch)?,
                _ => {
                    let message = "<xsl:choose> holds only <xsl:when> and <xsl:otherwise>";
                    return Err(invalid(branch, message));
                }
            };
        }
        Ok(chain)
    }

    fn for_each(&mut self, element: Node<'_>) -> Result<Expr> {
        let items = self.names.parse(self.scope, required(element, "select")?)?;
        let body = self.children(element)?;

        // `xsl:for-each` changes what `current()` is, and the `!` that it becomes does not.
        if body.uses_current() {
            let fault = invalid(
                element,
                "`current()` is not supported inside <xsl:for-each>",
            );
            return Err(fault.with_help("bind `.` to a variable"));
        }
        Ok(Expr::binary(Binary::Map, items, body))
    }

    /// An `xsl:if` or an `xsl:when`.
    fn branch(&mut self, element: Node<'_>, otherwise: Expr) -> Result<Expr> {
        let test = self.names.parse(self.scope, required(element, "test")?)?;
        let then = self.children(element)?;
        self.bounded(element, Expr::conditional(test, then, otherwise))
    }
}

/// A document that holds a copy of the content.
fn tree(element: Node<'_>) -> Result<Expr> {
    let mut builder = Builder::new();
    for node in content(element) {
        builder.add_copy(node);
    }
    let tree = Instruction::Tree(builder.finish()?);
    Ok(Expr::new(Kind::Instruction(Box::new(tree))))
}
