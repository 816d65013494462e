//! Paths and steps.

use odd_runtime::dom::Kind as NodeKind;
use odd_runtime::internal::suggest::did_you_mean;

use super::Parser;
use crate::ast::{Axis, Expr, Kind, NodeTest};
use crate::error::{Error, Result};
use crate::lexer::Token;

impl Parser<'_, '_> {
    pub(super) fn path(&mut self) -> Result<Expr> {
        // A lone slash is the root (XPath 3.1, A.1.2).
        if self.is_at(0, "/") && !starts_step(self.peek_at(1)) {
            self.next += 1;
            return Ok(Expr::new(Kind::Root));
        }

        let is_absolute = self.is_at(0, "/") || self.is_at(0, "//");
        let mut left = if is_absolute {
            Expr::new(Kind::Root)
        } else {
            self.step()?
        };

        while let Token::Symbol(slash @ ("/" | "//")) = self.peek() {
            self.next += 1;
            let right = self.step()?;
            let path = if slash == "/" {
                Expr::path(left, right)
            } else {
                Expr::descend(left, right)
            };
            left = self.bounded(path)?;
        }
        Ok(left)
    }

    fn step(&mut self) -> Result<Expr> {
        if let Some((axis, test)) = self.axis_and_test()? {
            return Ok(Expr::step(axis, test, self.predicates()?));
        }

        self.postfix()
    }

    /// `None` if what comes next is no axis step.
    fn axis_and_test(&mut self) -> Result<Option<(Axis, NodeTest)>> {
        if self.eat("..") {
            return Ok(Some((Axis::Parent, NodeTest::Any)));
        }

        let axis = match (self.peek(), self.peek_at(1)) {
            (Token::Symbol("@"), _) => {
                self.next += 1;
                Axis::Attribute
            }
            (Token::Word(name), Token::Symbol("::")) => {
                let axis = axis_named(name)?;
                self.next += 2;
                axis
            }
            (Token::Word("attribute"), Token::Symbol("(")) => Axis::Attribute,
            (Token::Word("namespace-node"), Token::Symbol("(")) if self.is_at(2, ")") => {
                axis_named("namespace")?
            }
            _ if self.is_at_kind_test() => Axis::Child,

            // A call, a reference to a function, a map or an array.
            (_, Token::Symbol("(" | "#")) | (Token::Word("map" | "array"), Token::Symbol("{")) => {
                return Ok(None);
            }
            (
                Token::Word(_) | Token::Prefixed(..) | Token::Expanded(..) | Token::Symbol("*"),
                _,
            ) => Axis::Child,
            _ => return Ok(None),
        };

        // A name on the attribute axis is that of an attribute, and elsewhere that of an element.
        let principal = if axis == Axis::Attribute {
            NodeKind::Attribute
        } else {
            NodeKind::Element
        };
        let test = if self.is_at_kind_test() {
            self.kind_test()?
        } else {
            self.name_test(principal)?
        };
        Ok(Some((axis, test)))
    }

    pub(super) fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.expression()?);
            self.expect("]")?;
        }
        Ok(predicates)
    }
}

fn starts_step(token: Token<'_>) -> bool {
    match token {
        Token::Symbol(symbol) => matches!(symbol, "(" | "@" | "$" | "." | ".." | "*" | "[" | "?"),
        Token::End => false,
        _ => true,
    }
}

fn axis_named(name: &str) -> Result<Axis> {
    if let Some(&(_, axis)) = Axis::NAMES.iter().find(|(known, _)| *known == name) {
        return Ok(axis);
    }

    if name == "namespace" {
        let error = Error::new("XPST0010", "the namespace axis is not supported");
        return Err(error.with_help("use in-scope-prefixes() and namespace-uri-for-prefix()"));
    }
    let help = did_you_mean(name, Axis::NAMES.map(|(known, _)| known));
    Err(Error::syntax(format!("there is no axis `{name}`")).with_optional_help(help))
}
