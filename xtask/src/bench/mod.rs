//! Times oddc beside its peers, as whole processes in one run.

mod data;
mod hard;
mod measure;
mod rows;
mod tools;

use anyhow::{Result, ensure};

use rows::{compiling, crates, scaling, validating};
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
    ("genres", validating::genres),
    ("growth", scaling::growth),
    ("hard", scaling::hard),
    ("diff", compiling::diff),
    ("generated", crates::generated),
    ("build", crates::build),
];

/// Runs the named rows, or all of them. A missed target is printed; only a wrong verdict fails.
pub(crate) fn run(chosen: &[&str]) -> Result<()> {
    let names: Vec<_> = ROWS.iter().map(|(name, _)| *name).collect();
    for name in chosen {
        ensure!(
            names.contains(name),
            "there is no row `{name}`; the rows are {}",
            names.join(", ")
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
    Ok(())
}
