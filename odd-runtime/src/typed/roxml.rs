//! Copies a tree of the crate `roxmltree`, with its lines.

use rustc_hash::FxHashMap;

use super::element::{Declaration, Position};
use super::{
    AnyElement, Attribute, Comment, Document, Element, Error, Instruction, Name, Node, Typed,
};
use crate::Diagnostics;
use crate::validate::roxml::{Cursor, declarations};

impl AnyElement {
    /// Copies an element from a tree of the crate `roxmltree`, as a foreign one.
    /// [`convert`](Element::convert) and [`convert_lenient`](Element::convert_lenient) give it a type.
    ///
    /// The `root()` of a document stands for its root element. Any other kind of node is an error.
    pub fn from_roxmltree(node: roxmltree::Node<'_, '_>) -> Result<Self, Error> {
        let top = if node.is_root() {
            node.document().root_element()
        } else {
            node
        };
        if !top.is_element() {
            return Err(Error::new(
                "unexpected-element",
                "the node is not an element",
            ));
        }

        Ok(Self::of(Copier::new(top).tree(top)))
    }
}

impl<T: Typed> Document<T> {
    /// Copies a document of the crate `roxmltree`, and validates it.
    pub fn from_roxmltree(document: &roxmltree::Document<'_>) -> Result<Self, Error> {
        let (document, faults) = Self::from_roxmltree_lenient(document)?;
        Error::check(faults)?;
        Ok(document)
    }

    /// As [`from_roxmltree`](Self::from_roxmltree), but gives a document that is not valid too, with
    /// its faults. It fails only if the root is another element.
    pub fn from_roxmltree_lenient(
        document: &roxmltree::Document<'_>,
    ) -> Result<(Self, Diagnostics), Error> {
        let top = document.root_element();
        let root = Copier::new(top).tree(top).retyped(T::kind())?;
        let mut copy = Self::unchecked(T::wrap(root));

        let before = document.root().children().take_while(|node| *node != top);
        copy.prolog_mut().extend(before.filter_map(leaf));
        copy.epilog_mut()
            .extend(top.next_siblings().filter_map(leaf));
        Ok(copy.with_faults())
    }
}

struct Copier<'a> {
    place: Cursor<'a>,
    /// By namespace, prefix and local name, so that each name is allocated once.
    names: FxHashMap<[&'a str; 3], Name>,
}

/// A copy that is being filled.
struct OpenCopy<'a> {
    copy: Element,
    rest: roxmltree::Children<'a, 'a>,
}

impl<'a> Copier<'a> {
    fn new(top: roxmltree::Node<'a, 'a>) -> Self {
        Self {
            place: Cursor::new(top),
            names: FxHashMap::default(),
        }
    }

    fn tree(&mut self, top: roxmltree::Node<'a, 'a>) -> Element {
        let mut current = self.open(top, true);
        let mut ancestors = Vec::new();

        loop {
            match current.rest.next() {
                Some(child) if child.is_element() => {
                    let copy = self.open(child, false);
                    ancestors.push(std::mem::replace(&mut current, copy));
                }
                Some(other) => current.copy.nodes.extend(leaf(other)),
                None => {
                    let Some(mut parent) = ancestors.pop() else {
                        return current.copy;
                    };
                    parent
                        .copy
                        .nodes
                        .push(Node::Element(AnyElement::of(current.copy)));
                    current = parent;
                }
            }
        }
    }

    fn open(&mut self, element: roxmltree::Node<'a, 'a>, is_top: bool) -> OpenCopy<'a> {
        let tag_name = element.tag_name();
        let namespace = tag_name.namespace().unwrap_or_default();
        let prefix = if element.default_namespace() == Some(namespace) {
            ""
        } else {
            prefix_of(element, namespace)
        };
        let mut copy = Element::named(self.name([namespace, prefix, tag_name.name()]), None);

        self.place.advance(element.range().start);
        copy.position = Position {
            line: self.place.line,
            column: self.place.column,
        };

        let attributes = element.attributes().map(|attribute| {
            let namespace = attribute.namespace().unwrap_or_default();
            Attribute {
                name: self.name([namespace, prefix_of(element, namespace), attribute.name()]),
                value: attribute.value().into(),
            }
        });
        copy.attributes = attributes.collect();

        let declared = declarations(element, is_top);
        let declared = declared.map(|(prefix, namespace)| Declaration::new(prefix, namespace));
        copy.set_declarations(declared.collect());

        OpenCopy {
            copy,
            rest: element.children(),
        }
    }

    fn name(&mut self, parts: [&'a str; 3]) -> Name {
        let [namespace, prefix, local] = parts;
        let make = || Name::new(namespace, prefix, local);
        self.names.entry(parts).or_insert_with(make).clone()
    }
}

/// A prefix that is bound to `namespace`, or else none. The tree does not keep the one written.
fn prefix_of<'a>(element: roxmltree::Node<'a, 'a>, namespace: &str) -> &'a str {
    let mut bindings = element
        .namespaces()
        .filter(|bound| bound.uri() == namespace);
    bindings.find_map(|bound| bound.name()).unwrap_or_default()
}

/// A copy of text, a comment or a processing instruction.
fn leaf(node: roxmltree::Node<'_, '_>) -> Option<Node> {
    match node.node_type() {
        roxmltree::NodeType::Text => Some(Node::Text(node.text()?.into())),
        roxmltree::NodeType::Comment => Some(Node::Comment(Comment::new(node.text()?))),
        roxmltree::NodeType::PI => {
            let instruction = node.pi()?;
            let data = instruction.value.unwrap_or_default();
            Some(Node::Instruction(Instruction::new(
                instruction.target,
                data,
            )))
        }
        roxmltree::NodeType::Root | roxmltree::NodeType::Element => None,
    }
}
