//! The files that rules open, kept from one checked document to the next.
//!
//! The letters of an edition all point into one list of persons. The pool has that list parsed and
//! indexed once, however many letters and threads there are.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};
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

/// For how many read policies a file remembers that they allow it.
const MAX_POLICIES: usize = 16;

/// How many lists of the members of collections a pool keeps.
const MAX_COLLECTIONS: usize = 64;

/// Parsed files, by their absolute URIs. Threads may share it.
///
/// It takes each file and folder to stay as it is. A document never sees a file that only another
/// document may read: the resolver is asked for each use, or once for each
/// [policy](Self::for_document).
#[derive(Default)]
pub struct DocumentPool {
    state: Arc<Mutex<State>>,
    user: Option<User>,
}

/// The check of one document, as the pool knows it.
#[derive(Clone, Copy)]
struct User {
    policy: Policy,
    /// When it began, by the pool's clock.
    start: u64,
}

/// Stands for the files that a resolver allows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Policy(u64);

#[derive(Default)]
struct State {
    entries: HashMap<String, Entry>,
    collections: HashMap<(Policy, String), Arc<[Member]>>,
    /// The sum of the entries' nodes.
    nodes: usize,
    /// What was left when files were last dropped.
    nodes_in_use: usize,
    files_in_use: usize,
    /// How many times the pool has been asked, which serves as its clock.
    uses: u64,
    hasher: RandomState,
}

#[derive(Default)]
struct Entry {
    /// Threads that need the file wait for the one that parses it. `None` if that failed.
    file: Arc<OnceLock<Option<Arc<PooledFile>>>>,
    nodes: usize,
    last_use: u64,
    /// The policies that are known to allow the file, and to read it alike.
    policies: Vec<Policy>,
}

/// A file of a collection.
pub(crate) struct Member {
    pub(crate) location: String,
    /// Its absolute URI.
    pub(crate) uri: String,
}

impl DocumentPool {
    /// The same pool, for the check of one document. Where `policy` is equal, the resolvers must
    /// allow the same files.
    #[must_use]
    pub fn for_document(&self, policy: &impl Hash) -> Self {
        let state = lock(&self.state);
        let user = User {
            policy: Policy(state.hasher.hash_one(policy)),
            start: state.uses,
        };

        Self {
            state: self.state.clone(),
            user: Some(user),
        }
    }

    /// Forgets all files, as is needed when one has changed.
    pub fn clear(&self) {
        *lock(&self.state) = State::default();
    }

    /// The file at `uri`, if it was [allowed](Self::allow) under this document's policy before.
    pub(super) fn get_allowed(&self, uri: &str) -> Option<Arc<PooledFile>> {
        let policy = self.user?.policy;
        let state = &mut *lock(&self.state);
        let entry = state.entries.get_mut(uri)?;

        state.uses += 1;
        entry.last_use = state.uses;

        let file = entry.file.get()?.as_ref()?;
        entry.policies.contains(&policy).then(|| file.clone())
    }

    /// Notes that this document may read the pool's copy of a file.
    pub(super) fn allow(&self, uri: &str) {
        let mut state = lock(&self.state);

        if let Some(user) = self.user
            && let Some(entry) = state.entries.get_mut(uri)
        {
            entry.policies.truncate(MAX_POLICIES - 1);
            entry.policies.insert(0, user.policy);
        }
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
            let mut state = lock(&self.state);
            state.account_for(uri, file.as_deref());

            let start = self.user.map_or(state.uses, |user| user.start);
            state.make_room(start.saturating_sub(RECENT_USES));
        }
        file.clone()
    }

    /// The members that the collection at `uri` had for an earlier document with the same policy.
    pub(crate) fn members(&self, uri: &str) -> Option<Arc<[Member]>> {
        let key = (self.user?.policy, uri.to_owned());
        lock(&self.state).collections.get(&key).cloned()
    }

    pub(crate) fn keep_members(&self, uri: String, members: Arc<[Member]>) {
        let Some(user) = self.user else { return };
        let mut state = lock(&self.state);

        if state.collections.len() >= MAX_COLLECTIONS {
            state.collections.clear();
        }
        state.collections.insert((user.policy, uri), members);
    }
}

impl State {
    /// Counts a file that has just been parsed.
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
    }

    /// If the pool is too full, drops files that were last used before `recent`, the oldest first.
    fn make_room(&mut self, recent: u64) {
        // One collection may be larger than the pool. It must not be parsed for each document.
        let most_nodes = MAX_NODES.max(self.nodes_in_use * 2);
        let most_files = MAX_FILES.max(self.files_in_use * 2);
        if self.nodes <= most_nodes && self.entries.len() <= most_files {
            return;
        }

        let mut old = Vec::new();
        for (uri, entry) in &self.entries {
            if entry.last_use < recent {
                old.push((entry.last_use, uri.clone()));
            }
        }
        old.sort();

        for (_, uri) in old {
            if self.nodes <= MAX_NODES / 2 && self.entries.len() <= MAX_FILES / 2 {
                break;
            }
            self.remove(&uri);
        }

        self.nodes_in_use = self.nodes;
        self.files_in_use = self.entries.len();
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
