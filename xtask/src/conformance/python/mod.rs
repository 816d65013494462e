//! The `python` suite: the wheel, installed and tested outside the repository.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use super::support::{Harness, Tally, parse, read};
use crate::wheel::Venv;
use crate::workspace;

/// The wheel is built as xtask was, so that the libraries need not be built again.
const PROFILE: &str = if cfg!(debug_assertions) {
    "dev"
} else {
    "quick"
};

/// The tests, and what they read.
const COPIED: [&str; 3] = ["odd-python/tests", "docs/examples", "docs/python.md"];

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let outside = tempfile::tempdir()?;
    let outside = outside.path();
    let tools = Venv::tools()?;
    let installed = tools.install(PROFILE, "pytest", outside)?;

    tally.part("tests of the installed wheel");
    for name in COPIED {
        copy(&harness.root.join(name), &outside.join(name))?;
    }
    pytest(harness, &installed, outside, tally)?;

    tally.part("packaging");
    tally.record("types", stubtest(&tools, &installed, outside));
    tally.record("sdist", source_distribution(&tools, outside));
    Ok(())
}

/// Copies a file, or a folder with all that is in it.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_file() {
        fs::create_dir_all(to.parent().context("a file is in a folder")?)?;
        fs::copy(from, to)?;
        return Ok(());
    }

    for entry in WalkDir::new(from) {
        let path = entry?.into_path();
        if path.is_file() {
            copy(&path, &to.join(path.strip_prefix(from)?))?;
        }
    }
    Ok(())
}

fn pytest(harness: &Harness, installed: &Venv, outside: &Path, tally: &mut Tally) -> Result<()> {
    let results = harness.scratch.join("pytest.xml");
    let mut pytest = installed.module("pytest");
    pytest.args([
        "odd-python/tests",
        "-W",
        "error::oddc.SchemaWarning",
        "--junit-xml",
    ]);
    let output = pytest.arg(&results).current_dir(outside).output()?;

    // With the status 1, all tests have run and some have failed.
    ensure!(
        matches!(output.status.code(), Some(0 | 1)) && results.is_file(),
        "pytest ended with {}\n{}",
        output.status,
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
    );

    let text = read(&results)?;
    for case in parse(&text)?.descendants() {
        if !case.has_tag_name("testcase") {
            continue;
        }

        let mut children = case.children();
        match children.find(|child| matches!(child.tag_name().name(), "failure" | "error")) {
            Some(fault) => {
                let name = case.attribute("name").unwrap_or_default();
                tally.fail(format!("{name}: {}", fault.text().unwrap_or_default()));
            }
            None if case.children().any(|child| child.has_tag_name("skipped")) => {}
            None => tally.pass(),
        }
    }
    Ok(())
}

/// Compares the types that the installed package declares with what it has when it runs.
fn stubtest(tools: &Venv, installed: &Venv, outside: &Path) -> Result<()> {
    let script = "import sysconfig; print(sysconfig.get_path('platlib'), end='')";
    let packages = workspace::output(Command::new(&installed.python).args(["-c", script]))?;

    let mut stubtest = tools.module("mypy.stubtest");
    stubtest.arg("oddc").env("PYTHONPATH", packages);
    let output = stubtest.current_dir(outside).output()?;

    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
    );
    Ok(())
}

/// To build it would take minutes, so this only sees that it holds a whole workspace.
fn source_distribution(tools: &Venv, outside: &Path) -> Result<()> {
    let archive = tools.maturin(&["sdist"], &outside.join("sdist"))?;
    let mut unpack = tools.module("tarfile");
    workspace::output(unpack.arg("--extract").arg(archive).arg(outside))?;

    let top = outside.join(concat!("oddc-", env!("CARGO_PKG_VERSION")));
    let mut cargo = workspace::cargo();
    cargo.args(["tree", "--offline", "--package", "odd-python"]);
    workspace::output(cargo.current_dir(top))?;
    Ok(())
}
