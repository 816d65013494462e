//! Finds one of our packages, and reads its files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::dependencies::Manifest;
use crate::{Result, watch};

/// What lies at the top of a package, and is no part of its library.
const LEFT_OUT: [&str; 8] = [
    "Cargo.lock",
    "Cargo.toml",
    "Cargo.toml.orig",
    "README.md",
    "benches",
    "examples",
    "target",
    "tests",
];

/// The text of each file, by its path in the package.
type Files = BTreeMap<String, String>;

pub(crate) struct Package {
    pub(crate) name: String,
    pub(crate) manifest: Manifest,
    folder: PathBuf,
}

impl Package {
    pub(crate) fn find(name: &str) -> Result<Option<Self>> {
        for folder in places(name)? {
            if folder.join("Cargo.toml").is_file() {
                return Ok(Some(Self {
                    name: name.to_owned(),
                    manifest: Manifest::read(&folder)?,
                    folder,
                }));
            }
        }
        Ok(None)
    }

    /// Its sources and licences. Cargo runs the script again when any of them changes.
    pub(crate) fn files(&self) -> Result<Files> {
        let mut files = Files::new();

        for name in names_in(&self.folder)? {
            if !LEFT_OUT.contains(&name.as_str()) {
                watch(&self.folder.join(&name));
                self.collect(name, &mut files)?;
            }
        }
        Ok(files)
    }

    fn collect(&self, relative: String, files: &mut Files) -> Result<()> {
        let path = self.folder.join(&relative);
        if path.is_dir() {
            for name in names_in(&path)? {
                self.collect(format!("{relative}/{name}"), files)?;
            }
            return Ok(());
        }

        match String::from_utf8(fs::read(&path)?) {
            Ok(text) if !text.contains('\0') => files.insert(relative, text),
            _ => {
                return Err(
                    format!("{} is no text, so it cannot be packed", path.display()).into(),
                );
            }
        };
        Ok(())
    }
}

/// Where a package may lie. Cargo does not tell a build script, but oddc depends on exactly its own
/// version of each.
fn places(name: &str) -> Result<Vec<PathBuf>> {
    let oddc = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").ok_or("Cargo must run this")?);
    let with_version = format!("{name}-{}", env::var("CARGO_PKG_VERSION")?);

    // Beside oddc: among the packages of a registry, or in a checkout or what `cargo vendor` wrote.
    let mut places = vec![
        oddc.with_file_name(&with_version),
        oddc.with_file_name(name),
    ];

    // oddc alone was unpacked elsewhere, as it is for `cargo publish`.
    if let Some(home) = env::var_os("CARGO_HOME")
        && let Ok(registries) = fs::read_dir(Path::new(&home).join("registry/src"))
    {
        for registry in registries {
            places.push(registry?.path().join(&with_version));
        }
    }
    Ok(places)
}

/// The entries of a folder, without those that editors and merges leave about.
fn names_in(folder: &Path) -> Result<Vec<String>> {
    const LEFTOVER_ENDINGS: [&str; 6] = ["~", "#", ".orig", ".rej", "Thumbs.db", "desktop.ini"];

    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if !name.starts_with('.') && !LEFTOVER_ENDINGS.iter().any(|end| name.ends_with(end)) {
            names.push(name);
        }
    }
    Ok(names)
}
