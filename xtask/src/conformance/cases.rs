//! The `cases` suite: folders with a `CASE` file, which holds commands as users type them, with
//! their exit status and output.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::support::{CURRENT_TEI, Harness, Tally};
use crate::workspace;

/// The folders under `cases/` of which every case must pass.
const FOLDERS: [&str; 7] = [
    "odd",
    "projects",
    "pages",
    "files",
    "rules",
    "rule-sets",
    "publishing",
];

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let oddc = harness.oddc()?;

    for folder in FOLDERS {
        tally.part(format!("cases/{folder}"));
        run_folder(harness, tally, &oddc, folder)?;
    }

    tally.part("the project of `oddc init`, and tei:all, under each release of TEI");
    let current = format!("tei/{CURRENT_TEI}/p5subset.xml");
    for source in ["tei/p5subset.xml", &current] {
        let outcome = first_steps(harness, &oddc, &harness.shared.join(source));
        tally.record(source, outcome);
    }
    Ok(())
}

/// Hands a folder of cases to the runner of the reference data.
fn run_folder(harness: &Harness, tally: &mut Tally, oddc: &Path, folder: &str) -> Result<()> {
    let mut python = Command::new("python3");
    python.arg("-B").arg(harness.shared.join("tools/cases.py"));
    python
        .arg(oddc)
        .arg(harness.shared.join("cases").join(folder));
    let output = python.output().context("cannot run python3")?;

    // The runner prints a line for each case that fails, and then `N passed, M failed`.
    let printed = String::from_utf8_lossy(&output.stdout);
    let mut lines: Vec<_> = printed.lines().collect();
    let passed = lines.pop().and_then(number_passed).with_context(|| {
        let stderr = String::from_utf8_lossy(&output.stderr);
        format!("the runner broke off: {stderr}")
    })?;
    ensure!(
        output.status.success() || !lines.is_empty(),
        "cases/{folder} has no cases"
    );

    for _ in 0..passed {
        tally.pass();
    }
    for failure in lines {
        tally.fail(failure);
    }
    Ok(())
}

fn number_passed(summary: &str) -> Option<usize> {
    let (number, _) = summary.split_once(" passed")?;
    number.parse().ok()
}

/// The tests of the manual have only a stand-in for TEI, so its first commands run here against
/// the real one.
fn first_steps(harness: &Harness, oddc: &Path, source: &Path) -> Result<()> {
    let folder = tempfile::tempdir_in(&harness.scratch)?;
    let tei_all = harness.case("tei_all")?.odd;
    let run = |arguments: &[&str]| {
        let mut command = Command::new(oddc);
        command
            .current_dir(&folder)
            .args(["--offline", "--deny-warnings", "--source"])
            .arg(source);
        workspace::output(command.args(arguments))
    };

    run(&["init"])?;
    ensure!(run(&["check"])?.is_empty(), "`check` has something to say");
    run(&["validate"])?;
    run(&["compile"])?;
    run(&["validate", "--no-config", "sample.xml"])?;
    run(&[
        "validate",
        "--schema",
        "tei:all",
        "sample.xml",
        "project.odd",
    ])?;
    run(&["diff", "tei:all", &tei_all.to_string_lossy()])?;
    Ok(())
}
