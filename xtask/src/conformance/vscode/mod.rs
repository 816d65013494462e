//! The `vscode` suite: the extension in code-server, and the steps for CI.

use anyhow::{Result, bail};

use super::support::{Harness, Tally};

pub(super) fn run(_harness: &Harness, _tally: &mut Tally) -> Result<()> {
    bail!("this suite is not written yet")
}
