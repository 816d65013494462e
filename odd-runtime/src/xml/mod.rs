//! A strict streaming reader and a writer for XML 1.0 (fifth edition) with namespaces.
#![allow(unused_variables, dead_code)]

mod event;

use std::io::Read;
use std::sync::Arc;

pub use event::{Attribute, Comment, EndTag, Instruction, Name, NameId, Scope, Sink, StartTag, Text};

use crate::{Diagnostic, Limits, Resolver};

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
    input: Box<dyn Read + 'a>,
}

impl<'a> Reader<'a> {
    /// Reads bytes in any supported encoding. The reader does its own buffering.
    pub fn new(input: impl Read + 'a) -> Self {
        Self { input: Box::new(input) }
    }

    /// Reads text that is already decoded, whatever encoding it declares.
    pub fn from_text(text: &'a str) -> Self {
        Self::new(text.as_bytes())
    }

    /// Names the input, for spans and as the base of relative references.
    #[must_use]
    pub fn location(self, location: impl Into<Arc<str>>) -> Self {
        self
    }

    /// Says where the input starts in its file, for XML that is embedded in other text.
    #[doc(hidden)]
    #[must_use]
    pub fn starting_at(self, line: u32, column: u32) -> Self {
        self
    }

    /// Binds a prefix (or the default namespace) outside the root, for XML embedded in other text.
    #[doc(hidden)]
    #[must_use]
    pub fn bind(self, prefix: &str, namespace: &str) -> Self {
        self
    }

    /// Lets the reader open external DTDs, external entities and inclusions. Without it, it opens nothing.
    #[must_use]
    pub fn resolver(self, resolver: &'a dyn Resolver) -> Self {
        self
    }

    /// Whether `xi:include` is replaced by what it names. Off unless asked for.
    #[must_use]
    pub fn xinclude(self, on: bool) -> Self {
        self
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        self
    }

    /// Pushes events until the document ends, turns out ill-formed, or the sink asks for a pause.
    ///
    /// The error's code is `io` if the input itself could not be read, and `limit` past a limit.
    pub fn run<S: Sink>(&mut self, sink: &mut S) -> Result<Progress, Diagnostic> {
        todo!()
    }

    /// The warnings so far, such as an external DTD that was not read.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// Decodes a file that is not XML: UTF-8, or UTF-16 with a byte-order mark. Line ends become `\n`.
#[doc(hidden)]
pub fn decode_text(bytes: &[u8], location: &str) -> Result<String, Diagnostic> {
    todo!()
}

/// Whether `c` is XML white space.
#[doc(hidden)]
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Whether `c` may start an NCName.
#[doc(hidden)]
pub fn is_ncname_start(c: char) -> bool {
    todo!()
}

/// Whether `c` may continue an NCName.
#[doc(hidden)]
pub fn is_ncname_char(c: char) -> bool {
    todo!()
}

/// Whether `text` is an NCName.
#[doc(hidden)]
pub fn is_ncname(text: &str) -> bool {
    todo!()
}
