//! Splits an expression into tokens (XPath 3.1, A.2).
//!
//! XPath has no reserved words, so keywords come out as names, and the parser tells them apart by
//! their position.

use odd_runtime::internal::chars::{is_ncname_char, is_ncname_start};

use super::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Token<'s> {
    /// A name without a prefix, or a keyword.
    Word(&'s str),
    /// `prefix:local`, where either part may be `*`.
    Prefixed(&'s str, &'s str),
    /// `Q{namespace}local`, where the local part may be `*`.
    Expanded(&'s str, &'s str),
    /// A string literal with its quotes.
    String(&'s str),
    Number(&'s str),
    Symbol(&'static str),
    End,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 33] = [
    "(", ")", "[", "]", "@", "$", ",", "//", "/", "::", ":=", "..", ".", "||", "|", "!=", "!",
    "=>", "=", "<<", "<=", "<", ">>", ">=", ">", "+", "-", "*", "?", "#", "{", "}", ":",
];

/// The tokens of `source` with their byte offsets; the last is [`Token::End`].
pub(crate) fn tokenize(source: &str) -> Result<Vec<(Token<'_>, usize)>> {
    let mut tokens = Vec::with_capacity(source.len() / 4 + 2);
    let mut rest = source;
    loop {
        rest = rest.trim_ascii_start();
        let offset = source.len() - rest.len();

        if rest.is_empty() {
            tokens.push((Token::End, offset));
            return Ok(tokens);
        }
        if rest.starts_with("(:") {
            rest = after_comment(rest)
                .ok_or_else(|| Error::syntax("the comment is never closed").at(offset))?;
            continue;
        }

        let (token, length) = first_token(rest).map_err(|error| error.at(offset))?;
        tokens.push((token, offset));
        rest = &rest[length..];
    }
}

/// What follows the comment that `text` starts with. Comments nest.
fn after_comment(text: &str) -> Option<&str> {
    let mut depth = 0_usize;
    let mut at = 0;

    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"(:" => {
                depth += 1;
                at += 2;
            }
            b":)" if depth == 1 => return Some(&text[at + 2..]),
            b":)" => {
                depth -= 1;
                at += 2;
            }
            _ => at += 1,
        }
    }
}

/// The token that `text` starts with, and its length in bytes.
fn first_token(text: &str) -> Result<(Token<'_>, usize)> {
    match text.as_bytes() {
        [quote @ (b'"' | b'\''), ..] => return string(text, *quote),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => return number(text),
        [b'Q', b'{', ..] => return expanded_name(text),
        _ => {}
    }

    let first = name_or_star(text);
    if let Some(after) = text[first.len()..].strip_prefix(':') {
        let second = name_or_star(after);
        if !first.is_empty() && !second.is_empty() && (first, second) != ("*", "*") {
            let length = first.len() + ":".len() + second.len();
            return Ok((Token::Prefixed(first, second), length));
        }
    }
    if !first.is_empty() && first != "*" {
        return Ok((Token::Word(first), first.len()));
    }

    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
        return Ok((Token::Symbol(symbol), symbol.len()));
    }

    let character = text.chars().next().unwrap_or_default();
    let error = Error::syntax(format!("unexpected character {character:?}"));
    Err(match character {
        '‘' | '’' | '“' | '”' => error.with_help("strings take straight quotes: ' or \""),
        '&' => error.with_help("XPath's conjunction is `and`"),
        _ => error,
    })
}

/// The NCName or `*` that `text` starts with, which may be empty.
fn name_or_star(text: &str) -> &str {
    if text.starts_with('*') {
        return "*";
    }
    if !text.starts_with(is_ncname_start) {
        return "";
    }
    &text[..text.find(|c| !is_ncname_char(c)).unwrap_or(text.len())]
}

fn expanded_name(text: &str) -> Result<(Token<'_>, usize)> {
    let Some((namespace, after)) = text["Q{".len()..].split_once('}') else {
        return Err(Error::syntax("`Q{` is never closed"));
    };

    if namespace.trim_ascii() == "http://www.w3.org/2000/xmlns/" {
        let message = "no name is in the namespace of `xmlns`";
        return Err(Error::new("XQST0070", message));
    }

    let local = name_or_star(after);
    if local.is_empty() {
        return Err(Error::syntax("expected a local name after `Q{…}`"));
    }

    let length = "Q{}".len() + namespace.len() + local.len();
    Ok((Token::Expanded(namespace.trim_ascii(), local), length))
}

fn string(text: &str, quote: u8) -> Result<(Token<'_>, usize)> {
    let mut end = 0;
    // A doubled quote stands for itself, so the string goes on if a quote follows a closing one.
    while text.as_bytes().get(end) == Some(&quote) {
        let inside = end + 1;
        let length = memchr::memchr(quote, &text.as_bytes()[inside..])
            .ok_or_else(|| Error::syntax("the string is never closed"))?;
        end = inside + length + 1;
    }
    Ok((Token::String(&text[..end]), end))
}

fn number(text: &str) -> Result<(Token<'_>, usize)> {
    let bytes = text.as_bytes();
    let after_digits = |from: usize| {
        from + bytes[from..]
            .iter()
            .take_while(|b| b.is_ascii_digit())
            .count()
    };

    let mut end = after_digits(0);
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = after_digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = after_digits(end + 2),
        _ => {}
    }

    if text[end..].starts_with(|c| c == '.' || is_ncname_start(c)) {
        return Err(Error::syntax(
            "a number must be followed by a space or an operator",
        ));
    }
    Ok((Token::Number(&text[..end]), end))
}

/// Rewrites the prefixes of the names in `source`, where `rename` gives a new one. Text that cannot
/// be split into tokens stays as it is.
pub fn rename_prefixes(source: &str, rename: &mut dyn FnMut(&str) -> Option<String>) -> String {
    let mut renamed = String::with_capacity(source.len());
    let mut copied = 0;

    for (token, offset) in tokenize(source).unwrap_or_default() {
        if let Token::Prefixed(prefix, _) = token
            && prefix != "*"
            && let Some(replacement) = rename(prefix)
        {
            renamed += &source[copied..offset];
            renamed += &replacement;
            copied = offset + prefix.len();
        }
    }
    renamed + &source[copied..]
}

/// `source` with one space for each run of white space outside its strings. Text that cannot be
/// split into tokens stays as it is.
pub fn without_layout(source: &str) -> String {
    let Ok(tokens) = tokenize(source) else {
        return source.to_owned();
    };

    let mut tidy = String::with_capacity(source.len());
    let mut copied = 0;

    for (token, offset) in tokens {
        let string = match token {
            Token::String(string) => string,
            Token::End => "",
            _ => continue,
        };

        // Collapse the white space since the last string, then copy this one unchanged.
        for c in source[copied..offset].chars() {
            if !c.is_ascii_whitespace() {
                tidy.push(c);
            } else if !tidy.is_empty() && !tidy.ends_with(' ') {
                tidy.push(' ');
            }
        }
        tidy += string;
        copied = offset + string.len();
    }

    tidy.truncate(tidy.trim_ascii_end().len());
    tidy
}
