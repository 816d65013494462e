//! References in content (XML 4.4), and how the parser goes from one source to another: into an
//! entity at its reference, and back out when its text ends.

use std::io::Read;
use std::mem;
use std::sync::Arc;

use super::Parser;
use crate::Diagnostic;
use crate::xml::decoder::Form;
use crate::xml::dtd::{self, Replacement};
use crate::xml::environment::{Environment, is_refusal};
use crate::xml::event::{Sink, Text};
use crate::xml::names::Names;
use crate::xml::scan;
use crate::xml::source::Source;
use crate::xml::token::{self, Reference, Stop};
use crate::xml::window::{Stretch, Window};

/// A source that waits for the end of an entity that it refers to, with the parser's fields for it.
pub(super) struct Suspended {
    source: Source,
    floor: usize,
    is_repeat: bool,
    /// The name of the entity that it waits for.
    entity: Arc<str>,
}

impl Parser {
    /// Reads the reference that is next, and pushes its text or enters its entity.
    #[inline(never)]
    pub(super) fn reference(
        &mut self,
        environment: &mut Environment<'_>,
        sink: &mut dyn Sink,
    ) -> Result<(), Stop> {
        let window = &self.source.window;
        let at = self.source.at;

        // The search starts after the second byte, which may be the `#` of a character reference.
        let is_cut_off = scan::name_end(window.text.as_bytes(), at + 2) >= window.text.len();
        if is_cut_off && !self.source.is_whole() {
            return Err(Stop::Inside("reference"));
        }

        let (reference, length) =
            token::reference(&window.text[at..]).map_err(|message| window.error(at, message))?;
        let place = Stretch::new(window, at, at + length);
        self.source.at = place.end;

        match reference {
            Reference::Character(c) | Reference::Predefined(c) => {
                sink.text(&Text::new(place, Some(c.encode_utf8(&mut [0; 4]))));
            }
            Reference::Entity(name) => {
                if let Some((source, is_repeat)) = self.expand(name, place, environment, sink)? {
                    self.enter_entity(name.into(), source, is_repeat);
                }
            }
        }
        Ok(())
    }

    /// The source of the entity that is referred to at `place`, and whether it is a file that was
    /// read before.
    ///
    /// `None` if there is nothing to parse: the entity is left out, or is plain text, which goes
    /// straight to the sink.
    fn expand(
        &self,
        name: &str,
        place: Stretch<'_>,
        environment: &mut Environment<'_>,
        sink: &mut dyn Sink,
    ) -> Result<Option<(Source, bool)>, Diagnostic> {
        let span = || place.span();
        let Some(entity) = self.dtd.entity(name, environment, &span)? else {
            return Ok(None);
        };

        if self.suspended.iter().any(|outer| *outer.entity == *name) {
            return Err(dtd::refers_to_itself(name, span()));
        }
        environment.check_nesting(self.suspended.len(), span)?;

        match &entity.replacement {
            Replacement::Internal(text) => {
                environment.add(text.len(), span)?;

                let has_markup = scan::text_end(text.as_bytes(), 0) < text.len();
                if !text.is_empty() && !has_markup {
                    sink.text(&Text::new(place, Some(text)));
                    return Ok(None);
                }

                let source = Source::of(Window::replacing(span(), text.to_string()));
                Ok(Some((source, false)))
            }
            Replacement::External(id) => {
                let file = environment.open_entity(id).map_err(|error| {
                    let message = format!("cannot read `{}` for `&{name};`: {error}", id.location);
                    if is_refusal(&error) {
                        Diagnostic::error("unreadable-file", span(), message)
                    } else {
                        Diagnostic::error("entity", span(), message)
                    }
                })?;

                let source = Source::open(file.input, Form::Entity, Some(file.location))?;
                Ok(Some((source, file.is_repeat)))
            }
            Replacement::Unparsed => Err(place.error(format!("the entity `{name}` is not text"))),
        }
    }

    fn enter_entity(&mut self, entity: Arc<str>, source: Source, is_repeat: bool) {
        self.suspended.push(Suspended {
            source: mem::replace(&mut self.source, source),
            floor: mem::replace(&mut self.floor, self.open.len()),
            is_repeat: mem::replace(&mut self.is_repeat, is_repeat),
            entity,
        });
    }

    /// Goes on where the window has ended: gets more text, or leaves an entity. False at the end of
    /// the file.
    pub(super) fn pass_window_end(
        &mut self,
        stop: Stop,
        lent: &mut dyn Read,
        names: &Names,
        environment: &mut Environment<'_>,
    ) -> Result<bool, Diagnostic> {
        if self.refill(lent, environment)? {
            return Ok(true);
        }
        self.check_source_end(stop, names)?;

        if let Some(outer) = self.suspended.pop() {
            self.source = outer.source;
            self.floor = outer.floor;
            self.is_repeat = outer.is_repeat;
            return Ok(true);
        }

        if !self.has_root {
            let window = &self.source.window;
            return Err(window.error(self.source.at, "the file has no root element"));
        }
        Ok(false)
    }

    /// Refills the source, and counts what has come against the limit on expansion.
    fn refill(
        &mut self,
        lent: &mut dyn Read,
        environment: &mut Environment<'_>,
    ) -> Result<bool, Diagnostic> {
        let has_more = self.source.refill(lent)?;

        // Of a file that is read again for a pointer, only what the pointer selects is added.
        let mut received = mem::take(&mut self.source.received);
        if self.is_searched && self.is_repeat && self.suspended.is_empty() {
            received = 0;
        }

        let at = self.source.at;
        environment.receive(received, self.is_repeat, || self.source.window.span(at, at))?;
        Ok(has_more)
    }

    /// Refuses a source that ends inside a token, or inside an element that it has opened.
    fn check_source_end(&self, stop: Stop, names: &Names) -> Result<(), Diagnostic> {
        let window = &self.source.window;
        let at = self.source.at;
        if at < window.text.len() {
            return Err(stop.at_end(window, at));
        }

        let Some(open) = self.closable_element() else {
            return Ok(());
        };
        let name = &names.spelling(open.spelling).text;
        let source = match self.suspended.last() {
            Some(outer) => format!("entity `{}`", outer.entity),
            None => "file".into(),
        };
        Err(window.error(at, format!("the {source} ends before `</{name}>`")))
    }
}
