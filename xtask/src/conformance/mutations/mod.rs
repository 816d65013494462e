//! The `mutations` suite: seeded mutations of real documents get the same verdict from us and from Jing.

mod edit;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use odd_compiler::Compiled;
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostics, Validator};

use super::support::{Harness, JingJob, Tally};

/// A document yields one mutant for each of its elements, within these bounds.
const MUTANTS: std::ops::RangeInclusive<usize> = 20..=200;

/// The mutants of the documents of one grammar.
struct Batch {
    compiled: Compiled,
    job: JingJob,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut documents: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
    for verdict in harness.verdicts()? {
        documents
            .entry(verdict.case)
            .or_default()
            .push(verdict.path);
    }
    let mut random = fastrand::Rng::with_seed(20_031_203);
    let (mut schemas, mut jobs) = (Vec::new(), Vec::new());
    for (case, paths) in documents {
        let Batch { compiled, job } = batch(harness, &case, &paths, &mut random)?;
        schemas.push(compiled);
        jobs.push(job);
    }
    tally.part("mutants with Jing's verdict");
    let (mut invalid, mut with_one_message) = (0, 0);
    for ((compiled, job), outcome) in schemas.iter().zip(&jobs).zip(harness.jing(&jobs)?) {
        ensure!(
            outcome.refusal.is_none(),
            "Jing refuses {}: {:?}",
            job.schema.display(),
            outcome.refusal
        );
        let mut validator = compiled.schema().context("no grammar")?.validator();
        validator.check_ids(!outcome.without_ids);
        for (path, theirs) in job.documents.iter().zip(outcome.documents) {
            let ours = validate(&mut validator, &std::fs::read_to_string(path)?);
            tally.check(ours.has_errors() != theirs.is_empty(), || {
                format!(
                    "{}: Jing says {:?}, and we say {:?}",
                    path.display(),
                    theirs.first(),
                    ours.first()
                )
            });
            invalid += usize::from(ours.has_errors());
            with_one_message += usize::from(ours.len() == 1);
        }
    }
    let all = tally.passed() + tally.failed();
    tally.part(format!(
        "the mix: {invalid} of {all} are invalid, {with_one_message} of those with one message"
    ));
    tally.check(
        all >= 3_000 && (all / 4..all * 9 / 10).contains(&invalid),
        || "too few mutants of one verdict",
    );
    // Some mutants hold several mistakes: an element that is copied with its IDs, or renamed with its content.
    tally.check(
        with_one_message * 10 >= invalid * 7,
        || "too many mistakes have an echo",
    );
    Ok(())
}

fn batch(
    harness: &Harness,
    case: &str,
    paths: &[PathBuf],
    random: &mut fastrand::Rng,
) -> Result<Batch> {
    let case = harness.case(case)?;
    let schema = match &case.expected {
        Some(expected) => expected.clone(),
        None => harness.write(
            &format!("{}.rng", case.name),
            harness.compile(&case)?.text(odd_compiler::Format::Rng)?,
        )?,
    };
    let compiled = harness.compiler()?.compile([&schema])?;
    let mut validator = compiled.schema().context("no grammar")?.validator();
    let mut documents = Vec::new();
    for path in paths {
        let Some(text) = seed(&mut validator, &std::fs::read(path)?) else {
            continue;
        };
        let (tree, name) = (
            roxmltree::Document::parse(&text)?,
            path.file_name().unwrap_or_default().to_string_lossy(),
        );
        let count = tree
            .descendants()
            .filter(|node| node.is_element())
            .count()
            .clamp(*MUTANTS.start(), *MUTANTS.end());
        let mutants = std::iter::repeat_with(|| edit::mutate(&tree, random))
            .take(count * 10)
            .flatten()
            .take(count);
        for (number, (kind, mutant)) in mutants.enumerate() {
            documents
                .push(harness.write(&format!("{}/{name}/{number}-{kind}.xml", case.name), mutant)?);
        }
    }
    drop(validator);
    Ok(Batch {
        compiled,
        job: JingJob { schema, documents },
    })
}

fn validate(validator: &mut Validator<'_>, text: &str) -> Diagnostics {
    validator.validate(&mut Reader::from_text(text))
}

/// A short and valid cut of a document, since an invalid one stays invalid whatever is done to it.
/// `None` if it has a DTD, which a copy elsewhere would lose, or if no part of it is valid.
fn seed(validator: &mut Validator<'_>, bytes: &[u8]) -> Option<String> {
    let mut text = edit::shorten(std::str::from_utf8(bytes).ok()?)?;
    for _ in 0..50 {
        let errors = validate(validator, &text);
        if !errors.has_errors() {
            return Some(text);
        }
        text = edit::remove_faults(&text, &errors)?;
    }
    None
}
