//! `matches`, `replace` and `tokenize` (Functions and Operators 2.0, 7.6).

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use odd_runtime::Limits;
use odd_runtime::Setting;
use odd_runtime::internal::datatype::lexical::xpath_regex;
use regex_automata::{Input, meta};
use regex_syntax::hir::Hir;

use super::backtrack::Backtracker;
use super::{Arguments, Function, string};
use crate::xpath::ast::Yields::{Boolean, NoNumber};
use crate::xpath::ast::{Expr, Kind};
use crate::xpath::error::{Error, Result, quoted};
use crate::xpath::eval::{ITEM_COST, Machine};
use crate::xpath::value::{Item, Seq, Text};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("matches", 2, 3, Boolean, |machine, a| {
        regex(machine, a, 2)?
            .matches(machine, &a.text(0)?)
            .map(Seq::from)
    }),
    Function::new("tokenize", 1, 3, NoNumber, tokenize),
    Function::new("replace", 3, 4, NoNumber, replace),
];

/// Patterns may come from the document, so a cache is emptied when it has this many.
const CACHED: usize = 256;
/// The steps that it costs to compile a pattern.
const COMPILE_COST: usize = 10_000;

/// Compiled regexes by pattern and flags, for all threads and documents.
#[derive(Default)]
pub(crate) struct Regexes(Mutex<HashMap<(String, String), Arc<Regex>>>);

impl std::fmt::Debug for Regexes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Regexes")
    }
}

/// The regexes of one run, which are found without a lock.
pub(in crate::xpath) type RegexCache<'a> = HashMap<(Text<'a>, Text<'a>), Arc<Regex>>;

pub(in crate::xpath) struct Regex {
    engine: Engine,
    groups: usize,
    matches_nothing: bool,
}

enum Engine {
    Linear(meta::Regex),
    /// For back-references, which no automaton can match.
    Backtracking(Backtracker),
}

/// What each group matched; the whole match is first.
pub(super) type Groups = Vec<Option<Range<usize>>>;

fn parse(pattern: &str, flags: &str) -> Result<Hir> {
    xpath_regex(pattern, flags).map_err(|why| {
        Error::new(
            "FORX0002",
            format!("{} is not a regular expression: {why}", quoted(pattern)),
        )
    })
}

/// Finds a fault in a pattern that the call spells out, before any document is read.
pub(super) fn check_literal(function: &str, arguments: &[Expr]) -> Result<()> {
    let flags = match function {
        "matches" | "tokenize" => arguments.get(2),
        "replace" => arguments.get(3),
        _ => return Ok(()),
    };
    match (
        arguments.get(1).map(|pattern| &pattern.kind),
        flags.map(|flags| &flags.kind),
    ) {
        (Some(Kind::String(pattern)), Some(Kind::String(flags))) => parse(pattern, flags).map(drop),
        (Some(Kind::String(pattern)), None) => parse(pattern, "").map(drop),
        _ => Ok(()),
    }
}

impl Regex {
    fn new(pattern: &str, flags: &str, limits: &Limits) -> Result<Self> {
        let hir = parse(pattern, flags)?;
        let too_large = || {
            Error::limit(
                format!("the regular expression {} is too large", quoted(pattern)),
                Setting::MaxRegexSize,
            )
        };
        if Backtracker::is_needed(&hir) {
            let engine = Backtracker::new(&hir, flags.contains('i'), limits.max_regex_size)
                .ok_or_else(too_large)?;
            let matches_nothing = engine
                .find("", 0, &mut { limits.max_xpath_steps })
                .is_some();
            return Ok(Self {
                groups: engine.groups(),
                engine: Engine::Backtracking(engine),
                matches_nothing,
            });
        }
        let config = meta::Config::new().nfa_size_limit(Some(limits.max_regex_size));
        let engine = meta::Builder::new()
            .configure(config)
            .build_from_hir(&hir)
            .map_err(|_| too_large())?;
        Ok(Self {
            groups: engine.captures_len(),
            matches_nothing: engine.is_match(""),
            engine: Engine::Linear(engine),
        })
    }

    fn matches(&self, machine: &mut Machine<'_>, text: &str) -> Result<bool> {
        match &self.engine {
            Engine::Linear(engine) => Ok(engine.is_match(text)),
            Engine::Backtracking(_) => Ok(self.find(machine, text, 0, false)?.is_some()),
        }
    }

    /// The first match from `start` on. Unless `needs_groups`, only the whole match may be given.
    fn find(
        &self,
        machine: &mut Machine<'_>,
        text: &str,
        start: usize,
        needs_groups: bool,
    ) -> Result<Option<Groups>> {
        let input = Input::new(text).span(start..text.len());
        match &self.engine {
            Engine::Linear(engine) if !needs_groups => {
                Ok(engine.search(&input).map(|found| vec![Some(found.range())]))
            }
            Engine::Linear(engine) => {
                let mut captures = engine.create_captures();
                engine.search_captures(&input, &mut captures);
                Ok(captures.is_match().then(|| {
                    captures
                        .iter()
                        .map(|span| span.map(|span| span.range()))
                        .collect()
                }))
            }
            Engine::Backtracking(engine) => {
                let mut left = machine.steps_left();
                let found = engine.find(text, start, &mut left);
                machine.spend((machine.steps_left() - left).saturating_add(1))?;
                Ok(found)
            }
        }
    }

    /// Calls `visit` with the text before each match and the match's groups, and returns where the rest starts.
    fn split<'a>(
        &self,
        machine: &mut Machine<'a>,
        text: &str,
        needs_groups: bool,
        mut visit: impl FnMut(&mut Machine<'a>, Range<usize>, &Groups) -> Result<()>,
    ) -> Result<usize> {
        let empty = || {
            Error::new(
                "FORX0003",
                "the regular expression matches the empty string",
            )
        };
        let mut start = if self.matches_nothing {
            return Err(empty());
        } else {
            0
        };
        while let Some(groups) = self.find(machine, text, start, needs_groups)? {
            let found = groups[0]
                .clone()
                .filter(|found| !found.is_empty())
                .ok_or_else(empty)?;
            visit(machine, start..found.start, &groups)?;
            start = found.end;
        }
        Ok(start)
    }
}

/// The regex in the second argument, with the flags in the argument at `flags`.
fn regex<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>, flags: usize) -> Result<Arc<Regex>> {
    let key = (a.required_text(1)?, a.required_text(flags)?);
    if let Some(regex) = machine.regexes.get(&key) {
        return Ok(regex.clone());
    }
    machine.spend(COMPILE_COST)?;
    let (program, owned) = (machine.program, (key.0.to_string(), key.1.to_string()));
    let shared = || {
        program
            .regexes
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    };
    let known = shared().get(&owned).cloned();
    let regex = known.map_or_else(
        || Regex::new(&key.0, &key.1, &program.limits).map(Arc::new),
        Ok,
    )?;
    remember(&mut shared(), owned, &regex);
    remember(&mut machine.regexes, key, &regex);
    Ok(regex)
}

fn remember<K: Eq + std::hash::Hash>(
    cache: &mut HashMap<K, Arc<Regex>>,
    key: K,
    regex: &Arc<Regex>,
) {
    if cache.len() >= CACHED {
        cache.clear();
    }
    cache.insert(key, regex.clone());
}

fn tokenize<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (text, mut tokens) = (a.text(0)?, Vec::new());
    let mut push = |machine: &mut Machine<'a>, range| {
        machine
            .spend(ITEM_COST)
            .map(|()| tokens.push(Item::string(text.slice(range))))
    };
    let range_of = |part: &str| {
        part.as_ptr().addr() - text.as_ptr().addr()
            ..part.as_ptr().addr() - text.as_ptr().addr() + part.len()
    };
    if !a.has(1) {
        text.split_ascii_whitespace()
            .try_for_each(|word| push(machine, range_of(word)))?;
    } else if !text.is_empty() {
        let rest = regex(machine, a, 2)?.split(machine, &text, false, |machine, before, _| {
            push(machine, before)
        })?;
        push(machine, rest..text.len())?;
    }
    Ok(tokens.into())
}

/// A part of a replacement.
enum Piece<'r> {
    Literal(&'r str),
    Group(usize),
}

fn pieces(mut rest: &str, groups: usize) -> Option<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    while let Some(at) = rest.find(['$', '\\']) {
        pieces.push(Piece::Literal(&rest[..at]));
        let after = &rest[at + 1..];
        let length = if rest[at..].starts_with('\\') {
            pieces.push(Piece::Literal(
                after
                    .get(..1)
                    .filter(|escaped| matches!(*escaped, "$" | "\\"))?,
            ));
            1
        } else {
            // The number is as long as it can be and still name a group.
            let digits = after
                .bytes()
                .take_while(u8::is_ascii_digit)
                .take(10)
                .count();
            let mut numbers = (1..=digits)
                .rev()
                .filter_map(|length| Some((length, after[..length].parse().ok()?)));
            let (length, group) = numbers.find(|&(length, group)| group < groups || length == 1)?;
            pieces.push(Piece::Group(group));
            length
        };
        rest = &after[length..];
    }
    pieces.push(Piece::Literal(rest));
    Some(pieces)
}

fn replace<'a>(machine: &mut Machine<'a>, a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (text, regex, replacement) = (a.text(0)?, regex(machine, a, 3)?, a.required_text(2)?);
    let pieces = if a.text(3)?.contains('q') {
        Some(vec![Piece::Literal(&replacement)])
    } else {
        pieces(&replacement, regex.groups)
    };
    let pieces = pieces.ok_or_else(|| {
        Error::new(
            "FORX0004",
            format!("{} is not a valid replacement", quoted(&replacement)),
        )
        .with_help(r"write `\$` and `\\` for `$` and `\`")
    })?;
    let (needs_groups, mut replaced) = (
        pieces
            .iter()
            .any(|piece| matches!(piece, Piece::Group(1..))),
        String::new(),
    );
    let rest = regex.split(machine, &text, needs_groups, |machine, before, groups| {
        replaced += &text[before];
        pieces.iter().try_for_each(|piece| {
            let part = match piece {
                Piece::Literal(literal) => literal,
                Piece::Group(group) => &text[groups.get(*group).cloned().flatten().unwrap_or(0..0)],
            };
            machine.spend(1 + part.len()).map(|()| replaced += part)
        })
    })?;
    if rest == 0 {
        string(text.clone())
    } else {
        string(replaced + &text[rest..])
    }
}
