//! Turns trees into the text of XML, and gives [`Element`] its methods for that.
//!
//! The [`Printer`] checks nothing. Its callers, here and in [`write`](super::write), validate
//! first.

use std::io::Write;
use std::{iter, mem};

use super::scope::Scope;
use super::walk::Event;
use super::{Element, Error, Node};
use crate::internal::escape::{Place, escape};
use crate::xml::is_space;

/// How many bytes are gathered before they are handed to the output.
const BUFFER_SIZE: usize = 64 * 1024;

/// Deeper elements are indented no further, so that the output stays linear in size.
const MAX_INDENT: usize = 60;

/// Turns events into text.
#[derive(Default)]
pub(super) struct Printer {
    /// What has not been handed to the output yet.
    pub(super) text: String,
    /// Whether to indent, down to the first element that may hold text.
    pub(super) pretty: bool,
    pub(super) scope: Scope,
    /// For each open element, whether each of its nodes starts a line.
    indents: Vec<bool>,
    /// Whether the last start tag still lacks its `>`, so that it can become an empty-element tag.
    in_tag: bool,
}

impl Printer {
    pub(super) fn new(pretty: bool) -> Self {
        Self {
            pretty,
            ..Self::default()
        }
    }

    /// `expects_children` is for an element that is opened before its children are known.
    pub(super) fn event(&mut self, event: Event<'_>, expects_children: bool) {
        match event {
            Event::Text(text) if self.leaves_out(text) => {}
            Event::Open(element) => {
                self.start_node();
                self.open(element, expects_children);
            }
            Event::Close(element) => self.close(element),
            Event::Text(_) | Event::Comment(_) | Event::Instruction(_) => {
                self.start_node();
                print_leaf(&mut self.text, event);
            }
        }
    }

    /// White space is kept only inside an element that is not indented.
    fn leaves_out(&self, text: &str) -> bool {
        let keeps_space = self.indents.last() == Some(&false);
        text.is_empty() || (!keeps_space && text.chars().all(is_space))
    }

    /// Ends the parent's start tag if that is still to do, and indents.
    #[inline]
    fn start_node(&mut self) {
        if mem::take(&mut self.in_tag) {
            self.text.push('>');
        }
        if self.indents.last() == Some(&true) {
            self.new_line();
        }
    }

    fn open(&mut self, element: &Element, expects_children: bool) {
        self.scope.enter(element);

        let text = &mut self.text;
        text.push('<');
        text.extend(element.name.parts());
        self.scope.for_each_attribute(element, |name, value| {
            text.push(' ');
            text.extend(name);
            text.push_str("=\"");
            escape(text, value, Place::Attribute);
            text.push('"');
        });
        self.in_tag = true;

        let indents = self.may_indent(element)
            && (expects_children || !element.nodes.iter().all(Node::is_space));
        self.indents.push(indents);
    }

    /// Whether white space can be added between the children of `element` without changing it.
    fn may_indent(&self, element: &Element) -> bool {
        // White space anywhere below mixed content is part of its text.
        let parent_indents = self.indents.last().copied().unwrap_or(self.pretty);

        // An element that is not valid may hold text where the schema allows none.
        let is_words = |node: &Node| matches!(node, Node::Text(_)) && !node.is_space();

        parent_indents
            && element.has_only_elements()
            && element.attribute("xml:space").map(str::trim) != Some("preserve")
            && !element.nodes.iter().any(is_words)
    }

    fn close(&mut self, element: &Element) {
        self.scope.leave();
        let was_indented = self.indents.pop() == Some(true);

        if mem::take(&mut self.in_tag) {
            self.text.push_str("/>");
            return;
        }

        if was_indented {
            self.new_line();
        }
        self.text.push_str("</");
        self.text.extend(element.name.parts());
        self.text.push('>');
    }

    fn new_line(&mut self) {
        let depth = self.indents.len().min(MAX_INDENT);
        self.text.push('\n');
        self.text.extend(iter::repeat_n("  ", depth));
    }

    /// Hands all the text so far to `output`.
    pub(super) fn flush(&mut self, output: &mut dyn Write) -> Result<(), Error> {
        output.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    pub(super) fn flush_if_full(&mut self, output: &mut dyn Write) -> Result<(), Error> {
        if self.text.len() >= BUFFER_SIZE {
            self.flush(output)?;
        }
        Ok(())
    }
}

/// Appends text, a comment or a processing instruction to `xml`. Tags are the [`Printer`]'s job.
pub(super) fn print_leaf(xml: &mut String, event: Event<'_>) {
    match event {
        Event::Text(text) => escape(xml, text, Place::Text),
        Event::Comment(text) => xml.extend(["<!--", text, "-->"]),
        Event::Instruction(instruction) => {
            let data = instruction.data();
            let space = if data.is_empty() { "" } else { " " };
            xml.extend(["<?", instruction.target(), space, data, "?>"]);
        }
        Event::Open(_) | Event::Close(_) => {}
    }
}

/// The XML of `element`, valid or not.
pub(super) fn unchecked(element: &Element, pretty: bool) -> String {
    let mut printer = Printer::new(pretty);
    element
        .events()
        .for_each(|event| printer.event(event, false));
    printer.text
}

impl Element {
    /// [Validates](Self::validate) it, then writes it in UTF-8, without an XML declaration. If it
    /// is not valid, nothing is written.
    pub fn write_to(&self, mut output: impl Write) -> Result<(), Error> {
        self.write(&mut output, false)
    }

    /// As [`write_to`](Self::write_to), but indents down to the first element that may hold text.
    pub fn write_pretty_to(&self, mut output: impl Write) -> Result<(), Error> {
        self.write(&mut output, true)
    }

    /// What [`write_to`](Self::write_to) writes.
    pub fn to_xml(&self) -> Result<String, Error> {
        self.validate()?;
        Ok(unchecked(self, false))
    }

    /// What [`write_pretty_to`](Self::write_pretty_to) writes.
    pub fn to_pretty_xml(&self) -> Result<String, Error> {
        self.validate()?;
        Ok(unchecked(self, true))
    }

    fn write(&self, output: &mut dyn Write, pretty: bool) -> Result<(), Error> {
        self.validate()?;

        let mut printer = Printer::new(pretty);
        for event in self.events() {
            printer.event(event, false);
            printer.flush_if_full(output)?;
        }

        printer.flush(output)?;
        Ok(output.flush()?)
    }
}

#[cfg(test)]
mod tests {
    use super::super::AnyElement;

    fn check(input: &str, expected: &str) {
        let element: AnyElement = input.parse().unwrap();
        assert_eq!(element.to_xml().unwrap(), expected);
    }

    #[test]
    fn keeps_what_parsing_would_normalize() {
        check(
            "<a b='&#9;&#10;&#13;\"&lt;'>&#13;<![CDATA[<&]]>]]&gt;</a>",
            "<a b=\"&#9;&#10;&#13;&quot;&lt;\">&#13;&lt;&amp;]]&gt;</a>",
        );
    }

    #[test]
    fn keeps_prefixes_comments_and_instructions() {
        let xml = concat!(
            r#"<p:a xmlns:p="urn:p" xmlns="urn:d">"#,
            r#"<b xmlns="" p:c="1"/> <!-- c --><?p d?><?q?></p:a>"#,
        );
        check(xml, xml);
    }

    #[test]
    fn declares_what_names_need() {
        let mut element = AnyElement::new("{urn:a}p:a").unwrap();
        element.set_attribute("{urn:b}p:b", "1").unwrap();
        element.push(AnyElement::new("{urn:a}c").unwrap());

        let expected =
            r#"<p:a xmlns:p="urn:a" xmlns:ns1="urn:b" ns1:b="1"><c xmlns="urn:a"/></p:a>"#;
        assert_eq!(element.to_xml().unwrap(), expected);
    }
}
