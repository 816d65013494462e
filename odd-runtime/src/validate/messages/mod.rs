//! What is said about each kind of mistake. The caller adds the place and the path.
//!
//! What a message says was expected comes from `expected`, as data, and is only worded here.

mod attributes;
mod content;
mod names;
mod prefixes;
mod values;
mod wording;

pub(super) use prefixes::Declarations;
pub(super) use wording::quoted;

use super::Validator;
use super::names::Name;
use crate::{Diagnostic, Span};

/// One of the open elements.
#[derive(Clone, Copy)]
enum Level {
    Innermost,
    Parent,
}

fn error(code: &'static str, message: String) -> Diagnostic {
    Diagnostic::error(code, Span::default(), message)
}

impl Validator<'_> {
    /// An error without words, if one of this code would not be kept. Wording is the costly part,
    /// and a document may have millions of errors.
    fn unworded(&self, code: &'static str) -> Option<Diagnostic> {
        (!self.findings.would_keep(code)).then(|| error(code, String::new()))
    }

    /// The name of an open element; `None` for the parent of the root.
    fn open_element(&self, level: Level) -> Option<Name> {
        match level {
            Level::Innermost => self.path.name(0),
            Level::Parent => self.path.name(1),
        }
    }

    /// What a message calls an open element.
    fn quoted_element(&self, level: Level) -> String {
        match self.open_element(level) {
            Some(name) => self.quoted_name(name),
            None => "the document".into(),
        }
    }

    fn quoted_name(&self, name: Name) -> String {
        quoted(&self.names[name].to_string())
    }
}

/// Rewords an error about an attribute that a DTD has added, which one looks for in vain in the tag.
pub(super) fn about_default(original: &Diagnostic) -> Diagnostic {
    let message = format!(
        "{} (the attribute is a default from the DTD)",
        original.message()
    );
    let help = "change the default in the DTD, or remove the DOCTYPE";

    let mut error = Diagnostic::error(original.code(), original.span().clone(), message);
    for (span, label) in original.related() {
        error = error.with_related(span.clone(), label);
    }
    error.with_help(help)
}
