//! Names and name classes in compact syntax.

use odd_runtime::Diagnostic;

use super::parser::{Parser, syntax_error};
use super::token::Token;
use crate::forms::grammar::{Annotations, Name, NameClass, NameClassKind, Str};

impl Parser<'_, '_, '_> {
    /// A name with or without a prefix. One without is in `ns`.
    pub(super) fn name(&mut self, ns: Str, what: &str) -> Result<Name, Diagnostic> {
        let Token::Qualified(name) = self.peek() else {
            return Ok(Name::new(ns, self.name_or_keyword(what)?));
        };

        let (prefix, local) = name.split_once(':').unwrap_or_default();
        let name = Name {
            ns: self.declared.namespace(prefix, &self.span())?,
            local: local.into(),
            prefix: Some(prefix.into()),
        };
        self.advance();
        Ok(name)
    }

    /// A name class in which names without a prefix are in `ns`.
    pub(super) fn name_class(&mut self, ns: &Str) -> Result<NameClass, Diagnostic> {
        let (opening, _) = self.after_annotations();
        let is_bracketed = *opening == Token::Symbol("(");
        let mut first = self.simple_name_class(ns)?;

        // A wildcard may take an exception, and is then the whole name class.
        let mut has_except = false;
        if let NameClassKind::AnyName { except } | NameClassKind::NsName { except, .. } =
            &mut first.kind
            && !is_bracketed
            && self.eat_symbol("-")
        {
            *except = Some(Box::new(self.simple_name_class(ns)?));
            has_except = true;
        }
        self.following_annotations(&mut first.annotations)?;

        let span = first.span.clone();
        let mut members = vec![first];
        while !has_except && self.eat_symbol("|") {
            let mut member = self.simple_name_class(ns)?;
            self.following_annotations(&mut member.annotations)?;
            members.push(member);
        }

        if self.at("-") || self.at("|") {
            let message = format!("{} cannot stand here in a name class", self.peek());
            return Err(syntax_error(self.span(), message).with_help(
                "only `*` and `prefix:*` take exceptions, \
                 and mixing `-` with `|` needs brackets: `* - (a | b)`",
            ));
        }
        Ok(NameClass::choice(members, Annotations::default(), span))
    }

    /// A name, a wildcard without its exception, or a name class in brackets.
    fn simple_name_class(&mut self, ns: &Str) -> Result<NameClass, Diagnostic> {
        let annotations = self.initial_annotations()?;
        let span = self.span();

        let kind = match self.peek() {
            Token::Symbol("(") => {
                self.advance();
                let inner = self.nested(|parser| parser.name_class(ns))?;
                self.expect_symbol(")")?;
                return Ok(NameClass::choice(vec![inner], annotations, span));
            }
            Token::Symbol("*") => {
                self.advance();
                NameClassKind::AnyName { except: None }
            }
            Token::NsName(prefix) => {
                let ns = self.declared.namespace(prefix, &span)?;
                self.advance();
                NameClassKind::NsName { ns, except: None }
            }
            _ => NameClassKind::Name(self.name(ns.clone(), "a name")?),
        };

        Ok(NameClass {
            kind,
            annotations,
            span,
        })
    }
}
