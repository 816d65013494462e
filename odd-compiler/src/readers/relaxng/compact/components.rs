//! The content of a grammar in compact syntax.

use odd_runtime::{Diagnostic, Span};

use super::parser::{Parser, syntax_error};
use super::token::Token;
use crate::forms::grammar::{Annotation, Annotations, Combine, Component, Define, Div, Str};
use crate::readers::relaxng::include;

impl<'t> Parser<'_, '_, 't> {
    /// The first two tokens after the initial annotations that come next.
    pub(super) fn after_annotations(&self) -> (&Token<'t>, &Token<'t>) {
        let mut distance = 0;
        while matches!(self.peek_at(distance), Token::Documentation(_)) {
            distance += 1;
        }

        let mut open_brackets = 0_usize;
        loop {
            match self.peek_at(distance) {
                Token::Symbol("[") => open_brackets += 1,
                token if open_brackets == 0 || *token == Token::End => break,
                Token::Symbol("]") => open_brackets -= 1,
                _ => {}
            }
            distance += 1;
        }

        (self.peek_at(distance), self.peek_at(distance + 1))
    }

    /// Whether the file goes on as the content of a grammar, not as a pattern.
    pub(super) fn starts_grammar(&self) -> bool {
        let (first, second) = self.after_annotations();
        match first {
            Token::End
            | Token::Keyword("start" | "div" | "include")
            | Token::Keyword("namespace" | "default" | "datatypes") => true,
            Token::Identifier(_) | Token::Qualified(_) if *second == Token::Symbol("[") => true,
            _ => second.is_assignment(),
        }
    }

    pub(super) fn braced_components(
        &mut self,
        in_include: bool,
    ) -> Result<Vec<Component>, Diagnostic> {
        self.expect_symbol("{")?;
        let components = self.nested(|parser| parser.components(in_include))?;
        self.expect_symbol("}")?;
        Ok(components)
    }

    /// Components up to a closing brace or the end.
    pub(super) fn components(&mut self, in_include: bool) -> Result<Vec<Component>, Diagnostic> {
        let mut components = Vec::new();
        loop {
            while let Some(comment) = self.comment() {
                components.push(Component::Annotation(Annotation::Comment(comment)));
            }

            components.push(match (self.peek(), self.peek_at(1)) {
                (Token::End | Token::Symbol("}"), _) => return Ok(components),
                (Token::Identifier(_) | Token::Qualified(_), Token::Symbol("[")) => {
                    Component::Annotation(self.annotation_element()?)
                }
                _ => self.component(in_include)?,
            });
        }
    }

    fn component(&mut self, in_include: bool) -> Result<Component, Diagnostic> {
        let annotations = self.initial_annotations()?;
        let span = self.span();

        match *self.peek() {
            Token::Keyword("start") => self
                .define(Str::default(), annotations)
                .map(Component::Start),
            Token::Keyword(_) if self.peek_at(1).is_assignment() => Err(self.misused_keyword()),
            Token::Identifier(ref name) => self
                .define((**name).into(), annotations)
                .map(Component::Define),
            Token::Keyword("div") => {
                self.advance();
                let components = self.braced_components(in_include)?;
                Ok(Component::Div(Div {
                    components,
                    annotations,
                    included: None,
                }))
            }
            Token::Keyword("include") if in_include => Err(syntax_error(
                span,
                "one `include` cannot stand inside another",
            )),
            Token::Keyword("include") => self.include(annotations, &span).map(Component::Div),
            Token::End | Token::Symbol("}") => {
                let message = "no definition follows the documentation or annotation before this";
                Err(syntax_error(span, message).with_help("a plain comment starts with one `#`"))
            }
            _ => Err(self.unexpected(
                "a definition, or an operator such as `,` or `|` to go on with the one before",
            )),
        }
    }

    /// An `include` with its overrides, from its keyword at `span`.
    fn include(&mut self, annotations: Annotations, span: &Span) -> Result<Div, Diagnostic> {
        self.advance();
        let (href, included) = self.external(span)?;

        let components = if self.at("{") {
            self.braced_components(true)?
        } else {
            Vec::new()
        };
        let body = Div {
            components,
            annotations,
            included: None,
        };
        include::merge(included, body, &href, span)
    }

    /// A definition, from the token that names it.
    fn define(&mut self, name: Str, annotations: Annotations) -> Result<Define, Diagnostic> {
        let span = self.span();
        let combine = match self.peek_at(1) {
            Token::Symbol("=") => None,
            Token::Symbol("|=") => Some(Combine::Choice),
            Token::Symbol("&=") => Some(Combine::Interleave),
            _ => {
                let message = format!(
                    "{} starts a definition here, but no `=` follows",
                    self.peek()
                );
                let help = "if it belongs to the pattern before, put `,`, `|` or `&` before it";
                return Err(syntax_error(span, message).with_help(help));
            }
        };

        // The name and the assignment.
        self.advance();
        self.advance();
        Ok(Define {
            name,
            combine,
            pattern: self.pattern()?,
            annotations,
            span,
        })
    }
}
