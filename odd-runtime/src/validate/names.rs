//! The names of a document, and what the schema can tell apart among them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Schema;
use crate::tables::{NameClass, NameClassId, StringId, Tables};
use crate::xml::{self, XML_NAMESPACE};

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
    pub(super) fn is_in(self, tables: &Tables, class: NameClassId) -> bool {
        let unless =
            |except: Option<NameClassId>| !except.is_some_and(|class| self.is_in(tables, class));
        match tables.name_classes[class as usize] {
            NameClass::Name(namespace, local) => {
                self.local == Some(local) && self.namespace == Some(namespace)
            }
            NameClass::NsName(namespace, except) => {
                self.namespace == Some(namespace) && unless(except)
            }
            NameClass::AnyName(except) => unless(except),
            NameClass::Choice(run) => tables
                .run(run)
                .iter()
                .any(|&class| self.is_in(tables, class)),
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

/// A name as the document spells it: an index into [`Names`], with its symbol's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Name {
    pub(super) index: u32,
    pub(super) column: u32,
}

const UNSEEN: Name = Name {
    index: u32::MAX,
    column: u32::MAX,
};

pub(super) struct Spelling {
    pub(super) namespace: Box<str>,
    qualified: Box<str>,
    pub(super) symbol: Symbol,
}

impl Spelling {
    pub(super) fn local(&self) -> &str {
        self.qualified
            .split_once(':')
            .map_or(&self.qualified, |(_, local)| local)
    }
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

pub(super) struct Names<'s> {
    schema: &'s Schema,
    spellings: Vec<Spelling>,
    index: HashTable<u32>,
    symbols: FxHashMap<[Option<StringId>; 2], u32>,
    by_reader_id: Vec<Name>,
}

impl<'s> Names<'s> {
    pub(super) fn new(schema: &'s Schema) -> Self {
        Self {
            schema,
            spellings: vec![],
            index: HashTable::new(),
            symbols: FxHashMap::default(),
            by_reader_id: vec![],
        }
    }

    /// Gets ready for another reader. Spellings carry over, unless they have piled up.
    pub(super) fn begin(&mut self) {
        self.by_reader_id.clear();
        if self.spellings.len() > 10_000 {
            (self.spellings, self.index) = Default::default();
        }
    }

    #[inline]
    pub(super) fn read(&mut self, name: xml::Name<'_>) -> Name {
        match self.by_reader_id.get(name.id().index()) {
            Some(&known) if known.index != UNSEEN.index => known,
            _ => self.learn(name),
        }
    }

    #[cold]
    fn learn(&mut self, name: xml::Name<'_>) -> Name {
        let (id, known) = (
            name.id().index(),
            self.intern(name.namespace(), name.qualified()),
        );
        self.by_reader_id
            .resize(self.by_reader_id.len().max(id + 1), UNSEEN);
        self.by_reader_id[id] = known;
        known
    }

    pub(super) fn intern(&mut self, namespace: &str, qualified: &str) -> Name {
        let hash = FxBuildHasher.hash_one((namespace, qualified));
        let key = |spellings: &'_ [Spelling], index: u32| {
            let Spelling {
                namespace,
                qualified,
                ..
            } = &spellings[index as usize];
            FxBuildHasher.hash_one((&**namespace, &**qualified))
        };
        let is_it = |&index: &u32| {
            let known = &self.spellings[index as usize];
            *known.qualified == *qualified && *known.namespace == *namespace
        };
        let index = self.index.find(hash, is_it).copied().unwrap_or_else(|| {
            let local = qualified
                .split_once(':')
                .map_or(qualified, |(_, local)| local);
            let parts =
                [namespace, local].map(|part| self.schema.prepared().names.get(part).copied());
            let next = self.symbols.len() as u32;
            let symbol = Symbol {
                index: *self.symbols.entry(parts).or_insert(next),
                namespace: parts[0],
                local: parts[1],
            };
            let index = self.spellings.len() as u32;
            self.spellings.push(Spelling {
                namespace: namespace.into(),
                qualified: qualified.into(),
                symbol,
            });
            self.index
                .insert_unique(hash, index, |&index| key(&self.spellings, index));
            index
        });
        Name {
            index,
            column: self.spellings[index as usize].symbol.index,
        }
    }
}

impl std::ops::Index<Name> for Names<'_> {
    type Output = Spelling;

    fn index(&self, name: Name) -> &Spelling {
        &self.spellings[name.index as usize]
    }
}
