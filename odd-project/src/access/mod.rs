//! The read policy: which files the user's own schemas, a document, and a schema that a document or
//! an `oddc.toml` names may each make oddc read.

mod folders;
mod network;

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use odd_runtime::Resolver;
use odd_runtime::resolve::{ExternalId, OpenedEntity, is_url};

use crate::environment::Environment;
use crate::project::Project;
pub(crate) use folders::Folders;
use folders::refuse_url;
pub(crate) use network::Network;
use network::lies_below;

type Opened = io::Result<Box<dyn Read + Send>>;

/// For the schemas that the user names. They may read any file and download any URL.
pub(crate) struct TrustedAccess {
    pub(crate) environment: Arc<dyn Environment>,
    pub(crate) network: Network,
    /// The URL prefixes that `oddc.toml` puts in their way, as its source or through its catalogs.
    /// The user has not named those.
    pub(crate) configured_urls: Vec<String>,
}

impl Resolver for TrustedAccess {
    fn open(&self, location: &str) -> Opened {
        if !is_url(location) {
            return self.environment.open(location);
        }

        let mut configured = self.configured_urls.iter();
        if configured.any(|prefix| location.starts_with(prefix) || lies_below(location, prefix)) {
            self.network.open(&*self.environment, location)
        } else {
            self.environment.fetch(location, true)
        }
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        self.environment.list(location)
    }

    fn final_location(&self, location: &str) -> Option<String> {
        self.environment.final_url(location)
    }

    fn advice(&self, location: &str) -> Option<String> {
        self.environment.advice_on_copy(location)
    }
}

/// For a document, with its inclusions.
#[derive(Clone)]
pub(crate) struct DocumentAccess<'a> {
    pub(crate) project: &'a Project,
    pub(crate) folders: Folders,
}

impl<'a> DocumentAccess<'a> {
    pub(crate) fn with(mut self, further_folders: &Folders) -> Self {
        self.folders.extend(further_folders);
        self
    }

    /// For the files that rules open for the document. They may read in their own folders too.
    pub(crate) fn for_rules(&self, folders_of_rules: &Folders) -> RuleAccess<'a> {
        RuleAccess {
            local: self.clone().with(folders_of_rules),
        }
    }

    /// Opens what a catalog has chosen. `own_choice` is what the user's own catalogs would choose.
    fn open_mapped(&self, mapped: &str, own_choice: Option<String>) -> Opened {
        let environment = self.project.environment();

        // The user's choice may lie anywhere. That of a catalog in `oddc.toml` may not.
        if own_choice.as_deref() == Some(mapped) {
            refuse_url(mapped)?;
            return environment.open(mapped);
        }
        self.project.folders_for_config().open(environment, mapped)
    }
}

impl Resolver for DocumentAccess<'_> {
    fn open(&self, location: &str) -> Opened {
        let own_catalog = self.project.own_catalog();
        let open_mapped = |mapped: &str| self.open_mapped(mapped, own_catalog.map(location));

        let mapped = self.project.catalog().open(location, open_mapped);
        mapped.unwrap_or_else(|| self.folders.open(self.project.environment(), location))
    }

    fn open_entity(&self, id: &ExternalId) -> io::Result<OpenedEntity> {
        let own_catalog = self.project.own_catalog();
        let open_mapped = |mapped: &str| self.open_mapped(mapped, own_catalog.map_entity(id));

        match self.project.catalog().open_entity(id, open_mapped) {
            Some(opened) => opened,
            None => Ok(OpenedEntity::new(&id.location, self.open(&id.location)?)),
        }
    }
}

/// For the rules that run on a document. Beyond what it may read, they may list folders, and
/// download with the user's consent.
pub(crate) struct RuleAccess<'a> {
    local: DocumentAccess<'a>,
}

impl RuleAccess<'_> {
    /// Within one project, they alone decide which files are allowed.
    pub(crate) fn folders(&self) -> &Folders {
        &self.local.folders
    }
}

impl Resolver for RuleAccess<'_> {
    fn open(&self, location: &str) -> Opened {
        let project = self.local.project;
        let mapped = project.catalog().map(location);
        let target = mapped.as_deref().unwrap_or(location);

        if is_url(target) {
            return project.network().open_data(project.environment(), target);
        }
        self.local.open(location)
    }

    fn open_entity(&self, id: &ExternalId) -> io::Result<OpenedEntity> {
        self.local.open_entity(id)
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        self.folders()
            .list(self.local.project.environment(), location)
    }
}

/// For what a document or an `oddc.toml` names. Either may have come from a stranger, so it is not
/// trusted.
#[derive(Clone)]
pub(crate) struct ConfinedAccess {
    environment: Arc<dyn Environment>,
    /// `None` allows every file.
    folders: Option<Folders>,
    network: Network,
    has_refused: Arc<AtomicBool>,
}

impl ConfinedAccess {
    pub(crate) fn new(
        environment: Arc<dyn Environment>,
        folders: Option<Folders>,
        network: Network,
    ) -> Self {
        Self {
            environment,
            folders,
            network,
            has_refused: Arc::default(),
        }
    }

    /// Whether it, or a clone of it, has been asked for a file outside its folders.
    pub(crate) fn has_refused(&self) -> bool {
        self.has_refused.load(Ordering::Relaxed)
    }
}

impl Resolver for ConfinedAccess {
    fn open(&self, location: &str) -> Opened {
        if is_url(location) {
            return self.network.open(&*self.environment, location);
        }
        let Some(folders) = &self.folders else {
            return self.environment.open(location);
        };

        let opened = folders.open(&*self.environment, location);
        if let Err(error) = &opened
            && error.kind() == io::ErrorKind::PermissionDenied
        {
            self.has_refused.store(true, Ordering::Relaxed);
        }
        opened
    }

    fn list(&self, location: &str) -> Option<io::Result<Vec<String>>> {
        match &self.folders {
            Some(folders) => folders.list(&*self.environment, location),
            None => self.environment.list(location),
        }
    }

    fn final_location(&self, location: &str) -> Option<String> {
        self.environment.final_url(location)
    }

    fn advice(&self, location: &str) -> Option<String> {
        self.environment.advice_on_copy(location)
    }
}
