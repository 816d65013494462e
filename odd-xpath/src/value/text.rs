//! Strings that borrow from the document where they can.

use std::borrow::{Borrow, Cow};
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::rc::Rc;

/// A string that is cheap to clone.
#[derive(Debug, Clone)]
pub enum Text<'a> {
    Borrowed(&'a str),
    Shared(Rc<str>),
}

impl<'a> Text<'a> {
    pub const EMPTY: Self = Self::Borrowed("");

    pub fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Borrowed(text) => Self::Borrowed(&text[range]),
            Self::Shared(text) if range.len() == text.len() => self.clone(),
            Self::Shared(text) => Self::Shared(text[range].into()),
        }
    }

    /// Applies a function that returns a part of its argument, or a new string.
    pub fn map(&self, change: impl for<'t> FnOnce(&'t str) -> Cow<'t, str>) -> Self {
        match self {
            Self::Borrowed(text) => change(text).into(),
            Self::Shared(text) => Self::Shared(change(text).into()),
        }
    }
}

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

impl Borrow<str> for Text<'_> {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Text<'_> {}

impl Hash for Text<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        Self::Borrowed(text)
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Self::Shared(text.into())
    }
}

impl<'a> From<Cow<'a, str>> for Text<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        match text {
            Cow::Borrowed(text) => text.into(),
            Cow::Owned(text) => text.into(),
        }
    }
}

/// Trims white space, and makes each run of it inside one space.
pub fn normalize_space(text: &str) -> Cow<'_, str> {
    // The one ASCII white space character that is not XML's, the form feed, cannot occur in XML.
    let text = text.trim_ascii();

    // Most text is normal already: its only white space is single spaces.
    let is_normal = |&[byte, next]: &[u8; 2]| byte > b' ' || (byte == b' ' && next > b' ');
    if text.as_bytes().array_windows().all(is_normal) {
        return Cow::Borrowed(text);
    }

    let mut normal = String::with_capacity(text.len());
    for word in text.split_ascii_whitespace() {
        if !normal.is_empty() {
            normal.push(' ');
        }
        normal.push_str(word);
    }
    Cow::Owned(normal)
}
