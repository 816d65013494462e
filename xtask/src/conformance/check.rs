//! The `check` suite: `oddc check` on real ODDs and pages.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use odd_compiler::{CheckOptions, Compiler, Diagnostic, Diagnostics};
use rayon::prelude::*;

use super::support::{Harness, Tally};

/// The cases in which there is nothing to find.
const SOUND: [&str; 1] = ["tei_all"];

/// A mistake that is put into `tei_all.odd`, and the one finding that it must give.
struct Mistake {
    spec: &'static str,
    code: &'static str,
    /// A word that the finding must hold.
    mentions: &'static str,
}

const PLANTED: [Mistake; 9] = [
    Mistake {
        spec: "<elementSpec ident='p' mode='change'>\
            <content><macroRef key='macro.paraContnet'/></content></elementSpec>",
        code: "unknown-name",
        mentions: "macro.paraContent",
    },
    Mistake {
        spec: "<elementSpec ident='persname' mode='delete'/>",
        code: "no-target",
        mentions: "persName",
    },
    Mistake {
        spec: "<classSpec ident='model.phrase' type='model' mode='change'>\
            <classes mode='change'><memberOf key='model.hiLike'/></classes></classSpec>",
        code: "class-cycle",
        mentions: "model.hiLike",
    },
    Mistake {
        spec: "<elementSpec ident='riddle' ns='urn:x'/>",
        code: "unreachable-element",
        mentions: "riddle",
    },
    Mistake {
        spec: "<elementSpec ident='sic' mode='change'>\
            <content><elementRef key='sic'/></content></elementSpec>",
        code: "unsatisfiable-element",
        mentions: "itself",
    },
    Mistake {
        spec: "<classSpec ident='model.riddleLike' type='model'/>",
        code: "empty-class",
        mentions: "model.riddleLike",
    },
    Mistake {
        spec: "<elementSpec ident='l' mode='change'><attList>\
            <attDef ident='part' mode='change'><defaultVal>n</defaultVal></attDef>\
            </attList></elementSpec>",
        code: "invalid-default",
        mentions: "`N`",
    },
    Mistake {
        spec: "<constraintSpec ident='x' scheme='schematron'><constraint>\
            <rule xmlns='http://purl.oclc.org/dsdl/schematron' context='tei:lb/tei:hi'>\
            <report test='@n'>n</report></rule></constraint></constraintSpec>",
        code: "impossible-context",
        mentions: "tei:lb/tei:hi",
    },
    Mistake {
        spec: "<elementSpec ident='hi' mode='change'><exemplum>\
            <egXML xmlns='http://www.tei-c.org/ns/Examples'><hi rned='x'/></egXML>\
            </exemplum></elementSpec>",
        code: "invalid-example",
        mentions: "`rend`",
    },
];

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let compiler = harness.compiler()?;
    let p5 = harness.shared.join("tei/p5subset.xml");

    tally.part("sound ODDs without findings");
    for name in SOUND {
        let case = harness.case(name)?;
        let findings = check(&compiler, &case.source, &case.odd);
        tally.check(findings.is_empty(), || findings);
    }

    tally.part("mistakes planted in tei_all, each found once");
    planted_mistakes(&compiler, &p5, harness, tally)?;

    tally.part("pages");
    pages(&compiler, &p5, harness, tally);

    tally.part("inherited examples");
    inherited_examples(&compiler.source(&p5), harness, tally)
}

fn check(compiler: &Compiler, source: &Path, input: &Path) -> Diagnostics {
    compiler
        .clone()
        .source(source)
        .check([input], &CheckOptions::default())
}

fn planted_mistakes(
    compiler: &Compiler,
    p5: &Path,
    harness: &Harness,
    tally: &mut Tally,
) -> Result<()> {
    let tei_all = harness.case("tei_all")?.odd;
    let text = fs::read_to_string(&tei_all)?;
    ensure!(
        text.contains("</schemaSpec>"),
        "{} has no schemaSpec to add to",
        tei_all.display()
    );

    let check_with = |Mistake { spec, code, .. }: &Mistake| -> Result<Diagnostics> {
        let odd = text.replace("</schemaSpec>", &format!("{spec}</schemaSpec>"));
        let path = harness.write(&format!("{code}.odd"), odd)?;
        Ok(check(compiler, p5, &path))
    };
    let outcomes: Vec<_> = PLANTED.par_iter().map(check_with).collect::<Result<_>>()?;

    for (Mistake { code, mentions, .. }, findings) in PLANTED.iter().zip(outcomes) {
        let is_found = match &findings[..] {
            [only] => only.code() == *code && only.to_string().contains(mentions),
            _ => false,
        };
        tally.check(is_found, || format!("{code}: {findings}"));
    }
    Ok(())
}

fn pages(compiler: &Compiler, p5: &Path, harness: &Harness, tally: &mut Tally) {
    let folder = harness.shared.join("pages");

    // The example on the page of `entry` is invalid on account of three attributes.
    for source in [p5, &harness.root.join("specs/tei-dict")] {
        let findings = check(compiler, source, &folder.join("entry.en.txt"));
        let of_example: Vec<_> = findings
            .iter()
            .filter(|finding| finding.code() == "invalid-example")
            .collect();

        let is_named = |attribute| {
            of_example
                .iter()
                .any(|finding| finding.message().contains(attribute))
        };
        let names_all = ["xml:id", "xml:lang", "type"].into_iter().all(is_named);
        let is_in_page = of_example
            .iter()
            .all(|finding| finding.span().to_string().contains("entry.en.txt:"));
        tally.check(is_in_page && names_all, || &findings);
    }

    for name in [
        "etym.es.txt",
        "etym.ja.txt",
        "etym.ko.txt",
        "oRef.zh-TW.txt",
    ] {
        let findings = check(compiler, p5, &folder.join(name));
        tally.check(faults_only_mathml(&findings), || findings);
    }
}

/// Some of TEI's examples hold MathML, which tei_all lacks.
fn faults_only_mathml(findings: &Diagnostics) -> bool {
    findings
        .iter()
        .filter(|finding| finding.is_error())
        .all(|error| error.message().contains("element `math` is not allowed"))
}

/// TEI's own examples hold under tei_all, and many of them cannot under tei_minimal.
fn inherited_examples(compiler: &Compiler, harness: &Harness, tally: &mut Tally) -> Result<()> {
    let mut options = CheckOptions::default();
    options.inherited_examples = true;

    let findings = compiler.check([harness.case("tei_all")?.odd], &options);
    tally.check(faults_only_mathml(&findings), || findings);

    let findings = compiler.check([harness.case("tei_minimal")?.odd], &options);
    let is_inherited = |finding: &Diagnostic| finding.span().to_string().contains("p5subset.xml:");
    tally.check(
        findings.has_errors() && findings.iter().all(is_inherited),
        || findings,
    );
    Ok(())
}
