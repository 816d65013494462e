//! The schemas that documents name, each compiled once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use odd_runtime::Diagnostics;

use crate::schema::LoadedSchema;

/// All that the outcome of compiling a named schema depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct CacheKey {
    pub(crate) location: String,
    pub(crate) phase: Option<String>,
    /// The folder of the document that names it, if the schema needs to read in there.
    pub(crate) document_folder: Option<PathBuf>,
}

/// What came of compiling one schema.
#[derive(Clone)]
pub(crate) struct CacheEntry {
    /// `None` if it cannot be used.
    pub(crate) schema: Option<Arc<LoadedSchema>>,
    pub(crate) diagnostics: Arc<Diagnostics>,
}

/// An entry that may still be in the making. Threads that need it wait for the one that makes it.
type Slot = Arc<OnceLock<CacheEntry>>;

#[derive(Default)]
pub(crate) struct SchemaCache {
    slots: Mutex<HashMap<CacheKey, Slot>>,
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
            let schema = slot.get().and_then(|entry| entry.schema.as_ref());
            schema.is_some_and(|schema| !schema.compiled().files().any(&is_changed))
        });
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<CacheKey, Slot>> {
        // A panic elsewhere cannot have left the map half changed.
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
