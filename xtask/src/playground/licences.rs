//! Gathers the licences of the code in the WebAssembly module, which must go wherever it goes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::module::TARGET;
use crate::workspace;

const PREFACE: &str = "\
oddc is under the MIT licence or the Apache License 2.0, as you choose. So is Rust's standard
library (copyright The Rust Project Contributors), parts of which are in its WebAssembly module.
Each licence below follows the names of the packages that it applies to.
";

/// How the names of the files that hold a licence start, in upper case.
const FILE_NAMES: [&str; 5] = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"];

/// The text of LICENSES.txt. A text that several crates share is given once.
pub(super) fn of_module() -> Result<String> {
    let mut users_of_text: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();

    for Crate { name, folder } in linked_crates()? {
        let texts = licences_in(&folder)?;
        ensure!(!texts.is_empty(), "{name} comes without its licence");

        for text in texts {
            users_of_text.entry(text).or_default().insert(name.clone());
        }
    }

    let mut all = PREFACE.to_owned();
    for (text, users) in users_of_text {
        let users = Vec::from_iter(users).join("\n");
        all += &format!("\n{}\n{users}\n\n{text}\n", "=".repeat(80));
    }
    Ok(all)
}

struct Crate {
    /// With its version.
    name: String,
    /// Where its licence is.
    folder: PathBuf,
}

fn linked_crates() -> Result<Vec<Crate>> {
    // The metadata has the folders, but only the tree has the features of this one package.
    let mut tree = workspace::cargo();
    tree.args(["tree", "--package", "odd-wasm", "--target", TARGET]);
    tree.args(["--edges", "normal,no-proc-macro", "--prefix", "none"]);
    let tree = workspace::output(&mut tree)?;

    let mut metadata = workspace::cargo();
    metadata.args(["metadata", "--format-version", "1"]);
    metadata.args(["--filter-platform", TARGET]);
    let metadata: Value = serde_json::from_str(&workspace::output(&mut metadata)?)?;

    let mut crates = Vec::new();
    for package in metadata["packages"].as_array().context("no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));

        let is_this = |line: &str| line.split(" (").next() == Some(&name);
        if !tree.lines().any(is_this) {
            continue;
        }

        let is_ours = package["source"].is_null();
        let folder = if is_ours {
            workspace::root()
        } else {
            Path::new(field("manifest_path")).with_file_name("")
        };
        crates.push(Crate { name, folder });
    }
    Ok(crates)
}

fn licences_in(folder: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();

    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();

        if entry.path().is_file() && FILE_NAMES.iter().any(|start| name.starts_with(start)) {
            let text = fs::read_to_string(entry.path())?;
            texts.push(text.replace("\r\n", "\n").trim().to_owned());
        }
    }
    Ok(texts)
}
