//! Moves a [`Window`] over a file: drops the text that the parser has read, and decodes more.

use std::io::Read;
use std::sync::Arc;

use super::charset::Fault;
use super::decoder::{Decoder, Form};
use super::window::Window;
use crate::{Diagnostic, Span};

/// From this many bytes on, the part of a token that is in the window is costly to parse anew.
const LONG_TOKEN: usize = 1024;

/// A window, and the rest of its input.
pub(super) struct Source {
    pub(super) window: Window,
    /// Where in the window reading goes on.
    pub(super) at: usize,
    /// `None` once all the input is decoded.
    decoder: Option<Decoder>,
    /// `None` if the input is lent to [`Self::refill`] instead.
    input: Option<Box<dyn Read + Send>>,
    /// Held back until the text before it is read.
    fault: Option<Fault>,
    /// How many bytes of text have come in since this was last taken.
    pub(super) received: usize,
    /// Whether the XML declaration says `standalone="yes"`.
    pub(super) is_standalone: bool,
}

impl Source {
    /// Finds the encoding, and moves past the XML declaration.
    pub(super) fn open(
        mut input: Box<dyn Read + Send>,
        form: Form<'_>,
        file: Option<Arc<str>>,
    ) -> Result<Self, Diagnostic> {
        let mut source = Self::open_lent(&mut input, form, file)?;
        source.input = Some(input);
        Ok(source)
    }

    /// As [`Self::open`], for an input that the caller keeps.
    pub(super) fn open_lent(
        input: &mut dyn Read,
        form: Form<'_>,
        file: Option<Arc<str>>,
    ) -> Result<Self, Diagnostic> {
        let decoder = match Decoder::new(input, form) {
            Ok(decoder) => decoder,
            Err(fault) => return Err(fault_at_end(&Window::at_start_of(file, 0), fault)),
        };
        let has_declaration = decoder.has_declaration;

        let mut source = Self::of(Window::at_start_of(file, decoder.utf8_bom_length));
        source.is_standalone = decoder.is_standalone;
        source.decoder = Some(decoder);

        // The decoder has checked the declaration, so only its end is looked for.
        while has_declaration && source.refill(input)? {
            if let Some(end) = source.window.text.find("?>") {
                source.at = end + "?>".len();
                break;
            }
        }
        Ok(source)
    }

    /// A source whose text is all in `window`.
    pub(super) fn of(window: Window) -> Self {
        Self {
            window,
            at: 0,
            decoder: None,
            input: None,
            fault: None,
            received: 0,
            is_standalone: false,
        }
    }

    /// Whether the window reaches the end of the input.
    pub(super) fn is_whole(&self) -> bool {
        self.decoder.is_none() && self.fault.is_none()
    }

    /// Drops what is read and decodes more. False if the window reached the end already.
    ///
    /// It reads from `lent` unless it has an input of its own.
    pub(super) fn refill(&mut self, lent: &mut dyn Read) -> Result<bool, Diagnostic> {
        if let Some(fault) = self.fault.take() {
            return Err(fault_at_end(&self.window, fault));
        }
        let Some(decoder) = &mut self.decoder else {
            return Ok(false);
        };

        let input = match &mut self.input {
            Some(own) => own,
            None => lent,
        };

        let window = &mut self.window;
        window.drop_before(std::mem::take(&mut self.at));
        let kept = window.text.len();

        // What is kept of a long token is at least doubled, so that parsing it anew stays linear.
        // A short one takes whatever comes: a pipe may pause after a whole tag, and that tag should
        // not wait for more.
        let too_little = if kept < LONG_TOKEN { kept } else { kept * 2 };
        while window.text.len() <= too_little {
            match decoder.fill(input, &mut window.text, &mut window.offsets) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(fault) => self.fault = Some(fault),
            }
            self.decoder = None;
            break;
        }

        self.received += window.text.len() - kept;
        Ok(true)
    }

    /// All the text of an input, after its XML declaration.
    pub(super) fn read_whole(
        input: &mut dyn Read,
        form: Form<'_>,
        file: Option<Arc<str>>,
    ) -> Result<Window, Diagnostic> {
        let mut source = Self::open_lent(input, form, file)?;
        while source.refill(input)? {}

        source.window.drop_before(source.at);
        Ok(source.window)
    }
}

/// Places a fault where the decoded text ends. One of reading belongs to the file as a whole.
fn fault_at_end(window: &Window, fault: Fault) -> Diagnostic {
    let span = if fault.code == "io" {
        Span::new(window.file.clone(), 0, 0, 0)
    } else {
        window.span(window.text.len(), window.text.len())
    };
    Diagnostic::error(fault.code, span, fault.message)
        .with_optional_help(fault.help.map(Into::into))
}
