//! Support for serde.
//!
//! In formats that people read, an element is JsonML: `["name", {attributes}, children…]`. In
//! binary ones it is a string of XML. Deserializing writes XML and parses that, so it validates.
//! A document is `["#document", nodes…]`.

use std::cell::RefCell;
use std::fmt;
use std::str::FromStr;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess};
use serde::ser::{self, SerializeSeq};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::print::print_leaf;
use super::scope::Scope;
use super::unwritable::why_unwritable;
use super::vocabulary::Kind;
use super::walk::Event;
use super::{AnyElement, Document, Element, Error, Input, Instruction, Node, Owned, Typed};
use crate::internal::escape::{Place, escape};
use crate::xml::{doctype_length, is_ncname};

/// serde recurses, so a deeper tree could overflow the stack.
const MAX_DEPTH: usize = 256;

/// What stands in the place of a name for a comment. For an instruction it is `?` and the target.
const COMMENT: &str = "#comment";

/// The same for a whole document, and for its DOCTYPE, whose one item is the declaration.
const DOCUMENT: &str = "#document";
const DOCTYPE: &str = "#doctype";

/// Implements serde for an element type. Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_element {
    ($name:ident) => {
        impl $crate::typed::support::serde::Serialize for $name {
            fn serialize<Z: $crate::typed::support::serde::Serializer>(
                &self,
                to: Z,
            ) -> Result<Z::Ok, Z::Error> {
                $crate::typed::support::serde::Serialize::serialize(&self.element, to)
            }
        }

        impl<'de> $crate::typed::support::serde::Deserialize<'de> for $name {
            fn deserialize<Z: $crate::typed::support::serde::Deserializer<'de>>(
                from: Z,
            ) -> Result<Self, Z::Error> {
                let kind = <Self as $crate::typed::Typed>::kind();
                Ok(Self {
                    element: $crate::typed::support::deserialize(from, Some(kind))?,
                })
            }
        }
    };
}

/// Implements serde for a value, as its spelling. Generated crates rely on it.
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_text {
    ($name:ident) => {
        impl $crate::typed::support::serde::Serialize for $name {
            fn serialize<Z: $crate::typed::support::serde::Serializer>(
                &self,
                to: Z,
            ) -> Result<Z::Ok, Z::Error> {
                to.serialize_str(self.as_str())
            }
        }

        impl<'de> $crate::typed::support::serde::Deserialize<'de> for $name {
            fn deserialize<Z: $crate::typed::support::serde::Deserializer<'de>>(
                from: Z,
            ) -> Result<Self, Z::Error> {
                $crate::typed::support::deserialize_text(from)
            }
        }
    };
}

impl Serialize for Element {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            return serializer.serialize_str(&self.to_xml().map_err(ser::Error::custom)?);
        }

        self.validate().map_err(ser::Error::custom)?;
        let root = ElementInScope {
            element: self,
            scope: &RefCell::default(),
            depth: 0,
        };
        root.serialize(serializer)
    }
}

impl Serialize for AnyElement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Element::serialize(self, serializer)
    }
}

/// Gives a foreign element, which must only be well-formed.
impl<'de> Deserialize<'de> for AnyElement {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize(deserializer, None).map(Self::of)
    }
}

impl<T: Owned> Serialize for Document<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            return serializer.serialize_str(&self.to_xml().map_err(ser::Error::custom)?);
        }

        self.validate().map_err(ser::Error::custom)?;

        let mut scope = Scope::default();
        if let Some(doctype) = self.doctype_as_read() {
            scope.dtd.clone_from(&doctype.attributes);
        }
        let root = ElementInScope {
            element: self.root().as_ref(),
            scope: &RefCell::new(scope),
            depth: 0,
        };

        // The array holds the name and the root, and what is around the root.
        let around = self.prolog().len() + self.doctype().iter().len() + self.epilog().len();
        let mut items = serializer.serialize_seq(Some(2 + around))?;
        items.serialize_element(DOCUMENT)?;

        let (before_doctype, after_doctype) = self.prolog_around_doctype();
        for node in before_doctype {
            root.serialize_child(node, &mut items)?;
        }
        if let Some(declaration) = self.doctype() {
            items.serialize_element(&[DOCTYPE, declaration][..])?;
        }
        for node in after_doctype {
            root.serialize_child(node, &mut items)?;
        }

        items.serialize_element(&root)?;
        for node in self.epilog() {
            root.serialize_child(node, &mut items)?;
        }
        items.end()
    }
}

/// Also takes the root element alone.
impl<'de, T: Typed> Deserialize<'de> for Document<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let xml = deserialize_xml(deserializer)?;

        let mut input = Input::text(&xml);
        input.reader = input.reader.bind("", T::kind().namespace);
        Self::parse(input).map_err(de::Error::custom)
    }
}

fn too_deep() -> String {
    format!("elements nest more than {MAX_DEPTH} deep")
}

/// An element to serialize, with the namespaces that its ancestors have declared.
struct ElementInScope<'a> {
    element: &'a Element,
    /// In a cell, since `serialize` takes `&self`.
    scope: &'a RefCell<Scope>,
    depth: usize,
}

/// Names and values, which are serialized as a map in this order.
struct Attributes(Vec<(String, String)>);

impl Serialize for Attributes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl Serialize for ElementInScope<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.depth >= MAX_DEPTH {
            return Err(ser::Error::custom(too_deep()));
        }

        let element = self.element;
        self.scope.borrow_mut().enter(element);

        let mut attributes = Vec::new();
        self.scope
            .borrow()
            .for_each_attribute(element, |name, value| {
                attributes.push((name.concat(), value.to_owned()));
            });

        // The array holds the name, the attributes if there are any, and the nodes.
        let length = 1 + usize::from(!attributes.is_empty()) + element.nodes.len();
        let mut items = serializer.serialize_seq(Some(length))?;
        items.serialize_element(&element.name.to_string())?;
        if !attributes.is_empty() {
            items.serialize_element(&Attributes(attributes))?;
        }
        for node in &element.nodes {
            self.serialize_child(node, &mut items)?;
        }

        self.scope.borrow_mut().leave();
        items.end()
    }
}

impl ElementInScope<'_> {
    fn serialize_child<S: SerializeSeq>(&self, node: &Node, items: &mut S) -> Result<(), S::Error> {
        match node {
            Node::Element(element) => items.serialize_element(&ElementInScope {
                element,
                scope: self.scope,
                depth: self.depth + 1,
            }),
            Node::Text(text) => items.serialize_element(text.as_str()),
            Node::Comment(comment) => items.serialize_element(&[COMMENT, comment.as_str()][..]),
            Node::Instruction(instruction) => {
                let name = format!("?{}", instruction.target());
                items.serialize_element(&[&name, instruction.data()][..])
            }
        }
    }
}

/// Reads an element of the type `kind`, whose namespace is the default one, or any foreign element.
/// Generated crates rely on it.
pub fn deserialize<'de, D: Deserializer<'de>>(
    from: D,
    kind: Option<&'static Kind>,
) -> Result<Element, D::Error> {
    let xml = deserialize_xml(from)?;
    let element = match kind {
        Some(kind) => super::support::snippet(&xml, kind),
        None => super::read::element(Input::text(&xml), None),
    };
    element.map_err(de::Error::custom)
}

/// Reads an element or a document as the text of XML.
fn deserialize_xml<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    if !from.is_human_readable() {
        return String::deserialize(from);
    }

    let mut xml = String::new();
    from.deserialize_seq(Item {
        xml: &mut xml,
        in_tag: &mut false,
        depth: 0,
        is_outermost: true,
    })?;
    Ok(xml)
}

/// Reads a value from its spelling. Generated crates rely on it.
pub fn deserialize_text<'de, D: Deserializer<'de>, T: FromStr<Err = Error>>(
    from: D,
) -> Result<T, D::Error> {
    String::deserialize(from)?
        .parse()
        .map_err(de::Error::custom)
}

/// Reads one item of a JsonML array, and appends it to `xml` as XML.
struct Item<'a> {
    xml: &'a mut String,
    /// Whether the parent's start tag can still take attributes.
    in_tag: &'a mut bool,
    /// How many elements are around it.
    depth: usize,
    is_outermost: bool,
}

impl Item<'_> {
    fn end_start_tag(&mut self) {
        if std::mem::take(self.in_tag) {
            self.xml.push('>');
        }
    }
}

/// Refuses what is not a qualified name, which could otherwise bring markup into the XML.
fn checked_name<E: de::Error>(name: &str) -> Result<&str, E> {
    if name.splitn(2, ':').all(is_ncname) {
        Ok(name)
    } else {
        Err(E::custom(format_args!("{name:?} is not an XML name")))
    }
}

/// Appends a comment or a processing instruction, unless XML cannot carry it.
fn append_leaf<E: de::Error>(xml: &mut String, event: Event<'_>) -> Result<(), E> {
    if let Some(why) = why_unwritable(event) {
        return Err(E::custom(why));
    }

    print_leaf(xml, event);
    Ok(())
}

/// Appends the nodes of a document.
fn append_document<'de, A: SeqAccess<'de>>(xml: &mut String, mut items: A) -> Result<(), A::Error> {
    loop {
        let item = Item {
            xml,
            in_tag: &mut false,
            depth: 0,
            is_outermost: false,
        };
        if items.next_element_seed(item)?.is_none() {
            return Ok(());
        }
    }
}

/// Appends a document type declaration, unless it would bring other markup with it.
fn append_doctype<E: de::Error>(xml: &mut String, declaration: &str) -> Result<(), E> {
    let is_whole = doctype_length(declaration) == Some(declaration.len());
    if !declaration.starts_with("<!DOCTYPE") || !is_whole {
        return Err(E::custom(format_args!("{declaration:?} is not a DOCTYPE")));
    }

    xml.push_str(declaration);
    Ok(())
}

impl<'de> DeserializeSeed<'de> for Item<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> de::Visitor<'de> for Item<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"JsonML, such as ["name", {"attribute": "value"}, "text"]"#)
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<(), E> {
        self.end_start_tag();
        escape(self.xml, text, Place::Text);
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        if !*self.in_tag {
            return Err(de::Error::custom(
                "attributes must come right after the element's name",
            ));
        }

        while let Some((name, value)) = map.next_entry::<String, String>()? {
            self.xml.extend([" ", checked_name(&name)?, "=\""]);
            escape(self.xml, &value, Place::Attribute);
            self.xml.push('"');
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.end_start_tag();
        let Self {
            xml,
            depth,
            is_outermost,
            ..
        } = self;
        let Some(name) = items.next_element::<String>()? else {
            return Err(de::Error::custom("an element needs a name"));
        };

        if name == DOCUMENT && is_outermost {
            return append_document(xml, items);
        }
        if name == DOCTYPE && depth == 0 {
            let declaration: String = items.next_element()?.unwrap_or_default();
            return append_doctype(xml, &declaration);
        }
        if name == COMMENT {
            let text: String = items.next_element()?.unwrap_or_default();
            return append_leaf(xml, Event::Comment(&text));
        }
        if let Some(target) = name.strip_prefix('?') {
            let data: String = items.next_element()?.unwrap_or_default();
            return append_leaf(xml, Event::Instruction(&Instruction::new(target, &data)));
        }
        if depth >= MAX_DEPTH {
            return Err(de::Error::custom(too_deep()));
        }

        xml.extend(["<", checked_name(&name)?]);
        let mut in_tag = true;
        loop {
            let item = Item {
                xml,
                in_tag: &mut in_tag,
                depth: depth + 1,
                is_outermost: false,
            };
            if items.next_element_seed(item)?.is_none() {
                break;
            }
        }

        if in_tag {
            xml.push('>');
        }
        xml.extend(["</", &name, ">"]);
        Ok(())
    }
}
