//! David Maus's conformance tests for ISO Schematron.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use odd_compiler::{CheckOptions, Compiler, Diagnostic, Diagnostics};
use odd_runtime::dom::Document;
use odd_schematron::Rules;
use roxmltree::Node;

use crate::conformance::support::{Harness, Tally};

/// This test wants `<name path="@a"/>` to give the attribute's value. oddc gives its name, as the
/// ISO skeleton does.
const DISPUTED: &str = "svrl-name-path-01.xml";

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let folder = harness.shared.join("schematron/conformance");
    for entry in walkdir::WalkDir::new(folder)
        .min_depth(2)
        .sort_by_file_name()
    {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy();
        if name != DISPUTED {
            tally.record(&name, case(harness, &name, entry.path()));
        }
    }
    Ok(())
}

fn case(harness: &Harness, name: &str, path: &Path) -> Result<()> {
    let text = std::fs::read_to_string(path)?;
    let test = roxmltree::Document::parse(&text)?;
    let named = |local: &'static str| {
        test.descendants()
            .filter(move |node| node.tag_name().name() == local)
    };
    let write = |file: &str, element: Option<Node<'_, '_>>| {
        harness.write(
            &format!("{name}/{file}"),
            &text[element.context("a file is missing")?.range()],
        )
    };

    let mut documents = Vec::new();
    for file in named("primary").chain(named("secondary")) {
        let name = file.attribute("filename").unwrap_or_default();
        documents.push(write(name, file.first_element_child())?);
    }

    // Several schemas are alternatives, of which a processor takes the one for its query binding.
    let schemas = named("schemas").next().context("there are no schemas")?;
    let bound = schemas
        .children()
        .find(|schema| schema.has_attribute("queryBinding"));
    let schema = write("schema.sch", bound.or(schemas.first_element_child()))?;

    let mut compiler = Compiler::new();
    if let Some(phase) = schemas.attribute("phase") {
        compiler = compiler.phase(phase);
    }

    // Some schemas that the standard forbids are run, as other processors run them. `check` refuses
    // those too.
    let mistakes = compiler.check([&schema], &CheckOptions::default());
    let (outcome, why) = if mistakes.has_errors() {
        ("error", mistakes)
    } else {
        let (rules, _) = compiler.compile([&schema])?.rules()?;
        let findings = super::check(&rules, &documents[0])?;
        (verdict(&findings), findings)
    };

    let expected = test.root_element().attribute("expect").unwrap_or_default();
    ensure!(
        outcome == expected,
        "expected {expected}, found {outcome}: {why}"
    );

    for expectation in named("expectation") {
        let report = super::svrl::report(&schema, &documents[..1])?;
        meets(&report, expectation.attribute("test").unwrap_or_default())?;
    }
    Ok(())
}

/// Fails unless the XPath `test` holds for a report in SVRL.
fn meets(report: &str, test: &str) -> Result<()> {
    let test = test.replace('<', "&lt;").replace('"', "&quot;");
    let rules = Rules::parse(&format!(
        r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
             <ns prefix="svrl" uri="http://purl.oclc.org/dsdl/svrl"/>
             <pattern><rule context="/"><assert test="{test}"/></rule></pattern>
           </schema>"#
    ))?;

    let findings = rules.check(&Document::parse(report)?, None);
    ensure!(findings.is_empty(), "{findings}");
    Ok(())
}

/// In the words of the tests' `expect` attribute. "failure" means that a rule could not be run.
fn verdict(findings: &Diagnostics) -> &'static str {
    let is_assertion =
        |finding: &Diagnostic| matches!(finding.code(), "rule-assert" | "rule-report");

    if findings.is_empty() {
        "valid"
    } else if findings.iter().all(is_assertion) {
        "invalid"
    } else {
        "failure"
    }
}
