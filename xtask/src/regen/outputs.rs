//! Finds what is stale in generated/ and among the built-in schemas, and brings it up to date.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use odd_compiler::{Folder, built_in_schema, write_file};
use walkdir::WalkDir;

use super::frozen::Today;
use super::specs::{Output, SPECS, file_name, is_temporary};
use crate::workspace;

const GENERATED: &str = "generated";

/// A crate whose folder of specs is there.
pub(super) struct Crate {
    pub(super) output: Output,
    pub(super) folder: PathBuf,
    /// The files that are to be created, changed or removed, its built-in schema among them.
    pub(super) stale: Vec<PathBuf>,
}

/// A crate whose folder of specs is gone.
pub(super) struct Orphan {
    pub(super) name: String,
    folder: PathBuf,
    files: Vec<PathBuf>,
}

pub(super) struct Plan {
    pub(super) crates: Vec<Crate>,
    pub(super) orphans: Vec<Orphan>,
    today: Option<Today>,
}

impl Plan {
    pub(super) fn new(outputs: Vec<Output>) -> Result<Self> {
        let orphans = orphans(&outputs)?;

        let mut crates = Vec::new();
        for output in outputs {
            let folder = Path::new(GENERATED).join(&output.name);
            let mut stale = output.rust.outdated(&folder)?;

            let path = built_in_path(&output.name);
            if output.built_in.is_some() && fs::read_to_string(&path).ok() != output.built_in {
                stale.push(path);
            }
            crates.push(Crate {
                output,
                folder,
                stale,
            });
        }

        Ok(Self {
            crates,
            orphans,
            today: Today::generate()?,
        })
    }

    pub(super) fn stale_files(&self) -> Vec<&PathBuf> {
        let of_crates = self.crates.iter().flat_map(|item| &item.stale);
        let of_orphans = self.orphans.iter().flat_map(|orphan| &orphan.files);
        let of_today = self.today.iter().flat_map(|today| &today.stale);
        of_crates.chain(of_orphans).chain(of_today).collect()
    }

    pub(super) fn write(&self) -> Result<()> {
        for Crate { output, folder, .. } in &self.crates {
            output.rust.write(folder)?;
            if let Some(odd) = &output.built_in {
                write_file(built_in_path(&output.name), odd)?;
            }
        }
        if let Some(today) = &self.today {
            today.write()?;
        }
        for Orphan { folder, .. } in &self.orphans {
            fs::remove_dir_all(folder)
                .with_context(|| format!("cannot remove {}", folder.display()))?;
        }

        let stale = self.stale_files();
        if stale.iter().any(|path| path.ends_with("Cargo.toml")) {
            update_lock_file();
        }
        Ok(())
    }
}

fn built_in_path(name: &str) -> PathBuf {
    PathBuf::from(format!("odd-compiler/builtin/{name}.odd"))
}

/// Cargo.lock lists the crates of the workspace, and CI fails if it is out of date.
fn update_lock_file() {
    if !Path::new("Cargo.lock").exists() {
        return;
    }

    let mut cargo = workspace::cargo();
    cargo.args(["update", "--workspace", "--offline", "--quiet"]);
    if workspace::run(&mut cargo).is_err() {
        eprintln!("warning: Cargo.lock may be out of date; run `cargo update --workspace`");
    }
}

/// The folders of generated/ that none of `outputs` is for.
fn orphans(outputs: &[Output]) -> Result<Vec<Orphan>> {
    let Ok(entries) = fs::read_dir(GENERATED) else {
        return Ok(Vec::new());
    };

    let mut orphans = Vec::new();
    for entry in entries {
        let folder = entry?.path();
        let name = file_name(&folder);
        let has_specs = outputs.iter().any(|output| output.name == name);
        if has_specs || !folder.is_dir() || name.starts_with('.') {
            continue;
        }

        if built_in_schema(&name).is_some() {
            eprintln!(
                "note: `{name}` stays built in until you take it out of odd-compiler/src/built_in.rs"
            );
        }
        orphans.push(Orphan {
            files: files_of_orphan(&folder, &name)?,
            name,
            folder,
        });
    }

    orphans.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(orphans)
}

/// The files in `folder`; an error if one is not regen's to remove.
fn files_of_orphan(folder: &Path, name: &str) -> Result<Vec<PathBuf>> {
    // To write no files would remove all that were written before.
    let generated = Folder::default().outdated(folder)?;

    let mut files = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_dir() {
            continue;
        }

        let path = entry.into_path();
        let file = file_name(&path);
        let is_leftover = is_temporary(&file) && !file.starts_with('.');
        if !generated.contains(&path) && !is_leftover {
            bail!(
                "{}: error: regen did not write this file, and {SPECS}/{name} is gone; \
                 move the file away, so that its crate can be removed",
                path.display()
            );
        }
        files.push(path);
    }
    Ok(files)
}
