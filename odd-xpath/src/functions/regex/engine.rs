//! A compiled regex. It runs in linear time unless it has back-references.

use std::ops::Range;

use odd_runtime::internal::datatype::lexical::xpath_regex;
use odd_runtime::{Limits, Setting};
use regex_automata::{Input, meta};
use regex_syntax::hir::Hir;

use super::backtrack::Backtracker;
use crate::error::{Error, Result, quoted};
use crate::eval::Machine;

pub struct Regex {
    engine: Engine,
    /// The number of groups, counting the whole match.
    pub(super) group_count: usize,
    /// Whether it matches the empty string, which `replace` and `tokenize` refuse.
    matches_empty: bool,
}

enum Engine {
    Linear(meta::Regex),
    /// For back-references, which no automaton can match.
    Backtracking(Backtracker),
}

/// What each group matched; the whole match is first.
pub(super) type Groups = Vec<Option<Range<usize>>>;

pub(super) fn parse(pattern: &str, flags: &str) -> Result<Hir> {
    xpath_regex(pattern, flags).map_err(|why| {
        let message = format!("{} is not a regular expression: {why}", quoted(pattern));
        Error::new("FORX0002", message)
    })
}

impl Regex {
    pub(super) fn new(pattern: &str, flags: &str, limits: &Limits) -> Result<Self> {
        let hir = parse(pattern, flags)?;
        let regex = if Backtracker::is_needed(&hir) {
            Self::backtracking(&hir, flags.contains('i'), limits)
        } else {
            Self::linear(&hir, limits)
        };

        regex.ok_or_else(|| {
            let message = format!("the regular expression {} is too large", quoted(pattern));
            Error::limit(message, Setting::MaxRegexSize)
        })
    }

    fn backtracking(hir: &Hir, ignores_case: bool, limits: &Limits) -> Option<Self> {
        let engine = Backtracker::new(hir, ignores_case, limits.max_regex_size)?;
        let mut steps = limits.max_xpath_steps;

        Some(Self {
            group_count: engine.group_count(),
            matches_empty: engine.find("", 0, &mut steps).is_some(),
            engine: Engine::Backtracking(engine),
        })
    }

    fn linear(hir: &Hir, limits: &Limits) -> Option<Self> {
        let config = meta::Config::new().nfa_size_limit(Some(limits.max_regex_size));
        let engine = meta::Builder::new()
            .configure(config)
            .build_from_hir(hir)
            .ok()?;

        Some(Self {
            group_count: engine.captures_len(),
            matches_empty: engine.is_match(""),
            engine: Engine::Linear(engine),
        })
    }

    pub(super) fn matches(&self, machine: &mut Machine<'_>, text: &str) -> Result<bool> {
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
                if !captures.is_match() {
                    return Ok(None);
                }
                Ok(Some(
                    captures.iter().map(|span| Some(span?.range())).collect(),
                ))
            }
            Engine::Backtracking(engine) => {
                let mut steps_left = machine.steps_left();
                let found = engine.find(text, start, &mut steps_left);

                // One step more turns a search that gave up into the error for the limit.
                let used = machine.steps_left() - steps_left;
                machine.spend(used.saturating_add(1))?;
                Ok(found)
            }
        }
    }

    /// Calls `visit` with the text before each match and with the match's groups. Returns where the
    /// text after the last match starts.
    pub(super) fn split<'a>(
        &self,
        machine: &mut Machine<'a>,
        text: &str,
        needs_groups: bool,
        mut visit: impl FnMut(&mut Machine<'a>, Range<usize>, &Groups) -> Result<()>,
    ) -> Result<usize> {
        if self.matches_empty {
            return Err(empty_match());
        }

        let mut start = 0;
        while let Some(groups) = self.find(machine, text, start, needs_groups)? {
            let found = match &groups[0] {
                Some(found) if !found.is_empty() => found,
                _ => return Err(empty_match()),
            };
            visit(machine, start..found.start, &groups)?;
            start = found.end;
        }
        Ok(start)
    }
}

fn empty_match() -> Error {
    Error::new(
        "FORX0003",
        "the regular expression matches the empty string",
    )
}
