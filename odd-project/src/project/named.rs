//! The schemas that documents and `oddc.toml` name, and the folders that each party may read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_compiler::Compiler;

use super::Project;
use crate::access::{ConfinedAccess, DocumentAccess, Folders};
use crate::cache::{CacheEntry, CacheKey, Load};
use crate::config::{Association, Config};

impl Project {
    /// What a document in this folder may read.
    pub(crate) fn access_for(&self, folder: Option<&Path>) -> DocumentAccess<'_> {
        DocumentAccess {
            project: self,
            folders: self.folders_for_document(folder),
        }
    }

    /// A document may read in its own folder, in its project, and where the user allows it.
    fn folders_for_document(&self, own_folder: Option<&Path>) -> Folders {
        let top = own_folder.and_then(|folder| self.places.of(folder).top.clone());
        let given = self
            .settings()
            .document_folders
            .iter()
            .map(PathBuf::as_path);

        // The top of a project has hidden files with secrets, and may be one of the other folders.
        let mut folders = Folders::default();
        for folder in own_folder.into_iter().chain(top.as_deref()).chain(given) {
            if top.is_some() {
                folders.add_visible(folder);
            } else {
                folders.add_whole(folder);
            }
        }

        folders.extend(&Folders::allowed(self.settings()));
        folders
    }

    /// What `oddc.toml` names may read in that file's folder, and where the user allows it.
    pub(crate) fn folders_for_config(&self) -> Folders {
        let folder = self.config().map(Config::folder);
        Folders::for_config(folder, self.settings())
    }

    /// What every schema that is not trusted may read. The user's own source and catalogs are there.
    fn folders_for_schemas(&self) -> Folders {
        let mut folders = self.folders_for_config();

        let own = &self.places.plain.settings;
        for file in own.all_catalogs().chain(&own.source) {
            folders.add_beside(file);
        }
        if let Some(source) = &own.source {
            folders.add_whole(source);
        }
        folders
    }

    pub(super) fn access_for_configured_schemas(&self) -> ConfinedAccess {
        self.confined_to(Some(self.folders_for_schemas()))
    }

    fn confined_to(&self, folders: Option<Folders>) -> ConfinedAccess {
        let configured = &self.configured;
        ConfinedAccess::new(
            configured.environment.clone(),
            folders,
            configured.network.clone(),
        )
    }

    /// The schemas of an entry of `oddc.toml`.
    pub(crate) fn key_of_association(&self, association: &Association) -> CacheKey {
        CacheKey {
            inputs: association.schemas.clone(),
            phase: self.phase_or(association.phase.as_ref()),
            folders: Some(self.folders_for_schemas()),
        }
    }

    /// The schemas that the user has chosen for a file in `folder`, or has opened there.
    pub(crate) fn key_of_chosen(&self, inputs: &[PathBuf], folder: Option<&Path>) -> CacheKey {
        let mut folders = self.folders_for_schemas();
        folders.extend(&self.folders_for_document(folder));
        for input in inputs.iter().filter(|input| input.has_root()) {
            folders.add_beside(input);
        }

        CacheKey {
            inputs: inputs.to_vec(),
            phase: self.phase_or(None),
            folders: Some(folders),
        }
    }

    /// A compiler that reads only where `key` may.
    pub(crate) fn compiler_for(&self, key: &CacheKey) -> Compiler {
        let access = self.confined_to(key.folders.clone());
        self.compiler().clone().resolver(access)
    }

    /// The schema at `location`, which a document in `folder` names.
    pub(crate) fn named_schema(
        &self,
        location: &str,
        phase: Option<&String>,
        folder: Option<&Path>,
        load: Load<'_>,
    ) -> CacheEntry {
        let mut folders = self.folders_for_schemas();
        folders.add_beside(Path::new(location));

        // By mapping its URL, the user has vouched for it.
        let own_choice = self.own_catalog().map(location);
        let is_trusted = own_choice.is_some() && own_choice == self.catalog().map(location);
        let mut key = CacheKey {
            inputs: vec![location.into()],
            phase: self.phase_or(phase),
            folders: (!is_trusted).then(|| folders.clone()),
        };

        // Most schemas read only what lies beside them, and then all documents share one.
        let shared = load(&key);
        if !shared.was_refused_a_file || odd_runtime::resolve::is_url(location) {
            return shared;
        }

        // Most others stay within the project, so its documents share one.
        let top = folder.and_then(|folder| self.places.of(folder).top.clone());
        folders.extend(&self.folders_for_document(top.as_deref().or(folder)));
        key.folders = Some(folders);
        load(&key)
    }

    fn phase_or(&self, named: Option<&String>) -> Option<String> {
        self.settings().phase.as_ref().or(named).cloned()
    }

    pub(crate) fn cached(&self, key: &CacheKey) -> CacheEntry {
        self.configured.cache.get_or_compile(key, || {
            let entry = self.compile(key);
            self.places
                .declared
                .add(entry.schemas.as_deref().unwrap_or_default());
            entry
        })
    }

    /// Compiles anew, and leaves nothing behind in the project.
    pub(crate) fn compile(&self, key: &CacheKey) -> CacheEntry {
        let access = self.confined_to(key.folders.clone());
        let mut compiler = self.compiler().clone().resolver(access.clone());
        if let Some(phase) = &key.phase {
            compiler = compiler.phase(phase);
        }

        let (schemas, diagnostics) = match self.load_with(&compiler, &key.inputs) {
            Ok((schemas, warnings)) => (Some(schemas), warnings),
            Err(errors) => (None, errors),
        };
        CacheEntry {
            schemas,
            diagnostics: Arc::new(diagnostics),
            was_refused_a_file: access.has_refused(),
        }
    }
}
