//! Builds a tree under XSLT's rules for content (XSLT 3.0, 5.7.1) and for namespaces (5.7.3).

use std::collections::HashMap;

use odd_runtime::Span;
use odd_runtime::dom::{self, Document, Kind};
use odd_runtime::xml::XML_NAMESPACE;

use crate::error::{Error, Result};
use crate::value::Text;

/// About how many bytes a node takes beside its text, with its share of the tree's names.
const BYTES_PER_NODE: usize = 64;
/// About how many bytes the first name of a tree takes.
const BYTES_FOR_NAMES: usize = 500;

/// The name of a node.
#[derive(Clone)]
pub(crate) struct Name<'a> {
    pub(crate) namespace: Text<'a>,
    /// With its prefix.
    pub(crate) qualified: Text<'a>,
}

impl<'a> Name<'a> {
    pub(crate) const NONE: Self = Self::new("", "");

    pub(crate) const fn new(namespace: &'a str, qualified: &'a str) -> Self {
        Self {
            namespace: Text::Borrowed(namespace),
            qualified: Text::Borrowed(qualified),
        }
    }

    pub(super) fn of(node: dom::Node<'a>) -> Self {
        Self::new(node.namespace(), node.qualified())
    }

    /// Empty for none.
    fn prefix(&self) -> Text<'a> {
        self.qualified
            .slice(0..self.qualified.find(':').unwrap_or(0))
    }

    fn local(&self) -> Text<'a> {
        let start = self.qualified.find(':').map_or(0, |colon| colon + 1);
        self.qualified.slice(start..self.qualified.len())
    }
}

/// A start tag that is held back, since more attributes may come.
struct StartTag<'a> {
    name: Name<'a>,
    /// Prefixes and namespaces that it should have in scope.
    namespaces: Vec<(&'a str, &'a str)>,
    attributes: Vec<(Name<'a>, Text<'a>)>,
}

pub(crate) struct TreeBuilder<'a> {
    tree: dom::Builder,
    /// The place of every node.
    span: Span,
    start_tag: Option<StartTag<'a>>,
    /// For each prefix, the namespaces that the open elements declare for it, innermost last.
    in_scope: HashMap<Text<'a>, Vec<Text<'a>>>,
    /// For each open element, the prefixes that it declares.
    declared: Vec<Vec<Text<'a>>>,
    /// Whether the last item was an atomic value, so that another needs a space before it.
    is_after_atomic_value: bool,
    /// About how many bytes have been added since [`Self::take_size`].
    size: usize,
}

impl<'a> TreeBuilder<'a> {
    /// For a tree with a document node.
    pub(crate) fn document(span: Span) -> Self {
        Self::new(dom::Builder::in_file(span.file.clone()), span)
    }

    /// For a tree whose root is the one element that it is given.
    pub(crate) fn element(span: Span) -> Self {
        Self::new(dom::Builder::without_document(), span)
    }

    fn new(tree: dom::Builder, span: Span) -> Self {
        Self {
            tree,
            span,
            start_tag: None,
            in_scope: HashMap::new(),
            declared: Vec::new(),
            is_after_atomic_value: false,
            size: BYTES_FOR_NAMES,
        }
    }

    pub(super) fn take_size(&mut self) -> usize {
        std::mem::take(&mut self.size)
    }

    pub(super) fn finish(self) -> Result<Document> {
        let too_large = |_| Error::new("XPDY0130", "the tree has over 4 GB of text");
        self.tree.finish().map_err(too_large)
    }

    pub(crate) fn start_element(&mut self, name: Name<'a>, namespaces: Vec<(&'a str, &'a str)>) {
        self.start_child();
        self.size += BYTES_PER_NODE + name.qualified.len() + namespaces.len();
        self.start_tag = Some(StartTag {
            name,
            namespaces,
            attributes: Vec::new(),
        });
    }

    pub(crate) fn end_element(&mut self) {
        self.start_child();
        self.tree.end_element();

        for prefix in self.declared.pop().unwrap_or_default() {
            self.in_scope.entry(prefix).or_default().pop();
        }
    }

    pub(crate) fn text(&mut self, text: &str) {
        // An empty text node is dropped, so attributes may follow it.
        if !text.is_empty() {
            self.start_child();
            self.size += BYTES_PER_NODE + text.len();
            self.tree.add_text(text, self.span.clone());
        }
        self.is_after_atomic_value = false;
    }

    pub(super) fn atomic_value(&mut self, text: &str) {
        if self.is_after_atomic_value {
            self.text(" ");
        }
        self.text(text);
        self.is_after_atomic_value = true;
    }

    pub(crate) fn attribute(&mut self, name: Name<'a>, value: Text<'a>) -> Result<()> {
        let Some(tag) = &mut self.start_tag else {
            let (code, why) = match self.declared.len() {
                0 => ("XTDE0420", "belongs to no element"),
                _ => ("XTDE0410", "comes after the children of its element"),
            };
            let message = format!("the attribute `{}` {why}", &*name.qualified);
            return Err(Error::new(code, message));
        };
        self.is_after_atomic_value = false;
        self.size += BYTES_PER_NODE + name.qualified.len() + value.len() + tag.attributes.len();

        // Of two attributes with one name, the later counts.
        let local = name.local();
        let is_same = |other: &Name<'a>| {
            other.qualified.ends_with(&*local)
                && other.namespace == name.namespace
                && other.local() == local
        };
        match tag.attributes.iter_mut().find(|(other, _)| is_same(other)) {
            Some(earlier) => *earlier = (name, value),
            None => tag.attributes.push((name, value)),
        }
        Ok(())
    }

    /// Adds a node of a kind that has no children.
    pub(super) fn leaf(&mut self, kind: Kind, name: Name<'a>, value: Text<'a>) -> Result<()> {
        match kind {
            Kind::Attribute => return self.attribute(name, value),
            Kind::Text => self.text(&value),
            _ => {
                self.start_child();
                self.size += BYTES_PER_NODE + name.qualified.len() + value.len();
                self.tree
                    .add_leaf(kind, "", &name.qualified, &value, &self.span);
            }
        }
        Ok(())
    }

    /// Adds a copy of a node and all inside it. A document node stands for its children.
    pub(crate) fn copy(&mut self, top: dom::Node<'a>, keeps_namespaces: bool) -> Result<()> {
        self.is_after_atomic_value = false;
        // For each copied element that is open, the id just past its original.
        let mut open_ends = Vec::new();

        for id in top.id()..top.end() {
            let node = top.document().node(id);
            match node.kind() {
                Kind::Document => {}
                Kind::Element => {
                    let namespaces = match keeps_namespaces {
                        false => Vec::new(),
                        true if node == top => node.namespaces(),
                        true => node.declarations().collect(),
                    };
                    self.start_element(Name::of(node), namespaces);
                    open_ends.push(node.end());
                }
                kind => self.leaf(kind, Name::of(node), node.value().into())?,
            }

            while open_ends.pop_if(|end| *end <= id + 1).is_some() {
                self.end_element();
            }
        }
        Ok(())
    }

    /// Writes the start tag that is held back, since no more attributes can come.
    fn start_child(&mut self) {
        self.is_after_atomic_value = false;
        let Some(tag) = self.start_tag.take() else {
            return;
        };

        let name = &tag.name;
        self.tree
            .start_element(&name.namespace, &name.qualified, self.span.clone());
        self.declared.push(Vec::new());

        // The prefixes whose meaning on this element is settled.
        let mut taken = vec![name.prefix()];
        self.declare(name.prefix(), name.namespace.clone());
        for (prefix, namespace) in tag.namespaces {
            if prefix != &*taken[0] {
                taken.push(prefix.into());
                self.declare(prefix.into(), namespace.into());
            }
        }

        for (name, value) in tag.attributes {
            let qualified = self.attribute_name(&name, &mut taken);
            self.tree
                .add_attribute(&name.namespace, &qualified, &value, self.span.clone());
        }
    }

    /// The name of an attribute, with another prefix if its own cannot stand for its namespace.
    fn attribute_name(&mut self, name: &Name<'a>, taken: &mut Vec<Text<'a>>) -> Text<'a> {
        if name.namespace.is_empty() {
            return name.qualified.clone();
        }

        let own = name.prefix();
        let mut prefix = own.clone();
        let mut number = 0;
        while prefix.is_empty()
            || (*self.namespace_of(&prefix) != *name.namespace && taken.contains(&prefix))
        {
            prefix = format!("ns{number}").into();
            number += 1;
        }

        taken.push(prefix.clone());
        self.declare(prefix.clone(), name.namespace.clone());
        if prefix == own {
            name.qualified.clone()
        } else {
            format!("{}:{}", &*prefix, &*name.local()).into()
        }
    }

    /// Empty for none.
    fn namespace_of(&self, prefix: &str) -> &str {
        match self.in_scope.get(prefix).and_then(|all| all.last()) {
            Some(namespace) => namespace,
            None if prefix == "xml" => XML_NAMESPACE,
            None => "",
        }
    }

    /// Declares a prefix on the element just opened, unless it has that meaning already.
    fn declare(&mut self, prefix: Text<'a>, namespace: Text<'a>) {
        if *self.namespace_of(&prefix) == *namespace {
            return;
        }

        self.size += BYTES_PER_NODE + namespace.len();
        self.tree.declare(&prefix, &namespace);
        if let Some(declared) = self.declared.last_mut() {
            declared.push(prefix.clone());
        }
        self.in_scope.entry(prefix).or_default().push(namespace);
    }
}
