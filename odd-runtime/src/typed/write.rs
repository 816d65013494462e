//! Writes trees as XML.

use std::fmt;
use std::io::Write;

use super::check::Checker;
use super::scope::Scope;
use super::vocabulary::Vocabulary;
use super::walk::Event;
use super::{Element, Error, Node, Step};
use crate::internal::escape::{Place as EscapePlace, escape};
use crate::xml::is_space;

/// How much is gathered before it is handed to the output.
const BUFFER: usize = 64 * 1024;
/// Deeper elements are indented no further, so that the output stays linear in size.
const MAX_INDENT: usize = 60;

/// Turns events into text. It checks nothing.
#[derive(Default)]
struct Printer {
    text: String,
    scope: Scope,
    pretty: bool,
    /// For each open element, whether each of its nodes starts a line.
    indents: Vec<bool>,
    /// Whether the last start tag still lacks its `>`.
    in_tag: bool,
}

impl Printer {
    /// `expects_children` is for an element that is opened before its children are known.
    fn event(&mut self, event: Event<'_>, expects_children: bool) {
        let indents = self.indents.last().copied();
        match event {
            Event::Text(text)
                if text.is_empty() || indents != Some(false) && text.chars().all(is_space) =>
            {
                return;
            }
            Event::Close(element) => return self.close(element),
            _ => {}
        }
        if std::mem::take(&mut self.in_tag) {
            self.text.push('>');
        }
        if indents == Some(true) {
            self.new_line();
        }
        match event {
            Event::Open(element) => self.open(element, expects_children),
            other => markup(&mut self.text, other),
        }
    }

    fn open(&mut self, element: &Element, expects_children: bool) {
        self.scope.enter(element);
        let text = &mut self.text;
        text.push('<');
        text.extend(element.name.parts());
        self.scope.spell_attributes(element, |name, value| {
            text.push(' ');
            text.extend(name);
            text.push_str("=\"");
            escape(text, value, EscapePlace::Attribute);
            text.push('"');
        });
        self.in_tag = true;
        // White space anywhere below mixed content is part of its text.
        let indents = self.indents.last().copied().unwrap_or(self.pretty)
            && element.has_only_elements()
            && element
                .attribute("xml:space")
                .is_none_or(|space| space.trim() != "preserve")
            && (expects_children || !element.nodes.iter().all(Node::is_space));
        self.indents.push(indents);
    }

    fn close(&mut self, element: &Element) {
        self.scope.leave();
        let indented = self.indents.pop() == Some(true);
        if std::mem::take(&mut self.in_tag) {
            return self.text.push_str("/>");
        }
        if indented {
            self.new_line();
        }
        self.text.push_str("</");
        self.text.extend(element.name.parts());
        self.text.push('>');
    }

    fn new_line(&mut self) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(
            "  ",
            self.indents.len().min(MAX_INDENT),
        ));
    }

    fn flush(&mut self, output: &mut dyn Write) -> Result<(), Error> {
        output.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    fn flush_if_full(&mut self, output: &mut dyn Write) -> Result<(), Error> {
        if self.text.len() < BUFFER {
            Ok(())
        } else {
            self.flush(output)
        }
    }
}

/// Writes an event that is not a tag.
pub(super) fn markup(xml: &mut String, event: Event<'_>) {
    match event {
        Event::Text(text) => escape(xml, text, EscapePlace::Text),
        Event::Comment(text) => xml.extend(["<!--", text, "-->"]),
        Event::Instruction(it) => {
            xml.extend([
                "<?",
                it.target(),
                if it.data().is_empty() { "" } else { " " },
                it.data(),
                "?>",
            ]);
        }
        Event::Open(_) | Event::Close(_) => {}
    }
}

pub(super) fn unchecked(element: &Element, pretty: bool) -> String {
    let mut printer = Printer {
        pretty,
        ..Printer::default()
    };
    element
        .events()
        .for_each(|event| printer.event(event, false));
    printer.text
}

pub(super) fn into_string(
    write: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>,
) -> Result<String, Error> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(String::from_utf8(bytes).expect("only strings were written"))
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
        self.validate().map(|()| unchecked(self, false))
    }

    /// What [`write_pretty_to`](Self::write_pretty_to) writes.
    pub fn to_pretty_xml(&self) -> Result<String, Error> {
        self.validate().map(|()| unchecked(self, true))
    }

    fn write(&self, output: &mut dyn Write, pretty: bool) -> Result<(), Error> {
        self.validate()?;
        let mut printer = Printer {
            pretty,
            ..Printer::default()
        };
        for event in self.events() {
            printer.event(event, false);
            printer.flush_if_full(output)?;
        }
        printer.flush(output)?;
        Ok(output.flush()?)
    }
}

/// Writes a document of any size, piece by piece, and validates it on the way.
///
/// A piece that makes the document invalid is not written. The call fails, and so does every later
/// one: the root is then never closed, so that the output cannot be taken for a whole document.
#[must_use = "a document is not complete until `finish` is called"]
pub struct Writer<W> {
    output: W,
    state: State,
}

/// The part of a [`Writer`] that is compiled once, whatever the output.
struct State {
    /// `None` for a document that is already checked.
    checker: Option<Checker>,
    printer: Printer,
    /// The elements that are opened and not yet closed, without their nodes.
    open: Vec<Element>,
    has_root: bool,
    failure: Option<Error>,
}

impl<W: Write> Writer<W> {
    pub(super) fn unchecked(output: W) -> Self {
        let printer = Printer {
            text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(),
            ..Printer::default()
        };
        Self {
            output,
            state: State {
                checker: None,
                printer,
                open: Vec::new(),
                has_root: false,
                failure: None,
            },
        }
    }

    pub(super) fn checked(output: W, vocabulary: &'static Vocabulary) -> Self {
        let mut writer = Self::unchecked(output);
        writer.state.checker = Some(Checker::of_document(vocabulary));
        writer
    }

    /// Whether to indent, down to the first element that may hold text. Off unless asked for.
    pub fn pretty(mut self, on: bool) -> Self {
        self.state.printer.pretty = on;
        self
    }

    /// Whether IDs must be unique and references to them must resolve. On unless turned off.
    /// IDs are all that a writer remembers as it goes.
    pub fn check_ids(mut self, on: bool) -> Self {
        self.state
            .checker
            .iter_mut()
            .for_each(|checker| checker.check_ids(on));
        self
    }

    /// Writes the start tag of an element or builder, and what it holds so far. What is written
    /// next goes inside it.
    pub fn open(&mut self, element: impl AsRef<Element>) -> Result<(), Error> {
        self.state
            .element(element.as_ref(), false, &mut self.output)
    }

    /// Writes a whole element or builder.
    pub fn write(&mut self, element: impl AsRef<Element>) -> Result<(), Error> {
        self.state.element(element.as_ref(), true, &mut self.output)
    }

    /// Writes any node. Comments and processing instructions may stand outside the root too.
    pub fn write_node(&mut self, node: &Node) -> Result<(), Error> {
        self.state.node(node, &mut self.output)
    }

    pub(super) fn write_doctype(&mut self, declaration: &str) {
        self.state.printer.text.extend([declaration, "\n"]);
    }

    /// Writes the end tag of the element that was opened last.
    pub fn close(&mut self) -> Result<(), Error> {
        self.state.close(&mut self.output)
    }

    /// Closes what is open, flushes the output, and gives it back.
    pub fn finish(mut self) -> Result<W, Error> {
        self.state.finish(&mut self.output).map(|()| self.output)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("open", &self.state.open)
            .finish_non_exhaustive()
    }
}

impl State {
    /// Runs a step unless an earlier one failed.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if self.failure.is_none() {
            self.failure = step(self).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn element(
        &mut self,
        element: &Element,
        is_whole: bool,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        self.attempt(|this| {
            if this.open.is_empty() && std::mem::replace(&mut this.has_root, true) {
                return Err(Error::new(
                    "unwritable",
                    format!("`{}` would be a second root element", element.name),
                ));
            }
            if !is_whole {
                this.open.push(element.shell());
            }
            this.emit(
                element
                    .unclosed_events()
                    .chain(is_whole.then_some(Event::Close(element))),
                !is_whole,
                output,
            )
        })
    }

    fn node(&mut self, node: &Node, output: &mut dyn Write) -> Result<(), Error> {
        match node {
            Node::Element(element) => self.element(element, true, output),
            Node::Text(_) if self.open.is_empty() => {
                self.attempt(|_| super::check::outside_root(node))
            }
            _ => self.attempt(|this| this.emit([Step::of(node).into()].into_iter(), false, output)),
        }
    }

    fn close(&mut self, output: &mut dyn Write) -> Result<(), Error> {
        self.attempt(|this| {
            let element = this
                .open
                .pop()
                .ok_or_else(|| Error::new("unwritable", "there is no open element to close"))?;
            this.emit([Event::Close(&element)].into_iter(), false, output)
        })
    }

    fn emit<'a>(
        &mut self,
        events: impl Iterator<Item = Event<'a>> + Clone,
        mut expects_children: bool,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        if let Some(checker) = &mut self.checker {
            checker.check(events.clone())?;
            if self.has_root && self.open.is_empty() {
                checker.finish()?;
            }
        }
        for event in events {
            self.printer
                .event(event, std::mem::take(&mut expects_children));
            self.printer.flush_if_full(output)?;
        }
        if self.open.is_empty() {
            self.printer.text.push('\n');
        }
        Ok(())
    }

    fn finish(&mut self, output: &mut dyn Write) -> Result<(), Error> {
        while !self.open.is_empty() {
            self.close(output)?;
        }
        self.attempt(|this| {
            if !this.has_root {
                return Err(Error::new("unwritable", "the document has no root element"));
            }
            this.printer.flush(output)?;
            Ok(output.flush()?)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::AnyElement;

    fn check(input: &str, expected: &str) {
        assert_eq!(
            input.parse::<AnyElement>().unwrap().to_xml().unwrap(),
            expected
        );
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
        let xml = r#"<p:a xmlns:p="urn:p" xmlns="urn:d"><b xmlns="" p:c="1"/> <!-- c --><?p d?><?q?></p:a>"#;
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
