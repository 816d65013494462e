//! What is measured, against what, and with which target.

use std::fs;
use std::time::Instant;

use anyhow::Result;

use super::Tools;
use super::measure::{Cost, Run, at_least, at_most, compare};
use crate::workspace;

pub(super) fn dictionary(tools: &Tools) -> Result<()> {
    let (schema, document) = (tools.tei_all(), tools.dictionary(31)?);
    let teixml = tools.teixml(&schema)?.arg("--no-schematron").arg(&document);
    let runs = [
        tools.validate(&schema, &document),
        tools.jing(&schema).arg(&document),
        teixml,
    ];
    let [oddc, jing, _] = compare(
        "103 MB dictionary, grammar of tei_all.rng, one thread",
        runs,
    )?;
    at_least(
        "times as fast as Jing",
        jing.seconds / oddc.seconds,
        6.0,
        Some(10.0),
    );
    at_most("MB", oddc.megabytes, 40.0, None);
    Ok(())
}

pub(super) fn cold(tools: &Tools) -> Result<()> {
    let (schema, document) = (
        tools.tei_all(),
        tools.shared.join("documents/tei/tei_minimal.tei"),
    );
    let runs = [
        tools
            .oddc("validate")
            .arg("--schema")
            .arg(&schema)
            .arg(&document),
        tools.teixml(&schema)?.arg(&document),
        tools
            .jing(&schema)
            .arg(&document)
            .called("Jing, without rules"),
    ];
    let [oddc, teixml, _] = compare("one tiny document, tei_all.rng with rules", runs)?;
    at_least(
        "times as fast as teixml",
        teixml.seconds / oddc.seconds,
        3.0,
        Some(8.0),
    );
    Ok(())
}

pub(super) fn files(tools: &Tools) -> Result<()> {
    let (schema, files) = (tools.tei_all(), tools.small_files()?);
    let oddc = || {
        tools
            .oddc("validate")
            .arg("--schema")
            .arg(&schema)
            .args(&files)
    };
    let runs = [
        oddc().arg("--no-rules"),
        tools.jing(&schema).args(&files),
        tools.teixml(&schema)?.arg("--no-schematron").args(&files),
        oddc().called("oddc, with rules"),
        tools
            .teixml(&schema)?
            .args(&files)
            .called("teixml, with rules"),
    ];
    let [oddc, jing, teixml, ours, theirs] =
        compare("2,000 files of 20 entries, one command, all cores", runs)?;
    at_least(
        "times as fast as the faster peer",
        jing.seconds.min(teixml.seconds) / oddc.seconds,
        5.0,
        Some(10.0),
    );
    at_least(
        "with rules, times as fast as teixml",
        theirs.seconds / ours.seconds,
        5.0,
        Some(10.0),
    );
    Ok(())
}

pub(super) fn odd(tools: &Tools) -> Result<()> {
    let (odd, source) = (
        tools.shared.join("odd/Exemplars/tei_all.odd"),
        tools.shared.join("tei/p5subset.xml"),
    );
    let runs = [
        tools
            .oddc("compile")
            .arg(odd)
            .arg("--source")
            .arg(&source)
            .arg("-o")
            .arg(tools.scratch.join("tei_all.rng")),
        Run::new("xmllint --noout p5subset.xml", "xmllint")
            .arg("--noout")
            .arg(&source),
    ];
    let [oddc, xmllint] = compare("tei_all.odd and p5subset.xml to RNG", runs)?;
    at_most(
        "times xmllint's time",
        oddc.seconds / xmllint.seconds,
        1.6,
        Some(0.8),
    );
    Ok(())
}

pub(super) fn convert(tools: &Tools) -> Result<()> {
    let runs = [
        tools
            .oddc("compile")
            .arg(tools.tei_all())
            .arg("-o")
            .arg(tools.scratch.join("ours.rnc")),
        Run::new("Trang", "trang")
            .arg(tools.tei_all())
            .arg(tools.scratch.join("theirs.rnc")),
    ];
    let [oddc, trang] = compare("tei_all.rng to RNC", runs)?;
    at_least(
        "times as fast as Trang",
        trang.seconds / oddc.seconds,
        10.0,
        Some(25.0),
    );
    Ok(())
}

pub(super) fn regen(_: &Tools) -> Result<()> {
    let [regen] = compare(
        "cargo xtask regen, already built",
        [Run::new("regen", "cargo").args(["xtask", "regen"])],
    )?;
    at_most("seconds", regen.seconds, 1.0, Some(0.3));
    Ok(())
}

pub(super) fn rules(tools: &Tools) -> Result<()> {
    let (schema, document) = (tools.tei_all(), tools.dictionary(3)?);
    let oddc = |document| {
        tools
            .oddc("validate")
            .arg("--schema")
            .arg(&schema)
            .arg(document)
    };
    let teixml = tools.teixml(&schema)?.arg(&document);
    let [ours, theirs] = compare(
        "10 MB dictionary, grammar and rules of tei_all.rng",
        [oddc(document), teixml],
    )?;
    at_least(
        "times as fast as teixml",
        theirs.seconds / ours.seconds,
        5.0,
        None,
    );
    at_most(
        "times teixml's memory",
        ours.megabytes / theirs.megabytes,
        1.0,
        None,
    );
    let runs = [
        oddc(tools.pointers(5_000)?).called("10,000 IDs"),
        oddc(tools.pointers(50_000)?).called("100,000 IDs"),
    ];
    linear(compare("IDs and pointers, grammar and rules", runs)?, 10.0);
    Ok(())
}

/// Caches make a larger input somewhat dearer by the byte. Quadratic growth would show as a multiple.
fn linear([small, large]: [Cost; 2], factor: f64) {
    at_most(
        "time per unit, large over small",
        large.seconds / small.seconds / factor,
        1.5,
        None,
    );
}

pub(super) fn genres(tools: &Tools) -> Result<()> {
    let cyrillic_and_han = |c: char| match c {
        'a'..='m' => char::from_u32(c as u32 - 'a' as u32 + 'а' as u32).unwrap_or(c),
        'n'..='z' | 'A'..='Z' => char::from_u32(c as u32 + '一' as u32).unwrap_or(c),
        _ => c,
    };
    for (title, schema, document) in [
        (
            "60 MB of TEI prose",
            tools.tei_all(),
            tools.prose("prose.xml", |c| c)?,
        ),
        (
            "60 MB of MEI",
            tools.shared.join("odd/expected/mei-all.rng"),
            tools.score()?,
        ),
        (
            "60 MB of TEI prose in Cyrillic and Han",
            tools.tei_all(),
            tools.prose("non-latin.xml", cyrillic_and_han)?,
        ),
    ] {
        let [oddc, jing] = compare(
            title,
            [
                tools.validate(&schema, &document),
                tools.jing(&schema).arg(&document),
            ],
        )?;
        at_least(
            "times as fast as Jing",
            jing.seconds / oddc.seconds,
            4.0,
            None,
        );
    }
    Ok(())
}

pub(super) fn growth(tools: &Tools) -> Result<()> {
    let documents = [
        tools.dictionary(3)?,
        tools.dictionary(31)?,
        tools.dictionary(310)?,
    ];
    let run = |index: usize, label| {
        tools
            .validate(tools.tei_all(), &documents[index])
            .called(label)
    };
    let [small, medium, large] = compare(
        "the dictionary",
        [run(0, "10 MB"), run(1, "103 MB"), run(2, "1 GB")],
    )?;
    fs::remove_file(&documents[2])?;
    linear([medium, large], 10.0);
    at_most(
        "memory, 1 GB over 10 MB",
        large.megabytes / small.megabytes,
        1.2,
        None,
    );
    let run = |times, label| -> Result<_> {
        Ok(tools
            .validate(tools.tei_all(), &tools.faulty_dictionary(times)?)
            .called(label)
            .finding_faults())
    };
    let [small, medium] = compare(
        "an error in every entry",
        [run(3, "10 MB")?, run(31, "103 MB")?],
    )?;
    linear([small, medium], 31.0 / 3.0);
    at_most(
        "memory, 103 MB over 10 MB",
        medium.megabytes / small.megabytes,
        1.2,
        None,
    );
    Ok(())
}

pub(super) fn hard(tools: &Tools) -> Result<()> {
    for (name, title) in [
        (
            "interleave",
            "an interleave of 50 optional elements, in random orders",
        ),
        ("counted", "up to 30 times up to 31 elements"),
        (
            "ambiguous",
            "(a | b)*, a, and 20 more of either: a million states",
        ),
    ] {
        let run = |size, label| -> Result<_> {
            let (schema, document) = tools.hard_case(name, size)?;
            Ok(tools.validate(schema, &document).called(label))
        };
        let [small, large] = compare(
            title,
            [run(1_000, "1,000 times")?, run(10_000, "10,000 times")?],
        )?;
        linear([small, large], 10.0);
        at_most("MB", large.megabytes, 40.0, None);
    }
    let run = |times, label| -> Result<_> {
        let output = tools.scratch.join(format!("large-{times}.rng"));
        Ok(tools
            .oddc("compile")
            .arg(tools.large_odd(times)?)
            .arg("-o")
            .arg(output)
            .called(label))
    };
    linear(
        compare(
            "an ODD to RNG",
            [run(1, "the size of TEI")?, run(10, "ten times that")?],
        )?,
        10.0,
    );
    Ok(())
}

pub(super) fn diff(tools: &Tools) -> Result<()> {
    let run = tools
        .oddc("diff")
        .arg(tools.tei_all())
        .arg(tools.shared.join("odd/expected/tei_lite.rng"));
    let [diff] = compare("tei_all against tei_lite", [run.finding_faults()])?;
    at_most("seconds", diff.seconds, 1.0, None);
    Ok(())
}

pub(super) fn generated(tools: &Tools) -> Result<()> {
    let program = workspace::build("api-tests", "bench", "release")?;
    let (small, large) = (tools.dictionary(3)?, tools.dictionary(31)?);
    let run = |mode, document| {
        Run::new(&format!("tei-dict, {mode}"), &program)
            .arg(mode)
            .arg(document)
    };
    let schema = workspace::root().join("generated/tei-dict/schema/tei-dict.rnc");
    let runs = [
        run("validate", &large),
        tools.validate(&schema, &large),
        tools.jing(&schema).arg(&large),
        run("stream", &large),
    ];
    let [ours, oddc, jing, _] = compare("103 MB dictionary, the generated crate", runs)?;
    at_least(
        "times as fast as Jing",
        jing.seconds / ours.seconds,
        3.0,
        None,
    );
    at_most(
        "times the time of oddc validate",
        ours.seconds / oddc.seconds,
        1.0,
        None,
    );
    let runs = [
        run("parse", &small),
        run("roxmltree", &small).called("roxmltree"),
    ];
    let [ours, theirs] = compare(
        "10 MB dictionary into a tree; ours is typed and validated",
        runs,
    )?;
    at_most(
        "times roxmltree's time",
        ours.seconds / theirs.seconds,
        1.5,
        None,
    );
    at_most(
        "times roxmltree's memory",
        ours.megabytes / theirs.megabytes,
        1.0,
        None,
    );
    Ok(())
}

/// One run each: the first build is for the dependencies, and the second, after a clean, is timed.
pub(super) fn build(tools: &Tools) -> Result<()> {
    println!("debug build of a generated crate, dependencies aside");
    let (odd, source) = (
        tools.shared.join("odd/Exemplars/tei_all.odd"),
        tools.shared.join("tei/p5subset.xml"),
    );
    let folder = tools.scratch.join("tei-all");
    let mut oddc = std::process::Command::new(workspace::build("oddc", "oddc", "release")?);
    oddc.args([
        "compile",
        "--offline",
        "--to",
        "rust",
        "--crate-name",
        "tei-all",
        "--runtime-path",
    ])
    .arg(workspace::root());
    workspace::run(
        oddc.arg(odd)
            .arg("--source")
            .arg(source)
            .arg("-o")
            .arg(&folder),
    )?;
    for (name, folder, most) in [
        ("tei-dict", workspace::root(), 15.0),
        ("tei-all", folder, 60.0),
    ] {
        let cargo = |command| {
            let mut cargo = workspace::cargo();
            cargo
                .current_dir(&folder)
                .env("CARGO_PROFILE_DEV_DEBUG", "true");
            workspace::run(
                cargo
                    .args([command, "--quiet", "--package", name, "--target-dir"])
                    .arg(tools.scratch.join("target")),
            )
        };
        cargo("build").and_then(|()| cargo("clean"))?;
        let started = Instant::now();
        cargo("build")?;
        at_most(
            &format!("{name}, seconds"),
            started.elapsed().as_secs_f64(),
            most,
            None,
        );
    }
    Ok(())
}
