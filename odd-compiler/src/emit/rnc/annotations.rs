//! Documentation, comments and foreign markup.

use odd_runtime::dom::Node;

use super::Writer;
use super::layout::INDENT;
use crate::forms::grammar::{Annotation, Annotations, compact_keyword, ns};
use crate::markup::steps::{Step, steps};

impl Writer<'_> {
    /// Whether `##` or square brackets stand before the node.
    pub(super) fn has_initial(&self, annotations: &Annotations) -> bool {
        self.is_annotated
            && (!annotations.attributes().is_empty()
                || !annotations.children().iter().all(Annotation::is_comment))
    }

    /// Whether `>>` stands after the node.
    pub(super) fn has_following(&self, annotations: &Annotations) -> bool {
        self.is_annotated && !annotations.following().iter().all(Annotation::is_comment)
    }

    /// All that stands before a node.
    pub(super) fn leading(&mut self, annotations: &Annotations) {
        if !self.is_annotated || annotations.is_empty() {
            return;
        }

        let indent = self.page.column();
        let before = annotations.comments().iter().map(|text| &**text);
        let inside = annotations.children().iter().filter_map(comment);
        for (index, text) in before.chain(inside).enumerate() {
            if index > 0 {
                self.page.blank_line(indent);
            }
            self.prose("#", text);
        }

        self.initial(annotations);
    }

    /// The documentation at the head of the annotations as `##` lines, and the rest in square
    /// brackets.
    pub(super) fn initial(&mut self, annotations: &Annotations) {
        let indent = self.page.column();
        let mut children = annotations
            .children()
            .iter()
            .filter(|child| !child.is_comment())
            .peekable();

        while let Some(Annotation::Documentation(text)) = children.peek() {
            self.prose("##", text);
            children.next();
            // Without an empty line between them, two would be read as one.
            if matches!(children.peek(), Some(Annotation::Documentation(_))) {
                self.page.blank_line(indent);
            }
        }
        if annotations.attributes().is_empty() && children.peek().is_none() {
            return;
        }

        self.group(|writer| {
            writer.page.push("[");
            for attribute in annotations.attributes() {
                let name = ForeignName {
                    ns: &attribute.name.ns,
                    prefix: attribute.name.prefix.as_deref(),
                    local: &attribute.name.local,
                };
                writer.page.space(indent + INDENT);
                writer.foreign_attribute(name, &attribute.value);
            }
            for child in children.clone() {
                writer.page.space(indent + INDENT);
                writer.annotation(child);
            }
            writer.page.space(indent);
            writer.page.push("]");
        });
        self.page.space(indent);
    }

    /// All that stands after a node that started at column `indent`.
    pub(super) fn following(&mut self, annotations: &Annotations, indent: usize) {
        if !self.is_annotated {
            return;
        }

        let mut is_after_comment = false;
        for annotation in annotations.following() {
            if is_after_comment && annotation.is_comment() {
                self.page.blank_line(indent);
            }
            self.page.line(indent);
            if !annotation.is_comment() {
                self.page.push(">> ");
            }
            self.annotation(annotation);
            is_after_comment = annotation.is_comment();
        }
    }

    /// An annotation as `name [ ... ]`, or a comment.
    pub(super) fn annotation(&mut self, annotation: &Annotation) {
        match annotation {
            Annotation::Comment(text) => self.prose("#", text),
            Annotation::Element(fragment) => self.foreign_element(fragment.node()),
            Annotation::Documentation(text) => self.group(|writer| {
                let indent = writer.page.column();
                writer.foreign_name(DOCUMENTATION);
                writer.page.push(" [");
                writer.page.space(indent + INDENT);
                writer.group(|writer| writer.long_literal(text));
                writer.page.space(indent);
                writer.page.push("]");
            }),
        }
    }

    fn foreign_element(&mut self, top: Node<'_>) {
        let mut steps = steps(top);
        let mut open = Vec::new();

        while let Some(step) = steps.next()
            && !self.page.has_overflowed()
        {
            if let Some(indent) = open.last()
                && !matches!(step, Step::Close)
            {
                self.page.space(indent + INDENT);
            }

            match step {
                // Only an element with none inside is tried on one line, so this does not recurse.
                Step::Open(leaf) if leaf.elements().next().is_none() => {
                    steps.find(|step| matches!(step, Step::Close));
                    self.group(|writer| writer.foreign_leaf(leaf));
                }
                step => self.foreign_step(step, &mut open),
            }
        }
    }

    fn foreign_leaf(&mut self, leaf: Node<'_>) {
        let indent = self.page.column();
        let mut open = Vec::new();
        for step in steps(leaf) {
            if matches!(step, Step::Text(_) | Step::Comment(_)) {
                self.page.space(indent + INDENT);
            }
            self.foreign_step(step, &mut open);
        }
    }

    /// `open` holds the column at which each open element started.
    fn foreign_step(&mut self, step: Step<'_>, open: &mut Vec<usize>) {
        match step {
            Step::Open(element) => {
                let indent = self.page.column();
                open.push(indent);
                self.foreign_name(name_of(element));
                self.page.push(" [");
                for attribute in element.attributes() {
                    self.prefixes.keep_used_by(attribute);
                    self.page.space(indent + INDENT);
                    self.foreign_attribute(name_of(attribute), attribute.value());
                }
            }
            Step::Close => {
                self.page.space(open.pop().unwrap_or_default());
                self.page.push("]");
            }
            Step::Text(text) => {
                self.prefixes.keep_used_by(text);
                self.group(|writer| writer.long_literal(text.value()));
            }
            Step::Comment(comment) => self.prose("#", comment.value().trim_ascii()),
        }
    }

    fn foreign_attribute(&mut self, name: ForeignName<'_>, value: &str) {
        let indent = self.page.column();
        self.group(|writer| {
            writer.foreign_name(name);
            writer.page.push(" =");
            writer.page.space(indent + INDENT);
            writer.group(|writer| writer.long_literal(value));
        });
    }

    fn foreign_name(&mut self, ForeignName { ns, prefix, local }: ForeignName<'_>) {
        if !ns.is_empty() {
            let prefix = self.prefixes.get(ns, prefix);
            self.page.push_all(&[&prefix, ":"]);
        } else if compact_keyword(local).is_some() {
            self.page.push("\\");
        }
        self.page.push(local);
    }
}

/// The name of an element or attribute in an annotation.
#[derive(Clone, Copy)]
struct ForeignName<'a> {
    ns: &'a str,
    /// The prefix that it had in the source.
    prefix: Option<&'a str>,
    local: &'a str,
}

const DOCUMENTATION: ForeignName<'static> = ForeignName {
    ns: ns::ANNOTATIONS,
    prefix: None,
    local: "documentation",
};

fn name_of(node: Node<'_>) -> ForeignName<'_> {
    ForeignName {
        ns: node.namespace(),
        prefix: Some(node.prefix()),
        local: node.local(),
    }
}

fn comment(annotation: &Annotation) -> Option<&str> {
    match annotation {
        Annotation::Comment(text) => Some(text),
        _ => None,
    }
}
