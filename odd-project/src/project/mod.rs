//! The settings, the environment and the compiled schemas that all the work of a front end shares.

mod configured;
mod named;
mod parameters;
mod places;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_compiler::{Catalog, CheckOptions, Compiled, Compiler};
use odd_runtime::xml::PointerCache;
use odd_runtime::{Diagnostic, Diagnostics};
use odd_schematron::internal::DocumentPool;

use crate::access::Network;
use crate::config::{self, Config, Listing};
use crate::environment::Environment;
use crate::schema::{LoadedSchema, sum_up_warnings};
use crate::settings::Settings;
use configured::Configured;
use places::Places;

/// Loads schemas and makes validators. A clone shares the schemas that documents have named.
#[derive(Clone)]
pub struct Project {
    configured: Arc<Configured>,
    places: Arc<Places>,
}

impl Project {
    /// A project that has the built-in schemas. It fails if a catalog cannot be read.
    ///
    /// It has these settings alone. [`Self::for_folder`] adds those of an `oddc.toml`, and a validator
    /// does that for each document.
    pub fn new(
        settings: Settings,
        environment: impl Environment + 'static,
    ) -> Result<Self, Diagnostic> {
        Configured::new(settings, Arc::new(environment)).map(Self::plain)
    }

    fn plain(configured: Configured) -> Self {
        let configured = Arc::new(configured);

        Self {
            places: Arc::new(Places::new(configured.clone())),
            configured,
        }
    }

    /// Supplies a schema file from memory. It hides a real file of the same name.
    ///
    /// The result has the caller's settings alone, so call this before [`Self::for_folder`].
    #[must_use]
    pub fn with_file(self, name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        let mut configured = Configured::clone(&self.places.plain);
        configured.compiler = configured.compiler.file(name, content);

        Self::plain(configured)
    }

    /// The project with the settings of the nearest `oddc.toml`, in `folder` or above it. The
    /// caller's settings beat those. It fails if that file is faulty.
    pub fn for_folder(&self, folder: &Path) -> Result<Self, Diagnostic> {
        Ok(Self {
            configured: self.places.of(folder).configured.clone()?,
            places: self.places.clone(),
        })
    }

    /// The `oddc.toml` whose settings it has.
    pub fn config(&self) -> Option<&Config> {
        self.configured.config.as_deref()
    }

    /// The nearest `oddc.toml`, in `folder` or above it, even if it is faulty.
    pub(crate) fn config_file(&self, folder: &Path) -> Option<PathBuf> {
        let mut files = folder
            .ancestors()
            .map(|above| above.join(config::FILE_NAME));
        files.find(|file| self.environment().real_path(file).is_some())
    }

    /// The project for the schemas that `oddc.toml` names, rather than the user. They read only in
    /// that file's folder, and their URLs are downloaded only with consent.
    #[must_use]
    pub fn for_configured_schemas(&self) -> Self {
        let mut configured = Configured::clone(&self.configured);
        configured.compiler = configured
            .compiler
            .resolver(self.access_for_configured_schemas());
        self.with_configured(configured)
    }

    /// The same project, whose documents and named schemas are read through `environment`.
    pub(crate) fn through(&self, environment: Arc<dyn Environment>) -> Self {
        let mut configured = Configured::clone(&self.configured);
        configured.environment = environment;
        self.with_configured(configured)
    }

    fn with_configured(&self, configured: Configured) -> Self {
        Self {
            configured: Arc::new(configured),
            places: self.places.clone(),
        }
    }

    /// What the nearest `oddc.toml` above a file or folder says of it.
    pub fn listing(&self, path: &Path) -> Result<Listing, Diagnostic> {
        let folder = path.parent().unwrap_or(path);

        Ok(match self.for_folder(folder)?.config() {
            Some(config) => config.listing(&self.path_inside(folder, path)),
            None => Listing::Candidate,
        })
    }

    /// The path of a file in `folder`, from the folder of its `oddc.toml`.
    pub(crate) fn path_inside(&self, folder: &Path, file: &Path) -> PathBuf {
        let name = file.file_name().unwrap_or_default();
        self.places.of(folder).inside.join(name)
    }

    /// The settings that it was made with, and those of its `oddc.toml`.
    pub fn settings(&self) -> &Settings {
        &self.configured.settings
    }

    /// What was passed over in reading the catalogs.
    pub fn catalog_warnings(&self) -> Diagnostics {
        self.catalog().warnings().to_vec().into()
    }

    /// A compiler with these settings, for the schemas that the user names.
    pub fn compiler(&self) -> &Compiler {
        &self.configured.compiler
    }

    /// Looks for mistakes in a schema, as [`Compiler::check`] does, and grades them.
    pub fn check(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &CheckOptions,
    ) -> Diagnostics {
        let mut options = options.clone();
        options.ignored.extend_from_slice(&self.settings().ignored);

        self.settings()
            .grade(self.compiler().check(inputs, &options))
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

        let (schemas, warnings) = self.load_with(self.compiler(), &inputs)?;
        self.places.declared.add(&schemas);
        Ok((schemas, warnings))
    }

    /// Like [`Self::load`], but makes one schema of all the inputs, as [`Compiler::compile`] does.
    pub fn load_as_one(
        &self,
        inputs: &[PathBuf],
    ) -> Result<(Vec<Arc<LoadedSchema>>, Diagnostics), Diagnostics> {
        let (schemas, warnings) =
            self.make_ready(vec![self.compiler().compile(inputs)?], inputs)?;
        self.places.declared.add(&schemas);
        Ok((schemas, warnings))
    }

    fn load_with(
        &self,
        compiler: &Compiler,
        inputs: &[PathBuf],
    ) -> Result<(Vec<Arc<LoadedSchema>>, Diagnostics), Diagnostics> {
        self.make_ready(compiler.compile_each(inputs)?, inputs)
    }

    /// Compiles the rules of the schemas that were made from `inputs`.
    fn make_ready(
        &self,
        all_compiled: Vec<Compiled>,
        inputs: &[PathBuf],
    ) -> Result<(Vec<Arc<LoadedSchema>>, Diagnostics), Diagnostics> {
        let mut schemas = Vec::new();
        let mut warnings = Diagnostics::default();

        for compiled in all_compiled {
            let (schema, its_warnings) = LoadedSchema::new(compiled, self.settings())?;
            schemas.push(Arc::new(schema));
            warnings.extend(its_warnings);
        }

        let name = match inputs {
            [only] => only.to_string_lossy(),
            _ => "SCHEMA".into(),
        };

        // Denied warnings make them unusable.
        let summary = sum_up_warnings(warnings, &name, self.settings()).into_result()?;
        Ok((schemas, summary))
    }

    /// Says that a file has changed. The schemas that documents or `oddc.toml` name and that have
    /// read it, or its folder, are compiled anew when they are next needed. So is `oddc.toml` read
    /// anew, and any file that rules or pointers read.
    pub fn forget(&self, changed: &Path) {
        let real = |path: &Path| {
            self.environment()
                .real_path(path)
                .unwrap_or_else(|| path.to_owned())
        };
        let mut changes_settings = changed.ends_with(config::FILE_NAME);
        let changed = real(changed);

        for configured in self.places.all_configured() {
            changes_settings |= configured.has_catalog(&changed);
            configured
                .cache
                .forget(|read| changed.starts_with(real(read)));
        }

        if changes_settings {
            self.places.forget_all();
        }
    }

    pub(crate) fn environment(&self) -> &dyn Environment {
        &*self.configured.environment
    }

    /// The user's catalogs and those of `oddc.toml`.
    pub(crate) fn catalog(&self) -> &Catalog {
        &self.configured.catalog
    }

    /// The user's catalogs alone.
    pub(crate) fn own_catalog(&self) -> &Catalog {
        &self.places.plain.catalog
    }

    pub(crate) fn network(&self) -> &Network {
        &self.configured.network
    }

    pub(crate) fn pointer_cache(&self) -> &PointerCache {
        &self.configured.cache.pointer_targets
    }

    pub(crate) fn document_pool(&self) -> &DocumentPool {
        &self.configured.cache.documents
    }
}
