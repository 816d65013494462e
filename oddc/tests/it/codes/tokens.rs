//! Splits Rust source into tokens, just well enough for the [scan](super::scan) for codes.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name, a keyword or a number.
    Word(&'a str),
    /// What a string literal has between its quotes.
    Literal(&'a str),
    Mark(char),
}

/// The tokens of `source`, without white space, comments and character literals.
pub(super) fn tokenize(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();

    while let Some(first) = rest.chars().next() {
        if rest.starts_with("//") {
            rest = after(rest, "\n");
        } else if rest.starts_with("/*") {
            rest = after(rest, "*/");
        } else if let Some(tail) = after_character_literal(rest) {
            rest = tail;
        } else if let Some((text, tail)) = raw_string(rest).or_else(|| string(rest)) {
            tokens.push(Token::Literal(text));
            rest = tail;
        } else if is_word_character(first) {
            let tail = rest.trim_start_matches(is_word_character);
            tokens.push(Token::Word(&rest[..rest.len() - tail.len()]));
            rest = tail;
        } else {
            tokens.push(Token::Mark(first));
            rest = &rest[first.len_utf8()..];
        }
        rest = rest.trim_start();
    }
    tokens
}

/// The tokens before the first of `marks` that is outside all brackets, or before the bracket that
/// closes the group they are in.
pub(super) fn until<'t, 'a>(tokens: &'t [Token<'a>], marks: &[char]) -> &'t [Token<'a>] {
    let mut depth = 0;

    for (index, token) in tokens.iter().enumerate() {
        match token {
            Token::Mark(mark) if depth == 0 && marks.contains(mark) => return &tokens[..index],
            Token::Mark(')' | ']' | '}') if depth == 0 => return &tokens[..index],
            Token::Mark(')' | ']' | '}') => depth -= 1,
            Token::Mark('(' | '[' | '{') => depth += 1,
            _ => {}
        }
    }
    tokens
}

/// The items of the list that `tokens` start with, whose opening bracket has been passed.
pub(super) fn list_items<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut items = Vec::new();
    let mut rest = until(tokens, &[]);

    while !rest.is_empty() {
        let item = until(rest, &[',']);
        items.push(item);
        rest = rest.get(item.len() + 1..).unwrap_or_default();
    }
    items
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn after<'a>(text: &'a str, end: &str) -> &'a str {
    text.split_once(end).map_or("", |(_, tail)| tail)
}

/// `None` for a lifetime, which starts with the same mark.
fn after_character_literal(text: &str) -> Option<&str> {
    let mut characters = text.strip_prefix('\'')?.chars();

    if characters.next()? == '\\' {
        characters.next();
        return Some(after(characters.as_str(), "'"));
    }
    characters.as_str().strip_prefix('\'')
}

/// The content of the raw string that `text` starts with, and what follows it.
fn raw_string(text: &str) -> Option<(&str, &str)> {
    let from_hashes = text.strip_prefix('r').or(text.strip_prefix("br"))?;
    let from_quote = from_hashes.trim_start_matches('#');
    let hashes = &from_hashes[..from_hashes.len() - from_quote.len()];

    let content = from_quote.strip_prefix('"')?;
    content.split_once(&format!("\"{hashes}"))
}

/// The content of the ordinary string that `text` starts with, and what follows it.
fn string(text: &str) -> Option<(&str, &str)> {
    let content = text.strip_prefix('"')?;
    let mut is_escaped = false;

    for (index, character) in content.char_indices() {
        if character == '"' && !is_escaped {
            return Some((&content[..index], &content[index + 1..]));
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    None
}
