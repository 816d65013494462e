//! IDs and the references to them (RELAX NG DTD Compatibility, section 4).
//!
//! This is the only part of the validator that grows with the document, so all IDs share one
//! string, and a reference is kept only until its ID occurs.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::messages::quoted;
use crate::internal::suggest::did_you_mean;
use crate::{Diagnostic, Span};

/// With more IDs than this, no suggestion is looked for among them.
const MAX_SEARCHED: usize = 2_000;

/// Nor is one looked for if that would take more comparisons than this, for all missing IDs.
const MAX_COMPARISONS: usize = 100_000;

#[derive(Default)]
pub(super) struct Ids {
    defined: Defined,
    index: HashTable<IndexEntry>,
    /// The references to IDs that have not occurred yet.
    forward: FxHashMap<Box<str>, ForwardReference>,
    /// How many forward references there have been.
    references: usize,
    /// What may be IDs, in attributes that could not be checked.
    assumed: FxHashSet<Box<str>>,
}

/// The IDs in document order.
#[derive(Default)]
struct Defined {
    /// All of them, end to end.
    text: String,
    records: Vec<Record>,
}

struct Record {
    /// Where its text ends; it starts where that of the one before ends.
    end: usize,
    span: Span,
}

#[derive(Clone, Copy)]
struct IndexEntry {
    /// Kept so that the table can grow without a look at the text.
    hash: ShortHash,
    /// An index into [`Defined::records`].
    record: u32,
}

/// A hash of an ID in 32 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ShortHash(u32);

/// Where a reference stands.
pub(super) struct Place {
    pub(super) span: Span,
    pub(super) path: String,
}

/// The references to one ID that has not occurred yet.
struct ForwardReference {
    /// The rank of the first among all forward references.
    order: usize,
    first: Place,
    count: usize,
}

/// An ID that is referred to and never occurs.
pub(super) struct Dangling<'a> {
    id: &'a str,
    reference: &'a ForwardReference,
    /// The IDs among which to look for a suggestion, if that is affordable.
    searched: Option<&'a Defined>,
}

impl ShortHash {
    fn of(id: &str) -> Self {
        let hash = FxBuildHasher.hash_one(id);
        Self((hash ^ (hash >> 32)) as u32)
    }

    /// The table uses both the lowest and the highest bits of a hash.
    fn widen(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

impl Defined {
    fn get(&self, record: usize) -> &str {
        let start = match record {
            0 => 0,
            _ => self.records[record - 1].end,
        };
        &self.text[start..self.records[record].end]
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.records.len()).map(|record| self.get(record))
    }

    fn push(&mut self, id: &str, span: Span) {
        self.text.push_str(id);
        let end = self.text.len();
        self.records.push(Record { end, span });
    }
}

impl Ids {
    /// Records an ID, or fails with the place where it occurred before.
    pub(super) fn define(&mut self, id: &str, span: Span) -> Result<(), Span> {
        let hash = ShortHash::of(id);
        let is_it = |entry: &IndexEntry| {
            entry.hash == hash && self.defined.get(entry.record as usize) == id
        };
        let rehash = |entry: &IndexEntry| entry.hash.widen();

        match self.index.entry(hash.widen(), is_it, rehash) {
            Entry::Occupied(entry) => {
                let first = &self.defined.records[entry.get().record as usize];
                return Err(first.span.clone());
            }
            Entry::Vacant(entry) => {
                let record = self.defined.records.len() as u32;
                entry.insert(IndexEntry { hash, record });
            }
        }

        self.defined.push(id, span);
        if !self.forward.is_empty() {
            self.forward.remove(id);
        }
        Ok(())
    }

    /// Records a reference. Its place is asked for only if it may have to be reported.
    pub(super) fn refer(&mut self, id: &str, place: impl FnOnce() -> Place) {
        let is_it = |entry: &IndexEntry| self.defined.get(entry.record as usize) == id;
        if self.index.find(ShortHash::of(id).widen(), is_it).is_some() {
            return;
        }

        self.references += 1;
        if let Some(reference) = self.forward.get_mut(id) {
            reference.count += 1;
        } else {
            let reference = ForwardReference {
                order: self.references,
                first: place(),
                count: 1,
            };
            self.forward.insert(id.into(), reference);
        }
    }

    /// Lets references to `id` pass, without defining it.
    pub(super) fn assume(&mut self, id: &str) {
        self.assumed.insert(id.into());
    }

    /// The IDs that are referred to and never occur, in document order.
    pub(super) fn dangling(&self) -> impl Iterator<Item = Dangling<'_>> {
        let mut missing: Vec<_> = self
            .forward
            .iter()
            .filter(|(id, _)| !self.assumed.contains(*id))
            .collect();
        missing.sort_unstable_by_key(|(_, reference)| reference.order);

        let known = self.defined.records.len();
        let is_affordable = known <= MAX_SEARCHED && known * missing.len() <= MAX_COMPARISONS;
        let searched = is_affordable.then_some(&self.defined);

        missing.into_iter().map(move |(id, reference)| Dangling {
            id,
            reference,
            searched,
        })
    }
}

impl Dangling<'_> {
    pub(super) fn to_diagnostic(&self) -> Diagnostic {
        let id = quoted(self.id);
        let message = match self.reference.count {
            1 => format!("no element has the ID {id}"),
            count => format!("no element has the ID {id}, which is referred to {count} times"),
        };
        let help = self
            .searched
            .and_then(|defined| did_you_mean(self.id, defined.iter()));

        let Place { span, path } = &self.reference.first;
        Diagnostic::error("missing-id", span.clone(), message)
            .with_path(path)
            .with_optional_help(help)
    }
}

/// The error for an ID that occurred before, at `first`.
pub(super) fn duplicate(id: &str, first: Span) -> Diagnostic {
    let message = format!("the ID {} is used twice", quoted(id));
    let error = Diagnostic::error("duplicate-id", Span::default(), message);

    // A document that is built in memory has no lines.
    if first.line == 0 {
        error
    } else {
        error.with_related(start_of(first), "it is first used here")
    }
}

/// The point at which a span starts.
fn start_of(mut span: Span) -> Span {
    if let Some(bytes) = span.bytes() {
        span = span.with_bytes(bytes.start..bytes.start);
    }
    span.length = 0;

    let line = span.line;
    let column = span.column;
    span.with_end(line, column)
}
