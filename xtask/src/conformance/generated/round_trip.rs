//! Parsing and writing keep a document's canonical form, as xmllint gives it.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use odd_runtime::typed::support::{Vocabulary, parse, validate};
use odd_runtime::typed::{AnyElement, Input};

use crate::conformance::support::{Harness, Tally};
use crate::workspace;

/// `typed` is a program that copies a document through the generated types of tei_all.
pub(super) fn run(harness: &Harness, tally: &mut Tally, typed: &Path) -> Result<()> {
    let mut by_case: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for verdict in harness.verdicts()? {
        if verdict.valid {
            by_case.entry(verdict.case).or_default().push(verdict.path);
        }
    }
    let copy = harness.scratch.join("copy.xml");

    // Building a crate for each of these schemas would take too long, and types are only wrappers.
    tally.part(
        "valid documents that are parsed and written without loss, each under its own grammar",
    );
    for (case, documents) in &by_case {
        let vocabulary = untyped(harness, case)?;
        for path in documents {
            tally.record(path.display(), round_trip(vocabulary, path, &copy));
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

fn round_trip(vocabulary: &'static Vocabulary, original: &Path, copy: &Path) -> Result<()> {
    let mut document = parse::<AnyElement>(vocabulary, Input::open(original)?)?;
    document.remove_doctype();
    document.save(copy)?;
    compare(original, copy)
}

/// What a generated crate would hold for the grammar of a case, less the types.
fn untyped(harness: &Harness, case: &str) -> Result<&'static Vocabulary> {
    let grammar = harness
        .case(case)?
        .expected
        .context("the case has no grammar")?;

    // A generated crate holds both in statics, so the API asks for `'static`.
    let compiled = Box::leak(Box::new(harness.compiler()?.compile([grammar])?));
    let schema = compiled.schema().context("there is no schema")?;
    Ok(Box::leak(Box::new(Vocabulary::new(schema, &[]))))
}

fn compare(original: &Path, copy: &Path) -> Result<()> {
    let canonical = |path| {
        let mut xmllint = Command::new("xmllint");
        workspace::output(xmllint.args(["--nonet", "--c14n"]).arg(path))
    };
    let before = canonical(original)?;
    let after = canonical(copy)?;

    ensure!(
        before == after,
        "the canonical forms differ: {:?}",
        before.lines().zip(after.lines()).find(|(a, b)| a != b)
    );
    Ok(())
}
