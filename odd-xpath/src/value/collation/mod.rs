//! Collations, which say how strings compare (Functions and Operators 3.1, 5.3).

mod uca;
mod weights;

use std::borrow::Cow;
use std::ops::Range;

use super::{Item, Text};
use crate::error::{Error, Result, quoted};
use uca::Uca;

const ASCII_CASE_BLIND_URI: &str =
    "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
const UCA_URI: &str = "http://www.w3.org/2013/collation/UCA";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Collation {
    Codepoint,
    AsciiCaseBlind,
    /// The Unicode Collation Algorithm.
    Uca(Uca),
}

impl Collation {
    pub(crate) const DEFAULT_URI: &str =
        "http://www.w3.org/2005/xpath-functions/collation/codepoint";

    pub(crate) fn named(uri: &str) -> Result<Self> {
        match uri.split_once('?').unwrap_or((uri, "")) {
            (UCA_URI, query) => Uca::new(query).map(Self::Uca),
            _ if uri == Self::DEFAULT_URI => Ok(Self::Codepoint),
            _ if uri == ASCII_CASE_BLIND_URI => Ok(Self::AsciiCaseBlind),
            _ => Err(unsupported(&format!("the collation {}", quoted(uri)))),
        }
    }

    /// A string to compare in place of `text`.
    #[inline]
    pub(crate) fn key(self, text: Text<'_>) -> Result<Text<'_>> {
        Ok(match self {
            Self::Codepoint => text,
            Self::AsciiCaseBlind => text.map(|text| Cow::Owned(text.to_ascii_lowercase())),
            Self::Uca(uca) => uca.sort_key(&text)?.into(),
        })
    }

    /// The typed value, with any string replaced by its key.
    pub(crate) fn keyed<'a>(self, item: &Item<'a>) -> Result<Item<'a>> {
        Ok(match item.as_text() {
            Some(text) => Item::string(self.key(text)?),
            None => item.clone(),
        })
    }

    /// A string to search in, or for, in place of `text`.
    #[inline]
    pub(crate) fn search_key(self, text: Text<'_>) -> Result<Text<'_>> {
        match self {
            Self::Uca(uca) => Ok(uca.search_key(&text)?.into()),
            _ => self.key(text),
        }
    }

    /// The bytes of `text` that the bytes `found` of its search key stand for.
    pub(crate) fn source_of(self, text: &str, found: Range<usize>) -> Result<Range<usize>> {
        match self {
            Self::Uca(uca) => uca.source_of(text, found),
            _ => Ok(found),
        }
    }
}

fn unsupported(what: &str) -> Error {
    Error::new("FOCH0002", format!("{what} is not supported"))
}
