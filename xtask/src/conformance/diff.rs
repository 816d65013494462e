//! The `diff` suite: `oddc diff` against `rng_equiv.py` for its verdicts, and against Jing for its
//! examples.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use odd_compiler::{Compiler, Diff, Verdict};
use odd_runtime::Schema;

use super::support::{Harness, JingJob, Tally};

/// Old, new, and how they are known to relate.
const KNOWN: [(&str, &str, Verdict); 6] = [
    ("tei_all", "tei_lite", Verdict::Narrower),
    ("tei_bare", "tei_all", Verdict::Wider),
    ("tei_drama", "tei_ms", Verdict::Incomparable),
    ("freedict", "lex0-0.9.5", Verdict::Incomparable),
    ("mei-all", "mei-all_anyStart", Verdict::Wider),
    ("testdocbook1", "testdocbook2", Verdict::Narrower),
];

/// The reference grammar of a case.
struct Grammar<'a> {
    name: &'a str,
    path: &'a PathBuf,
    schema: &'a Schema,
}

/// A document that a diff gave as an example, and its claimed verdict under one of the grammars.
struct Example {
    path: PathBuf,
    is_valid: bool,
}

/// The examples for each grammar, by its index.
type Examples = BTreeMap<usize, Vec<Example>>;

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut references = Vec::new();
    for case in harness.cases()? {
        if let Some(path) = case.expected {
            let compiled = Compiler::new().compile([&path])?;
            references.push((case.name, path, compiled));
        }
    }

    let mut grammars = Vec::new();
    for (name, path, compiled) in &references {
        let schema = compiled.schema().context("no grammar")?;
        grammars.push(Grammar { name, path, schema });
    }

    tally.part("pairs of the corpus are equivalent exactly where rng_equiv.py says so");
    all_pairs(harness, tally, &grammars)?;

    tally.part("verdicts on known pairs");
    let examples = known_pairs(harness, tally, &grammars)?;

    tally.part("Jing's verdicts on the examples");
    confirm_examples(harness, tally, &grammars, &examples)
}

fn all_pairs(harness: &Harness, tally: &mut Tally, grammars: &[Grammar<'_>]) -> Result<()> {
    let paths: Vec<_> = grammars
        .iter()
        .map(|grammar| grammar.path.clone())
        .collect();
    let fingerprints = harness.fingerprints(&paths)?;

    let mut pairs = Vec::new();
    for old in 0..grammars.len() {
        for new in old..grammars.len() {
            pairs.push((old, new));
        }
    }

    // Each of two threads takes half of the pairs.
    let compare = |pairs: &[(usize, usize)]| -> Vec<bool> {
        pairs
            .iter()
            .map(|&(old, new)| Diff::are_equivalent(grammars[old].schema, grammars[new].schema))
            .collect()
    };
    let (first, second) = pairs.split_at(pairs.len() / 2);
    let answers = std::thread::scope(|scope| {
        let other = scope.spawn(|| compare(second));
        [compare(first), other.join().unwrap_or_default()].concat()
    });
    ensure!(answers.len() == pairs.len(), "a comparison panicked");

    for (&(old, new), answer) in pairs.iter().zip(answers) {
        tally.check(answer == (fingerprints[old] == fingerprints[new]), || {
            format!(
                "{} and {}: oddc says {answer}",
                grammars[old].name, grammars[new].name
            )
        });
    }
    Ok(())
}

/// Checks the verdicts of [`KNOWN`], and writes the example of each difference.
fn known_pairs(harness: &Harness, tally: &mut Tally, grammars: &[Grammar<'_>]) -> Result<Examples> {
    let index_of = |name: &str| {
        grammars
            .iter()
            .position(|grammar| grammar.name == name)
            .context("a case is missing")
    };
    let mut examples = Examples::new();

    for (old_name, new_name, verdict) in KNOWN {
        let old = index_of(old_name)?;
        let new = index_of(new_name)?;
        let diff = Diff::new(grammars[old].schema, grammars[new].schema);
        tally.check(diff.verdict() == verdict, || {
            format!("{old_name} and {new_name} are {}", diff.verdict())
        });

        // An example is valid under exactly one of the two grammars.
        for (number, difference) in diff.differences().iter().enumerate() {
            let name = format!("{old_name}-{new_name}/{number}.xml");
            let path = harness.write(&name, &difference.example)?;
            let under_old = Example {
                path: path.clone(),
                is_valid: difference.is_valid_under_old,
            };
            let under_new = Example {
                path,
                is_valid: !difference.is_valid_under_old,
            };
            examples.entry(old).or_default().push(under_old);
            examples.entry(new).or_default().push(under_new);
        }
    }
    Ok(examples)
}

fn confirm_examples(
    harness: &Harness,
    tally: &mut Tally,
    grammars: &[Grammar<'_>],
    examples: &Examples,
) -> Result<()> {
    let mut jobs = Vec::new();
    for (&index, list) in examples {
        jobs.push(JingJob {
            schema: grammars[index].path.clone(),
            documents: list.iter().map(|example| example.path.clone()).collect(),
        });
    }

    for (outcome, list) in harness.jing(&jobs)?.iter().zip(examples.values()) {
        ensure!(
            outcome.documents.len() == list.len(),
            "Jing refused a grammar: {:?}",
            outcome.refusal
        );
        for (errors, example) in outcome.documents.iter().zip(list) {
            tally.check(errors.is_empty() == example.is_valid, || {
                format!("{}: {errors:?}", example.path.display())
            });
        }
    }
    Ok(())
}
