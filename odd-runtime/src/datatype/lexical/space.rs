//! White space normalization (XSD 4.3.6), the first step in checking any value.

use std::borrow::Cow;

/// What a datatype does to white space before it looks at a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum WhiteSpace {
    /// Nothing.
    Preserve,
    /// Tabs and line ends become spaces.
    Replace,
    /// Runs of white space become one space, or none at either end.
    Collapse,
}

impl WhiteSpace {
    /// The normal form of `text`, borrowed unless white space inside it has to change.
    #[inline]
    pub fn normalize(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Replace if text.contains(['\t', '\n', '\r']) => {
                text.replace(['\t', '\n', '\r'], " ").into()
            }
            Self::Preserve | Self::Replace => text.into(),
            // Most values have no white space at all.
            Self::Collapse if text.bytes().all(|byte| byte > b' ') => text.into(),
            Self::Collapse => collapse(trim(text)),
        }
    }
}

fn collapse(trimmed: &str) -> Cow<'_, str> {
    // The text has no white space at its ends, so each one in it is the second byte of a pair.
    let must_change = |pair: &[u8]| match *pair {
        [before, b' '] => before == b' ',
        [_, byte] => is_space(byte),
        _ => false,
    };

    if trimmed.as_bytes().windows(2).any(must_change) {
        tokens(trimmed).collect::<Vec<_>>().join(" ").into()
    } else {
        trimmed.into()
    }
}

pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// `text` without XML white space at either end.
#[inline]
pub fn trim(text: &str) -> &str {
    let leading = text.bytes().take_while(|&byte| is_space(byte)).count();
    let rest = &text[leading..];

    let trailing = rest
        .bytes()
        .rev()
        .take_while(|&byte| is_space(byte))
        .count();
    &rest[..rest.len() - trailing]
}

/// The parts of `text` between runs of XML white space.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\t', '\n', '\r'])
        .filter(|token| !token.is_empty())
}
