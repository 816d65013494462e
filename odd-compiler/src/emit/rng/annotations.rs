//! Documentation, comments and foreign markup.

use odd_runtime::dom::{Kind, Node};

use super::Writer;
use crate::forms::grammar::{Annotation, Annotations, ForeignAttribute, ns};
use crate::markup::steps::{Step, is_layout, steps};

/// An element of an annotation whose end tag is yet to come.
struct OpenElement {
    name: String,
    /// Whether each of its children gets a line.
    is_indented: bool,
    /// Whether `xmlns=""` is in force in it.
    has_no_default_namespace: bool,
}

impl Writer<'_> {
    /// The comments that stand before a node.
    pub(super) fn comments(&mut self, annotations: &Annotations) {
        for comment in annotations.comments() {
            self.markup.line();
            self.markup.comment(comment);
        }
    }

    pub(super) fn foreign_attributes(&mut self, annotations: &Annotations) {
        for ForeignAttribute { name, value, .. } in annotations.attributes() {
            let prefix = self.prefixes.get(&name.ns, name.prefix.as_deref());
            self.markup.attribute(&[&prefix, ":", &name.local], value);
        }
    }

    pub(super) fn annotations(&mut self, annotations: &[Annotation]) {
        if !self.is_file {
            return;
        }

        for annotation in annotations {
            self.markup.line();
            match annotation {
                Annotation::Comment(text) => self.markup.comment(text),
                Annotation::Element(fragment) => self.foreign_element(fragment.node()),
                Annotation::Documentation(text) => {
                    let name = [&*self.prefixes.get(ns::ANNOTATIONS, None), ":documentation"];
                    self.markup.open(&name);
                    self.markup.text(text);
                    self.markup.close(&name);
                }
            }
        }
    }

    fn foreign_element(&mut self, top: Node<'_>) {
        let mut open: Vec<OpenElement> = Vec::new();

        for step in steps(top) {
            let is_indented = open.last().is_some_and(|parent| parent.is_indented);
            if is_indented && matches!(step, Step::Open(_) | Step::Comment(_)) {
                self.markup.line();
            }

            match step {
                Step::Open(element) => open.push(self.foreign_start_tag(element, open.last())),
                Step::Close => {
                    let Some(element) = open.pop() else { continue };
                    if element.is_indented {
                        self.markup.close_on_own_line(&[&element.name]);
                    } else {
                        self.markup.close(&[&element.name]);
                    }
                }
                Step::Text(text) => {
                    self.prefixes.keep_used_by(text);
                    self.markup.text(text.value());
                }
                Step::Comment(comment) => self.markup.comment(comment.value().trim_ascii()),
            }
        }
    }

    fn foreign_start_tag(
        &mut self,
        element: Node<'_>,
        parent: Option<&OpenElement>,
    ) -> OpenElement {
        let name = self.foreign_name(element);
        self.markup.open(&[&name]);

        // The default namespace is RELAX NG's, so an element in none must undo it.
        let mut has_no_default_namespace =
            parent.is_some_and(|parent| parent.has_no_default_namespace);
        if element.namespace().is_empty() && !has_no_default_namespace {
            self.markup.attribute(&["xmlns"], "");
            has_no_default_namespace = true;
        }

        for attribute in element.attributes() {
            let name = self.foreign_name(attribute);
            self.prefixes.keep_used_by(attribute);
            self.markup.attribute(&[&name], attribute.value());
        }

        OpenElement {
            name,
            is_indented: is_layout(element) && !has_text(element),
            has_no_default_namespace,
        }
    }

    fn foreign_name(&mut self, node: Node<'_>) -> String {
        if node.namespace().is_empty() {
            return node.local().to_owned();
        }
        let prefix = self.prefixes.get(node.namespace(), Some(node.prefix()));
        format!("{prefix}:{}", node.local())
    }
}

/// Whether `element` holds text that is more than white space.
fn has_text(element: Node<'_>) -> bool {
    element
        .children()
        .any(|child| child.kind() == Kind::Text && !child.value().trim_ascii().is_empty())
}
