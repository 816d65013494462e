//! The `check` suite: `oddc check` on real ODDs and pages.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use odd_compiler::{CheckOptions, Compiler, Diagnostics};
use rayon::prelude::*;

use super::support::{Harness, Tally};

/// The cases in which there is nothing to find.
const SOUND: [&str; 1] = ["tei_all"];

/// A mistake put into `tei_all.odd`, with the code and a word of the one finding that it must give.
const PLANTED: [(&str, &str, &str); 9] = [
    (
        r#"<elementSpec ident="p" mode="change"><content><macroRef key="macro.paraContnet"/></content></elementSpec>"#,
        "unknown-name",
        "macro.paraContent",
    ),
    (
        r#"<elementSpec ident="persname" mode="delete"/>"#,
        "no-target",
        "persName",
    ),
    (
        r#"<classSpec ident="model.phrase" type="model" mode="change"><classes mode="change"><memberOf key="model.hiLike"/></classes></classSpec>"#,
        "class-cycle",
        "model.hiLike",
    ),
    (
        r#"<elementSpec ident="riddle" ns="urn:x"/>"#,
        "unreachable-element",
        "riddle",
    ),
    (
        r#"<elementSpec ident="sic" mode="change"><content><elementRef key="sic"/></content></elementSpec>"#,
        "unsatisfiable-element",
        "itself",
    ),
    (
        r#"<classSpec ident="model.riddleLike" type="model"/>"#,
        "empty-class",
        "model.riddleLike",
    ),
    (
        r#"<elementSpec ident="l" mode="change"><attList><attDef ident="part" mode="change"><defaultVal>n</defaultVal></attDef></attList></elementSpec>"#,
        "invalid-default",
        "`N`",
    ),
    (
        r#"<constraintSpec ident="x" scheme="schematron"><constraint><rule xmlns="http://purl.oclc.org/dsdl/schematron" context="tei:lb/tei:hi"><report test="@n">n</report></rule></constraint></constraintSpec>"#,
        "impossible-context",
        "tei:lb/tei:hi",
    ),
    (
        r#"<elementSpec ident="hi" mode="change"><exemplum><egXML xmlns="http://www.tei-c.org/ns/Examples"><hi rned="x"/></egXML></exemplum></elementSpec>"#,
        "invalid-example",
        "`rend`",
    ),
];

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let (compiler, p5) = (harness.compiler()?, harness.shared.join("tei/p5subset.xml"));
    let check = |source: &Path, input: &Path| {
        compiler
            .clone()
            .source(source)
            .check([input], &CheckOptions::default())
    };

    tally.part("sound ODDs without findings");
    let sound = SOUND
        .iter()
        .map(|name| harness.case(name))
        .collect::<Result<Vec<_>>>()?;
    for findings in sound
        .par_iter()
        .map(|case| check(&case.source, &case.odd))
        .collect::<Vec<_>>()
    {
        tally.check(findings.is_empty(), || findings);
    }

    tally.part("mistakes planted in tei_all, each found once");
    let tei_all = harness.case("tei_all")?.odd;
    let text = fs::read_to_string(&tei_all)?;
    ensure!(
        text.contains("</schemaSpec>"),
        "{} has no schemaSpec to add to",
        tei_all.display()
    );
    let plant = |(spec, code, _): &(&str, &str, &str)| -> Result<Diagnostics> {
        let odd = text.replace("</schemaSpec>", &format!("{spec}</schemaSpec>"));
        Ok(check(&p5, &harness.write(&format!("{code}.odd"), odd)?))
    };
    for ((_, code, word), findings) in PLANTED
        .iter()
        .zip(PLANTED.par_iter().map(plant).collect::<Result<Vec<_>>>()?)
    {
        let is_found =
            matches!(&findings[..], [one] if one.code() == *code && one.to_string().contains(word));
        tally.check(is_found, || format!("{code}: {findings}"));
    }

    tally.part("pages");
    let page = |name: &str| -> PathBuf { harness.shared.join("pages").join(name) };
    for source in [&p5, &harness.root.join("specs/tei-dict")] {
        let findings = check(source, &page("entry.en.txt"));
        let of_example: Vec<_> = findings
            .iter()
            .filter(|finding| finding.code() == "invalid-example")
            .collect();
        let names = |name| {
            of_example
                .iter()
                .any(|finding| finding.message().contains(name))
        };
        let in_page = of_example
            .iter()
            .all(|finding| finding.span().to_string().contains("entry.en.txt:"));
        tally.check(
            in_page && ["xml:id", "xml:lang", "type"].into_iter().all(names),
            || &findings,
        );
    }
    for name in [
        "etym.es.txt",
        "etym.ja.txt",
        "etym.ko.txt",
        "oRef.zh-TW.txt",
    ] {
        let findings = check(&p5, &page(name));
        tally.check(faults_only_mathml(&findings), || findings);
    }

    tally.part("inherited examples");
    inherited_examples(&compiler.source(&p5), harness, tally)
}

/// Some of TEI's examples hold MathML, which tei_all lacks.
fn faults_only_mathml(findings: &odd_compiler::Diagnostics) -> bool {
    findings
        .iter()
        .filter(|it| it.is_error())
        .all(|it| it.message().contains("element `math` is not allowed"))
}

/// TEI's own examples hold under tei_all, and many of them cannot under tei_minimal.
fn inherited_examples(compiler: &Compiler, harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut options = CheckOptions::default();
    options.inherited_examples = true;
    let findings = compiler.check([harness.case("tei_all")?.odd], &options);
    tally.check(faults_only_mathml(&findings), || findings);
    let findings = compiler.check([harness.case("tei_minimal")?.odd], &options);
    let is_inherited =
        |finding: &odd_compiler::Diagnostic| finding.span().to_string().contains("p5subset.xml:");
    tally.check(
        findings.has_errors() && findings.iter().all(is_inherited),
        || findings,
    );
    Ok(())
}
