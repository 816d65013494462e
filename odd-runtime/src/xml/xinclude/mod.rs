//! XInclude 1.0 and the `fragid` of 1.1, carried out as the events stream. Neither `xml:base` nor
//! `xml:lang` is added to what is included.
//!
//! Each open file has a [`filter`]. At an `xi:include` the filter pauses its file and leaves a
//! [`Request`], and the [`FileStack`] opens that file on top of it. A whole file streams from a
//! parser. For a [`mod@pointer`], the file is parsed into a [`recording`], which the [`cache`]
//! keeps, and the nodes that the pointer selects are played from that. Last, [`root`] checks that
//! the result is still a document.

mod cache;
mod filter;
mod pointer;
mod recording;
mod request;
mod root;
mod text;

use std::io::Read;
use std::sync::Arc;

pub use cache::PointerCache;
use cache::Recordings;
use filter::{Failure, Filter, Filtered, Pending};
use pointer::Pointer;
use recording::Playback;
use request::{Request, Wanted};
pub(super) use root::{Counting, RootCount};
use text::TextFiles;

use super::Progress;
use super::decoder::Form;
use super::dtd::Dtd;
use super::environment::Environment;
use super::event::Sink;
use super::names::Names;
use super::parser::Parser;
use super::source::Source;
use crate::Diagnostic;

struct OpenFile {
    events: Events,
    filter: Filter,
    /// Why it was opened; `None` for the main file.
    request: Option<Request>,
}

/// Where the events of an open file come from.
enum Events {
    Parsed(Box<Parser>),
    Played(Box<Playback>),
}

/// Why a request was not met.
enum Unmet {
    /// A resource error, which a fallback makes up for (XInclude 4.4).
    Failed(Failure),
    Fatal(Diagnostic),
}

impl From<Failure> for Unmet {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<Diagnostic> for Unmet {
    fn from(error: Diagnostic) -> Self {
        Self::Fatal(error)
    }
}

/// The main file and the files that are being included, innermost last.
pub(super) struct FileStack<'a> {
    files: Vec<OpenFile>,
    main_location: Option<Arc<str>>,
    recordings: Recordings<'a>,
    texts: TextFiles,
}

impl<'a> FileStack<'a> {
    pub(super) fn new(
        parser: Parser,
        main_location: Option<Arc<str>>,
        follows_inclusions: bool,
        shared_cache: Option<&'a PointerCache>,
    ) -> Self {
        let main = OpenFile {
            events: Events::Parsed(Box::new(parser)),
            filter: Filter::main(follows_inclusions),
            request: None,
        };
        Self {
            files: vec![main],
            main_location,
            recordings: Recordings::new(shared_cache),
            texts: TextFiles::default(),
        }
    }

    /// The DTD of the main file, until that file ends.
    pub(super) fn main_dtd(&self) -> Option<&Dtd> {
        match &self.files.first()?.events {
            Events::Parsed(parser) => Some(&parser.dtd),
            Events::Played(_) => None,
        }
    }

    /// Reads until the sink asks for a pause or the main file ends.
    pub(super) fn run<S: Sink>(
        &mut self,
        main_input: &mut dyn Read,
        names: &mut Names,
        environment: &mut Environment<'a>,
        sink: &mut S,
    ) -> Result<Progress, Diagnostic> {
        while let Some(file) = self.files.last_mut() {
            let mut filtered = Filtered {
                filter: &mut file.filter,
                sink,
            };
            let progress = match &mut file.events {
                Events::Parsed(parser) => {
                    parser.run(main_input, names, environment, &mut filtered)?
                }
                Events::Played(playback) => playback.run(names, environment, &mut filtered)?,
            };

            // A pause is the filter's if it has left something to act on, and else the sink's.
            match file.filter.pending.take() {
                Some(Pending::Request(request)) => {
                    self.include(request, names, environment, sink)?;
                }
                Some(Pending::Warning(warning)) => environment.warn(warning),
                Some(Pending::Error(error)) => return Err(error),
                None if progress == Progress::Paused => return Ok(Progress::Paused),
                None => self.advance(names, environment)?,
            }
        }
        Ok(Progress::Done)
    }

    /// Goes on to the next node that the innermost file's pointer selects, or else closes the file.
    fn advance(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'a>,
    ) -> Result<(), Diagnostic> {
        if let Some(file) = self.files.last_mut()
            && let Events::Played(playback) = &mut file.events
            && let Some(bases) = playback.next_node(names, environment)?
        {
            file.filter = Filter::included(bases);
        } else {
            self.files.pop();
        }
        Ok(())
    }

    fn include(
        &mut self,
        request: Request,
        names: &mut Names,
        environment: &mut Environment<'a>,
        sink: &mut dyn Sink,
    ) -> Result<(), Diagnostic> {
        if let Some(message) = request.passed_over {
            environment.warn(Diagnostic::warning(
                "xinclude",
                request.span.clone(),
                message,
            ));
        }

        let outcome = match &request.wanted {
            Wanted::Xml(pointer) => self
                .open_xml(&request, pointer.as_ref(), names, environment)
                .map(Some),
            Wanted::Text { encoding, fragment } => self
                .texts
                .include(
                    &request,
                    encoding.as_deref(),
                    fragment.as_ref(),
                    environment,
                    sink,
                )
                .map(|()| None),
        };

        match outcome {
            Ok(None) => {}
            Ok(Some(events)) => self.files.push(OpenFile {
                events,
                filter: Filter::included(Vec::new()),
                request: Some(request),
            }),
            Err(Unmet::Failed(failure)) => {
                if let Some(including) = self.files.last_mut() {
                    including.filter.fail(failure);
                }
            }
            Err(Unmet::Fatal(error)) => return Err(error),
        }
        Ok(())
    }

    fn open_xml(
        &mut self,
        request: &Request,
        pointer: Option<&Pointer>,
        names: &mut Names,
        environment: &mut Environment<'a>,
    ) -> Result<Events, Unmet> {
        if self.is_loop(request) {
            let message = format!("`{}` includes itself", request.location);
            return Err(request.error(message).into());
        }
        environment.check_nesting(self.files.len() - 1, || request.span.clone())?;

        // What is included takes the place of the `xi:include`, which is open and does not count.
        let outer_depth = self.depth().saturating_sub(1);

        if let Some(pointer) = pointer {
            let recording = self.recordings.get(request, names, environment)?;
            let nodes = pointer.select(&recording.tree, request, environment)?;
            let playback = Playback::new(recording, nodes, outer_depth, request.span.clone());
            return Ok(Events::Played(Box::new(playback)));
        }

        let file = environment
            .open(&request.location)
            .map_err(|error| request.unopened(&error))?;
        let source = Source::open(file.input, Form::Document, Some(file.location))?;

        let mut parser = Parser::new(source, file.is_repeat);
        parser.outer_depth = outer_depth;
        Ok(Events::Parsed(Box::new(parser)))
    }

    /// How many elements are open in the whole document.
    fn depth(&self) -> usize {
        self.files.last().map_or(0, |file| match &file.events {
            Events::Parsed(parser) => parser.depth(),
            Events::Played(playback) => playback.depth(),
        })
    }

    /// Whether what is asked for is being read already (XInclude 4.2.7).
    fn is_loop(&self, request: &Request) -> bool {
        let pointer = request.pointer_text();
        if pointer.is_none() && self.main_location.as_deref() == Some(&request.location) {
            return true;
        }

        self.files
            .iter()
            .filter_map(|file| file.request.as_ref())
            .any(|open| open.location == request.location && open.pointer_text() == pointer)
    }
}
