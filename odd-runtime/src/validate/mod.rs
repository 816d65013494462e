//! The RELAX NG validator.
//!
//! Derivatives give the meaning (`patterns`, `derive`). They are memoized as they are met into a
//! table by state and name (`automaton`), so the usual tag costs one look-up. The open elements are
//! an explicit stack (`validator`), and nothing recurses over the document or the schema.

mod accepted;
mod attributes;
mod automaton;
mod derive;
mod feed;
mod findings;
mod ids;
mod messages;
mod names;
mod owned;
mod path;
mod patterns;
mod recover;
mod validator;
mod values;
mod wording;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::Limits;
use crate::datatype::Datatype;
use crate::tables::{self, DatatypeId, ElementId, NameClass, PatternId, StringId, Tables};
pub use feed::Renaming;
pub use owned::OwnedValidator;
pub use validator::Validator;
use values::Check;

/// A grammar that is ready to validate with. Share it between threads.
pub struct Schema {
    tables: Cow<'static, Tables>,
    limits: Limits,
    prepared: OnceLock<Prepared>,
}

/// What all validators of a schema share. Datatypes and checks are made on first use.
struct Prepared {
    /// The strings that name classes mention.
    names: FxHashMap<Box<str>, StringId>,
    datatypes: Box<[OnceLock<Option<Arc<Datatype>>>]>,
    checks: Box<[OnceLock<Box<Check>>]>,
}

impl Schema {
    /// Wraps tables.
    #[doc(hidden)]
    pub fn new(tables: Tables, limits: Limits) -> Self {
        Self {
            tables: Cow::Owned(tables),
            limits,
            prepared: OnceLock::new(),
        }
    }

    /// Wraps a generated crate's tables. It costs nothing until first use.
    #[doc(hidden)]
    pub const fn from_static(tables: &'static Tables) -> Self {
        // Its regular expressions passed the limit that was in force when the crate was generated.
        let limits = Limits {
            max_regex_size: usize::MAX,
            ..Limits::DEFAULT
        };
        Self {
            tables: Cow::Borrowed(tables),
            limits,
            prepared: OnceLock::new(),
        }
    }

    /// The tables.
    #[doc(hidden)]
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// A validator. It gets faster with use, so keep it for the next document.
    pub fn validator(&self) -> Validator<'_> {
        Validator::new(self)
    }

    fn prepared(&self) -> &Prepared {
        self.prepared.get_or_init(|| {
            let tables = self.tables();
            let mentioned = tables.name_classes.iter().flat_map(|class| match *class {
                NameClass::Name(namespace, local) => [Some(namespace), Some(local)],
                NameClass::NsName(namespace, _) => [Some(namespace), None],
                _ => [None, None],
            });
            let mut names = FxHashMap::default();
            for id in mentioned.flatten() {
                if !names.contains_key(tables.string(id)) {
                    names.insert(tables.string(id).into(), id);
                }
            }
            Prepared {
                names,
                datatypes: tables.datatypes.iter().map(|_| OnceLock::new()).collect(),
                checks: tables.patterns.iter().map(|_| OnceLock::new()).collect(),
            }
        })
    }

    /// `None`, which allows no value, only for tables that the compiler did not make.
    fn datatype(&self, id: DatatypeId) -> Option<Arc<Datatype>> {
        let make = || {
            let (tables, tables::Datatype(library, name, _)) =
                (self.tables(), self.tables.datatypes[id as usize]);
            let parameters = tables.parameters(id);
            Datatype::new(
                tables.string(library),
                tables.string(name),
                &parameters,
                &self.limits,
            )
            .ok()
            .map(Arc::new)
        };
        self.prepared().datatypes[id as usize]
            .get_or_init(make)
            .clone()
    }

    /// The test for a pattern that matches one string.
    fn check(&self, pattern: PatternId) -> &Check {
        self.prepared().checks[pattern as usize].get_or_init(|| Box::new(Check::new(self, pattern)))
    }
}

impl std::fmt::Debug for Schema {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Schema")
            .field("elements", &self.tables.elements.len())
            .finish_non_exhaustive()
    }
}

/// What the outermost element may be.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Root<'a> {
    /// What the grammar's start allows.
    Start,
    /// That, or any element that the grammar names.
    Any,
    /// One of these definitions.
    Elements(&'a [ElementId]),
}
