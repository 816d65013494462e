//! Cuts compact syntax into tokens and comments (A.2.5).

use std::borrow::Cow;

use odd_runtime::internal::chars::{is_ncname_char, is_ncname_start};
use odd_runtime::{Diagnostic, Span};

use super::characters::{Characters, LINE_END, Position};
use super::parser::fault;
use super::token::Token;
use crate::forms::grammar::{Str, compact_keyword};

/// Longer ones first.
const SYMBOLS: [&str; 18] = [
    "|=", "&=", ">>", ",", "|", "{", "}", "=", "?", "(", ")", "*", "+", "[", "]", "~", "&", "-",
];

/// A token and its place.
pub(super) struct Lexeme<'t> {
    pub(super) token: Token<'t>,
    pub(super) line: u32,
    pub(super) column: u32,
    pub(super) length: u32,
}

/// Adjacent `#` lines.
pub(super) struct Comment {
    /// The index of the token after it.
    pub(super) before: usize,
    pub(super) text: Str,
}

/// The tokens, of which the last is [`Token::End`], and the comments.
pub(super) fn lex<'t>(
    text: &'t str,
    start: &'t Span,
) -> Result<(Vec<Lexeme<'t>>, Vec<Comment>), Diagnostic> {
    let mut input = Characters::new(text, start)?;
    let (mut lexemes, mut comments) = (Vec::new(), Vec::new());
    loop {
        input.skip_while(|c| is_blank(c) || is_line_end(c));
        let from = input.at;
        let token = match input.peek() {
            None => break,
            Some('#') => match hash_lines(&mut input) {
                (true, text) => Token::Documentation(text),
                (false, text) => {
                    comments.push(Comment {
                        before: lexemes.len(),
                        text: text.into(),
                    });
                    continue;
                }
            },
            Some(quote @ ('"' | '\'')) => literal(&mut input, quote)?,
            Some(c) if c == '\\' || is_ncname_start(c) => name(&mut input)?,
            Some(c) => symbol(&mut input, c)?,
        };
        let length = if input.at.line == from.line {
            input.at.column - from.column
        } else {
            1
        };
        lexemes.push(Lexeme {
            token,
            line: from.line,
            column: from.column,
            length,
        });
    }
    // What is missing at the end is best shown after the last thing that is there.
    let after_last = lexemes
        .last()
        .map(|last| (last.line, last.column.saturating_add(last.length)));
    let (line, column) = after_last.unwrap_or((input.at.line, input.at.column));
    lexemes.push(Lexeme {
        token: Token::End,
        line,
        column,
        length: 0,
    });
    Ok((lexemes, comments))
}

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t')
}

fn is_line_end(c: char) -> bool {
    matches!(c, LINE_END | '\n')
}

/// Adjacent lines of one kind, and whether they are documentation.
fn hash_lines<'t>(input: &mut Characters<'t>) -> (bool, Cow<'t, str>) {
    let (is_documentation, mut text) = hash_line(input);
    loop {
        let end = input.at;
        input.next_if(is_line_end);
        input.skip_while(is_blank);
        match (input.peek() == Some('#')).then(|| hash_line(input)) {
            Some((kind, line)) if kind == is_documentation => text.to_mut().extend(["\n", &line]),
            _ => {
                input.at = end;
                return (is_documentation, text);
            }
        }
    }
}

fn hash_line<'t>(input: &mut Characters<'t>) -> (bool, Cow<'t, str>) {
    let is_documentation = input.take_while(|c| c == '#').len() > 1;
    input.eat(&[' ']);
    (is_documentation, input.take_while(|c| !is_line_end(c)))
}

fn literal<'t>(input: &mut Characters<'t>, quote: char) -> Result<Token<'t>, Diagnostic> {
    let (opening, triple) = (input.at, [quote; 3]);
    let is_triple = input.eat(&triple);
    if !is_triple {
        input.next();
    }
    let (from, closing) = (input.at, if is_triple { &triple[..] } else { &triple[..1] });
    loop {
        input.skip_while(|c| c != quote && c != LINE_END);
        let to = input.at;
        if input.eat(closing) {
            return Ok(Token::Literal(input.between(from, to)));
        }
        if !is_triple || input.next().is_none() {
            let help = (!is_triple).then(|| {
                "for a line break in a string, write `\\x{A}` or use triple quotes".to_owned()
            });
            return Err(
                fault(input.span(opening, 1), "this string is not closed").with_optional_help(help)
            );
        }
    }
}

fn name<'t>(input: &mut Characters<'t>) -> Result<Token<'t>, Diagnostic> {
    let from = input.at;
    if input.eat(&['\\']) {
        return ncname(input, from, "`\\`").map(Token::Identifier);
    }
    let name = input.take_while(is_ncname_char);
    if !input.eat(&[':']) {
        return Ok(compact_keyword(&name).map_or(Token::Identifier(name), Token::Keyword));
    }
    if input.eat(&['*']) {
        return Ok(Token::NsName(name));
    }
    ncname(input, from, "a prefix and its colon")?;
    Ok(Token::Qualified(input.between(from, input.at)))
}

fn ncname<'t>(
    input: &mut Characters<'t>,
    token: Position,
    after: &str,
) -> Result<Cow<'t, str>, Diagnostic> {
    if input.peek().is_some_and(is_ncname_start) {
        return Ok(input.take_while(is_ncname_char));
    }
    Err(fault(
        input.span(token, input.at.column - token.column),
        format!("a name must follow {after}"),
    ))
}

fn symbol<'t>(input: &mut Characters<'t>, first: char) -> Result<Token<'t>, Diagnostic> {
    let from = input.at;
    input.next();
    for symbol in SYMBOLS
        .into_iter()
        .filter(|symbol| symbol.starts_with(first))
    {
        if symbol
            .chars()
            .nth(1)
            .is_none_or(|second| input.eat(&[second]))
        {
            return Ok(Token::Symbol(symbol));
        }
    }
    let help = match first {
        '“' | '”' | '‘' | '’' => Some("strings take straight quotes"),
        '/' => Some("a comment starts with `#`"),
        ';' => Some("nothing ends a definition; remove it"),
        _ if first.is_whitespace() => Some("replace it with an ordinary space"),
        _ if is_ncname_char(first) => Some("a name cannot start with it, and a value needs quotes"),
        _ => None,
    };
    let message = format!(
        "unexpected character `{first}` (U+{:04X})",
        u32::from(first)
    );
    Err(fault(input.span(from, 1), message).with_optional_help(help.map(str::to_owned)))
}
