//! Merges what our packages depend on into the tables for one manifest.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fmt, fs};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Result, watch};

/// The dependencies and features of a package.
pub(crate) struct Manifest {
    pub(crate) dependencies: Vec<Dependency>,
    features: BTreeMap<String, BTreeSet<String>>,
}

#[derive(Clone)]
pub(crate) struct Dependency {
    pub(crate) name: String,
    version: String,
    has_default_features: bool,
    features: BTreeSet<String>,
    is_optional: bool,
}

impl Manifest {
    /// Reads the manifest in `folder`, as it is in a checkout or as `cargo package` rewrites it.
    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join("Cargo.toml");
        watch(&path);
        let text = fs::read_to_string(&path)?;
        let manifest = DeValue::Table(DeTable::parse(&text)?.into_inner());

        if manifest.get("target").is_some() || folder.join("build.rs").exists() {
            let what = "a build script and dependencies for one platform";
            return Err(format!("{}: {what} cannot be vendored", path.display()).into());
        }

        let mut dependencies = Vec::new();
        for (name, entry) in entries(&manifest, "dependencies") {
            let dependency = if flag(entry, "workspace") == Some(true) {
                Dependency::inherited(name, entry, &folder.with_file_name("Cargo.toml"))?
            } else {
                Dependency::new(name, entry)?
            };
            dependencies.push(dependency);
        }

        let features = entries(&manifest, "features")
            .map(|(name, list)| (name.to_owned(), strings(list)))
            .collect();
        Ok(Self {
            dependencies,
            features,
        })
    }

    /// The dependencies that are not vendored.
    fn foreign_dependencies(&self) -> impl Iterator<Item = &Dependency> {
        let dependencies = self.dependencies.iter();
        dependencies.filter(|dependency| !dependency.is_ours())
    }
}

impl Dependency {
    fn new(name: &str, entry: &DeValue<'_>) -> Result<Self> {
        let version = get(entry, "version").unwrap_or(entry).as_str();
        let version = version.ok_or_else(|| format!("the dependency {name} has no version"))?;

        Ok(Self {
            name: name.to_owned(),
            version: version.to_owned(),
            has_default_features: flag(entry, "default-features").unwrap_or(true),
            features: get(entry, "features").map(strings).unwrap_or_default(),
            is_optional: flag(entry, "optional").unwrap_or(false),
        })
    }

    /// One that says `workspace = true`. `root` is the manifest of the workspace.
    fn inherited(name: &str, entry: &DeValue<'_>, root: &Path) -> Result<Self> {
        watch(root);
        let text = fs::read_to_string(root)?;
        let manifest = DeValue::Table(DeTable::parse(&text)?.into_inner());

        let shared = get(&manifest, "workspace")
            .and_then(|workspace| get(workspace, "dependencies"))
            .and_then(|dependencies| get(dependencies, name))
            .ok_or_else(|| format!("{} lacks {name}", root.display()))?;

        let mut dependency = Self::new(name, shared)?;
        let features = get(entry, "features").map(strings).unwrap_or_default();
        dependency.features.extend(features);
        dependency.is_optional = flag(entry, "optional").unwrap_or(false);
        Ok(dependency)
    }

    pub(crate) fn is_ours(&self) -> bool {
        self.name.starts_with("odd-")
    }
}

/// The tables `dependencies` and `features` of a crate that holds the sources of our packages.
#[derive(Default)]
pub(crate) struct Tables {
    dependencies: BTreeMap<String, Dependency>,
    features: BTreeMap<String, BTreeSet<String>>,
}

impl Tables {
    /// The features of the runtime become those of the crate.
    pub(crate) fn add_runtime(&mut self, runtime: &Manifest) {
        self.features.extend(runtime.features.clone());

        for dependency in runtime.foreign_dependencies() {
            let name = dependency.name.clone();
            self.dependencies.insert(name, dependency.clone());
        }
    }

    /// Adds a package that only the feature `rules` needs. The runtime must be added first.
    pub(crate) fn add_for_rules(&mut self, package: &Manifest) {
        let rules = self.features.entry("rules".into()).or_default();

        for needed in package.foreign_dependencies() {
            if needed.is_optional {
                continue;
            }

            let entry = self.dependencies.entry(needed.name.clone());
            let merged = entry.or_insert_with(|| Dependency {
                is_optional: true,
                ..needed.clone()
            });
            merged.has_default_features |= needed.has_default_features;
            merged.features.extend(needed.features.iter().cloned());

            if merged.is_optional {
                rules.insert(format!("dep:{}", needed.name));
            }
        }
    }
}

/// As TOML, which spells plain strings and their lists as `{:?}` does.
impl fmt::Display for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "[dependencies]")?;
        for (name, dependency) in &self.dependencies {
            write!(f, "{name} = {{ version = {:?}", dependency.version)?;
            if !dependency.has_default_features {
                write!(f, ", default-features = false")?;
            }
            if !dependency.features.is_empty() {
                write!(f, ", features = {:?}", Vec::from_iter(&dependency.features))?;
            }
            if dependency.is_optional {
                write!(f, ", optional = true")?;
            }
            writeln!(f, " }}")?;
        }

        writeln!(f, "\n[features]")?;
        for (name, enabled) in &self.features {
            writeln!(f, "{name} = {:?}", Vec::from_iter(enabled))?;
        }
        Ok(())
    }
}

fn get<'a, 'i>(table: &'a DeValue<'i>, key: &str) -> Option<&'a DeValue<'i>> {
    table.get(key).map(Spanned::get_ref)
}

fn flag(table: &DeValue<'_>, key: &str) -> Option<bool> {
    get(table, key)?.as_bool()
}

/// The keys and values of the table at `key`, if there is one.
fn entries<'a, 'i>(
    table: &'a DeValue<'i>,
    key: &str,
) -> impl Iterator<Item = (&'a str, &'a DeValue<'i>)> {
    let entries = get(table, key).and_then(DeValue::as_table).into_iter();
    entries
        .flatten()
        .map(|(key, value)| (key.get_ref().as_ref(), value.get_ref()))
}

fn strings(list: &DeValue<'_>) -> BTreeSet<String> {
    let items = list.as_array().into_iter().flatten();
    items
        .filter_map(|item| item.get_ref().as_str())
        .map(str::to_owned)
        .collect()
}
