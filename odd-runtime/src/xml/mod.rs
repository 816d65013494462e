//! A strict streaming reader for XML 1.0 (fifth edition) with namespaces, DTD entities and
//! XInclude.
//!
//! A [`Reader`] pushes the events of one document to a [`Sink`], such as a
//! [`Validator`](crate::Validator) or a [`dom::Builder`](crate::dom::Builder).

// On their way to the sink, the bytes of a file pass through these modules:
//
// 1. `decoder` (with `charset` and `declaration`) makes text of them.
// 2. `source` moves a `window` over that text, and the window works out spans (with `offsets`).
// 3. `parser` (with `tag`, `token` and `dtd`) makes events of the text.
// 4. `xinclude` drops events, or puts those of other files in their place.

mod bindings;
pub(crate) mod chars;
mod charset;
mod declaration;
mod decoder;
mod dtd;
mod environment;
mod event;
mod internal;
mod names;
mod offsets;
mod parser;
mod scan;
mod source;
mod tag;
mod token;
mod window;
mod xinclude;

use std::io::Read;
use std::sync::Arc;

use bindings::Bindings;
pub(crate) use chars::{is_ncname, is_space};
use decoder::Form;
#[cfg(feature = "serde")]
pub(crate) use dtd::length as doctype_length;
pub(crate) use dtd::{DeclaredAttribute, DeclaredAttributes, collapse};
use environment::Environment;
pub use event::{
    Attribute, Comment, EndTag, Instruction, Name, NameId, Scope, Sink, StartTag, Text,
};
#[doc(hidden)]
pub use internal::{decode_text, decode_text_as};
use names::Names;
use parser::Parser;
use source::Source;
pub use xinclude::PointerCache;
use xinclude::{Counting, FileStack, RootCount};

use crate::{Diagnostic, Limits, Resolver, Span};

const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";
const XINCLUDE_NAMESPACE: &str = "http://www.w3.org/2001/XInclude";

/// The namespace of the prefix `xml`.
pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// Why [`Reader::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The sink asked for a pause; call `run` again to go on.
    Paused,
    /// The document is read, and well-formed.
    Done,
}

/// Reads one document, and pushes its events to a [`Sink`].
pub struct Reader<'a> {
    pub(crate) input: Box<dyn Read + 'a>,
    pub(crate) state: ReaderState<'a>,
}

/// All of a [`Reader`] but its input, which is the only part that may not be `Send`.
pub(crate) struct ReaderState<'a> {
    form: Form<'static>,
    location: Option<Arc<str>>,
    /// The prefixes and namespaces that are in scope outside the root.
    outer_bindings: Vec<(String, String)>,
    follows_inclusions: bool,
    pointer_cache: Option<&'a PointerCache>,
    names: Names,
    environment: Environment<'a>,
    /// `None` until the first `run`.
    files: Option<FileStack<'a>>,
    roots: RootCount,
    /// The error that ended reading, which every later `run` gives again.
    failure: Option<Diagnostic>,
}

impl<'a> Reader<'a> {
    /// Reads bytes in any supported encoding. The reader does its own buffering.
    pub fn new(input: impl Read + 'a) -> Self {
        Self::of(Box::new(input), Form::Document)
    }

    /// Reads text that is already decoded, whatever encoding it declares.
    pub fn from_text(text: &'a str) -> Self {
        Self::of(Box::new(text.as_bytes()), Form::Decoded)
    }

    fn of(input: Box<dyn Read + 'a>, form: Form<'static>) -> Self {
        let state = ReaderState {
            form,
            location: None,
            outer_bindings: Vec::new(),
            follows_inclusions: false,
            pointer_cache: None,
            names: Names::new(),
            environment: Environment::default(),
            files: None,
            roots: RootCount::default(),
            failure: None,
        };
        Self { input, state }
    }

    /// Names the input, for spans and as the base of relative references.
    #[must_use]
    pub fn location(mut self, location: impl Into<Arc<str>>) -> Self {
        self.state.location = Some(location.into());
        self
    }

    /// Lets the reader open external DTDs, external entities and inclusions. Without it, it opens
    /// nothing.
    #[must_use]
    pub fn resolver(mut self, resolver: &'a dyn Resolver) -> Self {
        self.state.environment.resolver = Some(resolver);
        self
    }

    /// As [`Self::resolver`], for a reader that outlives its caller's frame.
    pub(crate) fn shared_resolver(mut self, resolver: Arc<dyn Resolver>) -> Self {
        self.state.environment.shared_resolver = Some(resolver);
        self
    }

    /// Whether `xi:include` is replaced by what it names. Off unless asked for.
    #[must_use]
    pub fn xinclude(mut self, on: bool) -> Self {
        self.state.follows_inclusions = on;
        self
    }

    /// Shares the files that pointers select from with other readers, so that a list which many
    /// documents point into is parsed once. The resolver is still asked for each file.
    #[must_use]
    pub fn pointer_cache(mut self, cache: &'a PointerCache) -> Self {
        self.state.pointer_cache = Some(cache);
        self
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.state.environment.limits = limits;
        self
    }

    /// Pushes events until the document ends, turns out ill-formed, or the sink asks for a pause.
    ///
    /// The error's code is `io` if the input itself could not be read, and `limit` past a limit.
    /// It is `unreadable-file` if the resolver refused a file that the document needs.
    pub fn run<S: Sink>(&mut self, sink: &mut S) -> Result<Progress, Diagnostic> {
        self.state.run(&mut self.input, sink)
    }

    /// The warnings so far, such as an external DTD that was not read.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.state.take_warnings()
    }
}

impl<'a> ReaderState<'a> {
    /// See [`Reader::run`]. `input` must be the same in each call.
    pub(crate) fn run<S: Sink>(
        &mut self,
        input: &mut dyn Read,
        sink: &mut S,
    ) -> Result<Progress, Diagnostic> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }

        let result = self.advance(input, sink);
        if let Err(error) = &result {
            self.failure = Some(error.clone());
        }
        result
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.environment.take_warnings()
    }

    /// What the DTD does to attributes, if anything. It is known from the DOCTYPE until the end.
    pub(crate) fn declared_attributes(&self) -> Option<DeclaredAttributes> {
        DeclaredAttributes::of(self.files.as_ref()?.main_dtd()?, &self.names)
    }

    fn advance<S: Sink>(
        &mut self,
        input: &mut dyn Read,
        sink: &mut S,
    ) -> Result<Progress, Diagnostic> {
        let files = match &mut self.files {
            Some(files) => files,
            None => {
                let files = self.open(input)?;
                self.files.insert(files)
            }
        };

        let mut counting = Counting {
            count: &mut self.roots,
            sink,
        };
        let progress = files.run(input, &mut self.names, &mut self.environment, &mut counting)?;

        if progress == Progress::Done && !self.roots.is_one() {
            let start = Span::new(self.location.clone(), 1, 1, 0).with_bytes(0..0);
            let message = "the root is an inclusion, and does not give exactly one element";
            return Err(Diagnostic::error("xinclude", start, message));
        }
        Ok(progress)
    }

    fn open(&mut self, input: &mut dyn Read) -> Result<FileStack<'a>, Diagnostic> {
        let source = Source::open_lent(input, self.form, self.location.clone())?;
        let mut parser = Parser::new(source, false);

        for (prefix, namespace) in &self.outer_bindings {
            let prefix = self.names.atom(prefix);
            let namespace = self.names.atom(namespace);
            parser
                .bindings
                .declare(prefix, namespace, Bindings::NO_TAG)
                .map_err(|message| Diagnostic::error("ill-formed", Span::default(), message))?;
        }

        Ok(FileStack::new(
            parser,
            self.location.clone(),
            self.follows_inclusions,
            self.pointer_cache,
        ))
    }
}
