//! Runs the fixtures in `tests/fixtures`, and compares what comes out with their snapshots.
//!
//! `SNAPSHOTS=overwrite cargo test -p oddc fixtures` writes the snapshots anew. Read the diff before you commit it.

use std::fs;
use std::path::{Path, PathBuf};

use snapbox::{Data, assert_data_eq};

use crate::support::Desk;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

/// The entries of a folder of fixtures, in order.
fn entries(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(fixtures().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();

    assert!(!paths.is_empty(), "{folder} has no fixtures");
    paths
}

/// Copies all that is in `folder`.
fn copy_into(desk: &Desk, folder: &Path) {
    for entry in walkdir::WalkDir::new(folder) {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            desk.write(
                path.strip_prefix(folder).unwrap().to_str().unwrap(),
                fs::read(&path).unwrap(),
            );
        }
    }
}

/// Each folder in `commands` has files and a `commands.txt`. That has comments after `#`, and commands
/// after `$ oddc`, each with what it prints and its exit status.
#[test]
fn commands() {
    for folder in entries("commands") {
        let desk = Desk::with(&[]);
        copy_into(&desk, &fixtures().join("common"));
        copy_into(&desk, &folder);

        let snapshot = folder.join("commands.txt");
        let mut transcript = String::new();
        let mut is_output = false;

        for line in fs::read_to_string(&snapshot).unwrap().lines() {
            if let Some(words) = line.strip_prefix("$ oddc ") {
                let ran = desk.oddc(words);
                transcript += &format!(
                    "{line}\n{}{}[status {}]\n",
                    ran.stdout,
                    ran.stderr,
                    ran.status.unwrap()
                );
                is_output = true;
            } else if line.starts_with("[status ") {
                is_output = false;
            } else if !is_output {
                transcript += &format!("{line}\n");
            }
        }

        assert_data_eq!(transcript, Data::read_from(&snapshot, None).raw());
    }
}
