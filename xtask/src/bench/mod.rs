//! Times oddc beside its peers, as whole processes in one run.

mod data;
mod measure;
mod rows;
mod tools;

use anyhow::{Result, ensure};

use tools::Tools;

type Row = fn(&Tools) -> Result<()>;

const ROWS: &[(&str, Row)] = &[
    ("dictionary", rows::dictionary),
    ("cold", rows::cold),
    ("files", rows::files),
    ("odd", rows::odd),
    ("convert", rows::convert),
    ("regen", rows::regen),
    ("rules", rows::rules),
    ("genres", rows::genres),
    ("growth", rows::growth),
    ("hard", rows::hard),
    ("diff", rows::diff),
    ("generated", rows::generated),
    ("build", rows::build),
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
