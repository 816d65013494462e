//! The folder trees in which something that is not trusted may read.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf, Prefix};

use odd_runtime::Setting;
use odd_runtime::internal::uri;
use odd_runtime::resolve::is_url;

use crate::environment::Environment;
use crate::settings::Settings;

/// Folders, each with all that is below it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Folders(Vec<Folder>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Folder {
    path: PathBuf,
    has_hidden_files: bool,
}

impl Folders {
    /// The folders that the user has allowed for everything.
    pub(crate) fn allowed(settings: &Settings) -> Self {
        let mut folders = Self::default();

        for folder in &settings.allow_read {
            folders.add_whole(folder);
        }
        folders
    }

    /// Where the `oddc.toml` in `folder` may lead.
    pub(crate) fn for_config(folder: Option<&Path>, settings: &Settings) -> Self {
        let mut folders = Self::allowed(settings);

        if let Some(folder) = folder {
            folders.add_visible(folder);
        }
        folders
    }

    /// Adds all the files of a folder.
    pub(crate) fn add_whole(&mut self, folder: &Path) {
        self.add(folder, true);
    }

    /// Adds a folder without the names in it that start with a dot. Those hold secrets, as `.env`
    /// and `.git/config` do.
    pub(crate) fn add_visible(&mut self, folder: &Path) {
        self.add(folder, false);
    }

    /// Adds what lies beside a file. A URL has no such thing.
    pub(crate) fn add_beside(&mut self, file: &Path) {
        let location = file.to_string_lossy();

        if let Some(folder) = file.parent().filter(|_| !is_url(&location)) {
            self.add_visible(folder);
        }
    }

    pub(crate) fn extend(&mut self, more: &Self) {
        for folder in &more.0 {
            self.add(&folder.path, folder.has_hidden_files);
        }
    }

    fn add(&mut self, path: &Path, has_hidden_files: bool) {
        let folder = Folder {
            path: path.to_owned(),
            has_hidden_files,
        };

        if !self.0.contains(&folder) {
            self.0.push(folder);
        }
    }

    /// Opens a file that lies in one of the folders.
    pub(crate) fn open(
        &self,
        environment: &dyn Environment,
        location: &str,
    ) -> io::Result<Box<dyn Read + Send>> {
        self.require(environment, location)?;

        if environment.is_special_file(Path::new(location)) {
            return Err(refusal("it is not a regular file".to_owned()));
        }
        environment.open(location)
    }

    /// Lists a folder that lies in one of the folders. If it does not, the result is `None`, and the
    /// attempt to open it as a file says why.
    pub(crate) fn list(
        &self,
        environment: &dyn Environment,
        location: &str,
    ) -> Option<io::Result<Vec<String>>> {
        self.require(environment, location).ok()?;
        environment.list(location)
    }

    /// Fails unless `location` really lies in one of the folders.
    pub(crate) fn require(&self, environment: &dyn Environment, location: &str) -> io::Result<()> {
        refuse_url(location)?;

        let real = if uri::is_share(location) && !self.has_share_of(environment, location) {
            None
        } else {
            real_path_of_any(environment, Path::new(location))
        };
        let mut is_hidden = false;

        for folder in &self.0 {
            let inside = environment
                .real_path(&folder.path)
                .and_then(|folder| real.as_ref()?.strip_prefix(folder).ok());

            match inside {
                Some(inside) if !folder.has_hidden_files && has_hidden_name(inside) => {
                    is_hidden = true;
                }
                Some(_) => return Ok(()),
                None => {}
            }
        }

        let what = if is_hidden {
            "it is hidden, or in a hidden folder"
        } else {
            "it is outside the project"
        };
        Err(refusal(format!(
            "{what}; allow its folder with {}",
            Setting::AllowRead
        )))
    }

    /// Whether a folder lies on the same share of Windows as `location`. To look at a file on any other
    /// is to log in to its host.
    fn has_share_of(&self, environment: &dyn Environment, location: &str) -> bool {
        let share = share_of(Path::new(location));
        let mut folders = self
            .0
            .iter()
            .filter_map(|folder| environment.real_path(&folder.path));

        share.is_some() && folders.any(|folder| share_of(&folder) == share)
    }
}

/// The host and the name of the share that a path of Windows starts with, in lower case.
fn share_of(path: &Path) -> Option<[OsString; 2]> {
    let Some(Component::Prefix(prefix)) = path.components().next() else {
        return None;
    };

    match prefix.kind() {
        Prefix::UNC(host, name) | Prefix::VerbatimUNC(host, name) => {
            Some([host.to_ascii_lowercase(), name.to_ascii_lowercase()])
        }
        _ => None,
    }
}

/// Where a file is, or would be. One that is not there is placed by the nearest folder that is, so
/// that "not found" never reveals what lies outside.
fn real_path_of_any(environment: &dyn Environment, path: &Path) -> Option<PathBuf> {
    for ancestor in path.ancestors() {
        let Some(mut real) = environment.real_path(ancestor) else {
            continue;
        };

        // A `..` in the rest could lead anywhere, once the folder before it is made.
        let rest = path.strip_prefix(ancestor).ok()?;
        if rest.iter().any(|name| name == "..") {
            return None;
        }

        real.extend(rest);
        return Some(real);
    }
    None
}

fn has_hidden_name(path: &Path) -> bool {
    path.iter()
        .any(|name| name.as_encoded_bytes().starts_with(b"."))
}

pub(super) fn refuse_url(location: &str) -> io::Result<()> {
    if !is_url(location) {
        return Ok(());
    }

    Err(refusal(format!(
        "it is a URL, and only local files are read; map it to a file with {}",
        Setting::Catalog
    )))
}

/// The kind of error tells a refusal from a file that is missing.
pub(super) fn refusal(why: String) -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, why)
}
