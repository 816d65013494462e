//! Documentation, comments and foreign markup.

use odd_runtime::dom::Node;

use super::Writer;
use crate::forms::grammar::{Annotation, Annotations, ForeignAttribute, ns};
use crate::markup::steps::{Step, is_layout, steps};

impl Writer<'_> {
    pub(super) fn comment(&mut self, text: &str) {
        self.markup.line();
        self.markup.comment(text);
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
        // For each open element: its name, whether its content is indented, and whether it has reset the default namespace.
        let mut open: Vec<(String, bool, bool)> = Vec::new();
        for step in steps(top) {
            let (is_indented, is_reset) = open
                .last()
                .map_or((false, false), |&(_, indented, reset)| (indented, reset));
            if is_indented && matches!(step, Step::Open(_) | Step::Comment(_)) {
                self.markup.line();
            }
            match step {
                Step::Open(element) => {
                    let name = self.foreign_name(element);
                    self.markup.open(&[&name]);
                    if element.namespace().is_empty() && !is_reset {
                        self.markup.attribute(&["xmlns"], "");
                    }
                    for attribute in element.attributes() {
                        let name = self.foreign_name(attribute);
                        self.prefixes.keep_used_by(attribute);
                        self.markup.attribute(&[&name], attribute.value());
                    }
                    let has_text = || {
                        element.children().any(|child| {
                            child.kind() == odd_runtime::dom::Kind::Text
                                && !child.value().trim_ascii().is_empty()
                        })
                    };
                    open.push((
                        name,
                        is_layout(element) && !has_text(),
                        is_reset || element.namespace().is_empty(),
                    ));
                }
                Step::Close => match open.pop() {
                    Some((name, true, _)) => self.markup.close_on_own_line(&[&name]),
                    Some((name, false, _)) => self.markup.close(&[&name]),
                    None => {}
                },
                Step::Text(text) => {
                    self.prefixes.keep_used_by(text);
                    self.markup.text(text.value());
                }
                Step::Comment(comment) => self.markup.comment(comment.value().trim_ascii()),
            }
        }
    }

    fn foreign_name(&mut self, node: Node<'_>) -> String {
        match node.namespace() {
            "" => node.local().to_owned(),
            ns => format!(
                "{}:{}",
                self.prefixes.get(ns, Some(node.prefix())),
                node.local()
            ),
        }
    }
}
