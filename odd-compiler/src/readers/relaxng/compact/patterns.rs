//! Patterns in compact syntax.

use odd_runtime::{Diagnostic, Span};

use super::parser::{Parser, syntax_error};
use super::token::Token;
use crate::forms::grammar::{Data, Datatype, Grammar, Param, Pattern, PatternKind, Str, Value};
use crate::readers::relaxng::uri;

impl Parser<'_, '_, '_> {
    /// A whole pattern, and the token that closes it.
    pub(super) fn pattern_before(&mut self, closing: &Token<'_>) -> Result<Pattern, Diagnostic> {
        let mut pattern = self.pattern()?;
        if self.peek() != closing {
            return Err(self.unclosed(closing, &pattern));
        }

        self.trailing_comments(&mut pattern.annotations);
        self.advance();
        Ok(pattern)
    }

    /// The error for a `pattern` that is not followed by `closing`.
    fn unclosed(&self, closing: &Token<'_>, pattern: &Pattern) -> Diagnostic {
        let next_definition_starts = self.peek_at(1).is_assignment() && *closing != Token::End;
        if *self.peek() == Token::End || next_definition_starts {
            return self
                .unexpected(&closing.to_string())
                .with_related(pattern.span.clone(), "it is missing after this pattern");
        }
        self.unexpected(&format!("`,`, `|`, `&` or {closing}"))
    }

    /// One operand, or several that are joined by the same operator.
    pub(super) fn pattern(&mut self) -> Result<Pattern, Diagnostic> {
        let first = self.particle(true)?;
        let Token::Symbol(operator @ ("," | "|" | "&")) = *self.peek() else {
            return Ok(first);
        };

        let span = self.span();
        let mut members = vec![first];
        while self.eat_symbol(operator) {
            members.push(self.particle(false)?);
        }

        if let other @ Token::Symbol("," | "|" | "&") = self.peek() {
            let message = format!("`{operator}` and {other} cannot be mixed without brackets");
            let help = "the operators have no precedence: write `(a, b) | c` or `a, (b | c)`";
            return Err(syntax_error(self.span(), message).with_help(help));
        }

        let join = match operator {
            "," => PatternKind::Group,
            "|" => PatternKind::Choice,
            _ => PatternKind::Interleave,
        };
        Ok(Pattern::new(join(members), span))
    }

    /// An operand with its repetition. Only the first can be data with an exception, since that
    /// cannot stand beside other operands.
    fn particle(&mut self, is_first: bool) -> Result<Pattern, Diagnostic> {
        let mut pattern = self.annotated_primary(is_first)?;
        self.following_annotations(&mut pattern.annotations)?;

        let repeat = match self.peek() {
            Token::Symbol("?") => PatternKind::Optional,
            Token::Symbol("*") => PatternKind::ZeroOrMore,
            Token::Symbol("+") => PatternKind::OneOrMore,
            Token::Symbol("-") => return Err(self.misplaced_exception()),
            _ => return Ok(pattern),
        };

        let mut repeated = Pattern::new(repeat(Box::new(pattern)), self.span());
        self.advance();
        self.following_annotations(&mut repeated.annotations)?;
        Ok(repeated)
    }

    fn misplaced_exception(&self) -> Diagnostic {
        syntax_error(self.span(), format!("{} cannot stand here", self.peek())).with_help(
            "only a datatype takes an exception, \
             and beside another operator it needs brackets: `(token - \"a\")+`",
        )
    }

    fn annotated_primary(&mut self, may_have_except: bool) -> Result<Pattern, Diagnostic> {
        let annotations = self.initial_annotations()?;
        let span = self.span();

        if self.eat_symbol("(") {
            let inner = self.nested(|parser| parser.pattern_before(&Token::Symbol(")")))?;
            return Ok(inner.annotated(annotations));
        }
        if self.eat(&Token::Keyword("external")) {
            let (_, external) = self.external(&span)?;
            return Ok(external.annotated(annotations));
        }

        let mut pattern = Pattern {
            kind: self.primary(&span)?,
            annotations,
            span,
        };
        if let PatternKind::Data(data) = &mut pattern.kind
            && may_have_except
            && self.eat_symbol("-")
        {
            data.except = Some(self.nested(|parser| parser.annotated_primary(false))?);
            self.following_annotations(&mut pattern.annotations)?;
            if matches!(
                self.peek(),
                Token::Symbol("," | "|" | "&" | "?" | "*" | "+")
            ) {
                return Err(self.misplaced_exception());
            }
        }
        Ok(pattern)
    }

    /// What follows `external` or `include`: the reference as written, and the pattern it names.
    pub(super) fn external(&mut self, span: &Span) -> Result<(Str, Pattern), Diagnostic> {
        let href = self.literal()?;
        let ns = self.inherit()?;

        let location = uri::locate(self.input.location().unwrap_or_default(), &href, span)?;
        let pattern = self.nested(|parser| parser.loader.follow(&location, span, ns))?;
        Ok((href, pattern))
    }

    /// A pattern without annotations, brackets or operators. It starts at `span`.
    fn primary(&mut self, span: &Span) -> Result<PatternKind, Diagnostic> {
        match self.peek() {
            Token::Identifier(_) if self.peek_at(1).is_assignment() => {
                let message = format!(
                    "expected a pattern, found the definition of {}",
                    self.peek()
                );
                Err(syntax_error(span.clone(), message))
            }
            Token::Identifier(_) => self.identifier("a name").map(PatternKind::Ref),
            Token::Literal(_) => self.value(Datatype::token()),
            Token::Qualified(name) => {
                let (prefix, name) = name.split_once(':').unwrap_or_default();
                let datatype = Datatype {
                    library: self.declared.library(prefix, span)?,
                    name: name.into(),
                };
                self.advance();
                self.data_or_value(datatype)
            }
            Token::Keyword(
                "start" | "div" | "include" | "namespace" | "default" | "datatypes" | "inherit",
            ) => Err(self.misused_keyword()),
            &Token::Keyword(keyword) => {
                self.advance();
                self.after_keyword(keyword, span)
            }
            _ => Err(self.unexpected("a pattern")),
        }
    }

    /// The rest of the pattern that starts with `keyword`, which stands at `span`.
    fn after_keyword(
        &mut self,
        keyword: &'static str,
        span: &Span,
    ) -> Result<PatternKind, Diagnostic> {
        let needs_more = matches!(
            keyword,
            "element" | "attribute" | "list" | "mixed" | "grammar" | "parent"
        );
        let operand_ends = matches!(
            self.peek(),
            Token::End | Token::Symbol("," | "|" | "&" | "?" | "+" | ")" | "}")
        );
        if needs_more && operand_ends {
            let message = format!("`{keyword}` is a keyword, and what it needs does not follow");
            let help = format!("to refer to a definition of that name, write `\\{keyword}`");
            return Err(syntax_error(span.clone(), message).with_help(help));
        }

        match keyword {
            "element" | "attribute" => self.declaration(keyword == "element"),
            "list" => self.braced().map(PatternKind::List),
            "mixed" => self.braced().map(PatternKind::Mixed),
            "parent" => self
                .identifier("the name of a definition")
                .map(PatternKind::ParentRef),
            "grammar" => {
                let components = self.braced_components(false)?;
                Ok(PatternKind::Grammar(Box::new(Grammar {
                    components,
                    span: span.clone(),
                    ..Grammar::default()
                })))
            }
            "empty" => Ok(PatternKind::Empty),
            "text" => Ok(PatternKind::Text),
            "notAllowed" => Ok(PatternKind::NotAllowed),
            builtin => self.data_or_value(Datatype {
                library: Str::default(),
                name: builtin.into(),
            }),
        }
    }

    /// The name class and the content of an `element` or `attribute`.
    fn declaration(&mut self, is_element: bool) -> Result<PatternKind, Diagnostic> {
        let ns = if is_element {
            self.declared.default_namespace()
        } else {
            Str::default()
        };
        let names = Box::new(self.name_class(&ns)?);
        let content = self.braced()?;

        Ok(if is_element {
            PatternKind::Element(names, content)
        } else {
            PatternKind::Attribute(names, content)
        })
    }

    fn braced(&mut self) -> Result<Box<Pattern>, Diagnostic> {
        self.expect_symbol("{")?;
        if self.at("}") {
            return Err(self
                .unexpected("a pattern")
                .with_help("for no content write `empty`, and for any string `text`"));
        }
        self.nested(|parser| parser.pattern_before(&Token::Symbol("}")))
            .map(Box::new)
    }

    fn data_or_value(&mut self, datatype: Datatype) -> Result<PatternKind, Diagnostic> {
        if matches!(self.peek(), Token::Literal(_)) {
            return self.value(datatype);
        }

        let mut params = Vec::new();
        if self.eat_symbol("{") {
            while !self.eat_symbol("}") {
                let annotations = self.initial_annotations()?;
                let span = self.span();
                let name = self.name_or_keyword("the name of a parameter, or `}`")?;
                self.expect_symbol("=")?;
                params.push(Param {
                    name,
                    value: self.literal()?,
                    annotations,
                    span,
                });
            }
        }

        Ok(PatternKind::Data(Box::new(Data {
            datatype,
            params,
            except: None,
        })))
    }

    fn value(&mut self, datatype: Datatype) -> Result<PatternKind, Diagnostic> {
        let span = self.span();
        let text = self.literal()?;

        // A value of the type QName or NOTATION needs the namespace of its prefix.
        let ns = match text.trim_ascii().split_once(':') {
            _ if !datatype.is_qualified_name() => None,
            Some((prefix, _)) => Some(self.declared.namespace(prefix, &span)?),
            None => Some(self.declared.default_namespace()),
        };
        Ok(PatternKind::Value(Box::new(Value { datatype, text, ns })))
    }
}
