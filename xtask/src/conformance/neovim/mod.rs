//! The `neovim` suite: `oddc lsp` with Neovim as its client.

use anyhow::{Result, bail};

use super::support::{Harness, Tally};

pub(super) fn run(_harness: &Harness, _tally: &mut Tally) -> Result<()> {
    bail!("this suite is not written yet")
}
