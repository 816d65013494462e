//! The `mutations` suite: seeded mutations of real documents get the same verdict from us and from
//! Jing.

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

/// How often a mutation is drawn for each mutant that is wanted, since many do not apply.
const DRAWS_PER_MUTANT: usize = 10;

/// How often the faulty parts of an invalid document are removed before it is given up.
const REPAIRS: usize = 50;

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
    let mut schemas = Vec::new();
    let mut jobs = Vec::new();
    for (case, paths) in documents {
        let Batch { compiled, job } = batch(harness, &case, &paths, &mut random)?;
        schemas.push(compiled);
        jobs.push(job);
    }

    tally.part("mutants with Jing's verdict");
    let mut invalid = 0;
    let mut with_one_message = 0;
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

    check_mix(tally, invalid, with_one_message);
    Ok(())
}

/// Agreement means little unless both verdicts are common. Also, one mistake should give one
/// message.
fn check_mix(tally: &mut Tally, invalid: usize, with_one_message: usize) {
    let all = tally.passed() + tally.failed();
    tally.part(format!(
        "the mix: {invalid} of {all} are invalid, {with_one_message} of those with one message"
    ));
    tally.check(
        all >= 3_000 && (all / 4..all * 9 / 10).contains(&invalid),
        || "too few mutants of one verdict",
    );

    // 70% must do, because some mutants hold several mistakes: an element that is copied with its
    // IDs, or renamed with its content.
    tally.check(
        with_one_message * 10 >= invalid * 7,
        || "too many mistakes have an echo",
    );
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
        None => {
            let grammar = harness.compile(&case)?.text(odd_compiler::Format::Rng)?;
            harness.write(&format!("{}.rng", case.name), grammar)?
        }
    };
    let compiled = harness.compiler()?.compile([&schema])?;
    let documents = write_mutants(harness, &case.name, &compiled, paths, random)?;

    Ok(Batch {
        compiled,
        job: JingJob { schema, documents },
    })
}

/// Writes mutants of the documents at `paths` into `folder`, and returns their paths.
pub(super) fn write_mutants(
    harness: &Harness,
    folder: &str,
    compiled: &Compiled,
    paths: &[PathBuf],
    random: &mut fastrand::Rng,
) -> Result<Vec<PathBuf>> {
    let mut validator = compiled.schema().context("no grammar")?.validator();

    let mut documents = Vec::new();
    for path in paths {
        let Some(text) = valid_excerpt(&mut validator, &std::fs::read(path)?) else {
            continue;
        };
        let tree = roxmltree::Document::parse(&text)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();

        let elements = tree.descendants().filter(|node| node.is_element()).count();
        let count = elements.clamp(*MUTANTS.start(), *MUTANTS.end());
        let draws = std::iter::repeat_with(|| edit::mutate(&tree, random));
        let mutants = draws.take(count * DRAWS_PER_MUTANT).flatten().take(count);

        for (number, (kind, mutant)) in mutants.enumerate() {
            let file = format!("{folder}/{name}/{number}-{kind}.xml");
            documents.push(harness.write(&file, mutant)?);
        }
    }
    Ok(documents)
}

fn validate(validator: &mut Validator<'_>, text: &str) -> Diagnostics {
    validator.validate(&mut Reader::from_text(text))
}

/// A short and valid cut of a document, since an invalid one stays invalid whatever is done to it.
/// `None` if it has a DTD, which a copy elsewhere would lose, or if no part of it is valid.
fn valid_excerpt(validator: &mut Validator<'_>, bytes: &[u8]) -> Option<String> {
    let mut text = edit::shorten(std::str::from_utf8(bytes).ok()?)?;
    for _ in 0..REPAIRS {
        let errors = validate(validator, &text);
        if !errors.has_errors() {
            return Some(text);
        }
        text = edit::remove_faults(&text, &errors)?;
    }
    None
}
