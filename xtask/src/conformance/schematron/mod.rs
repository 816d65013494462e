//! The `schematron` suite: the ISO conformance tests, the rules of real ODDs, and what they find in real documents.

mod iso;
mod random;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use odd_compiler::Format;
use odd_runtime::dom::Document;
use odd_runtime::resolve::Files;
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostics, Limits, Severity};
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
    let outcomes: Vec<_> = cases
        .par_iter()
        .map(|case| extract(harness, case))
        .collect();
    for (case, outcome) in cases.iter().zip(outcomes) {
        // Where no grammar can be made, there are no rules to take.
        if let Some(outcome) = outcome.transpose() {
            tally.record(
                &case.name,
                outcome.map(|it| extracted.insert(case.name.as_str(), it)),
            );
        }
    }

    tally.part("the assertions of tei_all are those that the Stylesheets extract");
    let ours = &extracted
        .get("tei_all")
        .context("the rules of tei_all are missing")?
        .text;
    let theirs = std::fs::read_to_string(harness.shared.join("tei/tei_all.sch"))?;
    tally.record("tei_all", same(assertions(ours)?, assertions(&theirs)?));

    tally.part("documents with the findings of the ISO skeleton");
    let expected = table::<6>(&harness.shared.join("documents/rule-findings.tsv"))?;
    for verdict in harness.verdicts()? {
        let Some(Extracted { rules, .. }) = extracted.get(verdict.case.as_str()) else {
            tally.fail(format!("{}: its rules are missing", verdict.name));
            continue;
        };
        let rows = expected.iter().filter(|row| row[0] == verdict.name);
        let theirs = rows.map(|[_, kind, role, path, _, message]| {
            format!("rule-{kind} {} {path} {message}", severity(role))
        });
        let findings = check(rules, &verdict.path)?;
        let ours = findings.iter().map(|it| {
            format!(
                "{} {} {} {}",
                it.code(),
                it.severity(),
                it.path().unwrap_or_default(),
                it.message()
            )
        });
        tally.record(&verdict.name, same(ours.collect(), theirs.collect()));
    }

    tally.part("random documents with the findings of Saxon");
    random::run(harness, tally, &extracted)
}

fn extract(harness: &Harness, case: &Case) -> Result<Option<Extracted>> {
    let mut limits = Limits::DEFAULT;
    limits.max_errors = usize::MAX;
    let compiled = match harness
        .compiler()?
        .limits(limits)
        .source(&case.source)
        .compile([&case.odd])
    {
        Err(_) if case.expected.is_none() => return Ok(None),
        compiled => compiled?,
    };
    let (rules, text) = (compiled.rules()?.0, compiled.text(Format::Sch)?);
    ensure!(
        Rules::parse(&text)?.outlines().len() == rules.outlines().len(),
        "the .sch has another number of rules"
    );
    Ok(Some(Extracted { rules, text }))
}

/// The context, kind, role and test of each assertion, without white space.
fn assertions(schema: &str) -> Result<Vec<String>> {
    let schema = roxmltree::Document::parse(schema)?;
    let line = |node: roxmltree::Node<'_, '_>| {
        let (context, role) = (
            node.parent()?.attribute("context")?,
            node.attribute("role").unwrap_or("-"),
        );
        Some(
            [
                context,
                node.tag_name().name(),
                role,
                node.attribute("test")?,
            ]
            .map(|it| it.split_whitespace().collect::<String>())
            .join(" "),
        )
    };
    Ok(schema.descendants().filter_map(line).collect())
}

fn severity(role: &str) -> Severity {
    match role {
        "warning" | "nonfatal" => Severity::Warning,
        _ => Severity::Error,
    }
}

fn check(rules: &Rules, path: &Path) -> Result<Diagnostics> {
    let files = Files::within(path.parent().unwrap_or(path));
    let mut reader = Reader::new(std::fs::File::open(path)?)
        .location(path.to_string_lossy())
        .resolver(&files);
    Ok(rules.check(&Document::read(&mut reader)?, Some(&files)))
}

/// Whether two lists hold the same lines, as often, in any order.
fn same(mut ours: Vec<String>, mut theirs: Vec<String>) -> Result<()> {
    ours.retain(|line| {
        theirs
            .iter()
            .position(|other| other == line)
            .map(|at| theirs.swap_remove(at))
            .is_none()
    });
    let few = |lines: &[String]| format!("{} {:?}", lines.len(), &lines[..lines.len().min(3)]);
    ensure!(
        ours.is_empty() && theirs.is_empty(),
        "only ours: {}; only theirs: {}",
        few(&ours),
        few(&theirs)
    );
    Ok(())
}
