//! The markup of SVRL, the report language of Schematron (ISO/IEC 19757-3, annex D).
//!
//! A run writes the patterns for one document. The caller puts the root element around them.

use std::fmt::Write;

use odd_runtime::Diagnostic;
use odd_runtime::dom::{Kind, Node};
use odd_runtime::internal::chars::{is_char, is_ncname, is_ncname_char, is_ncname_start};
use odd_runtime::internal::escape::{Place, escape};

use crate::syntax::{self, Schema};

/// The namespace of SVRL, which [`Markup`] gives the prefix `svrl`.
pub const NAMESPACE: &str = "http://purl.oclc.org/dsdl/svrl";

/// What rules did in one document.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// What there is to say about the schemas.
    pub heading: Heading,
    /// Each active pattern, followed by the rules that fired and their findings.
    pub patterns: Markup,
}

/// What a report says before its patterns. Of several schemas, the first to have a field gives it.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    /// The `title` of the schema.
    pub title: Option<String>,
    /// Its `schemaVersion`.
    pub version: Option<String>,
    /// The id of the phase.
    pub phase: Option<String>,
    /// Its prefixes, each with its namespace.
    pub namespaces: Vec<(String, String)>,
}

impl Heading {
    pub(crate) fn add(&mut self, schema: &Schema<'_>, phase: Option<Node<'_>>) {
        let attribute =
            |element: Option<Node<'_>>, name| Some(element?.attribute(name)?.trim().to_owned());
        let binding = |ns| attribute(Some(ns), "prefix").zip(attribute(Some(ns), "uri"));

        self.merge(&Self {
            title: syntax::title(schema.parts.iter().copied()),
            version: attribute(schema.root, "schemaVersion"),
            phase: attribute(phase, "id"),
            namespaces: schema.all("ns").filter_map(binding).collect(),
        });
    }

    /// Takes from `other` what this lacks.
    pub fn merge(&mut self, other: &Self) {
        self.title = self.title.take().or_else(|| other.title.clone());
        self.version = self.version.take().or_else(|| other.version.clone());
        self.phase = self.phase.take().or_else(|| other.phase.clone());

        for binding in &other.namespaces {
            if is_ncname(&binding.0) && !self.namespaces.contains(binding) {
                self.namespaces.push(binding.clone());
            }
        }
    }
}

/// XML that is being written.
#[derive(Clone, Debug, Default)]
pub struct Markup(String);

impl Markup {
    /// What has been written.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Adds other markup.
    pub fn append(&mut self, other: &Self) {
        self.0 += &other.0;
    }

    /// Starts a line, `depth` levels inside the root.
    pub fn line(&mut self, depth: usize) -> &mut Self {
        self.0.push('\n');
        self.0.extend(std::iter::repeat_n("  ", depth));
        self
    }

    /// Begins the start tag of an element of SVRL.
    pub fn open(&mut self, name: &str) -> &mut Self {
        self.0.extend(["<svrl:", name]);
        self
    }

    /// Adds an attribute to the start tag.
    pub fn attribute(&mut self, name: &str, value: &str) -> &mut Self {
        self.0.extend([" ", name, "=\""]);
        self.escaped(value, Place::Attribute);
        self.0.push('"');
        self
    }

    /// Adds an attribute if there is a value for it.
    pub fn optional(&mut self, name: &str, value: Option<&str>) -> &mut Self {
        match value {
            Some(value) => self.attribute(name, value),
            None => self,
        }
    }

    /// Adds an attribute that SVRL wants to be a name. A faulty id is made one with `_`.
    pub fn name(&mut self, name: &str, value: Option<&str>) -> &mut Self {
        let Some(value) = value else { return self };

        let mut value = value.trim().replace(|c| !is_ncname_char(c), "_");
        if !value.starts_with(is_ncname_start) {
            value.insert(0, '_');
        }
        self.attribute(name, &value)
    }

    /// Ends the start tag of an element that has no content.
    pub fn empty(&mut self) {
        self.0 += "/>";
    }

    /// Ends the start tag.
    pub fn content(&mut self) -> &mut Self {
        self.0.push('>');
        self
    }

    /// Adds text.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.escaped(text, Place::Text);
        self
    }

    /// Adds the end tag of an element of SVRL.
    pub fn close(&mut self, name: &str) {
        self.0.extend(["</svrl:", name, ">"]);
    }

    /// Adds a copy of an element, with its attributes, its text and the elements in it.
    pub(crate) fn copy(&mut self, top: Node<'_>) {
        let mut open: Vec<Node<'_>> = Vec::new();

        for node in std::iter::once(top).chain(top.descendants()) {
            while let Some(element) = open.pop_if(|element| element.end() <= node.id()) {
                self.0.extend(["</", element.qualified(), ">"]);
            }

            if node.is_element() {
                self.copy_start_tag(node, node == top);
                open.push(node);
            } else if node.kind() == Kind::Text {
                self.text(node.value());
            }
        }

        while let Some(element) = open.pop() {
            self.0.extend(["</", element.qualified(), ">"]);
        }
    }

    /// The outermost element declares the prefixes that it inherits too.
    fn copy_start_tag(&mut self, element: Node<'_>, is_outermost: bool) {
        self.0.extend(["<", element.qualified()]);

        let declared = if is_outermost {
            element.namespaces()
        } else {
            element.declarations().collect()
        };
        for (prefix, uri) in declared {
            match prefix {
                "xml" => continue,
                "" => self.attribute("xmlns", uri),
                _ => self.attribute(&format!("xmlns:{prefix}"), uri),
            };
        }

        for attribute in element.attributes() {
            self.attribute(attribute.qualified(), attribute.value());
        }
        self.content();
    }

    /// A character that could steer a terminal becomes a reference, and one that XML lacks U+FFFD.
    fn escaped(&mut self, text: &str, place: Place) {
        let is_special = |c: char| !is_char(c) || (c > ' ' && Diagnostic::is_unprintable(c));
        let mut written = 0;

        for (at, c) in text.char_indices().filter(|&(_, c)| is_special(c)) {
            escape(&mut self.0, &text[written..at], place);
            written = at + c.len_utf8();

            if is_char(c) {
                // Writing to a string cannot fail.
                _ = write!(self.0, "&#x{:X};", u32::from(c));
            } else {
                self.0.push(char::REPLACEMENT_CHARACTER);
            }
        }
        escape(&mut self.0, &text[written..], place);
    }
}
