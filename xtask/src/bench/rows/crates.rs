//! Generated crates: how fast they run, and how long they take to build.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;

use crate::bench::Tools;
use crate::bench::measure::{Run, at_least, at_most, compare};
use crate::workspace;

pub(crate) fn generated(tools: &Tools) -> Result<()> {
    let program = workspace::build("api-tests", "bench", "release")?;
    let schema = workspace::root().join("generated/tei-dict/schema/tei-dict.rnc");
    let small = tools.dictionary(3)?;
    let large = tools.dictionary(31)?;
    let run = |mode, document| {
        Run::new(&format!("tei-dict, {mode}"), &program)
            .arg(mode)
            .arg(document)
    };

    let runs = [
        run("validate", &large),
        tools.validate(&schema, &large),
        tools.jing(&schema).arg(&large),
        run("stream", &large),
    ];
    let [ours, oddc, jing, _] = compare("103 MB dictionary, the generated crate", runs)?;
    let speedup = jing.seconds / ours.seconds;
    at_least("times as fast as Jing", speedup, 3.0, None);
    let time = ours.seconds / oddc.seconds;
    at_most("times the time of oddc validate", time, 1.0, None);

    let title = "10 MB dictionary into a tree; ours is typed and validated";
    let runs = [
        run("parse", &small),
        run("roxmltree", &small).called("roxmltree"),
    ];
    let [ours, theirs] = compare(title, runs)?;
    let time = ours.seconds / theirs.seconds;
    at_most("times roxmltree's time", time, 1.0, None);
    let memory = ours.megabytes / theirs.megabytes;
    at_most("times roxmltree's memory", memory, 1.0, None);
    Ok(())
}

pub(crate) fn build(tools: &Tools) -> Result<()> {
    println!("debug build of a generated crate, dependencies aside");

    let tei_all = tools.scratch.join("tei-all");
    let mut oddc = Command::new(workspace::build("oddc", "oddc", "release")?);
    oddc.args(["compile", "--offline", "--to", "rust"]);
    oddc.args(["--crate-name", "tei-all"]);
    oddc.arg("--runtime-path").arg(workspace::root());
    oddc.arg(tools.shared.join("odd/Exemplars/tei_all.odd"));
    oddc.arg("--source")
        .arg(tools.shared.join("tei/p5subset.xml"));
    oddc.arg("-o").arg(&tei_all);
    workspace::run(&mut oddc)?;

    let seconds = seconds_to_build(tools, "tei-dict", &workspace::root())?;
    at_most("tei-dict, seconds", seconds, 15.0, None);
    let seconds = seconds_to_build(tools, "tei-all", &tei_all)?;
    at_most("tei-all, seconds", seconds, 25.0, None);
    Ok(())
}

/// Times one build of a package in the workspace at `folder`.
fn seconds_to_build(tools: &Tools, package: &str, folder: &Path) -> Result<f64> {
    let cargo = |command| {
        let mut cargo = workspace::cargo();
        cargo
            .current_dir(folder)
            .env("CARGO_PROFILE_DEV_DEBUG", "true")
            .args([command, "--quiet", "--package", package, "--target-dir"])
            .arg(tools.scratch.join("target"));
        workspace::run(&mut cargo)
    };

    // The first build is for the dependencies, which cleaning the package leaves in place.
    cargo("build")?;
    cargo("clean")?;

    let started = Instant::now();
    cargo("build")?;
    Ok(started.elapsed().as_secs_f64())
}
