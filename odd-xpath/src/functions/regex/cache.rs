//! Keeps compiled regexes at two levels: one cache for each run, and one that all threads share.

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::engine::Regex;
use crate::error::Result;
use crate::eval::Machine;
use crate::value::Text;

/// How many regexes one generation of a cache holds.
const GENERATION: usize = 512;
/// The steps that it costs to compile a pattern.
const COMPILE_COST: usize = 10_000;

/// What a regex is compiled from.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Source<S> {
    pattern: S,
    flags: S,
}

/// Patterns may come from the document, so those that a whole generation has not used are dropped.
/// The patterns that are written in the rules are used again and again, and stay.
pub struct Cache<S> {
    recent: HashMap<Source<S>, Arc<Regex>>,
    earlier: HashMap<Source<S>, Arc<Regex>>,
}

impl<S> Default for Cache<S> {
    fn default() -> Self {
        Self {
            recent: HashMap::new(),
            earlier: HashMap::new(),
        }
    }
}

impl<S: Eq + Hash> Cache<S> {
    fn get(&mut self, source: &Source<S>) -> Option<Arc<Regex>> {
        if let Some(regex) = self.recent.get(source) {
            return Some(regex.clone());
        }

        let (source, regex) = self.earlier.remove_entry(source)?;
        self.insert(source, regex.clone());
        Some(regex)
    }

    fn insert(&mut self, source: Source<S>, regex: Arc<Regex>) {
        if self.recent.len() >= GENERATION {
            self.earlier = std::mem::take(&mut self.recent);
        }
        self.recent.insert(source, regex);
    }
}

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
        return Ok(regex);
    }

    // The cost is the same if another run has compiled it, so no limit depends on other documents.
    machine.spend(COMPILE_COST)?;

    // The lock is not held while the regex is compiled.
    let program = machine.program;
    let owned = Source {
        pattern: source.pattern.to_string(),
        flags: source.flags.to_string(),
    };
    let known = program.regexes.lock().get(&owned);
    let regex = match known {
        Some(regex) => regex,
        None => Arc::new(Regex::new(&source.pattern, &source.flags, &program.limits)?),
    };

    program.regexes.lock().insert(owned, regex.clone());
    machine.regexes.insert(source, regex.clone());
    Ok(regex)
}
