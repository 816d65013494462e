//! The size of the WebAssembly module.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bench::measure::at_most;
use crate::bench::tools::Tools;
use crate::playground::{Module, Profile};

pub(in crate::bench) fn all(_tools: &Tools) -> Result<()> {
    let module = Module::build(Profile::Shipped)?;

    let mut gzip = Command::new("gzip");
    gzip.args(["-9", "--stdout"]).arg(&module.wasm);
    let compressed = gzip.output().context("cannot run gzip")?;
    ensure!(compressed.status.success(), "gzip failed");

    let megabytes = module.wasm.metadata()?.len() as f64 / 1e6;
    println!("the WebAssembly module as it is shipped: {megabytes:.2} MB");

    let megabytes = compressed.stdout.len() as f64 / 1e6;
    at_most("MB after gzip -9", megabytes, 3.0, None);
    Ok(())
}
