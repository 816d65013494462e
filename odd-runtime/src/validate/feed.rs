//! How a document reaches the validator: from a reader, or from a tree.
//!
//! The third way, call by call, is in `internal`.

use super::attributes::TagAttribute;
use super::names::Name;
use super::{Renaming, Validator};
use crate::Span;
use crate::datatype::Context;
use crate::dom::{Kind, Node};
use crate::xml::{EndTag, Sink, StartTag, Text, is_space};

/// Up to this many attributes of a tag are held on the stack.
const FEW_ATTRIBUTES: usize = 6;

/// What the validator seldom needs of a tag, and asks for only then.
pub(crate) trait Tag {
    /// The place of the tag, or of its attribute of this index.
    fn span(&self, attribute: Option<usize>) -> Span;

    /// The namespaces and entities in scope.
    fn context(&self) -> &dyn Context;

    /// Whether the attribute of this index is not written in the tag, but a default from the DTD.
    fn is_default(&self, _attribute: usize) -> bool {
        false
    }
}

/// A tag that stands in no file.
pub(super) struct InMemory<'a>(pub(super) &'a dyn Context);

impl Tag for InMemory<'_> {
    fn span(&self, _: Option<usize>) -> Span {
        Span::default()
    }

    fn context(&self) -> &dyn Context {
        self.0
    }
}

impl Tag for Node<'_> {
    fn span(&self, attribute: Option<usize>) -> Span {
        let attribute = attribute.and_then(|index| self.attributes().nth(index));
        attribute.unwrap_or(*self).span()
    }

    fn context(&self) -> &dyn Context {
        self
    }
}

impl Tag for StartTag<'_> {
    fn span(&self, attribute: Option<usize>) -> Span {
        match attribute.and_then(|index| self.attributes().nth(index)) {
            Some(attribute) => attribute.span(),
            None => self.span(),
        }
    }

    fn context(&self) -> &dyn Context {
        &self.scope
    }

    fn is_default(&self, attribute: usize) -> bool {
        self.is_default(attribute)
    }
}

impl Tag for EndTag<'_> {
    fn span(&self, _: Option<usize>) -> Span {
        self.span()
    }

    fn context(&self) -> &dyn Context {
        &self.scope
    }
}

/// Takes a document event by event, between [`Validator::begin_document`] and
/// [`Validator::finish`]. All the events of one document must come from one reader.
impl Sink for Validator<'_> {
    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>) {
        if tag.declarations().next().is_some() {
            self.take_declarations(tag);
        }

        let name = self.names.read(tag.name());
        if tag.attributes().len() == 0 {
            self.enter(name, &[], tag)
        } else {
            self.enter_tag_with_attributes(name, tag)
        }
    }

    #[inline(always)]
    fn end(&mut self, tag: &EndTag<'_>) {
        self.leave(tag);
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>) {
        self.take_text(|| text.as_str(), text.is_space(), || text.span());
    }
}

impl Validator<'_> {
    #[cold]
    fn take_declarations(&mut self, tag: &StartTag<'_>) {
        for (prefix, namespace) in tag.declarations() {
            self.declarations.add(&self.path, prefix, namespace);
        }
    }

    fn enter_tag_with_attributes(&mut self, name: Name, tag: &StartTag<'_>) {
        let mut few = [TagAttribute { name, value: "" }; FEW_ATTRIBUTES];
        if let Some(attributes) = few.get_mut(..tag.attributes().len()) {
            for (slot, attribute) in attributes.iter_mut().zip(tag.attributes()) {
                *slot = TagAttribute {
                    name: self.names.read(attribute.name()),
                    value: attribute.value(),
                };
            }
            return self.enter(name, attributes, tag);
        }

        let mut buffer: Vec<TagAttribute<'_>> = std::mem::take(&mut self.attribute_buffer);
        buffer.extend(tag.attributes().map(|attribute| TagAttribute {
            name: self.names.read(attribute.name()),
            value: attribute.value(),
        }));
        self.enter_and_keep_buffer(name, buffer, tag);
    }

    /// Takes a start tag, and keeps the allocation of `attributes` for the next one.
    fn enter_and_keep_buffer(
        &mut self,
        name: Name,
        mut attributes: Vec<TagAttribute<'_>>,
        tag: &dyn Tag,
    ) {
        self.enter(name, &attributes, tag);

        // Collecting in place hands the allocation on without the lifetime.
        attributes.clear();
        self.attribute_buffer = attributes
            .into_iter()
            .map(|TagAttribute { name, .. }| TagAttribute { name, value: "" })
            .collect();
    }

    /// Takes a start tag from memory. Each attribute is a namespace, a name and a value.
    pub(crate) fn open_tag<'v>(
        &mut self,
        namespace: &str,
        name: &str,
        attributes: &mut dyn Iterator<Item = (&'v str, &'v str, &'v str)>,
        tag: &dyn Tag,
    ) {
        let name = self.names.intern(namespace, name);

        let mut buffer = std::mem::take(&mut self.attribute_buffer);
        buffer.extend(attributes.map(|(namespace, name, value)| TagAttribute {
            name: self.names.intern(namespace, name),
            value,
        }));
        self.enter_and_keep_buffer(name, buffer, tag);
    }

    /// Takes an element of a tree, and all that it holds.
    pub(super) fn feed_tree(&mut self, root: Node<'_>, renaming: Option<Renaming<'_>>) {
        let mut open: Vec<Node<'_>> = Vec::new();
        // The nodes before this one are inside an element that is exempt from the renaming.
        let mut exempt_until = 0;

        for node in std::iter::once(root).chain(root.descendants()) {
            while let Some(ended) = open.pop_if(|element| element.end() <= node.id()) {
                self.leave(&ended);
            }

            if node.is_element() {
                if renaming.is_some_and(|renaming| node.local() == renaming.except_in) {
                    exempt_until = exempt_until.max(node.end());
                }
                let renaming = renaming.filter(|_| node.id() >= exempt_until);

                // The root of the walk inherits the declarations of its ancestors.
                if open.is_empty() {
                    self.declare_all(node.namespaces().into_iter().rev(), renaming);
                } else {
                    self.declare_all(node.declarations(), renaming);
                }
                self.enter_node(node, renamed(node.namespace(), renaming));
                open.push(node);
            } else if node.kind() == Kind::Text {
                let is_blank = node.value().chars().all(is_space);
                self.take_text(|| node.value(), is_blank, || node.span());
            }
        }

        while let Some(ended) = open.pop() {
            self.leave(&ended);
        }
    }

    /// Takes the prefixes and namespaces that the next element of a tree declares.
    fn declare_all<'a>(
        &mut self,
        declarations: impl Iterator<Item = (&'a str, &'a str)>,
        renaming: Option<Renaming<'_>>,
    ) {
        for (prefix, namespace) in declarations {
            self.declarations
                .add(&self.path, prefix, renamed(namespace, renaming));
        }
    }

    fn enter_node(&mut self, element: Node<'_>, namespace: &str) {
        let name = self.names.intern(namespace, element.qualified());
        let attributes = element
            .attributes()
            .map(|node| TagAttribute {
                name: self.names.intern(node.namespace(), node.qualified()),
                value: node.value(),
            })
            .collect();
        self.enter_and_keep_buffer(name, attributes, &element);
    }
}

/// The namespace that the validator sees for one in a tree.
fn renamed<'a>(namespace: &'a str, renaming: Option<Renaming<'a>>) -> &'a str {
    match renaming {
        Some(renaming) if namespace == renaming.from => renaming.to,
        _ => namespace,
    }
}
