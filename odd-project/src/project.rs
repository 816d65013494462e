//! The settings, the environment and the compiled schemas that all the work of a front end shares.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_compiler::{Catalog, CheckOptions, Compiler};
use odd_runtime::resolve::is_url;
use odd_runtime::{Diagnostic, Diagnostics};

use crate::access::{DocumentAccess, NamedSchemaAccess, TrustedAccess};
use crate::cache::{CacheEntry, CacheKey, SchemaCache};
use crate::environment::Environment;
use crate::schema::{LoadedSchema, sum_up_warnings};
use crate::settings::Settings;

/// Loads schemas and makes validators. A clone shares the schemas that documents have named.
#[derive(Clone)]
pub struct Project {
    settings: Arc<Settings>,
    environment: Arc<dyn Environment>,
    catalog: Arc<Catalog>,
    compiler: Compiler,
    cache: Arc<SchemaCache>,
}

impl Project {
    /// A project that has the built-in schemas. It fails if a catalog cannot be read.
    pub fn new(
        settings: Settings,
        environment: impl Environment + 'static,
    ) -> Result<Self, Diagnostic> {
        let catalog = Catalog::read_with(&environment, &settings.catalogs)?;
        let environment: Arc<dyn Environment> = Arc::new(environment);

        let mut compiler = Compiler::new()
            .built_in_schemas()
            .resolver(TrustedAccess(environment.clone()))
            .catalog(catalog.clone())
            .limits(settings.limits_for_checking());

        if let Some(source) = &settings.source {
            compiler = compiler.source(source);
        }
        if let Some(ident) = &settings.schema_spec {
            compiler = compiler.schema_spec(ident);
        }
        if let Some(tag) = &settings.lang {
            compiler = compiler.lang(tag);
        }
        if let Some(phase) = &settings.phase {
            compiler = compiler.phase(phase);
        }

        Ok(Self {
            settings: Arc::new(settings),
            environment,
            catalog: Arc::new(catalog),
            compiler,
            cache: Arc::default(),
        })
    }

    /// Supplies a schema file from memory. It hides a real file of the same name.
    #[must_use]
    pub fn with_file(mut self, name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        self.compiler = self.compiler.file(name, content);
        self
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// A compiler with these settings, for the schemas that the user names.
    pub fn compiler(&self) -> &Compiler {
        &self.compiler
    }

    /// Looks for mistakes in a schema, as [`Compiler::check`] does, and grades them.
    pub fn check(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &CheckOptions,
    ) -> Diagnostics {
        let mut options = options.clone();
        options
            .ignored
            .extend(self.settings.ignored.iter().cloned());

        self.settings.grade(self.compiler.check(inputs, &options))
    }

    /// Compiles the schemas that every document must satisfy, as [`Compiler::compile_each`] does.
    ///
    /// They come with their notes, and with one warning that counts all of their own.
    pub fn load(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<(Vec<Arc<LoadedSchema>>, Diagnostics), Diagnostics> {
        let inputs: Vec<PathBuf> = inputs
            .into_iter()
            .map(|input| input.as_ref().to_owned())
            .collect();
        let mut schemas = Vec::new();
        let mut warnings = Diagnostics::default();

        for compiled in self.compiler.compile_each(&inputs)? {
            let (schema, its_warnings) = LoadedSchema::new(compiled, &self.settings)?;
            schemas.push(Arc::new(schema));
            warnings.extend(its_warnings);
        }

        let name = match &inputs[..] {
            [only] => only.to_string_lossy(),
            _ => "SCHEMA".into(),
        };
        let summary = sum_up_warnings(warnings, &name, &self.settings).into_result()?;
        Ok((schemas, summary))
    }

    /// Says that a file has changed. The schemas that documents name and that have read it, or its
    /// folder, are compiled anew when they are next needed.
    pub fn forget(&self, changed: &Path) {
        let real = |path: &Path| {
            self.environment
                .real_path(path)
                .unwrap_or_else(|| path.to_owned())
        };
        let changed = real(changed);

        self.cache.forget(|read| changed.starts_with(real(read)));
    }

    pub(crate) fn environment(&self) -> &dyn Environment {
        &*self.environment
    }

    /// What a document in this folder may read.
    pub(crate) fn access_for<'a>(&'a self, folder: Option<&'a Path>) -> DocumentAccess<'a> {
        DocumentAccess {
            environment: &*self.environment,
            catalog: &self.catalog,
            shared_folders: &self.settings.allow_read,
            own_folder: folder,
        }
    }

    /// The schema at `location`, which a document in `folder` names.
    pub(crate) fn named_schema(
        &self,
        location: &str,
        phase: Option<&String>,
        folder: Option<&Path>,
    ) -> CacheEntry {
        let mut key = CacheKey {
            location: location.to_owned(),
            phase: self.settings.phase.as_ref().or(phase).cloned(),
            document_folder: None,
        };

        // Most schemas read nothing in the document's folder, and then all folders share one.
        let shared = self.cache.get_or_compile(&key, || self.compile_named(&key));
        if shared.schema.is_some() || folder.is_none() || is_url(location) {
            return shared;
        }

        key.document_folder = folder.map(Path::to_owned);
        self.cache.get_or_compile(&key, || self.compile_named(&key))
    }

    fn compile_named(&self, key: &CacheKey) -> CacheEntry {
        let mut compiler = self.compiler.clone().resolver(NamedSchemaAccess {
            environment: self.environment.clone(),
            folders: self.folders_for_schema(key),
            allow_network: self.settings.allow_network,
        });
        if let Some(phase) = &key.phase {
            compiler = compiler.phase(phase);
        }

        let loaded = compiler
            .compile([&key.location])
            .and_then(|compiled| LoadedSchema::new(compiled, &self.settings));
        let (schema, warnings) = match loaded {
            Ok(loaded) => loaded,
            Err(errors) => {
                return CacheEntry {
                    schema: None,
                    diagnostics: Arc::new(errors),
                };
            }
        };

        // Denied warnings make it unusable.
        let diagnostics = sum_up_warnings(warnings, &key.location, &self.settings);
        let schema = if diagnostics.has_errors() {
            None
        } else {
            Some(Arc::new(schema))
        };
        CacheEntry {
            schema,
            diagnostics: Arc::new(diagnostics),
        }
    }

    /// The folders that a named schema may read: its own, the document's, and those that the
    /// settings name. `None` is all.
    fn folders_for_schema(&self, key: &CacheKey) -> Option<Vec<PathBuf>> {
        // By mapping its URL, the user has vouched for it.
        if self.catalog.map(&key.location).is_some() {
            return None;
        }

        let own = Some(Path::new(&key.location)).filter(|_| !is_url(&key.location));
        let given = self
            .settings
            .catalogs
            .iter()
            .chain(&self.settings.source)
            .map(PathBuf::as_path);

        let mut folders = self.settings.allow_read.clone();
        folders.extend(
            given
                .chain(own)
                .filter_map(Path::parent)
                .map(Path::to_owned),
        );
        folders.extend(key.document_folder.clone());
        Some(folders)
    }
}
