//! The commands that work on schemas: `compile`, `diff`, and `cargo xtask regen`.

use anyhow::Result;

use crate::bench::Tools;
use crate::bench::measure::{Run, at_least, at_most, compare};

/// The measure is the time that xmllint takes merely to parse the source.
pub(crate) fn odd(tools: &Tools) -> Result<()> {
    let odd = tools.shared.join("odd/Exemplars/tei_all.odd");
    let source = tools.shared.join("tei/p5subset.xml");
    let output = tools.scratch.join("tei_all.rng");

    let oddc = tools
        .oddc("compile")
        .arg(odd)
        .arg("--source")
        .arg(&source)
        .arg("-o")
        .arg(output);
    let xmllint = Run::new("xmllint --noout p5subset.xml", "xmllint")
        .arg("--noout")
        .arg(&source);
    let [oddc, xmllint] = compare("tei_all.odd and p5subset.xml to RNG", [oddc, xmllint])?;

    let time = oddc.seconds / xmllint.seconds;
    at_most("times xmllint's time", time, 1.6, Some(0.8));
    Ok(())
}

pub(crate) fn convert(tools: &Tools) -> Result<()> {
    let oddc = tools
        .oddc("compile")
        .arg(tools.tei_all())
        .arg("-o")
        .arg(tools.scratch.join("ours.rnc"));
    let trang = Run::new("Trang", "trang")
        .arg(tools.tei_all())
        .arg(tools.scratch.join("theirs.rnc"));
    let [oddc, trang] = compare("tei_all.rng to RNC", [oddc, trang])?;

    let speedup = trang.seconds / oddc.seconds;
    at_least("times as fast as Trang", speedup, 10.0, Some(25.0));
    Ok(())
}

pub(crate) fn regen(_: &Tools) -> Result<()> {
    let run = Run::new("regen", "cargo").args(["xtask", "regen"]);
    let [regen] = compare("cargo xtask regen, already built", [run])?;
    at_most("seconds", regen.seconds, 1.0, Some(0.3));
    Ok(())
}

pub(crate) fn diff(tools: &Tools) -> Result<()> {
    let tei_lite = tools.shared.join("odd/expected/tei_lite.rng");
    let run = tools.oddc("diff").arg(tools.tei_all()).arg(tei_lite);
    let [diff] = compare("tei_all against tei_lite", [run.finding_faults()])?;
    at_most("seconds", diff.seconds, 1.0, None);
    Ok(())
}
