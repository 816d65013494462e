//! IDs and the references to them (RELAX NG DTD Compatibility, section 4).
//!
//! This is the only part of the validator that grows with the document, so all IDs share one
//! string, and a reference is kept only until its ID occurs.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::messages::{about_default, quoted};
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
    /// The file of each stretch of records. There is one, unless the document includes others.
    files: Vec<FileRun>,
}

struct FileRun {
    first_record: usize,
    file: Option<Arc<str>>,
}

/// One ID, with the point where it stands. A whole [`Span`] would more than double its size.
struct Record {
    /// Where its text ends; it starts where that of the one before ends.
    end: usize,
    line: u32,
    column: u32,
    byte: Option<u32>,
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
    /// Whether its attribute is a default from the DTD.
    pub(super) is_default: bool,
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
        let byte = span
            .bytes()
            .and_then(|bytes| u32::try_from(bytes.start).ok());
        if self.files.last().is_none_or(|run| run.file != span.file) {
            self.files.push(FileRun {
                first_record: self.records.len(),
                file: span.file,
            });
        }

        self.text.push_str(id);
        self.records.push(Record {
            end: self.text.len(),
            line: span.line,
            column: span.column,
            byte,
        });
    }

    /// The point at which an ID stands.
    fn place(&self, record: usize) -> Span {
        let run = self.files.partition_point(|run| run.first_record <= record) - 1;
        let Record {
            line, column, byte, ..
        } = self.records[record];

        let point = Span::new(self.files[run].file.clone(), line, column, 0);
        match byte {
            Some(byte) => point.with_bytes(byte as usize..byte as usize),
            None => point,
        }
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
            Entry::Occupied(entry) => return Err(self.defined.place(entry.get().record as usize)),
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

        let place = &self.reference.first;
        let mut error = Diagnostic::error("missing-id", place.span.clone(), message);
        if place.is_default {
            error = about_default(&error);
        } else {
            error = error.with_optional_help(help);
        }
        error.with_path(&place.path)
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
        error.with_related(first, "it is first used here")
    }
}
