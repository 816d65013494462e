//! `compacttest.xml`: schemas in the compact syntax, each correct one with its translation to XML.
//!
//! A case is "correct" if its syntax is, and many are not whole schemas. So each is converted as a
//! module, and Jing says whether it is also to be accepted as a schema.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiler, Format};
use roxmltree::{Document, Node};

use super::{child, expect_refusal, test_cases, write_schema};
use crate::conformance::conversion::{annotations, as_schema};
use crate::conformance::support::{Harness, JingJob, Tally, parse};

/// A correct case of the compact suite, as whole schemas.
struct Translation {
    name: String,
    source: PathBuf,
    expected: PathBuf,
    /// Made from the source, and from the RNC that was made from the source.
    written: [PathBuf; 2],
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let text = fs::read_to_string(harness.shared.join("relaxng/compacttest.xml"))?;
    let suite = parse(&text)?;

    tally.part("compacttest.xml");
    let mut translations = Vec::new();
    for (index, case) in test_cases(&suite).enumerate() {
        let name = format!("compacttest-{}", index + 1);
        let compact = child(case, "compact").context("no compact part")?;
        let source = write_schema(harness, &name, "schema.rnc", compact)?;
        if !source.is_correct {
            tally.record(
                &name,
                expect_refusal(Compiler::new().compile([source.path])),
            );
            continue;
        }

        let xml = child(case, "xml").context("no XML part")?;
        let expected = write_schema(harness, &name, "expected.rng", xml)?;

        // One case gives the file that it includes in the compact syntax only.
        let included = source.path.with_file_name("x.rnc");
        if included.exists() && !included.with_extension("rng").exists() {
            convert(&included, Format::Rng, "x.rng")?;
        }

        match translate(&name, source.path, &expected.path) {
            Ok(translation) => translations.push(translation),
            Err(error) => tally.fail(format!("{name}: {error:#}")),
        }
    }
    compare(harness, tally, &translations)?;

    tally.part("compacttest.xml: cases that it keeps in comments");
    commented_out(harness, tally, &suite)
}

/// Converts a module into a file `name` beside it.
fn convert(input: &Path, format: Format, name: &str) -> Result<PathBuf> {
    let path = input.with_file_name(name);
    fs::write(&path, Compiler::new().module(input)?.text(format)?)?;
    Ok(path)
}

/// Translates `source` in both ways. Each result must have the annotations of `expected`.
fn translate(name: &str, source: PathBuf, expected: &Path) -> Result<Translation> {
    let direct = convert(&source, Format::Rng, "direct.rng")?;
    let rewritten = convert(&source, Format::Rnc, "written.rnc")?;
    let indirect = convert(&rewritten, Format::Rng, "indirect.rng")?;

    let wanted = annotations(expected)?;
    for written in [&direct, &indirect] {
        let found = annotations(written)?;
        ensure!(
            found == wanted,
            "{} has {found:?}, not {wanted:?}",
            written.display()
        );
    }

    Ok(Translation {
        name: name.to_owned(),
        source,
        expected: as_schema(expected)?,
        written: [as_schema(&direct)?, as_schema(&indirect)?],
    })
}

/// Both translations must be equivalent to the expected one, and we must refuse the source as a
/// schema exactly if Jing does.
fn compare(harness: &Harness, tally: &mut Tally, translations: &[Translation]) -> Result<()> {
    let mut jobs = Vec::new();
    let mut pairs = Vec::new();
    for case in translations {
        jobs.push(JingJob::load(&case.source));
        for written in &case.written {
            pairs.push((case.expected.clone(), written.clone()));
        }
    }

    let outcomes = harness.jing(&jobs)?;
    let differences = harness.differences(&pairs)?;
    let by_case = differences.chunks(2).map(<[_]>::concat);

    for ((case, jing), differences) in translations.iter().zip(outcomes).zip(by_case) {
        let refusal = Compiler::new().compile([&case.source]).err();
        let agrees = differences.is_empty() && refusal.is_some() == jing.refusal.is_some();
        tally.check(agrees, || {
            format!(
                "{}: differences {differences:?}; refused by oddc: {refusal:?}; by Jing: {:?}",
                case.name, jing.refusal
            )
        });
    }
    Ok(())
}

/// The file keeps some cases in comments; those that are not blank forms are run too.
fn commented_out(harness: &Harness, tally: &mut Tally, suite: &Document<'_>) -> Result<()> {
    let comments = suite
        .root_element()
        .children()
        .filter(Node::is_comment)
        .filter_map(|node| node.text());

    for (index, text) in comments.enumerate() {
        let name = format!("commented-{}", index + 1);
        let case = parse(text)?;
        let compact = child(case.root_element(), "compact").context("no compact part")?;
        let source = write_schema(harness, &name, "schema.rnc", compact)?;
        if fs::read_to_string(&source.path)?.trim().is_empty() {
            continue;
        }

        let outcome = Compiler::new().module(source.path);
        if source.is_correct {
            tally.record(&name, outcome.map_err(anyhow::Error::from));
        } else {
            tally.record(&name, expect_refusal(outcome));
        }
    }
    Ok(())
}
