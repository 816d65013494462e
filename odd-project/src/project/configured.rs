//! One set of settings, and what follows from it: the catalogs, the compiler and the schemas.

use std::path::Path;
use std::sync::Arc;

use odd_compiler::{Catalog, Compiler};
use odd_runtime::Diagnostic;
use odd_runtime::resolve::is_url;

use crate::access::{ConfinedAccess, Folders, Network, TrustedAccess};
use crate::cache::SchemaCache;
use crate::config::Config;
use crate::environment::Environment;
use crate::settings::Settings;

/// The caller's settings, alone or with those of one `oddc.toml`.
#[derive(Clone)]
pub(super) struct Configured {
    pub(super) environment: Arc<dyn Environment>,
    pub(super) settings: Arc<Settings>,
    pub(super) config: Option<Arc<Config>>,
    /// The caller's catalogs and those of `oddc.toml`.
    pub(super) catalog: Arc<Catalog>,
    pub(super) network: Network,
    /// For the schemas that the user names.
    pub(super) compiler: Compiler,
    pub(super) cache: Arc<SchemaCache>,
}

impl Configured {
    pub(super) fn new(
        settings: Settings,
        environment: Arc<dyn Environment>,
    ) -> Result<Self, Diagnostic> {
        let catalog = Catalog::read_with(&*environment, settings.all_catalogs())?;
        let network = Network::new(&settings, None);

        let compiler = Compiler::new().built_in_schemas().resolver(TrustedAccess {
            environment: environment.clone(),
            network: network.clone(),
            configured_urls: Vec::new(),
        });

        Ok(Self {
            compiler: set_up(compiler, &settings, &catalog),
            environment,
            settings: Arc::new(settings),
            config: None,
            catalog: Arc::new(catalog),
            network,
            cache: Arc::default(),
        })
    }

    /// These settings, which are the caller's alone, with those of an `oddc.toml`.
    pub(super) fn with(&self, config: Config) -> Result<Self, Diagnostic> {
        let settings = config.beneath(&self.settings);

        let mut configured_urls = self.check_catalogs(&config)?;
        configured_urls.extend(config.source_url());
        let catalog = Catalog::read_with(&*self.environment, settings.all_catalogs())?;

        let listed_urls = [config.urls(), configured_urls.clone()].concat();
        let network = Network::new(&settings, Some(listed_urls));
        let compiler = self.compiler.clone().resolver(TrustedAccess {
            environment: self.environment.clone(),
            network: network.clone(),
            configured_urls,
        });

        Ok(Self {
            compiler: set_up(compiler, &settings, &catalog),
            environment: self.environment.clone(),
            settings: Arc::new(settings),
            config: Some(Arc::new(config)),
            catalog: Arc::new(catalog),
            network,
            cache: Arc::default(),
        })
    }

    /// Fails if the catalogs of an `oddc.toml` lead out of its folder. Returns the URLs that they
    /// lead to.
    fn check_catalogs(&self, config: &Config) -> Result<Vec<String>, Diagnostic> {
        let folders = Folders::for_config(Some(config.folder()), &self.settings);

        let no_downloads = Network::new(&Settings::default(), None);
        let access = ConfinedAccess::new(
            self.environment.clone(),
            Some(folders.clone()),
            no_downloads,
        );
        let catalog = Catalog::read_with(&access, &config.catalogs)?;

        let mut urls = Vec::new();
        for target in catalog.targets() {
            if is_url(target) {
                urls.push(target.to_owned());
            } else if let Err(why) = folders.require(&*self.environment, target) {
                return Err(config.fault(format!("its catalogs may not lead to `{target}`: {why}")));
            }
        }
        Ok(urls)
    }

    /// Whether a change to a file, given by its real path, may have changed these settings.
    pub(super) fn has_catalog(&self, changed: &Path) -> bool {
        let mut catalogs = self.config.iter().flat_map(|config| &config.catalogs);
        catalogs.any(|path| self.environment.real_path(path).as_deref() == Some(changed))
    }
}

fn set_up(compiler: Compiler, settings: &Settings, catalog: &Catalog) -> Compiler {
    let mut compiler = compiler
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
    for (name, value) in &settings.parameters {
        compiler = compiler.param(name, value);
    }
    compiler
}
