//! Reads one file, with its entities, token by token. A token that the window cuts off is read anew.

use std::sync::Arc;

use super::bindings::Bindings;
use super::decoder::Form;
use super::dtd::{self, Dtd, Replacement};
use super::environment::Environment;
use super::event::{EndTag, NameId, Scope, Sink, StartTag, Text};
use super::names::{Names, SpellingId};
use super::source::Source;
use super::tag::Tag;
use super::token::{self, Reference, Stop, expected};
use super::window::Stretch;
use super::window::Window;
use super::{Progress, scan};
use crate::Diagnostic;
use crate::Setting;

struct Open {
    spelling: SpellingId,
    name: NameId,
    /// The bindings before its declarations.
    mark: usize,
}

/// A source that waits for the end of an entity that it refers to.
struct Suspended<'a> {
    source: Source<'a>,
    entity: Arc<str>,
    floor: usize,
    is_repeat: bool,
}

pub(super) struct Parser<'a> {
    source: Source<'a>,
    suspended: Vec<Suspended<'a>>,
    /// How many elements were open when the source began.
    floor: usize,
    /// Whether the source is a file that was read before.
    is_repeat: bool,
    open: Vec<Open>,
    /// How many elements are open around this file.
    pub(super) outer_depth: usize,
    /// Only one element of the file is wanted, so reading it again adds little.
    pub(super) is_searched: bool,
    pub(super) bindings: Bindings,
    dtd: Dtd,
    tag: Tag,
    has_root: bool,
    has_doctype: bool,
    /// A pause came between the two events of an empty-element tag.
    owes_end: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(source: Source<'a>, is_repeat: bool) -> Self {
        Self {
            source,
            suspended: Vec::new(),
            floor: 0,
            is_repeat,
            open: Vec::new(),
            outer_depth: 0,
            is_searched: false,
            bindings: Bindings::new(),
            dtd: Dtd::default(),
            tag: Tag::default(),
            has_root: false,
            has_doctype: false,
            owes_end: false,
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.outer_depth + self.open.len()
    }

    pub(super) fn run<S: Sink>(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'a>,
        sink: &mut S,
    ) -> Result<Progress, Diagnostic> {
        loop {
            match self.tokens(names, environment, sink) {
                Ok(()) => return Ok(Progress::Paused),
                Err(Stop::Error(error)) => return Err(error),
                Err(stop) => {
                    if !self.go_on(stop, names, environment)? {
                        return Ok(Progress::Done);
                    }
                }
            }
        }
    }

    /// Reads until the sink asks for a pause or the window ends.
    fn tokens<S: Sink>(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'a>,
        sink: &mut S,
    ) -> Result<(), Stop> {
        loop {
            let (bytes, at) = (self.source.window.text.as_bytes(), self.source.at);
            let place = if std::mem::take(&mut self.owes_end) {
                (self.tag.start, self.tag.name_end)
            } else {
                match bytes[at..] {
                    [b'<', b'/', ..] => (at, self.end_tag(names)?),
                    [b'<', b'!' | b'?', ..] => {
                        self.other_markup(names, environment, sink)?;
                        continue;
                    }
                    [] | [b'<'] => return Err(Stop::Inside("tag")),
                    [b'<', ..] => {
                        self.start_tag(names, environment, sink)?;
                        self.owes_end = self.tag.is_empty;
                        if sink.wants_pause() {
                            return Ok(());
                        }
                        continue;
                    }
                    _ if self.open.is_empty() => {
                        self.space_outside()?;
                        continue;
                    }
                    [b'&', ..] => {
                        self.reference(environment, sink)?;
                        continue;
                    }
                    [first, ..] => {
                        let indent_end = if first <= b' ' {
                            scan::indent_end(bytes, at + 1)
                        } else {
                            at
                        };
                        let end = if bytes.get(indent_end) == Some(&b'<') {
                            indent_end
                        } else {
                            scan::text_end(bytes, indent_end.max(at + 1))
                        };
                        if first == b']' {
                            self.check_bracket()?;
                        }
                        self.source.at = end;
                        sink.text(&Text {
                            place: Stretch::new(&self.source.window, at, end),
                            replacement: None,
                            indent: indent_end - at,
                        });
                        continue;
                    }
                }
            };
            if let Some(Open { name, mark, .. }) = self.open.pop() {
                let scope = Scope {
                    names,
                    bindings: &self.bindings,
                    dtd: &self.dtd,
                };
                sink.end(&EndTag {
                    name,
                    scope,
                    place: Stretch::new(&self.source.window, place.0, place.1),
                });
                self.bindings.restore(mark);
            }
            if sink.wants_pause() {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn start_tag<S: Sink>(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'a>,
        sink: &mut S,
    ) -> Result<(), Stop> {
        let (window, mark) = (&self.source.window, self.bindings.mark());
        let end = self
            .tag
            .parse(window, self.source.at, names, &self.dtd, environment)?;
        if let Some(list) = self.dtd.attributes(self.tag.spelling) {
            environment.add(self.tag.apply(list, window), || {
                window.span(self.source.at, end)
            })?;
        }
        let name = self.tag.resolve(window, names, &mut self.bindings)?;
        if self.tag.slots.len() > 1 {
            self.tag.check_distinct(window, names)?;
        }
        let is_root = self.open.is_empty();
        if is_root && std::mem::replace(&mut self.has_root, true)
            || self.depth() >= environment.limits.max_depth
        {
            return Err(self.misplaced_element(environment).into());
        }
        self.open.push(Open {
            spelling: self.tag.spelling,
            name,
            mark,
        });
        self.source.at = end;
        let scope = Scope {
            names,
            bindings: &self.bindings,
            dtd: &self.dtd,
        };
        sink.start(&StartTag {
            name,
            tag: &self.tag,
            window,
            scope,
            mark: if is_root { Bindings::WRITTEN } else { mark },
        });
        Ok(())
    }

    #[cold]
    fn misplaced_element(&self, environment: &Environment<'_>) -> Diagnostic {
        let (span, limit) = (
            self.source.window.span(self.tag.start, self.tag.name_end),
            environment.limits.max_depth,
        );
        if self.depth() < limit {
            return Diagnostic::error(
                "ill-formed",
                span,
                "a document has only one root element, and this is a second",
            );
        }
        let error = Diagnostic::error(
            "limit",
            span,
            format!("elements nest more than {limit} deep"),
        );
        error.with_help(format!("if that is meant, raise {}", Setting::MaxDepth))
    }

    /// Moves past the end tag of the innermost element, and returns its end.
    #[inline(always)]
    fn end_tag(&mut self, names: &Names) -> Result<usize, Stop> {
        let (bytes, start) = (self.source.window.text.as_bytes(), self.source.at + 2);
        if let Some(open) = self.open[self.floor..].last() {
            let spelling = names.spelling(open.spelling);
            let end = start + spelling.text.len();
            if scan::packed(bytes, start, end) == Some(spelling.packed)
                && bytes.get(end) == Some(&b'>')
            {
                self.source.at = end + 1;
                return Ok(end + 1);
            }
        }
        self.unusual_end_tag(names)
    }

    #[inline(never)]
    fn unusual_end_tag(&mut self, names: &Names) -> Result<usize, Stop> {
        let (window, at) = (&self.source.window, self.source.at);
        let name_end = scan::name_end(window.text.as_bytes(), at + 2);
        let (name, close) = (
            &window.text[at + 2..name_end],
            scan::space_end(window.text.as_bytes(), name_end),
        );
        let last = *window
            .text
            .as_bytes()
            .get(close)
            .ok_or(Stop::Inside("tag"))?;
        let message = match self.open[self.floor..]
            .last()
            .map(|open| &*names.spelling(open.spelling).text)
        {
            _ if last != b'>' => return Err(expected(window, close, "`>`").into()),
            Some(open) if open == name => {
                self.source.at = close + 1;
                return Ok(close + 1);
            }
            Some(open) => format!("expected `</{open}>`, but found `</{name}>`"),
            None if self.floor > 0 => format!("`</{name}>` has no start tag in the same entity"),
            None => format!("`</{name}>` has no start tag"),
        };
        Err(window.error_over(at, close + 1, message).into())
    }

    #[cold]
    fn check_bracket(&self) -> Result<(), Stop> {
        let (window, at) = (&self.source.window, self.source.at);
        match &window.text[at..] {
            "]" | "]]" if !self.source.is_whole() => Err(Stop::Inside("text")),
            rest if rest.starts_with("]]>") => Err(window
                .error_over(at, at + 3, "text may not hold `]]>`")
                .with_help("write `]]&gt;`")
                .into()),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn space_outside(&mut self) -> Result<(), Diagnostic> {
        let (window, at) = (&self.source.window, self.source.at);
        self.source.at = scan::space_end(window.text.as_bytes(), at);
        match self.source.at == at {
            true if self.has_root => Err(window.error(at, "text may not follow the root element")),
            true => Err(expected(window, at, "`<` and the root element")),
            false => Ok(()),
        }
    }

    #[inline(never)]
    fn other_markup(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'a>,
        sink: &mut dyn Sink,
    ) -> Result<(), Stop> {
        let (window, at) = (&self.source.window, self.source.at);
        let rest = &window.text[at..];
        self.source.at = if rest.starts_with("<?") {
            let (instruction, end) = token::instruction(window, at)?;
            sink.instruction(&instruction);
            end
        } else if rest.starts_with("<!--") {
            let (comment, end) = token::comment(window, at)?;
            sink.comment(&comment);
            end
        } else if let Some(data) = rest
            .strip_prefix("<![CDATA[")
            .filter(|_| !self.open.is_empty())
        {
            let start = window.text.len() - data.len();
            let end = start
                + memchr::memmem::find(data.as_bytes(), b"]]>")
                    .ok_or(Stop::Inside("CDATA section"))?;
            if end > start {
                sink.text(&Text::new(Stretch::new(window, start, end), None));
            }
            end + 3
        } else if rest.starts_with("<!DOCTYPE") && !self.has_root && !self.has_doctype {
            let length = dtd::length(rest).or(self.source.is_whole().then_some(rest.len()));
            let text = &rest[..length.ok_or(Stop::Inside("DOCTYPE"))?];
            let declaration = window.part(at, at + text.len());
            self.dtd = dtd::parse(declaration, self.source.is_standalone, names, environment)?;
            self.has_doctype = true;
            sink.doctype(text);
            at + text.len()
        } else if rest.len() < "<![CDATA[".len() {
            return Err(Stop::Inside("markup"));
        } else {
            return Err(window.error_over(at, at + 2, "here `<!` starts no comment, nor a CDATA section inside the root, nor the one `<!DOCTYPE` before it").into());
        };
        Ok(())
    }

    #[inline(never)]
    fn reference(
        &mut self,
        environment: &mut Environment<'a>,
        sink: &mut dyn Sink,
    ) -> Result<(), Stop> {
        let (window, at) = (&self.source.window, self.source.at);
        if scan::name_end(window.text.as_bytes(), at + 2) >= window.text.len()
            && !self.source.is_whole()
        {
            return Err(Stop::Inside("reference"));
        }
        let (reference, length) =
            token::reference(&window.text[at..]).map_err(|message| window.error(at, message))?;
        let (place, span) = (Stretch::new(window, at, at + length), || {
            window.span(at, at + length)
        });
        self.source.at += length;
        let name = match reference {
            Reference::Character(c) | Reference::Predefined(c) => {
                sink.text(&Text::new(place, Some(c.encode_utf8(&mut [0; 4]))));
                return Ok(());
            }
            Reference::Entity(name) => name,
        };
        let Some(entity) = self.dtd.entity(name, environment, &span)? else {
            return Ok(());
        };
        if self.suspended.iter().any(|outer| *outer.entity == *name) {
            return Err(dtd::refers_to_itself(name, span()).into());
        }
        environment.check_nesting(self.suspended.len(), span)?;
        let (source, is_repeat) = match &entity.replacement {
            Replacement::Internal(text) => {
                environment.add(text.len(), span)?;
                if !text.is_empty() && scan::text_end(text.as_bytes(), 0) == text.len() {
                    sink.text(&Text::new(place, Some(text)));
                    return Ok(());
                }
                (
                    Source::of(Window::replacing(span(), text.to_string())),
                    false,
                )
            }
            Replacement::External(location) => {
                let (input, is_repeat) = environment.open(location).map_err(|error| {
                    Diagnostic::error(
                        "entity",
                        span(),
                        format!("cannot read `{location}` for `&{name};`: {error}"),
                    )
                })?;
                (
                    Source::open(input, Form::Entity, Some(location.clone()))?,
                    is_repeat,
                )
            }
            Replacement::Unparsed => {
                return Err(Diagnostic::error(
                    "ill-formed",
                    span(),
                    format!("the entity `{name}` is not text"),
                )
                .into());
            }
        };
        let entity = name.into();
        self.suspended.push(Suspended {
            source: std::mem::replace(&mut self.source, source),
            entity,
            floor: std::mem::replace(&mut self.floor, self.open.len()),
            is_repeat: std::mem::replace(&mut self.is_repeat, is_repeat),
        });
        Ok(())
    }

    /// Gets more text, or leaves an entity. False at the end of the document.
    fn go_on(
        &mut self,
        stop: Stop,
        names: &Names,
        environment: &mut Environment<'_>,
    ) -> Result<bool, Diagnostic> {
        let has_more = self.source.refill()?;
        let (window, at) = (&self.source.window, self.source.at);
        let received = std::mem::take(&mut self.source.received)
            / if self.is_searched && self.is_repeat {
                100
            } else {
                1
            };
        environment.receive(received, self.is_repeat, || window.span(at, at))?;
        if has_more {
            return Ok(true);
        }
        if at < window.text.len() {
            return Err(stop.at_end(window, at));
        }
        if let Some(open) = self.open[self.floor..].last() {
            let what = self
                .suspended
                .last()
                .map_or("file".into(), |outer| format!("entity `{}`", outer.entity));
            return Err(window.error(
                at,
                format!(
                    "the {what} ends before `</{}>`",
                    names.spelling(open.spelling).text
                ),
            ));
        }
        match self.suspended.pop() {
            Some(outer) => {
                (self.source, self.floor, self.is_repeat) =
                    (outer.source, outer.floor, outer.is_repeat)
            }
            None if self.has_root => return Ok(false),
            None => return Err(window.error(at, "the file has no root element")),
        }
        Ok(true)
    }
}
