//! A strict streaming reader for XML 1.0 (fifth edition) with namespaces, DTD entities and XInclude.

mod bindings;
pub(crate) mod chars;
mod charset;
mod declaration;
mod decoder;
mod dtd;
mod environment;
mod event;
mod filter;
mod include;
mod names;
mod offsets;
mod parser;
mod pointer;
mod scan;
mod source;
mod tag;
mod token;
mod window;

use std::io::Read;
use std::sync::Arc;

pub(crate) use chars::{is_ncname, is_space};
use decoder::Form;
use environment::Environment;
pub use event::{
    Attribute, Comment, EndTag, Instruction, Name, NameId, Scope, Sink, StartTag, Text,
};
use include::{Rooted, Shape, Stack};
use names::Names;
use parser::Parser;
use source::Source;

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
    /// Until the first `run`.
    input: Option<(Box<dyn Read + 'a>, Form<'static>)>,
    location: Option<Arc<str>>,
    bound: Vec<(String, String)>,
    includes: bool,
    names: Names,
    environment: Environment<'a>,
    stack: Option<Stack<'a>>,
    shape: Shape,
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
        Self {
            input: Some((input, form)),
            location: None,
            bound: Vec::new(),
            includes: false,
            names: Names::new(),
            environment: Environment::default(),
            stack: None,
            shape: Shape::default(),
            failure: None,
        }
    }

    /// Names the input, for spans and as the base of relative references.
    #[must_use]
    pub fn location(mut self, location: impl Into<Arc<str>>) -> Self {
        self.location = Some(location.into());
        self
    }

    /// Binds a prefix (or the default namespace) outside the root, for XML embedded in other text.
    #[doc(hidden)]
    #[must_use]
    pub fn bind(mut self, prefix: &str, namespace: &str) -> Self {
        self.bound.push((prefix.into(), namespace.into()));
        self
    }

    /// Lets the reader open external DTDs, external entities and inclusions. Without it, it opens nothing.
    #[must_use]
    pub fn resolver(mut self, resolver: &'a dyn Resolver) -> Self {
        self.environment.resolver = Some(resolver);
        self
    }

    /// As [`Self::resolver`], for a reader that outlives its caller's frame.
    pub(crate) fn shared_resolver(mut self, resolver: Arc<dyn Resolver>) -> Self {
        self.environment.shared_resolver = Some(resolver);
        self
    }

    /// Whether `xi:include` is replaced by what it names. Off unless asked for.
    #[must_use]
    pub fn xinclude(mut self, on: bool) -> Self {
        self.includes = on;
        self
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.environment.limits = limits;
        self
    }

    /// Pushes events until the document ends, turns out ill-formed, or the sink asks for a pause.
    ///
    /// The error's code is `io` if the input itself could not be read, and `limit` past a limit.
    pub fn run<S: Sink>(&mut self, sink: &mut S) -> Result<Progress, Diagnostic> {
        self.failure = self.failure.take().or_else(|| self.begin().err());
        if let (Some(stack), None) = (&mut self.stack, &self.failure) {
            match stack.run(
                &mut self.names,
                &mut self.environment,
                &mut Rooted(&mut self.shape, sink),
            ) {
                Ok(Progress::Done) if self.shape.roots != 1 => {
                    let message = "the root is an inclusion, and does not give exactly one element";
                    self.failure = Some(Diagnostic::error(
                        "xinclude",
                        Span::new(self.location.clone(), 1, 1, 0).with_bytes(0..0),
                        message,
                    ));
                }
                Ok(progress) => return Ok(progress),
                Err(error) => self.failure = Some(error),
            }
        }
        self.failure.clone().map_or(Ok(Progress::Done), Err)
    }

    fn begin(&mut self) -> Result<(), Diagnostic> {
        let Some((input, form)) = self.input.take() else {
            return Ok(());
        };
        let mut parser = Parser::new(Source::open(input, form, self.location.clone())?, false);
        for (prefix, namespace) in &self.bound {
            let declared = parser.bindings.declare(
                self.names.atom(prefix),
                self.names.atom(namespace),
                usize::MAX,
            );
            declared
                .map_err(|message| Diagnostic::error("ill-formed", Span::default(), message))?;
        }
        self.stack = Some(Stack::new(parser, self.location.clone(), self.includes));
        Ok(())
    }

    /// The warnings so far, such as an external DTD that was not read.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.environment.warnings)
    }
}

/// Decodes a file that is not XML: UTF-8, or UTF-16 with a byte-order mark. Line ends become `\n`.
#[doc(hidden)]
pub fn decode_text(bytes: &[u8], location: &str) -> Result<String, Diagnostic> {
    decode_text_as(bytes, None, location).map_err(|error| match error.code() {
        "encoding" => error.with_help("save the file as UTF-8"),
        _ => error,
    })
}

/// Decodes a file that is not XML, and that declares its encoding in its own way.
#[doc(hidden)]
pub fn decode_text_as(
    bytes: &[u8],
    encoding: Option<&str>,
    location: &str,
) -> Result<String, Diagnostic> {
    Ok(
        Source::open(Box::new(bytes), Form::Text(encoding), Some(location.into()))?
            .into_whole()?
            .text,
    )
}
