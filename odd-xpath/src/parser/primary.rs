//! Primary expressions, and the predicates, arguments and lookups that may follow them.

use super::Parser;
use super::types::KIND_TESTS;
use crate::ast::{
    Binary, DynamicCall, Expr, InlineFunction, Kind, Operands, SequenceType, Signature, Unary,
};
use crate::error::{Error, Result};
use crate::lexer::Token;
use crate::value::Number;
use crate::{FN, functions};

/// The words that cannot name a function without a prefix, beside the kind tests (XPath 3.1, A.3).
const RESERVED: [&str; 8] = [
    "array",
    "empty-sequence",
    "function",
    "if",
    "item",
    "map",
    "switch",
    "typeswitch",
];

impl<'p> Parser<'p, '_> {
    pub(super) fn postfix(&mut self) -> Result<Expr> {
        let mut base = self.primary()?;
        loop {
            let longer = match self.peek() {
                Token::Symbol("[") => Expr::filter(base, self.predicates()?),
                Token::Symbol("(") => dynamic_call(base, self.arguments(None)?),
                Token::Symbol("?") => self.lookup(base)?,
                _ => return Ok(base),
            };
            base = self.bounded(longer)?;
        }
    }

    fn primary(&mut self) -> Result<Expr> {
        match (self.peek(), self.peek_at(1)) {
            (Token::Symbol("("), _) => self.enclosed("(", ")"),
            (Token::Symbol("["), _) => self.square_array(),
            (Token::Symbol("?"), _) => self.lookup(Expr::new(Kind::ContextItem)),
            (Token::Word("function"), Token::Symbol("(")) => self.inline_function(),
            (Token::Word("map"), Token::Symbol("{")) => self.map(),
            (Token::Word("array"), Token::Symbol("{")) => {
                self.next += 1;
                Ok(Expr::unary(Unary::Array, self.enclosed("{", "}")?))
            }
            (Token::Word(_) | Token::Prefixed(..) | Token::Expanded(..), Token::Symbol("#")) => {
                self.function_reference()
            }
            (Token::Word(_) | Token::Prefixed(..) | Token::Expanded(..), _) => self.call(None),
            _ => self.leaf(),
        }
    }

    /// An expression or nothing, between brackets.
    fn enclosed(&mut self, open: &str, close: &str) -> Result<Expr> {
        self.expect(open)?;
        if self.eat(close) {
            return Ok(Expr::empty());
        }

        let inner = self.expression()?;
        self.expect(close)?;
        Ok(inner)
    }

    /// A literal, `.` or a variable.
    fn leaf(&mut self) -> Result<Expr> {
        let offset = self.offset();
        let kind = match self.peek() {
            Token::String(quoted) => Kind::String(unquote(quoted).into()),
            Token::Number(digits) => Kind::Number(Number::from_literal(digits)?),
            Token::Symbol(".") => Kind::ContextItem,
            Token::Symbol("$") => {
                let name = self.variable_name()?;
                return self.scope.variable(&name).map_err(|error| error.at(offset));
            }
            _ => return Err(self.expected("an expression")),
        };
        self.next += 1;
        Ok(Expr::new(kind))
    }

    fn square_array(&mut self) -> Result<Expr> {
        let members = self.separated("[", "]", Self::expr_single)?;
        Ok(Expr::new(Kind::Array(members)))
    }

    fn map(&mut self) -> Result<Expr> {
        self.expect("map")?;
        let entries = self.separated("{", "}", |parser| {
            let left = parser.expr_single()?;
            parser.expect(":")?;
            let right = parser.expr_single()?;
            Ok(Operands { left, right })
        })?;
        Ok(Expr::new(Kind::Map(entries)))
    }

    /// `?` and a key, which is looked up in `base` (XPath 3.1, 3.11.3).
    fn lookup(&mut self, base: Expr) -> Result<Expr> {
        self.expect("?")?;
        self.split_prefixed_name();

        let key = match self.peek() {
            Token::Symbol("*") => {
                self.next += 1;
                return Ok(Expr::unary(Unary::LookupAll, base));
            }
            Token::Word(name) => {
                self.next += 1;
                Expr::string(name)
            }
            Token::Number(_) if self.integer_literal().is_some() => self.leaf()?,
            Token::Symbol("(") => self.enclosed("(", ")")?,
            _ => return Err(self.expected("a name, an integer, `*` or `(` after `?`")),
        };
        Ok(Expr::binary(Binary::Lookup, base, key))
    }

    /// Reads `a:b` as three tokens, for `map{$m?a:b}`: the key of a lookup has no prefix.
    fn split_prefixed_name(&mut self) {
        let Token::Prefixed(first, second) = self.peek() else {
            return;
        };
        let token = |text| match text {
            "*" => Token::Symbol("*"),
            name => Token::Word(name),
        };

        let start = self.offset();
        let colon = start + first.len();
        let parts = [
            (token(first), start),
            (Token::Symbol(":"), colon),
            (token(second), colon + 1),
        ];
        self.tokens.splice(self.next..=self.next, parts);
    }

    /// The digits of the next token, if it has nothing else.
    fn integer_literal(&self) -> Option<&'p str> {
        match self.peek() {
            Token::Number(digits) if digits.bytes().all(|b| b.is_ascii_digit()) => Some(digits),
            _ => None,
        }
    }

    fn inline_function(&mut self) -> Result<Expr> {
        self.expect("function")?;

        let first_slot = self.scope.next_slot();
        let parameters = self.separated("(", ")", |parser| {
            let offset = parser.offset();
            let name = parser.new_variable_name()?;
            if parser.scope.local(&name) >= Some(first_slot) {
                let message = format!("the function has two parameters `${name}`");
                return Err(Error::new("XQST0039", message).at(offset));
            }

            parser.scope.declare(&name);
            parser.declared_type()
        })?;

        let result = self.declared_type()?;
        let body = self.enclosed("{", "}")?;
        for _ in &parameters {
            self.scope.undeclare();
        }

        let function = InlineFunction {
            slots: first_slot..first_slot + parameters.len(),
            signature: Signature { parameters, result },
            body,
        };
        Ok(Expr::new(Kind::InlineFunction(Box::new(function))))
    }

    /// `as` and a type, if they are next.
    fn declared_type(&mut self) -> Result<SequenceType> {
        if self.eat("as") {
            self.sequence_type()
        } else {
            Ok(SequenceType::anything())
        }
    }

    /// `name#arity`
    fn function_reference(&mut self) -> Result<Expr> {
        let offset = self.offset();
        let (namespace, local) = self.function_name()?;
        self.expect("#")?;

        let Some(digits) = self.integer_literal() else {
            return Err(self.expected("the number of arguments"));
        };
        let arity = digits.parse().unwrap_or(usize::MAX);
        self.next += 1;

        let function = functions::find(self.scope.program, &namespace, local, arity)
            .map_err(|error| error.at(offset))?;
        Ok(Expr::new(Kind::NamedFunction(function)))
    }

    fn function_name(&mut self) -> Result<(String, &'p str)> {
        if let Token::Word(word) = self.peek()
            && (RESERVED.contains(&word) || KIND_TESTS.contains(&word))
        {
            return Err(self.expected("the name of a function"));
        }
        self.name(FN, "the name of a function")
    }

    /// What follows `=>`, which takes `operand` as its first argument.
    pub(super) fn arrow(&mut self, operand: Expr) -> Result<Expr> {
        if !self.is_at(0, "$") && !self.is_at(0, "(") {
            return self.call(Some(operand));
        }

        let function = self.primary()?;
        Ok(dynamic_call(function, self.arguments(Some(operand))?))
    }

    /// A function's name and its arguments, which come after `first`.
    fn call(&mut self, first: Option<Expr>) -> Result<Expr> {
        let offset = self.offset();
        let (namespace, local) = self.function_name()?;
        let arguments = self.arguments(first)?;

        let function = functions::find(self.scope.program, &namespace, local, arguments.len())
            .map_err(|error| error.at(offset))?;
        if arguments.iter().any(Option::is_none) {
            let function = Expr::new(Kind::NamedFunction(function));
            return Ok(dynamic_call(function, arguments));
        }

        let arguments = arguments.into_iter().flatten().collect();
        functions::static_call(function.callee, arguments).map_err(|error| error.at(offset))
    }

    /// `first`, and then the arguments in brackets, with `None` for each `?`.
    fn arguments(&mut self, first: Option<Expr>) -> Result<Vec<Option<Expr>>> {
        let mut arguments = self.separated("(", ")", |parser| {
            if parser.is_at(0, "?") && (parser.is_at(1, ",") || parser.is_at(1, ")")) {
                parser.next += 1;
                return Ok(None);
            }
            parser.expr_single().map(Some)
        })?;

        if first.is_some() {
            arguments.insert(0, first);
        }
        Ok(arguments)
    }
}

fn dynamic_call(function: Expr, arguments: Vec<Option<Expr>>) -> Expr {
    let call = DynamicCall {
        function,
        arguments,
    };
    Expr::new(Kind::DynamicCall(Box::new(call)))
}

/// The value of a string literal.
pub(super) fn unquote(quoted: &str) -> String {
    let inner = &quoted[1..quoted.len() - 1];
    if quoted.starts_with('"') {
        inner.replace("\"\"", "\"")
    } else {
        inner.replace("''", "'")
    }
}
