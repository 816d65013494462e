//! `oddc diff` against `rng_equiv.py` for its verdicts, and against Jing for its examples.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use odd_compiler::{Compiler, Diff, Verdict};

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

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let cases: Vec<_> = harness
        .cases()?
        .into_iter()
        .filter_map(|case| Some((case.name, case.expected?)))
        .collect();
    let paths: Vec<_> = cases.iter().map(|case| case.1.clone()).collect();
    let compiled = paths
        .iter()
        .map(|path| Compiler::new().compile([path]))
        .collect::<Result<Vec<_>, _>>()?;
    let schemas = compiled
        .iter()
        .map(|it| it.schema().context("no grammar"))
        .collect::<Result<Vec<_>>>()?;
    tally.part("pairs of the corpus are equivalent exactly where rng_equiv.py says so");
    let prints = harness.fingerprints(&paths)?;
    let pairs: Vec<_> = (0..cases.len())
        .flat_map(|old| (old..cases.len()).map(move |new| (old, new)))
        .collect();
    let judge = |pairs: &[(usize, usize)]| {
        pairs
            .iter()
            .map(|&(old, new)| Diff::are_equivalent(schemas[old], schemas[new]))
            .collect::<Vec<_>>()
    };
    let (first, second) = pairs.split_at(pairs.len() / 2);
    let answers = std::thread::scope(|scope| {
        let other = scope.spawn(|| judge(second));
        [judge(first), other.join().unwrap_or_default()].concat()
    });
    anyhow::ensure!(answers.len() == pairs.len(), "a comparison panicked");
    for (&(old, new), answer) in pairs.iter().zip(answers) {
        tally.check(answer == (prints[old] == prints[new]), || {
            format!("{} and {}: oddc says {answer}", cases[old].0, cases[new].0)
        });
    }
    tally.part("verdicts on known pairs");
    let mut documents: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (old_name, new_name, verdict) in KNOWN {
        let [old, new] =
            [old_name, new_name].map(|name| cases.iter().position(|case| case.0 == name));
        let (old, new) = old.zip(new).context("a case is missing")?;
        let diff = Diff::new(schemas[old], schemas[new]);
        tally.check(diff.verdict() == verdict, || {
            format!("{old_name} and {new_name} are {}", diff.verdict())
        });
        for (number, difference) in diff.differences().iter().enumerate() {
            let path = harness.write(
                &format!("{old_name}-{new_name}/{number}.xml"),
                &difference.example,
            )?;
            documents
                .entry(old)
                .or_default()
                .push((path.clone(), difference.is_valid_under_old));
            documents
                .entry(new)
                .or_default()
                .push((path, !difference.is_valid_under_old));
        }
    }
    tally.part("Jing's verdicts on the examples");
    let jobs: Vec<_> = documents
        .iter()
        .map(|(&at, list)| JingJob {
            schema: paths[at].clone(),
            documents: list.iter().map(|it| it.0.clone()).collect(),
        })
        .collect();
    for (outcome, list) in harness.jing(&jobs)?.iter().zip(documents.values()) {
        anyhow::ensure!(
            outcome.documents.len() == list.len(),
            "Jing refused a grammar: {:?}",
            outcome.refusal
        );
        for (errors, (path, is_valid)) in outcome.documents.iter().zip(list) {
            tally.check(errors.is_empty() == *is_valid, || {
                format!("{}: {errors:?}", path.display())
            });
        }
    }
    Ok(())
}
