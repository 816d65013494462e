//! The `qt3` suite: the W3C's cases for XPath 2.0 and 3.1.

mod catalog;
mod expected;
mod judge;

use std::process::Command;

use anyhow::{Result, anyhow};
use odd_runtime::Limits;

use super::support::{Harness, Tally, table};
use crate::workspace;
use catalog::Case;
use judge::{Outcome, Verdict};

/// The cases in which our value is not the expected one, each with the reason.
const DIFFERENCES: &str = "tests/qt3-differences.tsv";

struct Version {
    name: &'static str,
    has: fn(&Case) -> bool,
    /// The least share of its cases that must pass.
    least_percent: f64,
}

const VERSIONS: [Version; 2] = [
    Version {
        name: "XPath 2.0",
        has: |case| case.is_for_2_0,
        least_percent: 99.66,
    },
    Version {
        name: "XPath 3.1",
        has: |case| case.is_for_3_1,
        least_percent: 97.0,
    },
];

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let suite = harness.scratch.join("suite");
    workspace::run(
        Command::new("python3")
            .args(["-m", "tarfile", "--extract"])
            .args([&harness.shared.join("xpath/qt3.tar.xz"), &suite]),
    )?;

    let cases = catalog::cases(&suite, |_| true).map_err(anyhow::Error::from_boxed)?;
    let outcomes = outcomes(&cases)?;
    let results: Vec<_> = cases.iter().zip(&outcomes).collect();

    for version in VERSIONS {
        check_rate(&version, &results, tally);
    }
    check_values(harness, &results, tally)?;

    let failures: String = results
        .iter()
        .filter(|(_, outcome)| outcome.verdict != Verdict::Pass)
        .map(|(case, outcome)| describe(case, outcome) + "\n")
        .collect();
    harness.write("failures.txt", failures)?;
    Ok(())
}

/// Runs the cases with the stack that `oddc` gives to rules.
fn outcomes(cases: &[Case]) -> Result<Vec<Outcome>> {
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(Limits::DEFAULT.stack_size())
            .spawn_scoped(scope, || judge::outcomes(cases))?
            .join()
            .map_err(|_| anyhow!("reading a context document panicked"))?
            .map_err(anyhow::Error::from_boxed)
    })
}

fn check_rate(version: &Version, results: &[(&Case, &Outcome)], tally: &mut Tally) {
    let own = results.iter().filter(|(case, _)| (version.has)(case));
    let total = own.clone().count();
    let passed = own
        .filter(|(_, outcome)| outcome.verdict == Verdict::Pass)
        .count();
    let percent = 100.0 * passed as f64 / total as f64;

    tally.part(format!(
        "rate for {}: {passed} of {total} cases, {percent:.2}%",
        version.name
    ));
    tally.check(percent >= version.least_percent, || {
        format!("the rate is below {}%", version.least_percent)
    });
}

/// An error tells the user that something is amiss. A wrong value does not, so each needs a reason.
fn check_values(harness: &Harness, results: &[(&Case, &Outcome)], tally: &mut Tally) -> Result<()> {
    let mut listed = table::<2>(&harness.root.join(DIFFERENCES))?;

    tally.part("cases without a panic, and without a wrong value that is not listed");
    for (case, outcome) in results {
        let position = listed.iter().position(|[name, _]| *name == case.name);
        match (outcome.verdict, position) {
            (Verdict::WrongValue, Some(position)) => {
                listed.remove(position);
                tally.pass();
            }
            (Verdict::WrongValue | Verdict::Panic, _) => tally.fail(describe(case, outcome)),
            _ => tally.pass(),
        }
    }

    for [name, _] in listed {
        tally.fail(format!(
            "{name} is in {DIFFERENCES}, but gives no wrong value"
        ));
    }
    Ok(())
}

fn describe(case: &Case, outcome: &Outcome) -> String {
    format!("{}: {:?} {}", case.name, outcome.verdict, outcome.found)
}
