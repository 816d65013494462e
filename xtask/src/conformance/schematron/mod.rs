//! The `schematron` suite: the ISO conformance tests, the rules of real ODDs, and what they find in real documents.

mod iso;
mod random;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, ensure};
use odd_compiler::Format;
use odd_runtime::dom::Document;
use odd_runtime::resolve::Files;
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostics, Severity};
use odd_schematron::Rules;
use rayon::prelude::*;

use super::support::{Case, Harness, Tally, table};

/// The rules of one case.
struct Extracted {
    rules: Rules,
    /// As `--to sch` writes them.
    text: String,
}

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    tally.part("ISO Schematron conformance tests (core)");
    iso::run(harness, tally)?;

    tally.part("ODDs whose rules compile, and compile again as written to .sch");
    let (cases, mut extracted) = (harness.cases()?, BTreeMap::new());
    let outcomes: Vec<_> = cases.par_iter().map(|case| extract(harness, case)).collect();
    for (case, outcome) in cases.iter().zip(outcomes) {
        // Where no grammar can be made, there are no rules to take.
        if let Some(outcome) = outcome.transpose() {
            tally.record(&case.name, outcome.map(|it| extracted.insert(case.name.as_str(), it)));
        }
    }

    tally.part("ODDs that give the same tests as the Stylesheets embed");
    let compare = |case: &Case| Some(same_tests(extracted.get(case.name.as_str())?, case.expected.as_ref()?));
    for (case, outcome) in cases.iter().zip(cases.par_iter().map(compare).collect::<Vec<_>>()) {
        outcome.into_iter().for_each(|outcome| tally.record(&case.name, outcome));
    }

    tally.part("documents with the findings of the ISO skeleton");
    let expected = table::<6>(&harness.shared.join("documents/rule-findings.tsv"))?;
    for verdict in harness.verdicts()? {
        let Some(Extracted { rules, .. }) = extracted.get(verdict.case.as_str()) else {
            tally.fail(format!("{}: its rules are missing", verdict.name));
            continue;
        };
        let rows = expected.iter().filter(|row| row[0] == verdict.name);
        let theirs =
            rows.map(|[_, kind, role, path, _, message]| format!("rule-{kind} {} {path} {message}", severity(role)));
        let findings = check(rules, &verdict.path)?;
        let ours = findings
            .iter()
            .map(|it| format!("{} {} {} {}", it.code(), it.severity(), it.path().unwrap_or_default(), it.message()));
        tally.record(&verdict.name, same(ours.collect(), theirs.collect()));
    }

    tally.part("random documents with the findings of Saxon");
    random::run(harness, tally, &extracted)
}

fn extract(harness: &Harness, case: &Case) -> Result<Option<Extracted>> {
    let compiled = match harness.compile(case) {
        Err(_) if case.expected.is_none() => return Ok(None),
        compiled => compiled?,
    };
    let (rules, text) = (compiled.rules()?.0, compiled.text(Format::Sch)?);
    ensure!(Rules::parse(&text)?.outlines().len() == rules.outlines().len(), "the .sch has another number of rules");
    Ok(Some(Extracted { rules, text }))
}

/// Compares the tests of the assertions. The Stylesheets keep deprecation warnings out of their grammars.
fn same_tests(ours: &Extracted, grammar: &Path) -> Result<()> {
    let tests = |text: &str| -> Result<Vec<String>> {
        let document = roxmltree::Document::parse(text)?;
        let is_deprecation = |node: &roxmltree::Node<'_, '_>| {
            node.text().is_some_and(|text| text.starts_with("WARNING: use of deprecated"))
        };
        let assertions = document
            .descendants()
            .filter(|node| matches!(node.tag_name().name(), "assert" | "report") && !is_deprecation(node));
        let tests: BTreeSet<_> = assertions
            .filter_map(|node| node.attribute("test"))
            .map(|test| test.split_whitespace().collect())
            .collect();
        Ok(tests.into_iter().collect())
    };
    same(tests(&ours.text)?, tests(&std::fs::read_to_string(grammar)?)?)
}

fn severity(role: &str) -> Severity {
    match role {
        "warning" | "nonfatal" => Severity::Warning,
        _ => Severity::Error,
    }
}

fn check(rules: &Rules, path: &Path) -> Result<Diagnostics> {
    let files = Files::within(path.parent().unwrap_or(path));
    let mut reader = Reader::new(std::fs::File::open(path)?).location(path.to_string_lossy()).resolver(&files);
    Ok(rules.check(&Document::read(&mut reader)?, Some(&files)))
}

/// Whether two lists hold the same lines, as often, in any order.
fn same(mut ours: Vec<String>, mut theirs: Vec<String>) -> Result<()> {
    ours.retain(|line| theirs.iter().position(|other| other == line).map(|at| theirs.swap_remove(at)).is_none());
    let few = |lines: &[String]| format!("{} {:?}", lines.len(), &lines[..lines.len().min(3)]);
    ensure!(ours.is_empty() && theirs.is_empty(), "only ours: {}; only theirs: {}", few(&ours), few(&theirs));
    Ok(())
}
