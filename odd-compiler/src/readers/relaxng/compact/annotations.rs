//! Documentation, comments and foreign markup in compact syntax.

use odd_runtime::dom::{Builder, Kind};
use odd_runtime::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::parser::{Parser, syntax_error};
use super::token::Token;
use crate::forms::grammar::{Annotation, Annotations, ForeignAttribute, Name, Str, ns};

impl Parser<'_, '_, '_> {
    /// What stands before a node: comments, `##` lines, and one pair of square brackets.
    pub(super) fn initial_annotations(&mut self) -> Result<Annotations, Diagnostic> {
        let mut annotations = Annotations::default();
        while let Token::Documentation(text) = self.peek() {
            annotations.push_documentation(&**text);
            self.advance();
        }

        if self.eat_symbol("[") {
            for attribute in self.annotation_attributes()? {
                check_foreign_attribute(&attribute)?;
                annotations.push_attribute(attribute);
            }
            while !self.eat_symbol("]") {
                while let Some(comment) = self.comment() {
                    annotations.push_comment(comment);
                }
                annotations.push(self.annotation_element()?);
            }
        }

        while let Some(comment) = self.comment() {
            annotations.push_comment(comment);
        }
        Ok(annotations)
    }

    /// Any number of `>> name [ ... ]`.
    pub(super) fn following_annotations(
        &mut self,
        annotations: &mut Annotations,
    ) -> Result<(), Diagnostic> {
        while self.eat_symbol(">>") {
            self.trailing_comments(annotations);
            annotations.push_following(self.annotation_element()?);
        }
        Ok(())
    }

    /// Takes the comments between a node and the next token.
    pub(super) fn trailing_comments(&mut self, annotations: &mut Annotations) {
        while let Some(comment) = self.comment() {
            annotations.push_following(Annotation::Comment(comment));
        }
    }

    /// `name [ ... ]`.
    pub(super) fn annotation_element(&mut self) -> Result<Annotation, Diagnostic> {
        let span = self.span();
        let mut builder = Builder::new();
        self.foreign_element(&mut builder, true)?;
        let document = builder.finish()?;

        let node = document.root_element();
        if node.namespace() == ns::RNG {
            return Err(syntax_error(
                span,
                "an annotation cannot be in the namespace of RELAX NG",
            ));
        }

        // Plain `a:documentation` means the same as `##` lines.
        let is_plain =
            node.attributes().len() == 0 && node.children().all(|child| child.kind() == Kind::Text);
        Ok(if is_plain && node.is(ns::ANNOTATIONS, "documentation") {
            Annotation::Documentation(node.text().into())
        } else {
            Annotation::Element(node.to_fragment())
        })
    }

    /// Adds `name [ ... ]` to `builder`, with all that it holds.
    fn foreign_element(
        &mut self,
        builder: &mut Builder,
        is_outermost: bool,
    ) -> Result<(), Diagnostic> {
        let what = if is_outermost {
            "an annotation, as `name [ … ]`"
        } else {
            "a quoted string, `name [ … ]` or `]`"
        };
        let (name, span) = self.foreign_name(what)?;
        if self.at("=") {
            return Err(syntax_error(
                span,
                "the attributes of an annotation must come before its content",
            ));
        }
        self.expect_symbol("[")?;

        builder.start_element(&name.ns, &qualified(&name), span);
        if is_outermost {
            // Attribute values and text may use prefixes too, as the XPath of Schematron does.
            for (prefix, uri) in self.declared.prefixes() {
                builder.declare(prefix, uri);
            }
        }
        for ForeignAttribute { name, value, span } in self.annotation_attributes()? {
            builder.add_attribute(&name.ns, &qualified(&name), &value, span);
        }

        loop {
            let span = self.span();
            while let Some(comment) = self.comment() {
                builder.add_comment(&format!(" {comment} "), span.clone());
            }
            match self.peek() {
                Token::Symbol("]") => break,
                Token::Literal(_) => builder.add_text(&self.literal()?, span),
                _ => self.nested(|parser| parser.foreign_element(builder, false))?,
            }
        }

        self.advance();
        builder.end_element();
        Ok(())
    }

    /// Any number of `name = "value"`.
    fn annotation_attributes(&mut self) -> Result<Vec<ForeignAttribute>, Diagnostic> {
        let mut attributes = Vec::new();
        let mut seen = FxHashSet::default();

        while *self.peek_at(1) == Token::Symbol("=") && !self.at("]") {
            let (name, span) = self.foreign_name("the name of an attribute")?;
            if name.is("", "xmlns") || &*name.ns == ns::XMLNS {
                let error = syntax_error(span, "an annotation cannot declare a namespace");
                return Err(error.with_help("declare it with `namespace` at the top of the file"));
            }
            if !seen.insert((name.ns.clone(), name.local.clone())) {
                return Err(syntax_error(
                    span,
                    format!("the attribute `{}` is given twice", qualified(&name)),
                ));
            }

            self.advance();
            attributes.push(ForeignAttribute {
                name,
                value: self.literal()?,
                span,
            });
        }

        Ok(attributes)
    }

    fn foreign_name(&mut self, what: &str) -> Result<(Name, Span), Diagnostic> {
        let span = self.span();
        let name = self.name(Str::default(), what)?;

        if name.ns.strip_suffix('/') == Some(ns::XMLNS) {
            return Err(syntax_error(
                span,
                "an annotation cannot be in the namespace of namespace declarations",
            ));
        }
        if &*name.ns == ns::INHERITED {
            return Err(syntax_error(
                span,
                "an annotation cannot be in an inherited namespace",
            ));
        }

        Ok((name, span))
    }
}

/// An attribute on a node of the schema must not be taken for one of RELAX NG's own.
fn check_foreign_attribute(attribute: &ForeignAttribute) -> Result<(), Diagnostic> {
    if !matches!(&*attribute.name.ns, "" | ns::RNG) {
        return Ok(());
    }

    let message = format!(
        "the annotation `{}` needs a namespace other than that of RELAX NG",
        attribute.name.local
    );
    Err(syntax_error(attribute.span.clone(), message).with_help("give it a prefix of your own"))
}

/// The name as XML would spell it.
fn qualified(name: &Name) -> String {
    match &name.prefix {
        Some(prefix) if !name.ns.is_empty() => format!("{prefix}:{}", name.local),
        _ => name.local.to_string(),
    }
}
