//! Packs the sources of the runtime and of the rule engine, for `--runtime-vendor`.
//!
//! They are read from the packages that this oddc is built with, so there is no list to keep and no
//! copy that could go stale. It is done here and not in those packages, so that crates which
//! merely depend on them run no build script.
//!
//! The archive is deflated. It holds a path and a text for each file, and a NUL ends each of them.
//! Its `Cargo.toml` holds the tables `dependencies` and `features` for a generated crate.

mod dependencies;
mod package;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use dependencies::Tables;
use package::Package;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RUNTIME: &str = "odd-runtime";
const RULE_ENGINE: &str = "odd-schematron";

/// Higher levels gain little, and a build script is not optimized.
const COMPRESSION_LEVEL: u8 = 3;

fn main() -> Result<()> {
    watch(Path::new("build"));

    let archive = match packages()? {
        Some(packages) => archive(&packages)?,
        None => String::new(),
    };
    let deflated = miniz_oxide::deflate::compress_to_vec(archive.as_bytes(), COMPRESSION_LEVEL);

    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    Ok(fs::write(out_dir.join("runtime.deflate"), deflated)?)
}

/// The runtime, the rule engine, and those of our packages that they depend on. If one is not
/// found, oddc is built all the same, since only one flag needs them.
fn packages() -> Result<Option<Vec<Package>>> {
    let mut names = vec![RUNTIME.to_owned(), RULE_ENGINE.to_owned()];
    let mut packages = Vec::new();

    while let Some(name) = names.get(packages.len()) {
        let Some(package) = Package::find(name)? else {
            println!("cargo::warning=--runtime-vendor will not work: {name} was not found");
            return Ok(None);
        };

        for dependency in &package.manifest.dependencies {
            if dependency.is_ours() && !names.contains(&dependency.name) {
                names.push(dependency.name.clone());
            }
        }
        packages.push(package);
    }
    Ok(Some(packages))
}

fn archive(packages: &[Package]) -> Result<String> {
    let mut archive = String::new();
    let mut tables = Tables::default();

    for package in packages {
        if package.name == RUNTIME {
            tables.add_runtime(&package.manifest);
        } else {
            tables.add_for_rules(&package.manifest);
        }

        for (path, text) in package.files()? {
            archive += &format!("{}/{path}\0{text}\0", package.name);
        }
    }

    Ok(archive + &format!("Cargo.toml\0{tables}\0"))
}

/// Has Cargo run the script again when a file changes, or anything in a folder.
fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}
