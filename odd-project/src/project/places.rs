//! Finds, upward from a folder, the `oddc.toml` that applies and the top of the project.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use odd_runtime::Diagnostic;

use super::Configured;
use super::parameters::DeclaredNames;
use crate::config::{self, Config};
use crate::environment::Environment;

/// What holds for the files of one folder.
pub(super) struct Place {
    /// The settings with those of the nearest `oddc.toml`, or what is wrong with that file.
    pub(super) configured: Result<Arc<Configured>, Diagnostic>,
    /// The path of the folder, from that of the `oddc.toml`.
    pub(super) inside: PathBuf,
    /// The nearest folder that has an `oddc.toml` or a `.git`.
    pub(super) top: Option<PathBuf>,
}

/// The places that have been asked for. Each folder is looked at once.
pub(super) struct Places {
    /// The caller's own settings, which hold where there is no `oddc.toml`.
    pub(super) plain: Arc<Configured>,
    pub(super) declared: DeclaredNames,
    known: Mutex<HashMap<PathBuf, Arc<Place>>>,
}

impl Places {
    pub(super) fn new(plain: Arc<Configured>) -> Self {
        Self {
            plain,
            declared: DeclaredNames::default(),
            known: Mutex::default(),
        }
    }

    pub(super) fn of(&self, folder: &Path) -> Arc<Place> {
        if let Some(place) = self.known().get(folder) {
            return place.clone();
        }

        // So that `./letters` and `letters` are one place.
        let plain_name: PathBuf = folder
            .components()
            .filter(|component| *component != Component::CurDir)
            .collect();
        let place = if plain_name == folder {
            Arc::new(self.look_at(folder))
        } else {
            self.of(&plain_name)
        };

        self.known()
            .entry(folder.to_owned())
            .or_insert(place)
            .clone()
    }

    fn look_at(&self, folder: &Path) -> Place {
        let environment = &*self.plain.environment;
        let holds = |name: &str| environment.real_path(&folder.join(name)).is_some();

        if self.plain.settings.reads_config && holds(config::FILE_NAME) {
            let config = Config::read(environment, folder, &self.plain.settings);
            return Place {
                configured: config
                    .and_then(|config| self.plain.with(config))
                    .map(Arc::new),
                inside: PathBuf::new(),
                top: Some(folder.to_owned()),
            };
        }

        let mut place = match step_up(environment, folder) {
            Some((parent, name)) => {
                let above = self.of(&parent);
                Place {
                    configured: above.configured.clone(),
                    inside: above.inside.join(name),
                    top: above.top.clone(),
                }
            }
            None => Place {
                configured: Ok(self.plain.clone()),
                inside: PathBuf::new(),
                top: None,
            },
        };

        if holds(".git") {
            place.top = Some(folder.to_owned());
        }
        place
    }

    /// Every set of settings that is in use.
    pub(super) fn all_configured(&self) -> Vec<Arc<Configured>> {
        let mut all = vec![self.plain.clone()];

        for place in self.known().values() {
            if let Ok(configured) = &place.configured
                && !all.iter().any(|known| Arc::ptr_eq(known, configured))
            {
                all.push(configured.clone());
            }
        }
        all
    }

    pub(super) fn forget_all(&self) {
        self.known().clear();
    }

    fn known(&self) -> MutexGuard<'_, HashMap<PathBuf, Arc<Place>>> {
        // A panic elsewhere cannot have left the map half changed.
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The folder above `folder`, and the name that `folder` has in it.
///
/// A path stays as the user wrote it, so that messages name files the user's way, and a linked
/// folder belongs to the project that links it.
fn step_up(environment: &dyn Environment, folder: &Path) -> Option<(PathBuf, OsString)> {
    if let Some(Component::Normal(name)) = folder.components().next_back() {
        return Some((folder.parent()?.to_owned(), name.to_owned()));
    }

    // The path is empty, ends in `..`, or is the top of the file system.
    let real = environment.real_path(folder)?;
    let parent = folder.join("..");
    let is_higher = environment.real_path(&parent)? != real;

    is_higher.then_some((parent, real.file_name()?.to_owned()))
}
