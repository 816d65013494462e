//! A window on the text of a file or an entity, and the line and column of any place in it.

use std::cell::Cell;
use std::io::Read;
use std::sync::Arc;

use super::charset::Fault;
use super::decoder::{Decoder, Form};
use super::scan;
use crate::span::Mark;
use crate::{Diagnostic, Span};

/// Up to this many bytes, counting word by word is quicker than calling memchr.
const NEAR: usize = 256;

#[derive(Clone, Copy)]
struct Place {
    offset: usize,
    line: u32,
    column: u32,
}

/// Text with its place. Lines are counted only when a span is asked for, onward from the last one.
pub(super) struct Window {
    pub(super) text: String,
    pub(super) file: Option<Arc<str>>,
    first: Place,
    latest: Cell<Place>,
    /// From `latest` up to here, each byte is one column.
    plain_end: Cell<usize>,
    /// For the text of an internal entity: the reference, which stands for every place in it.
    reference: Option<Span>,
}

impl Window {
    pub(super) fn new(text: String, start: Span) -> Self {
        let first = Place {
            offset: 0,
            line: start.line,
            column: start.column,
        };
        Self {
            text,
            file: start.file,
            first,
            latest: Cell::new(first),
            plain_end: Cell::new(0),
            reference: None,
        }
    }

    pub(super) fn replacing(reference: Span, text: String) -> Self {
        Self {
            reference: Some(reference.clone()),
            ..Self::new(text, reference)
        }
    }

    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        let Mark {
            file,
            line,
            column,
            length,
        } = self.mark(start, end);
        Span::new(file.clone(), line, column, length)
    }

    #[inline]
    pub(super) fn mark(&self, start: usize, end: usize) -> Mark<'_> {
        if let Some(reference) = &self.reference {
            return reference.into();
        }
        let Place { line, column, .. } = self.locate(start);
        let is_plain = (start..=self.plain_end.get()).contains(&end);
        let length = if is_plain {
            (end - start) as u32
        } else {
            scan::lines(self.text.as_bytes(), start, end).2
        };
        Mark {
            file: &self.file,
            line,
            column,
            length,
        }
    }

    /// An error of well-formedness at the character at this offset.
    #[cold]
    pub(super) fn error(&self, at: usize, message: impl Into<String>) -> Diagnostic {
        self.error_over(at, self.text.ceil_char_boundary(at + 1), message)
    }

    #[cold]
    pub(super) fn error_over(
        &self,
        start: usize,
        end: usize,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic::error("ill-formed", self.span(start, end), message)
    }

    #[inline(always)]
    fn locate(&self, offset: usize) -> Place {
        if !(self.latest.get().offset..=self.plain_end.get()).contains(&offset) {
            self.move_to(offset);
        }
        let latest = self.latest.get();
        Place {
            offset,
            column: latest
                .column
                .saturating_add((offset - latest.offset) as u32),
            ..latest
        }
    }

    /// Finds a stretch of plain bytes that reaches `offset`. Most often that is the next line.
    #[inline(never)]
    fn move_to(&self, offset: usize) {
        let (bytes, latest, end) = (
            self.text.as_bytes(),
            self.latest.get(),
            self.plain_end.get(),
        );
        if (end + 1..end + NEAR).contains(&offset) && bytes[end] == b'\n' {
            self.settle(Place {
                offset: end + 1,
                line: latest.line.saturating_add(1),
                column: 1,
            });
            if offset <= self.plain_end.get() {
                return;
            }
        }
        let latest = self.latest.get();
        let from = if (latest.offset..latest.offset + NEAR).contains(&offset) {
            latest
        } else {
            self.approach(offset)
        };
        let (lines, since_line_end, characters) = scan::lines(bytes, from.offset, offset);
        let column = if lines == 0 {
            from.column.saturating_add(characters)
        } else {
            since_line_end + 1
        };
        self.settle(Place {
            offset,
            line: from.line.saturating_add(lines),
            column,
        });
    }

    #[inline(always)]
    fn settle(&self, place: Place) {
        self.latest.set(place);
        self.plain_end
            .set(scan::plain_end(self.text.as_bytes(), place.offset, NEAR));
    }

    /// A place at or before `offset` on its line, found with memchr.
    #[inline(never)]
    fn approach(&self, offset: usize) -> Place {
        let (bytes, latest) = (self.text.as_bytes(), self.latest.get());
        let (start, end) = (offset.min(latest.offset), offset.max(latest.offset));
        let lines = memchr::memchr_iter(b'\n', &bytes[start..end]).count() as u32;
        let line = if offset < latest.offset {
            latest.line.saturating_sub(lines)
        } else {
            latest.line.saturating_add(lines)
        };
        match lines {
            0 if offset >= latest.offset => latest,
            0 => Place {
                offset,
                line,
                column: latest
                    .column
                    .saturating_sub(scan::lines(bytes, start, end).2),
            },
            _ => memchr::memrchr(b'\n', &bytes[..offset]).map_or(self.first, |end| Place {
                offset: end + 1,
                line,
                column: 1,
            }),
        }
    }

    fn drop_before(&mut self, offset: usize) {
        self.first = Place {
            offset: 0,
            ..self.locate(offset)
        };
        self.text.drain(..offset);
        self.settle(self.first);
    }
}

/// A window that moves over its input.
pub(super) struct Source<'a> {
    pub(super) window: Window,
    /// Where reading goes on.
    pub(super) at: usize,
    decoder: Option<Decoder<'a>>,
    /// Held back until the text before it is read.
    fault: Option<Fault>,
    /// How many bytes of text have come in since this was last taken.
    pub(super) received: usize,
    pub(super) is_standalone: bool,
}

impl<'a> Source<'a> {
    /// Finds the encoding, and moves past the XML declaration.
    pub(super) fn open(
        input: Box<dyn Read + 'a>,
        form: Form<'_>,
        file: Option<Arc<str>>,
    ) -> Result<Self, Diagnostic> {
        let mut source = Self::of(Window::new(String::new(), Span::new(file, 1, 1, 0)));
        let decoder = Decoder::new(input, form).map_err(|fault| source.place(fault))?;
        let has_declaration = decoder.has_declaration;
        (source.is_standalone, source.decoder) = (decoder.is_standalone, Some(decoder));
        while has_declaration && source.at == 0 && source.refill()? {
            source.at = source.window.text.find("?>").map_or(0, |end| end + 2);
        }
        Ok(source)
    }

    pub(super) fn of(window: Window) -> Self {
        Self {
            window,
            at: 0,
            decoder: None,
            fault: None,
            received: 0,
            is_standalone: false,
        }
    }

    /// Whether the window reaches the end of the input.
    pub(super) fn is_whole(&self) -> bool {
        self.decoder.is_none() && self.fault.is_none()
    }

    /// Drops what is read and at least doubles the rest, so that parsing a long token anew stays linear.
    /// False if the window reached the end already.
    pub(super) fn refill(&mut self) -> Result<bool, Diagnostic> {
        if let Some(fault) = self.fault.take() {
            return Err(self.place(fault));
        }
        let Some(decoder) = &mut self.decoder else {
            return Ok(false);
        };
        self.window.drop_before(std::mem::take(&mut self.at));
        let kept = self.window.text.len();
        // A pipe may pause after a whole tag, and that tag should not wait for more.
        while self.window.text.len() <= if kept < 1024 { kept } else { kept * 2 } {
            match decoder.fill(&mut self.window.text) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(fault) => self.fault = Some(fault),
            }
            self.decoder = None;
            break;
        }
        self.received += self.window.text.len() - kept;
        Ok(true)
    }

    /// All the rest of the input.
    pub(super) fn into_whole(mut self) -> Result<Window, Diagnostic> {
        while self.refill()? {}
        self.window.drop_before(self.at);
        Ok(self.window)
    }

    fn place(
        &self,
        Fault {
            code,
            message,
            help,
        }: Fault,
    ) -> Diagnostic {
        let end = self.window.text.len();
        let span = if code == "io" {
            Span::new(self.window.file.clone(), 0, 0, 0)
        } else {
            self.window.span(end, end)
        };
        Diagnostic::error(code, span, message).with_optional_help(help.map(Into::into))
    }
}
