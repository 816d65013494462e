//! Runs the hooks that use an installed oddc. The others differ only in building it first.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::{expect, path_with, write_project};
use crate::conformance::support::{Harness, Tally, read};
use crate::workspace;

const MANIFEST: &str = ".pre-commit-hooks.yaml";

/// A change to the valid project, and what the hooks must say of it.
struct Change {
    name: &'static str,
    file: &'static str,
    /// `None` deletes the file.
    content: Option<&'static str>,
    status: i32,
    printed: &'static str,
}

const CHANGES: [Change; 6] = [
    Change {
        name: "a fragment is not taken for a document",
        file: "the texts/chapter one.xml",
        content: Some("<chapter>Once</chapter>"),
        status: 0,
        printed: "1 document, 1 valid",
    },
    Change {
        name: "a file that oddc.toml does not list is left alone",
        file: "build.xml",
        content: Some("<other/>"),
        status: 0,
        printed: "1 document, 1 valid",
    },
    Change {
        name: "a fragment is checked in its book",
        file: "the texts/chapter one.xml",
        content: Some("<chapter><b/></chapter>"),
        status: 1,
        printed: "chapter one.xml:1:10",
    },
    Change {
        name: "a deleted fragment is missed",
        file: "the texts/chapter one.xml",
        content: None,
        status: 1,
        printed: "book.xml:2:",
    },
    Change {
        name: "a changed schema has the documents checked",
        file: "book.rnc",
        content: Some("element book { empty }"),
        status: 1,
        printed: "1 document, 0 valid",
    },
    Change {
        name: "a faulty schema fails its own hook",
        file: "book.rnc",
        content: Some("start = nothing"),
        status: 1,
        printed: "- exit code: 1",
    },
];

pub(super) fn run(harness: &Harness, oddc: &Path, tally: &mut Tally) -> Result<()> {
    let manifest = read(&harness.root.join(MANIFEST))?;
    harness.write(&format!("hooks/{MANIFEST}"), manifest)?;
    let hooks = harness.scratch.join("hooks");
    let revision = commit_all(&hooks)?;

    let config = format!(
        "repos:
- repo: '{}'
  rev: '{revision}'
  hooks: [id: oddc-check-system, id: oddc-validate-system]",
        hooks.display()
    );
    harness.write("edition/.pre-commit-config.yaml", config)?;
    let project = write_project(harness, "edition")?;
    commit_all(&project)?;

    let mut pre_commit = Command::new("pre-commit");
    pre_commit.args(["run", "--verbose"]).current_dir(&project);
    pre_commit.env("PRE_COMMIT_HOME", harness.scratch.join("pre-commit"));
    pre_commit.env("PATH", path_with(oddc.parent().context("no folder")?)?);

    for change in CHANGES {
        let file = project.join(change.file);
        match change.content {
            Some(content) => fs::write(file, content)?,
            None => fs::remove_file(file)?,
        }
        git(&project, &["add", "--all"])?;

        let outcome = expect(&mut pre_commit, change.status, &[change.printed]);
        tally.record(change.name, outcome);
        git(&project, &["reset", "--hard"])?;
    }
    Ok(())
}

/// Makes a repository of a folder, and returns its one commit.
fn commit_all(folder: &Path) -> Result<String> {
    git(folder, &["init"])?;
    git(folder, &["add", "--all"])?;
    git(folder, &["commit", "--no-gpg-sign", "--message=Start"])?;

    Ok(git(folder, &["rev-parse", "HEAD"])?.trim().to_owned())
}

fn git(folder: &Path, arguments: &[&str]) -> Result<String> {
    let mut git = Command::new("git");
    git.args(["-c", "user.name=Test", "-c", "user.email=test@example.org"]);
    workspace::output(git.args(arguments).current_dir(folder))
}
