//! Writes a whole document piece by piece, so that it never has to be in memory at once.
//!
//! Each piece goes through a [`Checker`] and then through a [`Printer`].

use std::io::Write;
use std::{fmt, iter, mem};

use super::check::Checker;
use super::doctype::Doctype;
use super::print::Printer;
use super::unwritable::check_outside_root;
use super::vocabulary::Vocabulary;
use super::walk::Event;
use super::{Element, Error, Node, Step};
use crate::{Diagnostics, Limits};

const XML_DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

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
    /// Whether the root element has been started.
    has_root: bool,
    /// The first error, which every later call repeats.
    failure: Option<Error>,
}

impl<W: Write> Writer<W> {
    pub(super) fn unchecked(output: W) -> Self {
        let mut printer = Printer::default();
        printer.text.push_str(XML_DECLARATION);

        let state = State {
            checker: None,
            printer,
            open: Vec::new(),
            has_root: false,
            failure: None,
        };
        Self { output, state }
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
        if let Some(checker) = &mut self.state.checker {
            checker.check_ids(on);
        }
        self
    }

    /// Lets it write what is not valid. A call then fails only for what XML cannot carry, and
    /// [`finish_lenient`](Self::finish_lenient) gives the faults.
    pub fn lenient(self) -> Self {
        self.tolerate(Limits::DEFAULT.max_errors)
    }

    pub(super) fn tolerate(mut self, max_errors: usize) -> Self {
        if let Some(checker) = &mut self.state.checker {
            checker.tolerate(max_errors);
        }
        self
    }

    /// Writes the start tag of an element or builder, and what it holds so far. What is written
    /// next goes inside it.
    pub fn open(&mut self, element: impl AsRef<Element>) -> Result<(), Error> {
        self.state.open(element.as_ref(), &mut self.output)
    }

    /// Writes a whole element or builder.
    pub fn write(&mut self, element: impl AsRef<Element>) -> Result<(), Error> {
        self.state.element(element.as_ref(), &mut self.output)
    }

    /// Writes any node. Comments and processing instructions may stand outside the root too.
    pub fn write_node(&mut self, node: &Node) -> Result<(), Error> {
        self.state.node(node, &mut self.output)
    }

    pub(super) fn write_doctype(&mut self, doctype: &Doctype) {
        let State {
            checker, printer, ..
        } = &mut self.state;
        printer.text.extend([&doctype.declaration, "\n"]);
        printer.scope.dtd.clone_from(&doctype.attributes);

        if let Some(checker) = checker {
            checker.set_doctype(doctype);
        }
    }

    /// Writes the end tag of the element that was opened last.
    pub fn close(&mut self) -> Result<(), Error> {
        self.state.close(&mut self.output)
    }

    /// Closes what is open, flushes the output, and gives it back.
    pub fn finish(mut self) -> Result<W, Error> {
        self.state.finish(&mut self.output)?;
        Ok(self.output)
    }

    /// As [`finish`](Self::finish), with the faults of what a [lenient](Self::lenient) writer has
    /// written.
    pub fn finish_lenient(mut self) -> Result<(W, Diagnostics), Error> {
        self.state.finish(&mut self.output)?;

        let faults = self.state.checker.as_mut().map(Checker::take_tolerated);
        Ok((self.output, faults.unwrap_or_default()))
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

        match &self.failure {
            Some(error) => Err(error.clone()),
            None => Ok(()),
        }
    }

    /// Refuses `element` if it would stand after the root.
    fn start_element(&mut self, element: &Element) -> Result<(), Error> {
        if self.open.is_empty() && self.has_root {
            let message = format!("`{}` would be a second root element", element.name);
            return Err(Error::new("unwritable", message));
        }

        self.has_root = true;
        Ok(())
    }

    fn open(&mut self, element: &Element, output: &mut dyn Write) -> Result<(), Error> {
        self.attempt(|this| {
            this.start_element(element)?;
            this.open.push(element.without_nodes());
            this.emit(element.unclosed_events(), true, output)
        })
    }

    fn element(&mut self, element: &Element, output: &mut dyn Write) -> Result<(), Error> {
        self.attempt(|this| {
            this.start_element(element)?;
            this.emit(element.events(), false, output)
        })
    }

    fn node(&mut self, node: &Node, output: &mut dyn Write) -> Result<(), Error> {
        match node {
            Node::Element(element) => self.element(element, output),
            // Outside the root, white space is left out and other text is an error.
            Node::Text(_) if self.open.is_empty() => self.attempt(|_| check_outside_root(node)),
            _ => {
                let event = Event::from(Step::of(node));
                self.attempt(|this| this.emit(iter::once(event), false, output))
            }
        }
    }

    fn close(&mut self, output: &mut dyn Write) -> Result<(), Error> {
        self.attempt(|this| match this.open.pop() {
            Some(element) => this.emit(iter::once(Event::Close(&element)), false, output),
            None => Err(Error::new(
                "unwritable",
                "there is no open element to close",
            )),
        })
    }

    /// Checks all of `events`, and only then prints them.
    ///
    /// `expects_children` says that the first event opens an element that later calls will fill.
    fn emit<'a>(
        &mut self,
        events: impl Iterator<Item = Event<'a>> + Clone,
        mut expects_children: bool,
        output: &mut dyn Write,
    ) -> Result<(), Error> {
        if let Some(checker) = &mut self.checker {
            checker.check(events.clone())?;

            // References to IDs must resolve before the root's end tag is written.
            if self.has_root && self.open.is_empty() {
                checker.finish()?;
            }
        }

        for event in events {
            self.printer.event(event, mem::take(&mut expects_children));
            self.printer.flush_if_full(output)?;
        }

        // The root, and each node around it, ends a line.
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
