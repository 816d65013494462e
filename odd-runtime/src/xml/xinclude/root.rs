//! Checks that a document has exactly one root element after inclusion (XInclude 4.5). The parser
//! cannot tell, because an `xi:include` at the root may give any number of elements, or text.

use crate::xml::event::{Comment, EndTag, Instruction, Sink, StartTag, Text};

/// What the document has had at its top level so far.
#[derive(Default)]
pub(in crate::xml) struct RootCount {
    depth: usize,
    elements: usize,
    /// Whether there was text other than white space.
    has_text: bool,
}

impl RootCount {
    /// Whether there was one element, and nothing else that may not stand at the top level.
    pub(in crate::xml) fn is_one(&self) -> bool {
        self.elements == 1 && !self.has_text
    }
}

/// A sink that counts, and keeps text outside the root element from the sink behind it.
pub(in crate::xml) struct Counting<'r, S> {
    pub(in crate::xml) count: &'r mut RootCount,
    pub(in crate::xml) sink: &'r mut S,
}

impl<S: Sink> Sink for Counting<'_, S> {
    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>) {
        self.count.elements += usize::from(self.count.depth == 0);
        self.count.depth += 1;
        self.sink.start(tag);
    }

    #[inline(always)]
    fn end(&mut self, tag: &EndTag<'_>) {
        self.count.depth -= 1;
        self.sink.end(tag);
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>) {
        if self.count.depth > 0 {
            self.sink.text(text);
        } else if !text.is_space() {
            self.count.has_text = true;
        }
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        self.sink.comment(comment);
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.sink.instruction(instruction);
    }

    fn doctype(&mut self, declaration: &str) {
        self.sink.doctype(declaration);
    }

    #[inline(always)]
    fn wants_pause(&self) -> bool {
        self.sink.wants_pause()
    }
}
