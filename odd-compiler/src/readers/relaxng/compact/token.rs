//! The tokens of compact syntax.

use std::borrow::Cow;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'t> {
    Keyword(&'static str),
    /// A name that is not a keyword, or that has a backslash before it.
    Identifier(Cow<'t, str>),
    /// `prefix:local`, as one string.
    Qualified(Cow<'t, str>),
    /// The prefix of `prefix:*`.
    NsName(Cow<'t, str>),
    /// What stands between one pair of quotes.
    Literal(Cow<'t, str>),
    /// Adjacent `##` lines.
    Documentation(Cow<'t, str>),
    Symbol(&'static str),
    End,
}

impl Token<'_> {
    /// The name, where a keyword may serve as one.
    pub(super) fn as_name(&self) -> Option<&str> {
        match self {
            Self::Keyword(name) => Some(name),
            Self::Identifier(name) => Some(name),
            _ => None,
        }
    }

    pub(super) fn is_assignment(&self) -> bool {
        matches!(self, Self::Symbol("=" | "|=" | "&="))
    }
}

/// The token as a message shows it.
impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Keyword(text) | Self::Symbol(text) => write!(f, "`{text}`"),
            Self::Identifier(text) | Self::Qualified(text) => write!(f, "`{text}`"),
            Self::NsName(prefix) => write!(f, "`{prefix}:*`"),
            Self::Literal(_) => f.write_str("a quoted string"),
            Self::Documentation(_) => f.write_str("`##` documentation"),
            Self::End => f.write_str("the end of the schema"),
        }
    }
}
