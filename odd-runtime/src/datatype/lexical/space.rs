//! White space normalization (XSD 4.3.6).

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
            Self::Collapse if text.bytes().all(|byte| byte > b' ') => text.into(),
            Self::Collapse => collapse(trim(text)),
        }
    }
}

fn collapse(trimmed: &str) -> Cow<'_, str> {
    let irregular = |pair: &[u8]| is_space(pair[1]) && (pair[1] != b' ' || pair[0] == b' ');
    if trimmed.as_bytes().windows(2).any(irregular) {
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
    let start = text.bytes().take_while(|&byte| is_space(byte)).count();
    let rest = &text[start..];
    &rest[..rest.len()
        - rest
            .bytes()
            .rev()
            .take_while(|&byte| is_space(byte))
            .count()]
}

/// The parts of `text` between runs of XML white space.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\t', '\n', '\r'])
        .filter(|token| !token.is_empty())
}
