//! IDs and the references to them (RELAX NG DTD Compatibility, section 4).
//!
//! This is the only part of the validator that grows with the document, so it is kept compact.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::wording::quoted;
use crate::internal::suggest::did_you_mean;
use crate::{Diagnostic, Span};

/// With more IDs than this, no suggestion is looked for among them.
const MAX_SEARCHED: usize = 2_000;

struct Record {
    /// Where its text ends; it starts where that of the one before ends.
    end: usize,
    line: u32,
    column: u32,
}

/// The first reference to an ID that has not occurred yet.
struct Forward {
    order: usize,
    span: Span,
    path: String,
    later_ones: usize,
}

#[derive(Default)]
pub(super) struct Ids {
    text: String,
    records: Vec<Record>,
    /// Half of the hash, so that growing need not look at the text, and an index into `records`.
    index: HashTable<(u32, u32)>,
    /// The first record of each run from one file.
    files: Vec<(usize, Option<Arc<str>>)>,
    forward: FxHashMap<Box<str>, Forward>,
    references: usize,
    excused: FxHashSet<Box<str>>,
}

fn half_hash(id: &str) -> u32 {
    let hash = FxBuildHasher.hash_one(id);
    (hash ^ (hash >> 32)) as u32
}

fn spread(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

fn text_of<'a>(text: &'a str, records: &[Record], index: usize) -> &'a str {
    &text[index.checked_sub(1).map_or(0, |before| records[before].end)..records[index].end]
}

impl Ids {
    /// Fails with the place where the ID occurred before.
    pub(super) fn define(&mut self, id: &str, span: Span) -> Result<(), Span> {
        let (hash, next) = (half_hash(id), self.records.len());
        let is_it = |&(half, index): &(u32, u32)| {
            half == hash && text_of(&self.text, &self.records, index as usize) == id
        };
        match self
            .index
            .entry(spread(hash), is_it, |&(half, _)| spread(half))
        {
            Entry::Vacant(entry) => _ = entry.insert((hash, next as u32)),
            Entry::Occupied(entry) => {
                let index = entry.get().1 as usize;
                let (_, file) = &self.files[self.files.partition_point(|run| run.0 <= index) - 1];
                let Record { line, column, .. } = self.records[index];
                return Err(Span::new(file.clone(), line, column, 0));
            }
        }
        self.text.push_str(id);
        self.records.push(Record {
            end: self.text.len(),
            line: span.line,
            column: span.column,
        });
        if self.files.last().is_none_or(|run| run.1 != span.file) {
            self.files.push((next, span.file));
        }
        if !self.forward.is_empty() {
            self.forward.remove(id);
        }
        Ok(())
    }

    /// `place` gives the span and the path of the reference.
    pub(super) fn refer(&mut self, id: &str, place: impl FnOnce() -> (Span, String)) {
        let is_it =
            |&(_, index): &(u32, u32)| text_of(&self.text, &self.records, index as usize) == id;
        if self.index.find(spread(half_hash(id)), is_it).is_some() {
            return;
        }
        self.references += 1;
        if let Some(first) = self.forward.get_mut(id) {
            first.later_ones += 1;
        } else {
            let (span, path) = place();
            self.forward.insert(
                id.into(),
                Forward {
                    order: self.references,
                    span,
                    path,
                    later_ones: 0,
                },
            );
        }
    }

    /// Lets references to `id` pass, without defining it.
    pub(super) fn excuse(&mut self, id: &str) {
        self.excused.insert(id.into());
    }

    /// One error for each ID that is referred to and never occurs, in document order.
    pub(super) fn dangling(&self) -> impl Iterator<Item = impl FnOnce() -> Diagnostic> {
        let mut missing: Vec<_> = self
            .forward
            .iter()
            .filter(|(id, _)| !self.excused.contains(*id))
            .collect();
        missing.sort_unstable_by_key(|(_, first)| first.order);
        let searched = if self.records.len() * missing.len() > 50 * MAX_SEARCHED
            || self.records.len() > MAX_SEARCHED
        {
            0
        } else {
            self.records.len()
        };
        missing.into_iter().map(move |(id, first)| {
            move || {
                let message = match first.later_ones {
                    0 => format!("no element has the ID {}", quoted(id)),
                    more => format!(
                        "no element has the ID {}, which is referred to {} times",
                        quoted(id),
                        more + 1
                    ),
                };
                let known = (0..searched).map(|index| text_of(&self.text, &self.records, index));
                let error = Diagnostic::error("missing-id", first.span.clone(), message);
                error
                    .with_path(&first.path)
                    .with_optional_help(did_you_mean(id, known))
            }
        })
    }
}

pub(super) fn duplicate(id: &str, first: Span) -> Diagnostic {
    let error = Diagnostic::error(
        "duplicate-id",
        Span::default(),
        format!("the ID {} is used twice", quoted(id)),
    );
    if first.line == 0 {
        error
    } else {
        error.with_related(first, "it is first used here")
    }
}
