//! Reads one file, with its entities, token by token, and pushes the events to a sink.
//!
//! A token is read only when all of it is in the window. If the window cuts it off, the parser gets
//! more text and reads it anew, so it has no state to keep inside a token.
//!
//! This module has the loop, and the tags and the text that make up most of a document. [`markup`]
//! has what starts with `<!` or `<?`, and [`entities`] has references and the end of a window.

mod entities;
mod markup;

use std::io::Read;

use entities::Suspended;

use super::bindings::Bindings;
use super::dtd::Dtd;
use super::environment::{Environment, past_limit};
use super::event::{EndTag, NameId, Scope, Sink, StartTag, Text};
use super::names::{Names, SpellingId};
use super::source::Source;
use super::tag::Tag;
use super::token::{Stop, expected};
use super::window::Stretch;
use super::{Progress, scan};
use crate::{Diagnostic, Setting};

struct OpenElement {
    spelling: SpellingId,
    name: NameId,
    /// The height of the bindings before its declarations.
    bindings_height: usize,
}

pub(super) struct Parser {
    /// The file, or the innermost entity that is being read.
    source: Source,
    /// The sources that wait for the end of an entity, outermost first.
    suspended: Vec<Suspended>,
    /// How many elements were open when the source began. It may not close those.
    floor: usize,
    /// Whether the source is a file that was read before.
    is_repeat: bool,
    open: Vec<OpenElement>,
    /// How many elements are open around this file, if it is included.
    pub(super) outer_depth: usize,
    /// Whether only what a pointer names is wanted, so that reading the file again adds little.
    pub(super) is_searched: bool,
    pub(super) bindings: Bindings,
    pub(super) dtd: Dtd,
    tag: Tag,
    has_root: bool,
    has_doctype: bool,
    /// Whether `tag` is an empty-element tag whose `end` event is yet to come. A pause may come
    /// between its two events.
    owes_end: bool,
}

impl Parser {
    pub(super) fn new(source: Source, is_repeat: bool) -> Self {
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

    /// How many elements are open in the whole document.
    pub(super) fn depth(&self) -> usize {
        self.outer_depth + self.open.len()
    }

    /// Reads until the sink asks for a pause or the file ends. `lent` is the input of a source
    /// that has none of its own.
    pub(super) fn run<S: Sink>(
        &mut self,
        lent: &mut dyn Read,
        names: &mut Names,
        environment: &mut Environment<'_>,
        sink: &mut S,
    ) -> Result<Progress, Diagnostic> {
        loop {
            let stop = match self.tokens(names, environment, sink) {
                Ok(()) => return Ok(Progress::Paused),
                Err(Stop::Error(error)) => return Err(error),
                Err(stop) => stop,
            };
            if !self.pass_window_end(stop, lent, names, environment)? {
                return Ok(Progress::Done);
            }
        }
    }

    /// Reads until the sink asks for a pause, which is `Ok`, or the window ends.
    fn tokens<S: Sink>(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'_>,
        sink: &mut S,
    ) -> Result<(), Stop> {
        loop {
            let at = self.source.at;

            // Both ways to end an element lead to one call of the sink, which is inlined.
            let end_tag = if std::mem::take(&mut self.owes_end) {
                self.tag.start..self.tag.name_end
            } else {
                match self.source.window.text.as_bytes()[at..] {
                    [b'<', b'/', ..] => at..self.end_tag(names)?,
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
                        self.space_outside_root()?;
                        continue;
                    }
                    [b'&', ..] => {
                        self.reference(environment, sink)?;
                        continue;
                    }
                    [first, ..] => {
                        self.text(first, sink)?;
                        continue;
                    }
                }
            };

            self.close_element(end_tag.start, end_tag.end, names, sink);
            if sink.wants_pause() {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn start_tag<S: Sink>(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'_>,
        sink: &mut S,
    ) -> Result<(), Stop> {
        let window = &self.source.window;
        let start = self.source.at;
        let bindings_height = self.bindings.height();

        // The DTD's defaults may declare namespaces, so they come before prefixes are resolved.
        let end = self
            .tag
            .parse(window, start, names, &self.dtd, environment)?;
        if let Some(list) = self.dtd.attributes(self.tag.spelling) {
            let added = self.tag.apply(list, window);
            environment.add(added, || window.span(start, end))?;
        }
        let name = self.tag.resolve(window, names, &mut self.bindings)?;
        if self.tag.attributes.len() > 1 {
            self.tag.check_distinct(window, names)?;
        }

        let is_root = self.open.is_empty();
        let is_second_root = is_root && std::mem::replace(&mut self.has_root, true);
        if is_second_root || self.depth() >= environment.limits.max_depth {
            return Err(self.misplaced_element(environment).into());
        }

        self.open.push(OpenElement {
            spelling: self.tag.spelling,
            name,
            bindings_height,
        });
        self.source.at = end;

        // The root also declares what the caller has bound outside it.
        let declared_above = if is_root {
            Bindings::WRITTEN
        } else {
            bindings_height
        };
        sink.start(&StartTag {
            name,
            tag: &self.tag,
            window,
            scope: self.scope(names),
            declared_above,
        });
        Ok(())
    }

    /// The error for a start tag that is too deep, or else is that of a second root.
    #[cold]
    fn misplaced_element(&self, environment: &Environment<'_>) -> Diagnostic {
        let place = Stretch::new(&self.source.window, self.tag.start, self.tag.name_end);

        let limit = environment.limits.max_depth;
        if self.depth() >= limit {
            let message = format!("elements nest more than {limit} deep");
            return past_limit(Setting::MaxDepth, place.span(), message);
        }
        place.error("a document has only one root element, and this is a second")
    }

    /// Moves past the end tag of the innermost element, and returns its end.
    #[inline(always)]
    fn end_tag(&mut self, names: &Names) -> Result<usize, Stop> {
        let bytes = self.source.window.text.as_bytes();
        let name_start = self.source.at + "</".len();

        // Nearly always the name is short and right, and `>` follows at once.
        if let Some(open) = self.closable_element() {
            let spelling = names.spelling(open.spelling);
            let name_end = name_start + spelling.text.len();
            if scan::packed(bytes, name_start, name_end) == Some(spelling.packed)
                && bytes.get(name_end) == Some(&b'>')
            {
                self.source.at = name_end + 1;
                return Ok(name_end + 1);
            }
        }
        self.unusual_end_tag(names)
    }

    #[inline(never)]
    fn unusual_end_tag(&mut self, names: &Names) -> Result<usize, Stop> {
        let window = &self.source.window;
        let bytes = window.text.as_bytes();
        let start = self.source.at;

        let name_start = start + "</".len();
        let name_end = scan::name_end(bytes, name_start);
        let name = &window.text[name_start..name_end];

        let close = scan::space_end(bytes, name_end);
        if *bytes.get(close).ok_or(Stop::Inside("tag"))? != b'>' {
            return Err(expected(window, close, "`>`").into());
        }
        let end = close + 1;

        let open = self
            .closable_element()
            .map(|open| &*names.spelling(open.spelling).text);
        let message = match open {
            Some(open) if open == name => {
                self.source.at = end;
                return Ok(end);
            }
            Some(open) => format!("expected `</{open}>`, but found `</{name}>`"),
            None if self.floor > 0 => format!("`</{name}>` has no start tag in the same entity"),
            None => format!("`</{name}>` has no start tag"),
        };
        Err(window.error_over(start, end, message).into())
    }

    /// The innermost open element, if it began in the current source (XML 4.3.2).
    #[inline(always)]
    fn closable_element(&self) -> Option<&OpenElement> {
        self.open[self.floor..].last()
    }

    /// Ends the innermost element, with an event whose place is from `start` to `end`.
    #[inline(always)]
    fn close_element<S: Sink>(&mut self, start: usize, end: usize, names: &Names, sink: &mut S) {
        if let Some(element) = self.open.pop() {
            sink.end(&EndTag {
                name: element.name,
                scope: self.scope(names),
                place: Stretch::new(&self.source.window, start, end),
            });
            self.bindings.restore(element.bindings_height);
        }
    }

    #[inline(always)]
    fn scope<'s>(&'s self, names: &'s Names) -> Scope<'s> {
        Scope {
            names,
            bindings: &self.bindings,
            dtd: &self.dtd,
        }
    }

    /// Reads the text that starts with the byte `first`, up to the next `<`, `&` or `]`.
    ///
    /// Since it stops before each `]`, only the start of a piece can be a forbidden `]]>`.
    #[inline(always)]
    fn text<S: Sink>(&mut self, first: u8, sink: &mut S) -> Result<(), Stop> {
        let bytes = self.source.window.text.as_bytes();
        let start = self.source.at;

        // Much text is only the indentation of the next tag.
        let indent_end = if first <= b' ' {
            scan::indent_end(bytes, start + 1)
        } else {
            start
        };
        let end = if bytes.get(indent_end) == Some(&b'<') {
            indent_end
        } else {
            scan::text_end(bytes, indent_end.max(start + 1))
        };
        if first == b']' {
            self.check_bracket()?;
        }

        self.source.at = end;
        sink.text(&Text {
            place: Stretch::new(&self.source.window, start, end),
            replacement: None,
            indent: indent_end - start,
        });
        Ok(())
    }

    /// Refuses `]]>` at the start of a piece of text (XML 2.4).
    #[cold]
    fn check_bracket(&self) -> Result<(), Stop> {
        let window = &self.source.window;
        let at = self.source.at;
        let rest = &window.text[at..];

        if matches!(rest, "]" | "]]") && !self.source.is_whole() {
            return Err(Stop::Inside("text"));
        }
        if rest.starts_with("]]>") {
            let error = window.error_over(at, at + "]]>".len(), "text may not hold `]]>`");
            return Err(error.with_help("write `]]&gt;`").into());
        }
        Ok(())
    }

    /// Moves past white space, which is the only text allowed outside the root element.
    #[inline(never)]
    fn space_outside_root(&mut self) -> Result<(), Diagnostic> {
        let window = &self.source.window;
        let at = self.source.at;

        self.source.at = scan::space_end(window.text.as_bytes(), at);
        if self.source.at > at {
            Ok(())
        } else if self.has_root {
            Err(window.error(at, "text may not follow the root element"))
        } else {
            Err(expected(window, at, "`<` and the root element"))
        }
    }
}
