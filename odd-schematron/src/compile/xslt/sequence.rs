//! Sequence constructors (XSLT 3.0, 5.7), with their variables and conditions.

use std::borrow::Cow;

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Kind as NodeKind, Node};
use odd_runtime::xml::XML_NAMESPACE;
use odd_xpath::internal::ast::{
    Assignment, Branch, Catch, Constructor, ErrorTest, Expr, Instruction, Kind, Statement,
};
use odd_xpath::internal::{ERRORS, call};

use super::syntax::{self_and_ancestors, yes_or_no};
use super::{Translator, not_supported};
use crate::compile::Result;
use crate::syntax::{self, XSL, invalid, required};

/// A part of a sequence constructor.
pub(super) enum Child<'s> {
    Element(Node<'s>),
    /// The first node of a text that comments may interrupt, and all of that text.
    Text(Node<'s>, Cow<'s, str>),
}

/// The children that XSLT does not strip from a stylesheet (XSLT 3.0, 4.3), without the elements of
/// XSLT that are named in `apart`.
pub(super) fn content<'s>(element: Node<'s>, apart: &[&str]) -> Vec<Child<'s>> {
    let mut children = Vec::new();
    for node in element.children() {
        match (node.kind(), children.last_mut()) {
            (NodeKind::Element, _) => children.push(Child::Element(node)),
            (NodeKind::Text, Some(Child::Text(_, text))) => *text.to_mut() += node.value(),
            (NodeKind::Text, _) => children.push(Child::Text(node, node.value().into())),
            _ => {}
        }
    }

    let space = self_and_ancestors(element).find_map(|it| it.attribute_in(XML_NAMESPACE, "space"));
    let keeps_space = space == Some("preserve");
    let is_apart = |node: Node<'_>| node.namespace() == XSL && apart.contains(&node.local());

    children.retain(|child| match child {
        Child::Element(node) => !is_apart(*node) && !node.is(XSL, "fallback"),
        Child::Text(node, text) if text.trim_ascii().is_empty() => {
            let next = node.following_siblings().find(|next| next.is_element());
            keeps_space && !next.is_some_and(is_apart)
        }
        Child::Text(..) => true,
    });
    children
}

/// The children of `element` that are the element of XSLT with this name.
pub(super) fn children<'s>(element: Node<'s>, local: &'s str) -> impl Iterator<Item = Node<'s>> {
    element.elements().filter(move |child| child.is(XSL, local))
}

/// Refuses any content but the elements of XSLT that are named in `allowed`.
pub(super) fn holds_only(element: Node<'_>, allowed: &[&str]) -> Result<()> {
    for child in content(element, allowed) {
        let (node, what) = match child {
            Child::Text(_, text) if text.trim_ascii().is_empty() => continue,
            Child::Text(node, _) => (node, "text".to_owned()),
            Child::Element(node) => (node, format!("<{}>", node.qualified())),
        };
        let message = format!("{what} is not allowed in this <{}>", element.qualified());
        return Err(invalid(node, message));
    }
    Ok(())
}

/// The fault for an element that has a meaning only in another place.
pub(super) fn misplaced(element: Node<'_>) -> Diagnostic {
    let message = format!("<{}> is not allowed here", element.qualified());
    invalid(element, message)
}

impl<'s> Translator<'_, 's> {
    /// The content of `element`, without the elements that are named in `apart`.
    pub(super) fn sequence(&mut self, element: Node<'s>, apart: &[&str]) -> Result<Expr> {
        self.block(element, Vec::new(), apart)
    }

    /// As [`Self::sequence`], after the `statements` that declare variables for it.
    pub(super) fn block(
        &mut self,
        element: Node<'s>,
        mut statements: Vec<Statement>,
        apart: &[&str],
    ) -> Result<Expr> {
        self.depth += 1;
        self.within_limit(element, self.depth)?;
        let outer_count = self.variables.len();

        for child in content(element, apart) {
            statements.push(match child {
                Child::Text(node, text) => Statement::Output(self.text(node, &text)?),
                Child::Element(node) if is_variable(node) => {
                    let value = self.variable(node)?;
                    self.declare(node, value)?
                }
                Child::Element(node) => Statement::Output(self.instruction(node)?),
            });
        }

        for _ in self.variables.drain(outer_count..) {
            self.scope.undeclare();
        }
        self.depth -= 1;
        self.bounded(element, as_expression(statements))
    }

    /// Brings the name of a variable or a parameter into scope, and returns its slot.
    pub(super) fn declare_name(&mut self, element: Node<'s>) -> Result<usize> {
        self.stand_at(element);
        Ok(self.scope.declare(name_of(element)?))
    }

    /// Brings the variable that `element` declares into scope.
    pub(super) fn declare(&mut self, element: Node<'s>, value: Expr) -> Result<Statement> {
        let slot = self.declare_name(element)?;
        self.variables.push(slot);
        Ok(Statement::Variable(Assignment { slot, value }))
    }

    /// The value of a `let`, an `xsl:variable`, an `xsl:param` or an `xsl:with-param`.
    pub(super) fn variable(&mut self, element: Node<'s>) -> Result<Expr> {
        let is_xslt = element.namespace() == XSL;
        if is_xslt {
            self.check_attributes(element)?;
        }

        let source = ["value", "select"]
            .into_iter()
            .find_map(|name| element.attribute_node("", name));
        let has_content = !content(element, &[]).is_empty();

        // With a type, content is a sequence. Without one it is a document (XSLT 3.0, 9.3).
        let value = match source {
            Some(source) if !is_xslt => self.parse(source)?,
            Some(_) => self.select_or_content(element, &[])?,
            None if !is_xslt && !has_content => {
                return Err(invalid(element, "<let> needs a `value`"));
            }
            None if element.attribute("as").is_some() => self.sequence(element, &[])?,
            None if has_content => {
                let content = self.sequence(element, &[])?;
                Instruction::Build(Constructor::Document { content }).into()
            }
            None => Expr::string(""),
        };
        self.typed(element, value)
    }

    /// The `select` of an element, or else its content. It cannot have both.
    pub(super) fn select_or_content(&mut self, element: Node<'s>, apart: &[&str]) -> Result<Expr> {
        match element.attribute_node("", "select") {
            Some(select) => {
                holds_only(element, apart)?;
                self.parse(select)
            }
            None => self.sequence(element, apart),
        }
    }

    fn instruction(&mut self, element: Node<'s>) -> Result<Expr> {
        if element.namespace() != XSL {
            return self.literal_element(element);
        }

        let translate = match element.local() {
            "sequence" => |it: &mut Self, element| it.select_or_content(element, &[]),
            "if" | "choose" => Self::choose,
            "try" => Self::try_catch,
            "message" => Self::message,
            // Assertions are off unless a processor is asked for them (XSLT 3.0, 23.2).
            "assert" => return Ok(Expr::empty()),
            "map" => Self::map,
            "map-entry" => Self::map_entry,

            "text" => Self::text_instruction,
            "value-of" => Self::value_of,
            "element" => Self::element,
            "attribute" => Self::attribute,
            "comment" => Self::comment,
            "processing-instruction" => Self::processing_instruction,
            "document" => Self::document,
            "copy" => Self::copy,
            "copy-of" => Self::copy_of,

            "for-each" => Self::for_each,
            "perform-sort" => Self::perform_sort,
            "for-each-group" => Self::for_each_group,
            "analyze-string" => Self::analyze_string,
            "iterate" => Self::iterate,
            "next-iteration" => Self::next_iteration,
            "break" => Self::break_iteration,
            "call-template" => Self::call_template,

            "param"
            | "with-param"
            | "sort"
            | "when"
            | "otherwise"
            | "catch"
            | "on-completion"
            | "matching-substring"
            | "non-matching-substring"
            | "function"
            | "template"
            | "key" => {
                return Err(misplaced(element));
            }
            _ => {
                return Err(not_supported(
                    element,
                    &format!("<{}>", element.qualified()),
                ));
            }
        };

        self.check_attributes(element)?;
        translate(self, element)
    }

    /// An `xsl:choose` or an `xsl:if`.
    fn choose(&mut self, element: Node<'s>) -> Result<Expr> {
        let elements: Vec<_> = if element.local() == "if" {
            vec![element]
        } else {
            holds_only(element, &["when", "otherwise"])?;
            let is_branch = |child: &Node<'_>| child.local() != "fallback";
            element.elements().filter(is_branch).collect()
        };

        let mut branches = Vec::<Branch>::new();
        for branch in elements {
            if branches.last().is_some_and(|last| last.test.is_none()) {
                return Err(invalid(branch, "nothing may follow <xsl:otherwise>"));
            }

            self.check_attributes(branch)?;
            let test = match branch.local() {
                "otherwise" => None,
                _ => Some(self.expression(branch, "test")?),
            };
            let body = self.sequence(branch, &[])?;
            branches.push(Branch { test, body });
        }
        Ok(Instruction::Choose(branches).into())
    }

    /// A message goes nowhere, so only one that terminates is translated.
    fn message(&mut self, element: Node<'s>) -> Result<Expr> {
        let terminate = element.attribute("terminate").unwrap_or("no");
        if yes_or_no(terminate) == Some(false) {
            return Ok(Expr::empty());
        }

        let mut parts = Vec::new();
        if let Some(select) = element.attribute_node("", "select") {
            parts.push(self.parse(select)?);
        }
        parts.push(self.sequence(element, &[])?);
        let content = Expr::new(Kind::Sequence(parts));

        let condition = self.required_setting(element, "terminate")?;
        let text = Instruction::Build(Constructor::Document { content }).into();
        Ok(Instruction::Terminate { condition, text }.into())
    }

    fn try_catch(&mut self, element: Node<'s>) -> Result<Expr> {
        let body = self.select_or_content(element, &["catch"])?;
        let catches: Vec<_> = children(element, "catch")
            .map(|catch| self.catch(catch))
            .collect::<Result<_>>()?;

        if catches.is_empty() {
            return Err(invalid(element, "<xsl:try> needs an <xsl:catch>"));
        }
        Ok(Instruction::Try { body, catches }.into())
    }

    fn catch(&mut self, element: Node<'s>) -> Result<Catch> {
        self.check_attributes(element)?;
        let tests = element.attribute("errors").unwrap_or("*");
        let errors = tests
            .split_ascii_whitespace()
            .map(|test| self.error_test(element, test))
            .collect::<Result<_>>()?;

        let code_slot = self.scope.declare(&format!("Q{{{ERRORS}}}code"));
        let description_slot = self.scope.declare(&format!("Q{{{ERRORS}}}description"));
        let body = self.select_or_content(element, &[])?;
        self.scope.undeclare();
        self.scope.undeclare();

        Ok(Catch {
            errors,
            code_slot,
            description_slot,
            body,
        })
    }

    fn error_test(&mut self, catch: Node<'s>, test: &str) -> Result<ErrorTest> {
        let (namespace, local) = match test.split_once(':') {
            _ if test == "*" => (None, test),
            Some(("*", local)) => (None, local),
            _ => {
                let name = self.expanded_name(required(catch, "errors")?, test)?;
                (Some(name.namespace.into()), name.local)
            }
        };
        let local = (local != "*").then(|| local.into());
        Ok(ErrorTest { namespace, local })
    }

    fn map(&mut self, element: Node<'s>) -> Result<Expr> {
        let entries = self.sequence(element, &[])?;
        let options = vec![Expr::string("duplicates"), Expr::string("reject")];
        Ok(call("map:merge", vec![entries, call("map:entry", options)]))
    }

    fn map_entry(&mut self, element: Node<'s>) -> Result<Expr> {
        let key = self.expression(element, "key")?;
        let value = self.select_or_content(element, &[])?;
        Ok(call("map:entry", vec![key, value]))
    }
}

fn is_variable(element: Node<'_>) -> bool {
    element.is(XSL, "variable") || syntax::name(element) == Some("let")
}

/// The `name` of a declaration, as it is written.
pub(super) fn name_of(element: Node<'_>) -> Result<&str> {
    Ok(required(element, "name")?.value().trim())
}

/// The plainest expression that does what the statements do.
fn as_expression(statements: Vec<Statement>) -> Expr {
    if !statements.iter().all(Statement::is_output) {
        return Instruction::Block(statements).into();
    }

    let mut parts = Vec::new();
    for statement in statements {
        if let Statement::Output(part) = statement {
            parts.push(part);
        }
    }
    match parts.len() {
        1 => parts.remove(0),
        _ => Expr::new(Kind::Sequence(parts)),
    }
}
