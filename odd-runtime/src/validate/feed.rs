//! The three ways a document reaches the validator: from a reader, from a tree, and call by call.

use super::attributes::Given;
use super::names::Name;
use super::{Root, Validator};
use crate::datatype::Context;
use crate::dom::{Kind, Node};
use crate::xml::{EndTag, Sink, StartTag, Text, is_space};
use crate::{Diagnostics, Span};

/// Reads the elements of one namespace as if they were in another.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Renaming<'a> {
    /// The namespace in the tree.
    pub from: &'a str,
    /// The namespace that the validator sees.
    pub to: &'a str,
    /// An element of this local name keeps its namespace, and so does all that it holds.
    pub except_in: &'a str,
}

/// What the validator seldom needs of a tag, and asks for only then.
pub(super) trait Site {
    /// The place of the tag, or of its attribute of this index.
    fn span(&self, attribute: Option<usize>) -> Span;
    fn context(&self) -> &dyn Context;
}

struct Tag<'a, F>(&'a dyn Context, F);

impl<F: Fn(Option<usize>) -> Span> Site for Tag<'_, F> {
    fn span(&self, attribute: Option<usize>) -> Span {
        self.1(attribute)
    }

    fn context(&self) -> &dyn Context {
        self.0
    }
}

impl Site for StartTag<'_> {
    fn span(&self, attribute: Option<usize>) -> Span {
        attribute
            .and_then(|it| self.attributes().nth(it))
            .map_or_else(|| self.span(), |it| it.span())
    }

    fn context(&self) -> &dyn Context {
        &self.scope
    }
}

impl Site for EndTag<'_> {
    fn span(&self, _: Option<usize>) -> Span {
        self.span()
    }

    fn context(&self) -> &dyn Context {
        &self.scope
    }
}

impl Sink for Validator<'_> {
    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>) {
        let name = self.names.read(tag.name());
        if tag.attributes().len() == 0 {
            self.enter(name, &[], tag)
        } else {
            self.enter_tag(name, tag)
        }
    }

    #[inline(always)]
    fn end(&mut self, tag: &EndTag<'_>) {
        self.leave(tag);
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>) {
        self.piece(|| text.as_str(), text.is_space(), || text.span());
    }
}

impl Validator<'_> {
    fn enter_tag(&mut self, name: Name, tag: &StartTag<'_>) {
        let mut few = [Given { name, value: "" }; 6];
        if let Some(given) = few.get_mut(..tag.attributes().len()) {
            for (given, it) in given.iter_mut().zip(tag.attributes()) {
                *given = Given {
                    name: self.names.read(it.name()),
                    value: it.value(),
                };
            }
            return self.enter(name, given, tag);
        }
        let mut given: Vec<Given<'_>> = std::mem::take(&mut self.spare);
        given.extend(tag.attributes().map(|it| Given {
            name: self.names.read(it.name()),
            value: it.value(),
        }));
        self.enter_with(name, given, tag);
    }

    fn enter_with(&mut self, name: Name, mut given: Vec<Given<'_>>, site: &dyn Site) {
        self.enter(name, &given, site);
        given.clear();
        // Collecting in place hands the allocation on without the lifetime.
        self.spare = given
            .into_iter()
            .map(|Given { name, .. }| Given { name, value: "" })
            .collect();
    }

    /// A start tag from memory: namespace, local name and value for each attribute.
    #[doc(hidden)]
    pub fn open<'v>(
        &mut self,
        namespace: &str,
        local: &str,
        attributes: &mut dyn Iterator<Item = (&'v str, &'v str, &'v str)>,
        context: &dyn Context,
    ) {
        let (name, mut given) = (
            self.names.intern(namespace, local),
            std::mem::take(&mut self.spare),
        );
        given.extend(attributes.map(|(namespace, local, value)| Given {
            name: self.names.intern(namespace, local),
            value,
        }));
        self.enter_with(name, given, &Tag(context, |_| Span::default()));
    }

    /// An end tag from memory.
    #[doc(hidden)]
    pub fn close(&mut self, context: &dyn Context) {
        self.leave(&Tag(context, |_| Span::default()));
    }

    /// Checks an element of a tree, with one namespace read as another if `renaming` says so.
    #[doc(hidden)]
    pub fn validate_node(
        &mut self,
        root: Root<'_>,
        element: Node<'_>,
        renaming: Option<Renaming<'_>>,
    ) -> Diagnostics {
        self.begin(root);
        let mut open: Vec<Node<'_>> = Vec::new();
        // An example within the example keeps its namespace, up to this node.
        let mut quoted_end = 0;
        for node in std::iter::once(element)
            .chain(element.descendants())
            .map(Some)
            .chain([None])
        {
            while let Some(done) =
                open.pop_if(|open| node.is_none_or(|node| open.end() <= node.id()))
            {
                self.leave(&Tag(&done, |_| done.span()));
            }
            match node {
                Some(node) if node.is_element() => {
                    if renaming.is_some_and(|it| it.except_in == node.local()) {
                        quoted_end = quoted_end.max(node.end());
                    }
                    let renaming = renaming
                        .filter(|it| it.from == node.namespace() && node.id() >= quoted_end);
                    let namespace = renaming.map_or(node.namespace(), |it| it.to);
                    let name = self.names.intern(namespace, node.qualified());
                    let given = |it: Node<'_>| self.names.intern(it.namespace(), it.qualified());
                    let given = node.attributes().map(given).zip(node.attributes());
                    let given = given
                        .map(|(name, it)| Given {
                            name,
                            value: it.value(),
                        })
                        .collect();
                    let span = |index: Option<usize>| {
                        index
                            .and_then(|it| node.attributes().nth(it))
                            .unwrap_or(node)
                            .span()
                    };
                    self.enter_with(name, given, &Tag(&node, span));
                    open.push(node);
                }
                Some(node) if node.kind() == Kind::Text => {
                    self.piece(
                        || node.value(),
                        node.value().chars().all(is_space),
                        || node.span(),
                    );
                }
                _ => {}
            }
        }
        self.finish()
    }
}
