//! Grammars and their definitions.

use super::Writer;
use super::layout::INDENT;
use super::patterns::Place;
use crate::forms::grammar::{Annotation, Combine, Component, Define, Div, FileReference, Grammar};

impl Writer<'_> {
    /// All of a file but its opening comments and declarations.
    pub(super) fn schema(&mut self, grammar: &Grammar) {
        match grammar.as_pattern() {
            Some(pattern) => self.pattern(pattern, Place::Whole),
            None if self.has_initial(&grammar.annotations) => {
                self.initial(&grammar.annotations);
                self.block("grammar", &grammar.components);
            }
            None => self.components(&grammar.components, 0),
        }
        if !grammar.annotations.following().is_empty() {
            self.page.blank_line(0);
            self.following(&grammar.annotations, 0);
        }
    }

    /// `keyword { components }`.
    pub(super) fn block(&mut self, keyword: &str, components: &[Component]) {
        let indent = self.page.column();
        self.page.push(keyword);
        self.braced_components(components, indent);
    }

    fn braced_components(&mut self, components: &[Component], indent: usize) {
        self.page.push(" {");
        if !self.page.need_lines() {
            return;
        }
        self.components(components, indent + INDENT);
        self.page.line(indent);
        self.page.push("}");
    }

    fn components(&mut self, components: &[Component], indent: usize) {
        let mut previous = None;

        for component in components {
            if matches!(component, Component::Annotation(_)) && !self.is_annotated {
                continue;
            }

            if previous.is_none_or(|previous| belong_together(previous, component)) {
                self.page.line(indent);
            } else {
                self.page.blank_line(indent);
            }
            previous = Some(component);

            match component {
                Component::Start(define) | Component::Define(define) => self.define(define),
                Component::Div(div) => self.div(div),
                Component::Annotation(annotation) => self.annotation(annotation),
            }
        }
    }

    /// A `div`, or an `include` with its overrides.
    fn div(&mut self, div: &Div) {
        self.leading(&div.annotations);
        let Some(included) = &div.included else {
            return self.block("div", &div.components);
        };

        let indent = self.page.column();
        self.file_reference("include ", included);
        if !div.components.is_empty() {
            self.braced_components(&div.components, indent);
        }
    }

    pub(super) fn file_reference(&mut self, keyword: &str, reference: &FileReference) {
        self.page.push(keyword);
        self.literal(&reference.href);

        if *reference.ns != *self.prefixes.default {
            let prefix = self.prefixes.get(&reference.ns, None);
            self.page.push_all(&[" inherit = ", &prefix]);
        }
    }

    pub(super) fn define(&mut self, define: &Define) {
        let indent = self.page.column();
        self.leading(&define.annotations);

        if define.name.is_empty() {
            self.page.push("start");
        } else {
            self.escape_keyword(&define.name);
            self.page.push(&define.name);
        }
        self.page.push(match define.combine {
            None => " =",
            Some(Combine::Choice) => " |=",
            Some(Combine::Interleave) => " &=",
        });

        self.group(|writer| {
            writer.page.space(indent + INDENT);
            writer.pattern(&define.pattern, Place::Whole);
        });
    }
}

/// Whether no empty line is put between two components.
fn belong_together(first: &Component, second: &Component) -> bool {
    use Annotation::{Comment, Element};
    match (first, second) {
        (Component::Annotation(Comment(_)), Component::Annotation(Comment(_))) => false,
        (Component::Annotation(Comment(_)), _) => true,
        (Component::Annotation(Element(first)), Component::Annotation(Element(second))) => {
            [first, second]
                .iter()
                .all(|element| element.node().children().next().is_none())
        }
        _ => false,
    }
}
