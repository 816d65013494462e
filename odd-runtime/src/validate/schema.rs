//! A grammar's tables, and what all its validators share.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Validator;
use super::id_attributes::IdAttribute;
use super::values::ValueCheck;
use crate::Limits;
use crate::datatype::Datatype;
use crate::tables::{self, DatatypeId, NameClass, PatternId, StringId, Tables, symbolic};

/// A generated crate's regular expressions passed the limit that was in force when it was written.
const GENERATED_LIMITS: Limits = Limits {
    max_regex_size: usize::MAX,
    ..Limits::DEFAULT
};

/// A grammar that is ready to validate with. Share it between threads.
pub struct Schema {
    pub(super) tables: Cow<'static, Tables>,
    pub(super) limits: Limits,
    /// The prefixes that the source declares, each with its namespace.
    pub(super) prefixes: Vec<(String, String)>,
    prepared: OnceLock<Prepared>,
    pub(super) id_attributes: OnceLock<Vec<IdAttribute>>,
}

/// What all validators of a schema share. Each datatype and check is made on its first use.
struct Prepared {
    /// The namespaces and local names that name classes mention.
    name_parts: FxHashMap<Box<str>, StringId>,
    /// By [`DatatypeId`].
    datatypes: Box<[OnceLock<Option<Arc<Datatype>>>]>,
    /// By [`PatternId`].
    checks: Box<[OnceLock<Box<ValueCheck>>]>,
}

impl Schema {
    /// Wraps a generated crate's tables. It costs nothing until first use.
    #[doc(hidden)]
    pub const fn from_static(tables: &'static Tables) -> Self {
        Self::from_tables(Cow::Borrowed(tables), GENERATED_LIMITS)
    }

    /// Makes the tables of a generated crate's grammar, given the pattern for the root.
    #[doc(hidden)]
    pub fn link(start: &'static symbolic::Pattern) -> Self {
        Self::from_tables(Cow::Owned(tables::link(start)), GENERATED_LIMITS)
    }

    pub(super) const fn from_tables(tables: Cow<'static, Tables>, limits: Limits) -> Self {
        Self {
            tables,
            limits,
            prefixes: Vec::new(),
            prepared: OnceLock::new(),
            id_attributes: OnceLock::new(),
        }
    }

    /// A validator. It gets faster with use, so keep it for the next document.
    pub fn validator(&self) -> Validator<'_> {
        Validator::new(self)
    }

    fn prepared(&self) -> &Prepared {
        self.prepared.get_or_init(|| Prepared::new(&self.tables))
    }

    /// The id of a namespace or a local name, if some name class mentions it.
    pub(super) fn name_part(&self, text: &str) -> Option<StringId> {
        self.prepared().name_parts.get(text).copied()
    }

    /// A datatype. Only tables that the compiler did not make can give `None`: it allows no value.
    pub(super) fn datatype(&self, id: DatatypeId) -> Option<Arc<Datatype>> {
        let slot = &self.prepared().datatypes[id as usize];
        slot.get_or_init(|| self.make_datatype(id)).clone()
    }

    fn make_datatype(&self, id: DatatypeId) -> Option<Arc<Datatype>> {
        let tables::Datatype(library, name, _) = self.tables.datatypes[id as usize];
        let library = self.tables.string(library);
        let name = self.tables.string(name);

        let datatype = Datatype::new(library, name, &self.tables.parameters(id), &self.limits);
        datatype.ok().map(Arc::new)
    }

    /// The check for a pattern that matches one string.
    pub(super) fn check(&self, pattern: PatternId) -> &ValueCheck {
        let slot = &self.prepared().checks[pattern as usize];
        slot.get_or_init(|| Box::new(ValueCheck::new(self, pattern)))
    }
}

impl Prepared {
    fn new(tables: &Tables) -> Self {
        let mut name_parts = FxHashMap::default();
        let mut add = |id: StringId| {
            if !name_parts.contains_key(tables.string(id)) {
                name_parts.insert(tables.string(id).into(), id);
            }
        };
        for class in tables.name_classes.iter() {
            match *class {
                NameClass::Name(namespace, local) => {
                    add(namespace);
                    add(local);
                }
                NameClass::NsName(namespace, _) => add(namespace),
                NameClass::AnyName(_) | NameClass::Choice(_) => {}
            }
        }

        Self {
            name_parts,
            datatypes: tables.datatypes.iter().map(|_| OnceLock::new()).collect(),
            checks: tables.patterns.iter().map(|_| OnceLock::new()).collect(),
        }
    }
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Schema")
            .field("elements", &self.tables.elements.len())
            .finish_non_exhaustive()
    }
}
