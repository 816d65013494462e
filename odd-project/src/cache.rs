//! The schemas that documents and `oddc.toml` name, each compiled once, and the files that rules
//! and pointers read, each parsed once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use odd_runtime::Diagnostics;
use odd_runtime::xml::PointerCache;
use odd_schematron::internal::DocumentPool;

use crate::access::Folders;
use crate::schema::LoadedSchema;

/// All that the outcome of compiling a named schema depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct CacheKey {
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) phase: Option<String>,
    /// Where it may read. `None` is everywhere.
    pub(crate) folders: Option<Folders>,
}

/// What came of compiling the inputs of one key.
#[derive(Clone)]
pub(crate) struct CacheEntry {
    /// `None` if they cannot be used.
    pub(crate) schemas: Option<Vec<Arc<LoadedSchema>>>,
    pub(crate) diagnostics: Arc<Diagnostics>,
    /// Whether more folders to read in could change the outcome.
    pub(crate) was_refused_a_file: bool,
}

/// Gives the entry for a key, from whichever cache the caller keeps.
pub(crate) type Load<'a> = &'a dyn Fn(&CacheKey) -> CacheEntry;

/// An entry that may still be in the making. Threads that need it wait for the one that makes it.
type Slot = Arc<OnceLock<CacheEntry>>;

#[derive(Default)]
pub(crate) struct SchemaCache {
    slots: Mutex<HashMap<CacheKey, Slot>>,
    pub(crate) documents: DocumentPool,
    pub(crate) pointer_targets: PointerCache,
}

impl SchemaCache {
    /// The entry for `key`. If there is none, `compile` makes it, while other keys stay available.
    pub(crate) fn get_or_compile(
        &self,
        key: &CacheKey,
        compile: impl FnOnce() -> CacheEntry,
    ) -> CacheEntry {
        let slot = Arc::clone(self.lock().entry(key.clone()).or_default());
        slot.get_or_init(compile).clone()
    }

    /// Drops the schemas that have read a file for which `is_changed` holds.
    ///
    /// Those that failed or are not finished go too, since it is not known what they read.
    pub(crate) fn forget(&self, is_changed: impl Fn(&Path) -> bool) {
        self.lock().retain(|_, slot| {
            let Some(schemas) = slot.get().and_then(|entry| entry.schemas.as_ref()) else {
                return false;
            };
            let mut files = schemas.iter().flat_map(|schema| schema.compiled().files());
            !files.any(&is_changed)
        });

        self.documents.clear();
        self.pointer_targets.clear();
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<CacheKey, Slot>> {
        // A panic elsewhere cannot have left the map half changed.
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
