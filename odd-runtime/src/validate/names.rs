//! The names of a document, and what the schema can tell apart among them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Schema;
use crate::tables::{NameClass, NameClassId, StringId, Tables};
use crate::xml::{self, XML_NAMESPACE};

/// With more spellings than this, the next document starts without any.
const MAX_KEPT_SPELLINGS: usize = 10_000;

/// A name as far as the schema knows its parts. All the names that it does not mention are one
/// symbol for each namespace, so a document cannot make the tables grow by inventing names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol {
    /// Dense, in order of first use: the column in the tables.
    pub(super) index: u32,
    namespace: Option<StringId>,
    local: Option<StringId>,
}

impl Symbol {
    /// Whether a name class contains this name.
    pub(super) fn is_in(self, tables: &Tables, class: NameClassId) -> bool {
        let is_in = |class| self.is_in(tables, class);
        match tables.name_classes[class as usize] {
            NameClass::Name(namespace, local) => {
                self.local == Some(local) && self.namespace == Some(namespace)
            }
            NameClass::NsName(namespace, except) => {
                self.namespace == Some(namespace) && !except.is_some_and(is_in)
            }
            NameClass::AnyName(except) => !except.is_some_and(is_in),
            NameClass::Choice(run) => tables.run(run).iter().copied().any(is_in),
        }
    }

    /// Whether the class spells this name out, as opposed to matching it with a wildcard.
    pub(super) fn is_named_in(self, tables: &Tables, class: NameClassId) -> bool {
        match tables.name_classes[class as usize] {
            NameClass::Name(..) => self.is_in(tables, class),
            NameClass::Choice(run) => tables
                .run(run)
                .iter()
                .any(|&class| self.is_named_in(tables, class)),
            _ => false,
        }
    }
}

/// A name as the document spells it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Name {
    /// An index into [`Names`].
    pub(super) index: u32,
    /// The index of its symbol, kept here to spare the fast path a look-up.
    pub(super) column: u32,
}

/// Fills the gaps in [`Names::by_reader_id`].
const UNSEEN: Name = Name {
    index: u32::MAX,
    column: u32::MAX,
};

/// What a [`Name`] stands for.
pub(super) struct Spelling {
    pub(super) namespace: Box<str>,
    /// With the prefix, if it has one.
    qualified: Box<str>,
    pub(super) symbol: Symbol,
}

impl Spelling {
    pub(super) fn local(&self) -> &str {
        local_part(&self.qualified)
    }
}

fn local_part(qualified: &str) -> &str {
    qualified
        .split_once(':')
        .map_or(qualified, |(_, local)| local)
}

fn hash_of(namespace: &str, qualified: &str) -> u64 {
    FxBuildHasher.hash_one((namespace, qualified))
}

impl std::fmt::Display for Spelling {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if &*self.namespace == XML_NAMESPACE {
            write!(f, "xml:{}", self.local())
        } else {
            f.write_str(&self.qualified)
        }
    }
}

/// The names that a validator has met.
pub(super) struct Names<'s> {
    schema: &'s Schema,
    spellings: Vec<Spelling>,
    /// Indices into `spellings`, by namespace and qualified name.
    index: HashTable<u32>,
    /// The index of each symbol, by its namespace and local name.
    symbols: FxHashMap<[Option<StringId>; 2], u32>,
    /// By the id that the current reader gives a name, which spares hashing it.
    by_reader_id: Vec<Name>,
}

impl<'s> Names<'s> {
    pub(super) fn new(schema: &'s Schema) -> Self {
        Self {
            schema,
            spellings: Vec::new(),
            index: HashTable::new(),
            symbols: FxHashMap::default(),
            by_reader_id: Vec::new(),
        }
    }

    /// Gets ready for another reader. Spellings carry over, unless they have piled up.
    pub(super) fn begin(&mut self) {
        self.by_reader_id.clear();
        if self.spellings.len() > MAX_KEPT_SPELLINGS {
            self.spellings = Vec::new();
            self.index = HashTable::new();
        }
    }

    /// Interns a name that comes from the current reader.
    #[inline]
    pub(super) fn read(&mut self, name: xml::Name<'_>) -> Name {
        match self.by_reader_id.get(name.id().index()) {
            Some(&known) if known.index != UNSEEN.index => known,
            _ => self.read_new(name),
        }
    }

    #[cold]
    fn read_new(&mut self, name: xml::Name<'_>) -> Name {
        let id = name.id().index();
        if id >= self.by_reader_id.len() {
            self.by_reader_id.resize(id + 1, UNSEEN);
        }

        let interned = self.intern(name.namespace(), name.qualified());
        self.by_reader_id[id] = interned;
        interned
    }

    pub(super) fn intern(&mut self, namespace: &str, qualified: &str) -> Name {
        let hash = hash_of(namespace, qualified);
        let is_it = |&index: &u32| {
            let known = &self.spellings[index as usize];
            *known.qualified == *qualified && *known.namespace == *namespace
        };
        let index = match self.index.find(hash, is_it) {
            Some(&index) => index,
            None => self.add(hash, namespace, qualified),
        };

        Name {
            index,
            column: self.spellings[index as usize].symbol.index,
        }
    }

    /// Adds a spelling, and returns its index.
    fn add(&mut self, hash: u64, namespace: &str, qualified: &str) -> u32 {
        let index = self.spellings.len() as u32;
        let symbol = self.symbol(namespace, local_part(qualified));
        self.spellings.push(Spelling {
            namespace: namespace.into(),
            qualified: qualified.into(),
            symbol,
        });

        self.index.insert_unique(hash, index, |&index| {
            let known = &self.spellings[index as usize];
            hash_of(&known.namespace, &known.qualified)
        });
        index
    }

    fn symbol(&mut self, namespace: &str, local: &str) -> Symbol {
        let namespace = self.schema.name_part(namespace);
        let local = self.schema.name_part(local);
        let next = self.symbols.len() as u32;

        Symbol {
            index: *self.symbols.entry([namespace, local]).or_insert(next),
            namespace,
            local,
        }
    }
}

impl std::ops::Index<Name> for Names<'_> {
    type Output = Spelling;

    fn index(&self, name: Name) -> &Spelling {
        &self.spellings[name.index as usize]
    }
}
