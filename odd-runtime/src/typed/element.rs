//! The untyped tree behind every generated type.
//!
//! Nothing here recurses, not even `Drop`, `Clone` or `PartialEq`, so the depth of a tree is
//! bounded by memory alone. Other modules add methods to [`Element`] for finding children, walking,
//! validating and writing.

use std::hash::{Hash, Hasher};
use std::{fmt, mem};

use super::name::{NameParts, may_bind};
use super::vocabulary::Kind;
use super::walk::Event;
use super::{AnyElement, Attribute, Error, Name, Node, Text};
use crate::{Diagnostic, Span};

/// Text is added to a last text node of fewer bytes than this, and otherwise starts a new node.
/// Joining long runs again and again would take quadratic time, and both are written the same.
const MAX_JOINED_TEXT: usize = 4096;

/// What every element has, whatever its type. Generated types and [`AnyElement`] deref to it.
///
/// Two elements are equal if their names, attributes (in any order) and nodes are.
pub struct Element {
    pub(super) name: Name,
    /// The generated type that it belongs to; `None` for a foreign element.
    pub(super) kind: Option<&'static Kind>,
    pub(super) attributes: Box<[Attribute]>,
    pub(super) rare: Option<Box<Rare>>,
    pub(super) nodes: Vec<Node>,
    pub(super) position: Position,
}

/// What few elements have. It is boxed, so that it takes the others one word.
#[derive(Default)]
pub(super) struct Rare {
    /// The namespaces that its tag declares.
    declarations: Box<[Declaration]>,
    /// How many calls of [`Element::for_each_mut`] have yet to come to it. A copy starts at 0.
    pub(super) pending_visits: usize,
}

/// Where a start tag was read, from 1; zeros if the element was built.
///
/// A whole [`Span`] would make every element of a tree much larger.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub(super) line: u32,
    pub(super) column: u32,
}

/// A namespace declaration. The prefix of the default namespace is empty.
#[derive(Clone)]
pub(super) struct Declaration {
    pub(super) prefix: Text,
    pub(super) namespace: Text,
}

impl Declaration {
    pub(super) fn new(prefix: &str, namespace: &str) -> Self {
        Self {
            prefix: prefix.into(),
            namespace: namespace.into(),
        }
    }
}

impl Element {
    /// An element without attributes or nodes.
    pub(super) fn named(name: Name, kind: Option<&'static Kind>) -> Self {
        Self {
            name,
            kind,
            attributes: Box::default(),
            rare: None,
            nodes: Vec::new(),
            position: Position::default(),
        }
    }

    /// Its name.
    pub fn tag_name(&self) -> &Name {
        &self.name
    }

    /// The line and column of its start tag, from 1, if it was read from XML.
    pub fn line_and_column(&self) -> Option<(u32, u32)> {
        let Position { line, column } = self.position;
        (line > 0).then_some((line, column))
    }

    pub(super) fn span(&self) -> Span {
        let Position { line, column } = self.position;
        Span::new(self.name.file().clone(), line, column, 0)
    }

    /// The file, line and column of its start tag, as far as they are known.
    pub fn source_span(&self) -> Span {
        self.span()
    }

    /// An error of your own, at its file and line. It prints as those of the schema do.
    pub fn error(&self, message: impl fmt::Display) -> Error {
        Diagnostic::error("application", self.span(), message.to_string()).into()
    }

    /// Its attributes in the order they were read or set, without namespace declarations.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// The value of an attribute, as it is spelled. See [`Name`] for the forms of `name`.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.index_of(name)
            .map(|index| self.attributes[index].value())
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        if self.attributes.is_empty() {
            return None;
        }

        let wanted = NameParts::split(name);
        self.attributes
            .iter()
            .position(|attribute| wanted.matches(&attribute.name))
    }

    /// Sets an attribute by name. It fails, and changes nothing, if the element belongs to a
    /// generated type and the schema does not allow the name or the value.
    pub fn set_attribute(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let name = match self.index_of(name) {
            Some(index) => {
                let old = &self.attributes[index].name;
                Name::new(old.namespace(), old.prefix(), old.local())
            }
            None => Name::parse(name)?,
        };
        if name.namespace().is_empty() && name.local() == "xmlns" {
            let message = "\"xmlns\" is not an attribute; use declare_namespace";
            return Err(Error::new("bad-name", message));
        }

        let attribute = Attribute {
            name,
            value: value.into(),
        };
        super::check::attribute(self, &attribute)?;
        self.put(attribute);
        Ok(())
    }

    /// Sets an attribute without any check.
    pub(super) fn put(&mut self, new: Attribute) {
        if let Some(old) = self.attributes.iter_mut().find(|old| old.name == new.name) {
            old.value = new.value;
            if old.name.is_default() {
                old.name = Name::new(old.name.namespace(), old.name.prefix(), old.name.local());
            }
        } else {
            let others = mem::take(&mut self.attributes).into_iter();
            self.attributes = others.chain([new]).collect();
        }
    }

    /// Removes an attribute, and says whether it did. One that the schema requires stays.
    pub fn remove_attribute(&mut self, name: &str) -> bool {
        let Some(index) = self.index_of(name) else {
            return false;
        };

        let name = &self.attributes[index].name;
        if self.kind.is_some_and(|kind| kind.requires(name)) {
            return false;
        }

        let mut attributes = mem::take(&mut self.attributes).into_vec();
        attributes.remove(index);
        self.attributes = attributes.into();
        true
    }

    /// Declares a prefix on this element. Names need none of this, since the writer declares what
    /// they use; it is for prefixes inside values, and for declaring one once, at the root.
    pub fn declare_namespace(&mut self, prefix: &str, namespace: &str) -> Result<(), Error> {
        let rebinds_own_prefix = prefix == self.name.prefix() && namespace != self.name.namespace();
        if !may_bind(prefix, namespace) || rebinds_own_prefix {
            let message = format!("the prefix {prefix:?} cannot stand for {namespace:?} here");
            return Err(Error::new("bad-name", message));
        }

        let mut declarations = self.declarations().to_vec();
        declarations.retain(|old| old.prefix != prefix);
        declarations.push(Declaration::new(prefix, namespace));
        self.set_declarations(declarations.into());
        Ok(())
    }

    pub(super) fn declarations(&self) -> &[Declaration] {
        self.rare.as_ref().map_or(&[], |rare| &rare.declarations)
    }

    pub(super) fn set_declarations(&mut self, declarations: Box<[Declaration]>) {
        if self.rare.is_some() || !declarations.is_empty() {
            self.rare.get_or_insert_default().declarations = declarations;
        }
    }

    /// All that it holds, in order: elements, text, comments and processing instructions.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// All that it holds, to change in any way.
    pub fn nodes_mut(&mut self) -> &mut Vec<Node> {
        &mut self.nodes
    }

    /// Adds text at the end, whether the schema allows it or not.
    pub(super) fn add_text(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }

        match self.nodes.last_mut() {
            Some(Node::Text(last)) if last.len() < MAX_JOINED_TEXT => {
                *last = [last, text].concat().into();
            }
            _ => self.nodes.push(Node::Text(text.into())),
        }
    }

    /// Whether the schema allows it no text, so that white space between its children is layout.
    pub(super) fn has_only_elements(&self) -> bool {
        self.kind.is_some_and(|kind| !kind.has_text)
    }

    /// A copy of its name, attributes and declarations.
    pub(super) fn without_nodes(&self) -> Self {
        let mut copy = Self {
            name: self.name.clone(),
            kind: self.kind,
            attributes: self.attributes.clone(),
            rare: None,
            nodes: Vec::new(),
            position: self.position,
        };

        if self.rare.is_some() {
            copy.set_declarations(self.declarations().into());
        }
        copy
    }

    fn has_same_tag(&self, other: &Self) -> bool {
        self.name == other.name
            && self.attributes.len() == other.attributes.len()
            && self
                .attributes
                .iter()
                .all(|attribute| other.attributes.contains(attribute))
    }
}

impl Drop for Element {
    fn drop(&mut self) {
        // Dropping a child that has child elements would recurse, so its nodes move up here first.
        while let Some(node) = self.nodes.pop() {
            if let Node::Element(mut child) = node {
                let nodes = &mut child.nodes;
                if nodes.iter().any(|node| matches!(node, Node::Element(_))) {
                    self.nodes.append(nodes);
                }
            }
        }
    }
}

impl Clone for Element {
    fn clone(&self) -> Self {
        // The copy that is being filled, and the nodes that it still lacks.
        let mut copy = self.without_nodes();
        let mut rest = self.nodes.iter();
        // The same for each of its ancestors.
        let mut ancestors = Vec::new();

        loop {
            copy.nodes.reserve_exact(rest.len());

            match rest.next() {
                Some(Node::Element(child)) => {
                    ancestors.push((copy, rest));
                    copy = child.without_nodes();
                    rest = child.nodes.iter();
                }
                Some(other) => copy.nodes.push(other.clone()),
                None => {
                    let Some((mut parent, later_siblings)) = ancestors.pop() else {
                        return copy;
                    };
                    parent.nodes.push(Node::Element(AnyElement::of(copy)));
                    copy = parent;
                    rest = later_siblings;
                }
            }
        }
    }
}

impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        // Both walks are balanced, so one cannot end before the other while they agree.
        self.events()
            .zip(other.events())
            .all(|events| match events {
                (Event::Open(a), Event::Open(b)) => a.has_same_tag(b),
                (Event::Close(_), Event::Close(_)) => true,
                (Event::Text(a), Event::Text(b)) | (Event::Comment(a), Event::Comment(b)) => a == b,
                (Event::Instruction(a), Event::Instruction(b)) => a == b,
                _ => false,
            })
    }
}

impl Eq for Element {}

impl Hash for Element {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut sorted: Vec<&Attribute> = Vec::new();

        for event in self.events() {
            mem::discriminant(&event).hash(state);

            match event {
                Event::Open(element) => {
                    // The order of attributes takes no part in equality.
                    sorted.clear();
                    sorted.extend(element.attributes());
                    sorted.sort_by_key(|Attribute { name, .. }| (name.local(), name.namespace()));

                    element.name.hash(state);
                    sorted.hash(state);
                }
                Event::Close(_) => {}
                Event::Text(text) | Event::Comment(text) => text.hash(state),
                Event::Instruction(instruction) => instruction.hash(state),
            }
        }
    }
}

impl AsRef<Element> for Element {
    fn as_ref(&self) -> &Element {
        self
    }
}

impl AsMut<Element> for Element {
    fn as_mut(&mut self) -> &mut Element {
        self
    }
}

/// Writes XML without validating it; `{:#?}` indents.
impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&super::print::unchecked(self, f.alternate()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(target_pointer_width = "64")]
    #[test]
    fn an_element_takes_nine_words() {
        assert_eq!(size_of::<Element>(), 9 * size_of::<usize>());
    }

    #[test]
    fn a_very_deep_tree_is_cloned_compared_written_and_dropped() {
        const DEPTH: usize = 50_000;
        let mut tree = AnyElement::new("a").unwrap();
        for _ in 0..DEPTH {
            let child = mem::replace(&mut tree, AnyElement::new("a").unwrap());
            tree.push(child);
            tree.push_text("x");
        }

        let mut copy = tree.clone();
        assert!(copy == tree);
        assert_eq!(
            copy.to_xml().unwrap().len(),
            DEPTH * "<a>x</a>".len() + "<a/>".len()
        );

        copy.push_text("y");
        assert!(copy != tree);
    }

    #[test]
    fn attributes_are_found_by_namespace_or_by_prefix() {
        let mut element: AnyElement =
            r#"<a xmlns:p="urn:p" p:b="1" b="2" xml:id="c"/>"#.parse().unwrap();

        let values = ["{urn:p}b", "p:b", "b", "xml:id", "id", "{urn:q}b"]
            .map(|name| element.attribute(name));
        assert_eq!(
            values,
            [Some("1"), Some("1"), Some("2"), Some("c"), None, None]
        );

        element.set_attribute("p:b", "3").unwrap();
        assert!(element.remove_attribute("b"));
        assert!(!element.remove_attribute("b"));
        assert!(element.set_attribute("xmlns", "urn:q").is_err());
        assert_eq!(
            element.to_xml().unwrap(),
            r#"<a xmlns:p="urn:p" p:b="3" xml:id="c"/>"#
        );
    }
}
