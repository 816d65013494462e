//! The `documents` suite: the command gives Jing's verdict on real documents, and starts at the same construct.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use serde_json::Value;

use super::support::{Case, Harness, Tally, Verdict};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let (oddc, verdicts) = (harness.oddc()?, harness.verdicts()?);
    for (title, from_odd) in [
        ("verdicts under the reference grammar", false),
        ("verdicts under the ODD", true),
    ] {
        tally.part(title);
        let judge = |verdict: &Verdict| {
            let case = harness.case(&verdict.case)?;
            let schema = case
                .expected
                .as_ref()
                .filter(|_| !from_odd)
                .unwrap_or(&case.odd);
            compare(harness, &oddc, &case, schema, verdict)
        };
        let outcomes: Vec<_> = verdicts.par_iter().map(judge).collect();
        verdicts
            .iter()
            .zip(outcomes)
            .for_each(|(verdict, outcome)| tally.record(&verdict.name, outcome));
    }
    Ok(())
}

fn compare(
    harness: &Harness,
    oddc: &Path,
    case: &Case,
    schema: &Path,
    verdict: &Verdict,
) -> Result<()> {
    let mut command = Command::new(oddc);
    command
        .args([
            "validate",
            "--offline",
            "--no-rules",
            "--format",
            "json",
            "--schema",
        ])
        .arg(schema);
    command
        .arg("--source")
        .arg(&case.source)
        .arg("--catalog")
        .arg(harness.shared.join("odd/catalog.xml"));
    let output = command.arg(&verdict.path).output()?;
    let report: Value = serde_json::from_slice(&output.stdout)
        .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
    let first = report["findings"]
        .as_array()
        .into_iter()
        .flatten()
        .find(|finding| finding["severity"] == "error");
    let status = output.status.code();
    ensure!(
        status == Some(i32::from(!verdict.valid)),
        "exit status {status:?}, first error {first:?}"
    );
    let (Some(first), Some(jing_line)) = (first, verdict.first_error_line) else {
        return Ok(());
    };
    // Jing gives the line on which a tag or a text ends, and we the one on which the faulty part starts.
    let number = |key: &str| {
        first[key]
            .as_u64()
            .map(|it| it as usize)
            .context("the error has no place")
    };
    let (line, column, jing_line) = (number("line")?, number("column")?, jing_line as usize);
    let text = String::from_utf8_lossy(&std::fs::read(&verdict.path)?).into_owned();
    let rest: String = text
        .split_inclusive('\n')
        .skip(line - 1)
        .flat_map(str::chars)
        .skip(column - 1)
        .collect();
    let last_line = line
        + rest
            .split('>')
            .next()
            .unwrap_or_default()
            .matches('\n')
            .count();
    if !(line..=last_line).contains(&jing_line) {
        bail!("Jing's first error is on line {jing_line}, and ours is {first}");
    }
    Ok(())
}
