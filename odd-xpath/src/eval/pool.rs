//! The files that rules open, kept from one checked document to the next.
//!
//! The letters of an edition all point into one list of persons. The pool has that list parsed and
//! indexed once, however many letters and threads there are.

use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use odd_runtime::Resolver;
use odd_runtime::dom::{Document, Kind, Node};
use odd_runtime::resolve::{ExternalId, OpenedEntity};

use super::index::Index;
use crate::program::{Program, ProgramId};
use crate::tree::TreeIndexes;

/// How many nodes a pool keeps: those of about 50 MB of XML. Beyond that, the files that were used
/// longest ago go, so that a run in which each document opens another file stays small.
const MAX_NODES: usize = 4_000_000;

/// How many indexes by value it keeps for one file and one set of rules.
const MAX_INDEXES: usize = 256;

/// How many files a pool keeps.
const MAX_FILES: usize = 10_000;

/// A file stays, however large, until this many requests for others have come after its last one.
const RECENT_USES: u64 = 16;

/// Parsed files, by their absolute URIs. Threads may share it.
///
/// It takes each file to stay as it is. The resolver is still asked for each use, so a document
/// never sees a file that only another document may read.
#[derive(Default)]
pub struct DocumentPool {
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    entries: HashMap<String, Entry>,
    /// The sum of the entries' nodes.
    nodes: usize,
    /// How many times the pool has been asked, which serves as its clock.
    uses: u64,
}

#[derive(Default)]
struct Entry {
    /// Threads that need the file wait for the one that parses it. `None` if that failed.
    file: Arc<OnceLock<Option<Arc<PooledFile>>>>,
    nodes: usize,
    last_use: u64,
}

impl DocumentPool {
    /// Forgets all files, as is needed when one has changed.
    pub fn clear(&self) {
        *lock(&self.state) = State::default();
    }

    /// The file at `uri`, which `parse` gives if it is new. `None` if that fails.
    pub(super) fn get_or_parse(
        &self,
        uri: &str,
        parse: impl FnOnce() -> Option<PooledFile>,
    ) -> Option<Arc<PooledFile>> {
        let slot = {
            let mut state = lock(&self.state);
            state.uses += 1;
            let now = state.uses;

            let entry = state.entries.entry(uri.to_owned()).or_default();
            entry.last_use = now;
            entry.file.clone()
        };

        let mut is_new = false;
        let file = slot.get_or_init(|| {
            is_new = true;
            parse().map(Arc::new)
        });

        if is_new {
            lock(&self.state).account_for(uri, file.as_deref());
        }
        file.clone()
    }
}

impl State {
    /// Counts a file that has just been parsed, and makes room for it.
    fn account_for(&mut self, uri: &str, file: Option<&PooledFile>) {
        // The failure may be due to what this document may not read, so the next one tries again.
        let Some(file) = file else {
            self.remove(uri);
            return;
        };

        if let Some(entry) = self.entries.get_mut(uri) {
            self.nodes -= entry.nodes;
            entry.nodes = file.document.root().end() as usize;
            self.nodes += entry.nodes;
        }

        while self.nodes > MAX_NODES || self.entries.len() > MAX_FILES {
            let oldest = self.entries.iter().min_by_key(|(_, entry)| entry.last_use);
            match oldest {
                Some((uri, entry)) if entry.last_use + RECENT_USES < self.uses => {
                    self.remove(&uri.clone());
                }
                _ => break,
            }
        }
    }

    fn remove(&mut self, uri: &str) {
        if let Some(entry) = self.entries.remove(uri) {
            self.nodes -= entry.nodes;
        }
    }
}

/// A parsed file, with what each set of rules has learnt about it.
pub(super) struct PooledFile {
    pub(super) document: Document,
    parts: Vec<Part>,
    indexes: Mutex<HashMap<ProgramId, Arc<PooledIndexes>>>,
}

impl PooledFile {
    pub(super) fn new(document: Document, parts: Vec<Part>) -> Self {
        Self {
            document,
            parts,
            indexes: Mutex::default(),
        }
    }

    /// Whether it would come out the same through `resolver`, which may allow other parts.
    pub(super) fn is_same_through(&self, resolver: &dyn Resolver) -> bool {
        let mut parts = self.parts.iter();
        parts.all(|part| resolver.open_entity(&part.id).is_ok() == part.was_opened)
    }

    pub(super) fn indexes_for(&self, program: &Program) -> Arc<PooledIndexes> {
        lock(&self.indexes).entry(program.id).or_default().clone()
    }
}

/// The indexes of one file for one set of rules.
#[derive(Default)]
pub(super) struct PooledIndexes {
    pub(super) tree: Arc<TreeIndexes>,
    by_value: Mutex<HashMap<Indexed, Arc<Index<'static>>>>,
}

/// What an index by value serves.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Indexed {
    /// The step whose lookup has this slot.
    Step(usize),
    /// The filter whose lookup has this slot, for the nodes of these kinds and names.
    Filter(usize, Vec<NodeName>),
    /// The `xsl:key` at this place in the program.
    Key(usize),
}

/// The kind of a node, and the number that its name has in its document.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeName {
    kind: Kind,
    name_id: u32,
}

impl NodeName {
    pub(super) fn of(node: Node<'_>) -> Self {
        Self {
            kind: node.kind(),
            name_id: node.name_id(),
        }
    }
}

impl PooledIndexes {
    pub(super) fn get(&self, indexed: &Indexed) -> Option<Arc<Index<'static>>> {
        lock(&self.by_value).get(indexed).cloned()
    }

    pub(super) fn insert(&self, indexed: Indexed, index: Arc<Index<'static>>) {
        let mut by_value = lock(&self.by_value);

        if by_value.len() < MAX_INDEXES {
            by_value.insert(indexed, index);
        }
    }
}

/// A DTD or an entity that a file names.
#[derive(Clone)]
pub(super) struct Part {
    id: ExternalId,
    was_opened: bool,
}

/// Notes which parts the reader asks another resolver for.
pub(super) struct RecordingResolver<'a> {
    resolver: &'a dyn Resolver,
    parts: Mutex<Vec<Part>>,
}

impl<'a> RecordingResolver<'a> {
    pub(super) fn new(resolver: &'a dyn Resolver) -> Self {
        Self {
            resolver,
            parts: Mutex::default(),
        }
    }

    pub(super) fn parts(&self) -> Vec<Part> {
        lock(&self.parts).clone()
    }
}

impl Resolver for RecordingResolver<'_> {
    fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
        let mut id = ExternalId::default();
        id.location = location.to_owned();

        self.open_entity(&id).map(|entity| entity.input)
    }

    fn open_entity(&self, id: &ExternalId) -> io::Result<OpenedEntity> {
        let opened = self.resolver.open_entity(id);

        lock(&self.parts).push(Part {
            id: id.clone(),
            was_opened: opened.is_ok(),
        });
        opened
    }
}

/// A panic elsewhere cannot have left one of these values half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
