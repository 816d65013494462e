//! The `ci-steps` suite: the hooks in the real pre-commit, the scripts of the GitHub Action, and
//! the linters of the workflows. Nothing here runs on GitHub.

mod action;
mod hooks;

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::support::{Harness, Tally, read};

const GRAMMAR: &str = "element book { element chapter { text }+ }";
const BOOK: &str = r#"<book xmlns:xi="http://www.w3.org/2001/XInclude">
  <xi:include href="chapter one.xml"/>
</book>"#;
const CONFIG: &str = "[[validate]]\nfiles = 'the texts'\nschema = 'book.rnc'\n";

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let oddc = harness.oddc()?;

    tally.part("hooks of pre-commit");
    hooks::run(harness, &oddc, tally)?;

    tally.part("steps of the GitHub Action");
    action::run(harness, &oddc, tally)?;

    tally.part("linters");
    lint(harness, tally)
}

fn lint(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut actionlint = Command::new("actionlint");
    actionlint.current_dir(&harness.root);
    actionlint.arg(".github/workflows/release.yml");
    tally.record("the release workflow", expect(&mut actionlint, 0, &[]));

    let mut shellcheck = Command::new("shellcheck");
    shellcheck.current_dir(harness.root.join(".github/action"));
    shellcheck.args(["install.sh", "run.sh"]);
    tally.record("the action's scripts", expect(&mut shellcheck, 0, &[]));

    // actionlint reads an action only where a workflow of the same repository uses it.
    let manual = read(&harness.root.join("docs/ci.md"))?;
    let workflow = manual
        .split("```")
        .find_map(|block| block.strip_prefix("yaml\n# .github/workflows/"))
        .and_then(|block| Some(block.split_once('\n')?.1))
        .context("docs/ci.md shows no workflow")?;

    let local = workflow.replace("OWNER/oddc@VERSION", "./");
    harness.write("manual/.github/workflows/validate.yml", local)?;
    harness.write("manual/action.yml", read(&harness.root.join("action.yml"))?)?;
    harness.write("manual/.git/HEAD", "")?;

    let mut actionlint = Command::new("actionlint");
    actionlint.current_dir(harness.scratch.join("manual"));
    tally.record("the manual's workflow", expect(&mut actionlint, 0, &[]));
    Ok(())
}

/// Writes a valid project, which has a fragment and an XML file that is none of its documents.
fn write_project(harness: &Harness, folder: &str) -> Result<PathBuf> {
    for (name, content) in [
        ("oddc.toml", CONFIG),
        ("book.rnc", GRAMMAR),
        ("the texts/book.xml", BOOK),
        ("the texts/chapter one.xml", "<chapter/>"),
        ("build.xml", "<project/>"),
    ] {
        harness.write(&format!("{folder}/{name}"), content)?;
    }
    Ok(harness.scratch.join(folder))
}

/// The value of PATH, with `folder` before all others.
fn path_with(folder: &Path) -> Result<OsString> {
    let mut folders = vec![folder.to_owned()];
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
    Ok(env::join_paths(folders)?)
}

/// Runs a program, which must end with `status` and print each of `phrases`.
fn expect(command: &mut Command, status: i32, phrases: &[&str]) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .with_context(|| format!("cannot run {program}"))?;

    let printed = String::from_utf8([output.stdout, output.stderr].concat())?;
    ensure!(
        output.status.code() == Some(status),
        "{program} ended with {}:\n{printed}",
        output.status
    );
    for phrase in phrases {
        ensure!(printed.contains(phrase), "no `{phrase}` in:\n{printed}");
    }
    Ok(())
}
