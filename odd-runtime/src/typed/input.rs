//! The input that every reading function of a generated crate takes: XML, and how to read it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::Error;
use super::pool::Checks;
use crate::resolve::Files;
use crate::xml::Reader;
use crate::{Limits, Resolver};

/// XML to read, and how to read it.
///
/// Whatever takes an `impl Into<Input>` also takes any [`Read`], such as a [`File`] or a `&[u8]`;
/// it needs no buffering. Reading such an input opens no other file.
pub struct Input<'a> {
    pub(super) reader: Reader<'a>,
    pub(super) resolver: Option<Arc<dyn Resolver>>,
    pub(super) check_ids: bool,
    limits: Limits,
}

impl<'a> Input<'a> {
    fn of(reader: Reader<'a>) -> Self {
        Self {
            reader,
            resolver: None,
            check_ids: true,
            limits: Limits::DEFAULT,
        }
    }

    /// How the validator is to be set up for this input.
    pub(super) fn checks(&self) -> Checks {
        Checks {
            ids: self.check_ids,
            max_errors: self.limits.max_errors,
            ..Checks::ALL
        }
    }

    /// Bytes in any encoding that they declare.
    pub fn new(bytes: impl Read + 'a) -> Self {
        Self::of(Reader::new(bytes))
    }

    /// Text that is already decoded, whatever encoding it declares.
    pub fn text(xml: &'a str) -> Self {
        Self::of(Reader::from_text(xml))
    }

    /// A file. Errors name it, and its DTD and entities may be read from its folder and below.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(Self::new(open_file(path)?).at_path(path))
    }

    /// Reads it as if it were the file at `path`.
    pub(super) fn at_path(self, path: &Path) -> Self {
        let folder = path.parent().unwrap_or(Path::new(""));
        self.location(&path.to_string_lossy())
            .resolver(Files::within(folder))
    }

    /// Names the input, for errors and as the base of relative references.
    #[must_use]
    pub fn location(self, location: &str) -> Self {
        Self {
            reader: self.reader.location(location),
            ..self
        }
    }

    /// Sets what opens external DTDs, external entities and inclusions.
    #[must_use]
    pub fn resolver(self, resolver: impl Resolver + 'static) -> Self {
        let resolver: Arc<dyn Resolver> = Arc::new(resolver);
        Self {
            reader: self.reader.shared_resolver(resolver.clone()),
            resolver: Some(resolver),
            ..self
        }
    }

    /// Whether `xi:include` is replaced by what it names. Off unless asked for.
    #[must_use]
    pub fn xinclude(self, on: bool) -> Self {
        Self {
            reader: self.reader.xinclude(on),
            ..self
        }
    }

    /// Whether IDs must be unique and references to them must resolve. On unless turned off.
    /// IDs are all that a stream remembers as it goes.
    #[must_use]
    pub fn check_ids(self, check_ids: bool) -> Self {
        Self { check_ids, ..self }
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self {
            reader: self.reader.limits(limits),
            limits,
            ..self
        }
    }
}

impl<'a, R: Read + 'a> From<R> for Input<'a> {
    fn from(bytes: R) -> Self {
        Self::new(bytes)
    }
}

fn open_file(path: &Path) -> Result<File, Error> {
    File::open(path).map_err(|error| Error::of_file(&path.to_string_lossy(), &error))
}

/// An [`Input`] whose bytes may be read on another thread, for a generated crate's `stream_send`.
///
/// Whatever takes an `impl Into<SendInput>` also takes any [`Read`] that is [`Send`].
pub struct SendInput<'a> {
    pub(super) bytes: Box<dyn Read + Send + 'a>,
    /// How to read. Its own bytes are not used.
    pub(super) settings: Input<'a>,
}

impl<'a> SendInput<'a> {
    /// See [`Input::new`].
    pub fn new(bytes: impl Read + Send + 'a) -> Self {
        Self {
            bytes: Box::new(bytes),
            settings: Input::new(io::empty()),
        }
    }

    /// See [`Input::text`].
    pub fn text(xml: &'a str) -> Self {
        Self {
            bytes: Box::new(xml.as_bytes()),
            settings: Input::text(""),
        }
    }

    /// See [`Input::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(Self::new(open_file(path)?).with(|input| input.at_path(path)))
    }

    /// See [`Input::location`].
    #[must_use]
    pub fn location(self, location: &str) -> Self {
        self.with(|input| input.location(location))
    }

    /// See [`Input::resolver`].
    #[must_use]
    pub fn resolver(self, resolver: impl Resolver + 'static) -> Self {
        self.with(|input| input.resolver(resolver))
    }

    /// See [`Input::xinclude`].
    #[must_use]
    pub fn xinclude(self, on: bool) -> Self {
        self.with(|input| input.xinclude(on))
    }

    /// See [`Input::check_ids`].
    #[must_use]
    pub fn check_ids(self, check_ids: bool) -> Self {
        self.with(|input| input.check_ids(check_ids))
    }

    /// See [`Input::limits`].
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        self.with(|input| input.limits(limits))
    }

    fn with(self, set: impl FnOnce(Input<'a>) -> Input<'a>) -> Self {
        Self {
            settings: set(self.settings),
            ..self
        }
    }
}

impl<'a, R: Read + Send + 'a> From<R> for SendInput<'a> {
    fn from(bytes: R) -> Self {
        Self::new(bytes)
    }
}
