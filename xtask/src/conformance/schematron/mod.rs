//! The `schematron` suite: the ISO conformance tests, the rules of real ODDs, and what they find in
//! real documents.

mod iso;
mod random;
mod svrl;
mod xslt;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use odd_compiler::Format;
use odd_runtime::dom::Document;
use odd_runtime::resolve::Files;
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostic, Diagnostics, Limits, Severity};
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
    tally.part("ISO Schematron conformance tests");
    iso::run(harness, tally)?;

    tally.part("reports in SVRL that are valid, and that agree with Saxon");
    svrl::run(harness, tally)?;

    tally.part("ODDs whose rules compile, and compile again as written to .sch");
    let cases = harness.cases()?;
    let mut extracted = BTreeMap::new();
    let outcomes: Vec<_> = cases
        .par_iter()
        .map(|case| extract(harness, case))
        .collect();
    for (case, outcome) in cases.iter().zip(outcomes) {
        match outcome {
            Ok(Some(rules)) => {
                tally.pass();
                extracted.insert(case.name.as_str(), rules);
            }
            // Where no grammar can be made, there are no rules to take.
            Ok(None) => {}
            Err(error) => tally.fail(format!("{}: {error:#}", case.name)),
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
    real_documents(harness, tally, &extracted)?;

    tally.part("functions and templates with the results of Saxon");
    xslt::run(harness, tally)?;

    tally.part("random documents with the findings of Saxon");
    random::run(harness, tally, &extracted)
}

fn real_documents(
    harness: &Harness,
    tally: &mut Tally,
    extracted: &BTreeMap<&str, Extracted>,
) -> Result<()> {
    let expected = table::<6>(&harness.shared.join("documents/rule-findings.tsv"))?;
    let line = |finding: &Diagnostic| {
        let path = finding.path().unwrap_or_default();
        format!(
            "{} {} {path} {}",
            finding.code(),
            finding.severity(),
            finding.message()
        )
    };

    for verdict in harness.verdicts()? {
        let Some(Extracted { rules, .. }) = extracted.get(verdict.case.as_str()) else {
            tally.fail(format!("{}: its rules are missing", verdict.name));
            continue;
        };

        let mut theirs = Vec::new();
        for [document, kind, role, path, _, message] in &expected {
            if *document == verdict.name {
                theirs.push(format!("rule-{kind} {} {path} {message}", severity(role)));
            }
        }
        let ours = check(rules, &verdict.path)?.iter().map(line).collect();
        tally.record(&verdict.name, same(ours, theirs));
    }
    Ok(())
}

fn extract(harness: &Harness, case: &Case) -> Result<Option<Extracted>> {
    let mut limits = Limits::DEFAULT;
    limits.max_errors = usize::MAX;
    let compiler = harness.compiler()?.limits(limits).source(&case.source);
    let compiled = match compiler.compile([&case.odd]) {
        Err(_) if case.expected.is_none() => return Ok(None),
        compiled => compiled?,
    };

    let (rules, _warnings) = compiled.rules()?;
    let text = compiled.text(Format::Sch)?;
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
        let context = node.parent()?.attribute("context")?;
        let kind = node.tag_name().name();
        let role = node.attribute("role").unwrap_or("-");
        let test = node.attribute("test")?;

        let without_space = |text: &str| text.split_whitespace().collect::<String>();
        Some([context, kind, role, test].map(without_space).join(" "))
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
fn same(ours: Vec<String>, mut theirs: Vec<String>) -> Result<()> {
    let mut only_ours = Vec::new();
    for line in ours {
        if let Some(index) = theirs.iter().position(|other| *other == line) {
            theirs.swap_remove(index);
        } else {
            only_ours.push(line);
        }
    }

    let few = |lines: &[String]| format!("{} {:?}", lines.len(), &lines[..lines.len().min(3)]);
    ensure!(
        only_ours.is_empty() && theirs.is_empty(),
        "only ours: {}; only theirs: {}",
        few(&only_ours),
        few(&theirs)
    );
    Ok(())
}
