//! Cuts compact syntax into tokens and comments (A.2.5).

use std::borrow::Cow;

use odd_runtime::Diagnostic;
use odd_runtime::internal::chars::{is_ncname_char, is_ncname_start};

use super::characters::{Characters, LINE_END};
use super::input::{Input, Position};
use super::parser::syntax_error;
use super::token::Token;
use crate::forms::grammar::{Str, compact_keyword};

/// Longer ones first.
const SYMBOLS: [&str; 18] = [
    "|=", "&=", ">>", ",", "|", "{", "}", "=", "?", "(", ")", "*", "+", "[", "]", "~", "&", "-",
];

/// A token and its place.
pub(super) struct Lexeme<'t> {
    pub(super) token: Token<'t>,
    pub(super) from: Position,
    pub(super) to: Position,
}

/// Adjacent `#` lines.
pub(super) struct Comment {
    /// The index of the token after it.
    pub(super) before: usize,
    pub(super) text: Str,
}

/// The tokens, of which the last is [`Token::End`], and the comments.
pub(super) fn lex<'t>(input: &'t Input<'t>) -> Result<(Vec<Lexeme<'t>>, Vec<Comment>), Diagnostic> {
    let mut input = Characters::new(input)?;
    let mut lexemes = Vec::new();
    let mut comments = Vec::new();

    loop {
        input.skip_while(|c| is_blank(c) || is_line_end(c));
        let from = input.at;
        let token = match input.peek() {
            None => break,
            Some('#') => {
                let lines = hash_lines(&mut input);
                if !lines.is_documentation {
                    comments.push(Comment {
                        before: lexemes.len(),
                        text: lines.text.into(),
                    });
                    continue;
                }
                Token::Documentation(lines.text)
            }
            Some(quote @ ('"' | '\'')) => literal(&mut input, quote)?,
            Some(c) if c == '\\' || is_ncname_start(c) => name(&mut input)?,
            Some(c) => symbol(&mut input, c)?,
        };
        lexemes.push(Lexeme {
            token,
            from,
            to: input.at,
        });
    }

    // What is missing at the end is best shown after the last thing that is there.
    let end = lexemes
        .last()
        .map_or(input.at, |last| input.shown_end(last.from, last.to));
    lexemes.push(Lexeme {
        token: Token::End,
        from: end,
        to: end,
    });
    Ok((lexemes, comments))
}

fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t')
}

fn is_line_end(c: char) -> bool {
    matches!(c, LINE_END | '\n')
}

/// The text of lines that start with `#`, or with `##` if they are documentation.
struct HashLines<'t> {
    is_documentation: bool,
    text: Cow<'t, str>,
}

/// Adjacent lines of one kind.
fn hash_lines<'t>(input: &mut Characters<'t>) -> HashLines<'t> {
    let mut lines = hash_line(input);

    loop {
        let end = input.at;
        input.next_if(is_line_end);
        input.skip_while(is_blank);

        if input.peek() == Some('#') {
            let next = hash_line(input);
            if next.is_documentation == lines.is_documentation {
                lines.text.to_mut().extend(["\n", &next.text]);
                continue;
            }
        }

        input.at = end;
        return lines;
    }
}

fn hash_line<'t>(input: &mut Characters<'t>) -> HashLines<'t> {
    let is_documentation = input.take_while(|c| c == '#').len() > 1;
    input.eat(&[' ']);
    let text = input.take_while(|c| !is_line_end(c));
    HashLines {
        is_documentation,
        text,
    }
}

fn literal<'t>(input: &mut Characters<'t>, quote: char) -> Result<Token<'t>, Diagnostic> {
    let opening = input.at;
    let triple = [quote; 3];
    let is_triple = input.eat(&triple);
    if !is_triple {
        input.next();
    }

    let from = input.at;
    let closing = if is_triple { &triple[..] } else { &triple[..1] };
    loop {
        input.skip_while(|c| c != quote && c != LINE_END);
        let to = input.at;
        if input.eat(closing) {
            return Ok(Token::Literal(input.between(from, to)));
        }
        // Only triple quotes may hold a line end or a lone quote.
        if !is_triple || input.next().is_none() {
            break;
        }
    }

    let error = syntax_error(input.span_of_one(opening), "this string is not closed");
    if is_triple {
        return Err(error);
    }
    Err(error.with_help("for a line break in a string, write `\\x{A}` or use triple quotes"))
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
    Err(syntax_error(
        input.span_since(token),
        format!("a name must follow {after}"),
    ))
}

fn symbol<'t>(input: &mut Characters<'t>, first: char) -> Result<Token<'t>, Diagnostic> {
    let from = input.at;
    input.next();

    for symbol in SYMBOLS {
        let mut signs = symbol.chars();
        if signs.next() == Some(first) && signs.next().is_none_or(|second| input.eat(&[second])) {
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
    Err(syntax_error(input.span_of_one(from), message).with_optional_help(help.map(str::to_owned)))
}
