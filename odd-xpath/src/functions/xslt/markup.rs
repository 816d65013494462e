//! Writes a tree as XML (Serialization 3.1, 5).

use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::escape::{Place, escape};
use odd_runtime::xml::XML_NAMESPACE;

use super::parameters::Parameters;
use crate::error::Result;
use crate::eval::Machine;

const INDENTATION: &str = "   ";

pub(super) struct Markup<'p> {
    pub(super) text: String,
    parameters: &'p Parameters,
    /// Those after it are written as references.
    last_character: char,
}

/// An element whose end tag is yet to come.
struct Open<'a> {
    element: Node<'a>,
    /// Whether each of its children starts a line.
    is_indented: bool,
}

impl<'p> Markup<'p> {
    pub(super) fn new(parameters: &'p Parameters) -> Result<Self> {
        Ok(Self {
            text: String::new(),
            parameters,
            last_character: parameters.last_character()?,
        })
    }

    /// Writes the declarations that come before a document with this root element.
    pub(super) fn prolog(&mut self, root: Option<Node<'_>>) {
        let parameters = self.parameters;

        if parameters.flag("omit-xml-declaration") == Some(false) {
            let encoding = parameters.text("encoding").unwrap_or("UTF-8");
            let standalone = match parameters.flag("standalone") {
                Some(true) => " standalone=\"yes\"",
                Some(false) => " standalone=\"no\"",
                None => "",
            };
            self.text += &format!("<?xml version=\"1.0\" encoding=\"{encoding}\"{standalone}?>");
        }

        if let (Some(root), Some(system)) = (root, parameters.text("doctype-system")) {
            let keyword = match parameters.text("doctype-public") {
                Some(public) => format!("PUBLIC \"{public}\""),
                None => "SYSTEM".to_owned(),
            };
            self.text += &format!("<!DOCTYPE {} {keyword} \"{system}\">", root.qualified());
        }
    }

    /// Writes a node that is no attribute, with all inside it.
    pub(super) fn node(&mut self, machine: &mut Machine<'_>, top: Node<'_>) -> Result<()> {
        let indents = self.parameters.flag("indent") == Some(true);
        let mut open = Vec::<Open<'_>>::new();

        for node in std::iter::once(top).chain(top.descendants()) {
            let length_before = self.text.len();
            let parent_indents = open.last().is_some_and(|parent| parent.is_indented);
            if parent_indents && node.kind() != Kind::Text {
                self.start_line(open.len());
            }

            match node.kind() {
                Kind::Document | Kind::Attribute => {}
                Kind::Element => {
                    self.start_tag(node, node == top);
                    let may_indent = parent_indents || (indents && open.is_empty());
                    open.push(Open {
                        element: node,
                        is_indented: may_indent && self.has_free_layout(node),
                    });
                }
                Kind::Text if parent_indents => {}
                Kind::Text => self.text_node(node, open.last().map(|parent| parent.element)),
                Kind::Comment => self.text += &format!("<!--{}-->", node.value()),
                Kind::Instruction => {
                    let space = if node.value().is_empty() { "" } else { " " };
                    self.text += &format!("<?{}{space}{}?>", node.local(), node.value());
                }
            }

            while let Some(ended) = open.pop_if(|it| it.element.end() <= node.content_start()) {
                self.end_tag(&ended, open.len());
            }
            machine.spend(1 + self.text.len() - length_before)?;
        }
        Ok(())
    }

    /// Whether white space between the children of an element may change.
    fn has_free_layout(&self, element: Node<'_>) -> bool {
        let is_text = |node: Node<'_>| node.kind() == Kind::Text;

        element.attribute_in(XML_NAMESPACE, "space") != Some("preserve")
            && !self.parameters.lists("suppress-indentation", element)
            && !element.children().all(is_text)
            && element
                .children()
                .all(|child| !is_text(child) || child.value().trim_ascii().is_empty())
    }

    fn start_line(&mut self, depth: usize) {
        self.text.push('\n');
        self.text += &INDENTATION.repeat(depth);
    }

    /// The outermost tag declares the namespaces that it inherits too.
    fn start_tag(&mut self, element: Node<'_>, is_outermost: bool) {
        self.text.push('<');
        self.text += element.qualified();

        let namespaces = if is_outermost {
            element.namespaces()
        } else {
            let outer = |prefix| element.parent().and_then(|parent| parent.lookup(prefix));
            let is_new = |&(prefix, uri): &(_, &str)| outer(prefix).unwrap_or_default() != uri;
            element.declarations().filter(is_new).collect()
        };
        for (prefix, uri) in namespaces {
            let colon = if prefix.is_empty() { "" } else { ":" };
            self.text.push(' ');
            self.attribute(&format!("xmlns{colon}{prefix}"), uri);
        }

        for attribute in element.attributes() {
            self.text.push(' ');
            self.attribute(attribute.qualified(), attribute.value());
        }
        self.text += if is_empty(element) { "/>" } else { ">" };
    }

    fn end_tag(&mut self, open: &Open<'_>, depth: usize) {
        if is_empty(open.element) {
            return;
        }
        if open.is_indented {
            self.start_line(depth);
        }
        self.text += &format!("</{}>", open.element.qualified());
    }

    pub(super) fn attribute(&mut self, name: &str, value: &str) {
        self.text += name;
        self.text += "=\"";
        self.escaped(value, Place::SchemaAttribute);
        self.text.push('"');
    }

    fn text_node(&mut self, node: Node<'_>, parent: Option<Node<'_>>) {
        if parent.is_some_and(|parent| self.parameters.lists("cdata-section-elements", parent)) {
            let content = node.value().replace("]]>", "]]]]><![CDATA[>");
            self.text += &format!("<![CDATA[{content}]]>");
        } else {
            self.escaped(node.value(), Place::Text);
        }
    }

    pub(super) fn escaped(&mut self, text: &str, place: Place) {
        let mut written = 0;

        for (at, c) in text.char_indices() {
            let replacement = match self.parameters.character_map.get(&c) {
                Some(string) => string.clone(),
                None if c > self.last_character => format!("&#x{:x};", u32::from(c)),
                None => continue,
            };
            escape(&mut self.text, &text[written..at], place);
            self.text += &replacement;
            written = at + c.len_utf8();
        }
        escape(&mut self.text, &text[written..], place);
    }
}

fn is_empty(element: Node<'_>) -> bool {
    element.content_start() == element.end()
}
