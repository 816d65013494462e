//! Splits text into the tokens of the compact syntax, only as exactly as finding and repairing a
//! block needs. Unlike the lexer of the RELAX NG reader, it accepts any text.

use odd_runtime::internal::chars::is_ncname_start;

use super::is_name_char;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::readers::pages) enum TokenKind {
    Name,
    Literal,
    Comment,
    Sign(char),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::readers::pages) struct Token<'t> {
    pub(in crate::readers::pages) kind: TokenKind,
    /// Where it starts in the whole text.
    pub(in crate::readers::pages) offset: usize,
    pub(in crate::readers::pages) text: &'t str,
}

/// The tokens of `text`.
pub(in crate::readers::pages) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let (kind, length) = first_token(rest)?;

        let token = Token {
            kind,
            offset: text.len() - rest.len(),
            text: &rest[..length],
        };
        rest = &rest[length..];
        Some(token)
    })
}

/// `text` from its first token that is not a comment.
pub(super) fn without_comments(text: &str) -> &str {
    tokens(text)
        .find(|token| token.kind != TokenKind::Comment)
        .map_or("", |token| &text[token.offset..])
}

/// The kind and the length of the token that `text` starts with.
fn first_token(text: &str) -> Option<(TokenKind, usize)> {
    let first = text.chars().next()?;
    Some(match first {
        '#' => (TokenKind::Comment, text.find('\n').unwrap_or(text.len())),
        '"' | '\'' => (TokenKind::Literal, literal_length(text, first)),
        _ if first == '\\' || is_ncname_start(first) => {
            let after = text[first.len_utf8()..].trim_start_matches(is_name_char);
            (TokenKind::Name, text.len() - after.len())
        }
        _ => (TokenKind::Sign(first), first.len_utf8()),
    })
}

/// The length of the literal that `text` starts with. A line end closes one with single quotes.
fn literal_length(text: &str, quote: char) -> usize {
    let is_triple = text.as_bytes().starts_with(&[quote as u8; 3]);
    let (delimiter, body) = text.split_at(if is_triple { 3 } else { 1 });

    let end = if is_triple {
        body.find(delimiter)
    } else {
        body.find([quote, '\n'])
    };
    end.map_or(text.len(), |end| end + 2 * delimiter.len())
}
