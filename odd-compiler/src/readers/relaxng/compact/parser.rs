//! The parser's state, and the steps that all its rules are made of.

use std::collections::VecDeque;

use odd_runtime::{Diagnostic, Span};

use super::declarations::Declarations;
use super::input::Input;
use super::lexer::{self, Comment, Lexeme};
use super::token::Token;
use crate::forms::grammar::Str;
use crate::readers::relaxng::loader::Loader;

pub(super) struct Parser<'p, 'c, 't> {
    pub(super) loader: &'p mut Loader<'c>,
    pub(super) declared: Declarations,
    pub(super) input: &'t Input<'t>,
    lexemes: Vec<Lexeme<'t>>,
    /// The index of the next token in `lexemes`.
    next: usize,
    /// The comments that no node has taken yet.
    comments: VecDeque<Comment>,
}

pub(super) fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("rnc-syntax", span, message)
}

impl<'p, 'c, 't> Parser<'p, 'c, 't> {
    pub(super) fn new(
        loader: &'p mut Loader<'c>,
        input: &'t Input<'t>,
        declared: Declarations,
    ) -> Result<Self, Diagnostic> {
        let (lexemes, comments) = lexer::lex(input)?;
        Ok(Self {
            loader,
            declared,
            input,
            lexemes,
            next: 0,
            comments: comments.into(),
        })
    }

    pub(super) fn peek(&self) -> &Token<'t> {
        &self.lexemes[self.next].token
    }

    /// The token `distance` after the next.
    pub(super) fn peek_at(&self, distance: usize) -> &Token<'t> {
        self.lexemes
            .get(self.next + distance)
            .map_or(&Token::End, |lexeme| &lexeme.token)
    }

    pub(super) fn at(&self, symbol: &'static str) -> bool {
        *self.peek() == Token::Symbol(symbol)
    }

    /// The place of the next token.
    pub(super) fn span(&self) -> Span {
        let next = &self.lexemes[self.next];
        self.input.span(next.from, next.to)
    }

    /// Passes over the next token, unless it is the end.
    pub(super) fn advance(&mut self) {
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
    }

    pub(super) fn eat(&mut self, token: &Token<'_>) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn eat_symbol(&mut self, symbol: &'static str) -> bool {
        self.eat(&Token::Symbol(symbol))
    }

    /// Passes over `token`. If something else comes, the error says that `what` was expected.
    pub(super) fn expect(&mut self, token: &Token<'_>, what: &str) -> Result<(), Diagnostic> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.unexpected(what))
        }
    }

    pub(super) fn expect_symbol(&mut self, symbol: &'static str) -> Result<(), Diagnostic> {
        if self.eat_symbol(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{symbol}`")))
        }
    }

    pub(super) fn unexpected(&self, what: &str) -> Diagnostic {
        let help = match self.peek() {
            Token::Documentation(_) => Some(
                "`##` stands right before what it documents; a plain comment starts with one `#`",
            ),
            Token::Keyword("namespace" | "default" | "datatypes") => {
                Some("declarations stand before everything else, `##` included")
            }
            _ => None,
        };

        let message = format!("expected {what}, found {}", self.peek());
        syntax_error(self.span(), message).with_optional_help(help.map(str::to_owned))
    }

    /// Reads with `read` one level deeper.
    pub(super) fn nested<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        let next = &self.lexemes[self.next];
        self.loader.enter(|| self.input.span(next.from, next.to))?;
        let value = read(self);
        self.loader.leave();
        value
    }

    /// The first comment before the next token that no node has taken.
    pub(super) fn comment(&mut self) -> Option<Str> {
        self.comments
            .pop_front_if(|comment| comment.before <= self.next)
            .map(|comment| comment.text)
    }

    /// A name, where a keyword may serve as one.
    pub(super) fn name_or_keyword(&mut self, what: &str) -> Result<Str, Diagnostic> {
        let name = self
            .peek()
            .as_name()
            .ok_or_else(|| self.unexpected(what))?
            .into();
        self.advance();
        Ok(name)
    }

    /// The name of a definition.
    pub(super) fn identifier(&mut self, what: &str) -> Result<Str, Diagnostic> {
        match self.peek() {
            Token::Keyword(_) => Err(self.misused_keyword()),
            _ => self.name_or_keyword(what),
        }
    }

    pub(super) fn misused_keyword(&self) -> Diagnostic {
        let name = self.peek().as_name().unwrap_or_default();
        syntax_error(
            self.span(),
            format!("`{name}` is a keyword, which cannot stand here"),
        )
        .with_help(format!("to use it as a name, write `\\{name}`"))
    }

    /// One or more quoted strings, joined by `~`.
    pub(super) fn literal(&mut self) -> Result<Str, Diagnostic> {
        let mut text = String::new();
        loop {
            let Token::Literal(segment) = self.peek() else {
                return Err(self.unexpected("a quoted string"));
            };
            text.push_str(segment);
            self.advance();
            if !self.eat_symbol("~") {
                return Ok(text.into());
            }
        }
    }
}
