//! Parses expressions (XPath 3.1, A.1) by recursive descent, and resolves their names.
//!
//! This file has the rules down to the operators. `path` and `primary` have their operands, and
//! `types` has the node tests and the types.

mod path;
mod primary;
mod types;

use super::ast::{Binary, Binder, Expr, Kind, Unary};
use super::error::{Error, Result};
use super::functions;
use super::lexer::{Token, tokenize};
use super::scope::Scope;
use super::value::{Comparison, Operator, normalize_space};

pub(super) struct Parser<'p, 's> {
    source: &'p str,
    /// Each with its byte offset.
    tokens: Vec<(Token<'p>, usize)>,
    /// The index of the next token.
    next: usize,
    scope: &'p mut Scope<'s>,
    /// How many expressions are open around the next token.
    nesting: usize,
}

/// An operator between two operands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Infix {
    Or,
    And,
    Concatenate,
    Union,
    Binary(Binary),
}

impl Infix {
    fn of(token: Token<'_>) -> Option<Self> {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let (Token::Symbol(text) | Token::Word(text)) = token else {
            return None;
        };

        Some(Self::Binary(match text {
            "or" => return Some(Self::Or),
            "and" => return Some(Self::And),
            "||" => return Some(Self::Concatenate),
            "|" | "union" => return Some(Self::Union),
            "=" => Binary::General(Equal),
            "!=" => Binary::General(NotEqual),
            "<" => Binary::General(Less),
            "<=" => Binary::General(LessOrEqual),
            ">" => Binary::General(Greater),
            ">=" => Binary::General(GreaterOrEqual),
            "eq" => Binary::Value(Equal),
            "ne" => Binary::Value(NotEqual),
            "lt" => Binary::Value(Less),
            "le" => Binary::Value(LessOrEqual),
            "gt" => Binary::Value(Greater),
            "ge" => Binary::Value(GreaterOrEqual),
            "is" => Binary::Order(Equal),
            "<<" => Binary::Order(Less),
            ">>" => Binary::Order(Greater),
            "to" => Binary::Range,
            "+" => Binary::Arithmetic(Operator::Add),
            "-" => Binary::Arithmetic(Operator::Subtract),
            "*" => Binary::Arithmetic(Operator::Multiply),
            "div" => Binary::Arithmetic(Operator::Divide),
            "idiv" => Binary::Arithmetic(Operator::IntegerDivide),
            "mod" => Binary::Arithmetic(Operator::Modulo),
            "intersect" => Binary::Intersect,
            "except" => Binary::Except,
            _ => return None,
        }))
    }

    /// Higher binds tighter (XPath 3.1, A.4).
    fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Binary(Binary::General(_) | Binary::Value(_) | Binary::Order(_)) => 3,
            Self::Concatenate => 4,
            Self::Binary(Binary::Range) => 5,
            Self::Binary(Binary::Arithmetic(Operator::Add | Operator::Subtract)) => 6,
            Self::Binary(Binary::Arithmetic(_)) => 7,
            Self::Union => 8,
            Self::Binary(_) => 9,
        }
    }

    /// Whether it may follow another of its precedence without brackets, unlike in `a = b = c`.
    fn can_chain(self) -> bool {
        !matches!(
            self,
            Self::Binary(Binary::General(_) | Binary::Value(_) | Binary::Order(_) | Binary::Range)
        )
    }
}

impl<'p, 's> Parser<'p, 's> {
    pub(super) fn new(source: &'p str, scope: &'p mut Scope<'s>) -> Result<Self> {
        Ok(Self {
            source,
            tokens: tokenize(source)?,
            next: 0,
            scope,
            nesting: 0,
        })
    }

    /// Parses all of the source with one rule of the grammar.
    pub(super) fn whole<T>(mut self, rule: fn(&mut Self) -> Result<T>) -> Result<T> {
        let parsed = rule(&mut self).map_err(|error| error.at(self.offset()))?;
        if self.peek() == Token::End {
            Ok(parsed)
        } else {
            Err(self.expected("an operator"))
        }
    }

    fn peek(&self) -> Token<'p> {
        self.peek_at(0)
    }

    fn peek_at(&self, ahead: usize) -> Token<'p> {
        self.tokens
            .get(self.next + ahead)
            .map_or(Token::End, |(token, _)| *token)
    }

    fn offset(&self) -> usize {
        self.tokens
            .get(self.next)
            .map_or(self.source.len(), |(_, offset)| *offset)
    }

    /// Whether the token `ahead` places after the next one is this symbol or keyword.
    fn is_at(&self, ahead: usize, text: &str) -> bool {
        matches!(self.peek_at(ahead), Token::Symbol(found) | Token::Word(found) if found == text)
    }

    /// Takes a symbol or a keyword, if it is next.
    fn eat(&mut self, text: &str) -> bool {
        let found = self.is_at(0, text);
        if found {
            self.next += 1;
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.peek() {
            Token::End => "the end of the expression".to_owned(),
            Token::Word(text) | Token::Number(text) | Token::Symbol(text) => format!("`{text}`"),
            Token::Prefixed(prefix, local) => format!("`{prefix}:{local}`"),
            Token::Expanded(namespace, local) => format!("`Q{{{namespace}}}{local}`"),
            Token::String(_) => "a string".to_owned(),
        };
        Error::syntax(format!("expected {what}, found {found}")).at(self.offset())
    }

    /// Refuses a tree that is too deep, before a loop can make it deeper.
    fn bounded(&self, expr: Expr) -> Result<Expr> {
        let limit = self.scope.program.limits.max_xpath_depth;
        if expr.depth as usize > limit {
            Err(Error::too_deep(limit))
        } else {
            Ok(expr)
        }
    }

    /// Runs a rule that may recurse, within the limit on depth.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let limit = self.scope.program.limits.max_xpath_depth;
        if self.nesting >= limit {
            return Err(Error::too_deep(limit));
        }

        self.nesting += 1;
        let parsed = rule(self);
        self.nesting -= 1;
        parsed
    }

    pub(super) fn expression(&mut self) -> Result<Expr> {
        let mut items = self.list(Self::expr_single)?;
        if items.len() == 1 {
            Ok(items.remove(0))
        } else {
            self.bounded(Expr::new(Kind::Sequence(items)))
        }
    }

    /// One or more of something, with commas between them.
    fn list<T>(&mut self, mut rule: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![rule(self)?];
        while self.eat(",") {
            items.push(rule(self)?);
        }
        Ok(items)
    }

    /// A [list](Self::list) or nothing, between brackets.
    fn separated<T>(
        &mut self,
        open: &str,
        close: &str,
        rule: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(open)?;
        if self.eat(close) {
            return Ok(Vec::new());
        }

        let items = self.list(rule)?;
        self.expect(close)?;
        Ok(items)
    }

    /// An expression without a comma at its top level.
    fn expr_single(&mut self) -> Result<Expr> {
        let expr = self.nested(|parser| match (parser.peek(), parser.peek_at(1)) {
            (Token::Word("for"), Token::Symbol("$")) => parser.binding(Binder::For),
            (Token::Word("let"), Token::Symbol("$")) => parser.binding(Binder::Let),
            (Token::Word("some"), Token::Symbol("$")) => parser.binding(Binder::Some),
            (Token::Word("every"), Token::Symbol("$")) => parser.binding(Binder::Every),
            (Token::Word("if"), Token::Symbol("(")) => parser.conditional(),
            _ => parser.operators(0),
        })?;
        self.bounded(expr)
    }

    /// One clause, from the keyword or comma before it. The rest of the expression is its body.
    fn binding(&mut self, binder: Binder) -> Result<Expr> {
        self.next += 1;
        let name = self.new_variable_name()?;
        self.expect(if binder == Binder::Let { ":=" } else { "in" })?;
        let value = self.expr_single()?;

        let slot = self.scope.declare(&name);
        let body = if self.is_at(0, ",") {
            self.nested(|parser| parser.binding(binder))?
        } else {
            let keyword = match binder {
                Binder::Let | Binder::For => "return",
                Binder::Some | Binder::Every => "satisfies",
            };
            self.expect(keyword)?;
            self.expr_single()?
        };
        self.scope.undeclare();

        Ok(Expr::bind(binder, slot, value, body))
    }

    /// The name of a variable that is being declared.
    fn new_variable_name(&mut self) -> Result<String> {
        if let Token::Prefixed(prefix, _) = self.peek_at(1) {
            self.scope.namespace(prefix)?;
        }
        self.variable_name()
    }

    /// `$` and a name.
    fn variable_name(&mut self) -> Result<String> {
        self.expect("$")?;
        let name = match self.peek() {
            Token::Word(name) | Token::Expanded("", name) if name != "*" => name.to_owned(),
            Token::Expanded(namespace, local) if local != "*" => {
                format!("Q{{{}}}{local}", normalize_space(namespace))
            }
            Token::Prefixed(prefix, local) if prefix != "*" && local != "*" => {
                format!("{prefix}:{local}")
            }
            _ => return Err(self.expected("the name of a variable")),
        };
        self.next += 1;
        Ok(name)
    }

    fn conditional(&mut self) -> Result<Expr> {
        self.expect("if")?;
        self.expect("(")?;
        let test = self.expression()?;
        self.expect(")")?;

        self.expect("then")?;
        let then = self.expr_single()?;
        self.expect("else")?;
        let otherwise = self.expr_single()?;

        Ok(Expr::conditional(test, then, otherwise))
    }

    /// Operands joined by operators that bind tighter than `floor`.
    fn operators(&mut self, floor: u8) -> Result<Expr> {
        let mut left = self.signed()?;

        while let Some(infix) = Infix::of(self.peek())
            && infix.precedence() > floor
        {
            left = self.operation(left, infix)?;

            let is_chained =
                Infix::of(self.peek()).is_some_and(|next| next.precedence() == infix.precedence());
            if is_chained && !infix.can_chain() && !self.scope.is_legacy() {
                let error = Error::syntax("this operator cannot be chained");
                return Err(error.with_help("add brackets"));
            }
        }
        Ok(left)
    }

    /// The operator `infix`, which is the next token, and what stands to its right.
    fn operation(&mut self, left: Expr, infix: Infix) -> Result<Expr> {
        let mut operands = vec![left];
        loop {
            self.next += 1;
            operands.push(self.nested(|parser| parser.operators(infix.precedence()))?);
            // Long chains of the associative operators stay flat.
            if matches!(infix, Infix::Binary(_)) || Infix::of(self.peek()) != Some(infix) {
                break;
            }
        }

        self.bounded(match infix {
            Infix::Or => Expr::new(Kind::Or(operands)),
            Infix::And => Expr::new(Kind::And(operands)),
            Infix::Union => Expr::new(Kind::Union(operands)),
            Infix::Concatenate => functions::call("concat", operands),
            Infix::Binary(operator) => {
                let right = operands.remove(1);
                let left = operands.remove(0);
                Expr::binary(operator, left, right)
            }
        })
    }

    /// An operand with the signs before it and the suffixes after it.
    fn signed(&mut self) -> Result<Expr> {
        // Several signs make one. Even `+` stays, since it converts its operand to a number.
        let mut sign = None;
        while let Token::Symbol(symbol @ ("+" | "-")) = self.peek() {
            let was_minus = matches!(sign, Some(Unary::Minus));
            let is_minus = was_minus != (symbol == "-");
            sign = Some(if is_minus { Unary::Minus } else { Unary::Plus });
            self.next += 1;
        }

        let mut operand = self.simple_map()?;
        if let Some(sign) = sign {
            operand = Expr::unary(sign, operand);
        }
        self.suffixes(operand)
    }

    /// Any `=>` calls, then the operators on types in the order of their precedence.
    fn suffixes(&mut self, mut operand: Expr) -> Result<Expr> {
        while self.eat("=>") {
            let call = self.arrow(operand)?;
            operand = self.bounded(call)?;
        }

        for (first, second) in [
            ("cast", "as"),
            ("castable", "as"),
            ("treat", "as"),
            ("instance", "of"),
        ] {
            if self.eat(first) {
                self.expect(second)?;
                let operator = match first {
                    "cast" => Unary::Cast(self.single_type()?),
                    "castable" => Unary::Castable(self.single_type()?),
                    "treat" => Unary::Treat(self.sequence_type()?),
                    _ => Unary::InstanceOf(self.sequence_type()?),
                };
                operand = Expr::unary(operator, operand);
            }
        }
        Ok(operand)
    }

    fn simple_map(&mut self) -> Result<Expr> {
        let mut left = self.path()?;
        while self.eat("!") {
            let right = self.path()?;
            left = self.bounded(Expr::binary(Binary::Map, left, right))?;
        }
        Ok(left)
    }
}
