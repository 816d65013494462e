//! What an `xi:include` asks for (XInclude 3.1). A filter reads it from the tag, and the stack of
//! files acts on it.

use crate::xml::event::StartTag;
use crate::{Diagnostic, Span, resolve};

pub(super) struct Request {
    /// The `href`, resolved.
    pub(super) location: String,
    pub(super) parse: Option<String>,
    pub(super) pointer: Option<String>,
    pub(super) encoding: Option<String>,
    pub(super) span: Span,
}

impl Request {
    /// Reads the tag, under the values of `xml:base` that are in force, outermost first. The error
    /// is a message.
    pub(super) fn read<'b>(
        tag: &StartTag<'_>,
        bases: impl Iterator<Item = &'b str>,
    ) -> Result<Self, &'static str> {
        let href = tag.value_of("href").unwrap_or_default();
        let parse = tag.value_of("parse");
        let pointer = tag.value_of("xpointer");

        if href.contains('#') {
            return Err("`href` may not have a fragment; give the ID as `xpointer`");
        }
        if href.is_empty() && pointer.is_none() && parse != Some("text") {
            return Err("an inclusion needs `href` or `xpointer`");
        }

        // An empty `href` names the file that it stands in, whatever `xml:base` says.
        let span = tag.span();
        let mut location = span.file.as_deref().unwrap_or_default().to_owned();
        if !href.is_empty() {
            for base in bases {
                location = resolve::join(&location, base);
            }
            location = resolve::join(&location, href);
        }

        Ok(Self {
            location,
            parse: parse.map(str::to_owned),
            pointer: pointer.map(str::to_owned),
            encoding: tag.value_of("encoding").map(str::to_owned),
            span,
        })
    }

    /// An error at the `xi:include`.
    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error("xinclude", self.span.clone(), message)
    }
}
