//! Parsing and writing keep a document's canonical form, as xmllint gives it.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use odd_runtime::typed::support::{Vocabulary, parse, validate};
use odd_runtime::typed::{AnyElement, Input};

use crate::conformance::support::{Harness, Tally};
use crate::workspace;

/// `typed` copies a document through the types of tei_all.
pub(super) fn run(harness: &Harness, tally: &mut Tally, typed: &Path) -> Result<()> {
    let mut by_case: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for verdict in harness
        .verdicts()?
        .into_iter()
        .filter(|verdict| verdict.valid)
    {
        by_case.entry(verdict.case).or_default().push(verdict.path);
    }
    let copy = harness.scratch.join("copy.xml");

    // Building a crate for each of these schemas would take too long, and types are only wrappers.
    tally.part(
        "valid documents that are parsed and written without loss, each under its own grammar",
    );
    for (case, documents) in &by_case {
        let vocabulary = untyped(harness, case)?;
        for path in documents {
            let written = Input::open(path).and_then(|input| {
                let mut document = parse::<AnyElement>(vocabulary, input)?;
                document.remove_doctype();
                document.save(&copy)
            });
            tally.record(
                path.display(),
                written
                    .map_err(anyhow::Error::from)
                    .and_then(|()| compare(path, &copy)),
            );
        }
    }

    tally.part("those that are valid under tei_all, through its generated types");
    let vocabulary = untyped(harness, "tei_all")?;
    for path in by_case.values().flatten() {
        if validate(vocabulary, Input::open(path)?).is_ok() {
            let written = workspace::output(Command::new(typed).args([path, &copy]));
            tally.record(path.display(), written.and_then(|_| compare(path, &copy)));
        }
    }
    Ok(())
}

/// What a generated crate would hold for the grammar of a case, less the types.
fn untyped(harness: &Harness, case: &str) -> Result<&'static Vocabulary> {
    let grammar = harness
        .case(case)?
        .expected
        .context("the case has no grammar")?;
    let compiled = Box::leak(Box::new(harness.compiler()?.compile([grammar])?));
    Ok(Box::leak(Box::new(Vocabulary::new(
        compiled.schema().context("there is no schema")?,
        &[],
    ))))
}

fn compare(original: &Path, copy: &Path) -> Result<()> {
    let canonical = |path| {
        workspace::output(
            Command::new("xmllint")
                .args(["--nonet", "--c14n"])
                .arg(path),
        )
    };
    let (before, after) = (canonical(original)?, canonical(copy)?);
    ensure!(
        before == after,
        "the canonical forms differ: {:?}",
        before.lines().zip(after.lines()).find(|(a, b)| a != b)
    );
    Ok(())
}
