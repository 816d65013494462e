//! The `vscode` suite: packs the extension, and runs its tests, which are in `editors/vscode/test`.
//! One of them installs it in code-server, and uses that in Chromium.

use std::process::Command;

use anyhow::{Result, ensure};

use super::support::{Harness, Tally};
use crate::playground::npm;
use crate::workspace;

/// Each test file, and what its cases are.
const TESTS: [(&str, &str); 3] = [
    ("binary", "searches for the program"),
    ("grammar", "texts in RNC"),
    ("editor", "steps in code-server"),
];

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let oddc = harness.oddc()?;
    let extension = harness.root.join("editors/vscode");
    ensure!(
        harness.root.join("node_modules").is_dir(),
        "run `npm ci` first"
    );

    for script in ["package", "build-tests"] {
        workspace::output(npm(&extension).args(["run", script]))?;
    }

    for (name, title) in TESTS {
        let mut node = Command::new("node");
        node.arg("--test-reporter=tap");
        node.arg(format!("dist/test/{name}.test.js"));
        node.current_dir(&extension);
        node.env("ODDC", &oddc).env("SCRATCH", &harness.scratch);

        tally.part(title);
        tally.node_tests(&mut node)?;
    }
    Ok(())
}
