//! The `playground` suite: the npm package in Node, and the playground in Chromium. The tests are
//! in `odd-wasm/npm/test` and `playground/test`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::support::{Harness, Tally};
use crate::playground::{self, Profile, npm};
use crate::workspace;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let built = playground::build(Profile::Tested, &harness.scratch)?;

    tally.part("uses of the installed package in Node");
    test_package(harness, &built.tarball, tally)?;

    tally.part("uses of the playground in Chromium");
    let sources = harness.root.join("playground");
    workspace::output(npm(&sources).args(["run", "build-tests"]))?;

    tally.node_tests(
        Command::new("node")
            .args(["--test-reporter=tap", "dist/page.test.js"])
            .current_dir(&sources)
            .env("BUILT", &harness.scratch)
            .env("SHARED", &harness.shared),
    )
}

/// Installs the package outside the checkout, where it has nothing but what it brings.
fn test_package(harness: &Harness, tarball: &Path, tally: &mut Tally) -> Result<()> {
    let sources = harness.root.join("odd-wasm/npm");
    let project = tempfile::tempdir()?;
    let project = project.path();

    fs::write(project.join("package.json"), "{}")?;
    let mut install = npm(project);
    install.args(["install", "--offline", "--no-audit", "--no-fund"]);
    workspace::output(install.arg(tarball))?;

    fs::copy(sources.join("test/types.mts"), project.join("types.mts"))?;
    tally.record("its types", check_types(harness, project));

    let mut compile = npm(&sources);
    compile.args(["run", "build-tests", "--"]);
    workspace::output(compile.arg(format!("--outdir={}", project.display())))?;

    tally.node_tests(
        Command::new("node")
            .args(["--test-reporter=tap", "package.test.mjs"])
            .current_dir(project),
    )
}

/// Checks a program that has neither the types of Node nor those of browsers.
fn check_types(harness: &Harness, project: &Path) -> Result<()> {
    let output = Command::new("node")
        .arg(harness.root.join("node_modules/typescript/bin/tsc"))
        .args(["--noEmit", "--strict", "--module", "nodenext"])
        .args(["--lib", "es2022", "types.mts"])
        .current_dir(project)
        .output()?;

    let errors = String::from_utf8_lossy(&output.stdout);
    ensure!(output.status.success(), "{errors}");
    Ok(())
}
