//! Times oddc beside its peers, as whole processes in one run.

mod data;
mod hard;
mod large;
mod measure;
mod rows;
mod tools;

use anyhow::{Result, ensure};

use large::JOBS;
use rows::{compiling, crates, editor, growth, playground, python, rule_sets, scaling, validating};
use tools::Tools;

type Row = fn(&Tools) -> Result<()>;

const ROWS: &[(&str, Row)] = &[
    ("dictionary", validating::dictionary),
    ("cold", validating::cold),
    ("files", validating::files),
    ("odd", compiling::odd),
    ("convert", compiling::convert),
    ("regen", compiling::regen),
    ("rules", validating::rules),
    ("rule-sets", rule_sets::all),
    ("genres", validating::genres),
    ("length", scaling::length),
    ("growth", growth::all),
    ("hard", scaling::hard),
    ("diff", compiling::diff),
    ("generated", crates::generated),
    ("build", crates::build),
    ("editor", editor::all),
    ("python", python::all),
    ("playground", playground::all),
];

/// Runs the named rows, or all of them. A job of the row `growth` can be named too. A missed target
/// is printed; only a wrong verdict fails.
pub(crate) fn run(chosen: &[&str]) -> Result<()> {
    let names: Vec<_> = ROWS.iter().map(|(name, _)| *name).collect();
    let jobs = JOBS.map(|job| job.name);
    for name in chosen {
        ensure!(
            names.contains(name) || jobs.contains(name),
            "there is no row `{name}`; the rows are {}, and the jobs of `growth` are {}",
            names.join(", "),
            jobs.join(", ")
        );
    }

    let tools = Tools::new()?;
    for (name, row) in ROWS
        .iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.contains(name))
    {
        println!("\n== {name}");
        row(&tools)?;
    }

    for job in JOBS.iter().filter(|job| chosen.contains(&job.name)) {
        println!();
        growth::one(&tools, job)?;
    }
    Ok(())
}
