//! The `neovim` suite: `oddc lsp` with Neovim as its client, set up as the manual says.

use std::env;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::support::{Harness, Tally, read};

const SESSION: &str = include_str!("session.lua");
const ODD: &str = include_str!("letters.odd");

/// With the line ends of Windows, and characters of two and of four bytes before each place.
const LETTER: &str = "<?xml-model href='letters.odd'?>\r
<letter xmlns='urn:example:letters'>\r
  <p xml:id='first'>Grüße 𝔞 <hi rend='blod'>Anna</hi></p>\r
  <p>Grüße 𝔞 <ref target='#first'/></p>\r
</letter>\r
";

pub(super) fn run(harness: &Harness, tally: &mut Tally) -> Result<()> {
    let init = harness.write("init.lua", settings_in_manual(harness)?)?;
    let session = harness.write("session.lua", SESSION)?;
    let odd = harness.write("Briefe ä/letters.odd", ODD)?;
    harness.write("Briefe ä/letter.tei", LETTER)?;
    harness.write("Briefe ä/oddc.toml", "")?;

    let oddc = harness.oddc()?;
    let mut folders = vec![oddc.parent().context("oddc has no folder")?.to_owned()];
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap_or_default()));

    let mut nvim = Command::new("nvim");
    nvim.args(["--headless", "-n", "-i", "NONE", "-u"])
        .arg(init)
        .arg("-l")
        .arg(session)
        .current_dir(odd.parent().context("the ODD has no folder")?)
        .env("PATH", env::join_paths(folders)?)
        .env("ODDC_OFFLINE", "1")
        .stdin(Stdio::null());
    for kind in ["CACHE", "CONFIG", "DATA", "STATE"] {
        nvim.env(format!("XDG_{kind}_HOME"), harness.scratch.join("home"));
    }

    let output = nvim.output().context("Neovim is missing: install `nvim`")?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "Neovim failed: {said}");

    tally.part("steps of a session");
    for line in String::from_utf8(output.stdout)?.lines() {
        let step: Value = serde_json::from_str(line)?;
        let outcome = step["failure"].as_str().map_or(Ok(()), Err);
        tally.record(step["name"].as_str().unwrap_or_default(), outcome);
    }
    Ok(())
}

/// The first block of Lua in the manual's page on editors.
fn settings_in_manual(harness: &Harness) -> Result<String> {
    let page = read(&harness.root.join("docs/editors.md"))?;
    let (_, rest) = page.split_once("```lua").context("the manual has no Lua")?;
    let (block, _) = rest.split_once("```").context("the Lua has no end")?;

    Ok(block.to_owned())
}
