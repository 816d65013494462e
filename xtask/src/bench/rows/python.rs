//! The Python module beside lxml. `python.py` is the program that is timed.

use std::process::Command;

use anyhow::{Context, Result};

use crate::bench::measure::{Run, at_least, compare};
use crate::bench::tools::Tools;
use crate::wheel::Venv;
use crate::workspace;

pub(in crate::bench) fn all(tools: &Tools) -> Result<()> {
    let home = tempfile::tempdir()?;
    let python = Venv::tools()?
        .install("release", "lxml", home.path())?
        .python;

    let script = workspace::root().join("xtask/src/bench/rows/python.py");
    let schema = tools.tei_all();
    let files = tools.small_files()?;
    let folder = files[0].parent().context("the files are in a folder")?;

    let run = |label, job| {
        Run::new(label, &python)
            .arg(&script)
            .arg(job)
            .arg(&schema)
            .arg(folder)
    };
    let runs = [
        run("oddc", "oddc"),
        run("oddc, with rules", "oddc-with-rules"),
        run("oddc, one call for all", "oddc-folder"),
        run("lxml", "lxml"),
    ];
    let title = "2,000 files of 20 entries, one call for each, with the loading of tei_all.rng";
    let [oddc, _, _, lxml] = compare(title, runs)?;
    let speedup = lxml.seconds / oddc.seconds;
    at_least("times as fast as lxml", speedup, 50.0, None);

    println!("the same files, once the schema is loaded");
    let mut loaded = Command::new(&python);
    loaded.arg(&script).arg("loaded").arg(&schema).arg(folder);
    let times = workspace::output(&mut loaded)?;

    let (oddc, lxml) = times.trim().split_once(' ').context("expected two times")?;
    let oddc: f64 = oddc.parse()?;
    let lxml: f64 = lxml.parse()?;
    for (label, seconds) in [("oddc", oddc), ("lxml", lxml)] {
        println!("  {label:<28} {seconds:>8.3} s");
    }
    at_least("times as fast as lxml", lxml / oddc, 1.0, None);
    Ok(())
}
