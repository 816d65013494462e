//! Keeps compiled regexes at two levels: one cache for each run, and one that all threads share.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::engine::Regex;
use crate::error::Result;
use crate::eval::Machine;
use crate::value::Text;

/// Patterns may come from the document, so a cache is emptied when it has this many.
const MAX_CACHED: usize = 256;
/// The steps that it costs to compile a pattern.
const COMPILE_COST: usize = 10_000;

/// What a regex is compiled from.
#[derive(PartialEq, Eq, Hash)]
pub struct Source<S> {
    pattern: S,
    flags: S,
}

type Cache<S> = HashMap<Source<S>, Arc<Regex>>;

/// The regexes of one run, which are found without a lock.
pub(crate) type RegexCache<'a> = Cache<Text<'a>>;

/// The regexes of all threads and documents.
#[derive(Default)]
pub(crate) struct Regexes(Mutex<Cache<String>>);

impl Regexes {
    fn lock(&self) -> MutexGuard<'_, Cache<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Regexes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Regexes")
    }
}

pub(super) fn get_or_compile<'a>(
    machine: &mut Machine<'a>,
    pattern: Text<'a>,
    flags: Text<'a>,
) -> Result<Arc<Regex>> {
    let source = Source { pattern, flags };
    if let Some(regex) = machine.regexes.get(&source) {
        return Ok(regex.clone());
    }

    // The cost is the same if another run has compiled it, so no limit depends on other documents.
    machine.spend(COMPILE_COST)?;

    // The lock is not held while the regex is compiled.
    let program = machine.program;
    let owned = Source {
        pattern: source.pattern.to_string(),
        flags: source.flags.to_string(),
    };
    let known = program.regexes.lock().get(&owned).cloned();
    let regex = match known {
        Some(regex) => regex,
        None => Arc::new(Regex::new(&source.pattern, &source.flags, &program.limits)?),
    };

    remember(&mut program.regexes.lock(), owned, &regex);
    remember(&mut machine.regexes, source, &regex);
    Ok(regex)
}

fn remember<S: Eq + Hash>(cache: &mut Cache<S>, source: Source<S>, regex: &Arc<Regex>) {
    if cache.len() >= MAX_CACHED {
        cache.clear();
    }
    cache.insert(source, regex.clone());
}
