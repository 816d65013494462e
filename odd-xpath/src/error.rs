//! Static and dynamic errors of XPath.

use std::fmt;

use odd_runtime::{Diagnostic, Setting, Span};

use crate::value::QName;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The namespace of the codes.
pub const ERRORS: &str = "http://www.w3.org/2005/xqt-errors";

/// The code of errors that a limit causes (XPath 3.1, 2.3.1).
const LIMIT: &str = "XPDY0130";
/// The code of a file that the caller's policy keeps closed.
const REFUSED: &str = "FODC0005";
/// The code of a document that cannot be read.
pub(crate) const UNREADABLE: &str = "FODC0002";
/// The code of a text file that cannot be read.
pub(crate) const UNREADABLE_TEXT: &str = "FOUT1170";
/// Stands for the code where the cause is a fault that compilation has found.
const UNCOMPILED: &str = "";

/// An error with its code from the standard. Boxed, so that results stay small.
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone)]
struct Details {
    code: &'static str,
    message: String,
    offset: Option<usize>,
    help: Option<String>,
    /// The part of the schema that does not compile, if that is the cause.
    uncompiled: Option<Span>,
    /// The name that `error()` gave it.
    name: Option<QName>,
    /// The description that `error()` gave it.
    description: Option<String>,
}

impl Error {
    #[cold]
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            code,
            message: message.into(),
            offset: None,
            help: None,
            uncompiled: None,
            name: None,
            description: None,
        }))
    }

    pub fn syntax(message: impl Into<String>) -> Self {
        Self::new("XPST0003", message)
    }

    pub fn wrong_type(message: impl Into<String>) -> Self {
        Self::new("XPTY0004", message)
    }

    /// The error for a prefix in a value, rather than in the expression, that has no namespace.
    pub fn undeclared_prefix(prefix: &str) -> Self {
        Self::new("FONS0004", format!("the prefix `{prefix}` is not declared"))
    }

    /// A refusal because of a limit, which `setting` raises.
    pub fn limit(message: impl Into<String>, setting: Setting) -> Self {
        Self::new(LIMIT, message).with_help(format!("raise the limit with {setting}"))
    }

    /// The error for a file that the caller's policy keeps closed.
    pub fn refused(message: impl Into<String>) -> Self {
        Self::new(REFUSED, message)
    }

    pub fn is_refusal(&self) -> bool {
        self.0.code == REFUSED
    }

    /// Whether a file could not be read, for whatever reason.
    pub fn is_about_file(&self) -> bool {
        matches!(self.0.code, REFUSED | UNREADABLE | UNREADABLE_TEXT)
    }

    /// The run-time error for a part of the schema that does not compile.
    pub fn uncompiled(fault: &Diagnostic) -> Self {
        let mut error = Self::new(UNCOMPILED, fault.message());
        error.0.uncompiled = Some(fault.span().clone());
        error.with_optional_help(fault.help().map(str::to_owned))
    }

    /// The place of what does not compile, if that is the cause.
    pub fn uncompiled_at(&self) -> Option<&Span> {
        self.0.uncompiled.as_ref()
    }

    pub fn is_uncompiled(&self) -> bool {
        self.0.code == UNCOMPILED
    }

    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// Whether the cause is something that the standard has and oddc lacks.
    pub(crate) fn is_unsupported(&self) -> bool {
        self.0.description.is_none() && self.0.message.contains("not supported")
    }

    /// Adds what was passed to `error()`, for `xsl:catch` to find.
    pub(crate) fn raised(mut self, name: Option<&QName>, description: &str) -> Self {
        self.0.name = name.cloned();
        self.0.description = Some(description.to_owned());
        self
    }

    pub(crate) fn name(&self) -> QName {
        self.0.name.clone().unwrap_or_else(|| QName {
            namespace: ERRORS.to_owned(),
            prefix: "err".to_owned(),
            local: self.0.code.to_owned(),
        })
    }

    pub(crate) fn description(&self) -> &str {
        self.0.description.as_ref().unwrap_or(&self.0.message)
    }

    pub fn too_deep(limit: usize) -> Self {
        let message = format!("the expression is nested more than {limit} levels deep");
        Self::limit(message, Setting::MaxXpathDepth)
    }

    /// Places the error at a byte offset of the expression, unless it has a place.
    pub fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn with_optional_help(mut self, help: Option<String>) -> Self {
        self.0.help = help;
        self
    }

    pub fn is_limit(&self) -> bool {
        self.0.code == LIMIT
    }

    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.code {
            UNCOMPILED => f.write_str(&self.0.message),
            code => write!(f, "{} ({code})", self.0.message),
        }
    }
}

/// Quotes a value for a message, cut short if it is long.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
