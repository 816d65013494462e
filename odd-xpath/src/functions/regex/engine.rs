//! A compiled regex. It runs in linear time unless it has back-references.

use std::ops::{Range, RangeInclusive};

use odd_runtime::internal::datatype::lexical::xpath_regex;
use odd_runtime::{Limits, Setting};
use regex_automata::{Input, meta};
use regex_syntax::hir::{Hir, HirKind, Look};

use super::backtrack::Backtracker;
use crate::error::{Error, Result, quoted};
use crate::eval::{ITEM_COST, Machine};

pub(crate) struct Regex {
    engine: Engine,
    /// The number of groups, counting the whole match.
    pub(super) group_count: usize,
    /// For each group, the group that it is written in. That is 0 for one at the top.
    pub(super) parents: Vec<usize>,
    /// Whether it matches the empty string, which `replace` and `tokenize` refuse.
    matches_empty: bool,
}

enum Engine {
    Linear(meta::Regex),
    /// For back-references, which no automaton can match.
    Backtracking(Backtracker),
    /// For `^` under the flag `m`. The automaton takes a newline at the very end for the start of
    /// a line, and XPath does not, so the backtracker repeats a match that gets that far.
    Multiline(meta::Regex, Backtracker),
}

/// What each group matched; the whole match is first.
pub(crate) type Groups = Vec<Option<Range<usize>>>;

pub(super) fn parse(pattern: &str, flags: &str) -> Result<Hir> {
    xpath_regex(pattern, flags, unicode_block).map_err(|why| {
        let message = format!("{} is not a regular expression: {why}", quoted(pattern));
        Error::new("FORX0002", message)
    })
}

/// The block of today's Unicode that has this name once its spaces are gone.
fn unicode_block(name: &str) -> Option<RangeInclusive<char>> {
    // The crate finds a block only by a character in it. Each starts at a multiple of 16.
    let mut code = 0;
    while code <= u32::from(char::MAX) {
        let Some(block) = char::from_u32(code).and_then(unicode_blocks::find_unicode_block) else {
            code += 16;
            continue;
        };

        if block
            .name()
            .bytes()
            .filter(|&byte| byte != b' ')
            .eq(name.bytes())
        {
            return Some(char::from_u32(block.start())?..=char::from_u32(block.end())?);
        }
        code = block.end() + 1;
    }
    None
}

impl Regex {
    pub(super) fn new(pattern: &str, flags: &str, limits: &Limits) -> Result<Self> {
        let hir = parse(pattern, flags)?;
        let Some(engine) = Engine::new(&hir, flags.contains('i'), limits.max_regex_size) else {
            let message = format!("the regular expression {} is too large", quoted(pattern));
            return Err(Error::limit(message, Setting::MaxRegexSize));
        };

        let (group_count, matches_empty) = match &engine {
            Engine::Linear(linear) | Engine::Multiline(linear, _) => {
                (linear.captures_len(), linear.is_match(""))
            }
            Engine::Backtracking(backtracker) => {
                let mut steps = limits.max_xpath_steps;
                let found = backtracker.find("", 0, &mut steps);
                (backtracker.group_count(), found.is_some())
            }
        };

        let mut parents = vec![0; group_count];
        note_parents(&hir, 0, &mut parents);
        Ok(Self {
            engine,
            group_count,
            parents,
            matches_empty,
        })
    }

    pub(super) fn matches(&self, machine: &mut Machine<'_>, text: &str) -> Result<bool> {
        match &self.engine {
            Engine::Linear(linear) => Ok(linear.is_match(text)),
            _ => Ok(self.find(machine, text, 0, false)?.is_some()),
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
        match &self.engine {
            Engine::Linear(linear) => Ok(search(linear, text, start, needs_groups)),
            Engine::Backtracking(backtracker) => backtrack(backtracker, machine, text, start),
            Engine::Multiline(linear, backtracker) => {
                let found = search(linear, text, start, needs_groups);
                match found.as_deref() {
                    Some([Some(whole), ..]) if whole.end == text.len() && text.ends_with('\n') => {
                        backtrack(backtracker, machine, text, whole.start)
                    }
                    _ => Ok(found),
                }
            }
        }
    }

    /// Every match with its groups. After an empty match, the search goes on from the next
    /// character (XSLT 3.0, 17.1).
    pub(super) fn find_all(&self, machine: &mut Machine<'_>, text: &str) -> Result<Vec<Groups>> {
        let mut matches = Vec::new();
        let mut start = 0;

        while let Some(groups) = self.find(machine, text, start, true)? {
            let whole = groups[0].clone().unwrap_or_default();
            machine.spend(groups.len() * ITEM_COST)?;
            matches.push(groups);

            start = match text[whole.end..].chars().next() {
                _ if !whole.is_empty() => whole.end,
                Some(next) => whole.end + next.len_utf8(),
                None => break,
            };
        }
        Ok(matches)
    }

    pub(super) fn refuse_empty_match(&self) -> Result<()> {
        if self.matches_empty {
            return Err(empty_match());
        }
        Ok(())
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
        self.refuse_empty_match()?;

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

impl Engine {
    /// `None` if it would take more than `size` bytes.
    fn new(hir: &Hir, ignores_case: bool, size: usize) -> Option<Self> {
        let backtracker = || Backtracker::new(hir, ignores_case, size);
        if Backtracker::is_needed(hir) {
            return backtracker().map(Self::Backtracking);
        }

        let linear = meta::Builder::new()
            .configure(meta::Config::new().nfa_size_limit(Some(size)))
            .build_from_hir(hir)
            .ok()?;
        if hir.properties().look_set().contains(Look::StartLF) {
            return Some(Self::Multiline(linear, backtracker()?));
        }
        Some(Self::Linear(linear))
    }
}

fn note_parents(hir: &Hir, mut parent: usize, parents: &mut [usize]) {
    // A back-reference is a capture with the index 0.
    if let HirKind::Capture(capture) = hir.kind()
        && capture.index > 0
        && let Some(slot) = parents.get_mut(capture.index as usize)
    {
        *slot = parent;
        parent = capture.index as usize;
    }

    for sub in hir.kind().subs() {
        note_parents(sub, parent, parents);
    }
}

fn search(linear: &meta::Regex, text: &str, start: usize, needs_groups: bool) -> Option<Groups> {
    let input = Input::new(text).span(start..text.len());
    if !needs_groups {
        return linear.search(&input).map(|found| vec![Some(found.range())]);
    }

    let mut captures = linear.create_captures();
    linear.search_captures(&input, &mut captures);
    let groups = captures.iter().map(|span| Some(span?.range()));
    captures.is_match().then(|| groups.collect())
}

fn backtrack(
    backtracker: &Backtracker,
    machine: &mut Machine<'_>,
    text: &str,
    start: usize,
) -> Result<Option<Groups>> {
    let mut steps_left = machine.steps_left();
    let found = backtracker.find(text, start, &mut steps_left);

    // One step more turns a search that gave up into the error for the limit.
    let used = machine.steps_left() - steps_left;
    machine.spend(used.saturating_add(1))?;
    Ok(found)
}

fn empty_match() -> Error {
    Error::new(
        "FORX0003",
        "the regular expression matches the empty string",
    )
}
