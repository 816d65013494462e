//! `matches`, `replace` and `tokenize` (Functions and Operators 2.0, 7.6).
//!
//! `engine` compiles and runs the regular expressions, and `cache` keeps them between calls.

mod backtrack;
mod cache;
mod engine;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use cache::{RegexCache, Regexes};
pub(crate) use engine::Groups;
use engine::Regex;

use super::{Arguments, Function, string};
use crate::ast::Yields::{Boolean, NoNumber};
use crate::ast::{Expr, Kind};
use crate::error::{Error, Result, quoted};
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Item, Seq, Text};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("matches", 2, 3, Boolean, matches),
    Function::new("tokenize", 1, 3, NoNumber, tokenize),
    Function::new("replace", 3, 4, NoNumber, replace),
];

/// The most digits after a `$` that are read as the number of a group.
const MAX_GROUP_DIGITS: usize = 10;

/// Finds a fault in a pattern that is a string literal in the call, before any document is read.
pub(super) fn check_literal(function: &str, arguments: &[Expr]) -> Result<()> {
    let flags = match function {
        "matches" | "tokenize" | "analyze-string" => arguments.get(2),
        "replace" => arguments.get(3),
        _ => return Ok(()),
    };
    let flags = match flags.map(|flags| &flags.kind) {
        None => "",
        Some(Kind::String(flags)) => flags,
        Some(_) => return Ok(()),
    };

    if let Some(pattern) = arguments.get(1)
        && let Kind::String(pattern) = &pattern.kind
    {
        engine::parse(pattern, flags)?;
    }
    Ok(())
}

/// All that a regex finds in a text, for `analyze-string`.
pub(crate) struct Analysis {
    /// For each match, the bytes of each group that took part. Group 0 is the whole match.
    pub(crate) matches: Vec<Groups>,
    /// For each group, the group that it is written in. That is 0 for one at the top.
    pub(crate) parents: Vec<usize>,
}

/// Unless `allows_empty`, a regex that matches the empty string is an error.
pub(crate) fn analyze<'a>(
    machine: &mut Machine<'a>,
    text: &str,
    pattern: Text<'a>,
    flags: Text<'a>,
    allows_empty: bool,
) -> Result<Analysis> {
    let regex = cache::get_or_compile(machine, pattern, flags)?;
    if !allows_empty {
        regex.refuse_empty_match()?;
    }

    machine.spend(text.len())?;
    Ok(Analysis {
        matches: regex.find_all(machine, text)?,
        parents: regex.parents.clone(),
    })
}

/// The regex in the second argument, with the flags in the argument at `flags_index`.
fn regex<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
    flags_index: usize,
) -> Result<Arc<Regex>> {
    let pattern = args.required_text(1)?;
    let flags = args.required_text(flags_index)?;
    cache::get_or_compile(machine, pattern, flags)
}

fn matches<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let regex = regex(machine, args, 2)?;
    regex.matches(machine, &args.text(0)?).map(Seq::from)
}

/// Whether a pattern without flags matches a part of `text`.
pub(super) fn is_match<'a>(
    machine: &mut Machine<'a>,
    pattern: Text<'a>,
    text: &str,
) -> Result<bool> {
    cache::get_or_compile(machine, pattern, "".into())?.matches(machine, text)
}

fn tokenize<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let text = args.text(0)?;

    let mut tokens = Vec::new();
    let mut push = |machine: &mut Machine<'a>, range| {
        machine.spend(ITEM_COST)?;
        tokens.push(Item::string(text.slice(range)));
        Ok(())
    };

    if !args.has(1) {
        for word in text.split_ascii_whitespace() {
            push(machine, range_within(&text, word))?;
        }
    } else if !text.is_empty() {
        let regex = regex(machine, args, 2)?;
        let rest = regex.split(machine, &text, false, |machine, before, _| {
            push(machine, before)
        })?;
        push(machine, rest..text.len())?;
    }
    Ok(tokens.into())
}

/// Where `part`, which is a slice of `text`, lies in it.
fn range_within(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

fn replace<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let text = args.text(0)?;
    let regex = regex(machine, args, 3)?;
    let replacement = args.required_text(2)?;

    // With the flag `q`, no character of the replacement is special.
    let pieces = if args.text(3)?.contains('q') {
        vec![Piece::Literal(&replacement)]
    } else {
        parse_replacement(&replacement, regex.group_count)
            .ok_or_else(|| invalid_replacement(&replacement))?
    };
    let needs_groups = pieces
        .iter()
        .any(|piece| matches!(piece, Piece::Group(1..)));

    let mut replaced = String::new();
    let rest = regex.split(machine, &text, needs_groups, |machine, before, groups| {
        replaced += &text[before];
        for piece in &pieces {
            let part = match *piece {
                Piece::Literal(literal) => literal,
                Piece::Group(group) => match groups.get(group) {
                    Some(Some(range)) => &text[range.clone()],
                    _ => "",
                },
            };
            machine.spend(1 + part.len())?;
            replaced += part;
        }
        Ok(())
    })?;

    // Without a match, the text need not be copied.
    if rest == 0 {
        string(text)
    } else {
        string(replaced + &text[rest..])
    }
}

/// A part of a replacement.
enum Piece<'r> {
    Literal(&'r str),
    /// What a group matched. Group 0 is the whole match.
    Group(usize),
}

/// `None` if a `$` has no digit after it, or a `\` escapes neither `$` nor `\`.
fn parse_replacement(mut rest: &str, group_count: usize) -> Option<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();

    while let Some(at) = rest.find(['$', '\\']) {
        pieces.push(Piece::Literal(&rest[..at]));
        let after = &rest[at + 1..];

        if rest[at..].starts_with('$') {
            let (group, after_number) = group_number(after, group_count)?;
            pieces.push(Piece::Group(group));
            rest = after_number;
        } else if after.starts_with(['$', '\\']) {
            pieces.push(Piece::Literal(&after[..1]));
            rest = &after[1..];
        } else {
            return None;
        }
    }

    pieces.push(Piece::Literal(rest));
    Some(pieces)
}

/// The number that `text` starts with, and what follows it. The number is as long as it can be and
/// still name a group, but has at least one digit.
fn group_number(text: &str, group_count: usize) -> Option<(usize, &str)> {
    let digits = text
        .bytes()
        .take_while(u8::is_ascii_digit)
        .take(MAX_GROUP_DIGITS)
        .count();

    for length in (1..=digits).rev() {
        if let Ok(group) = text[..length].parse()
            && (group < group_count || length == 1)
        {
            return Some((group, &text[length..]));
        }
    }
    None
}

fn invalid_replacement(replacement: &str) -> Error {
    let message = format!("{} is not a valid replacement", quoted(replacement));
    Error::new("FORX0004", message).with_help(r"write `\$` and `\\` for `$` and `\`")
}
