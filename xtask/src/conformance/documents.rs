//! The `documents` suite: the command gives Jing's verdict on real documents, and its first error
//! is at the same construct as Jing's.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde_json::Value;

use super::support::{Case, Harness, Tally, Verdict};

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let oddc = harness.oddc()?;
    let verdicts = harness.verdicts()?;

    for (title, from_odd) in [
        ("verdicts under the reference grammar", false),
        ("verdicts under the ODD", true),
    ] {
        tally.part(title);
        let validate = |verdict: &Verdict| {
            let case = harness.case(&verdict.case)?;
            let schema = match &case.expected {
                Some(grammar) if !from_odd => grammar,
                _ => &case.odd,
            };
            compare(harness, &oddc, &case, schema, verdict)
        };

        let outcomes: Vec<_> = verdicts.par_iter().map(validate).collect();
        for (verdict, outcome) in verdicts.iter().zip(outcomes) {
            tally.record(&verdict.name, outcome);
        }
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
    let number = |key: &str| first[key].as_u64().context("the error has no place");
    let line = number("line")? as usize;
    let column = number("column")? as usize;

    // Jing gives the line on which a tag or a text ends. We give the one on which the faulty part
    // starts, so any line from there to the end of the tag agrees.
    let bytes = std::fs::read(&verdict.path)?;
    let last_line = line_of_tag_end(&String::from_utf8_lossy(&bytes), line, column);
    ensure!(
        (line..=last_line).contains(&(jing_line as usize)),
        "Jing's first error is on line {jing_line}, and ours is {first}"
    );
    Ok(())
}

/// The line of the first `>` from a position on. Lines and columns count from 1.
fn line_of_tag_end(text: &str, line: usize, column: usize) -> usize {
    let rest = text
        .split_inclusive('\n')
        .skip(line - 1)
        .flat_map(str::chars)
        .skip(column - 1);
    let line_breaks = rest.take_while(|&c| c != '>').filter(|&c| c == '\n');
    line + line_breaks.count()
}
